//! Any kind of range, where a `const fn` takes columns.

use core::ops::{Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};

/// A range of columns of any kind: `2..5`, `..10`, `90..`, `0..=3` or `..`.
pub trait Columns: sealed::Sealed {}

mod sealed {
    /// A `const fn` can call no method of a trait, but it can read a constant.
    pub trait Sealed {
        const KIND: Kind;
    }

    /// Each stands for just one type.
    #[derive(Debug)]
    pub enum Kind {
        Range,
        RangeFrom,
        RangeFull,
        RangeInclusive,
        RangeTo,
        RangeToInclusive,
    }
}

use sealed::Kind;

macro_rules! ranges {
    ($($kind:ident $(<$index:ty>)?),*) => {$(
        impl sealed::Sealed for $kind $(<$index>)? {
            const KIND: Kind = Kind::$kind;
        }

        impl Columns for $kind $(<$index>)? {}
    )*};
}

ranges!(
    Range<usize>,
    RangeFrom<usize>,
    RangeFull,
    RangeInclusive<usize>,
    RangeTo<usize>,
    RangeToInclusive<usize>
);

/// Such a range, before the order of the matrix is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    start: usize,
    /// [`Self::OPEN`] stands for the order.
    end: usize,
}

impl Span {
    const OPEN: usize = usize::MAX;

    #[inline(always)]
    #[allow(unsafe_code)]
    pub const fn of<R: Columns>(columns: R) -> Self {
        let columns = core::mem::ManuallyDrop::new(columns);
        let pointer = &raw const columns;
        // SAFETY: the trait is sealed, so each kind is that of the type that the pointer is cast to.
        let (start, end) = unsafe {
            match R::KIND {
                Kind::Range => {
                    let range = &*pointer.cast::<Range<usize>>();
                    (range.start, Some(range.end))
                }
                Kind::RangeInclusive => {
                    let range = &*pointer.cast::<RangeInclusive<usize>>();
                    (*range.start(), Some(range.end().saturating_add(1)))
                }
                Kind::RangeFrom => ((*pointer.cast::<RangeFrom<usize>>()).start, None),
                Kind::RangeTo => (0, Some((*pointer.cast::<RangeTo<usize>>()).end)),
                Kind::RangeToInclusive => {
                    (0, Some((*pointer.cast::<RangeToInclusive<usize>>()).end.saturating_add(1)))
                }
                Kind::RangeFull => (0, None),
            }
        };
        let end = match end {
            None => Self::OPEN,
            // That is beyond any matrix too.
            Some(Self::OPEN) => Self::OPEN - 1,
            Some(end) => end,
        };
        Self { start, end }
    }

    /// The columns of a matrix of order `n`, unchecked.
    #[inline(always)]
    pub fn within(self, n: usize) -> Range<usize> {
        self.start..if self.end == Self::OPEN { n } else { self.end }
    }
}
