//! Operations on scalars and vectors against exact arithmetic.

#[path = "../support/mod.rs"]
mod support;

mod compensated;
mod decimal;
mod eft;
mod pair;
