//! The building blocks against exact arithmetic.

#[path = "../support/mod.rs"]
mod support;

mod compensated;
mod eft;
mod gemm;
mod pair;
mod products;
mod splitting;
