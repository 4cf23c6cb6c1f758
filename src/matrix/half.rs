//! The triangle of a Hermitian matrix that is read, and its checks.

use num_traits::{Float, Zero};

use crate::base::entry::{Entry, lift};
use crate::base::error::Error;
use crate::base::scalar::{Ratio, Scalar, max};

/// The imaginary part of a diagonal entry is rounding up to this many u of the largest entry.
const IMAGINARY_ROUNDING: Ratio = Ratio(32, 1);

/// A [`Symmetric`](super::Symmetric), or an array of rows, which takes far less code to read.
pub(crate) trait Half<E: Entry>: Copy {
    fn order(self) -> usize;

    /// Where the caller has entry (i, j) of the lower triangle.
    fn place(self, i: usize, j: usize) -> (usize, usize);

    /// With its imaginary part.
    fn stored_diagonal(self, k: usize) -> E;

    /// Visits each stored entry as one (i, j, value) of the lower triangle.
    fn visit(self, visit: impl FnMut(usize, usize, E));

    /// The largest magnitude of a part of an entry. `what` names the matrix in an error.
    ///
    /// # Errors
    ///
    /// The first entry that is not finite, at its place in the caller's matrix; or the first of the
    /// diagonal that is not real.
    #[inline]
    fn largest_entry(self, what: &'static str) -> Result<E::Real, Error> {
        let (mut largest, mut fault) = (E::Real::zero(), None);
        self.visit(|i, j, value| {
            let size = value.largest_part();
            largest = max(largest, size);
            if !(size <= E::Real::max_value()) {
                fault = fault.or(Some((i, j)));
            }
        });
        if let Some((i, j)) = fault {
            let (row, column) = self.place(i, j);
            return Err(Error::NonFinite { what, row, column });
        }
        for row in 0..if E::PARTS > 1 { self.order() } else { 0 } {
            let imaginary = self.stored_diagonal(row).imaginary_part().abs();
            if !imaginary.is_finite() {
                return Err(Error::NonFinite { what, row, column: row });
            }
            if imaginary > largest * (E::Real::UNIT_ROUNDOFF * IMAGINARY_ROUNDING.get()) {
                return Err(Error::NotHermitian { what, row });
            }
        }
        Ok(largest)
    }
}

impl<E: Entry, const N: usize> Half<E> for &[[E; N]; N] {
    #[inline(always)]
    fn order(self) -> usize {
        N
    }

    #[inline(always)]
    fn place(self, i: usize, j: usize) -> (usize, usize) {
        (i, j)
    }

    #[inline(always)]
    fn stored_diagonal(self, k: usize) -> E {
        self.get(k).and_then(|row| row.get(k)).copied().unwrap_or_else(E::zero)
    }

    #[inline(always)]
    fn visit(self, mut visit: impl FnMut(usize, usize, E)) {
        for (i, row) in self.iter().enumerate() {
            for (j, &value) in row.iter().enumerate().take(i + 1) {
                visit(i, j, if i == j { lift(value.real_part()) } else { value });
            }
        }
    }
}
