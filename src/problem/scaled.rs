//! The matrix, checked and scaled.

use super::sizes::find_sizes;
use crate::base::error::Error;
use crate::base::guarded::Entries;
use crate::base::probes::Probe;
use crate::base::scalar::{Scalar, Scale, real, sum_of_squares};
use crate::base::scratch::take_each;
use crate::gemm::Scaling;
use crate::matrix::{MatMut, Symmetric};
use crate::ozaki::Factor;

/// A finite symmetric matrix, and the scale that takes its largest entry into [1, 2).
///
/// All the work is on the scaled matrix, whose norm is thus between 1 and 2n, or zero. The solvers
/// reach it through these methods alone, and so do not know how it is stored.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a, T> {
    a: Symmetric<'a, T>,
    scale: Scale<T>,
    sizes: Option<&'a [T]>,
}

impl<'a, T: Scalar> Problem<'a, T> {
    /// Checks the entries. `scratch` has 2n elements.
    #[inline]
    pub fn new(a: Symmetric<'a, T>, scratch: &mut [T]) -> Result<Self, Error> {
        let largest = a.largest_entry()?;
        let problem = Self { a, scale: Scale::normalising(largest), sizes: None };
        if !(largest * real(a.order())).is_finite() {
            problem.check_norm(scratch)?;
        }
        Ok(problem)
    }

    /// Looks for [mixed units](super::sizes), with n elements to keep what it finds.
    #[inline]
    pub fn find_sizes(&mut self, room: &'a mut [T]) {
        self.sizes = find_sizes(self.a, self.scale, room).then_some(room);
    }

    /// D of A = D·H·D, if the matrix has mixed units.
    #[inline]
    pub fn sizes(&self) -> Option<&'a [T]> {
        self.sizes
    }

    #[inline]
    pub fn order(&self) -> usize {
        self.a.order()
    }

    /// What takes the caller's numbers to those of the scaled matrix.
    #[inline]
    pub fn scale(&self) -> Scale<T> {
        self.scale
    }

    /// Writes `convert` of each entry to the lower triangle of contiguous columns, and zeros above.
    #[inline]
    pub fn write_lower<U: Scalar>(&self, into: &mut MatMut<'_, U>, convert: impl Fn(T) -> U) {
        self.a.write_lower(into, |value| convert(self.scale.apply(value)));
    }

    /// Writes both triangles to n² elements.
    #[inline]
    pub fn write_whole(&self, into: &mut [T]) {
        let n = self.order();
        into.fill(T::zero());
        self.a.for_each(|i, j, value| {
            into.set(i * n + j, self.scale.apply(value));
            into.set(j * n + i, self.scale.apply(value));
        });
    }

    /// The matrix as the left factor of sliced products. `scratch` has n elements.
    pub fn factor(&self, scratch: &mut [T]) -> Factor<'a, T> {
        Factor::symmetric(self.a, Scaling::Whole(self.scale), scratch)
    }

    /// F·A·F likewise, for a diagonal F of powers of two, with its Frobenius norm.
    pub fn balanced_factor(&self, factors: &'a [T], scratch: &mut [T]) -> (Factor<'a, T>, T) {
        let (scaling, mut squares) = (Scaling::Both(self.scale, factors), T::zero());
        self.a.for_each(|i, j, value| {
            squares += scaling.apply((i, j), value).powi(2) * real(if i == j { 1 } else { 2 });
        });
        (Factor::symmetric(self.a, scaling, scratch), squares.sqrt())
    }

    /// Writes the sum of the squares of each row.
    pub fn row_squares(&self, into: &mut [T]) {
        self.a.row_sums(into, |value| self.scale.apply(value).powi(2));
    }

    /// Looks for an eigenvalue that overflows, by power iteration.
    #[cold]
    fn check_norm(&self, mut scratch: &mut [T]) -> Result<(), Error> {
        const ITERATIONS: usize = 64;
        let [x, y] = take_each(&mut scratch, self.order());
        let mut probe = Probe::new();
        y.fill_with(|| probe.next());
        for _ in 0..ITERATIONS {
            let norm = sum_of_squares(y).sqrt();
            x.iter_mut().zip(&mut *y).for_each(|(x, y)| (*x, *y) = (*y / norm, T::zero()));
            self.a.for_each(|i, j, value| {
                let value = self.scale.apply(value);
                y.set(i, y.at(i) + value * x.at(j));
                if i != j {
                    y.set(j, y.at(j) + value * x.at(i));
                }
            });
        }
        // Less its rounding error, ‖Ax‖ is a lower bound on the norm.
        let sure = sum_of_squares(y).sqrt() * (T::one() - T::UNIT_ROUNDOFF * real(4 * x.len()));
        if self.scale.inverse().apply(sure).is_infinite() {
            Err(Error::EigenvalueOverflow)
        } else {
            Ok(())
        }
    }

    /// Takes eigenvalues back to the caller's scale.
    #[inline]
    pub fn unscale(&self, values: &mut [T]) -> Result<(), Error> {
        let inverse = self.scale.inverse();
        values.iter_mut().for_each(|value| *value = inverse.apply(*value));
        if values.iter().all(|value| value.is_finite()) {
            Ok(())
        } else {
            Err(Error::EigenvalueOverflow)
        }
    }
}
