//! One call that allocates what it needs.

use alloc::vec::Vec;

use super::call::{Call, Start};
use super::matrices::{Generalized, Matrices};
use super::options::Solver;
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_shape};
use crate::base::scalar::Scalar;
use crate::certify::{Certificate, Proved};
use crate::contract::{Iteration, Summary};
use crate::matrix::{MatMut, MatRef, Symmetric};
use crate::problem::{Eigenpairs, check_order};

/// Solves the eigenproblem of `a`, real or complex, to the tolerance δ, with the default [`Solver`].
///
/// `a` is a [`Symmetric`], or else its lower triangle is read: a [`MatRef`], a reference to an array of
/// rows, or with their features a reference to a matrix of `nalgebra`, `ndarray` or `faer`.
///
/// ```
/// let eigen = eigenhone::solve(&[[2.0_f64, 1.0], [1.0, 2.0]], 1e-15)?;
/// assert!(eigen.report().is_met());
/// assert!((eigen.vector(1).unwrap()[0] - 0.5_f64.sqrt()).abs() <= 1e-15);
/// # Ok::<(), eigenhone::Error>(())
/// ```
///
/// # Errors
///
/// As [`Solver::solve_owned`].
pub fn solve<'a, E: Entry>(
    a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
    tolerance: E::Real,
) -> Result<Eigen<E::Real, E>, Error> {
    Solver::new(tolerance).solve_owned(a.try_into().map_err(Into::into)?)
}

/// Solves A x = λ B x to the tolerance δ, with the default [`Solver`]: see
/// [`Solver::solve_generalized`].
///
/// ```
/// // Two orbitals that overlap.
/// let (fock, overlap) = ([[-1.0_f64, -0.8], [-0.8, -1.0]], [[1.0, 0.5], [0.5, 1.0]]);
/// let eigen = eigenhone::solve_generalized(&fock, &overlap, 1e-13)?;
/// assert!(eigen.report().is_met() && (eigen.values()[0] + 1.2).abs() < 1e-13);
/// # Ok::<(), eigenhone::Error>(())
/// ```
///
/// # Errors
///
/// As [`Solver::solve_generalized_owned`].
pub fn solve_generalized<'a, E: Entry>(
    a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
    b: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
    tolerance: E::Real,
) -> Result<Eigen<E::Real, E>, Error> {
    let (a, b) = (a.try_into().map_err(Into::into)?, b.try_into().map_err(Into::into)?);
    Solver::new(tolerance).solve_generalized_owned(a, b)
}

/// Eigenvalues and eigenvectors, with their report. The vectors have the entries `E` of the matrix.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "the tolerance may not have been met"]
pub struct Eigen<T, E = T> {
    pub(super) values: Vec<T>,
    pub(super) vectors: Vec<E>,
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

    /// Whether the tolerance was met, and more.
    pub fn report(&self) -> Report<'_, T> {
        let certificate = self.proved.map(|proved| Certificate::new(proved, &self.proof));
        Report { certificate, ..Report::new(self.summary, &self.findings, self.values.len()) }
    }

    /// After [a start of fewer than n columns](Solver::refine_owned), the rank that each of those was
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

/// Zeros whose pages the operating system need not provide until they are used.
pub(super) fn zeros<E: Entry>(len: usize) -> Result<Vec<E>, Error> {
    bytemuck::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory)
}

impl<T: Scalar> Solver<'_, T> {
    /// As [`solve`](Self::solve), allocating the outputs and scratch for any cluster.
    /// [`certify`](Self::certify) has an example.
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), and [`Error::OutOfMemory`].
    pub fn solve_owned<E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
    ) -> Result<Eigen<T, E>, Error> {
        self.run_owned(&a, None)
    }

    /// As [`refine`](Self::refine), from a copy of the columns of `start`. With fewer than n it is
    /// as [`refine_some`](Self::refine_some), and the ranks are in [`Eigen::matched`].
    ///
    /// ```
    /// let (a, start) = ([[2.0, 1.0], [1.0, 2.0]], [[0.71, -0.7], [0.7, 0.71]]);
    /// let eigen = eigenhone::Solver::new(1e-15).refine_owned((&a).into(), (&start).into())?;
    /// assert!(eigen.report().is_met() && !eigen.history().is_empty());
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`refine`](Self::refine), and [`Error::OutOfMemory`].
    pub fn refine_owned<E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        start: MatRef<'_, E>,
    ) -> Result<Eigen<T, E>, Error> {
        self.run_owned(&a, Some(start))
    }

    /// As [`solve_owned`](Self::solve_owned), for the problem of
    /// [`solve_generalized`](Self::solve_generalized).
    ///
    /// # Errors
    ///
    /// Those of both.
    pub fn solve_generalized_owned<E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        b: Symmetric<'_, E>,
    ) -> Result<Eigen<T, E>, Error> {
        self.run_owned(&Generalized { a, b }, None)
    }

    /// As [`refine_owned`](Self::refine_owned), for the problem of
    /// [`solve_generalized`](Self::solve_generalized).
    ///
    /// # Errors
    ///
    /// Those of both.
    pub fn refine_generalized_owned<E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        b: Symmetric<'_, E>,
        start: MatRef<'_, E>,
    ) -> Result<Eigen<T, E>, Error> {
        self.run_owned(&Generalized { a, b }, Some(start))
    }

    pub(super) fn run_owned<E: Entry<Real = T>>(
        &mut self,
        matrices: &dyn Matrices<T>,
        start: Option<MatRef<'_, E>>,
    ) -> Result<Eigen<T, E>, Error> {
        let n = matrices.order();
        if let Some(start) = start {
            check_shape("the start", start.shape(), (n, start.columns().min(n)))?;
        }
        check_order::<E>(n)?;
        let (mut values, mut vectors) = (zeros(n)?, zeros(n.saturating_mul(n))?);
        let own = matrices.own_scratch(self.options.is_plain(), false)?;
        let wished = own.unwrap_or(self.options.scratch_len(n, n, matrices.has_mass()));
        let mut scratch = zeros(wished.for_threads(self.options.choice.threads.min(n)))?;
        let (mut x, mut history, mut matched) =
            (MatMut::packed(&mut vectors, n, n), Vec::new(), Vec::new());
        let start = match start {
            None => Start::None,
            Some(start) if start.columns() == n => {
                x.assign(start);
                Start::InTheOutputs
            }
            Some(start) => {
                matched.resize(start.columns(), 0);
                Start::partial(start, &mut matched)
            }
        };
        let (pairs, record) = (Eigenpairs::new(&mut values, x), &mut |it| history.push(it));
        let report =
            self.run(Call { matrices, start, pairs, history: Some(record) }, &mut scratch)?;
        let (summary, findings) = (report.summary, report.findings.lists().to_vec());
        let (proved, proof) = report.certificate.map(|proof| proof.parts()).unzip();
        let proof = proof.unwrap_or_default().to_vec();
        Ok(Eigen { values, vectors, history, matched, summary, findings, proved, proof })
    }
}
