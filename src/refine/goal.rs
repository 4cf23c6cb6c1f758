//! The contract, as numbers: from δ to the budget of the columns, of the eigenvalues and of ties.
//!
//! `docs/contract.md` states it in words. Every constant here comes from analysis. What is said to
//! be *relative* is over the scale s of the columns concerned.

use super::report::{Reason, Status};
use super::tuning::{CHEAP_ROUNDING, LEAST_BUDGET, TIE_GAP, USUAL_ROUNDING};
use crate::base::error::Error;
use crate::base::rare::{LOW_WORDS, Rare};
use crate::base::scalar::{Ratio, Scalar, max, min, real};
use crate::problem::Conditioning;

/// The least that is allowed for rounding the output, over u. Entries rounded at random give 0.85,
/// and the length of a column that has had no step is off by 1.
const ROUNDING: Ratio = Ratio(2, 1);
/// The same in two words, over u². They have the errors of their normalisation as well.
const TWO_WORD_ROUNDING: Ratio = Ratio(128, 1);
/// The least δ over the rounding, which leaves as much again for all other errors.
const LEAST_TOLERANCE: Ratio = Ratio(2, 1);
/// The same in two words, which need more room, as clusters are rotated in one.
const LEAST_TWO_WORD_TOLERANCE: Ratio = Ratio(16, 1);
/// A pencil meets a δ of this many times its floor: 32u·√κ, where the contract owes 100.
const CLEAR_OF_THE_FLOOR: Ratio = Ratio(8, 1);
/// Nothing is claimed once κ·u is above this. κ is found from a factor whose own rounding may then
/// have hidden most of it.
const TRUSTED_CONDITION: Ratio = Ratio(1, 32);
/// No error above this is accepted, whatever δ is: the estimate drops terms of third order.
const LARGEST_ERROR: Ratio = Ratio(1, 2);

/// What an eigenvalue may be off by besides δ|λ|, in √n·u²·s. The contract allows 100, and the rest
/// is for the errors of s.
const VALUE_NOISE: Ratio = Ratio(80, 1);

// The contract allows ties up to a gap of 100 *units*, of √n·u²·s/δ. Of those, 60 are for the gap
// between the estimates, 15 for the error of each, and 10 for the errors of s.

/// The gap up to which a tie holds.
const TIE_HOLD: Ratio = Ratio(60, 1);
/// The error that a tied eigenvalue may have.
const TIE_VALUE_ERROR: Ratio = Ratio(15, 1);
/// The part of its residual that a column may keep inside its tie: 1/50 of the gap to the next
/// column outside, whose step picks it up.
const TIE_COUPLING: Ratio = Ratio(4, 5);
/// The same in two words, over δ·s. The basis is in one, so a step picks up u of it, over a gap
/// of 40 units.
const TWO_WORD_TIE_COUPLING: Ratio = Ratio(4, 1);

/// Ties of up to this many columns are resolved as far as any looser δ would owe,
pub(super) const SMALL_TIE: usize = 32;
/// up to δ = 1e-2, which ties gaps of this many times √n·u²·s.
const LOOSEST_TIE_GAP: Ratio = Ratio(10_000, 1);
/// A gap g is owed an error of 100·√n·u²·s/g. Couplings of this many √n·u²·s leave a tenth of that
/// with each neighbour, and all of them in such a tie under 8 times as much.
const RESOLVED_COUPLING: Ratio = Ratio(10, 1);

/// How readily neighbours are tied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Readiness {
    /// At [`TIE_GAP`].
    Usual,
    /// Wherever a tie would hold, and with no effort to resolve it: the last remedy for a stall.
    Wide,
}

/// The relative gaps under which neighbours become tied, and stay so.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct TieGaps<T> {
    pub form: T,
    pub hold: T,
}

/// What "met" takes. A `norm` is ‖A‖₂ of the scaled matrix, as far as it is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal<T> {
    tolerance: T,
    /// √n.
    root: T,
    /// u, or what [stands for it](super::columns::Scales::roundoff) in a pencil.
    roundoff: T,
    two_words: Rare<(), LOW_WORDS>,
}

impl<T: Scalar> Goal<T> {
    /// The goal of δ = `tolerance`, for output in one word or in two.
    ///
    /// # Errors
    ///
    /// [`Error::Tolerance`].
    #[inline]
    pub fn new(tolerance: T, order: usize, two_words: Rare<(), LOW_WORDS>) -> Result<Self, Error> {
        let (root, roundoff) = (real::<T>(order).square_root(), T::UNIT_ROUNDOFF);
        let goal = Self { tolerance: min(tolerance, T::one()), root, roundoff, two_words };
        if !(tolerance >= goal.floor()) {
            return Err(Error::Tolerance { floor_log2: goal.floor().floor_log2() });
        }
        Ok(goal)
    }

    /// The least δ.
    #[inline]
    fn floor(&self) -> T {
        let u = self.roundoff;
        if self.two_words.is_some() {
            u * u * TWO_WORD_ROUNDING.get() * LEAST_TWO_WORD_TOLERANCE.get()
        } else {
            u * ROUNDING.get() * LEAST_TOLERANCE.get()
        }
    }

    /// The same goal for a pencil. If B's condition puts δ under the floor, it is that which can be had.
    pub fn with_mass(self, mass: &Conditioning<T>) -> Self {
        let goal = Self { roundoff: mass.roundoff, ..self };
        let is_possible = goal.tolerance >= goal.floor();
        if is_possible {
            goal
        } else {
            Self { tolerance: min(goal.safe_tolerance(), T::one()), ..goal }
        }
    }

