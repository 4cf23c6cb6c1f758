//! One call for many small tables of samples.

use core::fmt;

use super::formed::Samples;
use super::options::Solver;
use super::stack::{Record, check_span};
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::guarded::Subslices;
use crate::base::scalar::Scalar;
use crate::matrix::MatRef;
use crate::samples::Table;
use crate::small::{Members, Tables};

/// A view of many tables of [`Samples`] of one shape, such as the neighbours of each point of a cloud, for
/// [`Solver::solve_patches`]. Each stands for its covariance, unless you ask for [`gram`](Self::gram).
#[derive(Clone, Copy)]
pub struct Patches<'a, E> {
    entries: &'a [E],
    shape: (usize, usize, usize),
    strides: (usize, usize, usize),
    is_centred: bool,
}

impl<'a, E: Entry> Patches<'a, E> {
    /// The `shape` is the number of patches, of samples in each, and of variables. With the `strides` (p, s, v), variable j of
    /// sample i of patch k is `entries[k·p + i·s + j·v]`.
    ///
    /// # Errors
    ///
    /// [`Error::TooShort`] if some entry would be beyond the slice.
    pub fn strided(
        entries: &'a [E],
        shape: (usize, usize, usize),
        strides: (usize, usize, usize),
    ) -> Result<Self, Error> {
        check_span(entries.len(), shape, strides)?;
        Ok(Self { entries, shape, strides, is_centred: true })
    }

    /// The same patches, each for its [Gram matrix](Samples::gram).
    #[must_use]
    pub fn gram(self) -> Self {
        Self { is_centred: false, ..self }
    }

    /// The number of patches, of samples in each, and of variables.
    pub fn shape(self) -> (usize, usize, usize) {
        self.shape
    }

    /// Patch `k`, if there is one.
    pub fn get(self, k: usize) -> Option<Samples<'a, E>> {
        (k < self.shape.0).then(|| Samples(self.at(k)))
    }

    fn members(self) -> impl Members<E::Real, E> {
        Tables(move |k: usize| self.at(k))
    }

    #[inline(always)]
    fn at(self, k: usize) -> Table<'a, E> {
        let ((_, m, n), (between, row, column)) = (self.shape, self.strides);
        let entries = if m == 0 || n == 0 { &[] } else { self.entries.after(k * between) };
        Table {
            rows: MatRef::with_strides(entries, (m, n), (row, column)),
            is_centred: self.is_centred,
        }
    }
}

/// Patches of M samples of N variables.
impl<'a, E: Entry, const M: usize, const N: usize> From<&'a [[[E; N]; M]]> for Patches<'a, E> {
    fn from(patches: &'a [[[E; N]; M]]) -> Self {
        let entries = patches.as_flattened().as_flattened();
        Self { entries, shape: (patches.len(), M, N), strides: (M * N, N, 1), is_centred: true }
    }
}

impl<E> fmt::Debug for Patches<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Patches")
            .field("shape", &self.shape)
            .field("centred", &self.is_centred)
            .finish()
    }
}

impl<T: Scalar> Solver<'_, T> {
    /// As [`solve_stack`](Self::solve_stack), for the exact covariance or Gram matrix of each of some patches.
    ///
    /// ```
    /// use eigenhone::{Solver, patches_scratch_len};
    ///
    /// // Three points on each of two lines, far from the origin.
    /// let patches = [[[1e4_f32, 1e4], [10003.0, 10004.0], [10006.0, 10008.0]], [[1e4, 5.0], [1e4, 6.0], [1e4, 8.0]]];
    /// let (mut variances, mut axes, mut is_met) = ([0.0; 4], [0.0; 8], [false; 2]);
    /// let scratch = &mut [0.0; patches_scratch_len(2).fastest()];
    /// Solver::new(1e-6).solve_patches(patches[..].into(), &mut variances, &mut axes, &mut is_met, scratch)?;
    /// assert!(is_met == [true; 2] && (axes[0] - 0.8).abs() <= 1e-6 && axes[4] == 1.0);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve_stack`](Self::solve_stack), with the length from [`patches_scratch_len`](crate::patches_scratch_len).
    /// Covariances of one sample are [`Error::Option`].
    pub fn solve_patches<E: Entry<Real = T>>(
        &mut self,
        patches: Patches<'_, E>,
        values: &mut [T],
        vectors: &mut [E],
        records: &mut [impl Record<T>],
        scratch: &mut [E],
    ) -> Result<(), Error> {
        patches.at(0).check()?;
        self.run_stack(
            (&patches.members(), patches.shape.0, patches.shape.2),
            values,
            vectors,
            records,
            scratch,
        )
    }
}
