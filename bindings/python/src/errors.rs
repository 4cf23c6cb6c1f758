//! The crate's errors, as the exceptions that SciPy raises.

use eigenhone::Error;
use pyo3::exceptions::{PyMemoryError, PyOverflowError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(numpy.linalg, LinAlgError);

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::NotDefinite { .. } => {
            LinAlgError::new_err(message + "; if it is semidefinite, eigsh finds the finite pairs")
        }
        Error::Indefinite { .. } | Error::SingularPencil | Error::EigenvalueOverflow => {
            LinAlgError::new_err(message)
        }
        Error::OutOfMemory | Error::TooLarge { .. } => PyMemoryError::new_err(message),
        Error::Overflow { .. } => PyOverflowError::new_err(message),
        Error::InternalFault | Error::Environment { .. } => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

pub trait OrRaise<V> {
    fn or_raise(self) -> PyResult<V>;
}

impl<V> OrRaise<V> for Result<V, Error> {
    fn or_raise(self) -> PyResult<V> {
        self.map_err(exception)
    }
}
