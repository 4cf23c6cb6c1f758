//! What every solver promises, as code. `docs/contract.md` has it in words.

mod delivery;
mod findings;
mod flushing;
mod goal;
mod iterate;
mod scales;
mod signs;
mod status;
mod verdict;

pub use crate::base::reason::Reason;
pub(crate) use delivery::{Delivery, clamp_variances};
pub(crate) use findings::Findings;
pub(crate) use flushing::check_flushed;
pub(crate) use goal::{ClusterGaps, Goal, Readiness, SMALL_CLUSTER, is_singular};
pub(crate) use iterate::Inspector;
#[cfg(feature = "alloc")]
pub use iterate::Iterate;
pub(crate) use scales::{least_scale, root_slack};
pub(crate) use signs::{find_pivot, lead_over_largest};
pub use status::{Completeness, Event, Iteration, Status};
pub(crate) use status::{Observer, Summary, no_estimate, watching};
pub(crate) use verdict::Ending;
