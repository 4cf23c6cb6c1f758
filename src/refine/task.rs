//! What a solve is asked to do.

use core::ops::Range;

use super::given::Start;
use super::goal::Goal;
use crate::base::rare::{MASS, Rare, START};
use crate::base::scalar::Scale;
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
    pub mass: Rare<&'a Conditioning<T>, MASS>,
    pub goal: Goal<T>,
    /// What has been found of the caller's start, if there is one.
    pub given: Rare<Start, START>,
    /// The columns that the goal is about.
    pub wanted: Range<usize>,
    pub max_iterations: usize,
    pub keep_signs: bool,
    /// Whether to take every column to full accuracy once, whatever the tolerance.
    pub polish: bool,
}

impl<T> Task<'_, T> {
    #[inline(always)]
    pub fn start(&self) -> Start {
        self.given.get().unwrap_or(Start::Own)
    }
}
