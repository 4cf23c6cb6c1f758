//! The stages of a solve in `f32`, beside what they measure, found in `f64` from its definition.
//!
//! Whole solves against the oracle show that no estimate is under the truth. But estimates have room to spare, so
//! a term could go missing unseen. Here each is held near its truth from both sides.

mod columns;
mod deflation;
mod ending;
mod state;
mod step;

use core::ops::{ControlFlow, Range};
use std::vec;
use std::vec::Vec;

use super::finish::Outcome;
use super::run::{run_pencil, run_standard};
use super::solve::Solve;
use crate::base::testing::length;
use crate::contract::{Findings, Goal, Summary};
use crate::matrix::{Engine, MatMut, MatRef, Symmetric};
use crate::problem::{Eigenpairs, Job, Request};
use crate::simd::Kernel;

const U: f64 = 1.0 / (1 << 24) as f64;

type Columns = Vec<Vec<f64>>;

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

fn square(n: usize, entry: impl Fn(usize, usize) -> f64) -> Columns {
    (0..n).map(|j| (0..n).map(|i| entry(i, j)).collect()).collect()
}

fn times(symmetric: &Columns, x: &[f64]) -> Vec<f64> {
    symmetric.iter().map(|row| dot(row, x)).collect()
}

/// Numbers of size about 1, with no pattern that matters here.
fn scatter(i: usize, j: usize) -> f64 {
    ((7 * i * i + 13 * j * j + 5 * i * j + 3 * i + 1) as f64).sin()
}

#[track_caller]
fn assert_within(estimate: impl Into<f64>, truth: f64, factors: Range<f64>) {
    let estimate = estimate.into();
    assert!(factors.contains(&(estimate / truth)), "{estimate:e} for {truth:e}");
}

/// A = WᵀHΛHW and B = WᵀW, with H Hadamard's orthogonal matrix. Both are exact in `f32`, and need no scaling.
struct Exact {
    values: Vec<f64>,
    a: Columns,
    b: Columns,
    /// The eigenvectors, and B times them.
    vectors: Columns,
    duals: Columns,
    has_mass: bool,
}

impl Exact {
    /// The number of `values` is a power of four.
    fn new(values: &[f64], has_mass: bool) -> Self {
        let n = values.len();
        let h =
            |i: usize, j: usize| [1.0, -1.0][(i & j).count_ones() as usize % 2] / (n as f64).sqrt();
        // Each pair of rows of W is (1, 3/4) and (0, 1/2).
        let w = square(n, |i, j| match (has_mass, i % 2, j.wrapping_sub(i)) {
            (true, 0, 1) => 0.75,
            (true, 1, 0) => 0.5,
            (_, _, offset) => f64::from(offset == 0),
        });
        let duals = square(n, |i, j| (0..n).map(|k| w[i][k] * h(k, j)).sum());
        let vectors = square(n, |i, j| match (has_mass, i % 2) {
            (false, _) => h(i, j),
            (true, 0) => h(i, j) - 1.5 * h(i + 1, j),
            (true, _) => 2.0 * h(i, j),
        });
        let a = square(n, |i, j| (0..n).map(|k| duals[k][i] * values[k] * duals[k][j]).sum());
        assert!(a.iter().flatten().all(|&a| f64::from(a as f32) == a));
        assert!((1.0..2.0).contains(&a.iter().flatten().fold(0.0, |most, a| a.abs().max(most))));
        let b = square(n, |i, j| dot(&w[i], &w[j]));
        Self { values: values.to_vec(), a, b, vectors, duals, has_mass }
    }

    /// The eigenvectors, each with `error(i, j)` of the others.
    fn start(&self, error: impl Fn(usize, usize) -> f64) -> Columns {
        let n = self.values.len();
        let share = square(n, |k, j| if k == j { 1.0 } else { error(k, j) });
        square(n, |i, j| (0..n).map(|k| self.vectors[k][i] * share[j][k]).sum())
    }

