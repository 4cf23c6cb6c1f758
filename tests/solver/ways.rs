//! One problem, solved through each entry point.

use eigenhone::{Entry, Fixed, FixedEigen, Scalar};

use crate::support::case::{Case, Solved};
use crate::support::claim::{Claim, wide};
use crate::support::entries::{Wide, narrowed};
use crate::support::pencils::complex;
use crate::support::problem::Problem;

pub fn unit_roundoff<T: Scalar>() -> f64 {
    wide(T::UNIT_ROUNDOFF)
}

/// The first for `f32`, and the second for `f64`.
pub fn by_precision<T: Scalar, V>(single: V, double: V) -> V {
    if T::PRECISION == 24 { single } else { double }
}

/// The rows of a matrix that is given column after column.
pub fn rows<E: Entry, const N: usize>(a: &[Wide]) -> [[E; N]; N] {
    std::array::from_fn(|i| std::array::from_fn(|j| narrowed(a[j * N + i])))
}

/// Solves from dense and from sparse input, and asserts that both keep every promise.
#[track_caller]
pub fn dense_and_sparse<T: Scalar>(mut case: Case<T>) -> Vec<Solved<T>> {
    let mut results = Vec::new();
    for sparse in [false, true] {
        (case.sparse, case.least_scratch) = (sparse, sparse);
        let solved = case.solve().unwrap();
        let n = case.problem.n;
        assert!(solved.judgement.is_sound(), "n = {n}, sparse: {sparse}, {:?}", solved.judgement);
        results.push(solved);
    }
    results
}

/// Tracks from the result for the matrix `before`, if there is one, and judges the result for `a`.
pub fn fixed<T: Scalar, const N: usize>(
    before: Option<&[f64]>,
    a: &[f64],
    delta: f64,
) -> Solved<T> {
    let rows = |a: &[f64]| rows::<T, N>(&complex(a));
    let (mut storage, delta) = (Box::new(Fixed::<T, N>::new()), T::from(delta).unwrap());
    if let Some(before) = before {
        assert!(storage.solve(&rows(before), delta).unwrap().report.is_met());
    }
    let FixedEigen { values, vectors, report, .. } = storage.track(&rows(a), delta).unwrap();
    let (a, vectors) = (&Problem::new(a).entries, vectors.as_flattened());
    let judgement =
        Claim { a, b: None, delta, wanted: 0..N, report, values, vectors, low: None }.judge();
    let (values, vectors) = (values.to_vec(), vectors.to_vec());
    Solved { values, vectors, restarted: report.restarted(), judgement }
}

/// Solves with `Solver`, dense and sparse, and with `Fixed`. All must keep every promise.
#[track_caller]
pub fn in_all_ways<T: Scalar, const N: usize>(a: &[f64], delta: f64) -> Vec<Solved<T>> {
    let (mut results, fixed) =
        (dense_and_sparse(Case::new(a, delta)), fixed::<T, N>(None, a, delta));
    assert!(fixed.judgement.is_sound(), "Fixed<{N}>, {:?}", fixed.judgement);
    results.push(fixed);
    results
}