    /// A power of two that is well clear of the floor.
    fn safe_tolerance(&self) -> T {
        T::power_of_two((self.floor() * CLEAR_OF_THE_FLOOR.get()).ceil_log2())
    }

    /// What the `status` of a pencil comes to, for a caller who `asked` for some δ.
    pub fn status_with_mass(&self, mass: &Conditioning<T>, asked: T, status: Status) -> Status {
        let (safe, is_trusted) =
            (self.safe_tolerance(), mass.condition * T::UNIT_ROUNDOFF <= TRUSTED_CONDITION.get());
        let is_to_blame = match status {
            Status::NotMet(Reason::Cancelled | Reason::InternalFault) => false,
            _ if !is_trusted || asked < self.tolerance => true,
            Status::NotMet(Reason::Stalled | Reason::Diverged | Reason::Rounding) => {
                asked < safe && mass.condition > real(2)
            }
            _ => false,
        };
        if !is_to_blame {
            return status;
        }
        Status::NotMet(Reason::IllConditioned {
            condition_log2: mass.condition.ceil_log2() as u8,
            tolerance_log2: (is_trusted && safe < T::one()).then(|| safe.floor_log2() as i8),
        })
    }

    /// δ, of which more than 1 has no meaning.
    #[inline]
    pub fn tolerance(&self) -> T {
        self.tolerance
    }

    /// The largest estimate of ‖X − X̂‖₂ that meets it.
    #[inline]
    pub(super) fn largest_estimate(&self) -> T {
        min(self.tolerance, LARGEST_ERROR.get())
    }

    /// The least that is allowed for rounding the output. In two words it is not measured, and this
    /// covers all n columns rounding alike.
    #[inline]
    pub(super) fn least_rounding(&self) -> T {
        let u = self.roundoff;
        if self.two_words.is_some() {
            u * u * max(TWO_WORD_ROUNDING.get(), self.root * ROUNDING.get())
        } else {
            u * ROUNDING.get()
        }
    }

    /// A Frobenius norm of the rounding that is good enough, with no need for the 2-norm.
    #[inline]
    pub(super) fn cheap_rounding(&self) -> T {
        max(self.least_rounding(), self.largest_estimate() * CHEAP_ROUNDING.get())
    }

    /// What plans let the errors of the columns add up to, in the Frobenius norm, when `rounding`
    /// has been measured so far.
    pub(super) fn budget(&self, rounding: T) -> T {
        let usual = if self.two_words.is_some() { T::zero() } else { self.root * self.roundoff };
        let expected = min(self.cheap_rounding(), usual * USUAL_ROUNDING.get());
        let left = self.largest_estimate() - max(max(self.least_rounding(), expected), rounding);
        max(left, self.largest_estimate() * LEAST_BUDGET.get())
    }

    /// δ, less what rounding an eigenvalue takes of it.
    #[inline]
    fn value_tolerance(&self) -> T {
        self.largest_estimate() - self.least_rounding()
    }

    /// √n·u²: the relative noise that vectors held in one word put into X̂ᵀR.
    #[inline]
    fn noise(&self) -> T {
        self.root * self.roundoff * self.roundoff
    }

    /// The relative gap that cannot be resolved to δ for that noise. A basis in one word resolves
    /// none under √n·u to two.
    #[inline]
    fn tie_unit(&self) -> T {
        self.noise() / max(self.tolerance, self.roundoff)
    }

    /// What the error of an eigenvalue outside ties may be, before it is rounded.
    pub(super) fn value_budget(&self, value: T, scale: T, norm: T) -> T {
        let tolerance = self.value_tolerance();
        // The true eigenvalue may be smaller than its estimate, by this very error.
        let own = tolerance * value.abs() + self.noise() * VALUE_NOISE.get() * scale;
        min(own / (T::one() + tolerance), tolerance * norm)
    }

    /// The same in a tie, which must be shown to be one.
    pub(super) fn tied_value_budget(&self, scale: T, norm: T) -> T {
        min(self.tie_unit() * TIE_VALUE_ERROR.get() * scale, self.value_tolerance() * norm)
    }

    pub(super) fn tie_gaps(&self, readiness: Readiness) -> TieGaps<T> {
        let form = if readiness == Readiness::Wide { TIE_HOLD } else { TIE_GAP };
        TieGaps { form: self.tie_unit() * form.get(), hold: self.tie_unit() * TIE_HOLD.get() }
    }

    /// The largest relative coupling x̂ᵢᵀrⱼ that any two of `size` tied columns may keep.
    pub(super) fn tie_coupling(&self, size: usize) -> T {
        let mut all = self.tie_unit() * TIE_COUPLING.get();
        if self.two_words.is_some() {
            all = min(all, self.tolerance * TWO_WORD_TIE_COUPLING.get());
        }
        all / real::<T>(size).square_root()
    }

    /// The same, if `size` columns are to be resolved as far as a looser δ would owe; and
    /// otherwise infinity. The `widths` are theirs over their largest scale, and over their least.
    pub(super) fn resolved_coupling(&self, size: usize, widths: [T; 2], readiness: Readiness) -> T {
        let may_be_tied = widths[0] <= self.tie_gaps(readiness).hold * real(size);
        if size > SMALL_TIE || !may_be_tied || readiness == Readiness::Wide {
            return T::infinity();
        }
        // No looser δ owes anything while the true gaps are shown to be under its own. Half of that
        // is for the width, and a quarter for what the couplings move each eigenvalue by.
        let half = self.noise() * LOOSEST_TIE_GAP.get() / real(2);
        if widths[1] < half {
            half / real(2 * size)
        } else {
            self.noise() * RESOLVED_COUPLING.get()
        }
    }
}

#[cfg(test)]
mod tests;
