//! Refinement: from approximate eigenvectors to ones within δ. `docs/method.md` derives it, and
//! `docs/architecture.md` has the map and a glossary.
//!
//! Each module uses only those before it in the list below. [`driver`] is the place to start.

mod tuning;

mod budget;

mod columns;

mod estimate;

mod state;

mod journal;
mod pace;

mod correct;

mod cluster;

mod given;
mod signs;

mod task;

mod begin;
mod choose;
mod finish;

mod sweep;

mod crowd;

pub(crate) mod driver;
pub(crate) mod published;

pub(crate) use columns::{Basis, PhaseRule};
pub(crate) use correct::{
    Corrector, pencil_scratch_len, scratch_len, with_corrector, with_pencil_corrector,
};
pub(crate) use crowd::Crowds;
pub(crate) use finish::{Outcome, finish};
pub(crate) use given::{Start, examine_start};
pub(crate) use journal::Journal;
pub use published::Rule;
pub(crate) use state::{STATE_LISTS, State};
pub(crate) use sweep::Solve;
pub(crate) use task::Task;

#[cfg(test)]
mod tests;
