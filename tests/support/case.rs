//! One call of the solver, with every choice that a caller has, judged against the oracle.

use std::ops::Range;

use eigenhone::{
    Eigenpairs, Entry, Error, Kernel, MatMut, Method, Record, Report, Scalar, Solver, Stack,
    Triangle, small_scratch_len, stack_scratch_len,
};

use super::claim::{Claim, Judgement, wide};
use super::entries::{Wide, nan, narrowed, widened};
use super::pencils::complex;
use super::problem::Problem;

/// The call that is made.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Way {
    #[default]
    General,
    /// `solve_small` or `refine_small`.
    Small,
    /// In a stack, after this many other matrices.
    Stack(usize),
}

pub struct Case<T, E = T> {
    pub problem: Problem<E>,
    pub mass: Option<Problem<E>>,
    pub delta: T,
    /// Column after column.
    pub start: Option<Vec<E>>,
    pub wanted: Range<usize>,
    pub method: Method,
    pub max_iterations: usize,
    pub two_words: bool,
    pub certify: bool,
    pub keep_signs: bool,
    pub kernel: Kernel,
    pub triangle: Triangle,
    pub sparse: bool,
    pub least_scratch: bool,
    pub by_rows: bool,
    pub way: Way,
}

pub struct Solved<T, E = T> {
    pub values: Vec<T>,
    /// Column after column.
    pub vectors: Vec<E>,
    pub restarted: bool,
    pub judgement: Judgement,
}

impl<T: Scalar, E: Entry<Real = T>> Case<T, E> {
    /// The default solve of `a`.
    pub fn new(a: &[f64], delta: f64) -> Self {
        Self::of(&complex(a), None, delta)
    }

    /// That of a matrix or a pencil, of any kind.
    pub fn of(a: &[Wide], b: Option<&[Wide]>, delta: f64) -> Self {
        let problem = Problem::of(a);
        Self {
            mass: b.map(Problem::of),
            delta: T::from(delta).unwrap(),
            start: None,
            wanted: 0..problem.n,
            problem,
            method: Method::Auto,
            max_iterations: 40,
            two_words: false,
            certify: false,
            keep_signs: false,
            kernel: Kernel::available().last().unwrap(),
            triangle: Triangle::Lower,
            sparse: false,
            least_scratch: false,
            by_rows: false,
            way: Way::General,
        }
    }

