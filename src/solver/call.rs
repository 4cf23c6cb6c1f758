//! One call to a [`Solver`] on buffers: its description, and the function that runs it.

use core::ops::ControlFlow;

use super::matrices::{Attempt, Matrices};
use super::options::{Method, Solver};
use super::pairs::Eigenpairs;
use super::partial::Partial;
use super::proved::Provable;
use super::report::Report;
use super::request::Request;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_option};
use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, take};
use crate::certify::{CERTIFICATE_LISTS, Certificate, Claim, Proved, Prover};
use crate::contract::{Event, Findings, Observer, Reason, Status, Summary};
use crate::gemm::Form;
use crate::matrix::MatMut;
use crate::ozaki::MAX_SLICES;

/// An observer that cannot cancel.
type Listener<'a, T> = &'a mut dyn FnMut(&Event<T>);

/// What a solve begins with.
pub(super) enum Start<'a, E> {
    None,
    /// All n vectors.
    InTheOutputs,
    Partial(Partial<'a, E>),
}

pub(super) struct Call<'a, 'p, 'l, T, E, M> {
    pub matrices: M,
    pub start: Start<'a, E>,
    pub pairs: Eigenpairs<'p, T, E>,
    /// It hears every event before the observer does.
    pub listener: Option<Listener<'l, T>>,
}

impl<'a, 'p, T, E, M> Call<'a, 'p, '_, T, E, M> {
    pub fn new(matrices: M, start: Start<'a, E>, pairs: Eigenpairs<'p, T, E>) -> Self {
        Self { matrices, start, pairs, listener: None }
    }
}

impl<T: Scalar> Solver<'_, T> {
    pub(super) fn scratch_len_for<E: Entry<Real = T>, M: Matrices<T, E>>(
        &self,
        n: usize,
        max_cluster: usize,
    ) -> ScratchLen {
        if M::HAS_MASS {
            self.generalized_scratch_len(n, max_cluster)
        } else {
            self.scratch_len(n, max_cluster)
        }
    }

    /// Checks, solves, matches a partial start, and proves.
    pub(super) fn run<'s, E: Entry<Real = T>, M: Matrices<T, E>>(
        &mut self,
        Call { matrices, mut start, pairs, mut listener }: Call<'_, '_, '_, T, E, M>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        let (n, options) = (matrices.order(), &self.options);
        let published = options
            .published
            .zip(self.check_method(pairs.low.is_some(), M::HAS_MASS || E::PARTS > 1)?);
        check_len("the scratch", scratch.len(), self.scratch_len_for::<E, M>(n, 0).least())?;
        pairs.check(n)?;
        let has_start = matches!(start, Start::InTheOutputs);
        let keep_signs = options.keep_signs && has_start;
        let mut request =
            Request { has_start, keep_signs, ..options.request(n, pairs.low.is_some())? };
        if let Start::Partial(partial) = &start {
            partial.check(&request, (n, matrices.mass()), scratch)?;
        }

        let mut scratch = E::parts_mut(scratch);
        let proof =
            take(&mut scratch, if options.certify.is_some() { n * CERTIFICATE_LISTS } else { 0 });
        let is_observed = listener.is_some() || self.observer.is_some();
        let mut observer = |event: &Event<T>| {
            listener.iter_mut().for_each(|listener| listener(event));
            self.observer.as_mut().map_or(ControlFlow::Continue(()), |observer| observer(event))
        };
        let (summary, proved) = pairs.by_columns(has_start, |pairs| {
            let attempt = Attempt {
                request: &request,
                published,
                pairs,
                summary: Summary::new(),
                observer: is_observed.then_some(&mut observer),
            };
            let mut summary = matrices.solve(attempt, scratch)?;
            if let Start::Partial(partial) = &mut start {
                request.keep_signs = options.keep_signs;
                partial.match_with((pairs, matrices.mass()), &request, &mut summary, scratch);
            }
            let Some(certify) = options.certify else { return Ok((summary, None)) };
            let request = Request { has_start: true, polish: true, ..request };
            let may_polish = published.is_none();
            let mut solved = Solved {
                matrices,
                request,
                pairs,
                summary,
                may_polish,
                observer: &mut observer,
                proof,
                scratch,
            };
            let proved = certify(&mut solved);
            Ok((solved.summary, proved))
        })?;
        let certificate = proved.map(|proved| Certificate::new(proved, proof));
        Ok(Report { certificate, ..Report::new(summary, scratch, n) })
    }

    /// Returns the slices and the rule of a published method.
    fn check_method(
        &self,
        has_low_words: bool,
        is_general: bool,
    ) -> Result<Option<(usize, Option<crate::refine::Rule>)>, Error> {
        check_option(
            !(has_low_words && self.options.certify.is_some()),
            "low words have no certificate",
        )?;
        let (slices, rule) = match self.options.method {
            Method::Auto => return Ok(None),
            Method::TeraoOzaki { slices, rule } => (slices, Some(rule)),
            Method::OgitaAishima { slices } => (slices, None),
        };
        check_option((1..=MAX_SLICES).contains(&slices), "slices must be from 1 to 8")?;
        check_option(
            !(has_low_words || self.options.wanted.is_some()),
            "low words and a range of columns need the automatic method",
        )?;
        check_option(
            !is_general,
            "the published methods are for a real matrix with no mass matrix",
        )?;
        Ok(Some((slices, rule)))
    }
}

