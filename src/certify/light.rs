//! The products of a proof: sliced, or for a light proof compensated, an entry at a time.

use super::product::Product;
use super::upper::Upper;
use crate::arith::eft::{two_product, two_sum};
use crate::base::guarded::slip;
use crate::base::scalar::Scalar;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Factor, absolute_error, gamma};

/// A product with its error.
#[derive(Clone, Copy)]
pub(super) struct Plan<T, const LIGHT: bool> {
    sliced: Option<Product>,
    pub words: usize,
    /// As [`Product::error`].
    pub error: Upper<T>,
}

impl<T: Scalar, const LIGHT: bool> Plan<T, LIGHT> {
    /// As [`Product::within`]. A light proof has only one to offer.
    #[inline]
    pub fn within(factor: &Factor<'_, T>, wanted: T) -> Option<Self> {
        if !LIGHT {
            return Product::within(factor, wanted).map(Self::from);
        }
        // Of t terms, the second word holds at most γ₃ₜ₊₂ of the magnitudes. Only the third rounds, and
        // it adds up 2t errors of u times that. The absolute error is far more than any underflow.
        let Factor::Dense(left) = factor else { return None };
        let each = Upper::above(gamma::<T>(3 * left.form.shape().1 + 2));
        let plan = Self { sliced: None, words: 3, error: each * each * each };
        (absolute_error::<T>() < T::UNIT_ROUNDOFF).then_some(plan)
    }

    /// As [`Product::add`].
    #[inline]
    pub fn add(
        &self,
        (engine, factor): (Engine, &Factor<'_, T>),
        y: MatRef<'_, T>,
        words: &mut [MatMut<'_, T>; 3],
        scratch: &mut [T],
    ) -> u64 {
        if LIGHT {
            return add_compensated(factor, y, words);
        }
        self.sliced.map_or(0, |sliced| sliced.add((engine, factor), y, words, scratch))
    }
}

impl<T: Scalar, const LIGHT: bool> From<Product> for Plan<T, LIGHT> {
    fn from(sliced: Product) -> Self {
        Self { sliced: Some(sliced), words: sliced.words, error: sliced.error() }
    }
}

#[inline(never)]
fn add_compensated<T: Scalar>(
    factor: &Factor<'_, T>,
    y: MatRef<'_, T>,
    [high, middle, low]: &mut [MatMut<'_, T>; 3],
) -> u64 {
    let Factor::Dense(left) = factor else {
        slip();
        return 0;
    };
    for j in 0..y.columns() {
        let (high, middle, low) = (high.column_mut(j), middle.column_mut(j), low.column_mut(j));
        for (i, ((high, middle), low)) in high.iter_mut().zip(middle).zip(low).enumerate() {
            for (k, &y) in y.column(j).iter().enumerate() {
                let (product, error) = two_product(left.at(i, k), y);
                let (sum, carry) = two_sum(*high, product);
                let (second, first_rest) = two_sum(*middle, carry);
                let (second, second_rest) = two_sum(second, error);
                (*high, *middle, *low) = (sum, second, *low + first_rest + second_rest);
            }
        }
    }
    // As three products.
    3 * high.rows() as u64 * y.rows() as u64 * y.columns() as u64
}
