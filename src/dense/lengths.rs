//! How much scratch a solve wants, and how its blocks share what there is.

use super::state::STATE_LISTS;
use super::tuning::{
    BLOCK_BESIDE_A_SQUARE, COMPLEX_BLOCKS, DUAL_WINDOW, MODEST_BLOCK, NARROWEST_BLOCK,
    PENCIL_BLOCKS, SURVEY_WIDTH, WIDEST_BLOCK,
};
use crate::base::scratch::{ScratchLen, block_width, smaller};
use crate::gemm::{self, DEPTH};
use crate::ozaki::accumulate_len;
use crate::problem::PENCIL_LISTS;
use crate::start;

/// The random vectors that residuals are measured against. From analysis.
pub(super) const PROBES: usize = 32;
/// As many of them as the narrowest block of a pencil holds in three words.
pub(super) const PROBES_AT_A_TIME: usize = 2 * NARROWEST_BLOCK;
/// The terms in each partial sum of a probe. Such sums round less than half as much as those of the
/// GEMM, whose rounding would be as large as the residuals to be measured.
pub(super) const QUIET_DEPTH: usize = 32;

/// The scratch of a whole solve, in entries, with linked ranges of up to `max_close` columns. One that
/// `is_published` has sums that are not cut into blocks, and keeps two more squares.
pub(crate) const fn scratch_len(
    n: usize,
    max_close: usize,
    has_mass: bool,
    is_published: bool,
) -> ScratchLen {
    // Besides the state, the probes and the lists of mixed units: the pencil with its root and its duals.
    let of_pencil = PENCIL_LISTS + 2 + 2 * DUAL_WINDOW + PROBES;
    let columns = if has_mass { n.saturating_add(of_pencil) } else { 0 };
    let kept = ScratchLen::matrix(n, columns.saturating_add(STATE_LISTS + PROBES + 2));
    let (m, widest) =
        (if is_published { n } else { smaller(max_close, n) }, smaller(n, WIDEST_BLOCK));
    let (square, count) = (ScratchLen::matrix(m, m), block_matrices(has_mass));
    let block = ScratchLen::block(n, count * NARROWEST_BLOCK, count * widest);
    let work = if is_published {
        square.and(square).and(block).and(products_len(n, n))
    } else {
        let narrow = ScratchLen::block(n, count * BLOCK_BESIDE_A_SQUARE, count * widest);
        let rotation = ScratchLen::block(n, NARROWEST_BLOCK, widest).and(start::scratch_len(m));
        square
            .and(narrow.and(products_len(n, DEPTH)).or(rotation))
            .or(block.and(products_len(n, DEPTH)))
    };
    kept.and(work.or(start_len(n, has_mass)))
}

/// The matrices of a block: its columns, three words of their residuals, and two of their duals.
const fn block_matrices(has_mass: bool) -> usize {
    if has_mass { 6 } else { 4 }
}

/// What one product wants, with sums cut into blocks of `depth`; or the probes.
const fn products_len(n: usize, depth: usize) -> ScratchLen {
    let seen = ScratchLen::block(2 * PROBES, NARROWEST_BLOCK, smaller(n, SURVEY_WIDTH));
    let probing = ScratchLen::matrix(n, PROBES).and(seen).and(sampling_len());
    accumulate_len(n, smaller(n, WIDEST_BLOCK), n, depth).or(probing)
}

/// What a product of the probes with some columns wants, however long they are.
pub(super) const fn sampling_len() -> ScratchLen {
    // It has one slice, so nothing of the columns is kept.
    gemm::packed_rows_len(PROBES, QUIET_DEPTH, 2).each_thread()
}

/// What the ordinary solver wants, and the reduction by B's root.
const fn start_len(n: usize, has_mass: bool) -> ScratchLen {
    if has_mass {
        start::scratch_len(n).or(gemm::scratch_len(n, n, n))
    } else {
        start::scratch_len(n)
    }
}

/// What the stages of one solve want beside whatever they keep, in scalars.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    /// For any one product.
    pub products: ScratchLen,
    /// For the narrowest block, besides.
    pub block: usize,
    /// For the ordinary solver, on the whole problem.
    pub start: ScratchLen,
    per_column: usize,
    widest: usize,
}

impl Room {
    /// For sums that are cut into blocks of `depth`.
    pub fn new(n: usize, parts: usize, has_mass: bool, has_low: bool, depth: usize) -> Self {
        let blocks = if has_mass {
            PENCIL_BLOCKS
        } else if parts > 1 {
            COMPLEX_BLOCKS
        } else {
            1
        };
        let widest = n.div_ceil(blocks).next_multiple_of(NARROWEST_BLOCK);
        Self {
            products: products_len(n, depth).in_parts(parts),
            block: block_matrices(has_mass) * BLOCK_BESIDE_A_SQUARE * n * parts,
            start: start_len(n, has_mass).in_parts(parts),
            per_column: (block_matrices(has_mass) + usize::from(has_low)) * n * parts,
            widest: widest.clamp(MODEST_BLOCK, WIDEST_BLOCK).min(n),
        }
    }

    /// How many columns a block may have in this much scratch.
    pub fn block_width(&self, available: usize) -> usize {
        block_width(available, self.per_column, self.widest, self.products)
    }

    /// Whether a square of this `size`, in `parts`, leaves room for the narrowest block.
    pub fn fits_square(&self, size: usize, parts: usize, available: usize) -> bool {
        ScratchLen::matrix(parts * size, size).and(self.products).least().saturating_add(self.block)
            <= available
    }
}
