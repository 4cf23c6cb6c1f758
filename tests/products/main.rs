//! Matrix products and splitting against exact arithmetic.

#[path = "../support/mod.rs"]
mod support;

mod accurate;
mod gemm;
mod splitting;
