//! Bounds that survive rounding to nearest.

use core::iter::Sum;
use core::ops::{Add, Div, Mul};

use crate::arith::pair::Pair;
use crate::base::scalar::{Scalar, real};
use crate::ozaki::gamma;

/// A number known to be at least some non-negative quantity. Each operation keeps it so.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Upper<T>(pub T);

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
        Self::total(squares, len).sqrt()
    }

    /// The sum of `len` numbers, none negative, that were added up to `sum` in any order. Each may
    /// have underflowed.
    #[inline]
    pub fn total(sum: T, len: usize) -> Self {
        let underflow = Self(real::<T>(len) * T::min_positive_value());
        (Self(sum) + underflow) * Self::above(T::one() + gamma::<T>(2 * len))
    }

    /// A norm of quotients, given that of what they were computed as. Their numerators, their gaps
    /// and their own operations round by under 12u in all.
    #[inline]
    pub fn quotients(computed: Self) -> Self {
        computed * Self(T::one() + T::UNIT_ROUNDOFF * real(12))
    }

    #[inline]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline]
    pub fn sqrt(self) -> Self {
        Self::above(self.0.square_root())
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

#[cfg(test)]
mod tests {
    use super::*;

    const U: f64 = f64::UNIT_ROUNDOFF;
    const TINY: f64 = f64::MIN_POSITIVE;

    #[test]
    fn each_operation_moves_outward_by_4u_and_the_least_normal_number() {
        let up = |x: f64| Upper(x * (1.0 + 4.0 * U));
        assert_eq!([Upper::above(3.0), Upper::above(0.0)], [up(3.0), Upper(TINY)]);
        assert_eq!([Upper(2.0) + Upper(3.0), Upper(2.0) * Upper(3.0)], [up(5.0), up(6.0)]);
        assert_eq!([Upper(6.0) / Lower(4.0), Upper(9.0).sqrt()], [up(1.5), up(3.0)]);
        assert_eq!(Upper(3.0).squared(), up(9.0));
        assert_eq!([2.0, 3.0].map(Upper).into_iter().sum::<Upper<f64>>(), up(2.0) + Upper(3.0));

        assert_eq!(Lower(5.0).less(Upper(2.0)), Lower(3.0 * (1.0 - 4.0 * U)));
        assert_eq!([Lower::below(TINY), Lower(2.0).less(Upper(5.0))], [Lower(0.0); 2]);
        assert_eq!(Lower::below(f64::NAN), Lower(0.0));
        let (a, b) = (Pair::from_sum(1.0, 1e-20), Pair::from_sum(1.0, 4e-20));
        assert!((2.99e-20..3e-20).contains(&Lower::distance(a, b).0));
    }

    #[test]
    fn a_norm_counts_the_rounding_and_the_underflow_of_its_squares() {
        let excess = (Upper::norm(9.0, 1000).0 / 3.0 - 1.0) / U;
        assert!((1000.0..1020.0).contains(&excess), "{excess}");
        assert!((10.0..10.2).contains(&(Upper::norm(0.0, 100).0 / TINY.square_root())));
    }

    #[test]
    fn sums_and_quotients_count_their_roundings() {
        let excess = |bound: Upper<f64>| (bound.0 / 3.0 - 1.0) / U;
        assert!((2000.0..2020.0).contains(&excess(Upper::total(3.0, 1000))));
        assert!((100.0..103.0).contains(&(Upper::total(0.0, 100).0 / TINY)));
        assert!((15.0..18.0).contains(&excess(Upper::quotients(Upper(3.0)))));
    }

    #[test]
    fn nan_is_neither_the_better_bound_nor_dropped_from_a_maximum() {
        let [one, two, nan] = [1.0, 2.0, f64::NAN].map(Upper);
        assert_eq!([one.or(two), two.or(one), one.or(nan)], [one; 3]);
        assert_eq!([one.max(two), two.max(one)], [two; 2]);
        assert!(one.max(nan).0.is_nan() && nan.max(one).0.is_nan());
    }
}
