//! The residuals of a block by a sliced product, summed in two or three words.

use super::balance::Balance;
use super::block::{Block, Parts};
use super::plan::Plan;
use super::residual::{subtract_multiple, subtract_multiple_in_three};
use crate::base::guarded::Entries;
use crate::base::scalar::Scalar;
use crate::matrix::{Engine, MatMut, Share};
use crate::ozaki::Factor;
use crate::refine::state::State;
use crate::simd::dispatch;
use crate::simd::vector::add_multiple;

/// About the operations for each entry of a column before it meets A.
const LOADING_WORK: usize = 32;

/// One product, as it was planned.
pub(super) struct Sum<'a, T> {
    pub engine: Engine,
    pub a: &'a Factor<'a, T>,
    /// With this, the product is with H in place of A.
    pub balance: Option<&'a Balance<'a, T>>,
    pub plan: &'a Plan<T>,
}

impl<T: Scalar> Sum<'_, T> {
    /// Sets Y and R as [`Corrector::residuals`](super::Corrector::residuals) says, and returns the
    /// multiply-adds.
    pub fn run(&self, state: &State<'_, T>, block: &mut Block<'_, T>) -> u64 {
        self.begin(state, block);
        let mut multiply_adds = self.add_product(state.height(), block, self.plan);
        if let Some(low) = state.basis.low.as_ref() {
            self.load(state, block, low, self.balance);
            multiply_adds += self.add_product(state.height(), block, &self.plan.for_low_words());
        }
        self.end(state, block);
        if self.balance.is_some() || state.basis.low.is_some() {
            self.load(state, block, &state.basis.high, None);
        }
        multiply_adds
    }

    /// Y, the three words of R, and the scratch. Without a third word, that has no rows.
    #[inline(always)]
    fn words<'b>(
        &self,
        height: usize,
        block: &'b mut Block<'_, T>,
    ) -> ([MatMut<'b, T>; 4], &'b mut [T]) {
        let Parts { r, y, spare, mut scratch, .. } = block.parts(height);
        let last =
            MatMut::take(&mut scratch, if self.plan.three_words { height } else { 0 }, y.columns());
        ([y, r, spare, last], scratch)
    }

    /// Sets Y to what is to meet A, and the words to −YΛ̂, with the low words of the columns.
    #[inline(never)]
    fn begin(&self, state: &State<'_, T>, block: &mut Block<'_, T>) {
        let (height, first) = (state.height(), block.slots.start);
        let (outputs, share) =
            (self.words(height, block).0, Share { scratch: 0, work: LOADING_WORK * height });
        self.engine.share_columns(outputs, &mut [], share, |part, mut outputs, _| {
            dispatch!(self.engine.kernel, T, |simd| for (at, place) in part.clone().enumerate() {
                let j = state.work.column(first + place);
                let [y, high, middle, low] = outputs.each_mut().map(|output| output.column_mut(at));
                let (value, mut words) = (state.spectrum.get(j), [high, middle, low]);
                words.iter_mut().for_each(|word| word.fill(T::zero()));
                y.assign(state.basis.high.column(j));
                self.plan.shorten(simd, y);
                if self.plan.three_words {
                    let low = state.basis.low.as_ref().map(|low| low.column(j));
                    for y in [&*y].into_iter().chain(low) {
                        subtract_multiple_in_three(simd, &mut words, value, y);
                    }
                } else {
                    let [high, middle, _] = &mut words;
                    subtract_multiple(simd, high, middle, value, y);
                }
                if let Some(balance) = self.balance {
                    balance.scale_column(y, unit(state, j));
                    words.iter_mut().for_each(|word| balance.scale_residual(word, unit(state, j)));
                }
            });
            0
        });
    }

    /// Sets Y to the block's columns of `source`.
    #[inline(never)]
    fn load(
        &self,
        state: &State<'_, T>,
        block: &mut Block<'_, T>,
        source: &MatMut<'_, T>,
        balance: Option<&Balance<'_, T>>,
    ) {
        let (slots, mut y) = (block.slots.clone(), block.parts(state.height()).y);
        for (at, j) in slots.map(|slot| state.work.column(slot)).enumerate() {
            y.column_mut(at).assign(source.column(j));
            if let Some(balance) = balance {
                balance.scale_column(y.column_mut(at), unit(state, j));
            }
        }
    }

    #[inline(never)]
    fn add_product(&self, height: usize, block: &mut Block<'_, T>, plan: &Plan<T>) -> u64 {
        let a = self.balance.map_or(self.a, |balance| &balance.h);
        let ([y, high, middle, low], scratch) = self.words(height, block);
        plan.add((self.engine, a), y.as_ref(), [high, middle, low], scratch)
    }

    /// Adds up the words, into the first.
    #[inline(never)]
    fn end(&self, state: &State<'_, T>, block: &mut Block<'_, T>) {
        let (slots, [_, mut r, middle, low]) =
            (block.slots.clone(), self.words(state.height(), block).0);
        dispatch!(self.engine.kernel, T, |simd| for (at, slot) in slots.clone().enumerate() {
            let r = r.column_mut(at);
            add_multiple(simd, r, T::one(), middle.column(at));
            if self.plan.three_words {
                add_multiple(simd, r, T::one(), low.column(at));
            }
            if let Some(balance) = self.balance {
                balance.restore_residual(r, unit(state, state.work.column(slot)));
            }
        });
    }
}

/// The unit of column `j` in a balanced product.
#[inline]
fn unit<T: Scalar>(state: &State<'_, T>, j: usize) -> T {
    state.scales.root(j).ufp()
}
