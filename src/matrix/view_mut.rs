//! The mutable view.

use core::fmt;
use core::ops::Range;

use super::layout::Layout;
use super::view::MatRef;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_shape};
use crate::base::guarded::{Entries, Subslices};
use crate::base::scratch::take;

/// A mutable view of a dense matrix.
///
/// ```
/// use eigenhone::{MatMut, MatRef};
///
/// let mut data = [0.0; 6];
/// let a = MatMut::column_major(&mut data, 2, 3)?;
/// a.block(0..1, 1..3)?.copy_from(MatRef::from(&[[7.0, 8.0]]))?;
/// assert_eq!(data, [0.0, 0.0, 7.0, 0.0, 8.0, 0.0]);
/// # Ok::<(), eigenhone::Error>(())
/// ```
pub struct MatMut<'a, E> {
    data: &'a mut [E],
    layout: Layout,
}

impl<'a, E: Entry> MatMut<'a, E> {
    /// A view of `data`, one column after another.
    ///
    /// # Errors
    ///
    /// [`Error::TooShort`] if `data` has under `rows * columns` elements.
    #[inline]
    pub fn column_major(data: &'a mut [E], rows: usize, columns: usize) -> Result<Self, Error> {
        Self::strided(data, (rows, columns), (1, rows))
    }

    /// A view of `data`, one row after another.
    ///
    /// # Errors
    ///
    /// [`Error::TooShort`] if `data` has under `rows * columns` elements.
    #[inline]
    pub fn row_major(data: &'a mut [E], rows: usize, columns: usize) -> Result<Self, Error> {
        Self::strided(data, (rows, columns), (columns, 1))
    }

    /// A view whose entry (i, j) is `data[i * strides.0 + j * strides.1]`.
    ///
    /// # Errors
    ///
    /// [`Error::TooShort`] if an entry would lie outside `data`, and [`Error::Layout`] unless each
    /// column ends before the next begins, or each row does.
    #[inline]
    pub fn strided(
        data: &'a mut [E],
        shape: (usize, usize),
        strides: (usize, usize),
    ) -> Result<Self, Error> {
        let layout = Layout::new(shape, strides);
        layout.check_fits(data.len())?;
        layout.check_disjoint()?;
        Ok(Self { data, layout })
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.layout.rows
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.layout.columns
    }

    /// The numbers of rows and of columns.
    #[inline]
    pub fn shape(&self) -> (usize, usize) {
        (self.rows(), self.columns())
    }

