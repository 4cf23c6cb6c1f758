//! Borrowed matrices: strided, sparse, and symmetric ones of either kind.

mod csr;
mod layout;
mod symmetric;
mod view;
mod view_mut;

pub use csr::Csr;
pub(crate) use symmetric::Storage;
pub use symmetric::{Symmetric, Triangle};
#[cfg(feature = "faer-0_24")]
pub(crate) use view::Columns;
pub use view::MatRef;
pub use view_mut::MatMut;
