//! Eigenvectors within a tolerance δ of the true ones: of a real symmetric or complex Hermitian matrix,
//! or of A x = λ B x.
//!
//! An ordinary eigensolver promises a small residual ‖Ax − λx‖. Where eigenvalues are close, its
//! eigenvectors can still be wrong in the first digit. This crate refines them until ‖X − X̂‖₂ ≤ δ,
//! where the columns of X are the true vectors and those of X̂ are the result, or says plainly that it
//! could not. It works in `f32` or `f64`, is `no_std`, and needs no allocator.
//!
//! ```
//! use eigenhone::Symmetric;
//!
//! let a = [[1.0, 1e-10, 0.3], [1e-10, 1.0, 0.0], [0.3, 0.0, 1e9]];
//! let eigen = eigenhone::solve(Symmetric::checked(&a)?, 1e-14)?.require_met()?;
//! println!("{:?} {:?}", eigen.values(), eigen.vectors());
//! # Ok::<(), eigenhone::Error>(())
//! ```
//!
//! # The five calls
//!
//! | you want | call |
//! |---|---|
//! | all pairs of a matrix | [`solve`] |
//! | all pairs of A x = λ B x | [`solve_generalized`] |
//! | a few pairs of a large sparse problem | [`solve_few`] |
//! | the principal axes of some samples | [`solve_samples`] |
//! | a small problem, with no allocator | [`Fixed::solve`] |
//!
//! A matrix may be an array of rows, a dense [`MatRef`], a [`Symmetric`] over sparse rows, or with their features any matrix of
//! `nalgebra`, `ndarray` or `faer`. An [`Eigen`] converts back to those by `into()`. Only the lower triangle is read, unless
//! the matrix is [checked](Symmetric::checked). [`Status::Met`] states the promise, and the [`Report`] has the details.
//!
//! # The rest
//!
//! A [`Solver`] holds options, such as a range of columns, threads, a certificate or an observer.
//!
//! | problem | allocating | in your buffers | in fixed storage |
//! |---|---|---|---|
//! | a matrix | [`Solver::eigen`] | [`Solver::solve`], [`Solver::solve_small`] | [`Fixed`] |
//! | A x = λ B x | [`Solver::eigen_generalized`] | [`Solver::solve_generalized`], [`Solver::solve_small_generalized`] | [`FixedGeneralized`] |
//! | either, from a start | [`Solver::eigen_from`], [`Solver::eigen_generalized_from`] | [`Solver::refine`], [`Solver::refine_some`], [`Solver::refine_small`] and their `_generalized` twins; [`Solver::track_small`] | [`Fixed::track`] |
//! | a few pairs | [`Solver::eigen_few`] | [`Solver::solve_few`] | |
//! | samples | [`Solver::eigen_samples`] | [`Solver::solve_samples`] | [`Accumulator`] |
//! | a matrix in several words | [`Solver::eigen_sum`] | [`Solver::solve_sum`], [`Solver::refine_sum`] | |
//! | many small problems | | [`Solver::solve_stack`], [`Solver::solve_patches`] | |
//! | anyone's vectors, to prove | | [`certify::Certifier`] | [`Fixed::certify`] |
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
//! | `alloc` | [`solve`], [`Eigen`] and the other calls that allocate |
//! | `std` (default) | `alloc`, and the platform's mathematical functions |
//! | `dispatch` (default) | AVX2 and AVX-512 found at run time, with or without `std`. Kernel code must [save those registers](Kernel) first. |
//! | `cortex-m-fpu` | the square root and the fused multiply-add of a Cortex-M4F, M7 or M33, on their `eabihf` targets |
//! | `complex` | entries of `num_complex::Complex`, in the solver, the certificate and the products |
//! | `factor` | sparse factors for [`solve_few`], by `faer`. They make it faster on meshes, and [count](Completeness) the eigenvalues. |
//! | `rayon` | `threads` options |
//! | `nalgebra-0_35`, `ndarray-0_17`, `faer-0_24` | views of those crates' matrices, and results as their types |
//! | `files` | [`files`], which reads and writes matrices |
//! | `cli` | the `eigenhone` program |
//!
//! The only `unsafe` code is that of `dispatch`, of `cortex-m-fpu` and of those views, and two casts between types that are
//! known to be one. The minimum Rust version is 1.90.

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
#[doc = include_str!("../docs/rust.md")]
#[doc = include_str!("../docs/samples.md")]
struct Manual;
