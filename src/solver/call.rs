//! One call to a solver: its outputs, its checks, and the way from them to a session.

use core::ops::Range;

use crate::base::error::{Error, check_option};
use crate::base::scalar::{Scalar, Scale};
use crate::matrix::{MatMut, Symmetric};
use crate::problem::{Problem, check_outputs, turn_back, turn_to_columns};
use crate::refine::{
    Columns, DIRECT_ORDER, Direct, Observer, Operator, Reason, Rule, Session, Settings, Sliced,
    Start, Status, Summary, Ties, auto, examine_start, least_tolerance, published,
};

/// Where a solve puts its results: n eigenvalues, and the eigenvectors as the columns of an n×n
/// matrix with contiguous rows or columns. [`Solver`](crate::Solver) has examples.
pub struct Eigenpairs<'a, T> {
    pub(super) values: &'a mut [T],
    pub(super) vectors: MatMut<'a, T>,
    pub(super) low: Option<(&'a mut [T], MatMut<'a, T>)>,
}

impl<'a, T: Scalar> Eigenpairs<'a, T> {
    /// Results in working precision.
    #[inline]
    pub fn new(values: &'a mut [T], vectors: MatMut<'a, T>) -> Self {
        Self { values, vectors, low: None }
    }

    /// Results in two words: each is the sum of its entry here and its entry in the first place.
    /// δ may then go down to 2048u², which is 7.3e-12 in `f32` and 2.6e-29 in `f64`, and the
    /// arithmetic stays in `T`. The low words are only written.
    ///
    /// ```
    /// use eigenhone::{Eigenpairs, Solver, solve_scratch_len};
    ///
    /// let a = [[0.0_f32, 1.0], [1.0, 0.0]];
    /// let (mut values, mut values_low) = ([0.0; 2], [0.0; 2]);
    /// let (mut x, mut x_low) = ([[0.0; 2]; 2], [[0.0; 2]; 2]);
    /// let pairs = Eigenpairs::new(&mut values, (&mut x).into())
    ///     .with_low_words(&mut values_low, (&mut x_low).into());
    /// let mut scratch = [0.0; solve_scratch_len(2, 2).least()];
    ///
    /// assert!(Solver::new(1e-11).solve((&a).into(), pairs, &mut scratch)?.is_met());
    /// assert!((f64::from(x[0][1]) + f64::from(x_low[0][1]) - 0.5_f64.sqrt()).abs() < 1e-11);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    #[must_use]
    pub fn with_low_words(self, values: &'a mut [T], vectors: MatMut<'a, T>) -> Self {
        Self { low: Some((values, vectors)), ..self }
    }
}

impl<T: Scalar> core::fmt::Debug for Eigenpairs<'_, T> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let Self { values, vectors, low } = self;
        f.debug_struct("Eigenpairs")
            .field("values", values)
            .field("vectors", vectors)
            .field("low", low)
            .finish()
    }
}

/// The arguments of a call.
pub(super) struct Call<'a, T> {
    pub settings: Settings<T>,
    pub problem: Problem<'a, T>,
    pub start: Start,
    pub observer: Observer<'a, T>,
    pub pairs: Eigenpairs<'a, T>,
    /// The storage of [`Columns`].
    pub lines: &'a mut [T],
    pub summary: Summary<T>,
}

impl<'a, T: Scalar> Call<'a, T> {
    /// A call that must be [checked](Self::check) before it is run.
    #[inline(always)]
    pub fn new(
        settings: Settings<T>,
        a: Symmetric<'a, T>,
        pairs: Eigenpairs<'a, T>,
        observer: Observer<'a, T>,
        lines: &'a mut [T],
    ) -> Self {
        let summary = Summary {
            status: Status::Met,
            estimate: T::zero(),
            iterations: 0,
            products: T::zero(),
            restarted: false,
        };
        let problem = Problem { a, scale: Scale::new(0) };
        Self { settings, problem, start: Start::Own, observer, pairs, lines, summary }
    }

    /// Checks all but the length of the scratch, and leaves the outputs alone.
    #[inline(never)]
    pub fn check(&mut self, given_start: bool) -> Result<(), Error> {
        let Self { settings, problem, pairs, lines, .. } = self;
        let n = problem.a.order();
        check_outputs(n, pairs.values, &pairs.vectors)?;
        if let Some((values, vectors)) = &pairs.low {
            check_outputs(n, values, vectors)?;
        }
        let floor = least_tolerance::<T>(pairs.low.is_some());
        if !(settings.tolerance >= floor) {
            return Err(Error::Tolerance { floor_log2: floor.floor_log2() });
        }
        let Range { start, end } = settings.wanted;
        check_option(start <= end && end <= n, "the range of columns must lie within the matrix")?;
        *problem = Problem::new(problem.a, lines)?;
        if given_start {
            self.start = examine_start(settings.engine.kernel, pairs.vectors.as_ref(), lines)?;
        }
        Ok(())
    }

    /// The automatic method, for any size.
    pub fn automatic(&mut self, mut scratch: &mut [T]) -> Result<(), Error> {
        if self.problem.a.order() <= DIRECT_ORDER {
            return self.automatic_direct(scratch);
        }
        let mut operator = Sliced::new(self.settings.engine, self.problem, &mut scratch);
        self.run(&mut operator, scratch, &auto::refine)
    }

    /// The automatic method, with the products of a small matrix.
    pub fn automatic_direct(&mut self, mut scratch: &mut [T]) -> Result<(), Error> {
        let mut operator = Direct::new(self.settings.engine.kernel, &self.problem, &mut scratch);
        self.run(&mut operator, scratch, &auto::refine)
    }

    pub fn published(
        &mut self,
        slices: usize,
        rule: Option<Rule>,
        mut scratch: &mut [T],
    ) -> Result<(), Error> {
        let mut operator = Sliced::new(self.settings.engine, self.problem, &mut scratch);
        self.run(&mut operator, scratch, &|session, _, scratch| {
            (published::refine(session, slices, rule, scratch), 0..session.x.rows())
        })
    }

    fn run(
        &mut self,
        operator: &mut dyn Operator<T>,
        scratch: &mut [T],
        drive: Driver<'_, T>,
    ) -> Result<(), Error> {
        let Self { settings, problem, start, observer, pairs, lines, summary } = self;
        let turned = turn_to_columns(&mut pairs.vectors, *start != Start::Own);
        let low_turned = pairs.low.as_mut().is_some_and(|(_, low)| turn_to_columns(low, false));
        let (values_low, low) =
            pairs.low.as_mut().map(|(values, low)| (&mut **values, low.as_mut())).unzip();
        let (x, columns) = (pairs.vectors.as_mut(), Columns::new(pairs.values, lines));
        let mut session = Session {
            settings,
            problem,
            operator,
            observer,
            x,
            low,
            columns,
            ties: Ties::Usual,
            summary,
        };

        session.begin(*start, scratch);
        let (outcome, judged) = drive(&mut session, *start, scratch);
        let finished = session.finish(outcome, judged, values_low);

        turn_back(&mut pairs.vectors, turned);
        if let Some((_, low)) = &mut pairs.low {
            turn_back(low, low_turned);
        }
        finished
    }
}

/// A method: it gives its outcome, and the columns that this is about.
type Driver<'a, T> =
    &'a dyn Fn(&mut Session<'_, T>, Start, &mut [T]) -> (Result<(), Reason>, Range<usize>);
