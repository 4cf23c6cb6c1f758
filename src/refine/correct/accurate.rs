//! A sliced product that is no residual of the basis, rounded to one word.

use super::demand::Demand;
use super::plan::{Plan, Planner, Setting};
use super::residual::{subtract_multiple, subtract_multiple_in_three};
use crate::arith::pair::Pair;
use crate::base::scalar::Scalar;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::Factor;
use crate::refine::state::State;
use crate::simd::dispatch;
use crate::simd::vector::add_multiple;

/// A left factor F, with the plan of its products.
pub(crate) struct Accurate<'a, T> {
    engine: Engine,
    factor: Factor<'a, T>,
    plan: Plan<T>,
}

impl<'a, T: Scalar> Accurate<'a, T> {
    /// How many matrices like its result a product takes of the scratch.
    pub const WORDS: usize = 2;

    /// Plans for a `noise`, or for the least there can be. That and the Frobenius norm of F are in
    /// units of whatever its 2-norm is near.
    pub fn new(
        engine: Engine,
        (factor, frobenius_norm): (Factor<'a, T>, T),
        noise: T,
        state: &State<'_, T>,
    ) -> Self {
        let planner = Planner::new(&factor, frobenius_norm * state.scales.norm(), None);
        Self {
            engine,
            factor,
            plan: planner.cheapest(&Demand::whole(noise), Setting::of(state), None),
        }
    }

    /// The length of the error of a column of the result before it is rounded, over that of Y's.
    pub fn noise(&self) -> T {
        self.plan.noise
    }

    /// Writes FY, less `shift` times Y if there is one. Returns the multiply-adds.
    pub fn multiply(
        &self,
        y: MatRef<'_, T>,
        shift: Option<Pair<T>>,
        mut into: MatMut<'_, T>,
        mut scratch: &mut [T],
    ) -> u64 {
        let (Self { engine, factor, plan }, (rows, width)) = (self, into.shape());
        let mut middle = MatMut::take(&mut scratch, rows, width);
        let mut low = MatMut::take(&mut scratch, if plan.three_words { rows } else { 0 }, width);
        dispatch!(engine.kernel, T, |simd| for j in 0..width {
            let mut words = [into.column_mut(j), middle.column_mut(j), low.column_mut(j)];
            words.iter_mut().for_each(|word| word.fill(T::zero()));
            match (shift, &mut words) {
                (Some(shift), words) if plan.three_words => {
                    subtract_multiple_in_three(simd, words, shift, y.column(j));
                }
                (Some(shift), [high, middle, _]) => {
                    subtract_multiple(simd, high, middle, shift, y.column(j));
                }
                (None, _) => {}
            }
        });
        let words = [into.as_mut(), middle.as_mut(), low.as_mut()];
        let multiply_adds = plan.add((*engine, factor), y, words, scratch);
        dispatch!(engine.kernel, T, |simd| for j in 0..width {
            add_multiple(simd, into.column_mut(j), T::one(), middle.column(j));
            if plan.three_words {
                add_multiple(simd, into.column_mut(j), T::one(), low.column(j));
            }
        });
        multiply_adds
    }
}
