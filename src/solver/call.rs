//! One call to a solver: its checks, and the way from its arguments to a method.

use core::ops::Range;

use super::flushing::check_flushing;
use super::pairs::Eigenpairs;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::guarded::Parts;
use crate::base::rare::{DOUBT, LOW_WORDS, MASS, Rare, START};
use crate::base::scalar::{Scalar, Scale};
use crate::matrix::{Choice, Engine, Symmetric};
use crate::problem::{
    Conditioning, DefinitePencil, Metric, Pencil, Problem, check_columns, check_outputs, fix_sign,
};
use crate::refine::driver::Shortcut;
use crate::refine::{
    Basis, Corrector, Findings, Goal, Journal, Outcome, PhaseRule, STATE_LISTS, Solve, Start,
    State, Task, driver, examine_start, finish,
};

/// The default limit on iterations. Few problems take more than five.
pub(super) const MAX_ITERATIONS: usize = 40;

/// How many lists of length n a call takes: those of its state, and the sizes of its problem.
pub(super) const LISTS: usize = STATE_LISTS + 1;

/// What a caller asks for, before it is checked.
pub(super) struct Request<T> {
    pub engine: Engine,
    pub tolerance: T,
    pub max_iterations: usize,
    pub wanted: Range<usize>,
    /// Whether the outputs hold a start.
    pub given_start: Rare<(), START>,
    /// Whether that may be far from orthonormal, or no basis at all.
    pub doubt: Rare<(), DOUBT>,
    /// Whether it is the result for an earlier matrix, which is worth refining only if that was close.
    pub is_tracking: bool,
    pub keep_signs: bool,
}

impl<T: Scalar> Request<T> {
    /// All `n` columns, with no start, on the fastest kernel.
    #[inline]
    pub fn new(tolerance: T, n: usize) -> Self {
        Self {
            engine: Choice::USUAL.engine(),
            tolerance,
            max_iterations: MAX_ITERATIONS,
            wanted: 0..n,
            given_start: Rare::NONE,
            doubt: Rare::NONE,
            is_tracking: false,
            keep_signs: false,
        }
    }

    /// Checks the outputs, δ and the range of columns.
    #[inline]
    pub fn goal<E: Entry<Real = T>>(
        &self,
        n: usize,
        pairs: &Eigenpairs<'_, T, E>,
    ) -> Result<Goal<T>, Error> {
        check_outputs(n, pairs.values, &pairs.vectors)?;
        if let Some((values, vectors)) = pairs.low.as_ref() {
            check_outputs(n, values, vectors)?;
        }
        let goal = Goal::new(self.tolerance, n, pairs.low.map(|_| ()))?;
        check_columns(&self.wanted, n)?;
        Ok(goal)
    }

    /// Checks all but the length of the scratch, and leaves the outputs alone. It keeps `sizes`, a
    /// column's worth, and uses the `lists` of the state for the while, but for those of the last report.
    #[inline(never)]
    pub fn check<'a, E: Entry<Real = T>>(
        &self,
        a: Symmetric<'a, E>,
        pairs: &Eigenpairs<'_, T, E>,
        (lists, sizes): (&mut [T], &'a mut [T]),
    ) -> Result<(Problem<'a, T, E>, Task<'a, T>), Error> {
        let (goal, scratch) = (
            self.goal(a.order(), pairs)?,
            E::entries_mut(lists.after_mut(Findings::<T>::LISTS * a.order())),
        );
        let mut problem = Problem::new(a, scratch)?;
        problem.find_sizes(sizes);
        check_flushing(&[a], problem.scale(), problem.sizes())?;
        let start = self.start(pairs, &problem, scratch)?;
        Ok((problem, self.task((goal, start), problem.scale(), (problem.sizes(), Rare::NONE))))
    }

