//! The numbers of a table, as they come.

use std::prelude::v1::*;

use anyhow::Result;

use super::dialect::Cell;
use crate::files::buffer::reserve;
use crate::files::contents::Array;
use crate::files::number::Wide;

/// The imaginary parts are kept only once there is one.
#[derive(Default)]
pub struct Numbers {
    real: Vec<f64>,
    imaginary: Vec<f64>,
}

impl Numbers {
    pub fn len(&self) -> usize {
        self.real.len()
    }

    pub fn is_complex(&self) -> bool {
        !self.imaginary.is_empty()
    }

    /// Keeps a `cell`, if it is a number.
    pub fn push(&mut self, cell: &Cell) -> Result<()> {
        let &Cell::Number(value, complex) = cell else { return Ok(()) };
        reserve(&mut self.real, 1)?;
        self.real.push(value.re);
        if complex {
            let missing = self.real.len() - self.imaginary.len();
            reserve(&mut self.imaginary, missing)?;
            self.imaginary.resize(self.real.len() - 1, 0.0);
            self.imaginary.push(value.im);
        }
        Ok(())
    }

    pub fn at(&self, at: usize) -> Wide {
        Wide::new(self.real[at], self.imaginary.get(at).copied().unwrap_or(0.0))
    }

    /// An array of some `shape`, whose rows begin at these places.
    pub fn array(&self, shape: (usize, usize), row: impl Fn(usize) -> usize) -> Result<Array> {
        let mut array = Array::zeros(shape, true, self.is_complex())?;
        for (i, j) in (0..shape.0).flat_map(|i| (0..shape.1).map(move |j| (i, j))) {
            array.set((i, j), self.at(row(i) + j));
        }
        Ok(array)
    }
}
