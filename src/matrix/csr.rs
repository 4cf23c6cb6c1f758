//! The compressed sparse row view.

use core::ops::Range;

use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::guarded::{Entries, or_slip};

/// A validated view of a square matrix in compressed sparse row form.
///
/// Row i has the entries `offsets[i]..offsets[i + 1]` of `columns` and `values`, with strictly
/// increasing columns. For a symmetric matrix, compressed columns are the same arrays with the
/// other [`Triangle`](crate::Triangle).
///
/// ```
/// use eigenhone::{Csr, Symmetric, Triangle};
///
/// // The lower triangle of [[2, -1], [-1, 2]].
/// let lower = Csr::new(&[0, 1, 3], &[0, 0, 1], &[2.0, -1.0, 2.0])?;
/// assert_eq!(Symmetric::sparse(lower, Triangle::Lower).get(0, 1), Some(-1.0));
/// # Ok::<(), eigenhone::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Csr<'a, E> {
    offsets: Indices<'a>,
    columns: Indices<'a>,
    values: &'a [E],
}

#[derive(Clone, Copy, Debug)]
enum Indices<'a> {
    Narrow(&'a [u32]),
    Native(&'a [usize]),
    /// 0, 1, 2, …, and this many of them.
    Counting(usize),
}

impl Indices<'_> {
    #[inline]
    const fn len(self) -> usize {
        match self {
            Self::Narrow(indices) => indices.len(),
            Self::Native(indices) => indices.len(),
            Self::Counting(len) => len,
        }
    }

    #[inline(always)]
    const fn get(self, i: usize) -> Option<usize> {
        match self {
            Self::Narrow(indices) if i < indices.len() => Some(indices[i] as usize),
            Self::Native(indices) if i < indices.len() => Some(indices[i]),
            Self::Counting(len) if i < len => Some(i),
            _ => None,
        }
    }

    #[inline(always)]
    fn at(self, i: usize) -> usize {
        or_slip(self.get(i))
    }
}

impl<'a, E: Entry> Csr<'a, E> {
    /// A view with native indices. The order of the matrix is one less than `offsets.len()`.
    ///
    /// # Errors
    ///
    /// [`Error::Csr`] with the first row at fault, or [`Error::TooShort`] for empty `offsets`.
    pub const fn new(
        offsets: &'a [usize],
        columns: &'a [usize],
        values: &'a [E],
    ) -> Result<Self, Error> {
        Self { offsets: Indices::Native(offsets), columns: Indices::Native(columns), values }
            .validated()
    }

    /// A view with 32-bit indices.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub const fn new_u32(
        offsets: &'a [u32],
        columns: &'a [u32],
        values: &'a [E],
    ) -> Result<Self, Error> {
        Self { offsets: Indices::Narrow(offsets), columns: Indices::Narrow(columns), values }
            .validated()
    }

    /// As [`new`](Self::new), for lists that this crate has made.
    #[cfg(feature = "files")]
    pub(crate) fn of_sorted(offsets: &'a [usize], columns: &'a [usize], values: &'a [E]) -> Self {
        Self { offsets: Indices::Native(offsets), columns: Indices::Native(columns), values }
    }

    /// The matrix with `values` on its diagonal.
    #[inline]
    pub(super) fn diagonal(values: &'a [E]) -> Self {
        let [offsets, columns] = [values.len() + 1, values.len()].map(Indices::Counting);
        Self { offsets, columns, values }
    }

    /// The same matrix, as entries `F` with as many parts.
    #[inline(always)]
    pub(super) fn recast<F: Entry<Real = E::Real>>(self) -> Csr<'a, F> {
        let Self { offsets, columns, values } = self;
        Csr { offsets, columns, values: F::entries(E::parts(values)) }
    }

    /// The number of rows, and of columns.
    #[inline]
    pub const fn order(self) -> usize {
        self.offsets.len().saturating_sub(1)
    }

    const fn validated(self) -> Result<Self, Error> {
        let (n, len) = (self.order(), self.values.len());
        macro_rules! require {
            ($holds:expr, $row:expr, $fault:literal) => {
                if !$holds {
                    return Err(Error::Csr { row: $row, fault: $fault });
                }
            };
        }
        let Some(mut entry) = self.offsets.get(0) else {
            return Err(Error::TooShort { what: "the array of row offsets", needed: 1, found: 0 });
        };
        require!(self.columns.len() == len, 0, "there must be as many column indices as values");
        require!(entry == 0, 0, "the first offset must be 0");
        let mut i = 0;
        while let Some(end) = self.offsets.get(i + 1) {
            require!(entry <= end, i, "the offsets decrease");
            require!(end <= len, i, "the row ends after the last value");
            let mut least = 0;
            while let (true, Some(column)) = (entry < end, self.columns.get(entry)) {
                require!(column < n, i, "a column index is out of range");
                require!(column >= least, i, "the column indices must strictly increase");
                (least, entry) = (column + 1, entry + 1);
            }
            i += 1;
        }
        require!(entry == len, n.saturating_sub(1), "the last offset must be the number of values");
        Ok(self)
    }

    #[inline(always)]
    fn span(self, i: usize) -> Range<usize> {
        self.offsets.at(i)..self.offsets.at(i + 1)
    }

    /// The columns and values of row `i`.
    #[inline(always)]
    pub(super) fn row(self, i: usize) -> impl Iterator<Item = (usize, E)> {
        self.span(i).map(move |entry| (self.columns.at(entry), self.values.at(entry)))
    }

    /// Entry (i, j), by bisection.
    pub(super) fn at(self, i: usize, j: usize) -> E {
        let Range { mut start, mut end } = self.span(i);
        while start < end {
            let middle = start + (end - start) / 2;
            match self.columns.at(middle).cmp(&j) {
                core::cmp::Ordering::Less => start = middle + 1,
                core::cmp::Ordering::Equal => return self.values.at(middle),
                core::cmp::Ordering::Greater => end = middle,
            }
        }
        E::zero()
    }
}
