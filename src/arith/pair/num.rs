//! The traits of `core` and `num-traits` that follow from the arithmetic.

use core::iter::{Product, Sum};
use core::ops::{AddAssign, DivAssign, MulAssign, Rem, RemAssign, SubAssign};

use num_traits::{Bounded, Inv, One, Zero};

use super::Pair;
use super::long::Long;
use crate::base::scalar::Scalar;

macro_rules! assignments {
    ($($name:ident $method:ident $operator:tt),*) => {$(
        impl<T: Scalar> $name for Pair<T> {
            #[inline]
            fn $method(&mut self, b: Self) {
                *self = *self $operator b;
            }
        }

        impl<T: Scalar> $name<T> for Pair<T> {
            #[inline]
            fn $method(&mut self, b: T) {
                *self = *self $operator b;
            }
        }
    )*};
}

assignments!(AddAssign add_assign +, SubAssign sub_assign -, MulAssign mul_assign *, DivAssign div_assign /, RemAssign rem_assign %);

/// What is left of a whole quotient, which has the sign of the dividend, as for scalars.
impl<T: Scalar> Rem for Pair<T> {
    type Output = Self;

    fn rem(self, b: Self) -> Self {
        match (Long::of(self), Long::of(b)) {
            (Some(a), Some(b)) if !b.is_zero() => {
                a.remainder(&b).rounded(self.high().is_sign_negative())
            }
            (Some(_), None) if b.high().is_infinite() => self,
            _ => T::nan().into(),
        }
    }
}

impl<T: Scalar> Rem<T> for Pair<T> {
    type Output = Self;

    fn rem(self, b: T) -> Self {
        self % Self::from(b)
    }
}

/// The operators with the scalar on the left, which can only be written type by type.
macro_rules! scalar_first {
    ($($float:ty),*) => {$(
        scalar_first!($float: Add add, |a, b| b + a);
        scalar_first!($float: Sub sub, |a, b| -b + a);
        scalar_first!($float: Mul mul, |a, b| b * a);
        scalar_first!($float: Div div, |a, b| Pair::from_words((a, 0.0)) / b);
    )*};
    ($float:ty: $name:ident $method:ident, |$a:ident, $b:ident| $result:expr) => {
        impl core::ops::$name<Pair<$float>> for $float {
            type Output = Pair<$float>;

            #[inline]
            fn $method(self, $b: Pair<$float>) -> Pair<$float> {
                let $a = self;
                $result
            }
        }
    };
}

scalar_first!(f32, f64);

impl<T: Scalar> Zero for Pair<T> {
    fn zero() -> Self {
        T::zero().into()
    }

    fn is_zero(&self) -> bool {
        self.high().is_zero()
    }
}

impl<T: Scalar> One for Pair<T> {
    fn one() -> Self {
        T::one().into()
    }
}

impl<T: Scalar> Inv for Pair<T> {
    type Output = Self;

    fn inv(self) -> Self {
        Self::one() / self
    }
}

impl<T: Scalar> Bounded for Pair<T> {
    fn min_value() -> Self {
        -Self::max_value()
    }

    fn max_value() -> Self {
        // The low word is the last number under half a step of the high one.
        let low = T::max_value() * T::power_of_two(-T::PRECISION - 1);
        Self::from_words((T::max_value(), low))
    }
}

impl<T: Scalar> Sum for Pair<T> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::zero(), |sum, term| sum + term)
    }
}

impl<T: Scalar> Product for Pair<T> {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::one(), |product, factor| product * factor)
    }
}

impl<'a, T: Scalar> Sum<&'a Self> for Pair<T> {
    fn sum<I: Iterator<Item = &'a Self>>(terms: I) -> Self {
        terms.copied().sum()
    }
}

impl<'a, T: Scalar> Product<&'a Self> for Pair<T> {
    fn product<I: Iterator<Item = &'a Self>>(factors: I) -> Self {
        factors.copied().product()
    }
}
