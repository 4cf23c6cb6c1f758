//! The contract, as numbers: from δ to the budget of the columns, of the eigenvalues and of clusters.
//!
//! `docs/contract.md` states it in words. Every constant here but [`CLUSTER_GAP`] comes from analysis.
//! What is said to be *relative* is over the scale s of the columns concerned.

use crate::base::error::Error;
use crate::base::scalar::{Ratio, Scalar, max, min, real};

/// The least that is allowed for rounding the output, over u. Entries rounded at random give 0.85,
/// and the length of a column that has had no step is off by 1.
const ROUNDING: Ratio = Ratio(2, 1);
/// The same in two words, over u². They have the errors of their normalisation as well.
const TWO_WORD_ROUNDING: Ratio = Ratio(128, 1);
/// The least δ over the rounding, which leaves as much again for all other errors.
const LEAST_TOLERANCE: Ratio = Ratio(2, 1);
/// The same in two words, which need more room, as clusters are rotated in one.
const LEAST_TWO_WORD_TOLERANCE: Ratio = Ratio(16, 1);
/// A pencil meets a δ of this many times its floor: 32u·√κ, where the contract promises 100.
const CLEAR_OF_THE_FLOOR: Ratio = Ratio(8, 1);
/// Rounding gives a singular B a κ·u above this.
const SINGULAR: Ratio = Ratio(1, 4);
/// No error above this is accepted, whatever δ is: the estimate drops terms of third order.
const LARGEST_ERROR: Ratio = Ratio(1, 2);

/// What an eigenvalue may be off by besides δ|λ|, in √n·u²·s. The contract allows 100, and the rest
/// is for the errors of s.
const VALUE_NOISE: Ratio = Ratio(80, 1);

// The contract allows clusters up to a gap of 100 *units*, of √n·u²·s/δ. Of those, 60 are for the gap
// between the estimates, 15 for the error of each, and 10 for the errors of s.

/// The gap under which neighbours become clustered. From tuning: it is under the next, so that clusters do not
/// flicker.
const CLUSTER_GAP: Ratio = Ratio(40, 1);
/// The gap up to which a cluster holds.
const CLUSTER_HOLD: Ratio = Ratio(60, 1);
/// The error that a clustered eigenvalue may have.
const CLUSTER_VALUE_ERROR: Ratio = Ratio(15, 1);
/// The part of its residual that a column may keep inside its cluster: 1/50 of the gap to the next
/// column outside, whose step picks it up.
const CLUSTER_COUPLING: Ratio = Ratio(4, 5);
/// The same in two words, over δ·s. The basis is in one, so a step picks up u of it, over a gap
/// of 40 units.
const TWO_WORD_CLUSTER_COUPLING: Ratio = Ratio(4, 1);

/// Clusters of up to this many columns are resolved as far as any looser δ would promise,
pub(crate) const SMALL_CLUSTER: usize = 32;
/// up to δ = 1e-2, which clusters gaps of this many times √n·u²·s.
const LOOSEST_CLUSTER_GAP: Ratio = Ratio(10_000, 1);
/// A gap g is promised an error of 100·√n·u²·s/g. Couplings of this many √n·u²·s leave a tenth of that
/// with each neighbour, and all of them in such a cluster under 8 times as much.
const RESOLVED_COUPLING: Ratio = Ratio(10, 1);

/// The least δ, where rounding may take this `roundoff` off a vector.
#[inline(always)]
fn floor<T: Scalar>(roundoff: T, two_words: bool) -> T {
    if two_words {
        roundoff * roundoff * TWO_WORD_ROUNDING.get() * LEAST_TWO_WORD_TOLERANCE.get()
    } else {
        roundoff * ROUNDING.get() * LEAST_TOLERANCE.get()
    }
}

/// A power of two that is well clear of that.
fn safe_tolerance<T: Scalar>(roundoff: T, two_words: bool) -> T {
    T::power_of_two((floor(roundoff, two_words) * CLEAR_OF_THE_FLOOR.get()).ceil_log2())
}

/// Whether a B of this `condition` κ is to be refused.
#[inline]
pub(crate) fn is_singular<T: Scalar>(condition: T) -> bool {
    !(condition * T::UNIT_ROUNDOFF < SINGULAR.get())
}

/// How readily neighbours are clustered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Readiness {
    /// At [`CLUSTER_GAP`].
    Usual,
    /// Wherever a cluster would hold, and with no effort to resolve it: the last remedy for a stall.
    Wide,
}

/// The relative gaps under which neighbours become clustered, and stay so.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ClusterGaps<T> {
    pub form: T,
    pub hold: T,
}

/// What "met" takes. A `norm` is ‖A‖₂ of the scaled matrix, as far as it is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal<T> {
    tolerance: T,
    /// √n.
    root: T,
    /// What rounding its entries may take off a vector: u, or u·√κ in a pencil.
    roundoff: T,
    two_words: bool,
    is_loosened: bool,
    // The rest follows from those, and is kept as every column asks for it.
    largest_estimate: T,
    least_rounding: T,
    /// √n·u²: the relative noise that vectors held in one word put into X̂ᵀR.
    noise: T,
    /// The relative gap that cannot be resolved to δ for that noise. A basis in one word resolves
    /// none under √n·u to two.
    cluster_unit: T,
}

