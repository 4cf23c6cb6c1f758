//! Vector instructions behind one small trait, and the choice among them.
//!
//! Each hot loop is written once, generic over [`Simd`], marked `#[inline(always)]`, and entered
//! through [`dispatch!`], which compiles it once for each [`Kernel`]. Whatever is built on such loops calls
//! them as functions: see [`level1`].

pub(crate) mod complex;
mod kernel;
mod lanes;
mod level1;
#[cfg(vector_unit)]
pub(crate) mod portable;
mod value;
pub(crate) mod vector;
#[cfg(x86_dispatch)]
#[allow(unsafe_code)]
mod x86;

pub use kernel::Kernel;
pub(crate) use kernel::{Isa, dispatch, dispatch_long};
pub(crate) use lanes::{Arithmetic, MAX_WIDTH, OneLane, Simd, line_len, shared};
pub(crate) use value::Lanes;
