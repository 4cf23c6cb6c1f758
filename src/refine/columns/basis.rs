//! The approximate eigenvectors.

use crate::arith::compensated::dot_on;
use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::arith::pair::Pair;
use crate::base::guarded::Parts;
use crate::base::scalar::{Ratio, Scalar, Scale, ratio, real};
use crate::matrix::MatMut;
use crate::simd::vector::{dot, largest};
use crate::simd::{Kernel, Simd, dispatch, shared};

/// Within this many u of 1, two terms of a series give 1/√x to u². From analysis.
const NEAR_ONE: Ratio = Ratio(16, 1);

/// X̂, as contiguous columns in the caller's matrix.
pub(crate) struct Basis<'a, T> {
    pub high: MatMut<'a, T>,
    /// The low words, for output in two. Products with the basis use the high words alone.
    pub low: Option<MatMut<'a, T>>,
}

impl<T: Scalar> Basis<'_, T> {
    /// Scales columns of any length by powers of two, to lengths that are safe to square.
    pub fn bring_near_unit_length(&mut self, kernel: Kernel) {
        for j in 0..self.high.columns() {
            let x = self.high.column_mut(j);
            let scale = Scale::normalising(dispatch!(kernel, T, |simd| largest(simd, x)));
            // A column of unit length has its largest entry in this range, and is left as it is.
            if !(0..=T::PRECISION / 2).contains(&scale.exponent()) {
                x.iter_mut().for_each(|x| *x = scale.apply(*x));
            }
        }
    }

    /// Scales the high words of each column to unit length. `scratch` has n elements.
    pub fn normalise(&mut self, kernel: Kernel, scratch: &mut [T]) {
        let (n, Self { high, low }) = (self.high.rows(), self);
        dispatch!(kernel, T, |simd| for j in 0..n {
            let low = low.as_mut().map_or(scratch.part_mut(0..n), |low| low.column_mut(j));
            low.fill(T::zero());
            normalise(simd, high.column_mut(j), low);
        });
    }

    /// x̂ᵢᵀx̂ⱼ less the identity's entry, in twice the precision, with the low words.
    pub fn defect(&self, kernel: Kernel, i: usize, j: usize) -> T {
        let x = |j: usize| self.high.column(j);
        dispatch!(kernel, T, |simd| {
            let product = dot_on(simd, x(i), x(j));
            let mut small = product.low();
            if let Some(low) = &self.low {
                small += dot(simd, x(i), low.column(j)) + dot(simd, x(j), low.column(i));
            }
            (product.high() - if i == j { T::one() } else { T::zero() }) + small
        })
    }

    pub fn negate(&mut self, j: usize) {
        self.high.column_mut(j).iter_mut().for_each(|x| *x = -*x);
        self.negate_low(j);
    }

    pub fn negate_low(&mut self, j: usize) {
        if let Some(low) = &mut self.low {
            low.column_mut(j).iter_mut().for_each(|x| *x = -*x);
        }
    }

    /// Swaps columns j and k, for j < k.
    pub fn exchange(&mut self, j: usize, k: usize) {
        self.high.exchange_columns(j, k);
        if let Some(low) = &mut self.low {
            low.exchange_columns(j, k);
        }
    }
}

/// Scales `high + low`, of any sizes, to unit length, and leaves `high` the sum rounded.
#[inline(always)]
pub(crate) fn normalise<T: Scalar, S: Simd<T>>(simd: S, high: &mut [T], low: &mut [T]) {
    shared!(simd, {
        let mut crossed = simd.zero();
        for i in simd.offsets(high.len()) {
            let (sum, error) = two_sum(simd.load_at(high, i), simd.load_at(low, i));
            simd.store_at(high, i, sum);
            simd.store_at(low, i, error);
            crossed = simd.mul_add(sum, error, crossed);
        }
        let squares = dot_on(simd, high, high) + simd.sum(crossed) * real(2);
        let factor = inverse_root(squares);
        let (factor_high, factor_low) = (simd.splat(factor.high()), simd.splat(factor.low()));
        for i in simd.offsets(high.len()) {
            let x = simd.load_at(high, i);
            let (product, error) = two_product(simd, x, factor_high);
            let rest =
                simd.mul_add(x, factor_low, simd.mul_add(simd.load_at(low, i), factor_high, error));
            let sum = product + rest;
            simd.store_at(high, i, sum);
            simd.store_at(low, i, rest - (sum - product));
        }
    })
}

#[inline]
fn inverse_root<T: Scalar>(x: Pair<T>) -> Pair<T> {
    let excess = (x.high() - T::one()) + x.low();
    if excess.abs() <= T::UNIT_ROUNDOFF * NEAR_ONE.get() {
        // Taylor's series.
        Pair::from_sum(T::one(), excess * (excess * ratio(3, 8) - ratio(1, 2)))
    } else {
        far_inverse_root(x)
    }
}

#[inline(never)]
fn far_inverse_root<T: Scalar>(x: Pair<T>) -> Pair<T> {
    Pair::from(T::one()) / x.sqrt()
}
