//! Reading and writing a view by its entries and its columns.

use core::ops::{Index, IndexMut};

use super::view::MatRef;
use super::view_mut::MatMut;
use crate::base::entry::Entry;

impl<'a, E: Entry> MatRef<'a, E> {
    /// The entries of column `j`, if there is one.
    pub fn get_column(self, j: usize) -> Option<impl ExactSizeIterator<Item = E> + Clone + 'a> {
        (j < self.columns()).then(|| self.down(j))
    }

    /// Column `j` as a slice, if there is one and it is contiguous.
    pub fn column_slice(self, j: usize) -> Option<&'a [E]> {
        (j < self.columns() && self.has_contiguous_columns()).then(|| self.column(j))
    }

    /// The entries of each column in turn. For rows, [transpose](Self::transposed) first.
    ///
    /// ```
    /// let a = eigenhone::MatRef::from(&[[1.0, 2.0], [3.0, 4.0]]);
    /// assert!(a.iter_columns().map(Iterator::sum::<f64>).eq([4.0, 6.0]));
    /// assert_eq!((a[(1, 0)], a.transposed().column_slice(1)), (3.0, Some(&[3.0, 4.0][..])));
    /// ```
    pub fn iter_columns(
        self,
    ) -> impl ExactSizeIterator<Item = impl ExactSizeIterator<Item = E> + Clone + 'a> + Clone {
        (0..self.columns()).map(move |j| self.down(j))
    }

    fn down(self, j: usize) -> impl ExactSizeIterator<Item = E> + Clone + 'a {
        (0..self.rows()).map(move |i| self.at(i, j))
    }
}

#[cold]
#[track_caller]
fn outside((i, j): (usize, usize), (rows, columns): (usize, usize)) -> ! {
    panic!("entry ({i}, {j}) is outside a {rows}×{columns} matrix")
}

/// The entry in a row and a column. As a slice's index does, it panics if there is none;
/// [`MatRef::get`] does not.
impl<E: Entry> Index<(usize, usize)> for MatRef<'_, E> {
    type Output = E;

    #[track_caller]
    fn index(&self, place: (usize, usize)) -> &E {
        let Some(entry) = self.find(place) else { outside(place, self.shape()) };
        entry
    }
}

/// As for a [`MatRef`].
impl<E: Entry> Index<(usize, usize)> for MatMut<'_, E> {
    type Output = E;

    #[track_caller]
    fn index(&self, place: (usize, usize)) -> &E {
        let Some(entry) = self.as_ref().find(place) else { outside(place, self.shape()) };
        entry
    }
}

/// It panics if there is no such entry; [`MatMut::get_mut`] does not.
impl<E: Entry> IndexMut<(usize, usize)> for MatMut<'_, E> {
    #[track_caller]
    fn index_mut(&mut self, place: (usize, usize)) -> &mut E {
        let shape = self.shape();
        let Some(entry) = self.get_mut(place.0, place.1) else { outside(place, shape) };
        entry
    }
}
