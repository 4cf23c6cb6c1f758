//! Some columns from the work list, and the room to work on them.

use core::ops::Range;

use crate::base::scalar::Scalar;
use crate::dense::solve::Solve;
use crate::matrix::MatMut;
use crate::problem::Column;

/// Each matrix has the height of the basis, and a column for each slot.
pub(crate) struct Block<'a, T> {
    /// Where its columns are in the work list.
    pub slots: Range<usize>,
    /// For a pencil, the two words of BY.
    pub duals: Option<[MatMut<'a, T>; 2]>,
    /// The residuals, and later the corrections.
    pub r: MatMut<'a, T>,
    /// The scratch. At its front, a step keeps two more matrices: Y, which is what meets A, the columns or their
    /// leading bits; and W, the coefficients of the corrections.
    pub rest: &'a mut [T],
}

impl<'a, T: Scalar> Block<'a, T> {
    pub fn new(solve: &Solve<'_, T>, slots: Range<usize>, mut rest: &'a mut [T]) -> Self {
        let shape = (solve.state.height(), slots.len());
        let duals = solve.operator().b.map(|_| MatMut::take_each(&mut rest, shape));
        Self { slots, duals, r: MatMut::take(&mut rest, shape.0, shape.1), rest }
    }
}

/// The dual of column `at` of a block that has these `duals`, given the `column` itself.
pub(super) fn dual<'a, T: Scalar>(
    duals: &'a Option<[MatMut<'_, T>; 2]>,
    at: usize,
    column: Column<'a, T>,
) -> Column<'a, T> {
    duals
        .as_ref()
        .map_or(column, |[high, low]| Column { high: high.column(at), low: Some(low.column(at)) })
}
