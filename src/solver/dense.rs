//! The dense solver, from a request to its outputs.

use super::pairs::Eigenpairs;
use super::request::Request;
use crate::arith::self_test::keeps_subnormals;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::guarded::Parts;
use crate::base::scalar::{Scalar, Scale, min};
use crate::base::scratch::take;
use crate::contract::check_flushed;
use crate::matrix::{MatMut, Symmetric};
use crate::ozaki::Factor;
use crate::problem::{DefinitePencil, Metric, PENCIL_LISTS, Pencil, Problem, fix_sign};
use crate::refine::{
    Basis, Corrector, Crowds, Journal, Outcome, PhaseRule, Rule, STATE_LISTS, Solve, Start, State,
    Task, driver, examine_start, finish, published, with_corrector, with_pencil_corrector,
};

/// A published method, with its slices and its rule.
pub(super) type Published<T> =
    fn(&mut Run<'_, '_, '_, T>, &Problem<'_, T>, (usize, Option<Rule>), &mut [T]);

/// One with the slices and the rule that were chosen.
pub(super) type Chosen<T> = (Published<T>, (usize, Option<Rule>));

/// A checked solve, which no longer knows what its entries are.
pub(super) struct Run<'a, 't, 'j, T> {
    task: &'a Task<'t, T>,
    journal: &'a mut Journal<'j, T>,
    values: &'a mut [T],
    values_low: Option<&'a mut [T]>,
    basis: Basis<'a, T>,
    /// The storage of the [`State`].
    lists: &'a mut [T],
}

impl<T: Scalar> Request<T> {
    /// The vectors have contiguous columns. The findings are left at the front of the scratch.
    pub(super) fn solve_dense<E: Entry<Real = T>>(
        &self,
        a: Symmetric<'_, E>,
        published: Option<Chosen<T>>,
        pairs: &mut Eigenpairs<'_, T, E>,
        journal: &mut Journal<'_, T>,
        mut scratch: &mut [T],
    ) -> Result<(), Error> {
        let n = a.order();
        let (lists, sizes) =
            (take(&mut scratch, n * STATE_LISTS), take(&mut scratch, n * E::PARTS));
        let mut problem = Problem::new(a, E::entries_mut(scratch))?;
        problem.find_sizes(sizes);
        if !keeps_subnormals::<T>() {
            let squares = problem.sizes().unwrap_or_default().iter().map(|&d| d * d);
            check_flushed(a, problem.scale(), squares.fold(T::one(), min))?;
        }
        let start = self.start(pairs, &problem, scratch)?;
        let task = Task { sizes: problem.sizes(), ..self.task(start, problem.scale()) };
        let rule = PhaseRule::new(None, self.keep_signs);
        let mut run = Run::new(&task, journal, (pairs, &rule), lists);
        match published.zip(problem.if_real()) {
            Some(((method, how), problem)) => method(&mut run, &problem, how, scratch),
            None => with_corrector(self.engine, &problem, scratch, |corrector, a, scratch| {
                run.automatic(corrector, a, scratch)
            }),
        }
        Ok(())
    }

