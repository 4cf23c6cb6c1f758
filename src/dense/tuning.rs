//! The constants that were found by experiment.
//!
//! They decide what a solve costs, and how soon it gives up. None enters an estimate, so no value
//! here can make "met" false. A constant that comes from analysis stands beside its formula.
//! After a change, run the benchmarks for the cost and the honesty example for stalls.

use crate::base::scalar::Ratio;

// ---- Clusters

/// How much more strictly a thorough iteration looks into clusters.
pub(super) const THOROUGH_STRICTNESS: Ratio = Ratio(64, 1);

// ---- Choosing columns. The shares were tuned on geometric spectra.

/// The share of the squared budget for the columns that are left alone: in the first iteration, in
/// the second, and later.
pub(super) const LEFT_ALONE: [Ratio; 3] = [Ratio(1, 4), Ratio(9, 10), Ratio(3, 4)];
/// How far above its share of the budget a column may aim in those iterations, since plans err on
/// the safe side.
pub(super) const BOLDNESS: [Ratio; 3] = [Ratio(1, 1), Ratio(6, 5), Ratio(1, 2)];
/// A thorough iteration aims at this share of the rounding of the output.
pub(super) const THOROUGH_AIM: Ratio = Ratio(1, 16);
/// This many neighbouring columns stay together in the work list.
pub(super) const NEIGHBOURS: usize = 8;
/// If some scale is under this share of the norm, the first iteration leaves no column alone.
pub(super) const MIXED_UNITS: Ratio = Ratio(1, 1024);
/// Rounding is bounded by its Frobenius norm while that is under this share of δ, for which plans
/// leave room. Above it, the 2-norm is worth finding.
pub(super) const CHEAP_ROUNDING: Ratio = Ratio(1, 8);
/// The Frobenius norm that plans expect of the rounding, over √n·u.
pub(super) const USUAL_ROUNDING: Ratio = Ratio(1, 2);
/// Plans never take the budget to be under this share of δ.
pub(super) const LEAST_BUDGET: Ratio = Ratio(1, 16);

// ---- Pace

/// An iteration fails unless it takes the sum of the squared errors under this share of the best,
pub(super) const PROGRESS: Ratio = Ratio(1, 4);
/// or this many bits off the roots of the scales. Mixed units are resolved from the largest down.
pub(super) const SCALE_PROGRESS: i64 = 4;
/// One that changes the errors by under this share is not worth repeating.
pub(super) const STILL: Ratio = Ratio(1, 4);
/// Up to this many failures do not count, if each works on under one in this many columns.
pub(super) const SPARED_FAILURES: usize = 2;
pub(super) const CHEAP_ITERATION: usize = 16;
/// After this many failures in a row, no cost is spared.
pub(super) const FAILURES_TO_BE_THOROUGH: usize = 2;
/// After this many, every column is refined, wanted or not.
pub(super) const FAILURES_TO_TAKE_ALL: usize = 4;
/// After this many, clusters are widened, and after half as many more the solve has stalled. Rotating a
/// range makes its errors unknown for up to two iterations, and such ranges nest a few levels deep.
pub(super) const PATIENCE: usize = 8;

/// A basis that is not met is made orthonormal again, if its defect is above this many n·u,
pub(super) const USUAL_DEFECT: Ratio = Ratio(16, 1);
/// in up to this many passes. Each squares the defect.
pub(super) const SALVAGING_PASSES: usize = 8;

// ---- Steps and rotations

