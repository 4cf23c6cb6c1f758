//! The ways in: the solver with its options, and the fixed-size and owning forms of it.

mod call;
mod dense;
mod fixed;
mod fixed_generalized;
mod lengths;
mod matrices;
mod memory;
mod options;
#[cfg(feature = "alloc")]
mod owned;
mod pairs;
mod partial;
mod proved;
mod report;
mod request;
mod run;
#[cfg(test)]
mod slip_test;
mod small;
mod stack;

pub use fixed::{Fixed, FixedEigen};
pub use fixed_generalized::FixedGeneralized;
pub use lengths::{
    generalized_scratch_len, small_scratch_len, solve_scratch_len, stack_scratch_len,
};
pub use options::{Method, Options, Solver};
#[cfg(feature = "alloc")]
pub use owned::{Eigen, solve, solve_generalized};
pub use pairs::Eigenpairs;
pub use report::Report;
pub use stack::{Record, Stack};
