//! A result that owns its numbers.

use alloc::vec::Vec;

use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::certify::{Certificate, Proved};
use crate::contract::{Iteration, Summary};
use crate::matrix::MatRef;

/// Eigenvalues and eigenvectors, with their report. The vectors have the entries `E` of the matrix.
///
/// With its feature, `into()` makes it a vector and a matrix of `nalgebra`, `ndarray` or `faer`.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "the tolerance may not have been met"]
pub struct Eigen<T, E = T> {
    pub(super) values: Vec<T>,
    pub(super) vectors: Vec<E>,
    /// The second words of both.
    pub(super) low: Option<(Vec<T>, Vec<E>)>,
    pub(super) history: Vec<Iteration<T>>,
    pub(super) matched: Vec<usize>,
    pub(super) summary: Summary<T>,
    /// The lists of the report.
    pub(super) findings: Vec<T>,
    pub(super) proved: Option<Proved<T>>,
    /// The lists of the certificate.
    pub(super) proof: Vec<T>,
}

impl<T: Scalar, E: Entry<Real = T>> Eigen<T, E> {
    /// With a copy of a `report`.
    pub(super) fn new(
        values: Vec<T>,
        vectors: Vec<E>,
        report: Report<'_, T>,
        history: Vec<Iteration<T>>,
    ) -> Self {
        let (summary, findings) = (report.summary, report.findings.lists().to_vec());
        let (proved, proof) = report.certificate.map(|proof| proof.parts()).unzip();
        let (proof, matched) = (proof.unwrap_or_default().to_vec(), Vec::new());
        Self { values, vectors, low: None, history, matched, summary, findings, proved, proof }
    }

    /// The eigenvalues, ascending.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// The eigenvectors, as columns.
    pub fn vectors(&self) -> MatRef<'_, E> {
        let count = self.values.len();
        MatRef::packed(&self.vectors, self.vectors.len() / count.max(1), count)
    }

    /// The eigenvector of `values()[j]`.
    pub fn vector(&self, j: usize) -> Option<&[E]> {
        (j < self.values.len()).then(|| self.vectors().column(j))
    }

    /// The second words of the eigenvalues and the eigenvectors, if [asked for](crate::Solver::two_words).
    pub fn low_words(&self) -> Option<(&[T], MatRef<'_, E>)> {
        let (values, vectors) = self.low.as_ref()?;
        Some((values, MatRef::packed(vectors, values.len(), values.len())))
    }

    /// Makes "not met" an error, for `?`.
    ///
    /// # Errors
    ///
    /// [`Error::NotMet`].
    pub fn require_met(self) -> Result<Self, Error> {
        let _ = self.report().require_met()?;
        Ok(self)
    }

    /// Whether the tolerance was met, and more.
    pub fn report(&self) -> Report<'_, T> {
        let certificate = self.proved.map(|proved| Certificate::new(proved, &self.proof));
        Report { certificate, ..Report::new(self.summary, &self.findings, self.values.len()) }
    }

    /// After [a start of fewer than n columns](crate::Solver::eigen_from), the rank that each of those was
    /// matched to. Otherwise it is empty.
    pub fn matched(&self) -> &[usize] {
        &self.matched
    }

    /// Every iteration, in order.
    pub fn history(&self) -> &[Iteration<T>] {
        &self.history
    }

    /// The eigenvalues, and the eigenvectors one after another.
    pub fn into_vecs(self) -> (Vec<T>, Vec<E>) {
        (self.values, self.vectors)
    }
}