/// The largest |x̂ᵢᵀrⱼ| over the gap that a first-order step corrects. Beyond it, columns are linked.
pub(super) const LINK_ANGLE: Ratio = Ratio(1, 50);
/// The same, for a component at the level of rounding, which no rotation would remove.
pub(super) const NOISY_LINK_ANGLE: Ratio = Ratio(1, 4);
/// The longest correction of a column. Beyond it, the column is linked to those that it has most of.
pub(super) const LONGEST_STEP: Ratio = Ratio(1, 16);
/// Within a cluster, a coupling under this many u of its gap is corrected by the step. A rotation, being
/// in one word, would leave about as much.
pub(super) const FINE_ANGLE: Ratio = Ratio(1024, 1);
/// So is any that may not stay, up to this angle.
pub(super) const TURN_ANGLE: Ratio = Ratio(1, 256);
/// A correction may be applied in `f32` if that adds under this share of its target,
pub(super) const ROUGH_SHARE: Ratio = Ratio(1, 4);
/// and under this share of its relative gap, or this many u.
pub(super) const ROUGH_GAP_SHARE: Ratio = Ratio(1, 16);
pub(super) const ROUGH_FLOOR: Ratio = Ratio(4, 1);
/// The noise that each column of a rotation may bring, as a share of what has to be resolved.
pub(super) const ROTATION_NOISE: Ratio = Ratio(1, 16);
/// The most rounds of orthonormalising. They converge quadratically, once they do.
pub(super) const ORTHONORMAL_ROUNDS: usize = 32;

// ---- Bands

/// The most neighbouring columns that share a band.
pub(super) const BAND_COLUMNS: usize = 48;
/// Packing a band costs as much as this many columns more, and a band grows by as many on each side.
pub(super) const BAND_PACKING: usize = 16;
/// The share of a column's target for what its band leaves out.
pub(super) const FAR_SHARE: Ratio = Ratio(1, 2);
/// Bands of up to one in this many columns may leave out more, up to this share of all the squared targets.
pub(super) const SPARE_BAND: usize = 4;
pub(super) const SPARE_SHARE: Ratio = Ratio(1, 2);

// ---- Unresolved runs, and deflation

/// The start cannot tell apart eigenvalues that are closer than this many u‖A‖.
pub(super) const UNRESOLVED_GAP: Ratio = Ratio(32, 1);
/// A long run is rotated at once if the defect of the basis is under this many n·u.
pub(super) const RUN_DEFECT: Ratio = Ratio(128, 1);
/// Its rotation takes in the eigenvalues within √u·‖A‖ of it, but not so many that u of their width
/// is above this share of the noise that it aims at,
pub(super) const RUN_ROUNDING: Ratio = Ratio(1, 16);
/// and always those within this power of u.
pub(super) const LEAST_REACH: Ratio = Ratio(3, 4);
/// What is cut off its columns weighs this many times their residuals. The noise that it is weighed
/// against is a far looser bound.
pub(super) const RUN_CUT: Ratio = Ratio(16, 1);
/// A long run is likely one cluster if its gaps could span this many times its spread.
pub(super) const RUN_WIDTH: Ratio = Ratio(12, 1);
/// If not, its rotation aims at a noise of this many √δ of the gap of a cluster.
pub(super) const RESOLVING_NOISE: Ratio = Ratio(4, 1);
/// A second rotation reaches this share as far as the first.
pub(super) const SECOND_REACH: Ratio = Ratio(1, 64);
/// The share of the budget that a large cluster may take as the start gives it.
pub(super) const APART_SHARE: Ratio = Ratio(2, 3);
/// A deflated cluster is projected off the other columns if its energy is above this share of its gap.
pub(super) const DEFLATED_ENERGY: Ratio = Ratio(1, 64);
/// The share of the budget of a clustered eigenvalue that the noise of measuring it may take.
pub(super) const MEASURING_NOISE: Ratio = Ratio(1, 16);
/// The most iterations that a cluster stays deflated for, and the most of those projections.
pub(super) const DEFLATED_SWEEPS: usize = 6;
pub(super) const DEFLATED_PROJECTIONS: usize = 2;
/// The share of the budget that the columns beside it aim at. Their errors count twice.
pub(super) const OTHERS_AIM: Ratio = Ratio(11, 20);
/// The square of that aim is also at most this share of the budget of a clustered eigenvalue.
pub(super) const OTHERS_ENERGY: Ratio = Ratio(1, 32);
/// The most of the budget that they may take in the end,
pub(super) const OTHERS_SHARE: Ratio = Ratio(13, 20);
/// and the least that is left for the distance of the cluster from their complement.
pub(super) const OWN_SHARE: Ratio = Ratio(1, 16);
/// The share of that distance for the noise of its coefficients.
pub(super) const COMPLEMENT_NOISE: Ratio = Ratio(3, 4);

