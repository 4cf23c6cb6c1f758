//! One call of the solver, with every choice that a caller has, judged against the oracle.

use std::ops::Range;

use eigenhone::{Eigenpairs, Entry, Error, Kernel, MatMut, Method, Scalar, Solver, Triangle};

use super::claim::{Claim, Judgement, wide};
use super::entries::{Wide, nan, parts, widened};
use super::pencils::complex;
use super::problem::Problem;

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
            (None, None) => solver.solve(a, pairs, &mut scratch),
            (None, Some(_)) => solver.refine(a, pairs, &mut scratch),
            (Some(b), None) => solver.solve_generalized(a, b, pairs, &mut scratch),
            (Some(b), Some(_)) => solver.refine_generalized(a, b, pairs, &mut scratch),
        };
        let report = outcome.inspect_err(|_| {
            assert!(bytemuck::cast_slice::<E, u8>(&x) == bytemuck::cast_slice::<E, u8>(&before));
        })?;

        let (vectors, x_low) = (turned(&x), turned(&x_low));
        assert!(values.is_sorted() && values.iter().all(|x| x.is_finite()));
        assert!(vectors.iter().all(|&x| widened(x).is_finite()));
        // Equal complex components are told apart only in one word, and where δ has room for a few
        // of their last places. In B's norm, one of those is up to u·√κ.
        let u = wide(T::UNIT_ROUNDOFF);
        let last_places = u * (n as f64 * wide(report.mass_condition())).sqrt();
        let room = wide(self.delta - report.estimate()) / last_places;
        let slack =
            if parts::<E>() == 1 || (room > 16.0 && !self.two_words) { 0.0 } else { 16.0 * u };
        let leads_positive = |x: &[E]| {
            let largest = x.iter().map(|&x| widened(x).norm()).fold(0.0, f64::max);
            let near =
                x.iter().map(|&x| widened(x)).filter(|z| z.norm() >= largest * (1.0 - slack));
            near.take(if slack == 0.0 { 1 } else { n }).any(|z| z.re > 0.0 && z.im == 0.0)
        };
        assert!(self.keep_signs || vectors.chunks(n.max(1)).all(leads_positive));
        let claim = Claim {
            a: &problem.entries,
            b: self.mass.as_ref().map(|b| &*b.entries),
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
