//! The traits of `core` and `num-traits` that follow from the arithmetic.

use core::fmt;
use core::iter::{Product, Sum};
use core::ops::{AddAssign, DivAssign, MulAssign, SubAssign};

use num_traits::{Bounded, FromPrimitive, Inv, NumCast, One, ToPrimitive, Zero};

use super::Pair;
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

assignments!(AddAssign add_assign +, SubAssign sub_assign -, MulAssign mul_assign *, DivAssign div_assign /);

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

/// Conversions to integers round toward zero, as `as` does.
impl<T: Scalar> ToPrimitive for Pair<T> {
    fn to_i128(&self) -> Option<i128> {
        // The low word matters only to a high word that is an integer.
        let low = if self.high().fract() != T::zero() {
            T::zero()
        } else if self.high() > T::zero() {
            self.low().floor()
        } else {
            self.low().ceil()
        };
        self.high().to_i128()?.checked_add(low.to_i128()?)
    }

    fn to_i64(&self) -> Option<i64> {
        self.to_i128()?.try_into().ok()
    }

    fn to_u64(&self) -> Option<u64> {
        self.to_i128()?.try_into().ok()
    }

    fn to_f64(&self) -> Option<f64> {
        Some(Pair::to_f64(*self))
    }
}

/// Integers of up to 2p bits convert exactly.
impl<T: Scalar> FromPrimitive for Pair<T> {
    fn from_i128(n: i128) -> Option<Self> {
        let high = T::from(n)?;
        let low = T::from(n.checked_sub(high.to_i128()?)?)?;
        Some(Self::renormalised(high, low))
    }

    fn from_i64(n: i64) -> Option<Self> {
        Self::from_i128(n.into())
    }

    fn from_u64(n: u64) -> Option<Self> {
        Self::from_i128(n.into())
    }

    fn from_f64(x: f64) -> Option<Self> {
        Some(Pair::from_f64(x))
    }
}

impl<T: Scalar> NumCast for Pair<T> {
    fn from<N: ToPrimitive>(n: N) -> Option<Self> {
        let rounded = n.to_f64()?;
        let beyond_f64 = rounded.abs() >= f64::power_of_two(f64::PRECISION);
        let integer = n.to_i128().filter(|_| beyond_f64).and_then(Self::from_i128);
        integer.or(Some(Pair::from_f64(rounded)))
    }
}

/// Both words, as in `1e0 + 1e-20`.
impl<T: Scalar + fmt::LowerExp> fmt::Display for Pair<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::LowerExp::fmt(&self.high(), f)?;
        f.write_str(if self.low() < T::zero() { " - " } else { " + " })?;
        fmt::LowerExp::fmt(&self.low().abs(), f)
    }
}
