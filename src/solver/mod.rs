//! The ways in: the solver with its options, and the fixed-size and owning forms of it.

mod call;
mod fixed;
mod options;
#[cfg(feature = "alloc")]
mod owned;
mod pairs;
mod partial;
mod proved;
mod report;
#[cfg(test)]
mod slip_test;

pub use fixed::{Fixed, FixedEigen};
pub use options::{Method, Solver, solve_scratch_len};
#[cfg(feature = "alloc")]
pub use owned::{Eigen, solve};
pub use pairs::Eigenpairs;
pub use report::Report;
