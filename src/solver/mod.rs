//! The ways in. Each describes a [`Call`](call::Call), which [`run`] runs; but for those that may link nothing
//! except the small solver: `Fixed`, `solve_small` and stacks.

mod lengths;
mod report;

mod matrices;
mod partial;
mod proved;

mod call;
mod options;
mod run;

mod accumulator;
mod retained;

#[cfg(feature = "alloc")]
mod eigen;

mod buffers;
mod few;
#[cfg(feature = "alloc")]
mod few_owned;
mod fixed;
mod fixed_generalized;
mod formed;
#[cfg(feature = "alloc")]
mod owned;
mod patches;
mod small;
mod stack;

#[cfg(foreign_matrices)]
mod conversions;

#[cfg(test)]
mod slip_test;

pub use accumulator::Accumulator;
#[cfg(feature = "alloc")]
pub use eigen::Eigen;
pub use few::{Few, few_scratch_len};
#[cfg(feature = "alloc")]
pub use few_owned::solve_few;
pub use fixed::{Fixed, FixedEigen};
pub use fixed_generalized::FixedGeneralized;
pub use formed::Samples;
#[cfg(feature = "alloc")]
pub use formed::solve_samples;
pub use lengths::{
    generalized_scratch_len, patches_scratch_len, samples_scratch_len,
    small_generalized_scratch_len, small_scratch_len, solve_scratch_len, stack_scratch_len,
    sum_scratch_len,
};
pub use options::{Method, Options, Solver};
#[cfg(feature = "alloc")]
pub use owned::{solve, solve_generalized};
pub use patches::Patches;
pub use report::Report;
pub use stack::{Record, Stack};
