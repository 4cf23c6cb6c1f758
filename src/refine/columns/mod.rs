//! What there is one of for each column: its vector, its eigenvalue, its scale, and its place in a
//! cluster or in the work list. Each part owns its storage, and knows nothing of the others.

mod basis;
mod links;
mod phases;
mod scales;
mod spectrum;
mod ties;
mod work;

pub(crate) use basis::Basis;
pub(super) use basis::{Words, normalise};
pub(super) use links::Links;
pub(crate) use phases::{PhaseRule, Phases};
pub(super) use scales::Scales;
pub(super) use spectrum::Spectrum;
pub(super) use ties::Ties;
pub(super) use work::WorkList;
