//! One call of the solver, with every choice that a caller has, judged against the oracle.

use std::ops::Range;

use eigenhone::{Eigenpairs, Error, Kernel, MatMut, Method, Scalar, Solver, Triangle};

use super::claim::{Claim, Judgement, wide};
use super::problem::Problem;

pub struct Case<T> {
    pub problem: Problem<T>,
    pub delta: T,
    /// Column after column.
    pub start: Option<Vec<T>>,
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
}

pub struct Solved<T> {
    pub values: Vec<T>,
    /// Column after column.
    pub vectors: Vec<T>,
    pub restarted: bool,
    pub judgement: Judgement,
}

impl<T: Scalar> Case<T> {
    /// The default solve of `a`.
    pub fn new(a: &[f64], delta: f64) -> Self {
        let problem = Problem::new(a);
        Self {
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
    pub fn solve(&self) -> Result<Solved<T>, Error> {
        let (n, problem, mut solver) = (self.problem.n, &self.problem, self.solver());
        let a =
            if self.sparse { problem.sparse(self.triangle) } else { problem.dense(self.triangle) };
        let strides = if self.by_rows { (n, 1) } else { (1, n) };
        // To the caller's layout, and back.
        let turned = |x: &[T]| -> Vec<T> {
            (0..n * n).map(|at| x[at % n * strides.0 + at / n * strides.1]).collect()
        };
        let nans = |len: usize| vec![T::nan(); len];
        let before = self.start.as_deref().map_or(nans(n * n), turned);
        let (mut values, mut values_low, mut x, mut x_low) =
            (nans(n), nans(n), before.clone(), nans(n * n));
        let len = solver.scratch_len(n, n);
        let mut scratch = nans(if self.least_scratch { len.least() } else { len.fastest() });
        let mut pairs = Eigenpairs::new(&mut values, MatMut::strided(&mut x, (n, n), strides)?);
        if self.two_words {
            let low = MatMut::strided(&mut x_low, (n, n), strides)?;
            pairs = pairs.with_low_words(&mut values_low, low);
        }
        let outcome = match self.start {
            Some(_) => solver.refine(a, pairs, &mut scratch),
            None => solver.solve(a, pairs, &mut scratch),
        };
        let report = outcome.inspect_err(|error| {
            let same = |(&x, &y): (&T, &T)| wide(x).to_bits() == wide(y).to_bits();
            assert!(*error == Error::EigenvalueOverflow || x.iter().zip(&before).all(same));
        })?;

        let (vectors, x_low) = (turned(&x), turned(&x_low));
        assert!(values.is_sorted() && values.iter().chain(&vectors).all(|x| x.is_finite()));
        let larger = |most: T, &x: &T| if x.abs() > most.abs() { x } else { most };
        let leads_positive = |x: &[T]| x.iter().fold(T::zero(), larger) > T::zero();
        assert!(self.keep_signs || vectors.chunks(n.max(1)).all(leads_positive));
        let claim = Claim {
            a: &problem.entries,
            delta: self.delta,
            wanted: self.wanted.clone(),
            report,
            values: &values,
            vectors: &vectors,
            low: self.two_words.then_some((&values_low, &x_low)),
        };
        Ok(Solved { judgement: claim.judge(), restarted: report.restarted(), values, vectors })
    }
}
