//! A few eigenpairs of a large sparse problem. `docs/few.md` derives the method.
//!
//! A *search* in one word finds a *block* of vectors: the wanted ones, and their neighbours up to a gap. That is refined
//! in two words until its residuals show δ. A *fence* in the gap is then shown to hold no other eigenvalue.
//!
//! Each module uses only those before it in the list below. [`driver`] is the place to start.

mod tuning;

mod norms;
mod panels;
mod rows;

mod operands;

mod aid;
#[cfg(feature = "factor")]
mod factor;
mod gradients;

mod inverse;
mod mass;
mod solve;

mod pole;
mod search;
mod subspace;

mod block;
mod complement;
mod estimate;
mod fence;
mod step;

mod driver;
mod finish;
mod lengths;
mod run;

pub(crate) use aid::{Aid, Given};
pub use aid::{Factorization, Preconditioner};
#[cfg(feature = "factor")]
pub(crate) use factor::Factors;
pub(crate) use lengths::{least_capacity, scratch_len};
pub(crate) use run::{Problem, Which, solve};
