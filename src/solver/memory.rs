//! What fixed storage keeps from one call to the next, besides its results.

use super::call::{MAX_ITERATIONS, Request};
use super::report::Report;
use crate::base::error::{Error, check_option};
use crate::base::rare::{Rare, START};
use crate::base::scalar::Scalar;
use crate::refine::{Findings, Reason, Status, Summary};

#[derive(Clone, Debug)]
pub(super) struct Memory<T> {
    max_iterations: Option<u16>,
    /// Whether there is a result, which the rest is about.
    solved: bool,
    summary: Summary<T>,
    condition: T,
}

impl<T: Scalar> Memory<T> {
    /// All its bits are zeros, as the size of the test firmware checks.
    pub const fn new() -> Self {
        let (status, zero) = (Status::NotMet(Reason::Stalled), bytemuck::zeroed());
        let summary =
            Summary { status, estimate: zero, iterations: 0, products: zero, restarted: false };
        Self { max_iterations: None, solved: false, summary, condition: zero }
    }

    #[inline]
    pub fn limit(&mut self, max_iterations: usize) {
        self.max_iterations = Some(max_iterations.try_into().unwrap_or(u16::MAX));
    }

    /// The last result as a start, if there is one.
    #[inline]
    pub fn start(&self) -> Rare<(), START> {
        Rare::when(self.solved)
    }

    /// A start keeps its signs.
    #[inline]
    pub fn request(&self, (tolerance, n): (T, usize), given_start: Rare<(), START>) -> Request<T> {
        let max_iterations = self.max_iterations.map_or(MAX_ITERATIONS, usize::from);
        Request {
            given_start,
            is_tracking: true,
            keep_signs: given_start.is_some(),
            max_iterations,
            ..Request::new(tolerance, n)
        }
    }

    #[inline]
    pub fn keep(&mut self, summary: Summary<T>, condition: T) {
        (self.solved, self.summary, self.condition) = (true, summary, condition);
    }

    #[inline]
    pub fn is_solved(&self) -> bool {
        self.solved
    }

    #[inline]
    pub fn check_solved(&self) -> Result<(), Error> {
        check_option(self.solved, "there is no result to prove before a solve")
    }

    /// `lists` are those of the state.
    #[inline]
    pub fn report<'a>(&self, lists: &'a [T], n: usize) -> Report<'a, T> {
        let (findings, &Self { summary, condition, .. }) = (Findings::new(lists, n), self);
        Report { summary, findings, certificate: None, condition }
    }
}
