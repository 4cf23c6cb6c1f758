//! Shape and strides, shared by the two kinds of view.

use core::ops::Range;

use crate::base::error::{Error, check_len};

/// Entry (i, j) is at `i * row_stride + j * column_stride`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub rows: usize,
    pub columns: usize,
    pub row_stride: usize,
    pub column_stride: usize,
}

impl Layout {
    /// A stride that is never used becomes 1, so that a single row or column is contiguous.
    #[inline]
    pub fn new((rows, columns): (usize, usize), strides: (usize, usize)) -> Self {
        let row_stride = if rows > 1 && columns > 0 { strides.0 } else { 1 };
        let column_stride = if columns > 1 && rows > 0 { strides.1 } else { 1 };
        Self { rows, columns, row_stride, column_stride }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.rows == 0 || self.columns == 0
    }

    #[inline]
    pub fn check_fits(self, len: usize) -> Result<(), Error> {
        if self.is_empty() {
            return Ok(());
        }
        let down = (self.rows - 1).saturating_mul(self.row_stride);
        let across = (self.columns - 1).saturating_mul(self.column_stride);
        check_len("the slice under a view", len, down.saturating_add(across).saturating_add(1))
    }

    /// Checks that whole rows, or whole columns, follow one another. The layout must fit a slice.
    #[inline]
    pub fn check_disjoint(self) -> Result<(), Error> {
        let by_columns = |l: Self| {
            l.row_stride > 0 && (l.columns == 1 || l.column_stride > (l.rows - 1) * l.row_stride)
        };
        if self.is_empty() || by_columns(self) || by_columns(self.transposed()) {
            Ok(())
        } else {
            Err(Error::Layout { needed: "the rows or columns of a mutable view must not overlap" })
        }
    }

    #[inline]
    pub fn check_block(self, rows: &Range<usize>, columns: &Range<usize>) -> Result<(), Error> {
        let within = |range: &Range<usize>, len| range.start <= range.end && range.end <= len;
        crate::base::error::check_option(
            within(rows, self.rows) && within(columns, self.columns),
            "a block must lie within its matrix",
        )
    }

    #[inline(always)]
    pub fn offset(self, i: usize, j: usize) -> usize {
        i * self.row_stride + j * self.column_stride
    }

    #[inline(always)]
    pub fn contains(self, i: usize, j: usize) -> bool {
        i < self.rows && j < self.columns
    }

    #[inline(always)]
    pub fn transposed(self) -> Self {
        Self {
            rows: self.columns,
            columns: self.rows,
            row_stride: self.column_stride,
            column_stride: self.row_stride,
        }
    }

    /// A sub-block, and the offset of its first entry.
    #[inline(always)]
    pub fn block(self, rows: Range<usize>, columns: Range<usize>) -> (Self, usize) {
        debug_assert!(self.check_block(&rows, &columns).is_ok());
        let block = Self { rows: rows.len(), columns: columns.len(), ..self };
        (block, if block.is_empty() { 0 } else { self.offset(rows.start, columns.start) })
    }

    /// The same memory in elements of another size: `to` of them for each `from` of these. Unless the
    /// sizes are equal, columns must be contiguous.
    #[inline(always)]
    pub fn resized(self, from: usize, to: usize) -> Self {
        debug_assert!(from == to || self.row_stride == 1);
        Self { rows: self.rows * to / from, column_stride: self.column_stride * to / from, ..self }
    }

    /// Where column `j` is, if `row_stride` is 1.
    #[inline(always)]
    pub fn column(self, j: usize) -> Range<usize> {
        debug_assert!((self.row_stride == 1 || self.rows <= 1) && j < self.columns);
        let start = if self.rows == 0 { 0 } else { j * self.column_stride };
        start..start + self.rows
    }
}
