//! A symmetric matrix, given by one triangle.

use num_traits::{Float, Zero};

use super::csr::Csr;
use super::half::Half;
use super::view::{MatRef, view_of};
use super::view_mut::MatMut;
use crate::base::entry::{Entry, lift};
use crate::base::error::{Error, check_shape};
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, real, worse};

/// The half of a matrix that is read, with the diagonal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Triangle {
    /// Entries (i, j) with i ≥ j.
    #[default]
    Lower,
    /// Entries (i, j) with i ≤ j.
    Upper,
}

/// A real symmetric matrix, or with complex entries a Hermitian one. It is dense, sparse or diagonal.
///
/// One triangle is read. The other may be absent, or hold anything, NaN too. An imaginary part on the
/// diagonal is dropped if it is under 32u of the largest entry, and is an error otherwise.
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
pub struct Symmetric<'a, E> {
    storage: Storage<'a, E>,
    triangle: Triangle,
}

/// A complex Hermitian matrix.
///
/// ```
/// use eigenhone::{Complex, Hermitian};
///
/// let [zero, i] = [Complex::new(0.0, 0.0), Complex::new(0.0, 1.0)];
/// let lower = [[zero, zero], [i, zero]];
/// assert_eq!(Hermitian::from(&lower).get(0, 1), Some(-i));
/// ```
#[cfg(feature = "complex")]
pub type Hermitian<'a, T> = Symmetric<'a, crate::base::entry::Complex<T>>;

