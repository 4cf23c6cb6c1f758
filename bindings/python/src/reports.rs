//! A result, as the fields of Python's.

use eigenhone::files::Real;
use eigenhone::{Completeness, Eigen, Iteration, Reason, Status};
use numpy::{IntoPyArray, ToPyArray};
use pyo3::prelude::*;

use crate::arrays::{Number, Object, by_columns};
use crate::certificates::Certificate;

/// The eigenvalues, the eigenvectors and the rest.
pub type Solved<'py> = (Object<'py>, Object<'py>, Report<'py>);
/// The fields of Python's `Iteration`.
pub type Line = (usize, f64, f64, f64, usize);

#[derive(IntoPyObject)]
pub struct Report<'py> {
    met: bool,
    reason: Option<String>,
    error: f64,
    value_errors: Object<'py>,
    clusters: Vec<(usize, usize)>,
    attainable_tol: Option<f64>,
    completeness: &'static str,
    certificate: Option<Certificate>,
    _history: Vec<Line>,
    _cuts: (bool, bool),
}

pub fn line<T: Real>(it: &Iteration<T>) -> Line {
    (it.number, it.products.widen(), it.estimate.widen(), it.correction.widen(), it.columns)
}

/// Why a `status` is not met, and a tolerance that could be.
pub fn shortfall(status: Status) -> Option<(String, Option<f64>)> {
    let Status::NotMet(reason) = status else { return None };
    let log2 = match reason {
        Reason::IllConditioned { tolerance_log2, .. } => tolerance_log2,
        _ => None,
    };
    Some((reason.to_string(), log2.map(|log2| f64::from(log2).exp2())))
}

/// For vectors of `n` entries.
pub fn solved<E: Number>(
    py: Python<'_>,
    eigen: Eigen<E::Real, E>,
    n: usize,
) -> PyResult<Solved<'_>> {
    let own = eigen.report();
    let (reason, attainable_tol) = shortfall(own.status()).unzip();
    let report = Report {
        met: own.is_met(),
        reason,
        error: own.estimate().widen(),
        value_errors: own.value_errors().to_pyarray(py).into_any(),
        clusters: own.clusters().map(|cluster| (cluster.start, cluster.end)).collect(),
        attainable_tol: attainable_tol.flatten(),
        completeness: match own.completeness() {
            Completeness::Counted => "counted",
            Completeness::Probable => "probable",
            _ => "unknown",
        },
        certificate: own.certificate().map(Certificate::from),
        _history: eigen.history().iter().map(line).collect(),
        _cuts: own.cuts().into(),
    };
    let (values, vectors) = eigen.into_vecs();
    let vectors = by_columns(py, vectors, (n, values.len()))?;
    Ok((values.into_pyarray(py).into_any(), vectors, report))
}
