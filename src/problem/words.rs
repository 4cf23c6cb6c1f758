//! Columns in one word or in two, and their inner product.

use core::ops::Range;

use crate::arith::compensated::{dot_on, turned_dot_on};
use crate::arith::pair::Pair;
use crate::base::scalar::Scalar;
use crate::matrix::MatRef;
use crate::simd::Kernel;

/// The parts of a vector, with their low words if it has any.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a, T> {
    pub high: &'a [T],
    pub low: Option<&'a [T]>,
}

/// The same for some contiguous columns.
#[derive(Clone, Copy)]
pub(crate) struct Columns<'a, T> {
    pub high: MatRef<'a, T>,
    pub low: Option<MatRef<'a, T>>,
}

impl<'a, T: Scalar> Column<'a, T> {
    /// The real part of xᴴy, in twice the precision. With the *dual* By for y, it is the inner product of a
    /// pencil.
    #[inline]
    pub fn dot(self, kernel: Kernel, y: Self) -> Pair<T> {
        let small = self.crossed(y).map(|(x, y)| kernel.dot(x, y));
        small.fold(dot_on(kernel, self.high, y.high), |sum, term| sum + term)
    }

    /// Its imaginary part, for complex columns.
    #[inline]
    pub fn imaginary_dot(self, kernel: Kernel, y: Self) -> Pair<T> {
        let small = self.crossed(y).map(|(x, y)| turned_dot_on(kernel, x, y).high());
        small.fold(turned_dot_on(kernel, self.high, y.high), |sum, term| sum + term)
    }

    /// The terms of a product that have one low word.
    #[inline]
    fn crossed(self, y: Self) -> impl Iterator<Item = (&'a [T], &'a [T])> {
        y.low.map(|low| (self.high, low)).into_iter().chain(self.low.map(|low| (low, y.high)))
    }
}

impl<'a, T> From<&'a [T]> for Column<'a, T> {
    #[inline]
    fn from(high: &'a [T]) -> Self {
        Self { high, low: None }
    }
}

impl<'a, T: Scalar> Columns<'a, T> {
    #[inline]
    pub fn column(self, j: usize) -> Column<'a, T> {
        Column { high: self.high.column(j), low: self.low.map(|low| low.column(j)) }
    }

    pub fn some(self, columns: Range<usize>) -> Self {
        let some = |word: MatRef<'a, T>| word.some_columns(columns.clone());
        Self { high: some(self.high), low: self.low.map(some) }
    }
}

impl<'a, T> From<MatRef<'a, T>> for Columns<'a, T> {
    #[inline]
    fn from(high: MatRef<'a, T>) -> Self {
        Self { high, low: None }
    }
}
