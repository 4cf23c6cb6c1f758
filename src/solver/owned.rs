//! One call that allocates what it needs.

use alloc::vec::Vec;

use super::options::Solver;
use super::pairs::Eigenpairs;
use super::report::Report;
use crate::base::error::{Error, check_shape};
use crate::base::scalar::Scalar;
use crate::certify::{Certificate, Proved};
use crate::matrix::{MatMut, MatRef, Symmetric};
use crate::problem::check_order;
use crate::refine::{Event, Findings, Iteration, Summary};

/// Solves the eigenproblem of `a` to the tolerance δ, with the default [`Solver`].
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
pub fn solve<'a, T: Scalar>(
    a: impl Into<Symmetric<'a, T>>,
    tolerance: T,
) -> Result<Eigen<T>, Error> {
    Solver::new(tolerance).solve_owned(a.into())
}

/// Eigenvalues and eigenvectors, with their report.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "the tolerance may not have been met"]
pub struct Eigen<T> {
    values: Vec<T>,
    vectors: Vec<T>,
    history: Vec<Iteration<T>>,
    matched: Vec<usize>,
    summary: Summary<T>,
    /// The lists of the report.
    findings: Vec<T>,
    proved: Option<Proved<T>>,
    /// The lists of the certificate.
    proof: Vec<T>,
}

impl<T: Scalar> Eigen<T> {
    /// The eigenvalues, ascending.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// The eigenvectors, as columns.
    pub fn vectors(&self) -> MatRef<'_, T> {
        MatRef::packed(&self.vectors, self.values.len(), self.values.len())
    }

    /// The eigenvector of `values()[j]`.
    pub fn vector(&self, j: usize) -> Option<&[T]> {
        (j < self.values.len()).then(|| self.vectors().column(j))
    }

    /// Whether the tolerance was met, and more.
    pub fn report(&self) -> Report<'_, T> {
        let certificate = self.proved.map(|proved| Certificate::new(proved, &self.proof));
        let findings = Findings::new(&self.findings, self.values.len());
        Report { summary: self.summary, findings, certificate }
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
    pub fn into_vecs(self) -> (Vec<T>, Vec<T>) {
        (self.values, self.vectors)
    }
}

/// Zeros whose pages the operating system need not provide until they are used.
fn zeros<T: Scalar>(len: usize) -> Result<Vec<T>, Error> {
    bytemuck::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory)
}

impl<T: Scalar> Solver<'_, T> {
    /// As [`solve`](Self::solve), allocating the outputs and scratch for any cluster.
    /// [`certify`](Self::certify) has an example.
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), and [`Error::OutOfMemory`].
    pub fn solve_owned(&mut self, a: Symmetric<'_, T>) -> Result<Eigen<T>, Error> {
        self.run_owned(a, None)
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
    pub fn refine_owned(
        &mut self,
        a: Symmetric<'_, T>,
        start: MatRef<'_, T>,
    ) -> Result<Eigen<T>, Error> {
        check_shape("the start", start.shape(), (a.order(), start.columns().min(a.order())))?;
        self.run_owned(a, Some(start))
    }

    fn run_owned(
        &mut self,
        a: Symmetric<'_, T>,
        start: Option<MatRef<'_, T>>,
    ) -> Result<Eigen<T>, Error> {
        let n = a.order();
        check_order::<T>(n)?;
        let (mut values, mut vectors) = (zeros(n)?, zeros(n.saturating_mul(n))?);
        let mut scratch = zeros(self.scratch_len(n, n).for_threads(self.threads.min(n)))?;
        let mut x = MatMut::packed(&mut vectors, n, n);
        let (whole, partial) =
            (start.filter(|x| x.columns() == n), start.filter(|x| x.columns() < n));
        if let Some(start) = whole {
            x.assign(start);
        }
        let mut history = Vec::new();
        let mut listener = |event: &Event<T>| {
            if let Event::Iteration(iteration) = event {
                history.push(*iteration);
            }
        };
        let pairs = Eigenpairs::new(&mut values, x);
        let mut matched = alloc::vec![0; partial.map_or(0, MatRef::columns)];
        let report = match partial {
            Some(start) => {
                self.run_matched(a, (start, &mut matched), pairs, &mut scratch, &mut listener)
            }
            None => {
                self.run(a, (pairs, whole.is_some()), &mut scratch, &mut listener, &mut |_, _| {})
            }
        }?;
        let (summary, findings) = (report.summary, report.findings.lists().to_vec());
        let (proved, proof) = report.certificate.map(|proof| proof.parts()).unzip();
        let proof = proof.unwrap_or_default().to_vec();
        Ok(Eigen { values, vectors, history, matched, summary, findings, proved, proof })
    }
}
