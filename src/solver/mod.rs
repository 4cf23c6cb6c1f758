//! The ways in: the solver with its options, and the fixed-size and owning forms of it.

mod call;
mod fixed;
mod fixed_generalized;
mod options;
#[cfg(feature = "alloc")]
mod owned;
mod pairs;
mod partial;
mod posed;
mod proved;
mod report;
#[cfg(test)]
mod slip_test;

pub use fixed::{Fixed, FixedEigen};
pub use fixed_generalized::FixedGeneralized;
pub use options::{Method, Solver, generalized_scratch_len, solve_scratch_len};
#[cfg(feature = "alloc")]
pub use owned::{Eigen, solve, solve_generalized};
pub use pairs::Eigenpairs;
pub use report::Report;
