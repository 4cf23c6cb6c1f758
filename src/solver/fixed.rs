//! One call for a matrix whose size is known at compile time.

use core::ops::ControlFlow;

use super::memory::Memory;
use super::pairs::Eigenpairs;
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::rare::{Rare, START};
use crate::base::scalar::Scalar;
use crate::certify::{Certificate, Certifier};
use crate::matrix::{MatMut, MatRef};
use crate::refine::{Event, SQUARES, STATE_LISTS};

/// All the storage for solving N×N problems: 5N² + 15N elements, fit for a `static`.
///
/// The eigenvectors come as the **rows** of an array: `vectors[j]` is the vector of `values[j]`.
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
    memory: Memory<T>,
}

/// The result of a [`Fixed`] solve, borrowed from its storage.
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
        let (zero, list) = (bytemuck::zeroed::<T>(), [bytemuck::zeroed::<E>(); N]);
        let square = [list; N];
        Self {
            values: [zero; N],
            vectors: square,
            lists: [[zero; N]; STATE_LISTS],
            sizes: list,
            squares: [square; SQUARES],
            memory: Memory::new(),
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
    /// its signs: for a matrix that changes slowly. Where it has changed by more than about √δ/32 of its
    /// norm, a fresh start is faster, and only the signs are kept. The basis within a cluster may jump.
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
        self.run(rows, tolerance, self.memory.start())
    }

    /// Limits the iterations of later calls, and with them their time; the default is 40. A call that
    /// reaches the limit is not met, and [`track`](Self::track) goes on from its result.
    ///
    /// This is no option of [`new`](Self::new), as a `static` would then no longer be all zeros.
    pub fn set_max_iterations(&mut self, max_iterations: usize) {
        self.memory.limit(max_iterations);
    }

    /// The result of the last call that gave no error, if there was one.
    pub fn last(&self) -> Option<FixedEigen<'_, T, N, E>> {
        self.memory.is_solved().then(|| self.result())
    }

    /// Proves bounds for the [`last`](Self::last) result, as that of the matrix of `rows`. The proof aims
    /// to be sharp enough to show an error of `tolerance`. Only a program that calls this links it.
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
        self.memory.check_solved()?;
        let columns = MatRef::from(&self.vectors).transposed();
        Certifier::new(tolerance).certify(rows.into(), columns, scratch)
    }

    #[inline]
    fn run(
        &mut self,
        rows: &[[E; N]; N],
        tolerance: T,
        given_start: Rare<(), START>,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        let request = self.memory.request((tolerance, N), given_start);
        let vectors = MatMut::packed(self.vectors.as_flattened_mut(), N, N);
        let pairs = &mut Eigenpairs::new(&mut self.values, vectors);
        let room = [&mut self.sizes[..], self.squares.as_flattened_mut().as_flattened_mut()]
            .map(E::parts_mut);
        let (observer, lists) =
            (&mut |_: &Event<T>| ControlFlow::Continue(()), self.lists.as_flattened_mut());
        let summary = request.solve_directly((rows.into(), pairs), observer, (lists, room))?;
        self.memory.keep(summary, T::one());
        Ok(self.result())
    }

    #[inline]
    fn result(&self) -> FixedEigen<'_, T, N, E> {
        let report = self.memory.report(self.lists.as_flattened(), N);
        FixedEigen { values: &self.values, vectors: &self.vectors, report }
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
