//! The constants that bear on the cost alone. All come from tuning, and no claim rests on any.

use crate::base::scalar::Ratio;

// The polynomial.

/// Its degree is this over the root of the gap, from the first up to the largest.
pub(super) const DEGREE: Ratio = Ratio(3, 2);
pub(super) const FIRST_DEGREE: usize = 4;
pub(super) const LARGEST_DEGREE: usize = 200;
/// Its pole is under the lowest Ritz value by this share of their spread.
pub(super) const POLE_BELOW: Ratio = Ratio(1, 8);
/// It is fitted to no wider a gap than this share of the spectrum.
pub(super) const WIDEST_GAP: Ratio = Ratio(1, 16);

// Whether to factor.

/// A factor is taken at once if it costs no more than this many products with a panel,
pub(super) const FREE_PRODUCTS: u64 = 1000;
/// and inside the spectrum this many times n more.
pub(super) const INTERIOR_PRODUCTS: u64 = 16;
/// Such a product costs as much for each row as for this many entries.
pub(super) const ROW_WORK: usize = 8;
/// Later it is taken once it costs no more than this many times what has been spent.
pub(super) const WORTH_A_FACTOR: u64 = 2;

// Where to factor.

/// A first pole is this many u of the scale from where an eigenvalue may be.
pub(super) const LEAST_OFFSET: Ratio = Ratio(1024, 1);
/// So many are tried, each further off.
pub(super) const OFFSETS: usize = 16;
/// It moves if it is further from the Ritz values than this many times their spread,
pub(super) const FARTHEST_POLE: Ratio = Ratio(2, 1);
/// and then to no less than this share of that distance.
pub(super) const APPROACH: Ratio = Ratio(1, 16);
/// Inside the spectrum it should keep about this share of their spread from each.
pub(super) const NEAREST_POLE: Ratio = Ratio(1, 64);
/// Solves by its factor are refined until their backward error is under this many u.
pub(super) const BEARABLE_GROWTH: Ratio = Ratio(4096, 1);
/// The iterations between two looks at it.
pub(super) const AIMING_ITERATIONS: usize = 3;

// The search.

/// The basis has this many columns beside twice those of the block.
pub(super) const BASIS_BESIDE: usize = 40;
/// The block may have this many beside the wanted ones, with the least scratch.
pub(super) const GUARDS: usize = 24;
/// Columns that keep this share of their squares need not be projected again.
pub(super) const ORTHOGONAL_SHARE: Ratio = Ratio(1, 4);
/// The block ends at a gap that is this share of the mean of those behind it, and this share of the spread ahead.
pub(super) const GAP_BEHIND: Ratio = Ratio(1, 16);
pub(super) const GAP_AHEAD: Ratio = Ratio(1, 1024);
/// A gap under this many times the rounding of a Ritz value may be none.
pub(super) const GAP_NOISE: Ratio = Ratio(32, 1);
/// The first vector beyond the block is done once it moves by under this.
pub(super) const SENTINEL: Ratio = Ratio(1, 256);
/// Vectors that move by under this are good enough to refine, should the search stall.
pub(super) const HANDOVER: Ratio = Ratio(1, 1000);
/// The most iterations for each panel of the block, and the most in a row with no gain.
pub(super) const MAX_SEARCH: usize = 500;
pub(super) const SEARCH_PATIENCE: usize = 4;
/// A vector is done once it moves by under this many δ, as that was its error an iteration ago.
pub(super) const LAG: Ratio = Ratio(16, 1);
/// No vector is asked to move by under this many u.
pub(super) const FINEST_MOVEMENT: Ratio = Ratio(256, 1);

// Conjugate gradients.

/// The most steps: to check a factor, to examine B, and on the complement of the block.
pub(super) const CHECKING_STEPS: usize = 12;
pub(super) const EXAMINING_STEPS: usize = 500;
pub(super) const COMPLEMENT_STEPS: usize = 2000;
/// The same where T is a solver.
pub(super) const SOLVED_STEPS: usize = 100;
/// The same over n, for a solve inside the spectrum.
pub(super) const INNER_STEPS: usize = 20;
/// Those are given up once so many have not converged.
pub(super) const INNER_FAILURES: usize = 6;

// Refinement.

/// B counts as dominant while its radii are under this share of its centres.
pub(super) const DOMINANCE: Ratio = Ratio(15, 16);
/// A step aims this far under what it must reach.
pub(super) const AIM: Ratio = Ratio(1, 8);
/// Two columns are rotated if their coupling is above this share of their gap.
pub(super) const LARGEST_TURN: Ratio = Ratio(1, 1024);
/// An iteration gains if it leaves under this share of the shortfall.
pub(super) const PROGRESS: Ratio = Ratio(1, 2);
/// The most in a row that do not, and the most for the sake of what the status does not rest on.
pub(super) const PATIENCE: usize = 6;
/// The errors of the columns may take at least this share of δ, whatever their rounding might.
pub(super) const LEAST_BUDGET: Ratio = Ratio(1, 16);

// The fence.

/// Where it stands in its gap, for probes and for a count. The shares are odd, as a pivot may vanish at a round one.
pub(super) const PROBED_FENCE: Ratio = Ratio(1, 4);
pub(super) const COUNTED_FENCES: [Ratio; 3] = [Ratio(41, 101), Ratio(48, 103), Ratio(57, 107)];
/// The searches after the first, beside one for each panel that the block has room for.
pub(super) const MORE_SEARCHES: usize = 2;
