//! Exact arithmetic on big integers times powers of two.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use eigenhone::{Pair, Scalar};
use num_bigint::{BigInt, Sign};

#[derive(Clone, Debug)]
pub struct Exact(BigInt, i64);

pub fn exact<T: Scalar>(x: T) -> Exact {
    assert!(x.is_finite(), "{x:?} has no exact value");
    let (significand, exponent, sign) = num_traits::Float::integer_decode(x.to_f64().unwrap());
    Exact(BigInt::from(significand) * sign, if significand == 0 { 0 } else { exponent.into() })
}

pub fn exact_pair<T: Scalar>(x: Pair<T>) -> Exact {
    exact(x.high()) + exact(x.low())
}

pub fn two_to(exponent: i32) -> Exact {
    Exact(1.into(), exponent.into())
}

/// The least subnormal number.
pub fn eta<T: Scalar>() -> Exact {
    two_to(T::MIN_EXPONENT - T::PRECISION + 1)
}

pub fn exact_dot<T: Scalar>(terms: impl Iterator<Item = (T, T)>) -> Exact {
    terms.fold(exact(0.0), |sum, (a, b)| sum + exact(a) * exact(b))
}

impl Exact {
    pub fn abs(&self) -> Self {
        Self(self.0.magnitude().clone().into(), self.1)
    }

    /// The quotient, to over a thousand bits.
    pub fn over(&self, count: usize) -> Self {
        Self((&self.0 << 1200) / count, self.1 - 1200)
    }

    pub fn is_zero(&self) -> bool {
        self.0.sign() == Sign::NoSign
    }

    /// At least the square root, and within 2⁻²⁰⁰ of it.
    pub fn sqrt(&self) -> Self {
        let shift = 400 + self.1.rem_euclid(2);
        Self((&self.0 << shift).sqrt() + u8::from(!self.is_zero()), (self.1 - shift) / 2)
    }

    /// Whether this is a whole multiple of 2 to the power `exponent`.
    pub fn is_multiple_of(&self, exponent: i32) -> bool {
        self.0.trailing_zeros().is_none_or(|zeros| zeros as i64 + self.1 >= exponent.into())
    }

    /// The bits from the first 1 to the last.
    pub fn significant_bits(&self) -> u64 {
        self.0.trailing_zeros().map_or(0, |zeros| self.0.bits() - zeros)
    }

    /// Rounded to nearest, ties to even, with zero positive.
    pub fn rounded<T: Scalar>(&self) -> T {
        let precision = i64::from(T::PRECISION);
        let step = (self.0.bits() as i64 + self.1 - 1).max(T::MIN_EXPONENT.into()) - precision + 1;
        let (magnitude, dropped) = (self.abs().0, step - self.1);
        let mut whole = if dropped > 0 { &magnitude >> dropped } else { &magnitude << -dropped };
        if dropped > 0 {
            let twice_rest = (&magnitude - (&whole << dropped)) << 1_u8;
            let unit = BigInt::from(1) << dropped;
            whole += u8::from(twice_rest > unit || (twice_rest == unit && whole.bit(0)));
        }
        let value = T::from(u64::try_from(whole).unwrap()).unwrap() * T::power_of_two(step as i32);
        if self.0.sign() == Sign::Minus { T::zero() - value } else { value }
    }
}

impl Add for Exact {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let exponent = self.1.min(other.1);
        Self((self.0 << (self.1 - exponent)) + (other.0 << (other.1 - exponent)), exponent)
    }
}

impl Neg for Exact {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0, self.1)
    }
}

impl Sub for Exact {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Exact {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0, self.1 + other.1)
    }
}

impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some((self.clone() - other.clone()).0.sign().cmp(&Sign::NoSign))
    }
}
