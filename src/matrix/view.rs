//! The read-only view.

use core::fmt;
use core::ops::Range;

use num_traits::Float;

use super::layout::Layout;
#[cfg(foreign_matrices)]
use super::lines::Lines;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::guarded::{Entries, Subslices};

/// A read-only view of a dense matrix, with any non-negative strides.
///
/// ```
/// use eigenhone::MatRef;
///
/// let a = MatRef::row_major(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0], 2, 3)?;
/// assert_eq!(a.transposed().get(2, 0), Some(3.0));
/// assert_eq!(a.block(1..2, 1..3)?.get(0, 1), Some(6.0));
/// # Ok::<(), eigenhone::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct MatRef<'a, E> {
    store: Store<'a, E>,
    layout: Layout,
}

#[derive(Clone, Copy)]
enum Store<'a, E> {
    Slice(&'a [E]),
    #[cfg(foreign_matrices)]
    Lines(Lines<'a, E>),
}

/// Converts an argument that may be anyone's matrix.
#[inline(always)]
pub(crate) fn view_of<V>(matrix: impl TryInto<V, Error: Into<Error>>) -> Result<V, Error> {
    matrix.try_into().map_err(Into::into)
}

impl<'a, E: Entry> MatRef<'a, E> {
    /// A view of `data`, one column after another.
    ///
    /// # Errors
    ///
    /// [`Error::TooShort`] if `data` has under `rows * columns` elements.
    #[inline]
    pub fn column_major(data: &'a [E], rows: usize, columns: usize) -> Result<Self, Error> {
        Self::strided(data, (rows, columns), (1, rows))
    }

    /// A view of `data`, one row after another.
    ///
    /// # Errors
    ///
    /// [`Error::TooShort`] if `data` has under `rows * columns` elements.
    #[inline]
    pub fn row_major(data: &'a [E], rows: usize, columns: usize) -> Result<Self, Error> {
        Self::strided(data, (rows, columns), (columns, 1))
    }

    /// A view whose entry (i, j) is `data[i * strides.0 + j * strides.1]`.
    ///
    /// # Errors
    ///
    /// [`Error::TooShort`] if an entry would lie outside `data`.
    #[inline]
    pub fn strided(
        data: &'a [E],
        shape: (usize, usize),
        strides: (usize, usize),
    ) -> Result<Self, Error> {
        let layout = Layout::new(shape, strides);
        layout.check_fits(data.len())?;
        Ok(Self::over(data, layout))
    }

    /// The number of rows.
    #[inline]
    pub fn rows(self) -> usize {
        self.layout.rows
    }

    /// The number of columns.
    #[inline]
    pub fn columns(self) -> usize {
        self.layout.columns
    }

    /// The numbers of rows and of columns.
    #[inline]
    pub fn shape(self) -> (usize, usize) {
        (self.rows(), self.columns())
    }

    /// The entry in row `i` and column `j`, if there is one.
    #[inline]
    pub fn get(self, i: usize, j: usize) -> Option<E> {
        self.layout.contains(i, j).then(|| self.at(i, j))
    }

    /// The transpose, with no copy.
    #[inline]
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
        Ok(self.part(rows, columns))
    }

    #[inline(always)]
    pub(super) fn over(data: &'a [E], layout: Layout) -> Self {
        Self { store: Store::Slice(data), layout }
    }

    /// A column-major view of a slice known to be long enough.
    #[inline(always)]
    pub(crate) fn packed(data: &'a [E], rows: usize, columns: usize) -> Self {
        debug_assert!(data.len() >= rows * columns);
        Self::over(data, Layout { rows, columns, row_stride: 1, column_stride: rows })
    }

    /// A square view of a slice known to be long enough.
    #[inline(always)]
    pub(crate) fn with_strides(
        data: &'a [E],
        shape: (usize, usize),
        strides: (usize, usize),
    ) -> Self {
        Self::over(data, Layout::new(shape, strides))
    }

    #[cfg(foreign_matrices)]
    pub(super) fn of_lines((lines, layout): (Lines<'a, E>, Layout)) -> Self {
        Self { store: Store::Lines(lines), layout }
    }

    /// The same memory as entries `F`. Unless those have as many parts, columns must be contiguous.
    #[inline(always)]
    pub(crate) fn recast<F: Entry<Real = E::Real>>(self) -> MatRef<'a, F> {
        let store = match self.store {
            Store::Slice(data) => Store::Slice(F::entries(E::parts(data))),
            #[cfg(foreign_matrices)]
            Store::Lines(lines) => Store::Lines(lines.recast()),
        };
        MatRef { store, layout: self.layout.resized(F::PARTS, E::PARTS) }
    }

    /// The parts of contiguous columns, as the columns of a real matrix.
    #[inline(always)]
    pub(crate) fn parts(self) -> MatRef<'a, E::Real> {
        self.recast()
    }

    /// The conjugate transpose, as a factor.
    #[inline(always)]
    pub(crate) fn adjoint(self) -> Taken<'a, E> {
        Taken { view: self.transposed(), conjugated: true }
    }

    /// The memory from `offset` on, at least to the end of that contiguous row or column.
    #[inline(always)]
    fn run(self, offset: usize) -> &'a [E] {
        match self.store {
            Store::Slice(data) => data.after(offset),
            #[cfg(foreign_matrices)]
            Store::Lines(lines) => lines.run(offset),
        }
    }

    #[inline(always)]
    pub(crate) fn at(self, i: usize, j: usize) -> E {
        debug_assert!(self.layout.contains(i, j));
        let offset = self.layout.offset(i, j);
        match self.store {
            Store::Slice(data) => data.at(offset),
            #[cfg(foreign_matrices)]
            Store::Lines(_) => self.run(offset).at(0),
        }
    }

    #[inline]
    pub(super) fn find(self, (i, j): (usize, usize)) -> Option<&'a E> {
        self.layout.contains(i, j).then(|| self.run(self.layout.offset(i, j)).first())?
    }

    /// [`block`](Self::block), for ranges known to be in bounds.
    #[inline(always)]
    pub(crate) fn part(self, rows: Range<usize>, columns: Range<usize>) -> Self {
        let (layout, offset) = self.layout.block(rows, columns);
        let store = match self.store {
            Store::Slice(data) => Store::Slice(data.after(offset)),
            #[cfg(foreign_matrices)]
            Store::Lines(lines) => Store::Lines(lines.after(offset)),
        };
        Self { store, layout }
    }

    #[inline(always)]
    pub(crate) fn some_columns(self, columns: Range<usize>) -> Self {
        self.part(0..self.rows(), columns)
    }

    /// Whether [`column`](Self::column) may be called.
    #[inline(always)]
    pub(crate) fn has_contiguous_columns(self) -> bool {
        self.layout.row_stride == 1
    }

    #[inline(always)]
    pub(crate) fn column(self, j: usize) -> &'a [E] {
        let range = self.layout.column(j);
        match self.store {
            Store::Slice(data) => data.part(range),
            #[cfg(foreign_matrices)]
            Store::Lines(_) => self.run(range.start).part(0..range.len()),
        }
    }

    /// `N` contiguous columns from `first` on. The last column stands in for those past the edge.
    #[inline(always)]
    pub(crate) fn columns_from<const N: usize>(self, first: usize) -> [&'a [E]; N] {
        let mut columns: [&[E]; N] = [&[]; N];
        for (j, column) in (first..).zip(&mut columns) {
            *column = self.column(j.min(self.columns() - 1));
        }
        columns
    }

    /// The memory under the view, and its strides, if that is one slice.
    #[inline(always)]
    pub(crate) fn memory(self) -> Option<(&'a [E], (usize, usize))> {
        match self.store {
            Store::Slice(data) => Some((data, (self.layout.row_stride, self.layout.column_stride))),
            #[cfg(foreign_matrices)]
            Store::Lines(_) => None,
        }
    }

    /// Copies column `j`, whatever the strides.
    #[inline]
    pub(crate) fn read_column(self, j: usize, into: &mut [E]) {
        if self.has_contiguous_columns() {
            into.assign(self.column(j));
        } else {
            for (i, entry) in into.iter_mut().enumerate() {
                *entry = self.at(i, j);
            }
        }
    }

    /// Checks that every entry is finite.
    pub(crate) fn check_finite(self, what: &'static str) -> Result<(), Error> {
        let by_columns = self.has_contiguous_columns();
        let lines = if by_columns { self } else { self.transposed() };
        for j in 0..if self.layout.is_empty() { 0 } else { lines.columns() } {
            let all_finite =
                |line: &[E]| E::parts(line).iter().fold(true, |all, x| all & x.is_finite());
            if lines.has_contiguous_columns() && all_finite(lines.column(j)) {
                continue;
            }
            if let Some(i) = (0..lines.rows()).find(|&i| !lines.at(i, j).largest_part().is_finite())
            {
                let (row, column) = if by_columns { (i, j) } else { (j, i) };
                return Err(Error::NonFinite { what, row, column });
            }
        }
        Ok(())
    }
}

