//! Putting the corrected columns of a block in the place of the old ones.

use super::block::{Block, dual};
use crate::arith::pair::Pair;
use crate::base::guarded::Entries;
use crate::base::scalar::{Ratio, Scalar, max, min, real};
use crate::dense::columns::normalise;
use crate::dense::estimate::{NORM_STEPS, spectral_norm};
use crate::dense::solve::Solve;
use crate::dense::state::State;
use crate::matrix::{MatMut, MatRef};
use crate::problem::Column;

// These come from analysis, and are for a pencil.

/// A column moves by at most this many times the sum of what changes it, while the defect is small
/// enough for anything to be known.
const MOVE_MARGIN: Ratio = Ratio(3, 2);
/// A corrected column is taken to keep this share of its squared length. Only a basis that is
/// far from orthonormal could seem to lose more.
const LEAST_LENGTH: Ratio = Ratio(1, 4);

/// What the blocks of one pass over the work list have done to the basis.
#[derive(Clone, Copy)]
pub(crate) struct Changes<T> {
    /// The sum of the squares of what the columns have moved by.
    pub moved: T,
    /// The squared 2-norm of what rounding has taken off them.
    pub rounded: T,
}

impl<T: Scalar> Changes<T> {
    #[inline]
    pub fn none() -> Self {
        Self { moved: T::zero(), rounded: T::zero() }
    }

    /// With D what the columns have moved by, X̂X̂ᵀ has changed by X̂Dᵀ + DX̂ᵀ + DDᵀ.
    #[inline]
    pub fn added_defect(&self) -> T {
        self.moved.square_root() * real(2) + self.moved
    }
}

impl<T: Scalar> Solve<'_, T> {
    /// Makes Y plus the corrections in R the new columns, and surveys them.
    pub fn adopt(&mut self, block: &mut Block<'_, T>, changes: &mut Changes<T>) {
        self.first_defect = None;
        changes.moved += self.replace_columns(block);
        let mut scratch = &mut *block.rest;
        let [y] = MatMut::take_each(&mut scratch, block.r.shape());
        if self.state.basis.low.is_none() {
            changes.rounded += self.rounding_squared(block.r.as_ref(), scratch);
        }
        let Self { probes, state: State { spectrum, scales, estimate, work, .. }, .. } = self;
        let norm = spectrum.norm();
        probes.sample(y.as_ref(), scratch, &mut |at, sample| {
            let (j, x) = (work.column(block.slots.start + at), y.column(at));
            let value = spectrum.get(j).high();
            estimate.note_new_residual(j, probes.residual(sample.seen(value), x, value, norm));
            scales.measure(j, x, value);
        });
    }

    /// Makes Y plus the corrections, normalised, the new columns. It leaves a copy of their high words in
    /// Y and of their low words in R, and returns the sum of the squares of what they moved by.
    fn replace_columns(&mut self, block: &mut Block<'_, T>) -> T {
        let (state, mut moved) = (&mut self.state, T::zero());
        let [mut y, w] = MatMut::take_each(&mut &mut *block.rest, block.r.shape());
        for (at, slot) in block.slots.clone().enumerate() {
            let (j, y, correction) =
                (state.work.column(slot), y.column_mut(at), block.r.column_mut(at));
            let column = Column { high: y, ..state.basis.words().column(j) };
            let in_b = |_| {
                corrected_length(
                    state,
                    j,
                    column,
                    dual(&block.duals, at, column),
                    correction,
                    w.column(at),
                )
            };
            let (squares, most) = block.duals.as_ref().map(in_b).unzip();
            let (kernel, error, basis) =
                (state.basis.kernel, state.component_error(j), &mut state.basis);
            basis
                .low
                .iter()
                .for_each(|low| kernel.add_multiple(correction, T::one(), low.column(j)));
            normalise(kernel, y, correction, squares);
            let mut change = most.unwrap_or_else(|| kernel.distance(basis.high.column(j), y));
            // A phase changes no projector, but the column is rounded otherwise.
            if let Some((phases, k)) = basis.phases().and_then(|it| Some((it, it.pivot(y, error)?)))
            {
                phases.orient(y, correction, k);
                change += state.scales.mass.roundoff;
            }
            basis.low.iter_mut().for_each(|low| low.column_mut(j).assign(correction));
            basis.high.column_mut(j).assign(y);
            state.estimate.correction.set(j, change);
            moved += change * change;
        }
        moved
    }

    /// ‖D‖₂², for the `low` words D that the new columns of a block go without.
    ///
    /// Entries that round at random give under u² however many columns there are. But a basis with few
    /// distinct entries has few distinct errors, which may add up to n times as much.
    fn rounding_squared(&self, low: MatRef<'_, T>, scratch: &mut [T]) -> T {
        let (State { basis, scales, work, .. }, (height, width)) = (&self.state, low.shape());
        let each = (0..width).map(|at| basis.kernel.dot(low.column(at), low.column(at)));
        let squares = each.fold(T::zero(), T::add) * scales.mass.stretch.powi(2);
        let share = real::<T>(width) / real(work.len());
        if width == 1 || squares <= self.request.goal.cheap_rounding().powi(2) * share {
            return squares;
        }
        self.operator().count(NORM_STEPS as u64 * height as u64 * width as u64);
        // The parts have at least 1/√2 of the 2-norm of complex columns.
        let norm =
            spectral_norm(basis.kernel, low, self.probes.seed, scratch) * scales.mass.stretch;
        min(squares, norm.powi(2) * real(basis.parts()))
    }
}

/// The squared length in B's norm that column `j` will have, and the most that it will move by.
///
/// For the `correction` c = X̂w, that is yᴴBy + 2cᴴBy + ‖w‖², but for the defect times the last.
fn corrected_length<T: Scalar>(
    state: &State<'_, T>,
    j: usize,
    y: Column<'_, T>,
    dual: Column<'_, T>,
    correction: &[T],
    w: &[T],
) -> (Pair<T>, T) {
    let kernel = state.basis.kernel;
    let (before, crossed, own) =
        (y.dot(kernel, dual), kernel.dot(correction, dual.high), kernel.dot(w, w));
    let squares =
        before + max(crossed + crossed + own, before.high() * (LEAST_LENGTH.get::<T>() - T::one()));
    let causes = own.square_root() + state.estimate.cut.at(j) + (squares - T::one()).high().abs();
    (squares, causes * MOVE_MARGIN.get() + state.scales.mass.roundoff)
}
