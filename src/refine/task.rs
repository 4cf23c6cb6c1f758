//! What a solve is asked to do.

use core::ops::Range;

use super::given::Start;
use super::goal::Goal;
use crate::matrix::Engine;
use crate::problem::Problem;

/// The checked arguments of a solve. Nothing changes them while it runs.
pub(crate) struct Task<'a, T> {
    pub engine: Engine,
    pub problem: Problem<'a, T>,
    pub goal: Goal<T>,
    pub start: Start,
    /// The columns that the goal is about.
    pub wanted: Range<usize>,
    pub max_iterations: usize,
    pub keep_signs: bool,
    /// Whether to take every column to full accuracy once, whatever the tolerance.
    pub polish: bool,
}