/// A view as a factor of a product takes it: as it is, or conjugated.
#[derive(Clone, Copy)]
pub(crate) struct Taken<'a, E> {
    pub view: MatRef<'a, E>,
    pub conjugated: bool,
}

impl<E: Entry> Taken<'_, E> {
    #[inline(always)]
    pub fn at(self, i: usize, j: usize) -> E {
        if self.conjugated { self.view.at(i, j).conjugate() } else { self.view.at(i, j) }
    }

    #[inline(always)]
    pub fn transposed(self) -> Self {
        Self { view: self.view.transposed(), ..self }
    }

    /// Copies column `j`, whatever the strides.
    #[inline]
    pub fn read_column(self, j: usize, into: &mut [E]) {
        self.view.read_column(j, into);
        if E::PARTS > 1 && self.conjugated {
            into.iter_mut().for_each(|entry| *entry = entry.conjugate());
        }
    }
}

impl<'a, E> From<MatRef<'a, E>> for Taken<'a, E> {
    #[inline(always)]
    fn from(view: MatRef<'a, E>) -> Self {
        Self { view, conjugated: false }
    }
}

/// A view of an array of rows.
impl<'a, E: Entry, const M: usize, const N: usize> From<&'a [[E; N]; M]> for MatRef<'a, E> {
    #[inline]
    fn from(rows: &'a [[E; N]; M]) -> Self {
        Self::over(rows.as_flattened(), Layout::new((M, N), (N, 1)))
    }
}

/// A view of a slice of rows.
impl<'a, E: Entry, const N: usize> From<&'a [[E; N]]> for MatRef<'a, E> {
    #[inline]
    fn from(rows: &'a [[E; N]]) -> Self {
        Self::over(rows.as_flattened(), Layout::new((rows.len(), N), (N, 1)))
    }
}

/// A list of rows.
impl<E: Entry> fmt::Debug for MatRef<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        struct Row<'a, E>(MatRef<'a, E>, usize);
        impl<E: Entry> fmt::Debug for Row<'_, E> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries((0..self.0.columns()).map(|j| self.0.at(self.1, j))).finish()
            }
        }
        f.debug_list().entries((0..self.rows()).map(|i| Row(*self, i))).finish()
    }
}