    /// The same for a pencil.
    pub(super) fn solve_dense_pencil<E: Entry<Real = T>>(
        &self,
        [a, b]: [Symmetric<'_, E>; 2],
        pairs: &mut Eigenpairs<'_, T, E>,
        journal: &mut Journal<'_, T>,
        scratch: &mut [T],
    ) -> Result<(), Error> {
        let n = a.order();
        let (lists, scratch) = scratch.cut(n * STATE_LISTS);
        let mut scratch = E::entries_mut(scratch);
        let pencil = Pencil::new(a, b, take(&mut scratch, n * PENCIL_LISTS))?;
        let room = [n, n * n].map(|len| take(&mut scratch, len));
        let problem = &DefinitePencil::new(self.engine, pencil, room, scratch)?;
        if !keeps_subnormals::<T>() {
            [a, b].into_iter().try_for_each(|it| check_flushed(it, pencil.scale, T::one()))?;
        }
        let (scratch, condition) = (E::parts_mut(scratch), problem.conditioning.condition);
        let start = self.start(pairs, problem, scratch)?;
        let goal = self.goal.with_mass(condition).with_scales_over_condition();
        let task =
            Task { goal, mass: Some(&problem.conditioning), ..self.task(start, pencil.scale) };
        if self.has_start {
            pencil.scale_directions(&mut pairs.vectors);
        }

        let rule = PhaseRule::new(Some(pencil.units), self.keep_signs);
        let mut run = Run::new(&task, journal, (pairs, &rule), lists);
        with_pencil_corrector(self.engine, problem, scratch, |corrector, scratch| {
            run.automatic(corrector, None, scratch)
        });
        let basis = &mut run.basis;
        for j in 0..n {
            pencil.unscale(basis.high.column_mut(j));
            basis.low.iter_mut().for_each(|low| pencil.unscale(low.column_mut(j)));
            // Another component may be the largest now. Phases have had the units all along.
            if E::PARTS == 1 && !self.keep_signs && fix_sign(basis.high.column_mut(j)) {
                basis.negate_low(j);
            }
        }
        let summary = &mut journal.summary;
        summary.condition = condition;
        summary.status = goal.status_with_mass(condition, self.goal.tolerance(), summary.status);
        Ok(())
    }

    /// What a given start is worth, if there is one.
    fn start<E: Entry<Real = T>>(
        &self,
        pairs: &Eigenpairs<'_, T, E>,
        metric: &impl Metric<T, E>,
        scratch: &mut [T],
    ) -> Result<Start, Error> {
        if !self.has_start || self.polish {
            return Ok(if self.polish { Start::Given } else { Start::Own });
        }
        let (x, scratch) = (pairs.vectors.as_ref(), E::entries_mut(scratch));
        let start = examine_start(self.engine.kernel, (x, metric), scratch)?;
        // With no iterations a start is only assessed, however poor it is.
        Ok(if self.max_iterations == 0 { Start::Given } else { start })
    }

    fn task(&self, start: Start, scale: Scale<T>) -> Task<'static, T> {
        let Self { engine, goal, max_iterations, wanted, keep_signs, polish, .. } = self.clone();
        let (sizes, mass) = (None, None);
        Task { engine, scale, sizes, mass, goal, start, wanted, max_iterations, keep_signs, polish }
    }
}

impl<'a, 't, 'j, T: Scalar> Run<'a, 't, 'j, T> {
    fn new<E: Entry<Real = T>>(
        task: &'a Task<'t, T>,
        journal: &'a mut Journal<'j, T>,
        (pairs, rule): (&'a mut Eigenpairs<'_, T, E>, &'a PhaseRule<'_, T, E>),
        lists: &'a mut [T],
    ) -> Self {
        let (values_low, low): (_, Option<MatMut<'_, T>>) =
            pairs.low.as_mut().map(|(values, low)| (&mut **values, low.parts())).unzip();
        let basis = Basis { high: pairs.vectors.parts(), low, phases: rule.phases() };
        Self { task, journal, values: pairs.values, values_low, basis, lists }
    }

    /// The automatic method. It has a shortcut for crowds if it is given A as a factor.
    fn automatic(
        &mut self,
        corrector: &mut dyn Corrector<T>,
        a: Option<Factor<'_, T>>,
        scratch: &mut [T],
    ) {
        self.run(|task, state, journal| {
            driver::refine(
                &mut Solve { task, corrector, state, journal, scratch },
                &mut Crowds::new(a),
            )
        });
    }

    /// Runs a method on the outputs.
    fn run(
        &mut self,
        method: impl FnOnce(&Task<'_, T>, &mut State<'_, T>, &mut Journal<'_, T>) -> Outcome,
    ) {
        let Self { task, journal, values, values_low, basis, lists } = self;
        let mut state = State::new(basis.as_mut(), values, (task.sizes, task.mass), lists);
        let outcome = method(task, &mut state, journal);
        finish(task, &mut state, outcome, values_low.as_deref_mut(), &mut journal.summary);
    }
}

/// The [`Published`] methods.
pub(super) fn run_published<T: Scalar>(
    run: &mut Run<'_, '_, '_, T>,
    problem: &Problem<'_, T>,
    how: (usize, Option<Rule>),
    scratch: &mut [T],
) {
    run.run(|task, state, journal| {
        published::refine((task, problem), how, state, journal, scratch)
    });
}
