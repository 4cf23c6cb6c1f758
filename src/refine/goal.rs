//! The contract, as numbers: from δ to the budget of the columns, of the eigenvalues and of ties.
//!
//! `docs/contract.md` states it in words. Every constant here comes from analysis.

use super::tuning::{NARROW_TIE_GAP, TIE_GAP, TIE_HOLD};
use crate::base::error::Error;
use crate::base::scalar::{Ratio, Scalar, min, real};

/// What rounding the output adds to ‖X − X̂‖₂, over u. Entries rounded at random give 0.85.
const ROUNDING: Ratio = Ratio(2, 1);
/// The same in two words, over u². They have the errors of their normalisation as well.
const TWO_WORD_ROUNDING: Ratio = Ratio(128, 1);
/// The least δ over the rounding, which leaves as much again for all other errors.
const LEAST_TOLERANCE: Ratio = Ratio(2, 1);
/// The same in two words, which need more room, as clusters are rotated in one.
const LEAST_TWO_WORD_TOLERANCE: Ratio = Ratio(16, 1);
/// No error above this is accepted, whatever δ is: the estimate drops terms of third order.
const LARGEST_ERROR: Ratio = Ratio(1, 2);
/// The coupling that the columns of a tie may keep, over the tie gap. It moves their eigenvalues by
/// as much, and that fits between the gap at which a tie holds and the contract's.
const TIE_COUPLING: Ratio = Ratio(1, 50);

/// How readily neighbours are tied. A stall moves a solve down the list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Readiness {
    /// At [`NARROW_TIE_GAP`].
    Narrow,
    /// At [`TIE_GAP`].
    Usual,
    /// Wherever a tie would hold.
    Wide,
}

/// The gaps under which neighbours become tied, and stay so.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct TieGaps<T> {
    pub form: T,
    pub hold: T,
}

/// What "met" takes. A `norm` is ‖A‖₂ of the scaled matrix, as far as it is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal<T> {
    tolerance: T,
    order: usize,
    two_words: bool,
}

impl<T: Scalar> Goal<T> {
    /// The goal of δ = `tolerance`, for output in one word or in two.
    ///
    /// # Errors
    ///
    /// [`Error::Tolerance`].
    #[inline]
    pub fn new(tolerance: T, order: usize, two_words: bool) -> Result<Self, Error> {
        let goal = Self { tolerance: min(tolerance, T::one()), order, two_words };
        let room = if two_words { LEAST_TWO_WORD_TOLERANCE } else { LEAST_TOLERANCE };
        let floor = goal.rounding() * room.get();
        if tolerance >= floor {
            Ok(goal)
        } else {
            Err(Error::Tolerance { floor_log2: floor.floor_log2() })
        }
    }

    /// δ, of which more than 1 has no meaning.
    #[inline]
    pub fn tolerance(&self) -> T {
        self.tolerance
    }

    /// What rounding the output adds to ‖X − X̂‖₂.
    #[inline]
    pub(super) fn rounding(&self) -> T {
        let u = T::UNIT_ROUNDOFF;
        if self.two_words { u * u * TWO_WORD_ROUNDING.get() } else { u * ROUNDING.get() }
    }

    /// What the errors of the columns may add up to, in the Frobenius norm.
    #[inline]
    pub(super) fn budget(&self) -> T {
        min(self.tolerance, LARGEST_ERROR.get()) - self.rounding()
    }

    /// What the error of an eigenvalue may be, before it is rounded.
    #[inline]
    pub(super) fn value_budget(&self, norm: T) -> T {
        self.budget() * norm
    }

    /// Whether an `estimate` of ‖X − X̂‖₂ and the largest error of an eigenvalue are good enough.
    #[inline]
    pub(super) fn is_met(&self, estimate: T, value_error: T, norm: T) -> bool {
        estimate <= self.budget() + self.rounding() && value_error <= self.value_budget(norm)
    }

    /// How readily a solve ties neighbours at first.
    #[inline]
    pub(super) fn first_readiness(&self) -> Readiness {
        if self.two_words { Readiness::Narrow } else { Readiness::Usual }
    }

    /// Vectors held in one word put about u²‖A‖ into every x̂ᵢᵀrⱼ, so gaps near u²‖A‖/δ cannot be
    /// resolved to δ. The contract allows ties up to 100·√n times that.
    fn least_gap(&self, norm: T, readiness: Readiness) -> T {
        let u = T::UNIT_ROUNDOFF;
        let factor: T = if readiness == Readiness::Narrow { NARROW_TIE_GAP } else { TIE_GAP }.get();
        factor * real::<T>(self.order).sqrt() * norm * u * (u / self.tolerance)
    }

    pub(super) fn tie_gaps(&self, norm: T, readiness: Readiness) -> TieGaps<T> {
        let least = self.least_gap(norm, readiness);
        let hold = least * TIE_HOLD.get();
        TieGaps { form: if readiness == Readiness::Wide { hold } else { least }, hold }
    }

    /// The largest part of its residual that a column may keep inside its tie.
    pub(super) fn tie_coupling(&self, norm: T, readiness: Readiness) -> T {
        self.least_gap(norm, readiness) * TIE_COUPLING.get()
    }
}
