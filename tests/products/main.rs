//! Matrix products and splitting against exact arithmetic.

#[path = "../support/mod.rs"]
mod support;

mod accurate;
#[cfg(feature = "complex")]
mod complex;
mod gemm;
mod splitting;
