//! A matrix that is scaled as it is read.

use crate::base::entry::Entry;
use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::{Scalar, real};
use crate::gemm::Scaling;
use crate::matrix::{MatMut, Symmetric};
use crate::ozaki::Factor;

/// The solvers reach a matrix through these methods alone, and so do not know how it is stored.
#[derive(Clone, Copy)]
pub(crate) struct Scaled<'a, T, E> {
    pub matrix: Symmetric<'a, E>,
    pub scaling: Scaling<'a, T>,
}

impl<'a, T: Scalar, E: Entry<Real = T>> Scaled<'a, T, E> {
    /// Visits each stored entry of the lower triangle, as (i, j, value).
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize, usize, E)) {
        self.matrix.for_each(|i, j, value| visit(i, j, self.scaling.apply((i, j), value)));
    }

    /// Writes `convert` of each entry and its place to the lower triangle of contiguous columns, and
    /// zeros above.
    #[inline(always)]
    pub fn write_lower<F: Entry>(
        self,
        into: &mut MatMut<'_, F>,
        convert: impl Fn((usize, usize), E) -> F,
    ) {
        self.matrix
            .write_lower(into, |place, value| convert(place, self.scaling.apply(place, value)));
    }

    /// The matrix as the left factor of sliced products. `scratch` has n elements.
    #[inline]
    pub fn factor(self, scratch: &mut [T]) -> Factor<'a, T> {
        Factor::symmetric(self.matrix, self.scaling, scratch)
    }

    /// The sum of the squares of each row, at the front of `room`. The real form has each twice.
    #[inline(always)]
    pub fn row_squares(self, room: &mut [T]) -> &[T] {
        let squares = room.part_mut(0..self.matrix.order());
        self.matrix
            .row_sums(squares, |place, value| self.scaling.apply(place, value).squared_modulus());
        squares
    }

    /// The Frobenius norm of the real form, given the `row_squares`.
    #[inline]
    pub fn frobenius_norm(row_squares: &[T]) -> T {
        (row_squares.iter().fold(T::zero(), |sum, &row| sum + row) * real(E::PARTS)).square_root()
    }

    /// y ← Ax, an entry at a time.
    #[inline(always)]
    pub fn times(self, x: &[E], y: &mut [E]) {
        y.fill(E::zero());
        self.for_each(|i, j, value| {
            y.set(i, y.at(i) + value * x.at(j));
            if i != j {
                y.set(j, y.at(j) + value.conjugate() * x.at(i));
            }
        });
    }
}
