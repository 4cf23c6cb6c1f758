//! What is being solved, A or the pencil of A and B, and the form of its answer.
//!
//! A [`Standard`] problem, a [`Formed`] one or a [`Pencil`] is checked and scaled. From there on the solvers and the proof see
//! an [`Operator`], which gives accurate residuals and inner products however the matrices are stored, and
//! a [`Reduction`], which gives the standard problem that a start is found from.

mod balance;
mod extremes;
mod formed;
mod job;
mod known;
mod operator;
mod outputs;
mod pairs;
mod pencil;
mod reduction;
mod root;
mod scaled;
mod sizes;
mod standard;
mod sum;
mod triangular;
mod words;

pub(crate) use balance::Balance;
pub(crate) use formed::{AllWords, Formed, LowWords, formed_len, in_three_words};
pub(crate) use job::{Job, Request};
pub(crate) use known::{KnownResidual, KnownResiduals};
pub(crate) use operator::{Operator, Residuals, Shift, Summation, Term};
pub(crate) use outputs::{
    check_columns, check_order, check_outputs, fix_sign, turn_back, turn_to_columns, unscale_values,
};
pub use pairs::Eigenpairs;
pub(crate) use pencil::{PENCIL_LISTS, Pencil, Units};
pub(crate) use reduction::{Metric, Reduction};
pub(crate) use root::{Conditioning, Norms, Root};
pub(crate) use scaled::Scaled;
pub(crate) use sizes::find_sizes;
pub(crate) use standard::Standard;
pub(crate) use sum::MatrixSum;
pub(crate) use words::{Column, Columns};