    /// The error of `x` as eigenvector `j`, in the true basis.
    fn error(&self, x: &[f64], j: usize) -> Vec<f64> {
        let mut error = times(&self.duals, x);
        error[j] -= error[j].signum();
        error
    }

    /// The residual of `x`, in the true basis.
    fn residual(&self, x: &[f64], value: f64) -> Vec<f64> {
        times(&self.duals, x).iter().zip(&self.values).map(|(x, own)| x * (own - value)).collect()
    }

    /// ‖x − y‖ in B's norm.
    fn distance(&self, x: &[f64], y: &[f64]) -> f64 {
        length(self.duals.iter().map(|dual| dot(dual, x) - dot(dual, y)))
    }

    /// Has a solve that has adopted a `start` take the given `course`.
    fn run(
        &self,
        (tolerance, start): (f32, &Columns),
        course: impl Fn(&mut Solve<'_, f32>, &mut [f32]) -> Outcome,
    ) -> Ended {
        let n = self.values.len();
        let narrow = |m: &Columns| m.iter().flatten().map(|&x| x as f32).collect::<Vec<_>>();
        let (a, b, mut x, mut values) =
            (narrow(&self.a), narrow(&self.b), narrow(start), vec![0.0; n]);
        let [a, b] = [&a, &b].map(|m| Symmetric::try_from(MatRef::packed(m, n, n)).unwrap());
        let request = Request {
            engine: Engine { kernel: Kernel::SCALAR, threads: 1 },
            goal: Goal::new(tolerance, n, false).unwrap(),
            max_iterations: 9,
            wanted: 0..n,
            has_start: true,
            keep_signs: false,
            keep_start: true,
            polish: false,
        };
        let pairs = Eigenpairs::new(&mut values, MatMut::packed(&mut x, n, n));
        let observer = &mut |_: &_| ControlFlow::Continue(());
        let mut job = Job {
            request,
            pairs,
            summary: Summary::new(),
            observer,
            inspector: crate::contract::Inspector::none(),
            known: None,
        };
        let mut scratch = vec![f32::NAN; super::scratch_len(n, n, true, false).fastest()];
        let course =
            &|solve: &mut Solve<'_, f32>, _, scratch: &mut [f32]| Ok(course(solve, scratch));
        match self.has_mass {
            true => run_pencil(a, b, course, &mut job, &mut scratch).unwrap(),
            false => run_standard(a, (course, n), &mut job, &mut scratch).unwrap(),
        }
        let (summary, findings) = (job.summary, Findings::new(&scratch, n));
        let widen = |x: &[f32]| x.iter().map(|&x| f64::from(x)).collect::<Vec<_>>();
        Ended {
            summary,
            vectors: x.chunks(n).map(widen).collect(),
            values: widen(&values),
            errors: widen(findings.errors()),
            value_errors: widen(findings.value_errors()),
            clusters: findings.clusters([false; 2]).collect(),
        }
    }

    /// The same for a course that only looks.
    fn inspect(&self, from: (f32, &Columns), look: impl Fn(&mut Solve<'_, f32>, &mut [f32])) {
        self.run(from, |solve, scratch| {
            look(solve, scratch);
            Outcome { reached: Ok(()), judged: 0..0 }
        });
    }
}

struct Ended {
    summary: Summary<f32>,
    vectors: Columns,
    values: Vec<f64>,
    errors: Vec<f64>,
    value_errors: Vec<f64>,
    clusters: Vec<Range<usize>>,
}

/// X̂, and λ̂.
fn pairs(solve: &Solve<'_, f32>) -> (Columns, Vec<f64>) {
    let (state, n) = (&solve.state, solve.state.order());
    let value =
        |j: usize| f64::from(state.spectrum.get(j).high()) + f64::from(state.spectrum.get(j).low());
    (square(n, |i, j| state.basis.high.at(i, j).into()), (0..n).map(value).collect())
}

/// Sixteen eigenvalues from −1 to 3 and more, with uneven gaps.
fn spread() -> Vec<f64> {
    (0..16).map(|j| f64::from(j * j + 8 * j) / 64.0 - 1.0).collect()
}
