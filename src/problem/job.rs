//! What a solver is given, once that is checked.

use core::ops::Range;

use super::known::KnownResiduals;
use super::pairs::Eigenpairs;
use crate::base::scalar::Scalar;
use crate::contract::{Findings, Goal, Inspector, Observer, Reason, Status, Summary, no_estimate};
use crate::matrix::Engine;

/// What is asked.
#[derive(Clone)]
pub(crate) struct Request<T> {
    pub engine: Engine,
    pub goal: Goal<T>,
    pub max_iterations: usize,
    /// The columns that the goal is about.
    pub wanted: Range<usize>,
    /// Whether the outputs hold a start.
    pub has_start: bool,
    /// Whether its signs are to stay.
    pub keep_signs: bool,
    /// Whether it is to be refined even if a fresh one would cost less.
    pub keep_start: bool,
    /// Whether it is a result that was met, to be taken to full accuracy for the sake of a proof.
    pub polish: bool,
}

/// That, with the places for the answer. A solver leaves its findings at the front of its scratch.
pub(crate) struct Job<'a, T> {
    pub request: Request<T>,
    /// The vectors are the parts of contiguous columns.
    pub pairs: Eigenpairs<'a, T>,
    /// A second run of a solver goes on counting from the first.
    pub summary: Summary<T>,
    pub observer: Observer<'a, T>,
    pub inspector: Inspector<'a, T>,
    /// Where a solver may leave its residuals, if a proof is to follow.
    pub known: Option<KnownResiduals<'a, T>>,
}

impl<T: Scalar> Job<'_, T> {
    /// Ends it with no result, for a `reason`. Vectors that the caller gave are left as they now are.
    #[cold]
    pub fn abandon(&mut self, reason: Reason, findings: &mut [T]) {
        let Eigenpairs { values, vectors, low } = &mut self.pairs;
        Findings::clear(findings, values.len());
        values.fill(T::zero());
        if !self.request.has_start {
            vectors.fill_identity();
        }
        if let Some((values, vectors)) = low {
            values.fill(T::zero());
            vectors.fill(T::zero());
        }
        (self.summary.status, self.summary.estimate) = (Status::NotMet(reason), no_estimate());
    }
}
