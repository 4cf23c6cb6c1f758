//! Borrowed matrices: strided, sparse, and symmetric ones of either kind.

mod access;
mod csr;
mod engine;
mod half;
#[cfg(foreign_matrices)]
#[allow(unsafe_code)]
mod interop;
mod layout;
#[cfg(foreign_matrices)]
#[allow(unsafe_code)]
mod lines;
mod symmetric;
mod view;
mod view_mut;

pub use csr::Csr;
#[cfg(feature = "rayon")]
pub(crate) use engine::join;
pub(crate) use engine::{Choice, Engine, Share};
pub(crate) use half::Half;
#[cfg(feature = "complex")]
pub use symmetric::Hermitian;
pub(crate) use symmetric::Storage;
pub use symmetric::{Symmetric, Triangle};
pub use view::MatRef;
pub(crate) use view::{Taken, view_of};
pub use view_mut::MatMut;
