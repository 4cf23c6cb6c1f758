//! One call for a matrix whose size is known at compile time.

use super::accumulator::Accumulator;
use super::report::Report;
use super::retained::{Retained, StandardArrays};
use crate::base::entry::Entry;
use crate::base::error::{Error, check_shape};
use crate::base::guarded::catch_slips;
use crate::base::scalar::Scalar;
use crate::certify::{Certificate, Certifier};
use crate::contract::{Goal, clamp_variances};
use crate::matrix::{MatRef, Symmetric, view_of};
use crate::small::{Input, Origin};

/// All the storage for solving N×N problems: 5N² + 15N elements, fit for a `static`.
///
/// The eigenvectors come as the **rows** of an array: `vectors[j]` is the vector of `values[j]`.
///
/// `E` is the type of the entries: `Fixed<f32, 4, Complex<f32>>` is for Hermitian matrices.
///
/// It runs the solver for small matrices, and links the least code. Firmware has a copy of that for each N.
/// Any N works, but from some dozens on a [`Solver`](crate::Solver) is faster.
///
/// ```
/// let mut storage = eigenhone::Fixed::<f32, 2>::new();
/// let eigen = storage.solve(&[[2.0, 1.0], [1.0, 2.0]], 1e-6)?;
///
/// assert!(eigen.report.is_met());
/// assert!((eigen.values[1] - 3.0).abs() <= 3e-6);
/// assert!((eigen.vectors[1][0] - 0.5_f32.sqrt()).abs() <= 1e-6);
/// # Ok::<(), eigenhone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fixed<T, const N: usize, E = T> {
    arrays: StandardArrays<T, E, N>,
    retained: Retained<T>,
}

/// The result of a [`Fixed`] solve, borrowed from its storage.
///
/// With its feature, `into()` makes it a vector and a matrix of `nalgebra`, `ndarray` or `faer`, with the eigenvectors as columns.
#[derive(Clone, Copy)]
#[non_exhaustive]
#[must_use = "the tolerance may not have been met"]
pub struct FixedEigen<'a, T, const N: usize, E = T> {
    /// The eigenvalues, ascending.
    pub values: &'a [T; N],
    /// The eigenvectors, as **rows**: `vectors[j]` belongs to `values[j]`, and `vectors[j][i]` is its
    /// component i. Elsewhere in this crate, and in LAPACK, they are columns.
    pub vectors: &'a [[E; N]; N],
    /// Whether the tolerance was met, and more.
    pub report: Report<'a, T>,
}

impl<T: Scalar, const N: usize, E: Entry<Real = T>> Fixed<T, N, E> {
    /// Storage that is all zeros, so that a `static` takes no flash.
    pub const fn new() -> Self {
        Self { arrays: StandardArrays::zeroed(), retained: Retained::new() }
    }

    /// Solves the eigenproblem of the lower triangle of `rows` to the tolerance δ.
    ///
    /// # Errors
    ///
    /// [`Error::NonFinite`], [`Error::NotHermitian`], [`Error::Tolerance`] and
    /// [`Error::EigenvalueOverflow`].
    pub fn solve(
        &mut self,
        rows: &[[E; N]; N],
        tolerance: T,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        self.run([rows], tolerance, None)
    }

