//! What there is one of for each column: its vector, its eigenvalue, its scale, its error, and its place in a
//! cluster, a link or the work list. Each part owns its storage, and knows nothing of the others.

mod basis;
mod clusters;
mod errors;
mod links;
mod phases;
mod scales;
mod spectrum;
mod work;

pub(crate) use basis::Basis;
pub(super) use basis::normalise;
pub(super) use clusters::Clusters;
pub(super) use errors::{ALONE, Estimate, total_squared};
pub(super) use links::Links;
pub(crate) use phases::Phases;
pub(super) use scales::{Measures, Scales};
pub(super) use spectrum::Spectrum;
pub(super) use work::WorkList;
