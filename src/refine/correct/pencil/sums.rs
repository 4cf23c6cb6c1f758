//! The accurate sums of a pencil: duals, and residuals.

use super::means::{Means, Side};
use crate::arith::eft::lanewise::two_sum;
use crate::base::guarded::{Entries, Parts as _};
use crate::base::scalar::Scalar;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::refine::correct::block::{Block, Parts};
use crate::refine::correct::residual::{subtract_multiple, subtract_multiple_in_three};
use crate::refine::state::State;
use crate::simd::vector::add_multiple;
use crate::simd::{Kernel, Simd, dispatch};

/// The planned products. Each method returns its multiply-adds.
pub(super) struct Sums<'a, 'm, T> {
    pub engine: Engine,
    pub means: &'a Means<'m, T>,
}

impl<T: Scalar> Sums<'_, '_, T> {
    /// Sets two `words` to a matrix times the columns `y`, with their low words. The first is the sum
    /// rounded. It takes a matrix like them from the scratch.
    pub fn product(
        &self,
        side: Side,
        (y, y_low): (MatRef<'_, T>, Option<MatRef<'_, T>>),
        [high, low]: [MatMut<'_, T>; 2],
        mut scratch: &mut [T],
    ) -> u64 {
        let mut words = [high, low, MatMut::take(&mut scratch, y.rows(), y.columns())];
        words.iter_mut().for_each(|word| word.fill(T::zero()));
        let mut count = 0;
        for (y, is_low) in [(Some(y), false), (y_low, true)] {
            count += y.map_or(0, |y| self.add(side, (y, is_low), &mut words, scratch));
        }
        renormalise(self.engine.kernel, &mut words);
        count
    }

    /// Sets Y, its duals and R as [`Corrector::residuals`](crate::refine::Corrector::residuals) says.
    #[inline(never)]
    pub fn residuals(&self, state: &State<'_, T>, block: &mut Block<'_, T>) -> u64 {
        let (height, slots, kernel) = (state.height(), block.slots.clone(), self.engine.kernel);
        let Parts { r, mut y, spare, mut scratch, mut duals } = block.parts(height);
        let (width, three_words) = (slots.len(), self.means.planned().three_words);
        let column = |at: usize| state.work.column(slots.start + at);
        let load = |y: &mut MatMut<'_, T>, source: &MatMut<'_, T>| {
            (0..width).for_each(|at| y.column_mut(at).assign(source.column(column(at))));
        };
        let [high, low] = duals.words(height, width);
        let mut of_b =
            [high, low, MatMut::take(&mut scratch, if three_words { height } else { 0 }, width)];
        of_b.iter_mut().for_each(|word| word.fill(T::zero()));

        // The low words meet B last and A first, so that they are loaded once.
        load(&mut y, &state.basis.high);
        (0..width).for_each(|at| self.means.shorten(kernel, y.column_mut(at)));
        let mut count = self.add(Side::B, (y.as_ref(), false), &mut of_b, scratch);
        if let Some(low) = state.basis.low.as_ref() {
            load(&mut y, low);
            count += self.add(Side::B, (y.as_ref(), true), &mut of_b, scratch);
        }
        renormalise(kernel, &mut of_b);

        let [high, low, third] = of_b;
        let mut words = [r, spare, third];
        dispatch!(kernel, T, |simd| for at in 0..width {
            let (value, dual) = (state.spectrum.get(column(at)), [high.column(at), low.column(at)]);
            let mut sum = words.each_mut().map(|word| word.column_mut(at));
            let last = scratch.part_mut(0..sum[2].len());
            last.assign(sum[2]);
            sum.iter_mut().for_each(|word| word.fill(T::zero()));
            if three_words {
                for word in [dual[0], dual[1], last] {
                    subtract_multiple_in_three(simd, &mut sum, value, word);
                }
            } else {
                let [high, middle, _] = &mut sum;
                subtract_multiple(simd, high, middle, value, dual[0]);
                add_multiple(simd, middle, -value.high(), dual[1]);
            }
        });
        if state.basis.low.is_some() {
            count += self.add(Side::A, (y.as_ref(), true), &mut words, scratch);
            load(&mut y, &state.basis.high);
        }
        count += self.add(Side::A, (y.as_ref(), false), &mut words, scratch);
        let [mut r, middle, last] = words;
        dispatch!(kernel, T, |simd| for at in 0..width {
            add_multiple(simd, r.column_mut(at), T::one(), middle.column(at));
            if three_words {
                add_multiple(simd, r.column_mut(at), T::one(), last.column(at));
            }
        });
        count
    }

    fn add(
        &self,
        side: Side,
        (y, is_low): (MatRef<'_, T>, bool),
        words: &mut [MatMut<'_, T>; 3],
        scratch: &mut [T],
    ) -> u64 {
        self.means.add(
            self.engine,
            (side, is_low),
            y,
            words.each_mut().map(MatMut::as_mut),
            scratch,
        )
    }
}

/// Leaves each of the `words` about u of the one before, and their sum as it is. The third may have no
/// rows.
#[inline(never)]
fn renormalise<T: Scalar>(kernel: Kernel, words: &mut [MatMut<'_, T>; 3]) {
    dispatch!(kernel, T, |simd| for j in 0..words[0].columns() {
        let [high, middle, low] = words.each_mut().map(|word| word.column_mut(j));
        for i in Simd::<T>::offsets(simd, high.len()) {
            let (rest, last) = two_sum(simd.load_at(middle, i), simd.load_at(low, i));
            let (first, rest) = two_sum(simd.load_at(high, i), rest);
            let (second, last) = two_sum(rest, last);
            simd.store_at(high, i, first);
            simd.store_at(middle, i, second);
            simd.store_at(low, i, last);
        }
    });
}
