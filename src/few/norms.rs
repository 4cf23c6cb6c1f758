//! Lengths of long vectors, whose squares may be out of range, in diagonal norms.

use crate::base::guarded::slip;
use crate::base::scalar::{Scalar, Scale};
use crate::simd::{Kernel, Simd, dispatch_long};

/// The power of two that takes the largest entry near 1. It is 1 if that is not finite.
pub(super) fn normalising<T: Scalar>(kernel: Kernel, x: &[T]) -> Scale<T> {
    let largest = kernel.largest(x);
    Scale::normalising(if largest.is_finite() { largest } else { T::one() })
}

pub(super) fn scale<T: Scalar>(x: &mut [T], by: Scale<T>) {
    x.iter_mut().for_each(|x| *x = by.apply(*x));
}

/// A norm of vectors, √Σwₖ|xₖ|², and the one of residuals that goes with it.
#[derive(Clone, Copy)]
pub(super) struct Weights<'a, T>(pub Kernel, pub &'a [T]);

impl<T: Scalar> Weights<'_, T> {
    pub fn of_vector(self, x: &[T]) -> T {
        self.length::<false>(x)
    }

    /// √Σ|rₖ|²/wₖ.
    pub fn of_residual(self, r: &[T]) -> T {
        self.length::<true>(r)
    }

    fn length<const DIVIDES: bool>(self, x: &[T]) -> T {
        let (Self(kernel, weights), scale) = (self, normalising(self.0, x));
        if weights.len() != x.len() {
            slip();
            return T::nan();
        }
        let exponent = scale.exponent().max(T::MIN_EXPONENT).min(T::MAX_EXPONENT);
        let squares = dispatch_long!(kernel, T, false, |simd| {
            weighted_squares::<T, _, DIVIDES>(simd, x, T::power_of_two(exponent), weights)
        });
        Scale::new(-exponent).apply(squares.square_root())
    }
}

#[inline(always)]
fn weighted_squares<T: Scalar, S: Simd<T>, const DIVIDES: bool>(
    simd: S,
    x: &[T],
    factor: T,
    weights: &[T],
) -> T {
    let (least, mut sum) = (simd.splat(T::min_positive_value()), simd.zero());
    for i in simd.offsets(x.len()) {
        let (x, weight) = (simd.load_at(x, i) * simd.splat(factor), simd.load_at(weights, i));
        sum = sum + x * if DIVIDES { x / simd.max(weight, least) } else { x * weight };
    }
    simd.sum(sum)
}
