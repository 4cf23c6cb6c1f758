//! The solver for small matrices: Jacobi's method, then accurate first-order steps. `docs/method.md` derives the step, and
//! [`estimate`] what it leaves.
//!
//! # The start
//!
//! Cyclic Jacobi leaves an entry alone once it mixes two vectors by under √δ/(2n), as one step squares that angle. The entry must also move
//! each eigenvalue by under the square of that, relative to its size. The second rule keeps the digits of small eigenvalues (Demmel and
//! Veselić, 1992).
//!
//! - On a vector unit, tridiagonal QL is faster from n = 4 on. It is used unless the rows differ widely in size.
//! - A pencil starts from Gram and Schmidt in B's inner product, with the stiffest coordinates last. The projection of A is then graded
//!   as A is. Jacobi's method on B gives κ.
//! - A given start, or the last result, is a basis to project A on. Jacobi then has little left to do.
//!
//! # A pass
//!
//! 1. **Measure.** Each residual rⱼ = Ax̂ⱼ − λ̂ⱼBx̂ⱼ is a compensated sum, and so accurate entry by entry. λ̂ⱼ becomes the Rayleigh quotient, in
//!    two words. The columns are sorted, and neighbours under the gap of the contract form clusters.
//! 2. **Step** to X̂ + X̂E, with eᵢⱼ = x̂ᵢᴴrⱼ/(λ̂ⱼ − λ̂ᵢ), and a diagonal that restores the lengths. The result is kept in two words.
//! 3. **Judge** it by the estimate. Most solves end after the first pass.
//!
//! A *cheap* pass takes X̂ in one word and sums in two. If that falls short, or the output has two words, a *careful* one takes X̂ in two and
//! sums in three.
//!
//! Two columns are *close* if they share a cluster, or if |eᵢⱼ| would be over 1/(16n). Their entries of E only make them orthogonal. After the
//! step, each run of columns that a coupling above the noise joins is rotated by Jacobi's method, with its eigenvalues measured from the
//! one of least magnitude. That resolves the run to u of its width, and the next pass finds any finer run within.
//!
//! # Lanes and stacks
//!
//! Matrices are stored by rows, so a row has one number for each eigenpair. Nearly all of a pass is the same for each eigenpair and needs no
//! sum across them. So one piece of code runs with a single lane in firmware, with the eigenpairs of one problem in the lanes of a vector, or
//! with one problem in each lane.
//!
//! The last is `solve_stack`. The lanes take Jacobi's method and one cheap pass together, and a lane that needs no rotation gets exactly the
//! identity. A matrix that is not met by then, or has close columns, is solved again alone. So its bits do not depend on its neighbours, and
//! a stack of degenerate matrices is no faster than a loop.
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
