//! What is known of each column's error.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, largest_or_nan, max, min, real, sum_of_squares};
use crate::base::scratch::take;

/// What an error is multiplied by when it stands alone. Its noise is that of usual roundings, and a column with few
/// entries that matter may have more. Many such columns raise the Frobenius norm of A, and so the noise of each. So
/// only the largest term of a sum needs this.
pub(crate) const ALONE: usize = 2;

/// Entry j of each list is about column j, with the error e and the residual rⱼ = Ax̂ⱼ − λ̂ⱼx̂ⱼ. All
/// are lengths or sizes, estimated from above, for the scaled matrix. NaN passes no test.
pub(crate) struct Estimate<'a, T> {
    /// ‖e‖, less the rounding of the entries. At 1 it says nothing: the error is *unknown*.
    pub error: &'a mut [T],
    /// The error of λ̂ⱼ. In a cluster it shows only that some eigenvalue is so near, and the largest holds for all.
    pub value_error: &'a mut [T],
    /// ‖rⱼ‖.
    pub residual: &'a mut [T],
    /// The part of ‖rⱼ‖ that lies along the column's own eigenvector, or those of its cluster.
    pub inner_residual: &'a mut [T],
    /// Σₖ eₖ²|λₖ − λⱼ|, over the components eₖ outside that subspace. Rounding the column to one
    /// word adds up to u²·s, which this leaves out.
    pub energy: &'a mut [T],
    /// How far this iteration moves the column.
    pub correction: &'a mut [T],
    /// The length of what was cut off the column before it last met A.
    pub cut: &'a mut [T],
    /// The error of that product along any one eigenvector of no larger a scale.
    pub noise: &'a mut [T],
    /// The share of that which is as large along one of a smaller scale. The rest goes with the root of the scale.
    pub flat_noise: &'a mut [T],
    /// ‖D‖₂², for what D rounding has taken off the columns that have had a step. Blocks add in squares.
    pub rounding_squared: T,
}

impl<'a, T: Scalar> Estimate<'a, T> {
    /// How many lists of length n it takes, besides the two that a report reads.
    pub const LISTS: usize = 7;

    /// Cuts its other lists off the front of `lists`, which is all zeros.
    #[inline]
    pub fn new(error: &'a mut [T], value_error: &'a mut [T], lists: &mut &'a mut [T]) -> Self {
        let mut list = || take(lists, error.len());
        Self {
            residual: list(),
            inner_residual: list(),
            energy: list(),
            correction: list(),
            cut: list(),
            noise: list(),
            flat_noise: list(),
            error,
            value_error,
            rounding_squared: T::zero(),
        }
    }

    /// The estimate of the Frobenius norm of the errors of some columns.
    pub fn total(&self, columns: Range<usize>) -> T {
        let errors = self.error.part(columns);
        total_squared(sum_of_squares(errors), largest_or_nan(errors)).square_root()
    }

    #[inline]
    pub fn is_known(&self, j: usize) -> bool {
        self.error.at(j) < T::one()
    }

    /// Sets the error of column `j`. Whatever is not under 1 is unknown.
    #[inline]
    pub fn set_error(&mut self, j: usize, error: T) {
        self.error.set(j, min(T::one(), error));
    }

    /// Makes the errors of some columns unknown.
    #[inline]
    pub fn doubt(&mut self, columns: Range<usize>) {
        self.error.part_mut(columns).fill(T::one());
    }

    /// Knows nothing of column `j` but its residual.
    #[inline]
    pub fn forget(&mut self, j: usize) {
        let residual = self.residual.at(j);
        self.error.set(j, T::one());
        self.value_error.set(j, residual);
        self.inner_residual.set(j, residual);
        self.energy.set(j, residual);
    }

    /// Gives the columns of each of the `pieces` of a cluster equal shares of its error, so that they are worked
    /// on together.
    pub fn share(&mut self, pieces: [Range<usize>; 3]) {
        for piece in pieces {
            let errors = self.error.part_mut(piece);
            errors.fill((sum_of_squares(errors) / real(errors.len())).square_root());
        }
    }

    /// The new column `j` has been surveyed, and has this `residual`.
    ///
    /// The energy is at most the error times the residual. That of a whole column is
    /// also taken to be no more than it was, unless the residual grew.
    #[inline]
    pub fn note_new_residual(&mut self, j: usize, residual: T) {
        let growth = max(T::one(), residual / self.residual.at(j));
        self.residual.set(j, residual);
        let whole = self.cut.at(j).is_zero();
        let kept = if whole { self.energy.at(j) * growth * growth } else { T::infinity() };
        self.energy.set(j, min(self.error.at(j) * residual, kept));
    }

    /// Other eigenvalues have come nearer to column `j`, by up to this `factor`. Its energy was measured
    /// over the old gaps, which only a known column had been shown to have.
    #[inline]
    pub fn note_nearer(&mut self, j: usize, factor: T) {
        if !self.is_known(j) {
            self.energy.set(j, min(self.residual.at(j), self.energy.at(j) * factor));
        }
    }

    /// Swaps what is known of columns j and k, but for what is about this iteration alone.
    pub fn exchange(&mut self, j: usize, k: usize) {
        let Self { error, value_error, residual, inner_residual, energy, .. } = self;
        for list in [error, value_error, residual, inner_residual, energy] {
            list.exchange(j, k);
        }
    }
}

/// The sum of the `squares` of some errors, with the `largest` counted [`ALONE`] times as large.
#[inline]
pub(crate) fn total_squared<T: Scalar>(squares: T, largest: T) -> T {
    squares + largest * largest * real(ALONE * ALONE - 1)
}
