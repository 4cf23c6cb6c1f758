//! One call for a matrix whose size is known at compile time.

use core::ops::ControlFlow;

use super::call::{Call, Request};
use super::pairs::Eigenpairs;
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::rare::{Rare, START};
use crate::base::scalar::Scalar;
use crate::matrix::MatMut;
use crate::refine::{Direct, Event, Findings, Journal, PhaseRule, SQUARES, STATE_LISTS};

/// All the storage for solving N×N problems: 5N² + 15N elements, fit for a `static`.
///
/// `E` is the type of the entries: `Fixed<f32, 4, Complex<f32>>` is for Hermitian matrices.
///
/// It runs the automatic method with the products meant for small matrices, so it links the least
/// code. Any N works, but from some dozens on a [`Solver`](crate::Solver) is faster.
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
    values: [T; N],
    vectors: [[E; N]; N],
    lists: [[T; N]; STATE_LISTS],
    sizes: [E; N],
    squares: [[[E; N]; N]; SQUARES],
    /// Whether `vectors` holds a result.
    solved: bool,
}

/// The result of a [`Fixed`] solve, borrowed from its storage.
#[derive(Clone, Copy)]
#[non_exhaustive]
#[must_use = "the tolerance may not have been met"]
pub struct FixedEigen<'a, T, const N: usize, E = T> {
    /// The eigenvalues, ascending.
    pub values: &'a [T; N],
    /// The eigenvectors: `vectors[j]` belongs to `values[j]`.
    pub vectors: &'a [[E; N]; N],
    /// Whether the tolerance was met, and more.
    pub report: Report<'a, T>,
}

impl<T: Scalar, const N: usize, E: Entry<Real = T>> Fixed<T, N, E> {
    /// Storage that is all zeros, so that a `static` takes no flash.
    pub const fn new() -> Self {
        let (zero, list) = (bytemuck::zeroed::<T>(), [bytemuck::zeroed::<E>(); N]);
        let square = [list; N];
        Self {
            values: [zero; N],
            vectors: square,
            lists: [[zero; N]; STATE_LISTS],
            sizes: list,
            squares: [square; SQUARES],
            solved: false,
        }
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
        self.run(rows, tolerance, Rare::NONE)
    }

    /// As [`solve`](Self::solve), but starting from the last result, if there is one, and keeping
    /// its signs: for a matrix that changes slowly.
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
        self.run(rows, tolerance, Rare::when(self.solved))
    }

    #[inline]
    fn run(
        &mut self,
        rows: &[[E; N]; N],
        tolerance: T,
        given_start: Rare<(), START>,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        let warm = given_start.is_some();
        let request = Request { given_start, keep_signs: warm, ..Request::new(tolerance, N) };
        let vectors = MatMut::packed(self.vectors.as_flattened_mut(), N, N);
        let (mut pairs, lists) =
            (Eigenpairs::new(&mut self.values, vectors), self.lists.as_flattened_mut());
        let (problem, task) =
            &mut request.check(rows.into(), &pairs, (lists, E::parts_mut(&mut self.sizes)))?;

        let mut scratch = E::parts_mut(self.squares.as_flattened_mut().as_flattened_mut());
        let mut corrector = Direct::new(task.engine.kernel, problem, &mut scratch);
        let (rule, mut observer) =
            (PhaseRule::new(None, warm), |_: &Event<T>| ControlFlow::Continue(()));
        let mut call = Call::new((task, Journal::new(&mut observer)), (&mut pairs, &rule), lists);
        call.automatic(&mut corrector, None, scratch);
        self.solved = true;
        let summary = call.journal.summary;
        let report = Report {
            summary,
            findings: Findings::new(lists, N),
            certificate: None,
            condition: T::one(),
        };
        Ok(FixedEigen { values: &self.values, vectors: &self.vectors, report })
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