    /// As [`solve`](Self::solve), but starting from the last result, if there is one, and keeping
    /// its signs: for a matrix that changes slowly. It costs no more than a solve, and from
    /// N = 6 on less. The basis within a cluster may jump.
    ///
    /// ```
    /// let mut storage = eigenhone::Fixed::<f32, 2>::new();
    /// for step in 0..100 {
    ///     let (sin, cos) = (0.05 * step as f32).sin_cos();
    ///     let eigen = storage.track(&[[cos * cos, 0.0], [sin * cos, sin * sin]], 1e-6)?;
    ///     // The axis turns most of the way round, and never flips.
    ///     assert!((eigen.vectors[1][0] - cos).abs() < 1e-5);
    /// }
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve). The last result stays for the next call.
    pub fn track(
        &mut self,
        rows: &[[E; N]; N],
        tolerance: T,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        self.run([rows], tolerance, self.retained.origin(N))
    }

    /// As [`solve`](Self::solve), for any N×N matrix: a [checked](Symmetric::checked) or sparse one, or with its feature
    /// one of `nalgebra`, `ndarray` or `faer`. It links somewhat more code.
    ///
    /// ```
    /// use eigenhone::{Fixed, Symmetric};
    ///
    /// let mut storage = Fixed::<f32, 2>::new();
    /// let eigen = storage.eigen(Symmetric::checked(&[[2.0, 1.0], [1.0, 2.0]])?, 1e-6)?.require_met()?;
    /// assert_eq!(eigen.values, &[1.0, 3.0]);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), and [`Error::Shape`].
    pub fn eigen<'a>(
        &mut self,
        a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
        tolerance: T,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        self.run([of_order::<E, N>(a)?], tolerance, None)
    }

    /// The same for [`track`](Self::track).
    ///
    /// # Errors
    ///
    /// As [`eigen`](Self::eigen).
    pub fn eigen_from_last<'a>(
        &mut self,
        a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
        tolerance: T,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        self.run([of_order::<E, N>(a)?], tolerance, self.retained.origin(N))
    }

    /// Solves for the exact covariance or Gram matrix of the samples so far. It borrows some room of theirs, and leaves
    /// them as they are. [`Accumulator`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::Tolerance`], [`Error::EigenvalueOverflow`], and [`Error::Option`] for a covariance of under two samples.
    pub fn solve_samples(
        &mut self,
        samples: &mut Accumulator<T, N, E>,
        tolerance: T,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        self.run_samples(samples, tolerance, None)
    }

    /// The same, but with the signs of the last result, as [`track`](Self::track) keeps them.
    ///
    /// # Errors
    ///
    /// As [`solve_samples`](Self::solve_samples).
    pub fn track_samples(
        &mut self,
        samples: &mut Accumulator<T, N, E>,
        tolerance: T,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        self.run_samples(samples, tolerance, self.retained.is_solved().then_some(Origin::Signs))
    }

    /// Limits the iterations of later calls, and with them their time; the default is 40. A call that
    /// reaches the limit is not met, and [`track`](Self::track) goes on from its result.
    ///
    /// This is no option of [`new`](Self::new), as a `static` would then no longer be all zeros.
    pub fn set_max_iterations(&mut self, max_iterations: usize) {
        self.retained.limit(max_iterations);
    }

    /// The result of the last call that gave no error, if there was one.
    pub fn last(&self) -> Option<FixedEigen<'_, T, N, E>> {
        self.retained.is_solved().then(|| self.result())
    }

    /// Proves bounds for the [`last`](Self::last) result, as that of the matrix of `rows`. The proof aims
    /// to be sharp enough to show an error of `tolerance`. Only a program that calls this links it, and it links no GEMM.
    /// The vectors are its own, so they never [look transposed](Certificate::looks_transposed).
    ///
    /// ```
    /// use eigenhone::certify::{Verdict, scratch_len};
    ///
    /// let (mut storage, a) = (eigenhone::Fixed::<f32, 2>::new(), [[2.0, 1.0], [1.0, 3.0]]);
    /// assert!(storage.solve(&a, 1e-6)?.report.is_met());
    /// let mut scratch = [0.0; scratch_len(2).least()];
    /// let proof = storage.certify(&a, 1e-6, &mut scratch)?;
    /// assert!(proof.verdict() == Verdict::Holds && proof.bound() < Some(1e-6));
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Certifier::certify`], and [`Error::Option`] if there is no result yet.
    pub fn certify<'s>(
        &self,
        rows: &[[E; N]; N],
        tolerance: T,
        scratch: &'s mut [E],
    ) -> Result<Certificate<'s, T>, Error> {
        self.retained.check_solved()?;
        let columns = MatRef::from(&self.arrays.vectors).transposed();
        Certifier::new(tolerance).certify_as::<E, true>(rows.into(), columns, None, scratch)
    }

    #[inline(always)]
    fn run(
        &mut self,
        a: impl Input<T, E>,
        tolerance: T,
        origin: Option<Origin>,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        let goal = Goal::new(tolerance, N, false)?;
        self.retained.solve(&mut self.arrays, a, goal, origin)?;
        Ok(self.result())
    }

    #[inline(always)]
    fn run_samples(
        &mut self,
        samples: &mut Accumulator<T, N, E>,
        tolerance: T,
        origin: Option<Origin>,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        let goal = Goal::new(tolerance, N, false)?;
        self.retained.solve_formed(
            &mut self.arrays,
            catch_slips(|| samples.0.form())??,
            goal,
            origin,
        )?;
        clamp_variances(&mut self.arrays.values);
        Ok(self.result())
    }

    #[inline]
    fn result(&self) -> FixedEigen<'_, T, N, E> {
        let report = self.retained.report(self.arrays.findings.as_flattened(), N);
        FixedEigen { values: &self.arrays.values, vectors: &self.arrays.vectors, report }
    }
}

/// A view of `a`, which must be N×N.
#[inline]
pub(super) fn of_order<'a, E: Entry, const N: usize>(
    a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
) -> Result<Symmetric<'a, E>, Error> {
    let a: Symmetric<'a, E> = view_of(a)?;
    check_shape("the symmetric matrix", (a.order(), a.order()), (N, N)).map(|()| a)
}

impl<T: Scalar, const N: usize, E> FixedEigen<'_, T, N, E> {
    /// Makes "not met" an error, for `?`.
    ///
    /// # Errors
    ///
    /// [`Error::NotMet`].
    pub fn require_met(self) -> Result<Self, Error> {
        self.report.require_met().map(|_| self)
    }
}

impl<T: Scalar, const N: usize, E: Entry<Real = T>> Default for Fixed<T, N, E> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Scalar, const N: usize, E: Entry<Real = T>> core::fmt::Debug for FixedEigen<'_, T, N, E> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let Self { values, vectors, report } = self;
        f.debug_struct("FixedEigen")
            .field("values", values)
            .field("vectors", vectors)
            .field("report", report)
            .finish()
    }
}