// ---- Plans of sliced products

/// How many columns on each side a demand looks at. The nearest decide.
pub(super) const NEAR: usize = 128;
/// A column's error is likely this share of what its residual, spread evenly, would make it.
pub(super) const LIKELY_ERROR: Ratio = Ratio(1, 5);
/// A step likely contracts better than its bound, by √n over this.
pub(super) const LIKELY_CONTRACTION: Ratio = Ratio(1, 1);
/// The defect is not measured if the errors of the columns show that it is under this many √δ.
pub(super) const HARMLESS_DEFECT: Ratio = Ratio(1, 64);
/// A column is read together with its neighbours if a forecast without them would be this many times its target.
pub(super) const READ_TOGETHER: Ratio = Ratio(1, 1);
/// A step is taken not to be the last if it will likely end this many times above its target.
pub(super) const NOT_THE_LAST: Ratio = Ratio(3, 2);
/// Such a step aims at this share of what it will likely leave,
pub(super) const SETTING_UP: Ratio = Ratio(1, 16);
/// and at this error at most.
pub(super) const LOOSEST_AIM: Ratio = Ratio(1, 4096);
/// A proof takes up a residual only if its noise is this many times under what the step needs, as it counts
/// each rounding at its worst.
pub(super) const PROVED_NOISE: Ratio = Ratio(256, 1);
/// What was cut off the column then meets A in a plain product, whose rounding it takes to be this many u.
pub(super) const PROVED_CUT: Ratio = Ratio(8192, 1);
/// The noise in a cluster stays under this share of its limits, for all its columns together.
pub(super) const CLUSTER_NOISE: Ratio = Ratio(1, 4);
/// The noise, and what a cut does to the quotient, each stay under this share of an eigenvalue's
/// budget, with their margins.
pub(super) const VALUE_SHARE: Ratio = Ratio(1, 2);
/// A column stays whole unless a step contracts its error to this share.
pub(super) const CUT_CONTRACTION: Ratio = Ratio(1, 16);
/// A step leaves about this share of what its contraction would of a cut.
pub(super) const CUT_LEFT: Ratio = Ratio(1, 2);
/// What is cut off a column, times the defect, is weighed against its residual by this.
pub(super) const CUT_RESIDUAL: Ratio = Ratio(1, 4096);
/// A block grows by this many columns at a time.
pub(super) const GROWTH: usize = 8;
/// A block meets at least this share of the demand of its newest columns, which would otherwise be
/// picked again in the next iteration.
pub(super) const NEWEST_DEMAND: Ratio = Ratio(4, 5);
/// Columns with under this share of their block's demand are tried in a cheaper block.
pub(super) const EASIER_DEMAND: Ratio = Ratio(1, 2);
/// A shorter block of sums. It leaves slices more bits and rounds less, for a fifth more time.
pub(super) const SHORT_DEPTH: usize = 64;
/// The times of a product with sums of the usual length, and with short ones.
pub(super) const PRODUCT_TIMES: [usize; 2] = [5, 6];
/// The share of a column's noise for its product with B, and the share of its target, or of its
/// rounding outside a step, for the error of its length.
pub(super) const MASS_NOISE: Ratio = Ratio(1, 2);
pub(super) const LENGTH_NOISE: Ratio = Ratio(1, 4);
/// No more slices are taken once the noise is within this factor of what no slice removes.
pub(super) const NEAR_THE_FLOOR: Ratio = Ratio(5, 4);

