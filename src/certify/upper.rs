//! Bounds that survive rounding to nearest.

use core::iter::Sum;
use core::ops::{Add, Div, Mul};

use crate::arith::pair::Pair;
use crate::base::scalar::{Scalar, real};
use crate::ozaki::gamma;

/// A number known to be at least some non-negative quantity. Each operation keeps it so.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Upper<T>(pub T);

/// A number known to be at most some quantity, and not negative.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Lower<T>(pub T);

impl<T: Scalar> Upper<T> {
    /// A bound on whatever rounded to `rounded`, with an error of up to 2u or an underflow: the
    /// factor outweighs that and its own rounding.
    #[inline]
    pub fn above(rounded: T) -> Self {
        Self(rounded * (T::one() + T::UNIT_ROUNDOFF * real(4)) + T::min_positive_value())
    }

    #[inline]
    pub fn zero() -> Self {
        Self(T::zero())
    }

    /// The 2-norm of `len` numbers whose squares were added up to `squares`, in any order.
    #[inline]
    pub fn norm(squares: T, len: usize) -> Self {
        let underflow = Self(real::<T>(len) * T::min_positive_value());
        ((Self(squares) + underflow) * Self::above(T::one() + gamma::<T>(2 * len))).sqrt()
    }

    #[inline]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline]
    pub fn sqrt(self) -> Self {
        Self::above(self.0.sqrt())
    }

    /// The better of two bounds on one quantity.
    #[inline]
    pub fn or(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    /// A bound on the larger of two quantities. NaN is kept.
    #[inline]
    pub fn max(self, other: Self) -> Self {
        if self.0.is_nan() || other < self { self } else { other }
    }
}

impl<T: Scalar> Lower<T> {
    /// The counterpart of [`Upper::above`].
    #[inline]
    fn below(rounded: T) -> Self {
        let below = rounded * (T::one() - T::UNIT_ROUNDOFF * real(4)) - T::min_positive_value();
        Self(if below > T::zero() { below } else { T::zero() })
    }

    /// |a − b|.
    #[inline]
    pub fn distance(a: Pair<T>, b: Pair<T>) -> Self {
        Self::below((a - b).high().abs())
    }

    /// The difference, or zero if it may not be positive.
    #[inline]
    pub fn less(self, other: Upper<T>) -> Self {
        Self::below(self.0 - other.0)
    }
}

impl<T: Scalar> Add for Upper<T> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::above(self.0 + other.0)
    }
}

impl<T: Scalar> Mul for Upper<T> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::above(self.0 * other.0)
    }
}

impl<T: Scalar> Div<Lower<T>> for Upper<T> {
    type Output = Self;

    #[inline]
    fn div(self, divisor: Lower<T>) -> Self {
        Self::above(self.0 / divisor.0)
    }
}

impl<T: Scalar> Sum for Upper<T> {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::zero(), Add::add)
    }
}
