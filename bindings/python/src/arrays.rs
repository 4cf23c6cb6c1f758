//! NumPy's arrays as the crate's views, and its results as arrays.

use eigenhone::{Csr, Error, MatRef, Symmetric, Triangle, bytemuck};
use numpy::ndarray::{Array2, ShapeBuilder};
use numpy::{
    Element, IntoPyArray, PyArrayDyn, PyArrayMethods, PyUntypedArray, PyUntypedArrayMethods,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::OrRaise;

pub type Array<'py> = Bound<'py, PyUntypedArray>;
pub type Object<'py> = Bound<'py, PyAny>;

/// An entry that both NumPy and the crate have.
pub trait Number: eigenhone::files::Number<Real: Element> + Element {}

impl<E: eigenhone::files::Number<Real: Element> + Element> Number for E {}

/// Calls a function that is generic over the entries of an array.
macro_rules! by_entries {
    ($array:expr, $function:ident($($argument:expr),*)) => {
        match numpy::PyArrayDescrMethods::char(&numpy::PyUntypedArrayMethods::dtype($array)) {
            b'f' => $function::<f32>($($argument),*),
            b'F' => $function::<numpy::Complex32>($($argument),*),
            b'D' => $function::<numpy::Complex64>($($argument),*),
            _ => $function::<f64>($($argument),*),
        }
    };
}

pub(crate) use by_entries;

/// An array of `N` axes that a slice can cover.
pub struct Input<'py, E, const N: usize>(Bound<'py, PyArrayDyn<E>>);

impl<'py, E: Element, const N: usize> Input<'py, E, N> {
    /// It is copied only if it runs backwards, or its entries are not whole steps apart.
    pub fn new(array: &Array<'py>) -> PyResult<Self> {
        let array = array.cast::<PyArrayDyn<E>>()?;
        if array.ndim() != N {
            return Err(PyValueError::new_err(format!(
                "expected {N} axes, and found {}",
                array.ndim()
            )));
        }
        let is_whole = |&stride: &isize| stride >= 0 && stride % size_of::<E>() as isize == 0;
        if array.data().is_aligned() && array.strides().iter().all(is_whole) {
            return Ok(Self(array.clone()));
        }
        Ok(Self(array.call_method0("copy")?.cast_into()?))
    }

    pub fn shape(&self) -> [usize; N] {
        std::array::from_fn(|axis| self.0.shape()[axis])
    }

    /// In entries.
    pub fn strides(&self) -> [usize; N] {
        std::array::from_fn(|axis| self.0.strides()[axis] as usize / size_of::<E>())
    }

    /// From its first entry to its last.
    pub fn span(&self) -> &[E] {
        if self.0.is_empty() {
            return &[];
        }
        let last: usize =
            self.shape().iter().zip(self.strides()).map(|(len, stride)| (len - 1) * stride).sum();
        // SAFETY: the array is aligned and kept alive, and its entries lie in one buffer, of which any bits are a number. As
        // with NumPy's own functions, it is for the caller not to write to it meanwhile.
        unsafe { std::slice::from_raw_parts(self.0.data(), last + 1) }
    }
}

impl<E: Element> Input<'_, E, 1> {
    pub fn list(&self) -> PyResult<&[E]> {
        let is_contiguous = self.0.is_contiguous();
        is_contiguous
            .then(|| self.span())
            .ok_or_else(|| PyValueError::new_err("expected a contiguous array"))
    }
}

impl<E: Number> Input<'_, E, 2> {
    pub fn view(&self) -> PyResult<MatRef<'_, E>> {
        MatRef::strided(self.span(), self.shape().into(), self.strides().into()).or_raise()
    }
}

/// A square matrix as Python gives it: dense, or the offsets, columns and values of compressed rows.
pub enum Given<'py> {
    Dense(Array<'py>),
    Sparse(Array<'py>, Array<'py>, Array<'py>),
}

impl<'py> FromPyObject<'_, 'py> for Given<'py> {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if let Ok(dense) = given.cast::<PyUntypedArray>() {
            return Ok(Self::Dense(dense.to_owned()));
        }
        let (offsets, columns, values) = given.extract()?;
        Ok(Self::Sparse(offsets, columns, values))
    }
}

impl<'py> Given<'py> {
    pub fn values(&self) -> &Array<'py> {
        let (Self::Dense(values) | Self::Sparse(_, _, values)) = self;
        values
    }
}

pub enum Matrix<'py, E> {
    Dense(Input<'py, E, 2>),
    Narrow([Input<'py, u32, 1>; 2], Input<'py, E, 1>),
    Native([Input<'py, usize, 1>; 2], Input<'py, E, 1>),
}

impl<'py, E: Number> Matrix<'py, E> {
    pub fn new(given: &Given<'py>) -> PyResult<Self> {
        Ok(match given {
            Given::Dense(array) => Self::Dense(Input::new(array)?),
            Given::Sparse(offsets, columns, values) => match Input::new(offsets) {
                Ok(offsets) => Self::Narrow([offsets, Input::new(columns)?], Input::new(values)?),
                Err(_) => {
                    Self::Native([Input::new(offsets)?, Input::new(columns)?], Input::new(values)?)
                }
            },
        })
    }

    pub fn view(&self, triangle: Triangle) -> PyResult<Symmetric<'_, E>> {
        let rows = match self {
            Self::Dense(array) => return Symmetric::dense(array.view()?, triangle).or_raise(),
            Self::Narrow([offsets, columns], values) => {
                Csr::new_u32(offsets.list()?, columns.list()?, values.list()?)
            }
            Self::Native([offsets, columns], values) => {
                Csr::new(offsets.list()?, columns.list()?, values.list()?)
            }
        };
        Ok(Symmetric::sparse(rows.or_raise()?, triangle))
    }
}

pub fn triangle(is_lower: bool) -> Triangle {
    if is_lower { Triangle::Lower } else { Triangle::Upper }
}

pub fn zeros<V: bytemuck::Zeroable>(len: usize) -> Result<Vec<V>, Error> {
    bytemuck::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory)
}

/// A matrix that takes over its `entries`, which come a column at a time.
pub fn by_columns<E: Element>(
    py: Python<'_>,
    entries: Vec<E>,
    shape: (usize, usize),
) -> PyResult<Object<'_>> {
    let array =
        Array2::from_shape_vec(shape.f(), entries).map_err(|_| Error::InternalFault).or_raise()?;
    Ok(array.into_pyarray(py).into_any())
}
