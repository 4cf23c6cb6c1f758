//! Proofs.

use std::num::NonZero;

use eigenhone::certify::{self as proofs, Certifier, Verdict};
use eigenhone::files::Real;
use pyo3::prelude::*;

use crate::arrays::{Array, Given, Input, Matrix, Number, by_entries, triangle, zeros};
use crate::running::{admit, run};

/// The fields of Python's `Certificate`.
#[derive(IntoPyObject)]
pub struct Certificate {
    holds: bool,
    verdict: String,
    bound: f64,
    ranks: (usize, usize),
    groups: Vec<(usize, usize)>,
    columns: Vec<usize>,
    intervals: Vec<(f64, f64)>,
    vector_bounds: Vec<f64>,
}

impl<T: Real> From<proofs::Certificate<'_, T>> for Certificate {
    fn from(proof: proofs::Certificate<'_, T>) -> Self {
        let (holds, ranks) = (proof.verdict() == Verdict::Holds, proof.ranks());
        // A bound that leaves the basis of a wide group free would only mislead.
        let shown = |bound: Option<T>| bound.filter(|_| holds).map_or(f64::INFINITY, T::widen);
        let hint = if proof.looks_transposed() {
            "; the rows look like eigenvectors, so try the transpose"
        } else {
            ""
        };
        let ends = ranks.clone().filter_map(|rank| proof.eigenvalue(rank));
        Self {
            holds,
            verdict: format!("{}{hint}", proof.verdict()),
            bound: shown(proof.bound()),
            ranks: (ranks.start, ranks.end),
            groups: proof.groups().map(|group| (group.start, group.end)).collect(),
            columns: ranks.clone().filter_map(|rank| proof.column(rank)).collect(),
            intervals: ends.map(|ends| (ends.start().widen(), ends.end().widen())).collect(),
            vector_bounds: ranks.map(|rank| shown(proof.vector_bound(rank))).collect(),
        }
    }
}

#[pyfunction]
pub fn certify(
    a: Given<'_>,
    b: Option<Given<'_>>,
    vectors: Array<'_>,
    is_lower: bool,
    tol: f64,
    threads: Option<NonZero<usize>>,
) -> PyResult<Certificate> {
    by_entries!(&vectors, prove((a, b), &vectors, is_lower, tol, threads))
}

fn prove<E: Number>(
    (a, b): (Given<'_>, Option<Given<'_>>),
    vectors: &Array<'_>,
    is_lower: bool,
    tol: f64,
    threads: Option<NonZero<usize>>,
) -> PyResult<Certificate> {
    let (a, b, x) = (
        Matrix::<E>::new(&a)?,
        b.as_ref().map(Matrix::new).transpose()?,
        Input::<E, 2>::new(vectors)?,
    );
    let (a, b, x) = (
        a.view(triangle(is_lower))?,
        b.as_ref().map(|b| b.view(triangle(is_lower))).transpose()?,
        x.view()?,
    );
    let n = a.order();
    admit::<E>(n, 1 + b.iter().len())?;
    let len = if b.is_some() { proofs::generalized_scratch_len(n) } else { proofs::scratch_len(n) };
    run(vectors.py(), (threads, (n as f64).powi(3)), |context| {
        let mut scratch = zeros(len.for_threads(context.threads))?;
        let certifier = Certifier::new(Real::narrow(tol)).threads(context.threads);
        Ok(certifier.certify_observed(a, b, x, &mut |_| context.poll(), &mut scratch)?.into())
    })
}