    /// A read-only view of the same entries.
    #[inline(always)]
    pub fn as_ref(&self) -> MatRef<'_, E> {
        MatRef::over(self.data, self.layout)
    }

    #[inline(always)]
    pub(crate) fn into_ref(self) -> MatRef<'a, E> {
        MatRef::over(self.data, self.layout)
    }

    /// A shorter-lived view, to pass to a call and still have this one afterwards.
    #[inline(always)]
    pub fn as_mut(&mut self) -> MatMut<'_, E> {
        MatMut { data: self.data, layout: self.layout }
    }

    /// The entry in row `i` and column `j`, if there is one.
    #[inline]
    pub fn get_mut(&mut self, i: usize, j: usize) -> Option<&mut E> {
        self.layout.contains(i, j).then(|| self.data.get_mut(self.layout.offset(i, j)))?
    }

    /// The transpose, with no copy.
    #[inline(always)]
    #[must_use]
    pub fn transposed(self) -> Self {
        Self { layout: self.layout.transposed(), ..self }
    }

    /// A sub-block, with no copy.
    ///
    /// # Errors
    ///
    /// [`Error::Option`] if it does not lie within the matrix.
    #[inline]
    pub fn block(self, rows: Range<usize>, columns: Range<usize>) -> Result<Self, Error> {
        self.layout.check_block(&rows, &columns)?;
        Ok(self.into_part(rows, columns))
    }

    /// Copies every entry of `source`.
    ///
    /// # Errors
    ///
    /// [`Error::Shape`] if the shapes differ.
    pub fn copy_from(&mut self, source: MatRef<'_, E>) -> Result<(), Error> {
        check_shape("the source", source.shape(), self.shape())?;
        self.assign(source);
        Ok(())
    }

    /// A column-major view of a slice known to be long enough.
    #[inline(always)]
    pub(crate) fn packed(data: &'a mut [E], rows: usize, columns: usize) -> Self {
        debug_assert!(data.len() >= rows * columns);
        Self { data, layout: Layout { rows, columns, row_stride: 1, column_stride: rows } }
    }

    /// The same memory as entries `F`. Unless those have as many parts, columns must be contiguous.
    #[inline(always)]
    pub(crate) fn recast<F: Entry<Real = E::Real>>(self) -> MatMut<'a, F> {
        let data = F::entries_mut(E::parts_mut(self.data));
        MatMut { data, layout: self.layout.resized(F::PARTS, E::PARTS) }
    }

    /// The parts of contiguous columns, as the columns of a real matrix.
    #[inline(always)]
    pub(crate) fn parts(&mut self) -> MatMut<'_, E::Real> {
        self.as_mut().recast()
    }

    /// Cuts a column-major matrix off the front of `scratch`.
    #[inline]
    pub(crate) fn take(scratch: &mut &'a mut [E], rows: usize, columns: usize) -> Self {
        Self::packed(take(scratch, rows * columns), rows, columns)
    }

    /// The same for `N` matrices of one shape.
    #[inline]
    pub(crate) fn take_each<const N: usize>(
        scratch: &mut &'a mut [E],
        (rows, columns): (usize, usize),
    ) -> [Self; N] {
        core::array::from_fn(|_| Self::take(scratch, rows, columns))
    }

    #[inline(always)]
    fn into_part(self, rows: Range<usize>, columns: Range<usize>) -> Self {
        let (layout, offset) = self.layout.block(rows, columns);
        Self { data: self.data.after_mut(offset), layout }
    }

    /// [`block`](Self::block), for ranges known to be in bounds.
    #[inline(always)]
    pub(crate) fn part(&mut self, rows: Range<usize>, columns: Range<usize>) -> MatMut<'_, E> {
        self.as_mut().into_part(rows, columns)
    }

    #[inline(always)]
    pub(crate) fn some_columns(&mut self, columns: Range<usize>) -> MatMut<'_, E> {
        self.part(0..self.rows(), columns)
    }

    #[inline(always)]
    pub(crate) fn at(&self, i: usize, j: usize) -> E {
        debug_assert!(self.layout.contains(i, j));
        self.data.at(self.layout.offset(i, j))
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, i: usize, j: usize, value: E) {
        debug_assert!(self.layout.contains(i, j));
        self.data.set(self.layout.offset(i, j), value);
    }

    /// Whether each column ends before the next begins.
    #[inline(always)]
    pub(crate) fn is_by_columns(&self) -> bool {
        self.columns() <= 1
            || self.rows() == 0
            || self.layout.column_stride >= self.layout.row_stride
    }

    /// Whether [`column`](Self::column) and [`column_mut`](Self::column_mut) may be called.
    #[inline(always)]
    pub(crate) fn has_contiguous_columns(&self) -> bool {
        self.layout.row_stride == 1
    }

    #[inline(always)]
    pub(crate) fn column(&self, j: usize) -> &[E] {
        self.data.part(self.layout.column(j))
    }

    #[inline(always)]
    pub(crate) fn column_mut(&mut self, j: usize) -> &mut [E] {
        self.data.part_mut(self.layout.column(j))
    }

    /// The memory under the view, and its column stride.
    #[inline(always)]
    pub(crate) fn memory(&mut self) -> (&mut [E], usize) {
        (self.data, self.layout.column_stride)
    }

    /// `height` entries from row `i` down, of `N` contiguous columns from `j` on.
    #[inline(always)]
    pub(crate) fn tile<const N: usize>(
        &mut self,
        i: usize,
        j: usize,
        height: usize,
    ) -> Option<[&mut [E]; N]> {
        debug_assert!(
            self.has_contiguous_columns() && self.layout.contains(i + height - 1, j + N - 1)
        );
        let stride = self.layout.column_stride;
        let mut rest = self.data.get_mut(j * stride + i..)?;
        let mut tile = [(); N].map(|()| Default::default());
        for (at, column) in tile.iter_mut().enumerate() {
            let (front, back) =
                rest.split_at_mut_checked(if at + 1 < N { stride } else { height })?;
            (*column, rest) = (front.get_mut(..height)?, back);
        }
        Some(tile)
    }

    /// Contiguous columns `j` and `k`, for j < k.
    #[inline(always)]
    pub(crate) fn two_columns(&mut self, j: usize, k: usize) -> (&mut [E], &mut [E]) {
        let (first, second) = (self.layout.column(j), self.layout.column(k));
        let (front, back) = self.data.cut(second.start);
        (front.part_mut(first), back.part_mut(0..second.len()))
    }

    /// Swaps two contiguous columns, for j < k.
    pub(crate) fn exchange_columns(&mut self, j: usize, k: usize) {
        let (first, second) = self.two_columns(j, k);
        first.iter_mut().zip(second).for_each(|(a, b)| core::mem::swap(a, b));
    }

    /// The columns before `j` and the rest, of a view that [is by columns](Self::is_by_columns).
    #[inline(always)]
    pub(crate) fn split_columns(self, j: usize) -> (Self, Self) {
        debug_assert!(self.is_by_columns() && j <= self.columns());
        let Self { data, layout } = self;
        let (front, back) = data.cut((j * layout.column_stride).min(data.len()));
        (
            Self { data: front, layout: Layout { columns: j, ..layout } },
            Self { data: back, layout: Layout { columns: layout.columns - j, ..layout } },
        )
    }

    /// Copies a matrix of the same shape.
    pub(crate) fn assign(&mut self, source: MatRef<'_, E>) {
        for j in 0..if self.rows() == 0 { 0 } else { self.columns() } {
            if self.has_contiguous_columns() {
                source.read_column(j, self.column_mut(j));
            } else {
                (0..self.rows()).for_each(|i| self.set(i, j, source.at(i, j)));
            }
        }
    }

    /// Sets every entry of contiguous columns.
    pub(crate) fn fill(&mut self, value: E) {
        (0..self.columns()).for_each(|j| self.column_mut(j).fill(value));
    }

    /// Writes the identity, or its parts, to contiguous columns.
    pub(crate) fn fill_identity(&mut self) {
        self.fill(E::zero());
        (0..self.columns()).for_each(|j| self.set(self.rows() / self.columns() * j, j, E::one()));
    }

    /// [`transposed`](Self::transposed), in place.
    pub(crate) fn exchange_strides(&mut self) {
        self.layout = self.layout.transposed();
    }

    /// Replaces a square matrix with contiguous columns by its conjugate transpose.
    pub(crate) fn adjoin_in_place(&mut self) {
        self.transpose_in_place();
        for j in 0..if E::PARTS > 1 { self.columns() } else { 0 } {
            self.column_mut(j).iter_mut().for_each(|entry| *entry = entry.conjugate());
        }
    }

    /// Sets the upper triangle of a square matrix to the adjoint of the lower one.
    pub(crate) fn mirror_lower(&mut self) {
        self.across_the_diagonal(|data, lower, upper| data.set(upper, data.at(lower).conjugate()));
    }

    /// Moves the entries of a square matrix across its diagonal.
    pub(crate) fn transpose_in_place(&mut self) {
        self.across_the_diagonal(|data, lower, upper| data.exchange(lower, upper));
    }

    /// Visits the offset of each entry under the diagonal with that of its mirror image, by tiles.
    #[inline(always)]
    fn across_the_diagonal(&mut self, visit: impl Fn(&mut [E], usize, usize)) {
        const TILE: usize = 16;
        for columns in crate::base::guarded::steps(0..self.rows(), TILE) {
            for i in columns.start..self.rows() {
                for j in columns.start..columns.end.min(i) {
                    visit(self.data, self.layout.offset(i, j), self.layout.offset(j, i));
                }
            }
        }
    }
}

/// A view of an array of rows.
impl<'a, E: Entry, const M: usize, const N: usize> From<&'a mut [[E; N]; M]> for MatMut<'a, E> {
    #[inline]
    fn from(rows: &'a mut [[E; N]; M]) -> Self {
        Self { data: rows.as_flattened_mut(), layout: Layout::new((M, N), (N, 1)) }
    }
}

/// A list of rows.
impl<E: Entry> fmt::Debug for MatMut<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_ref().fmt(f)
    }
}
