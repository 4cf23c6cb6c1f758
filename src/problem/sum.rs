//! A matrix as the unevaluated sum of two or three words.

use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::arith::pair::Pair;
use crate::base::scalar::Scalar;
use crate::matrix::MatMut;
use crate::simd::{Kernel, Simd, dispatch};

/// The words have contiguous columns.
pub(crate) struct MatrixSum<'a, T> {
    /// In a sum of two words, the third has no rows.
    pub words: [MatMut<'a, T>; 3],
}

impl<'a, T: Scalar> MatrixSum<'a, T> {
    /// With the first two words given. If it is to have a `len` of three, it takes one from the `scratch`.
    #[inline]
    pub fn new<'s: 'a>(
        high: MatMut<'a, T>,
        middle: MatMut<'a, T>,
        len: usize,
        scratch: &mut &'s mut [T],
    ) -> Self {
        let low = MatMut::take(scratch, if len > 2 { high.rows() } else { 0 }, high.columns());
        Self { words: [high, middle, low] }
    }

    /// Takes them all from there.
    #[inline]
    pub fn take(scratch: &mut &'a mut [T], shape: (usize, usize), len: usize) -> Self {
        let [high, middle] = MatMut::take_each(scratch, shape);
        Self::new(high, middle, len, scratch)
    }

    /// Column `j` of each word that there is.
    #[inline]
    pub fn column(&self, j: usize) -> impl Iterator<Item = &[T]> + Clone {
        self.words.iter().map(move |word| word.column(j)).filter(|column| !column.is_empty())
    }

    #[inline]
    pub fn clear(&mut self) {
        self.words.iter_mut().for_each(|word| word.fill(T::zero()));
    }

    /// Adds up the words, into the first.
    pub fn round(&mut self, kernel: Kernel) {
        let [high, rest @ ..] = &mut self.words;
        for j in 0..high.columns() {
            for word in rest.iter().filter(|word| word.rows() > 0) {
                kernel.add_multiple(high.column_mut(j), T::one(), word.column(j));
            }
        }
    }

    /// Leaves the sum as it is, the second word within u of the first, and the third within about u² of what
    /// was added up.
    #[inline(never)]
    pub fn renormalise(&mut self, kernel: Kernel) {
        for j in 0..self.words[0].columns() {
            let [high, middle, low] = self.words.each_mut().map(|word| word.column_mut(j));
            dispatch!(kernel, T, |simd| for i in Simd::<T>::offsets(simd, high.len()) {
                let (rest, last) = two_sum(simd.load_at(middle, i), simd.load_at(low, i));
                let (first, rest) = two_sum(simd.load_at(high, i), rest);
                let (second, last) = two_sum(rest, last);
                let (first, second) = two_sum(first, second);
                simd.store_at(high, i, first);
                simd.store_at(middle, i, second);
                simd.store_at(low, i, last);
            });
        }
    }
}

/// Takes λy off a column of such a sum. That rounds by about u²|λy| in two `words`, and by u³|λy| in three.
/// From zeros, with λ in one word, it is exact.
#[inline(never)]
pub(super) fn subtract_multiple<T: Scalar>(
    kernel: Kernel,
    words: &mut [&mut [T]; 3],
    value: Pair<T>,
    y: &[T],
) {
    let [high, middle, low] = words;
    if low.is_empty() {
        return dispatch!(kernel, T, |simd| for i in Simd::<T>::offsets(simd, y.len()) {
            let y = simd.load_at(y, i);
            let (product, error) = two_product::<T, _>(simd, simd.splat(-value.high()), y);
            let (sum, carry) = two_sum(simd.load_at(high, i), product);
            let rest = Simd::<T>::mul_add(simd, simd.splat(-value.low()), y, error);
            simd.store_at(high, i, sum);
            simd.store_at(middle, i, rest + (carry + simd.load_at(middle, i)));
        });
    }
    for factor in [-value.high(), -value.low()] {
        dispatch!(kernel, T, |simd| for i in Simd::<T>::offsets(simd, y.len()) {
            let (product, error) =
                two_product::<T, _>(simd, simd.splat(factor), simd.load_at(y, i));
            let (first, carry) = two_sum(simd.load_at(high, i), product);
            let (carry, first_rest) = two_sum(carry, error);
            let (second, second_rest) = two_sum(simd.load_at(middle, i), carry);
            simd.store_at(high, i, first);
            simd.store_at(middle, i, second);
            simd.store_at(low, i, simd.load_at(low, i) + (first_rest + second_rest));
        });
    }
}
