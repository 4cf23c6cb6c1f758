//! The function that runs a call.

use core::ops::ControlFlow;

use super::call::{Call, Start};
use super::lengths::known_len;
use super::matrices::Matrices;
use super::options::{Options, Solver};
use super::proved::Unproved;
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_option};
use crate::base::guarded::{Subslices, catch_slips};
use crate::base::scalar::Scalar;
use crate::base::watch::Stop;
use crate::certify::{CERTIFICATE_LISTS, Certificate, Proved};
use crate::contract::{Event, Reason, Summary};
use crate::ozaki::MAX_SLICES;
use crate::problem::{Job, KnownResiduals, Request};

impl<T: Scalar> Solver<'_, T> {
    /// Checks the call, and reports on its job.
    #[inline(never)]
    pub(super) fn run<'s, E: Entry<Real = T>>(
        &mut self,
        call: Call<'_, '_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        let (Call { matrices, start, pairs, mut history }, Self { options, observer, inspector }) =
            (call, self);
        let (n, has_mass, has_start) =
            (matrices.order(), matrices.has_mass(), matches!(start, Start::InTheOutputs));
        options.check_method(pairs.low.is_some(), has_mass || E::PARTS > 1)?;
        let own = matrices.own_scratch(options.is_plain(), pairs.low.is_some())?;
        check_len(
            "the scratch",
            scratch.len(),
            own.unwrap_or(options.scratch_len(n, 0, has_mass)).least(),
        )?;
        pairs.check(n)?;
        let keep_signs = options.keep_signs && has_start;
        let request = Request { has_start, keep_signs, ..options.request(n, pairs.low.is_some())? };

        let has_room = options.certify.is_some()
            && scratch.len() >= options.scratch_len(n, n, has_mass).fastest();
        let for_known = known_len(n, !has_room || has_mass || options.published.is_some()).least();
        let (scratch, room) = scratch.cut(scratch.len() - for_known);
        let known =
            (for_known > 0).then(|| KnownResiduals::new(E::parts_mut(room), n * E::PARTS, n));
        let (lists, scratch) =
            E::parts_mut(scratch).cut(options.certify.map_or(0, |_| n * CERTIFICATE_LISTS));
        let observer = &mut |event: &Event<T>| {
            if let (Some(history), &Event::Iteration(iteration)) = (&mut history, event) {
                history(iteration);
            }
            observer.as_mut().map_or(ControlFlow::Continue(()), |observer| observer(event))
        };
        let (summary, proved) = pairs.by_columns(has_start, |pairs| {
            let (pairs, summary, inspector) = (pairs.parts(), Summary::new(), inspector.as_mut());
            let mut job = Job { request, pairs, summary, observer, inspector, known };
            let proved = options.see_through(matrices, start, &mut job, lists, scratch)?;
            Ok((job.summary, proved))
        })?;
        let certificate = proved.map(|proved| Certificate::new(proved, lists));
        Ok(Report { certificate, ..Report::new(summary, scratch, n) })
    }
}

impl<T: Scalar> Options<T> {
    /// Solves, matches a partial start, and proves. A job that is cut short with no iterate still gets a report.
    #[inline(never)]
    fn see_through(
        &self,
        matrices: &dyn Matrices<T>,
        mut start: Start<'_, T>,
        job: &mut Job<'_, T>,
        lists: &mut [T],
        scratch: &mut [T],
    ) -> Result<Option<Proved<T>>, Error> {
        let ended = catch_slips(|| {
            if let Start::Partial(partial) = &start {
                partial.check(matrices, &job.request, scratch)?;
            }
            matrices.solve(self.published, job, scratch)?;
            if let Start::Partial(partial) = &mut start {
                partial.match_with(matrices, job, self.keep_signs, scratch);
                job.request.keep_signs = self.keep_signs;
            }
            let solved =
                Unproved { matrices, job, may_polish: self.published.is_none(), lists, scratch };
            Ok(self.certify.and_then(|certify| certify(solved)))
        });
        let reason = match ended {
            Ok(Ok(proved)) => return Ok(proved),
            Ok(Err(Stop::Refused(error))) => return Err(error),
            Ok(Err(Stop::Cancelled)) => Reason::Cancelled,
            Err(_) => Reason::InternalFault,
        };
        job.abandon(reason, scratch);
        if let Start::Partial(partial) = start {
            partial
                .ranks
                .iter_mut()
                .zip(job.request.wanted.clone())
                .for_each(|(rank, j)| *rank = j);
        }
        Ok(None)
    }

    /// A problem `is_general` if it is complex or has a B.
    fn check_method(&self, has_low_words: bool, is_general: bool) -> Result<(), Error> {
        check_option(!(has_low_words && self.certify.is_some()), "low words have no certificate")?;
        let Some(published) = self.published else { return Ok(()) };
        check_option((1..=MAX_SLICES).contains(&published.slices), "slices must be from 1 to 8")?;
        let is_whole = !(has_low_words || self.wanted.is_some());
        check_option(is_whole, "low words and a range of columns need the automatic method")?;
        check_option(!is_general, "the published methods are for a real matrix with no mass matrix")
    }
}
