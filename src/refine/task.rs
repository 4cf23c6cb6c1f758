//! What a solve is asked to do.

use core::ops::Range;

use super::given::Start;
use crate::base::scalar::Scale;
use crate::contract::Goal;
use crate::matrix::Engine;
use crate::problem::Conditioning;

/// The checked arguments of a solve. Nothing changes them while it runs.
pub(crate) struct Task<'a, T> {
    pub engine: Engine,
    /// What takes the caller's eigenvalues to those that are worked on.
    pub scale: Scale<T>,
    /// D, if the matrix has mixed units.
    pub sizes: Option<&'a [T]>,
    /// What B's condition does to rounding, if there is a B.
    pub mass: Option<&'a Conditioning<T>>,
    pub goal: Goal<T>,
    pub start: Start,
    /// The columns that the goal is about.
    pub wanted: Range<usize>,
    pub max_iterations: usize,
    pub keep_signs: bool,
    /// Whether to take every column to full accuracy once, whatever the tolerance.
    pub polish: bool,
}
