//! Why a file was refused.

use core::fmt;

/// Why a matrix could not be read, written or given memory. Its message says where, and what to do.
#[derive(Debug)]
pub struct Error(pub(super) anyhow::Error);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#}", self.0)
    }
}

impl core::error::Error for Error {}

impl From<crate::base::error::Error> for Error {
    fn from(error: crate::base::error::Error) -> Self {
        Self(error.into())
    }
}
