//! A matrix that is scaled as it is read.

use super::operator::Term;
use crate::base::entry::Entry;
use crate::base::guarded::{Entries, Subslices};
use crate::base::probes::Seed;
use crate::base::scalar::{Scalar, largest_or_nan, real};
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

    /// Writes the lower triangle to contiguous columns, and zeros above.
    #[inline(never)]
    pub fn write_lower(self, into: &mut MatMut<'_, E>) {
        self.matrix.write_lower(into, |place, value| self.scaling.apply(place, value));
    }

    /// The matrix as an operator has it. `scratch` has n elements.
    #[inline(never)]
    pub fn term(self, scratch: &mut [T]) -> Term<'a, T> {
        let rows = scratch.part_mut(0..self.matrix.order());
        self.matrix
            .row_sums(rows, |place, value| self.scaling.apply(place, value).squared_modulus());
        Term {
            squares: rows.iter().fold(T::zero(), |sum, &row| sum + row) * real(E::PARTS),
            longest_row: largest_or_nan(rows).square_root(),
            factor: Factor::symmetric(self.matrix, self.scaling, scratch),
        }
    }

    /// The same however it is stored.
    #[inline(never)]
    pub fn seed(self) -> Seed {
        let (n, mut seed) = (self.matrix.order(), Seed::default());
        self.for_each(|i, j, value| {
            if !value.is_zero() {
                // Adding zero clears the sign of a part that is zero.
                seed.absorb(i.wrapping_mul(n).wrapping_add(j), value + E::zero());
            }
        });
        seed
    }

    /// y ← Ax, an entry at a time.
    #[inline(never)]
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
