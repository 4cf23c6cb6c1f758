//! A solve that ends with a proof.

use core::ops::Range;

use super::matrices::Matrices;
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Ratio, Scalar, largest_or_nan};
use crate::certify::{self, Certificate, Claim, Proved, Verdict, resolved_gap};
use crate::contract::{Event, Findings, Status, Summary, watching};
use crate::gemm::Form;
use crate::matrix::MatMut;
use crate::problem::{Job, Request};

/// The most times that a proof is tried again. Each step squares the error of a rough result.
const POLISHES: usize = 4;
/// It is not tried again once a bound is above this share of the one before.
const GAIN: Ratio = Ratio(1, 16);

/// A result, on its way to a proof.
pub(super) struct Unproved<'a, 'j, T> {
    pub matrices: &'a dyn Matrices<T>,
    pub job: &'a mut Job<'j, T>,
    /// Whether the automatic method may go on with it.
    pub may_polish: bool,
    /// Those of the certificate.
    pub lists: &'a mut [T],
    /// It has the findings at its front.
    pub scratch: &'a mut [T],
}

/// [`Unproved::refine_until_proved`]. It is passed around, so that only a program which asks for a proof links it.
pub(super) type Certify<T> = fn(Unproved<'_, '_, T>) -> Option<Proved<T>>;

impl<T: Scalar> Unproved<'_, '_, T> {
    /// Proves a bound. If that falls short, it polishes and proves again: a column can be within δ and still
    /// have too large a residual to show it.
    pub fn refine_until_proved(mut self) -> Option<Proved<T>> {
        let (condition, mut before) = (self.job.summary.condition, T::infinity());
        let tolerance = self.job.request.goal.with_mass(condition).tolerance();
        let mut proved = self.prove(tolerance)?;
        for _ in 0..POLISHES {
            let bound = proved.bound.unwrap_or(T::max_value());
            let is_real = |group| is_tight(self.job.pairs.values, group, condition.square_root());
            let holds = proved.verdict == Verdict::Holds
                && Certificate::new(proved, self.lists).groups().all(is_real);
            let is_final = holds && (bound <= tolerance || bound > before * GAIN.get());
            if is_final || proved.verdict == Verdict::Cancelled || !self.polish() {
                break;
            }
            let next = self.prove(tolerance)?;
            (proved, before) =
                (Proved { products: proved.products + next.products, ..next }, bound);
        }
        Some(proved)
    }

    fn prove(&mut self, tolerance: T) -> Option<Proved<T>> {
        let (n, Job { request, pairs, observer, known, .. }) =
            (self.matrices.order(), &mut *self.job);
        let claim = Claim {
            x: Form::of_parts(pairs.vectors.as_ref(), (pairs.vectors.rows() / n.max(1)).max(1)),
            values: Some(pairs.values),
            known: known.as_ref(),
            wanted: request.wanted.clone(),
            tolerance,
            watch: Some(&mut watching(*observer, |done, total| Event::Proof { done, total })),
        };
        let scratch = self.scratch.after_mut(n * Findings::<T>::LISTS);
        self.matrices.prove(certify::prove, request.engine, claim, self.lists, scratch).ok()
    }

    /// Takes a step at full accuracy on every column of a result that was met, and returns whether it did.
    /// If that does not end as met, for the limit on iterations or any other reason, the result goes back to
    /// what it was.
    fn polish(&mut self) -> bool {
        let (before, job) = (self.job.summary, &mut *self.job);
        if !self.may_polish
            || before.status != Status::Met
            || before.iterations >= job.request.max_iterations
        {
            return false;
        }
        let ((height, n), lists) =
            (job.pairs.vectors.shape(), self.matrices.order() * Findings::<T>::LISTS);
        let (scratch, mut kept) = self.scratch.cut(self.scratch.len() - (height * n + n + lists));
        let mut vectors = MatMut::take(&mut kept, height, n);
        let (values, findings) = kept.cut(n);
        vectors.assign(job.pairs.vectors.as_ref());
        values.assign(job.pairs.values);
        findings.assign(scratch.part(0..lists));

        job.request = Request { has_start: true, polish: true, ..job.request.clone() };
        if self.matrices.solve(None, job, scratch).is_ok() && job.summary.status == Status::Met {
            return true;
        }
        job.pairs.vectors.assign(vectors.as_ref());
        job.pairs.values.assign(values);
        scratch.part_mut(0..lists).assign(findings);
        job.summary = Summary {
            iterations: job.summary.iterations,
            products: job.summary.products,
            ..before
        };
        false
    }
}

/// Whether no gap in a `group` is so wide that better vectors are sure to split it. Those of a
/// pencil round more, by its `coarseness`.
fn is_tight<T: Scalar>(values: &[T], group: Range<usize>, coarseness: T) -> bool {
    // Rounding the values may take 2u of the norm off a gap.
    let norm = largest_or_nan(values);
    let gap = resolved_gap(values.len(), norm * coarseness) - T::UNIT_ROUNDOFF * (norm + norm);
    values.part(group).windows(2).all(|pair| pair.at(1) - pair.at(0) <= gap)
}
