//! A dense matrix that owns its entries.

use core::ops::{Deref, DerefMut};

use super::buffer::Buffer;
use super::error::Error;
use super::number::{Number, Wide};
use crate::matrix::{MatMut, MatRef};

/// A dense matrix, or a list of numbers, in memory straight from the system. As a slice it is its entries,
/// in the order in which they are stored.
#[derive(Debug)]
pub struct Dense<E> {
    pub(super) data: Buffer<E>,
    pub(super) rows: usize,
    /// `None` for a list of numbers.
    pub(super) columns: Option<usize>,
    pub(super) row_major: bool,
}

impl<E: Number> Dense<E> {
    /// Zeros, stored by columns. They take no memory until they are written.
    ///
    /// # Errors
    ///
    /// If the system refuses the memory.
    pub fn zeros(rows: usize, columns: usize) -> Result<Self, Error> {
        let data = Buffer::zeros(rows.saturating_mul(columns)).map_err(Error)?;
        Ok(Self { data, rows, columns: Some(columns), row_major: false })
    }

    /// One column of zeros, which a `.npy` file gets as an array of one dimension.
    ///
    /// # Errors
    ///
    /// As [`zeros`](Self::zeros).
    pub fn list(len: usize) -> Result<Self, Error> {
        Ok(Self { columns: None, ..Self::zeros(len, 1)? })
    }

    /// Its rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.columns.unwrap_or(1))
    }

    /// The matrix.
    pub fn view(&self) -> MatRef<'_, E> {
        let (rows, columns) = self.shape();
        if self.row_major {
            MatRef::packed(&self.data, columns, rows).transposed()
        } else {
            MatRef::packed(&self.data, rows, columns)
        }
    }

    /// The matrix, to write to.
    pub fn view_mut(&mut self) -> MatMut<'_, E> {
        let (rows, columns) = self.shape();
        if self.row_major {
            MatMut::packed(&mut self.data, columns, rows).transposed()
        } else {
            MatMut::packed(&mut self.data, rows, columns)
        }
    }

    #[inline]
    pub(super) fn at(&self, i: usize, j: usize) -> Wide {
        self.view().at(i, j).to_wide()
    }
}

impl<E: Number> Deref for Dense<E> {
    type Target = [E];

    fn deref(&self) -> &[E] {
        &self.data
    }
}

impl<E: Number> DerefMut for Dense<E> {
    fn deref_mut(&mut self) -> &mut [E] {
        &mut self.data
    }
}
