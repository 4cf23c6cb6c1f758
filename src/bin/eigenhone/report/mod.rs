//! The report, for people or as JSON.

mod proof;
mod run;
mod solve;

pub use proof::audited;
pub use run::{Rendered, Run};
pub use solve::{Solved, solved};
