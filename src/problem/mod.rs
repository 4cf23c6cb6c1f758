//! What is being solved, A or the pencil of A and B, and the form of its answer.

mod extremes;
mod metric;
mod outputs;
mod pencil;
mod root;
mod scaled;
mod sizes;
mod standard;
mod triangular;

pub(crate) use metric::Metric;
pub(crate) use outputs::{
    check_columns, check_order, check_outputs, fix_sign, turn_back, turn_to_columns, unscale_values,
};
pub(crate) use pencil::{PENCIL_LISTS, Pencil};
pub(crate) use root::{Conditioning, DefinitePencil};
pub(crate) use scaled::Scaled;
pub(crate) use standard::Problem;
