//! One call to a solver: its checks, and the way from its arguments to a method.

use core::ops::Range;

use super::pairs::Eigenpairs;
use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::matrix::{Engine, Symmetric};
use crate::problem::{Problem, check_columns, check_outputs, turn_back, turn_to_columns};
use crate::refine::driver::Shortcut;
use crate::refine::{
    Basis, Corrector, Crowds, Goal, Journal, Outcome, Rule, STATE_LISTS, Solve, Start, State, Task,
    driver, examine_start, finish, published, with_corrector,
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
    pub given_start: bool,
    pub keep_signs: bool,
}

impl<T: Scalar> Request<T> {
    /// All `n` columns, with no start, on the fastest kernel.
    #[inline]
    pub fn new(tolerance: T, n: usize) -> Self {
        Self {
            engine: Engine::new(),
            tolerance,
            max_iterations: MAX_ITERATIONS,
            wanted: 0..n,
            given_start: false,
            keep_signs: false,
        }
    }

    /// Checks all but the length of the scratch, and leaves the outputs alone. It keeps `sizes`, of
    /// n elements, and uses the `lists` of the state for the while.
    #[inline(never)]
    pub fn check<'a>(
        &self,
        a: Symmetric<'a, T>,
        pairs: &Eigenpairs<'_, T>,
        (lists, sizes): (&mut [T], &'a mut [T]),
    ) -> Result<Task<'a, T>, Error> {
        let (n, &Self { engine, max_iterations, given_start, .. }) = (a.order(), self);
        check_outputs(n, pairs.values, &pairs.vectors)?;
        if let Some((values, vectors)) = &pairs.low {
            check_outputs(n, values, vectors)?;
        }
        let goal = Goal::new(self.tolerance, n, pairs.low.is_some())?;
        let wanted = self.wanted.clone();
        check_columns(&wanted, n)?;
        let mut problem = Problem::new(a, lists)?;
        problem.find_sizes(sizes);
        let mut start = Start::Own;
        if given_start {
            start = examine_start(engine.kernel, pairs.vectors.as_ref(), lists)?;
            // With no iterations a start is only assessed, however poor it is.
            start = if max_iterations == 0 { Start::Given } else { start };
        }
        let keep_signs = self.keep_signs && given_start;
        Ok(Task { engine, problem, goal, start, wanted, max_iterations, keep_signs, polish: false })
    }
}

/// A checked call.
pub(super) struct Call<'a, 'p, T> {
    pub task: &'a mut Task<'p, T>,
    pub journal: Journal<'a, T>,
    pub pairs: Eigenpairs<'a, T>,
    /// The storage of the [`State`].
    pub lists: &'a mut [T],
}

impl<T: Scalar> Call<'_, '_, T> {
    /// The automatic method, for any size.
    pub fn automatic(&mut self, scratch: &mut [T]) -> Result<(), Error> {
        let (engine, problem) = (self.task.engine, self.task.problem);
        let mut crowds = Crowds::new();
        with_corrector(engine, &problem, scratch, |corrector, scratch| {
            let shortcut: Shortcut<'_, T> =
                &mut |solve, pace, judged| crowds.iterate(solve, pace, judged);
            self.automatic_with(corrector, Some(shortcut), scratch)
        })
    }

    /// The automatic method, with a corrector of the caller's choice.
    #[inline]
    pub fn automatic_with(
        &mut self,
        corrector: &mut dyn Corrector<T>,
        shortcut: Option<Shortcut<'_, T>>,
        scratch: &mut [T],
    ) -> Result<(), Error> {
        self.run(|task, state, journal| {
            driver::refine(&mut Solve { task, corrector, state, journal, scratch }, shortcut)
        })
    }

    pub fn published(
        &mut self,
        slices: usize,
        rule: Option<Rule>,
        scratch: &mut [T],
    ) -> Result<(), Error> {
        self.run(|task, state, journal| {
            published::refine(task, (slices, rule), state, journal, scratch)
        })
    }

    /// Runs a method on the outputs, turned to contiguous columns for the while.
    #[inline]
    fn run(
        &mut self,
        method: impl FnOnce(&Task<'_, T>, &mut State<'_, T>, &mut Journal<'_, T>) -> Outcome,
    ) -> Result<(), Error> {
        let Self { task, journal, pairs, lists } = self;
        let turned = turn_to_columns(&mut pairs.vectors, task.start != Start::Own);
        let low_turned = pairs.low.as_mut().is_some_and(|(_, low)| turn_to_columns(low, false));
        let (values_low, low) =
            pairs.low.as_mut().map(|(values, low)| (&mut **values, low.as_mut())).unzip();
        let basis = Basis { high: pairs.vectors.as_mut(), low };
        let mut state = State::new(basis, pairs.values, task.problem.sizes(), lists);

        let outcome = method(task, &mut state, journal);
        let finished = finish(task, &mut state, outcome, values_low, &mut journal.summary);

        turn_back(&mut pairs.vectors, turned);
        if let Some((_, low)) = &mut pairs.low {
            turn_back(low, low_turned);
        }
        finished
    }
}
