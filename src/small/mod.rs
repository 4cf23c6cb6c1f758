//! The solver for small matrices: Jacobi's method, then accurate first-order steps. `docs/small.md`
//! derives it.
//!
//! It is written once, for real and complex entries, with or without B, and for a single problem or one in
//! each SIMD lane. [`driver`] is the place to start. Each module uses only those before it in the list.

mod arrangement;
mod entries;
mod shape;
mod sum;
mod task;
mod work;

mod jacobi;
mod load;
mod sort;

mod basis;
mod diagonalise;
mod mass;
mod start;

mod residual;
mod step;

mod close;
mod estimate;

mod judge;
mod output;

mod driver;
mod members;
mod run;
mod stack;

pub(crate) use driver::{Solve, unobserved};
pub(crate) use load::Input;
pub(crate) use members::{Matrices, Members, Tables};
pub(crate) use run::{solve, solve_formed};
pub(crate) use shape::{AnyOrder, Arrays, InWords, KnownOrder, Shape, lists, room_len, squares};
pub(crate) use stack::{Batch, Fate, batch_len};
pub(crate) use start::Origin;
pub(crate) use task::Task;
