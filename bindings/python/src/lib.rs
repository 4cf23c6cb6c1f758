//! The native half of the Python package. It moves arrays in and out, and runs the crate off the GIL. The Python half
//! gives the arguments their meaning, and `_core.pyi` has the signatures.

mod arrays;
mod errors;
#[cfg(target_os = "linux")]
mod pages;
mod running;

mod certificates;
mod reports;

mod arithmetic;
mod files;
mod solves;
mod stacks;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        arithmetic::{dot, matmul, sum, transform},
        certificates::certify,
        files::load,
        solves::{check_symmetric, solve, solve_few, solve_samples},
        stacks::solve_stack,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
