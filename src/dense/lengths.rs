//! How much scratch a solve wants, and how its blocks share what there is.

use super::state::STATE_LISTS;
use super::tuning::{
    COMPLEX_BLOCKS, DUAL_WINDOW, MODEST_BLOCK, NARROWEST_BLOCK, PENCIL_BLOCKS, SURVEY_WIDTH,
    WIDEST_BLOCK,
};
use crate::base::scratch::{ScratchLen, block_width, larger, smaller};
use crate::gemm::{self, DEPTH};
use crate::ozaki::accumulate_len;
use crate::problem::PENCIL_LISTS;
use crate::start;

/// The random vectors that residuals are measured against. From analysis.
pub(super) const PROBES: usize = 16;

/// The scratch of a whole solve, in entries, with linked ranges of up to `max_cluster` columns. One that
/// `is_published` has sums that are not cut into blocks, and keeps two more squares.
pub(crate) const fn scratch_len(
    n: usize,
    max_cluster: usize,
    has_mass: bool,
    is_published: bool,
) -> ScratchLen {
    // Besides the state and the probes: the pencil with its root and its duals, or the sizes of the rows.
    let columns = if has_mass { n.saturating_add(PENCIL_LISTS + 1 + 2 * DUAL_WINDOW) } else { 2 };
    let kept = ScratchLen::matrix(n, columns.saturating_add(STATE_LISTS + 2 * PROBES));
    let (m, widest) =
        (if is_published { n } else { smaller(max_cluster, n) }, smaller(n, WIDEST_BLOCK));
    let (square, count) = (ScratchLen::matrix(m, m), block_matrices(has_mass));
    let block = ScratchLen::block(n, count * NARROWEST_BLOCK, count * widest);
    let work = if is_published {
        square.and(block).and(products_len(n, n))
    } else {
        let rotation = ScratchLen::block(n, NARROWEST_BLOCK, widest).and(start::scratch_len(m));
        block.and(products_len(n, DEPTH)).or(rotation)
    };
    kept.and(square.and(work).or(start_len(n, has_mass)))
}

/// The matrices of a block: its columns, three words of their residuals, and two of their duals.
const fn block_matrices(has_mass: bool) -> usize {
    if has_mass { 6 } else { 4 }
}

/// What one product wants, with sums cut into blocks of `depth`; or the probes.
const fn products_len(n: usize, depth: usize) -> ScratchLen {
    let probed =
        ScratchLen::matrix(n, PROBES).or(ScratchLen::matrix(smaller(n, SURVEY_WIDTH), 2 * PROBES));
    let probing = probed.and(gemm::contiguous_len(larger(n, 2 * PROBES), n));
    accumulate_len(n, smaller(n, WIDEST_BLOCK), n, depth).or(probing)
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
            block: block_matrices(has_mass) * NARROWEST_BLOCK * n * parts,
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