impl<T: Scalar> Goal<T> {
    /// The goal of δ = `tolerance`, for output in one word or in two.
    ///
    /// # Errors
    ///
    /// [`Error::Tolerance`].
    #[inline(always)]
    pub fn new(tolerance: T, order: usize, two_words: bool) -> Result<Self, Error> {
        let (root, u) = (real::<T>(order).square_root(), T::UNIT_ROUNDOFF);
        if !(tolerance >= floor(u, two_words)) {
            return Err(Error::Tolerance { floor_log2: floor(u, two_words).floor_log2() });
        }
        Ok(Self::of(min(tolerance, T::one()), root, u, two_words))
    }

    #[inline(always)]
    fn of(tolerance: T, root: T, roundoff: T, two_words: bool) -> Self {
        let unit = T::UNIT_ROUNDOFF;
        let mut least_rounding = roundoff * ROUNDING.get();
        if two_words {
            least_rounding =
                roundoff * roundoff * max(TWO_WORD_ROUNDING.get(), root * ROUNDING.get());
        }
        let (largest_estimate, noise) = (min(tolerance, LARGEST_ERROR.get()), root * unit * unit);
        let cluster_unit = noise / max(tolerance, unit);
        Self {
            tolerance,
            root,
            roundoff,
            two_words,
            is_loosened: false,
            largest_estimate,
            least_rounding,
            noise,
            cluster_unit,
        }
    }

    /// The same goal for a pencil whose B has this `condition` κ. If that puts δ under the floor, it is the
    /// one that can be had.
    pub fn with_mass(self, condition: T) -> Self {
        let Self { mut tolerance, root, two_words, .. } = self;
        let roundoff = T::UNIT_ROUNDOFF * condition.square_root();
        let is_loosened = !(tolerance >= floor(roundoff, two_words));
        if is_loosened {
            tolerance = min(safe_tolerance(roundoff, two_words), T::one());
        }
        let is_loosened = is_loosened && tolerance > self.tolerance;
        Self { is_loosened, ..Self::of(tolerance, root, roundoff, two_words) }
    }

    /// Whether B has put the δ that was asked for under the floor.
    #[inline]
    pub(super) fn is_loosened(&self) -> bool {
        self.is_loosened
    }

    /// A δ that B is sure to allow.
    #[inline]
    pub(super) fn safe_tolerance(&self) -> T {
        safe_tolerance(self.roundoff, self.two_words)
    }

    /// δ, of which more than 1 has no meaning.
    #[inline]
    pub fn tolerance(&self) -> T {
        self.tolerance
    }

    /// √n.
    #[inline]
    pub fn root(&self) -> T {
        self.root
    }

    /// What rounding its entries may take off a vector: u, or u·√κ in a pencil.
    #[inline]
    pub fn roundoff(&self) -> T {
        self.roundoff
    }

    #[inline]
    pub fn has_two_words(&self) -> bool {
        self.two_words
    }

    /// The largest estimate of ‖X − X̂‖₂ that meets it.
    #[inline]
    pub fn largest_estimate(&self) -> T {
        self.largest_estimate
    }

    /// The least that is allowed for rounding the output. In two words it is not measured, and this
    /// covers all n columns rounding alike.
    #[inline]
    pub fn least_rounding(&self) -> T {
        self.least_rounding
    }

    /// δ, less what rounding an eigenvalue takes of it.
    #[inline]
    fn value_tolerance(&self) -> T {
        self.largest_estimate() - self.least_rounding()
    }

    /// What the error of an eigenvalue outside clusters may be, before it is rounded.
    pub fn value_budget(&self, value: T, scale: T, norm: T) -> T {
        let tolerance = self.value_tolerance();
        // The true eigenvalue may be smaller than its estimate, by this very error.
        let own = tolerance * value.abs() + self.noise * VALUE_NOISE.get() * scale;
        min(own / (T::one() + tolerance), tolerance * norm)
    }

    /// The same in a cluster, which must be shown to be one.
    pub fn clustered_value_budget(&self, scale: T, norm: T) -> T {
        min(self.cluster_unit * CLUSTER_VALUE_ERROR.get() * scale, self.value_tolerance() * norm)
    }

    pub fn cluster_gaps(&self, readiness: Readiness) -> ClusterGaps<T> {
        let form = if readiness == Readiness::Wide { CLUSTER_HOLD } else { CLUSTER_GAP };
        ClusterGaps {
            form: self.cluster_unit * form.get(),
            hold: self.cluster_unit * CLUSTER_HOLD.get(),
        }
    }

    /// The largest relative coupling x̂ᵢᵀrⱼ that any two of `size` clustered columns may keep.
    pub fn cluster_coupling(&self, size: usize) -> T {
        let mut all = self.cluster_unit * CLUSTER_COUPLING.get();
        if self.two_words {
            all = min(all, self.tolerance * TWO_WORD_CLUSTER_COUPLING.get());
        }
        all / real::<T>(size).square_root()
    }

    /// The same, if `size` columns are to be resolved as far as a looser δ would promise; and
    /// otherwise infinity. The `widths` are theirs over their largest scale, and over their least.
    pub fn resolved_coupling(&self, size: usize, widths: [T; 2], readiness: Readiness) -> T {
        let may_be_one = widths[0] <= self.cluster_gaps(readiness).hold * real(size);
        if size > SMALL_CLUSTER || !may_be_one || readiness == Readiness::Wide {
            return T::infinity();
        }
        // No looser δ promises anything while the true gaps are shown to be under its own. Half of that
        // is for the width, and a quarter for what the couplings move each eigenvalue by.
        let half = self.noise * LOOSEST_CLUSTER_GAP.get() / real(2);
        if widths[1] < half { half / real(2 * size) } else { self.noise * RESOLVED_COUPLING.get() }
    }
}

#[cfg(test)]
mod tests;
