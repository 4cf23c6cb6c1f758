//! The accurate residual of a block of columns, and the whole-basis step that corrects them.

use core::ops::Range;

use super::basis::normalise;
use super::plan::Plan;
use super::session::Session;
use super::weigh::Limits;
use crate::eft::lanewise::{two_product, two_sum};
use crate::lines::{add_multiple, distance, dot};
use crate::matrix::MatMut;
use crate::ozaki::Scheme;
use crate::pair::Pair;
use crate::scalar::{Scalar, index, max, min, real};
use crate::scratch::block_width;
use crate::simd::{Simd, dispatch};
use crate::total::{Entries, Parts, steps};

impl<T: Scalar> Session<'_, T> {
    /// How many columns fit in `available` elements, with the scratch of their products.
    pub(super) fn block_width(&self, available: usize, depth: usize) -> usize {
        let (n, sliced) = (self.n(), self.operator.inner(depth).is_some());
        let widest = n.min(super::sliced::WIDTH);
        if sliced {
            block_width(available, 4 * n, widest, self.operator.scratch_len(depth))
        } else {
            (available / (3 * n).max(1)).min(n)
        }
    }

    /// The column in a slot of the work list.
    #[inline]
    pub(super) fn listed(&self, slot: usize) -> usize {
        index(self.columns.order.at(slot))
    }

    /// Sets `y` to the listed columns, shortened if the plan says so, and `r` to AY − YΛ̂.
    ///
    /// Each eigenvalue moves to the two-sided quotient x̂ᵀAy / x̂ᵀy, and its residual with it.
    /// `low` is room for one more word.
    pub(super) fn residuals(
        &mut self,
        slots: Range<usize>,
        plan: &Plan<T>,
        [mut y, mut r, mut low]: [MatMut<'_, T>; 3],
        mut scratch: &mut [T],
    ) {
        let (n, kernel) = (self.n(), self.settings.engine.kernel);
        let mut last = MatMut::take(&mut scratch, n, if plan.words > 2 { slots.len() } else { 0 });
        [r.as_mut(), low.as_mut(), last.as_mut()].iter_mut().for_each(|word| word.fill(T::zero()));

        // First the low words of the vectors, if there are any, which need two slices fewer.
        for is_low in [true, false] {
            let source = if is_low { self.low.as_ref() } else { Some(&self.x) };
            let Some(source) = source else { continue };
            dispatch!(kernel, T, |simd| for (at, slot) in slots.clone().enumerate() {
                let (j, y) = (self.listed(slot), y.column_mut(at));
                y.assign(source.column(j));
                if let Some(scheme) = plan.scheme.filter(|scheme| scheme.one_sided) {
                    for part in steps(0..n, scheme.inner.depth) {
                        scheme.right.shorten(simd, y.part_mut(part));
                    }
                }
                subtract_multiple(
                    simd,
                    [r.column_mut(at), low.column_mut(at)],
                    self.columns.eigenvalue(j),
                    y,
                );
            });
            let fewer = |scheme: Scheme| Scheme { slices: scheme.slices.max(3) - 2, ..scheme };
            let plan =
                Plan { scheme: if is_low { plan.scheme.map(fewer) } else { plan.scheme }, ..*plan };
            self.operator.accumulate(
                y.as_ref(),
                &plan,
                [r.as_mut(), low.as_mut(), last.as_mut()],
                scratch,
            );
        }

        dispatch!(kernel, T, |simd| for (at, slot) in slots.clone().enumerate() {
            let (j, y, r) = (self.listed(slot), y.column(at), r.column_mut(at));
            add_multiple(simd, r, T::one(), low.column(at));
            if plan.words > 2 {
                add_multiple(simd, r, T::one(), last.column(at));
            }
            let x = self.x.column(j);
            let shift = dot(simd, x, r) / dot(simd, x, y);
            self.columns.cut.set(j, if plan.is_whole() { T::zero() } else { distance(simd, x, y) });
            add_multiple(simd, r, -shift, y);
            self.columns.set_eigenvalue(j, self.columns.eigenvalue(j) + shift);
            // The residual rounds to one word, and so does its product with the basis.
            let rounding =
                T::UNIT_ROUNDOFF * (dot(simd, r, r).sqrt() * real(4) + shift.abs() * real(2));
            self.columns.noise.set(j, plan.noise + rounding);
        });
    }

    /// Corrects the listed columns in place: x̂ⱼ ← y + Σᵢ x̂ᵢ·(x̂ᵢᵀr)/(λ̂ⱼ − λ̂ᵢ), normalised.
    /// Returns the sum of the squares of what the columns moved by.
    pub(super) fn step(
        &mut self,
        slots: Range<usize>,
        plan: &Plan<T>,
        (limits, defect, target): (&Limits<T>, T, T),
        mut scratch: &mut [T],
    ) -> T {
        let n = self.n();
        let mut y = MatMut::take(&mut scratch, n, slots.len());
        let after_y = scratch;
        let mut scratch = &mut *after_y;
        let mut r = MatMut::take(&mut scratch, n, slots.len());
        let mut w = MatMut::take(&mut scratch, n, slots.len());
        self.residuals(slots.clone(), plan, [y.as_mut(), r.as_mut(), w.as_mut()], scratch);
        self.operator.multiply(self.x.as_ref().transposed(), r.as_ref(), w.as_mut(), scratch);

        // All are weighed before any is judged, so that neighbours profit from each other.
        for (at, slot) in slots.clone().enumerate() {
            self.columns.weigh(self.listed(slot), w.column_mut(at), limits);
        }
        // Small corrections need few digits. Their rounding acts as more defect.
        let longest = slots
            .clone()
            .fold(T::zero(), |most, slot| max(most, self.columns.correction.at(self.listed(slot))));
        let rounding = self
            .operator
            .error_in_f32(slots.len())
            .filter(|&error| error * longest * real(4) <= target);
        for slot in slots.clone() {
            let j = self.listed(slot);
            self.columns.error.set(
                j,
                self.columns.error_after_step(j, defect + rounding.unwrap_or_else(T::zero)),
            );
        }

        if rounding.is_some() {
            self.operator.multiply_in_f32(self.x.as_ref(), w.as_ref(), r.as_mut(), scratch);
        } else {
            self.operator.multiply(self.x.as_ref(), w.as_ref(), r.as_mut(), scratch);
        }
        let mut moved = T::zero();
        for (at, slot) in slots.clone().enumerate() {
            let j = self.listed(slot);
            let change = self.replace_column(j, y.column_mut(at), r.column_mut(at));
            self.columns.correction.set(j, change);
            moved += change * change;
            // Its noise has served. The residual before the step waits there.
            self.columns.noise.set(j, self.columns.residual.at(j));
        }

        let (listed, scratch) = after_y.cut(slots.len());
        listed.assign(self.columns.order.part(slots));
        let place = |at: usize| index(listed.at(at));
        self.operator.survey(y.as_ref(), &place, false, &mut self.columns, scratch);
        (0..listed.len()).for_each(|at| self.update_energy(place(at), limits));
        moved
    }

    /// Makes `y + correction`, normalised, the new column j, and leaves a copy in `y`.
    /// Returns the length of the change.
    fn replace_column(&mut self, j: usize, y: &mut [T], correction: &mut [T]) -> T {
        let (x, mut low) = (self.x.column_mut(j), self.low.as_mut().map(|low| low.column_mut(j)));
        dispatch!(self.settings.engine.kernel, T, |simd| {
            if let Some(low) = &low {
                add_multiple(simd, correction, T::one(), low);
            }
            normalise(simd, y, correction);
            if let Some(low) = &mut low {
                low.assign(correction);
            }
            let change = distance(simd, x, y);
            x.assign(y);
            change
        })
    }

    /// The energy of a corrected column is at most its error times its residual. That of a whole
    /// one is taken to be no more than before, unless its residual has grown.
    fn update_energy(&mut self, j: usize, limits: &Limits<T>) {
        let columns = &mut self.columns;
        let residual = columns.residual.at(j);
        let growth = max(T::one(), residual / columns.noise.at(j));
        let kept = if columns.cut.at(j).is_zero() {
            columns.energy.at(j) * growth * growth
        } else {
            T::infinity()
        };
        columns.energy.set(j, min(columns.error.at(j) * residual + limits.rounding, kept));
    }
}

/// `high + low` ← `high + low` − λy, to about u²|λy|.
#[inline(always)]
fn subtract_multiple<T: Scalar, S: Simd<T>>(
    simd: S,
    [high, low]: [&mut [T]; 2],
    value: Pair<T>,
    y: &[T],
) {
    let (value_high, value_low) = (simd.splat(-value.high()), simd.splat(-value.low()));
    for i in simd.offsets(y.len()) {
        let y = simd.load_at(y, i);
        let (product, product_error) = two_product(simd, value_high, y);
        let (sum, sum_error) = two_sum(simd.load_at(high, i), product);
        let rest = simd.mul_add(value_low, y, product_error) + (sum_error + simd.load_at(low, i));
        simd.store_at(high, i, sum);
        simd.store_at(low, i, rest);
    }
}