/// A result, on its way to a proof.
struct Solved<'a, 'p, T, E, M> {
    matrices: M,
    /// That of polishing it.
    request: Request<T>,
    pairs: &'a mut Eigenpairs<'p, T, E>,
    summary: Summary<T>,
    may_polish: bool,
    observer: Observer<'a, T>,
    /// The lists of the certificate.
    proof: &'a mut [T],
    /// It has the findings at its front.
    scratch: &'a mut [T],
}

impl<T: Scalar, E: Entry<Real = T>, M: Matrices<T, E>> Provable<T> for Solved<'_, '_, T, E, M> {
    fn standing(&self) -> (&[T], &Summary<T>, T) {
        (
            self.pairs.values,
            &self.summary,
            self.request.goal.with_mass(self.summary.condition).tolerance(),
        )
    }

    fn prove(&mut self, prover: Prover<T>) -> Option<Proved<T>> {
        let tolerance = self.standing().2;
        let scratch = self.scratch.after_mut(self.matrices.order() * Findings::<T>::LISTS);
        let claim = Claim {
            x: Form::new(self.pairs.vectors.as_ref()),
            values: Some(self.pairs.values),
            wanted: self.request.wanted.clone(),
            tolerance,
        };
        self.matrices.prove((prover, self.request.engine), claim, self.proof, scratch).ok()
    }

    fn certificate(&self, proved: Proved<T>) -> Certificate<'_, T> {
        Certificate::new(proved, self.proof)
    }

    fn polish(&mut self) -> bool {
        let Self { matrices, request, pairs, summary, observer, scratch, .. } = self;
        if !self.may_polish
            || summary.status != Status::Met
            || summary.iterations >= request.max_iterations
        {
            return false;
        }
        let (n, lists) = (pairs.values.len(), pairs.values.len() * Findings::<T>::LISTS);
        let (scratch, mut kept) = scratch.cut(scratch.len() - (n * n * E::PARTS + n + lists));
        let mut vectors = MatMut::take(&mut kept, n * E::PARTS, n);
        let (values, findings) = kept.cut(n);
        vectors.assign(pairs.vectors.as_ref().parts());
        values.assign(pairs.values);
        findings.assign(scratch.part(0..lists));

        let attempt = Attempt {
            request,
            published: None,
            pairs,
            summary: *summary,
            observer: Some(*observer),
        };
        let after = matrices
            .solve(attempt, scratch)
            .unwrap_or(Summary { status: Status::NotMet(Reason::Stalled), ..*summary });
        if matches!(after.status, Status::Met | Status::NotMet(Reason::InternalFault)) {
            *summary = after;
            return true;
        }
        pairs.vectors.parts().assign(vectors.as_ref());
        pairs.values.assign(values);
        scratch.part_mut(0..lists).assign(findings);
        (summary.iterations, summary.products) = (after.iterations, after.products);
        false
    }
}
