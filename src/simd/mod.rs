//! Vector instructions behind one small trait, and the choice among them.
//!
//! Each hot loop is written once, generic over [`Simd`], marked `#[inline(always)]`, and entered
//! through [`dispatch!`], which compiles it once for each [`Kernel`]. Whatever is built on such loops calls
//! them as functions: see [`level1`].
//!
//! # Adding a kernel
//!
//! 1. Write a token type that only detection can make, and implement `Simd<T>` for it: splat, padded load and store, the four
//!    operations, `mul_add`, `abs`, `max`, `min`, `sqrt`, `if_less` and `any_less`. `simd/x86/avx512.rs` is the shortest model. `transpose` and `prefetch` are optional.
//! 2. Give it a variant in `Isa`, and a line in `Kernel::candidates`, `Kernel::name`, `dispatch!` and `dispatch_long!`.
//! 3. Raise `MAX_WIDTH` if it has more lanes.
//!
//! Every hot loop is generic over `Simd`, so that is all. The tests run each kernel that `Kernel::available` lists. Code
//! inside `dispatch!` must be `#[inline(always)]`, closures too, or it is compiled without the instruction set. So only the innermost
//! loops dispatch, and all else calls them as functions, such as those of `simd/level1.rs`. What those loops repeat goes in `shared!`.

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
