//! The dense solver: from the ordinary solver's eigenvectors, or the caller's, to ones within δ.
//! `docs/method.md` derives it, and `docs/architecture.md` has the map and a glossary.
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
