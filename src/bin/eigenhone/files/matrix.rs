//! Matrices in memory, of the working type.

use std::fmt::{Display, LowerExp};

use anyhow::Result;
use eigenhone::{Complex, Csr, Entry, MatMut, MatRef, Scalar, Symmetric, Triangle};

use super::Buffer;

/// A number as a file has it.
pub type Wide = Complex<f64>;

/// A working precision.
pub trait Real: Scalar + Display + LowerExp {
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

/// An entry of that precision, real or complex.
pub trait Number: Entry<Real: Real> {
    const IS_COMPLEX: bool = size_of::<Self>() > size_of::<Self::Real>();

    /// A real one drops the imaginary part.
    #[inline]
    fn from_wide(wide: Wide) -> Self {
        let parts = [wide.re, wide.im].map(<Self::Real as Real>::narrow);
        bytemuck::cast_slice(&parts)[0]
    }

    #[inline]
    fn to_wide(self) -> Wide {
        let parts: &[Self::Real] = bytemuck::cast_slice(std::slice::from_ref(&self));
        Wide::new(parts[0].widen(), parts.get(1).map_or(0.0, |part| part.widen()))
    }
}

impl<E: Entry<Real: Real>> Number for E {}

#[derive(Debug)]
pub struct Dense<E> {
    pub data: Buffer<E>,
    pub rows: usize,
    /// `None` for a list of numbers.
    pub columns: Option<usize>,
    pub row_major: bool,
}

impl<E: Number> Dense<E> {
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

    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.columns.unwrap_or(1))
    }

    fn strides(&self) -> (usize, usize) {
        if self.row_major { (self.shape().1, 1) } else { (1, self.rows) }
    }

    #[inline]
    pub fn at(&self, i: usize, j: usize) -> Wide {
        self.data[i * self.strides().0 + j * self.strides().1].to_wide()
    }

    pub fn view(&self) -> Result<MatRef<'_, E>> {
        Ok(MatRef::strided(&self.data, self.shape(), self.strides())?)
    }

    pub fn view_mut(&mut self) -> Result<MatMut<'_, E>> {
        let (shape, strides) = (self.shape(), self.strides());
        Ok(MatMut::strided(&mut self.data, shape, strides)?)
    }
}

/// A symmetric or Hermitian matrix.
#[derive(Debug)]
pub enum Matrix<E> {
    Dense(Dense<E>, Triangle),
    /// The lower triangle, by rows.
    Sparse {
        offsets: Vec<usize>,
        columns: Vec<usize>,
        values: Vec<E>,
    },
}

impl<E: Number> Matrix<E> {
    pub fn order(&self) -> usize {
        match self {
            Self::Dense(dense, _) => dense.rows,
            Self::Sparse { offsets, .. } => offsets.len() - 1,
        }
    }

    pub fn is_sparse(&self) -> bool {
        matches!(self, Self::Sparse { .. })
    }

    pub fn view(&self) -> Result<Symmetric<'_, E>> {
        Ok(match self {
            Self::Dense(dense, triangle) => Symmetric::dense(dense.view()?, *triangle)?,
            Self::Sparse { offsets, columns, values } => {
                Symmetric::sparse(Csr::new(offsets, columns, values)?, Triangle::Lower)
            }
        })
    }
}
