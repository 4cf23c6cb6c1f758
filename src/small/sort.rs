//! Putting the eigenpairs in ascending order.

use super::arrangement::Arrangement;
use super::shape::{Shape, squares};
use super::work::{Place, SORTED_LISTS, Work, difference, stage};
use crate::base::scalar::{Scalar, ratio};
use crate::simd::{Lanes, Simd};

impl<T: Scalar, K: Shape<Real = T>, L: Arrangement<T>> Work<'_, K, L> {
    /// A selection sort by λ̂. Each column takes its residual, its dual and the [`SORTED_LISTS`] along.
    #[inline(always)]
    pub fn sort(&mut self) {
        stage!(self, |work| {
            let (n, zero) = (work.order(), Lanes::zero(work.arrangement.problems()));
            for j in 0..n.saturating_sub(1) {
                // How far after j the least is.
                let (mut least, mut distance, mut count) = (work.value(work.column(j)), zero, zero);
                for k in j + 1..n {
                    let value = work.value(work.column(k));
                    // The first words decide unless they are equal, even where the sum would round to zero.
                    let lead = difference(value, least) + (value[0] - least[0]);
                    count = count + T::one();
                    distance = lead.if_less(T::zero(), count, distance);
                    least[0] = lead.if_less(T::zero(), value[0], least[0]);
                    least[1] = lead.if_less(T::zero(), value[1], least[1]);
                }
                for k in j + 1..n {
                    if !(-distance).any_less(T::zero()) {
                        break;
                    }
                    distance = distance - T::one();
                    let miss = distance.abs() - ratio::<T>(1, 2);
                    if miss.any_less(T::zero()) {
                        work.exchange([work.column(j), work.column(k)], miss);
                    }
                }
            }
        });
    }

    /// Exchanges two columns in the problems where `miss` is negative.
    #[inline(always)]
    fn exchange(&mut self, places: [Place<L::Problems>; 2], miss: Lanes<T, L::Problems>) {
        let (len, matrices) = (self.row_len(), 1 + usize::from(K::HAS_MASS));
        for row in 0..SORTED_LISTS {
            exchange_in(self.slices().lists, row * len, places, miss);
        }
        for row in 0..(squares(K::HAS_MASS) - matrices) * self.order() * Self::PARTS {
            exchange_in(self.slices().squares, row * len, places, miss);
        }
    }
}

#[inline(always)]
fn exchange_in<T: Scalar, S: Simd<T>>(
    data: &mut [T],
    row: usize,
    [first, second]: [Place<S>; 2],
    miss: Lanes<T, S>,
) {
    let (x, y) = (first.load(data, row), second.load(data, row));
    first.store(data, row, miss.if_less(T::zero(), y, x));
    second.store(data, row, miss.if_less(T::zero(), x, y));
}
