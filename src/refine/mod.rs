//! Refinement: from approximate eigenvectors to ones within δ. `docs/method.md` derives it.
//!
//! [`auto`] and [`published`] are the drivers. They share the [`residual`], the
//! [weighing](weigh) of its components, and the [`forecast`], and reach A only through an [`Operator`].
//!
//! Stages are `#[inline(never)]` so that their stack frames do not add up: firmware has 2 KiB.

pub(crate) mod auto;
mod basis;
mod cluster;
mod columns;
mod direct;
mod forecast;
mod narrow;
mod operator;
mod plan;
pub(crate) mod published;
mod report;
mod residual;
mod session;
mod sliced;
mod step;
mod weigh;

pub(crate) use basis::{Start, examine_start};
pub(crate) use columns::{Columns, LINES};
pub(crate) use direct::{DIRECT_ORDER, Direct, SQUARES};
pub(crate) use operator::Operator;
pub use published::Rule;
pub(crate) use report::Summary;
pub use report::{Event, Iteration, Reason, Status};
pub(crate) use session::{Observer, Session, Settings, Ties, least_tolerance};
pub(crate) use sliced::Sliced;
