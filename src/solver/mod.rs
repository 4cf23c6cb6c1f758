//! The ways in: the solver with its options, and the fixed-size and owning forms of it.

mod call;
mod fixed;
mod fixed_generalized;
mod flushing;
mod memory;
mod options;
#[cfg(feature = "alloc")]
mod owned;
mod pairs;
mod partial;
mod posed;
mod proved;
mod report;
mod run;
#[cfg(test)]
mod slip_test;
mod small;

pub use fixed::{Fixed, FixedEigen};
pub use fixed_generalized::FixedGeneralized;
pub use options::{Method, Options, Solver, generalized_scratch_len, solve_scratch_len};
#[cfg(feature = "alloc")]
pub use owned::{Eigen, solve, solve_generalized};
pub use pairs::Eigenpairs;
pub use report::Report;
pub use small::small_scratch_len;
