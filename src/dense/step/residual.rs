//! The accurate residuals of a block of columns, and the eigenvalues that they give.

use core::ops::Range;

use super::block::{Block, dual};
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::{Ratio, Scalar};
use crate::dense::plan::Plans;
use crate::dense::solve::Solve;
use crate::dense::state::State;
use crate::matrix::{MatMut, Share};
use crate::problem::{AllWords, KnownResidual, MatrixSum, Residuals, Shift};

// These come from analysis.

/// The residual rounds to one word, and so does its product with the basis: by this many u of it.
const RESIDUAL_ROUNDING: Ratio = Ratio(4, 1);
/// What moves the eigenvalue was part of the residual when that rounded, and rounds again.
const SHIFT_ROUNDING: Ratio = Ratio(2, 1);

/// About the operations for each entry of a column, to copy and cut it.
const LOADING_WORK: usize = 16;

impl<T: Scalar> Solve<'_, T> {
    /// Sets Y to the columns of a block, or to their leading bits, and R to AY − BYΛ̂. R counts the low words of
    /// the columns too.
    ///
    /// Each eigenvalue moves to the two-sided quotient x̂ᵀAy / x̂ᵀBy, and its residual with it.
    pub fn find_residuals(&mut self, block: &mut Block<'_, T>, plans: &Plans<T>) {
        self.find_some_residuals(block, block.slots.clone(), plans);
    }

    /// The same for some of its `slots`.
    pub(super) fn find_some_residuals(
        &mut self,
        block: &mut Block<'_, T>,
        slots: Range<usize>,
        plans: &Plans<T>,
    ) {
        let (operator, state, mut scratch) = (self.operator(), &self.state, &mut *block.rest);
        let (kernel, height, scheme) =
            (operator.engine.kernel, block.r.rows(), plans.a.slicing.scheme);
        let (own, width) =
            (slots.start - block.slots.start..slots.end - block.slots.start, slots.len());
        let column = |at: usize| state.work.column(slots.start + at);
        let [mut y, mut middle] = MatMut::take_each(&mut scratch, block.r.shape());
        let (mut y, middle) = (y.some_columns(own.clone()), middle.some_columns(own.clone()));
        let share = Share { scratch: 0, work: LOADING_WORK * height };
        operator.engine.share_columns([y.as_mut()], &mut [], share, |places, [mut y], _| {
            for (at, j) in places.map(column).enumerate() {
                y.column_mut(at).assign(state.basis.high.column(j));
                for part in steps(0..if scheme.one_sided { height } else { 0 }, scheme.inner.depth)
                {
                    scheme.right.shorten(kernel, y.column_mut(at).part_mut(part));
                }
            }
            0
        });
        let y_low = state.basis.low.as_ref().map(|low| {
            let mut copy = MatMut::take(&mut scratch, height, width);
            (0..width).for_each(|at| copy.column_mut(at).assign(low.column(column(at))));
            copy
        });
        let (of_a, of_b) = (plans.a.slicing, plans.b.map(|b| b.slicing));
        let words = of_a.words.max(of_b.map_or(0, |of_b| of_b.words));
        let sum = MatrixSum::new(block.r.some_columns(own.clone()), middle, words, &mut scratch);
        let duals = block
            .duals
            .as_mut()
            .map(|words| words.each_mut().map(|it| it.some_columns(own.clone())));
        let mut found = Residuals { y, y_low, duals, sum };
        let shift = |at: usize| Shift {
            value: state.spectrum.get(column(at)),
            unit: state.scales.root(column(at)).ufp(),
        };
        let all = &AllWords(of_a, self.problem.low_words);
        match self.problem.balance.filter(|_| plans.a.balanced) {
            Some(balance) => balance.residuals(operator, &mut found, &shift, (all, of_b), scratch),
            None => operator.residuals(&mut found, &shift, all, of_b, scratch),
        }
        found.sum.round(kernel);
        if let Some(known) = self.known.as_mut().filter(|_| !plans.a.balanced) {
            let error = scheme.error(of_a.words);
            for (at, j) in (0..width).map(column).enumerate() {
                let (y, residual) = (found.y.column(at), found.sum.words[0].column(at));
                known.set(j, KnownResidual { y, shift: state.spectrum.get(j), residual, error });
            }
        }
        self.duals.forget(usize::MAX);
        self.take_quotients(block, own, plans);
    }

    fn take_quotients(&mut self, block: &mut Block<'_, T>, own: Range<usize>, plans: &Plans<T>) {
        let (kernel, mass, [y]) = (
            self.state.basis.kernel,
            self.state.scales.mass,
            MatMut::take_each(&mut &mut *block.rest, block.r.shape()),
        );
        for at in own {
            let j = self.state.work.column(block.slots.start + at);
            let (stays, State { basis, spectrum, scales, estimate, .. }) =
                (self.state.is_cut(j), &mut self.state);
            let (x, y, r) = (basis.high.column(j), y.column(at), block.r.column_mut(at));
            let dual = dual(&block.duals, at, y.into()).high;
            let shift = if stays { T::zero() } else { kernel.dot(x, r) / kernel.dot(x, dual) };
            kernel.add_multiple(r, -shift, dual);
            spectrum.set(j, spectrum.get(j) + shift);

            let is_cut = plans.a.slicing.scheme.one_sided;
            estimate
                .cut
                .set(j, if is_cut { kernel.distance(x, y) * mass.stretch } else { T::zero() });
            // The rounding of r goes with the scale of the eigenvector that it is seen along, but is counted as flat
            // where that is far the less.
            let [graded, flat] = scales
                .weighted_lengths(j, r, kernel.length(r))
                .map(|it| it * T::UNIT_ROUNDOFF * RESIDUAL_ROUNDING.get());
            let (scale, is_graded) = (scales.of(j..j + 1), graded <= flat + flat);
            let others = mass.roundoff * shift.abs() * SHIFT_ROUNDING.get()
                + plans.dual_noise() * spectrum.get(j).high().abs()
                // For all that underflows.
                + T::min_positive_value();
            let noise = plans.a.noise * scale + others + if is_graded { graded } else { flat };
            let flat = plans.a.floor * scale + others + if is_graded { T::zero() } else { flat };
            estimate.noise.set(j, noise);
            estimate.flat_noise.set(j, flat / noise);
        }
    }
}
