//! How much scratch a solve wants.

use super::block::BLOCK_ROOM;
use super::estimate::ESTIMATE_LISTS;
use super::gradients::GRADIENT_BLOCKS;
use super::operands::TRANSFORM_HEIGHT;
use super::panels::{PANEL, panels_len};
use super::rows::rows_len;
use super::search::basis_width;
use super::tuning::GUARDS;
use crate::base::scratch::{ScratchLen, smaller};
use crate::contract::Findings;
use crate::problem::PENCIL_LISTS;
use crate::{gemm, start};

/// The lists of n entries beside the pencil's: the discs of both matrices, and the weights of T and of the block.
const LISTS: usize = 6;
/// The most blocks of a panel's width that are in use at once: for a solve whose T is itself a solve, each with its
/// right side and its solution.
const BLOCKS: usize = 2 * (GRADIENT_BLOCKS + 2);

/// The columns that a block has room for, with the least scratch.
pub(crate) const fn least_capacity(n: usize, count: usize) -> usize {
    smaller(n, count.saturating_add(GUARDS))
}

/// For a block of this `capacity`, and matrices that have these `nonzeros` in all.
pub(crate) const fn scratch_len(n: usize, capacity: usize, nonzeros: usize) -> ScratchLen {
    let width = basis_width(capacity);
    let search = ScratchLen::matrix(n.saturating_add(2), width)
        .and(ScratchLen::matrix(width, width.saturating_mul(2).saturating_add(1)));
    let of_block =
        ScratchLen::matrix(n, BLOCK_ROOM[0]).and(ScratchLen::matrix(capacity, BLOCK_ROOM[1] + 3));
    let block = ScratchLen::matrix(
        of_block.least().saturating_add(BLOCK_ROOM[2] + ESTIMATE_LISTS + 2),
        capacity,
    );
    // A transform or the projected problem, beside the overlaps of a panel.
    let small = ScratchLen::matrix(width, width.saturating_add(TRANSFORM_HEIGHT + 6 * PANEL));
    let products = gemm::scratch_len(n, width, n).in_parts(2).or(start::scratch_len(width));
    let work = ScratchLen::matrix(n, BLOCKS * PANEL).and(panels_len(n)).and(small).and(products);
    ScratchLen::matrix(n, PENCIL_LISTS + LISTS)
        .and(ScratchLen::matrix(capacity, Findings::<f32>::LISTS + 1))
        .and(rows_len(n, nonzeros))
        .and(search.or(block))
        .and(work)
}
