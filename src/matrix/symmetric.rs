//! A symmetric matrix, given by one triangle.

use super::csr::Csr;
use super::view::MatRef;
use super::view_mut::MatMut;
use crate::base::error::{Error, check_shape};
use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::{Scalar, max};

/// The half of a matrix that is read, with the diagonal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Triangle {
    /// Entries (i, j) with i ≥ j.
    #[default]
    Lower,
    /// Entries (i, j) with i ≤ j.
    Upper,
}

/// A real symmetric matrix, dense or sparse.
///
/// One triangle is read. The other may be absent, or hold anything, NaN too.
///
/// ```
/// use eigenhone::{MatRef, Symmetric, Triangle};
///
/// let rows = [[2.0, f64::NAN], [-1.0, 3.0]];
/// assert_eq!(Symmetric::from(&rows).get(0, 1), Some(-1.0));
///
/// let columns = MatRef::column_major(rows.as_flattened(), 2, 2)?;
/// assert_eq!(Symmetric::dense(columns, Triangle::Upper)?.get(1, 0), Some(-1.0));
/// # Ok::<(), eigenhone::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Symmetric<'a, T> {
    storage: Storage<'a, T>,
    triangle: Triangle,
}

#[derive(Clone, Copy)]
pub(crate) enum Storage<'a, T> {
    /// A view whose lower triangle counts.
    Dense(MatRef<'a, T>),
    Sparse(Csr<'a, T>),
}

impl<'a, T: Scalar> Symmetric<'a, T> {
    /// The matrix that one triangle of `matrix` describes.
    ///
    /// # Errors
    ///
    /// [`Error::Shape`] if it is not square.
    #[inline]
    pub fn dense(matrix: MatRef<'a, T>, triangle: Triangle) -> Result<Self, Error> {
        check_shape("the symmetric matrix", matrix.shape(), (matrix.rows(), matrix.rows()))?;
        let lower = if triangle == Triangle::Lower { matrix } else { matrix.transposed() };
        Ok(Self { storage: Storage::Dense(lower), triangle })
    }

    /// The matrix that one triangle of `matrix` describes. If both are stored, name either.
    #[inline]
    pub fn sparse(matrix: Csr<'a, T>, triangle: Triangle) -> Self {
        Self { storage: Storage::Sparse(matrix), triangle }
    }

    /// The number of rows, and of columns: n.
    #[inline]
    pub fn order(self) -> usize {
        match self.storage {
            Storage::Dense(lower) => lower.rows(),
            Storage::Sparse(csr) => csr.order(),
        }
    }

    /// The entry in row `i` and column `j`, of either triangle, if there is one.
    pub fn get(self, i: usize, j: usize) -> Option<T> {
        (i.max(j) < self.order()).then(|| self.at(i, j))
    }

    #[inline(always)]
    pub(crate) fn storage(self) -> Storage<'a, T> {
        self.storage
    }

    #[inline]
    pub(crate) fn at(self, i: usize, j: usize) -> T {
        let (i, j) = (i.max(j), i.min(j));
        match (self.storage, self.triangle) {
            (Storage::Dense(lower), _) => lower.at(i, j),
            (Storage::Sparse(csr), Triangle::Lower) => csr.at(i, j),
            (Storage::Sparse(csr), Triangle::Upper) => csr.at(j, i),
        }
    }

    /// Visits each stored entry of the triangle as (i, j, value) with i ≥ j, in memory order.
    #[inline(always)]
    pub(crate) fn for_each(self, mut visit: impl FnMut(usize, usize, T)) {
        // Where there is no vector unit, flash is dearer than time, and all callers share the loops.
        if cfg!(vector_unit) {
            self.walk(visit);
        } else {
            self.walk::<&mut dyn FnMut(usize, usize, T)>(&mut visit);
        }
    }

    #[cfg_attr(vector_unit, inline(always))]
    #[cfg_attr(not(vector_unit), inline(never))]
    fn walk<F: FnMut(usize, usize, T)>(self, mut visit: F) {
        let Storage::Dense(lower) = self.storage else { return self.for_each_sparse(visit) };
        for line in 0..lower.rows() {
            if lower.has_contiguous_columns() {
                let column = lower.column(line).after(line);
                (line..).zip(column).for_each(|(i, &value)| visit(i, line, value));
            } else {
                (0..line + 1).for_each(|j| visit(line, j, lower.at(line, j)));
            }
        }
    }

    /// [`for_each`](Self::for_each), for a matrix known to be sparse.
    #[inline(always)]
    pub(crate) fn for_each_sparse(self, mut visit: impl FnMut(usize, usize, T)) {
        let Storage::Sparse(csr) = self.storage else { return };
        for line in 0..csr.order() {
            for (other, value) in csr.row(line) {
                if other == line || (other < line) == (self.triangle == Triangle::Lower) {
                    visit(line.max(other), line.min(other), value);
                }
            }
        }
    }

    /// The largest magnitude of an entry.
    ///
    /// # Errors
    ///
    /// The first entry that is not finite, at its place in the caller's matrix.
    pub(crate) fn largest_entry(self) -> Result<T, Error> {
        let (mut largest, mut fault) = (T::zero(), None);
        self.for_each(|i, j, value| {
            if !(value.abs() <= largest) {
                largest = max(largest, value.abs());
                fault = fault.or((!value.is_finite()).then_some((i, j)));
            }
        });
        let Some((i, j)) = fault else { return Ok(largest) };
        let (row, column) = if self.triangle == Triangle::Lower { (i, j) } else { (j, i) };
        Err(Error::NonFinite { what: "the matrix", row, column })
    }

    /// Writes `convert` of each entry to the lower triangle of contiguous columns, and zeros above.
    #[inline]
    pub(crate) fn write_lower<U: Scalar>(self, into: &mut MatMut<'_, U>, convert: impl Fn(T) -> U) {
        into.fill(U::zero());
        if matches!(self.storage, Storage::Dense(lower) if !lower.has_contiguous_columns()) {
            // Rows go to columns, then across by tiles: a strided write would miss the cache.
            self.for_each(|i, j, value| into.set(j, i, convert(value)));
            into.transpose_in_place();
        } else {
            self.for_each(|i, j, value| into.set(i, j, convert(value)));
        }
    }

    /// Sets `sums[i]` to the sum of `term` over the stored entries of row i, of both triangles.
    #[inline]
    pub(crate) fn row_sums(self, sums: &mut [T], term: impl Fn(T) -> T) {
        sums.fill(T::zero());
        self.for_each(|i, j, value| {
            let term = term(value);
            sums.set(i, sums.at(i) + term);
            if i != j {
                sums.set(j, sums.at(j) + term);
            }
        });
    }
}

/// The lower triangle of an array of rows.
impl<'a, T: Scalar, const N: usize> From<&'a [[T; N]; N]> for Symmetric<'a, T> {
    #[inline]
    fn from(rows: &'a [[T; N]; N]) -> Self {
        Self { storage: Storage::Dense(rows.into()), triangle: Triangle::Lower }
    }
}

impl<T: Scalar> core::fmt::Debug for Symmetric<'_, T> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Symmetric")
            .field("order", &self.order())
            .field("sparse", &matches!(self.storage, Storage::Sparse(_)))
            .field("triangle", &self.triangle)
            .finish()
    }
}
