//! The first-order step, which corrects the listed columns in place, a block at a time. [`correct`] has it
//! from end to end.

mod adopt;
mod band;
mod block;
mod correct;
mod narrow;
mod overlaps;
mod residual;

#[cfg(test)]
pub(super) use adopt::Changes;
pub(super) use block::Block;
pub(super) use overlaps::Against;
