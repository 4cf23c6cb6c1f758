//! The two kinds of problem, as a [`Solver`] takes them and once it has checked them.

use super::call::Call;
use super::options::Solver;
use super::partial::Beginning;
use super::report::Report;
use super::run::Arguments;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::rare::{PROOF, Rare};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, take};
use crate::certify::{self, Claim, Proved, Prover};
use crate::matrix::{Engine, Symmetric};
use crate::ozaki::Factor;
use crate::problem::{Blocking, DefinitePencil, PENCIL_LISTS, Pencil, Problem};

use crate::refine::{Corrector, Crowds, is_direct, with_corrector, with_pencil_corrector};

/// A, or A and B. Each kind links only its own code.
pub(super) trait Matrices<T: Scalar, E: Entry<Real = T>>: Copy {
    fn order(self) -> usize;

    fn scratch_len(solver: &Solver<'_, T>, n: usize, max_cluster: usize) -> ScratchLen;

    /// Checks the matrices, and has the `solver` go on with them.
    fn solve<'s>(
        self,
        solver: &mut Solver<'_, T>,
        arguments: Arguments<'_, '_, 's, T, E, impl Beginning<T, E>>,
        scratch: &mut [T],
    ) -> Result<Report<'s, T>, Error>;
}

/// A checked problem.
pub(super) trait Posed<T> {
    /// The automatic method.
    fn refine(&self, call: &mut Call<'_, '_, T>, scratch: &mut [T]);

    /// Itself, if it is a real symmetric matrix alone.
    fn if_symmetric(&self) -> Option<Problem<'_, T>>;

    fn prove(
        &self,
        prover: (Rare<Prover<T>, PROOF>, Engine),
        claim: Claim<'_, T>,
        lists: &mut [T],
        scratch: &mut [T],
    ) -> Option<Proved<T>>;
}

/// The automatic method, with its shortcut for crowds.
fn refine_with<T: Scalar>(
    call: &mut Call<'_, '_, T>,
    corrector: &mut dyn Corrector<T>,
    a: Option<Factor<'_, T>>,
    scratch: &mut [T],
) {
    let mut crowds = Crowds::new(a);
    call.automatic(
        corrector,
        &mut |solve, pace, judged| crowds.iterate(solve, pace, judged),
        scratch,
    );
}

impl<T: Scalar, E: Entry<Real = T>> Matrices<T, E> for Symmetric<'_, E> {
    fn order(self) -> usize {
        Symmetric::order(self)
    }

    fn scratch_len(solver: &Solver<'_, T>, n: usize, max_cluster: usize) -> ScratchLen {
        solver.scratch_len(n, max_cluster)
    }

    fn solve<'s>(
        self,
        solver: &mut Solver<'_, T>,
        arguments: Arguments<'_, '_, 's, T, E, impl Beginning<T, E>>,
        mut scratch: &mut [T],
    ) -> Result<Report<'s, T>, Error> {
        let sizes = take(&mut scratch, self.order() * E::PARTS);
        let (problem, task) =
            arguments.request.check(self, &arguments.pairs, (arguments.lists, sizes))?;
        solver.go_on((&problem, &problem, None), task, arguments, scratch)
    }
}

impl<T: Scalar, E: Entry<Real = T>> Posed<T> for Problem<'_, T, E> {
    fn refine(&self, call: &mut Call<'_, '_, T>, scratch: &mut [T]) {
        with_corrector(call.task.engine, self, scratch, |corrector, a, scratch| {
            refine_with(call, corrector, a, scratch)
        });
    }

    fn if_symmetric(&self) -> Option<Problem<'_, T>> {
        self.if_real()
    }

    fn prove(
        &self,
        (prover, engine): (Rare<Prover<T>, PROOF>, Engine),
        claim: Claim<'_, T>,
        lists: &mut [T],
        scratch: &mut [T],
    ) -> Option<Proved<T>> {
        Some(prover.get()?(engine, certify::operands(self, scratch), claim, lists, scratch))
    }
}

/// What a pencil keeps for a whole solve, in entries: its lists, and the root of B.
pub(super) const fn pencil_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, n.saturating_add(1 + PENCIL_LISTS))
}

impl<T: Scalar, E: Entry<Real = T>> Matrices<T, E> for [Symmetric<'_, E>; 2] {
    fn order(self) -> usize {
        self[0].order()
    }

    fn scratch_len(solver: &Solver<'_, T>, n: usize, max_cluster: usize) -> ScratchLen {
        solver.generalized_scratch_len(n, max_cluster)
    }

    fn solve<'s>(
        self,
        solver: &mut Solver<'_, T>,
        arguments: Arguments<'_, '_, 's, T, E, impl Beginning<T, E>>,
        scratch: &mut [T],
    ) -> Result<Report<'s, T>, Error> {
        let (n, request, mut scratch) = (self.order(), &arguments.request, E::entries_mut(scratch));
        let goal = request.goal(n, &arguments.pairs)?;
        let pencil = Pencil::new(self[0], self[1], take(&mut scratch, n * PENCIL_LISTS))?;
        let blocking = if is_direct(n) { Blocking::none } else { Blocking::by_products };
        let room = [n, n * n].map(|len| take(&mut scratch, len));
        let problem = &DefinitePencil::new(blocking(request.engine), pencil, room, scratch)?;
        let task = request.check_pencil((goal, problem), &arguments.pairs, scratch)?;
        let posed = &(problem, request.tolerance);
        solver.go_on((posed, problem, Some(pencil.units)), task, arguments, E::parts_mut(scratch))
    }
}

/// A pencil, with the δ that the caller asked for.
impl<T: Scalar, E: Entry<Real = T>> Posed<T> for (&DefinitePencil<'_, T, E>, T) {
    fn refine(&self, call: &mut Call<'_, '_, T>, scratch: &mut [T]) {
        call.in_units_of(*self, |call| {
            with_pencil_corrector(call.task.engine, self.0, scratch, |corrector, scratch| {
                refine_with(call, corrector, None, scratch)
            });
        });
    }

    fn if_symmetric(&self) -> Option<Problem<'_, T>> {
        None
    }

    fn prove(
        &self,
        (prover, engine): (Rare<Prover<T>, PROOF>, Engine),
        claim: Claim<'_, T>,
        lists: &mut [T],
        scratch: &mut [T],
    ) -> Option<Proved<T>> {
        Some(certify::prove_pencil((prover.get()?, engine), &self.0.pencil, claim, lists, scratch))
    }
}