    fn solver(&self) -> Solver<'static, T> {
        let solver = Solver::new(self.delta).kernel(self.kernel).method(self.method);
        let mut solver = solver.max_iterations(self.max_iterations);
        if self.wanted.len() < self.problem.n {
            solver = solver.columns(self.wanted.clone());
        }
        solver = if self.certify { solver.certify() } else { solver };
        if self.keep_signs { solver.keep_signs() } else { solver }
    }

    /// Asserts that a refusal leaves the start as it was, and that a result is well formed.
    pub fn solve(&self) -> Result<Solved<T, E>, Error> {
        if let Way::Stack(place) = self.way {
            return self.solve_in_stack(place);
        }
        let (n, problem, mut solver) = (self.problem.n, &self.problem, self.solver());
        let a =
            if self.sparse { problem.sparse(self.triangle) } else { problem.dense(self.triangle) };
        // B is stored the other way if the order is odd.
        let b = self.mass.as_ref().map(|b| {
            if self.sparse == (n % 2 == 0) {
                b.sparse(self.triangle)
            } else {
                b.dense(self.triangle)
            }
        });
        let strides = if self.by_rows { (n, 1) } else { (1, n) };
        // To the caller's layout, and back.
        let turned = |x: &[E]| -> Vec<E> {
            (0..n * n).map(|at| x[at % n * strides.0 + at / n * strides.1]).collect()
        };
        let nans = |len: usize| vec![nan::<E>(); len];
        let before = self.start.as_deref().map_or(nans(n * n), turned);
        let (mut values, mut values_low, mut x, mut x_low) =
            (vec![T::nan(); n], vec![T::nan(); n], before.clone(), nans(n * n));
        let len = if b.is_some() {
            solver.generalized_scratch_len(n, n)
        } else if self.way == Way::Small {
            small_scratch_len(n)
        } else {
            solver.scratch_len(n, n)
        };
        let mut scratch = nans(if self.least_scratch { len.least() } else { len.fastest() });
        let mut pairs = Eigenpairs::new(&mut values, MatMut::strided(&mut x, (n, n), strides)?);
        if self.two_words {
            let low = MatMut::strided(&mut x_low, (n, n), strides)?;
            pairs = pairs.with_low_words(&mut values_low, low);
        }
        let outcome = match (b, &self.start) {
            (None, None) if self.way == Way::Small => solver.solve_small(a, pairs, &mut scratch),
            (None, Some(_)) if self.way == Way::Small => {
                solver.refine_small(a, pairs, &mut scratch)
            }
            (None, None) => solver.solve(a, pairs, &mut scratch),
            (None, Some(_)) => solver.refine(a, pairs, &mut scratch),
            (Some(b), None) => solver.solve_generalized(a, b, pairs, &mut scratch),
            (Some(b), Some(_)) => solver.refine_generalized(a, b, pairs, &mut scratch),
        };
        let report = outcome.inspect_err(|_| {
            assert!(bytemuck::cast_slice::<E, u8>(&x) == bytemuck::cast_slice::<E, u8>(&before));
        })?;

        let x_low = turned(&x_low);
        let low = self.two_words.then_some((&*values_low, &*x_low));
        Ok(self.judged(report, (values.clone(), turned(&x)), low))
    }

    /// Its neighbours are multiples of it, shifted, and one of them is not finite.
    fn solve_in_stack(&self, place: usize) -> Result<Solved<T, E>, Error> {
        let (n, count) = (self.problem.n, place + 2);
        let entry = |k: usize, at: usize| match (k, self.problem.entries[at]) {
            (k, entry) if k == place => entry,
            (1, _) => nan::<E>(),
            (k, entry) => {
                narrowed(widened(entry) / (k + 1) as f64 + f64::from(at.is_multiple_of(n + 1)))
            }
        };
        let entries: Vec<E> =
            (0..count * n * n).map(|at| entry(at / (n * n), at % (n * n))).collect();
        let stack = Stack::strided(&entries, (count, n), (n * n, 1, n), self.triangle)?;
        let len = stack_scratch_len(n);
        let mut scratch =
            vec![nan::<E>(); if self.least_scratch { len.least() } else { len.fastest() }];
        let (mut values, mut x) = (vec![T::nan(); count * n], vec![nan::<E>(); count * n * n]);
        let mut solve = |values: &mut [T], x: &mut [E], judge: Judge<'_, T>| {
            let mut records: Vec<_> = (0..count).map(|_| Judged(None)).collect();
            records[place].0 = Some(judge);
            self.solver().solve_stack(stack, values, x, &mut records, &mut scratch)
        };
        // A report lasts only for its record, so it is judged with the outputs of a first run.
        solve(&mut values, &mut x, &mut |_| {})?;
        let first = (values[place * n..][..n].to_vec(), x[place * n * n..][..n * n].to_vec());
        let mut solved = None;
        solve(&mut values, &mut x, &mut |outcome| {
            solved = Some(outcome.map(|report| self.judged(report, first.clone(), None)));
        })?;
        solved.unwrap()
    }

    fn judged(
        &self,
        report: Report<'_, T>,
        (values, vectors): (Vec<T>, Vec<E>),
        low: Option<(&[T], &[E])>,
    ) -> Solved<T, E> {
        assert!(values.is_sorted() && values.iter().all(|x| x.is_finite()));
        assert!(vectors.iter().all(|&x| widened(x).is_finite()));
        assert!(self.keep_signs || self.leads_positive(report, &vectors), "{vectors:?}");
        let claim = Claim {
            a: &self.problem.entries,
            b: self.mass.as_ref().map(|b| &*b.entries),
            delta: self.delta,
            wanted: self.wanted.clone(),
            report,
            values: &values,
            vectors: &vectors,
            low,
        };
        Solved { judgement: claim.judge(), restarted: report.restarted(), values, vectors }
    }

    /// Whether the first of the largest components of each column is real and positive.
    fn leads_positive(&self, report: Report<'_, T>, vectors: &[E]) -> bool {
        let (n, u) = (self.problem.n, wide(T::UNIT_ROUNDOFF));
        let root = wide(report.mass_condition()).sqrt();
        let unit =
            |k: usize| self.mass.as_ref().map_or(1.0, |b| widened(b.entries[k * n + k]).re.sqrt());
        vectors.chunks(n.max(1)).zip(report.column_estimates()).all(|(x, &error)| {
            let size = |k: usize| widened(x[k]).norm();
            let largest = (0..n).map(size).fold(0.0, f64::max);
            let is_positive = |&k: &usize| widened(x[k]).re > 0.0 && widened(x[k]).im == 0.0;
            // Sizes that agree to within their known error count as equal.
            let doubt = |k: usize| 8.0 * (wide(error) + 2.0 * u) * root / unit(k);
            let sure = (0..n).find(|&k| size(k) >= largest * (1.0 - u)).unwrap();
            (0..=sure).filter(|&k| size(k) + doubt(k) >= largest).any(|k| is_positive(&k))
        })
    }
}

type Judge<'a, T> = &'a mut (dyn FnMut(Result<Report<'_, T>, Error>) + Send);

/// The record of the one matrix in a stack that is judged.
struct Judged<'a, T>(Option<Judge<'a, T>>);

impl<T: Scalar> Record<T> for Judged<'_, T> {
    fn record(&mut self, outcome: Result<Report<'_, T>, Error>) {
        self.0.iter_mut().for_each(|judge| judge(outcome));
    }
}