    /// The rest of that for a pencil, once its [`goal`](Self::goal) and its matrices are checked.
    #[inline(never)]
    pub fn check_pencil<'a, E: Entry<Real = T>>(
        &self,
        (goal, problem): (Goal<T>, &'a DefinitePencil<'_, T, E>),
        pairs: &Eigenpairs<'_, T, E>,
        scratch: &mut [E],
    ) -> Result<Task<'a, T>, Error> {
        let Pencil { a, b, scale, .. } = problem.pencil;
        check_flushing(&[a.matrix, b.matrix], scale, None)?;
        let (start, mass) = (self.start(pairs, problem, scratch)?, &problem.conditioning);
        Ok(self.task((goal.with_mass(mass), start), scale, (None, Rare::some(mass))))
    }

    /// What a given start is worth, if there is one.
    #[inline]
    fn start<E: Entry<Real = T>>(
        &self,
        pairs: &Eigenpairs<'_, T, E>,
        metric: &impl Metric<T, E>,
        scratch: &mut [E],
    ) -> Result<Start, Error> {
        let mut start = Start::Given;
        if self.doubt.is_some() && self.given_start.is_some() {
            start = examine_start(self.engine.kernel, (pairs.vectors.as_ref(), metric), scratch)?;
        }
        Ok(match start {
            // With no iterations a start is only assessed, however poor it is.
            _ if self.max_iterations == 0 => Start::Given,
            Start::Given if self.is_tracking => Start::Earlier,
            _ => start,
        })
    }

    #[inline]
    fn task<'a>(
        &self,
        (goal, start): (Goal<T>, Start),
        scale: Scale<T>,
        (sizes, mass): (Option<&'a [T]>, Rare<&'a Conditioning<T>, MASS>),
    ) -> Task<'a, T> {
        let (&Self { engine, max_iterations, .. }, wanted) = (self, self.wanted.clone());
        let keep_signs = self.keep_signs && self.given_start.is_some();
        Task {
            engine,
            scale,
            sizes,
            mass,
            goal,
            given: self.given_start.map(|()| start),
            wanted,
            max_iterations,
            keep_signs,
            polish: false,
        }
    }
}

/// A checked call, which no longer knows what its entries are.
pub(super) struct Call<'a, 'p, T> {
    pub task: &'a mut Task<'p, T>,
    pub journal: Journal<'a, T>,
    pub values: &'a mut [T],
    pub values_low: Rare<&'a mut [T], LOW_WORDS>,
    pub basis: Basis<'a, T>,
    /// The storage of the [`State`].
    pub lists: &'a mut [T],
}

impl<'a, 'p, T: Scalar> Call<'a, 'p, T> {
    /// The vectors of `pairs` must have contiguous columns.
    #[inline(always)]
    pub fn new<E: Entry<Real = T>>(
        (task, journal): (&'a mut Task<'p, T>, Journal<'a, T>),
        (pairs, rule): (&'a mut Eigenpairs<'_, T, E>, &'a PhaseRule<'_, T, E>),
        lists: &'a mut [T],
    ) -> Self {
        let (values_low, low) =
            pairs.low.map_mut(|(values, low)| (&mut **values, low.parts())).unzip();
        let basis = Basis { high: pairs.vectors.parts(), low, phases: rule.phases() };
        Self { task, journal, values: pairs.values, values_low, basis, lists }
    }

    /// The automatic method, with a corrector of the caller's choice.
    #[inline]
    pub fn automatic(
        &mut self,
        corrector: &mut dyn Corrector<T>,
        shortcut: Shortcut<'_, T>,
        scratch: &mut [T],
    ) {
        self.run(|task, state, journal| {
            driver::refine(&mut Solve { task, corrector, state, journal, scratch }, shortcut)
        });
    }

    /// Runs a method on the outputs.
    #[inline]
    pub fn run(
        &mut self,
        method: impl FnOnce(&Task<'_, T>, &mut State<'_, T>, &mut Journal<'_, T>) -> Outcome,
    ) {
        let Self { task, journal, values, values_low, basis, lists } = self;
        let mut state = State::new(basis.as_mut(), values, (task.sizes, task.mass), lists);
        let outcome = method(task, &mut state, journal);
        finish(
            task,
            &mut state,
            outcome,
            values_low.map_mut(|low| &mut **low),
            &mut journal.summary,
        );
    }

    /// Runs `work` with the vectors in the units of a scaled pencil, for a caller who `asked` for
    /// some δ.
    #[inline]
    pub fn in_units_of<E: Entry<Real = T>>(
        &mut self,
        (problem, asked): (&DefinitePencil<'_, T, E>, T),
        work: impl FnOnce(&mut Self),
    ) {
        if self.task.start() != Start::Own {
            problem.pencil.scale_directions(&mut self.basis.high.as_mut().recast());
        }
        work(self);
        let Self { task, journal, basis, .. } = self;
        for j in 0..basis.high.columns() {
            problem.pencil.unscale(basis.high.column_mut(j));
            basis
                .low
                .as_mut()
                .into_iter()
                .for_each(|low| problem.pencil.unscale(low.column_mut(j)));
            // Another component may be the largest now. Phases have had the units all along.
            if E::PARTS == 1 && !task.keep_signs && fix_sign(basis.high.column_mut(j)) {
                basis.negate_low(j);
            }
        }
        let status = &mut journal.summary.status;
        *status = task.goal.status_with_mass(&problem.conditioning, asked, *status);
    }
}