#[derive(Clone, Copy)]
pub(crate) enum Storage<'a, E> {
    /// A view whose lower triangle counts. For an upper triangle it is the transpose, which is the
    /// conjugate of the matrix.
    Dense(MatRef<'a, E>),
    Sparse(Csr<'a, E>),
}

impl<'a, E: Entry> Symmetric<'a, E> {
    /// The matrix that one triangle of `matrix` describes.
    ///
    /// # Errors
    ///
    /// [`Error::Shape`] if it is not square.
    #[inline]
    pub fn dense(matrix: MatRef<'a, E>, triangle: Triangle) -> Result<Self, Error> {
        check_shape("the symmetric matrix", matrix.shape(), (matrix.rows(), matrix.rows()))?;
        Ok(Self::of_square(matrix, triangle))
    }

    #[inline(always)]
    pub(crate) fn of_square(matrix: MatRef<'a, E>, triangle: Triangle) -> Self {
        let lower = if triangle == Triangle::Lower { matrix } else { matrix.transposed() };
        Self { storage: Storage::Dense(lower), triangle }
    }

    /// The matrix that one triangle of `matrix` describes. If both are stored, name either.
    #[inline]
    pub const fn sparse(matrix: Csr<'a, E>, triangle: Triangle) -> Self {
        Self { storage: Storage::Sparse(matrix), triangle }
    }

    /// The diagonal matrix of these entries, such as lumped masses.
    #[inline]
    pub fn diagonal(entries: &'a [E]) -> Self {
        Self::sparse(Csr::diagonal(entries), Triangle::Lower)
    }

    /// A matrix whose two triangles are both stored, if they agree. Any other way reads one, and does not look at the other.
    ///
    /// They may differ by rounding: by √u·√|aᵢᵢaⱼⱼ|, or by 32u of the largest entry. The lower one is then the matrix, unless
    /// `matrix` names the upper.
    ///
    /// ```
    /// use eigenhone::{Error, Symmetric};
    ///
    /// assert!(Symmetric::checked(&[[2.0, 1.0], [1.0, 2.0]]).is_ok());
    /// assert!(matches!(Symmetric::checked(&[[2.0, 5.0], [1.0, 2.0]]), Err(Error::Asymmetric { row: 1, .. })));
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Shape`], and [`Error::Asymmetric`]. An entry that is not finite is left for the solver to refuse, if it is in the triangle
    /// that is read.
    pub fn checked(matrix: impl TryInto<Self, Error: Into<Error>>) -> Result<Self, Error> {
        let this: Self = view_of(matrix)?;
        let triangle =
            if this.triangle == Triangle::Lower { Triangle::Upper } else { Triangle::Lower };
        let storage = match this.storage {
            Storage::Dense(lower) => Storage::Dense(lower.transposed()),
            sparse => sparse,
        };
        let (other, u, mut largest) =
            (Self { storage, triangle }, E::Real::UNIT_ROUNDOFF, E::Real::zero());
        this.for_each(|_, _, entry| largest = worse(largest, entry.largest_part()));
        let root = |k: usize| this.at(k, k).largest_part().square_root();
        let mut fault = None;
        let mut compare = |row: usize, column: usize, difference: E| {
            let size = difference.largest_part();
            if !(size <= largest * u * real(32)
                || size <= root(row) * root(column) * u.square_root())
            {
                fault.get_or_insert(Error::Asymmetric { row, column });
            }
        };
        this.for_each(|i, j, entry| compare(i, j, entry - other.at(i, j)));
        if let Storage::Sparse(_) = storage {
            other.for_each_sparse(|i, j, entry| compare(i, j, entry - this.at(i, j)));
        }
        fault.filter(|_| largest.is_finite()).map_or(Ok(this), Err)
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
    pub fn get(self, i: usize, j: usize) -> Option<E> {
        (i.max(j) < self.order()).then(|| self.at(i, j))
    }

    #[inline(always)]
    pub(crate) fn storage(self) -> Storage<'a, E> {
        self.storage
    }

    /// The same matrix, as entries `F` with as many parts.
    #[inline(always)]
    pub(crate) fn recast<F: Entry<Real = E::Real>>(self) -> Symmetric<'a, F> {
        let storage = match self.storage {
            Storage::Dense(lower) => Storage::Dense(lower.recast()),
            Storage::Sparse(csr) => Storage::Sparse(csr.recast()),
        };
        Symmetric { storage, triangle: self.triangle }
    }

    /// Whether what is stored is the conjugate of the lower triangle.
    #[inline(always)]
    pub(crate) fn is_conjugated(self) -> bool {
        E::PARTS > 1 && self.triangle == Triangle::Upper
    }

    #[inline]
    pub(crate) fn at(self, i: usize, j: usize) -> E {
        let lower = self.meaning((i, j), self.stored(i.max(j), i.min(j)));
        if i < j { lower.conjugate() } else { lower }
    }

    /// What is stored for entry (i, j) of the lower triangle.
    #[inline(always)]
    fn stored(self, i: usize, j: usize) -> E {
        match (self.storage, self.triangle) {
            (Storage::Dense(lower), _) => lower.at(i, j),
            (Storage::Sparse(csr), Triangle::Lower) => csr.at(i, j),
            (Storage::Sparse(csr), Triangle::Upper) => csr.at(j, i),
        }
    }

    /// The entry of the lower triangle for which `stored` stands.
    #[inline(always)]
    fn meaning(self, (i, j): (usize, usize), stored: E) -> E {
        match (i == j, self.is_conjugated()) {
            (true, _) => lift(stored.real_part()),
            (_, true) => stored.conjugate(),
            _ => stored,
        }
    }

    /// Visits each stored entry that is read as one (i, j, value) of the lower triangle, in the order of memory.
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize, usize, E)) {
        // In firmware that is optimised for size, all callers share the loops.
        if !cfg!(for_size) {
            self.walk(visit);
        } else {
            self.walk::<&mut dyn FnMut(usize, usize, E)>(&mut visit);
        }
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn walk<F: FnMut(usize, usize, E)>(self, mut visit: F) {
        let Storage::Dense(lower) = self.storage else { return self.for_each_sparse(visit) };
        let mut visit = |i: usize, j: usize, stored: E| visit(i, j, self.meaning((i, j), stored));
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
    pub(crate) fn for_each_sparse(self, mut visit: impl FnMut(usize, usize, E)) {
        let Storage::Sparse(csr) = self.storage else { return };
        for line in 0..csr.order() {
            for (other, value) in csr.row(line) {
                if other == line || (other < line) == (self.triangle == Triangle::Lower) {
                    visit(line.max(other), line.min(other), self.meaning((line, other), value));
                }
            }
        }
    }

    /// Writes `convert` of each entry and its place to the lower triangle of contiguous columns, and
    /// zeros above.
    #[inline]
    pub(crate) fn write_lower<F: Entry>(
        self,
        into: &mut MatMut<'_, F>,
        convert: impl Fn((usize, usize), E) -> F,
    ) {
        into.fill(F::zero());
        if matches!(self.storage, Storage::Dense(lower) if !lower.has_contiguous_columns()) {
            // Rows go to columns, then across by tiles: a strided write would miss the cache.
            self.for_each(|i, j, value| into.set(j, i, convert((i, j), value)));
            into.transpose_in_place();
        } else {
            self.for_each(|i, j, value| into.set(i, j, convert((i, j), value)));
        }
    }

    /// Sets `sums[i]` to the sum of `term` over the stored entries of row i, of both triangles. It is
    /// given each entry of the lower one, and its place.
    #[inline]
    pub(crate) fn row_sums(
        self,
        sums: &mut [E::Real],
        term: impl Fn((usize, usize), E) -> E::Real,
    ) {
        sums.fill(Zero::zero());
        self.for_each(|i, j, value| {
            let term = term((i, j), value);
            sums.set(i, sums.at(i) + term);
            if i != j {
                sums.set(j, sums.at(j) + term);
            }
        });
    }
}

impl<E: Entry> Half<E> for Symmetric<'_, E> {
    #[inline(always)]
    fn order(self) -> usize {
        Symmetric::order(self)
    }

    #[inline(always)]
    fn place(self, i: usize, j: usize) -> (usize, usize) {
        if self.triangle == Triangle::Lower { (i, j) } else { (j, i) }
    }

    #[inline(always)]
    fn stored_diagonal(self, k: usize) -> E {
        self.stored(k, k)
    }

    #[inline(always)]
    fn visit(self, visit: impl FnMut(usize, usize, E)) {
        self.for_each(visit);
    }
}

/// The lower triangle of an array of rows.
impl<'a, E: Entry, const N: usize> From<&'a [[E; N]; N]> for Symmetric<'a, E> {
    #[inline]
    fn from(rows: &'a [[E; N]; N]) -> Self {
        Self { storage: Storage::Dense(rows.into()), triangle: Triangle::Lower }
    }
}

/// The lower triangle of a square view.
impl<'a, E: Entry> TryFrom<MatRef<'a, E>> for Symmetric<'a, E> {
    type Error = Error;

    #[inline]
    fn try_from(matrix: MatRef<'a, E>) -> Result<Self, Error> {
        Self::dense(matrix, Triangle::Lower)
    }
}

impl<E: Entry> core::fmt::Debug for Symmetric<'_, E> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Symmetric")
            .field("order", &self.order())
            .field("sparse", &matches!(self.storage, Storage::Sparse(_)))
            .field("triangle", &self.triangle)
            .finish()
    }
}
