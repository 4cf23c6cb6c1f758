//! Float formats small enough to try every value. They also show that the scalar trait is open.

use std::num::FpCategory;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Rem, Sub, SubAssign};

use eigenhone::Scalar;
use num_traits::{Float, Num, NumCast, One, ToPrimitive, Zero};

/// `P` bits of precision, and normal exponents from 1 − `E` to `E`.
///
/// It is held in an `f64`, which is wide enough that rounding twice does no harm.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Toy<const P: i32, const E: i32>(pub f64);

const fn two_to(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

impl<const P: i32, const E: i32> Toy<P, E> {
    const LARGEST: f64 = (2.0 - two_to(1 - P)) * two_to(E);

    pub fn new(x: f64) -> Self {
        let exponent = ((x.to_bits() >> 52) & 0x7FF) as i32 - 1023;
        let step = two_to(exponent.max(1 - E) - P + 1);
        let rounded = (x / step).round_ties_even() * step;
        Self(if rounded.abs() > Self::LARGEST { f64::INFINITY.copysign(x) } else { rounded })
    }

    /// Every finite value, ascending.
    pub fn all() -> Vec<Self> {
        let next = |x: &f64| {
            Some(x + two_to((x.log2().floor() as i32).max(1 - E) - P + 1))
                .filter(|&x| x <= Self::LARGEST)
        };
        let positive: Vec<f64> = std::iter::successors(Some(0.0), next).collect();
        positive.iter().rev().map(|x| -x).chain(positive.iter().copied()).map(Self).collect()
    }
}

impl<const P: i32, const E: i32> Scalar for Toy<P, E> {
    const PRECISION: i32 = P;
    const MIN_EXPONENT: i32 = 1 - E;
    const MAX_EXPONENT: i32 = E;
    const UNIT_ROUNDOFF: Self = Self(two_to(-P));

    fn power_of_two(exponent: i32) -> Self {
        Self::new(two_to(exponent.clamp(-1000, 1000)))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $($assign:ident $assign_method:ident)?),*) => {$(
        impl<const P: i32, const E: i32> $name for Toy<P, E> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self::new(self.0.$method(other.0))
            }
        }

        $(impl<const P: i32, const E: i32> $assign for Toy<P, E> {
            fn $assign_method(&mut self, other: Self) {
                *self = self.$method(other);
            }
        })?
    )*};
}

operators!(Add add AddAssign add_assign, Sub sub SubAssign sub_assign, Mul mul MulAssign mul_assign, Div div, Rem rem);

impl<const P: i32, const E: i32> Neg for Toy<P, E> {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<const P: i32, const E: i32> Zero for Toy<P, E> {
    fn zero() -> Self {
        Self(0.0)
    }

    fn is_zero(&self) -> bool {
        self.0 == 0.0
    }
}

impl<const P: i32, const E: i32> One for Toy<P, E> {
    fn one() -> Self {
        Self(1.0)
    }
}

impl<const P: i32, const E: i32> Num for Toy<P, E> {
    type FromStrRadixErr = num_traits::ParseFloatError;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        f64::from_str_radix(text, radix).map(Self::new)
    }
}

impl<const P: i32, const E: i32> ToPrimitive for Toy<P, E> {
    fn to_i64(&self) -> Option<i64> {
        self.0.to_i64()
    }

    fn to_u64(&self) -> Option<u64> {
        self.0.to_u64()
    }

    fn to_f64(&self) -> Option<f64> {
        Some(self.0)
    }
}

impl<const P: i32, const E: i32> NumCast for Toy<P, E> {
    fn from<N: ToPrimitive>(n: N) -> Option<Self> {
        n.to_f64().map(Self::new)
    }
}

macro_rules! by_f64 {
    (constants: $($constant:ident $value:expr),*; tests: $($test:ident)*; $($function:ident($($argument:ident),*))*) => {
        $(fn $constant() -> Self {
            Self($value)
        })*
        $(fn $test(self) -> bool {
            self.0.$test()
        })*
        $(fn $function(self $(, $argument: Self)*) -> Self {
            Self::new(Float::$function(self.0 $(, $argument.0)*))
        })*
    };
}

impl<const P: i32, const E: i32> Float for Toy<P, E> {
    by_f64! {
        constants: nan f64::NAN, infinity f64::INFINITY, neg_infinity f64::NEG_INFINITY, neg_zero -0.0,
            min_value -Self::LARGEST, max_value Self::LARGEST, min_positive_value two_to(1 - E);
        tests: is_nan is_infinite is_finite is_sign_positive is_sign_negative;
        floor() ceil() round() trunc() fract() abs() signum() recip() sqrt() cbrt() exp() exp2() exp_m1()
        ln() log2() log10() ln_1p() sin() cos() tan() asin() acos() atan() sinh() cosh() tanh() asinh()
        acosh() atanh() mul_add(b, c) powf(b) log(b) max(b) min(b) abs_sub(b) hypot(b) atan2(b)
    }

    fn is_normal(self) -> bool {
        self.classify() == FpCategory::Normal
    }

    fn classify(self) -> FpCategory {
        if self.0 != 0.0 && self.0.abs() < two_to(1 - E) {
            FpCategory::Subnormal
        } else {
            self.0.classify()
        }
    }

    fn powi(self, n: i32) -> Self {
        Self::new(self.0.powi(n))
    }

    fn sin_cos(self) -> (Self, Self) {
        (self.sin(), self.cos())
    }

    fn integer_decode(self) -> (u64, i16, i8) {
        self.0.integer_decode()
    }
}
