//! What a solver is asked, once that is checked.

use core::ops::Range;

use crate::contract::Goal;
use crate::matrix::Engine;

/// The default limit on iterations. Few problems take more than five.
pub(super) const MAX_ITERATIONS: usize = 40;

#[derive(Clone)]
pub(super) struct Request<T> {
    pub engine: Engine,
    pub goal: Goal<T>,
    pub max_iterations: usize,
    pub wanted: Range<usize>,
    /// Whether the outputs hold a start.
    pub has_start: bool,
    /// Whether its signs are to stay.
    pub keep_signs: bool,
    /// Whether it is a result that was met, to be taken to full accuracy for the sake of a proof.
    pub polish: bool,
}
