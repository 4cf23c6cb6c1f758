//! Matrices in memory.

use std::fmt::{Display, LowerExp};

use anyhow::Result;
use eigenhone::{Csr, MatMut, MatRef, Scalar, Symmetric, Triangle};

use super::Buffer;

/// A working precision.
pub trait Real: Scalar + Display + LowerExp + npyz::AutoSerialize {
    const NAME: &'static str;

    fn narrow(x: f64) -> Self;
    fn widen(self) -> f64;
}

impl Real for f64 {
    const NAME: &'static str = "f64";

    fn narrow(x: f64) -> f64 {
        x
    }

    fn widen(self) -> f64 {
        self
    }
}

impl Real for f32 {
    const NAME: &'static str = "f32";

    fn narrow(x: f64) -> f32 {
        x as f32
    }

    fn widen(self) -> f64 {
        self.into()
    }
}

#[derive(Debug)]
pub struct Dense<T> {
    pub data: Buffer<T>,
    pub rows: usize,
    /// `None` for a list of numbers.
    pub columns: Option<usize>,
    pub row_major: bool,
}

impl<T: Real> Dense<T> {
    pub fn zeros(rows: usize, columns: usize) -> Result<Self> {
        Ok(Self {
            data: Buffer::zeros(rows.saturating_mul(columns))?,
            rows,
            columns: Some(columns),
            row_major: false,
        })
    }

    pub fn list(len: usize) -> Result<Self> {
        Ok(Self { columns: None, ..Self::zeros(len, 1)? })
    }

    /// Some of its columns in the order of `ranks`, or those numbers of a list.
    pub fn pick(&self, ranks: &[usize]) -> Result<Self> {
        if self.columns.is_none() {
            let mut list = Self::list(ranks.len())?;
            list.data.iter_mut().zip(ranks).for_each(|(to, &rank)| *to = self.data[rank]);
            return Ok(list);
        }
        let (mut picked, all) = (Self::zeros(self.rows, ranks.len())?, 0..self.rows);
        for (at, &rank) in ranks.iter().enumerate() {
            let from = self.view()?.block(all.clone(), rank..rank + 1)?;
            picked.view_mut()?.block(all.clone(), at..at + 1)?.copy_from(from)?;
        }
        Ok(picked)
    }

    fn layout(&self) -> ((usize, usize), (usize, usize)) {
        let columns = self.columns.unwrap_or(1);
        ((self.rows, columns), if self.row_major { (columns, 1) } else { (1, self.rows) })
    }

    pub fn view(&self) -> Result<MatRef<'_, T>> {
        let (shape, strides) = self.layout();
        Ok(MatRef::strided(&self.data, shape, strides)?)
    }

    pub fn view_mut(&mut self) -> Result<MatMut<'_, T>> {
        let (shape, strides) = self.layout();
        Ok(MatMut::strided(&mut self.data, shape, strides)?)
    }
}

/// A symmetric matrix.
#[derive(Debug)]
pub enum Matrix<T> {
    Dense(Dense<T>, Triangle),
    /// The lower triangle, by rows.
    Sparse {
        offsets: Vec<usize>,
        columns: Vec<usize>,
        values: Vec<T>,
    },
}

impl<T: Real> Matrix<T> {
    pub fn order(&self) -> usize {
        match self {
            Self::Dense(dense, _) => dense.rows,
            Self::Sparse { offsets, .. } => offsets.len() - 1,
        }
    }

    pub fn is_sparse(&self) -> bool {
        matches!(self, Self::Sparse { .. })
    }

    pub fn view(&self) -> Result<Symmetric<'_, T>> {
        Ok(match self {
            Self::Dense(dense, triangle) => Symmetric::dense(dense.view()?, *triangle)?,
            Self::Sparse { offsets, columns, values } => {
                Symmetric::sparse(Csr::new(offsets, columns, values)?, Triangle::Lower)
            }
        })
    }
}
