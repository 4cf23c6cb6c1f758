//! The duals Bx̂ of the basis, outside a step. With no B, a column is its own.

use core::ops::Range;

use super::plan::{Plan, Planner};
use super::state::State;
use super::tuning::{DUAL_WINDOW, GRAM_TILE, LENGTH_NOISE};
use crate::base::scalar::Scalar;
use crate::matrix::MatMut;
use crate::problem::{Column, MatrixSum, Operator, Term};

/// A product with a `matrix` of a pencil whose noise is under the rounding of the columns.
pub(super) fn to_rounding<T: Scalar>(matrix: &Term<'_, T>, state: &State<'_, T>) -> Plan<T> {
    Planner::of_pencil(matrix, T::one(), state)
        .whole(state.scales.mass.roundoff * LENGTH_NOISE.get())
}

/// Those of a few columns, so that many small ranges share their passes over B.
pub(crate) struct Duals<'a, T> {
    /// The two words, from column `first` on.
    words: [MatMut<'a, T>; 2],
    first: usize,
    /// The columns whose duals still hold.
    current: Range<usize>,
}

impl<'a, T: Scalar> Duals<'a, T> {
    /// For a pencil, it keeps some of the `scratch`.
    pub fn new<'s: 'a>(
        operator: &Operator<'_, T>,
        height: usize,
        scratch: &mut &'s mut [T],
    ) -> Self {
        let width = if operator.b.is_some() { DUAL_WINDOW } else { 0 };
        Self { words: MatMut::take_each(scratch, (height, width)), first: 0, current: 0..0 }
    }

    /// The columns before `end` may change.
    pub fn forget(&mut self, end: usize) {
        self.current.start = self.current.start.max(end);
    }

    /// Gets the dual of column `j`, and returns the columns from there on that it then has.
    pub fn fetch(
        &mut self,
        operator: &Operator<'_, T>,
        state: &State<'_, T>,
        j: usize,
        mut scratch: &mut [T],
    ) -> Range<usize> {
        let Some(b) = &operator.b else { return j..j + GRAM_TILE };
        if !self.current.contains(&j) {
            (self.first, self.current) = (j, j..state.order().min(j + DUAL_WINDOW));
            let [high, low] =
                self.words.each_mut().map(|word| word.some_columns(0..self.current.len()));
            let (slicing, y) =
                (to_rounding(b, state).slicing, state.basis.words().some(self.current.clone()));
            operator.duals(
                y,
                slicing,
                &mut MatrixSum::new(high, low, slicing.words, &mut scratch),
                scratch,
            );
        }
        j..self.current.end
    }

    /// One that it has.
    pub fn get<'s>(&'s self, state: &'s State<'_, T>, j: usize) -> Column<'s, T> {
        match &self.words {
            [high, _] if high.columns() == 0 => state.basis.words().column(j),
            [high, low] => {
                Column { high: high.column(j - self.first), low: Some(low.column(j - self.first)) }
            }
        }
    }
}
