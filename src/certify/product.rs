//! Products with a proved error.

use super::upper::Upper;
use crate::base::scalar::{Scalar, ratio};
use crate::gemm::DEPTH;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Factor, MAX_SLICES, Scheme};

/// The lengths of a block of sums, with the time of a product in such blocks. Short ones round
/// less, and leave more bits to a slice. This only plans.
const DEPTHS: [(usize, usize); 3] = [(DEPTH, 5), (64, 6), (16, 12)];

/// A sliced product, and the words that it is summed in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Product {
    pub scheme: Scheme,
    pub words: usize,
}

impl Product {
    /// The fastest with an [error](Self::error) within `wanted`, or else the fastest that is within
    /// twice the least.
    pub fn within<T: Scalar>(factor: &Factor<'_, T>, wanted: T) -> Option<Self> {
        let schemes = (1..MAX_SLICES + 1).flat_map(|slices| {
            DEPTHS.map(|(depth, time)| (Scheme::symmetric::<T>(factor.inner(depth), slices), time))
        });
        let all = schemes.flat_map(|(scheme, time)| {
            [2, 3].map(|words| (Self { scheme, words }, scheme.products() * time))
        });
        let error = |product: &Self| product.error::<T>().0;
        let least = all.clone().map(|(product, _)| error(&product)).fold(T::infinity(), T::min);
        let enough = if least <= wanted { wanted.min(T::one()) } else { least * ratio(2, 1) };
        let good = all.filter(|(product, _)| error(product) <= enough && enough.is_finite());
        good.min_by_key(|&(_, time)| time).map(|(product, _)| product)
    }

    /// As [`Scheme::error`].
    pub fn error<T: Scalar>(&self) -> Upper<T> {
        Upper(self.scheme.error(self.words))
    }

    /// Adds `factor` times `y` to the sum of the first two or all three `words`, and counts the
    /// multiply-adds.
    pub fn add<T: Scalar>(
        &self,
        (engine, factor): (Engine, &Factor<'_, T>),
        y: MatRef<'_, T>,
        words: &mut [MatMut<'_, T>; 3],
        scratch: &mut [T],
    ) -> u64 {
        let [high, middle, low] = words.each_mut().map(MatMut::as_mut);
        if self.words == 2 {
            factor.accumulate(engine, y, &self.scheme, [high, middle], scratch)
        } else {
            factor.accumulate(engine, y, &self.scheme, [high, middle, low], scratch)
        }
    }
}
