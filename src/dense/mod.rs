//! The dense solver: from the ordinary solver's eigenvectors, or the caller's, to ones within δ.
//! `docs/method.md` derives it, and has its terms. Besides those, a *survey* is a cheap estimate of the residuals of some columns,
//! and a *plan* says how accurate a product must be.
//!
//! A mistake in `tuning`, `lengths`, `pace`, `plan`, `rotation`, `given`, `signs`, `begin`, `choose` or `sweep` can only cost time, or end
//! as "not met". One anywhere else can make "met" false.
//!
//! Each module uses only those before it in the list below. [`driver`] is the place to start.

mod tuning;

mod budget;
mod columns;
mod state;

mod estimate;

mod lengths;
mod pace;
mod plan;

mod duals;
mod probes;
mod solve;

mod step;

mod rotation;

mod given;
mod signs;

mod begin;
mod choose;
mod finish;
mod sweep;

mod deflation;

mod driver;
mod published;

mod run;

pub(crate) use columns::{Basis, Phases};
pub(crate) use given::examine_start;
pub(crate) use lengths::scratch_len;
pub(crate) use published::Published;
pub use published::Rule;
pub(crate) use run::{solve, solve_formed, solve_pencil};

#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
