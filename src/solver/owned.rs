//! One call that allocates what it needs.

use alloc::vec::Vec;

use super::call::{Call, Start};
use super::eigen::Eigen;
use super::matrices::{Generalized, Matrices};
use super::options::Solver;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_shape};
use crate::base::scalar::Scalar;
use crate::base::scratch::zeros;
use crate::matrix::{MatMut, MatRef, Symmetric, view_of};
use crate::problem::{Eigenpairs, check_order};

/// Solves the eigenproblem of `a`, real or complex, to the tolerance δ, with the default [`Solver`].
///
/// `a` is an array of rows, a [`Symmetric`], a [`MatRef`], or with their features any matrix or view of `nalgebra`,
/// `ndarray` or `faer`. Only its lower triangle is read, so pass it through [`Symmetric::checked`] unless you know that it is
/// symmetric.
///
/// ```
/// use eigenhone::Symmetric;
///
/// let a = [[2.0_f64, 1.0], [1.0, 2.0]];
/// let eigen = eigenhone::solve(Symmetric::checked(&a)?, 1e-15)?.require_met()?;
/// assert!(eigen.values() == [1.0, 3.0] && (eigen.vectors()[(0, 1)] - 0.5_f64.sqrt()).abs() <= 1e-15);
/// # Ok::<(), eigenhone::Error>(())
/// ```
///
/// # Errors
///
/// As [`Solver::eigen`].
pub fn solve<'a, E: Entry>(
    a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
    tolerance: E::Real,
) -> Result<Eigen<E::Real, E>, Error> {
    Solver::new(tolerance).eigen(a)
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
/// As [`Solver::eigen_generalized`].
pub fn solve_generalized<'a, E: Entry>(
    a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
    b: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
    tolerance: E::Real,
) -> Result<Eigen<E::Real, E>, Error> {
    Solver::new(tolerance).eigen_generalized(a, b)
}

impl<T: Scalar> Solver<'_, T> {
    /// As [`solve`](crate::solve), with these options. [`Solver`] has an example.
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), and [`Error::OutOfMemory`].
    pub fn eigen<'a, E: Entry<Real = T>>(
        &mut self,
        a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
    ) -> Result<Eigen<T, E>, Error> {
        self.solve_owned(view_of(a)?)
    }

    /// As [`solve_generalized`](crate::solve_generalized), with these options.
    ///
    /// # Errors
    ///
    /// As [`solve_generalized`](Self::solve_generalized), and [`Error::OutOfMemory`].
    pub fn eigen_generalized<'a, E: Entry<Real = T>>(
        &mut self,
        a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
        b: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
    ) -> Result<Eigen<T, E>, Error> {
        self.solve_generalized_owned(view_of(a)?, view_of(b)?)
    }

    /// Refines a copy of the columns of `start`, as [`refine`](Self::refine) does. With fewer than n it is
    /// as [`refine_some`](Self::refine_some), and the ranks are in [`Eigen::matched`].
    ///
    /// ```
    /// let (a, start) = ([[2.0, 1.0], [1.0, 2.0]], [[0.71, -0.7], [0.7, 0.71]]);
    /// let eigen = eigenhone::Solver::new(1e-15).eigen_from(&a, &start)?.require_met()?;
    /// assert!(!eigen.history().is_empty());
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`refine`](Self::refine), and [`Error::OutOfMemory`].
    pub fn eigen_from<'a, E: Entry<Real = T>>(
        &mut self,
        a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
        start: impl TryInto<MatRef<'a, E>, Error: Into<Error>>,
    ) -> Result<Eigen<T, E>, Error> {
        self.refine_owned(view_of(a)?, view_of(start)?)
    }

    /// The same for A x = λ B x.
    ///
    /// # Errors
    ///
    /// Those of [`eigen_from`](Self::eigen_from) and of [`eigen_generalized`](Self::eigen_generalized).
    pub fn eigen_generalized_from<'a, E: Entry<Real = T>>(
        &mut self,
        a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
        b: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
        start: impl TryInto<MatRef<'a, E>, Error: Into<Error>>,
    ) -> Result<Eigen<T, E>, Error> {
        self.refine_generalized_owned(view_of(a)?, view_of(b)?, view_of(start)?)
    }

    // The older spellings of those four. Callers pass them `(&a).into()`, which a generic argument would make ambiguous.

    #[doc(hidden)]
    pub fn solve_owned<E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
    ) -> Result<Eigen<T, E>, Error> {
        self.run_owned(&a, None)
    }

    #[doc(hidden)]
    pub fn solve_generalized_owned<E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        b: Symmetric<'_, E>,
    ) -> Result<Eigen<T, E>, Error> {
        self.run_owned(&Generalized { a, b }, None)
    }

    #[doc(hidden)]
    pub fn refine_owned<E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        start: MatRef<'_, E>,
    ) -> Result<Eigen<T, E>, Error> {
        self.run_owned(&a, Some(start))
    }

    #[doc(hidden)]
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
        let pairs = || Ok::<_, Error>((zeros(n)?, zeros(n.saturating_mul(n))?));
        let ((mut values, mut vectors), mut low) =
            (pairs()?, self.options.two_words.then(pairs).transpose()?);
        let own = matrices.own_scratch(self.options.is_plain(), low.is_some())?;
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
        let (mut pairs, record) = (Eigenpairs::new(&mut values, x), &mut |it| history.push(it));
        if let Some((values, vectors)) = &mut low {
            pairs = pairs.with_low_words(values, MatMut::packed(vectors, n, n));
        }
        let report =
            self.run(Call { matrices, start, pairs, history: Some(record) }, &mut scratch)?;
        Ok(Eigen { low, matched, ..Eigen::new(values, vectors, report, history) })
    }
}
