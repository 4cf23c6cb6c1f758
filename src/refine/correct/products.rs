//! The products with the basis, in working precision. Each returns its multiply-adds.

use super::corrector::{cost, left_factor};
use super::narrow;
use crate::base::entry::Entry;
use crate::base::scalar::{Scalar, max, min};
use crate::gemm;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::refine::state::State;
use crate::refine::tuning::{ROUGH_FLOOR, ROUGH_GAP_SHARE};

/// Two factors, as a [`Corrector`](super::Corrector) takes them.
pub(super) type Factors<'a, T> = (MatRef<'a, T>, MatRef<'a, T>);

/// C ← AB, by the GEMM.
pub(super) fn by_gemm<E: Entry>(
    engine: Engine,
    (a, b): Factors<'_, E::Real>,
    c: MatMut<'_, E::Real>,
    scratch: &mut [E::Real],
) -> u64 {
    let (count, a, scratch) = (cost(b, c.as_ref()), left_factor(a), E::entries_mut(scratch));
    gemm::multiply(engine, E::one(), a, b.recast(), E::zero(), c.recast(), scratch);
    count
}

/// The error in random directions that the gaps of some `slots` can bear. Such an error raises the
/// residuals, and those count over the gaps.
pub(super) fn bearable_error<T: Scalar>(state: &State<'_, T>, slots: core::ops::Range<usize>) -> T {
    let nearest = |slot: usize| state.nearest_gap(state.ties.around(state.work.column(slot)));
    let gap = slots.map(nearest).fold(T::infinity(), min) / state.scales.norm();
    max(gap * ROUGH_GAP_SHARE.get(), state.scales.roundoff() * ROUGH_FLOOR.get())
}

/// The same for the basis as A, in `f32` if that is faster and its error over the length of a column,
/// times a `growth`, `suits`. Returns that too.
pub(super) fn roughly<T: Scalar, E: Entry<Real = T>>(
    engine: Engine,
    (a, b): Factors<'_, T>,
    c: MatMut<'_, T>,
    (growth, suits): (T, impl Fn(&T) -> bool),
    scratch: &mut [T],
) -> (u64, T) {
    let Some(error) = narrow::error::<T>(b.columns()).map(|error| error * growth).filter(suits)
    else {
        return (by_gemm::<E>(engine, (a, b), c, scratch), T::zero());
    };
    let count = cost(b, c.as_ref());
    narrow::multiply::<E>(engine, (a, b), c, scratch);
    (count, error)
}
