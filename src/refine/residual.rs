//! The accurate residual of a block of columns.

use core::ops::Range;

use super::plan::Plan;
use super::session::Session;
use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::arith::pair::Pair;
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::scalar::{Scalar, index, real};
use crate::base::scratch::{block_width, take};
use crate::matrix::{MatMut, Share};
use crate::simd::vector::{add_multiple, distance, dot};
use crate::simd::{Simd, dispatch};

/// Some columns from the work list, and the room to work on them.
pub(super) struct Block<'a, T> {
    /// Where they are in the list.
    pub slots: Range<usize>,
    /// R, Y, and up to two more words of R, each n rows by as many columns; then other scratch.
    pub room: &'a mut [T],
}

impl<T: Scalar> Block<'_, T> {
    /// R, Y, one spare matrix of their shape, and the scratch that is left.
    #[inline(always)]
    pub fn parts(&mut self, n: usize) -> (MatMut<'_, T>, MatMut<'_, T>, MatMut<'_, T>, &mut [T]) {
        let (width, mut room) = (self.slots.len(), &mut *self.room);
        (
            MatMut::take(&mut room, n, width),
            MatMut::take(&mut room, n, width),
            MatMut::take(&mut room, n, width),
            room,
        )
    }

    /// R, and all the rest as scratch.
    #[inline(always)]
    pub fn residuals(&mut self, n: usize) -> (MatMut<'_, T>, &mut [T]) {
        let mut room = &mut *self.room;
        (MatMut::take(&mut room, n, self.slots.len()), room)
    }
}

impl<T: Scalar> Session<'_, T> {
    /// How many columns fit in `available` elements, with the scratch of their products.
    pub(super) fn block_width(&self, available: usize, depth: usize) -> usize {
        let n = self.n();
        if self.operator.inner(depth).is_some() {
            block_width(
                available,
                4 * n,
                n.min(super::sliced::WIDTH),
                self.operator.scratch_len(depth),
            )
        } else {
            (available / (3 * n).max(1)).min(n)
        }
    }

    /// The column in a slot of the work list.
    #[inline]
    pub(super) fn listed(&self, slot: usize) -> usize {
        index(self.columns.order.at(slot))
    }

    /// Sets Y to the block's columns, shortened if the plan says so, and R to AY − YΛ̂.
    ///
    /// Each eigenvalue moves to the two-sided quotient x̂ᵀAy / x̂ᵀy, and its residual with it.
    #[inline(always)]
    pub(super) fn residuals(&mut self, block: &mut Block<'_, T>, plan: &Plan<T>) {
        let len = self.n() * block.slots.len();
        block.room.part_mut(3 * len..(plan.words + 1) * len).fill(T::zero());
        if self.low.is_some() {
            self.add_residuals(block, plan, true);
        }
        self.add_residuals(block, plan, false);
        self.round_residuals(block, plan);
    }

    /// Sets Y to the high or the `low` words of the columns, and adds AY − YΛ̂ to the words of R.
    /// The first call for a block clears two of those.
    #[inline(never)]
    fn add_residuals(&mut self, block: &mut Block<'_, T>, plan: &Plan<T>, low: bool) {
        let (n, slots) = (self.n(), block.slots.clone());
        let (mut r, mut y, mut r_low, mut scratch) = block.parts(n);
        let source = self.low.as_ref().filter(|_| low).unwrap_or(&self.x);
        let (columns, engine, first) =
            (&self.columns, self.settings.engine, low || self.low.is_none());
        let (outputs, share) =
            ([r.as_mut(), y.as_mut(), r_low.as_mut()], Share { scratch: 0, work: 32 * n });
        engine.share_columns(outputs, &mut [], share, |part, [mut r, mut y, mut r_low], _| {
            dispatch!(engine.kernel, T, |simd| for (at, place) in part.clone().enumerate() {
                let j = index(columns.order.at(slots.start + place));
                let (r, y, r_low) = (r.column_mut(at), y.column_mut(at), r_low.column_mut(at));
                y.assign(source.column(j));
                if let Some(scheme) = plan.scheme.as_ref().filter(|scheme| scheme.one_sided) {
                    for part in steps(0..n, scheme.inner.depth) {
                        scheme.right.shorten(simd, y.part_mut(part));
                    }
                }
                if first {
                    r.fill(T::zero());
                    r_low.fill(T::zero());
                }
                subtract_multiple(simd, r, r_low, columns.eigenvalue(j), y);
            });
            0
        });
        let last = MatMut::take(&mut scratch, n, if plan.words > 2 { slots.len() } else { 0 });
        self.operator.accumulate(y.as_ref(), plan, low, [r, r_low, last], scratch);
    }

    /// Adds up the words of R, and takes the two-sided quotients.
    #[inline(never)]
    fn round_residuals(&mut self, block: &mut Block<'_, T>, plan: &Plan<T>) {
        let (n, slots) = (self.n(), block.slots.clone());
        let (mut r, y, r_low, mut last) = block.parts(n);
        dispatch!(
            self.settings.engine.kernel,
            T,
            |simd| for (at, slot) in slots.clone().enumerate() {
                let (j, y, r) = (self.listed(slot), y.column(at), r.column_mut(at));
                add_multiple(simd, r, T::one(), r_low.column(at));
                if plan.words > 2 {
                    add_multiple(simd, r, T::one(), take(&mut last, n));
                }
                let x = self.x.column(j);
                let shift = dot(simd, x, r) / dot(simd, x, y);
                add_multiple(simd, r, -shift, y);
                self.columns.set_eigenvalue(j, self.columns.eigenvalue(j) + shift);
                self.columns
                    .cut
                    .set(j, if plan.is_whole() { T::zero() } else { distance(simd, x, y) });
                // The residual rounds to one word, and so does its product with the basis.
                let rounding =
                    T::UNIT_ROUNDOFF * (dot(simd, r, r).sqrt() * real(4) + shift.abs() * real(2));
                self.columns.noise.set(j, plan.noise + rounding);
            }
        );
    }
}

/// `high + low` ← `high + low` − λy, to about u²|λy|.
#[inline(always)]
fn subtract_multiple<T: Scalar, S: Simd<T>>(
    simd: S,
    high: &mut [T],
    low: &mut [T],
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
