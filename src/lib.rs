//! Eigenvectors within a tolerance δ of the true ones: of a real symmetric or complex Hermitian matrix,
//! or of A x = λ B x.
//!
//! An ordinary eigensolver promises a small residual ‖Ax − λx‖. Where eigenvalues are close, its
//! eigenvectors can still be wrong in the first digit. This crate refines them until ‖X − X̂‖₂ ≤ δ,
//! where the columns of X are the true vectors and those of X̂ are the result, or says plainly that it
//! could not. It works in `f32` or `f64`, is `no_std`, and needs no allocator.
//!
//! ```
//! let a = [[1.0, 1e-10, 0.3], [1e-10, 1.0, 0.0], [0.3, 0.0, 1e9]];
//! let eigen = eigenhone::solve(&a, 1e-14)?;
//! assert!(eigen.report().is_met());
//! println!("{:?} {:?}", eigen.values(), eigen.vectors());
//! # Ok::<(), eigenhone::Error>(())
//! ```
//!
//! # Where to start
//!
//! | you have | for A x = λ x | for A x = λ B x |
//! |---|---|---|
//! | an allocator | [`solve`], or [`Solver::solve_owned`] for options | [`solve_generalized`] |
//! | a large sparse problem, and want a few pairs | [`solve_few`], or [`Solver::solve_few`] on your buffers | the same, with [`Few::mass`] |
//! | a table of samples, and want its principal axes | [`solve_samples`]; with no allocator, an [`Accumulator`]; for many, [`Solver::solve_patches`] | |
//! | a matrix in two or three words | [`Solver::solve_sum`] | |
//! | a small `[[T; N]; N]` and no allocator | [`Fixed`] | [`FixedGeneralized`] |
//! | many small matrices | [`Solver::solve_stack`] | |
//! | buffers of your own | [`Solver::solve`], with [`solve_scratch_len`] | [`Solver::solve_generalized`], with [`generalized_scratch_len`] |
//! | approximate vectors to improve | [`Solver::refine`] | [`Solver::refine_generalized`] |
//! | anyone's vectors to audit | [`certify::Certifier::certify`] | [`certify::Certifier::certify_generalized`] |
//!
//! A matrix is a [`Symmetric`], over a dense [`MatRef`] or a sparse [`Csr`]. With the `complex` feature
//! the same calls take complex entries, and the matrix is then Hermitian. [`Status::Met`] states the
//! promise, and the [`Report`] has the details.
//!
//! # The parts
//!
//! Each is of use alone, and each function states its error bound.
//!
//! | part | what it does |
//! |---|---|
//! | [`eft`] | error-free sums and products |
//! | [`Pair`] | double-word arithmetic |
//! | [`compensated`] | sums, dot products and norms in twice the precision |
//! | [`gemm`] | the matrix product, on SIMD |
//! | [`ozaki`] | matrix products and residuals to any accuracy, up to correctly rounded |
//! | [`start`] | an ordinary eigensolver |
//!
//! Throughout, u is the unit roundoff: 2⁻²⁴ in `f32` and 2⁻⁵³ in `f64`.
//!
//! # Features
//!
//! | feature | what it adds |
//! |---|---|
//! | `alloc` | [`solve`], [`Eigen`] and the `_owned` methods |
//! | `std` (default) | `alloc`, and the platform's mathematical functions |
//! | `dispatch` (default) | AVX2 and AVX-512 found at run time, with or without `std`. Kernel code must [save those registers](Kernel) first. |
//! | `cortex-m-fpu` | the square root and the fused multiply-add of a Cortex-M4F, M7 or M33, on their `eabihf` targets |
//! | `complex` | entries of `num_complex::Complex`, in the solver, the certificate and the products |
//! | `factor` | sparse factors for [`solve_few`], by `faer`. They make it faster on meshes, and [count](Completeness) the eigenvalues. |
//! | `rayon` | `threads` options |
//! | `nalgebra-0_35`, `ndarray-0_17`, `faer-0_24` | views of those crates' matrices, by `From` and `TryFrom` |
//! | `files` | [`files`], which reads and writes matrices |
//! | `cli` | the `eigenhone` program |
//!
//! The only `unsafe` code is that of `dispatch` and of `cortex-m-fpu`, and one cast between two [`Pair`]
//! types. The minimum Rust version is 1.90.

#![no_std]
#![deny(unsafe_code)]
// The tables above link to items of other features.
#![cfg_attr(not(feature = "files"), allow(rustdoc::broken_intra_doc_links))]

#[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
compile_error!("x87 arithmetic rounds twice, which breaks error-free transformations; enable SSE2");

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(test, feature = "std"))]
#[cfg_attr(feature = "files", macro_use)]
extern crate std;

// The layers. Each uses only those before it.

mod base;

mod simd;

mod arith;

mod matrix;

pub mod gemm;

pub mod ozaki;

mod contract;

mod problem;

mod samples;
pub mod start;

pub mod certify;
mod dense;
mod small;

mod few;

mod solver;

#[cfg(feature = "files")]
pub mod files;

pub use arith::pair::Pair;
pub use arith::pair::decimal::ParsePairError;
pub use arith::self_test::self_test;
pub use arith::{compensated, eft};
pub use base::columns::Columns;
#[cfg(feature = "complex")]
pub use base::entry::Complex;
pub use base::entry::Entry;
pub use base::error::Error;
pub use base::scalar::Scalar;
pub use base::scratch::ScratchLen;
#[cfg(feature = "alloc")]
pub use contract::Iterate;
pub use contract::{Completeness, Event, Iteration, Reason, Status};
pub use dense::Rule;
pub use few::{Factorization, Preconditioner};
#[cfg(feature = "complex")]
pub use matrix::Hermitian;
pub use matrix::{Csr, MatMut, MatRef, Symmetric, Triangle};
pub use problem::Eigenpairs;
pub use simd::Kernel;
pub use solver::{
    Accumulator, Few, Fixed, FixedEigen, FixedGeneralized, Method, Options, Patches, Record,
    Report, Samples, Solver, Stack, few_scratch_len, generalized_scratch_len, patches_scratch_len,
    samples_scratch_len, small_generalized_scratch_len, small_scratch_len, solve_scratch_len,
    stack_scratch_len, sum_scratch_len,
};
#[cfg(feature = "alloc")]
pub use solver::{Eigen, solve, solve_few, solve_generalized, solve_samples};

// An outside `Scalar` implements traits of these two.
pub use {bytemuck, num_traits};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/arithmetic.md")]
#[doc = include_str!("../docs/embedded.md")]
#[doc = include_str!("../docs/few.md")]
#[doc = include_str!("../docs/samples.md")]
struct Manual;
