//! The plans of a residual: that of A, and in a pencil that of B beside it.

use core::ops::Range;

use super::aim::Aim;
use super::demand::Demand;
use super::planner::{Plan, Planner};
use crate::base::scalar::{Scalar, max, min, real};
use crate::dense::state::State;
use crate::dense::tuning::{LENGTH_NOISE, MASS_NOISE};
use crate::problem::Operator;

#[derive(Clone, Copy)]
pub(crate) struct Plans<T> {
    pub a: Plan<T>,
    pub b: Option<Plan<T>>,
}

impl<T: Scalar> Plans<T> {
    /// For the step of the first columns in `slots`, which it cuts to those that can share a block. `defect` is
    /// ‖I − X̂X̂ᵀ‖, as of now.
    pub fn of_step(
        operator: &Operator<'_, T>,
        planner: &Planner<T>,
        state: &State<'_, T>,
        slots: &mut Range<usize>,
        aim: &Aim<'_, T>,
        defect: T,
    ) -> Self {
        let demand = |slot: usize| {
            let j = state.work.column(slot);
            let mut demand = Demand::of(state, j, aim, defect);
            if operator.b.is_some() {
                // A cut goes by the 2-norm of its column, and counts in B's.
                let length = operator.engine.kernel.length(state.basis.high.column(j));
                demand.truncation *= length * state.scales.mass.stretch;
            }
            demand
        };
        let a = planner.block(slots, &demand);
        let allowed = |slot: usize| max(demand(slot).noise.recip(), a.noise);
        Self::beside(a, operator, state, slots.clone(), &allowed, aim.target * LENGTH_NOISE.get())
    }

    /// For residuals of the whole work list that meet a `demand`, if they can.
    pub fn of_residuals(
        operator: &Operator<'_, T>,
        planner: &Planner<T>,
        state: &State<'_, T>,
        demand: &Demand<T>,
    ) -> Self {
        let (a, of_length) =
            (planner.cheapest(demand, None), state.scales.mass.roundoff.square_root());
        Self::beside(a, operator, state, 0..state.work.len(), &|_| demand.noise.recip(), of_length)
    }

    /// Plans B's product for some slots of the work list. Its noise counts times the eigenvalue in a residual
    /// that may have an `allowed` noise, and alone in a length.
    fn beside(
        a: Plan<T>,
        operator: &Operator<'_, T>,
        state: &State<'_, T>,
        slots: Range<usize>,
        allowed: &dyn Fn(usize) -> T,
        of_length: T,
    ) -> Self {
        let each = |slot: usize| {
            let j = state.work.column(slot);
            let of_residual =
                allowed(slot) * state.scales.of(j..j + 1) / state.spectrum.get(j).high().abs();
            let size = real::<T>(state.clusters.around(j).len());
            min(of_length / size.square_root(), of_residual * MASS_NOISE.get())
        };
        let b = operator.b.map(|b| {
            let demand = Demand::whole(slots.map(each).fold(T::one(), min));
            Planner::of_pencil(&b, T::one(), state).cheapest(&demand, Some(&a.slicing.scheme))
        });
        Self { a, b }
    }

    /// The error of an inner product with a dual. A residual has it too, times its eigenvalue.
    pub fn dual_noise(&self) -> T {
        self.b.map_or(T::zero(), |b| b.noise)
    }
}
