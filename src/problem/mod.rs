//! What is being solved, and the form of its answer.

mod outputs;
mod scaled;
mod sizes;

pub(crate) use outputs::{
    check_columns, check_order, check_outputs, fix_sign, turn_back, turn_to_columns,
};
pub(crate) use scaled::Problem;
