//! The two kinds of problem, and which solver each goes to. Each kind links only its own code.

use super::dense::Chosen;
use super::lengths::SMALL_ORDER;
use super::pairs::Eigenpairs;
use super::request::Request;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::guarded::Parts;
use crate::base::scalar::Scalar;
use crate::base::scratch::take;
use crate::certify::{self, Claim, Proved, Prover};
use crate::contract::{Event, Observer, Summary};
use crate::matrix::{Engine, Symmetric};
use crate::problem::{PENCIL_LISTS, Pencil, Problem};
use crate::refine::Journal;
use crate::small::Origin;

/// One run of a solver.
pub(super) struct Attempt<'a, 'p, 'o, T, E> {
    pub request: &'a Request<T>,
    pub published: Option<Chosen<T>>,
    /// The vectors have contiguous columns.
    pub pairs: &'a mut Eigenpairs<'p, T, E>,
    /// That of the attempts before it.
    pub summary: Summary<T>,
    pub observer: Option<Observer<'o, T>>,
}

impl<T: Scalar, E> Attempt<'_, '_, '_, T, E> {
    fn origin(&self) -> Option<Origin> {
        self.request.has_start.then_some(Origin::Caller)
    }
}

/// A, or A and B.
pub(super) trait Matrices<T: Scalar, E: Entry<Real = T>>: Copy {
    const HAS_MASS: bool;

    fn order(self) -> usize;

    fn mass<'s>(self) -> Option<Symmetric<'s, E>>
    where
        Self: 's;

    /// Checks the matrices and solves. The findings are left at the front of the scratch.
    fn solve(
        self,
        attempt: Attempt<'_, '_, '_, T, E>,
        scratch: &mut [T],
    ) -> Result<Summary<T>, Error>;

    fn prove(
        self,
        prover: (Prover<T>, Engine),
        claim: Claim<'_, T>,
        lists: &mut [T],
        scratch: &mut [T],
    ) -> Result<Proved<T>, Error>;
}

/// Runs the dense solver with a journal that goes on from a `summary`.
fn journaled<T: Scalar>(
    summary: Summary<T>,
    mut observer: Option<Observer<'_, T>>,
    solve: impl FnOnce(&mut Journal<'_, T>) -> Result<(), Error>,
) -> Result<Summary<T>, Error> {
    let mut observer = |event: &Event<T>| match &mut observer {
        Some(observer) => observer(event),
        None => core::ops::ControlFlow::Continue(()),
    };
    let mut journal = Journal::new(&mut observer);
    journal.summary = summary;
    solve(&mut journal).map(|()| journal.summary)
}

impl<T: Scalar, E: Entry<Real = T>> Matrices<T, E> for [Symmetric<'_, E>; 1] {
    const HAS_MASS: bool = false;

    fn order(self) -> usize {
        self[0].order()
    }

    fn mass<'s>(self) -> Option<Symmetric<'s, E>>
    where
        Self: 's,
    {
        None
    }

    fn solve(
        self,
        attempt: Attempt<'_, '_, '_, T, E>,
        scratch: &mut [T],
    ) -> Result<Summary<T>, Error> {
        let (origin, Attempt { request, published, pairs, summary, observer }) =
            (attempt.origin(), attempt);
        if self.order() <= SMALL_ORDER && published.is_none() {
            return request.solve_small::<E, false>(
                self,
                origin,
                pairs,
                (summary, observer),
                scratch,
            );
        }
        journaled(summary, observer, |journal| {
            request.solve_dense(self[0], published, pairs, journal, scratch)
        })
    }

    fn prove(
        self,
        (prover, engine): (Prover<T>, Engine),
        claim: Claim<'_, T>,
        lists: &mut [T],
        scratch: &mut [T],
    ) -> Result<Proved<T>, Error> {
        let problem = Problem::new(self[0], E::entries_mut(scratch))?;
        Ok(prover(engine, certify::operands(&problem, scratch), claim, lists, scratch))
    }
}

impl<T: Scalar, E: Entry<Real = T>> Matrices<T, E> for [Symmetric<'_, E>; 2] {
    const HAS_MASS: bool = true;

    fn order(self) -> usize {
        self[0].order()
    }

    fn mass<'s>(self) -> Option<Symmetric<'s, E>>
    where
        Self: 's,
    {
        Some(self[1])
    }

    fn solve(
        self,
        attempt: Attempt<'_, '_, '_, T, E>,
        scratch: &mut [T],
    ) -> Result<Summary<T>, Error> {
        let (origin, Attempt { request, pairs, summary, observer, .. }) =
            (attempt.origin(), attempt);
        if self.order() > SMALL_ORDER {
            return journaled(summary, observer, |journal| {
                request.solve_dense_pencil(self, pairs, journal, scratch)
            });
        }
        let (scratch, lists) = scratch.cut(scratch.len() - self.order() * PENCIL_LISTS * E::PARTS);
        let pencil = Pencil::new(self[0], self[1], E::entries_mut(lists))?;
        request.solve_small::<E, true>(&pencil, origin, pairs, (summary, observer), scratch)
    }

    fn prove(
        self,
        prover: (Prover<T>, Engine),
        claim: Claim<'_, T>,
        lists: &mut [T],
        mut scratch: &mut [T],
    ) -> Result<Proved<T>, Error> {
        let kept = E::entries_mut(take(&mut scratch, self.order() * PENCIL_LISTS * E::PARTS));
        Ok(certify::prove_pencil(
            prover,
            &Pencil::new(self[0], self[1], kept)?,
            claim,
            lists,
            scratch,
        ))
    }
}
