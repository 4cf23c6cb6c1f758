//! Each step of the proof against its formula in `docs/proof.md`.
//!
//! The tests against the oracle show that no bound is under the truth. But the bounds have room to
//! spare, so a term could go missing unseen. Here each one is pinned.

mod certificate;
mod groups;
mod mass;
mod residuals;
mod reuse;
mod vectors;

use std::vec::Vec;
use std::{format, vec};

use super::defect::dot_underflow;
use super::groups::beyond;
use super::product::fastest_within;
use super::proof::{Claim, Proof, scratch_len};
use super::residual::allowed_error;
use super::upper::Upper;
use super::{Certificate, Certifier, Verdict};
use crate::arith::pair::Pair;
use crate::base::guarded::Entries;
use crate::base::lists::{enumerate, indices, runs};
use crate::base::scalar::{Scalar, Scale};
use crate::base::scratch::take_each;
use crate::base::testing::{assert_near, length};
use crate::gemm::Form;
use crate::matrix::{Engine, MatRef, Symmetric, Triangle};
use crate::ozaki::{Inner, Scheme, Slicing, absolute_error};
use crate::problem::{Operator, Standard, Term};
use crate::{Error, Kernel};

const U: f64 = f64::UNIT_ROUNDOFF;

fn square(n: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    (0..n * n).map(|at| entry(at % n, at / n)).collect()
}

fn diagonal(values: &[f64]) -> Vec<f64> {
    square(values.len(), |i, j| if i == j { values[i] } else { 0.0 })
}

fn view(x: &[f64]) -> MatRef<'_, f64> {
    MatRef::packed(x, x.len().isqrt(), x.len().isqrt())
}

/// Runs `steps` on a new proof, for a diagonal matrix whose largest entry is in [1, 2).
fn with_proof(values: &[f64], x: &[f64], steps: impl FnOnce(&mut Proof<'_, f64>, &mut [f64])) {
    with_pencil_proof((values, None), x, steps);
}

fn with_pencil_proof(
    (values, b): (&[f64], Option<Term<'_, f64>>),
    x: &[f64],
    steps: impl FnOnce(&mut Proof<'_, f64>, &mut [f64]),
) {
    let (n, a) = (values.len(), diagonal(values));
    let mut scratch = &mut vec![f64::NAN; 3 * n + scratch_len(n, false).fastest()][..];
    let problem =
        Standard::new(Symmetric::dense(view(&a), Triangle::Lower).unwrap(), scratch).unwrap();
    let operator = problem.operator(Engine { kernel: Kernel::SCALAR, threads: 1 }, scratch);
    let operator = Operator { b, ..operator };
    let lists = take_each(&mut scratch, n);
    let claim = Claim {
        x: Form::new(view(x)),
        values: None,
        known: None,
        wanted: 0..n,
        tolerance: 1e-6,
        watch: None,
    };
    let mut proof = Proof::new(&operator, None, claim, lists, &mut scratch);
    (0..n).for_each(|rank| proof.joined.set(rank, false));
    steps(&mut proof, scratch);
}

/// Steps 1 and 2.
fn form_groups(proof: &mut Proof<'_, f64>, scratch: &mut [f64]) {
    proof.guess_centres(1.0, scratch).unwrap();
    proof.bound_residuals(scratch).unwrap();
    proof.form_groups();
    proof.bound_defects(scratch).unwrap();
    proof.find_nearest();
}

/// A proof whose step 1 is taken as given.
fn with_centres(centres: &[f64], residuals: &[f64], steps: impl FnOnce(&mut Proof<'_, f64>)) {
    let ones = vec![1.0; centres.len()];
    with_proof(&ones, &diagonal(&ones), |proof, _| {
        enumerate(proof.order, 0);
        proof.centre[0].assign(centres);
        proof.centre[1].fill(0.0);
        proof.residual_norm.assign(residuals);
        proof.form_groups();
        steps(proof);
    });
}

fn certify<R>(a: &[f64], x: &[f64], tolerance: f64, read: impl Fn(Certificate<'_, f64>) -> R) -> R {
    let a = Symmetric::dense(view(a), Triangle::Lower).unwrap();
    let mut scratch = vec![f64::NAN; crate::certify::scratch_len(a.order()).least()];
    read(Certifier::new(tolerance).certify(a, view(x), &mut scratch).unwrap())
}

/// Eigenvalues out of order, with a pair that spoiled vectors cannot tell apart.
const VALUES: [f64; 5] = [0.7, -1.5, 0.2, 0.701, 1.3];
const RANKED: [usize; 5] = [1, 2, 0, 3, 4];
const GROUPS: [core::ops::Range<usize>; 4] = [0..1, 1..2, 2..4, 4..5];

fn spoiled() -> Vec<f64> {
    square(5, |i, j| f64::from(i == j) + 4e-3 * ((3 * i + 7 * j * j + 1) as f64).sin())
}