// ---- Sizes

/// The most columns in a sliced block: enough that packing costs little, on two threads too.
pub(super) const WIDEST_BLOCK: usize = 1024;
/// The fewest blocks that the columns of a large complex matrix go in, and those of a pencil. That
/// keeps the memory within 4n² and 6n² entries.
pub(super) const COMPLEX_BLOCKS: usize = 3;
pub(super) const PENCIL_BLOCKS: usize = 5;
/// No block is narrowed under this for their sake.
pub(super) const MODEST_BLOCK: usize = 128;
/// The columns of a large pencil whose duals are found at a time, outside a step.
pub(super) const DUAL_WINDOW: usize = 16;
/// The fewest columns in a sliced block that the least scratch allows for.
pub(super) const NARROWEST_BLOCK: usize = 8;
/// The same while the largest range that it allows for is being rotated.
pub(super) const BLOCK_BESIDE_A_SQUARE: usize = 6;
/// The most columns in a block of a long run, and of its complement. Each forms a triangle by blocks.
pub(super) const RUN_BLOCK: usize = 256;
pub(super) const COMPLEMENT_BLOCK: usize = 128;
/// The columns surveyed at a time.
pub(super) const SURVEY_WIDTH: usize = 256;
/// The most rows of a range that are transformed at a time.
pub(super) const TRANSFORM_HEIGHT: usize = 576;
/// The columns of a Gram matrix that stay in the cache while the others pass.
pub(super) const GRAM_TILE: usize = 8;
/// From this many terms on, a forecast is worth entering the vector kernel.
pub(super) const VECTOR_TERMS: usize = 16;
/// The most rows of the basis converted to `f32` at a time: one packed block.
pub(super) const NARROW_ROWS: usize = 240;
/// The least columns for a thread of a product in `f32`, as each converts the whole basis. Its
/// share of the scratch then holds its columns, the GEMM's least, and a few rows.
pub(super) const NARROW_COLUMNS: usize = 64;

// ---- A caller's start

/// The most steps of conjugate gradients that look for dependent columns, and the most for each
/// column.
pub(super) const EXAMINING_STEPS: [usize; 2] = [256, 4];
/// The columns whose lengths are found together.
pub(super) const EXAMINED_TOGETHER: usize = 16;
/// A start is hopeless unless the first of them takes the squared residual under this share.
pub(super) const HOPEFUL: Ratio = Ratio(1, 4);
/// A start is no better than the ordinary solver's once its residuals are above this many √n·u‖A‖.
pub(super) const FRESH_RESIDUAL: Ratio = Ratio(16, 1);
/// It is then replaced if more than this share of all columns would need a second step.
pub(super) const STALE_SHARE: Ratio = Ratio(1, 4);
/// Where there is no room for a copy of the start, its signs are kept by this many random
/// projections.
pub(super) const SIGN_PROBES: usize = 64;
/// Of the dependent columns, the last is named whose weight is within this share of the heaviest.
pub(super) const AS_HEAVY: Ratio = Ratio(9, 10);

// ---- The published methods

/// They have stalled if a correction is above this share of the one before.
pub(super) const PUBLISHED_PROGRESS: Ratio = Ratio(9, 10);
/// They diverge if it is this many times the one before,
pub(super) const PUBLISHED_GROWTH: Ratio = Ratio(2, 1);
/// and above this.
pub(super) const PUBLISHED_LARGE: Ratio = Ratio(1, 100);
/// Their `LINK_ANGLE`. The paper has none, and this only stops a division by next to nothing.
pub(super) const PUBLISHED_LINK_ANGLE: Ratio = Ratio(2, 1);
/// The share of δ that the noise of their last check may take. It is small, so that the estimate is near the error.
pub(super) const CHECK_NOISE: Ratio = Ratio(1, 512);
/// The most steps for the few columns whose eigenvalues are then still short of the goal.
pub(super) const VALUE_STEPS: usize = 3;
