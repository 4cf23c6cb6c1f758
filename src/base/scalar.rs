//! The number formats.

use core::fmt::Debug;
use core::ops::{AddAssign, MulAssign, SubAssign};

use bytemuck::Pod;
use num_traits::Float;

/// A binary floating-point format that rounds to nearest and underflows gradually.
///
/// It is implemented for `f32` and `f64`. Another format, with no more precision or range than
/// `f64`, may implement it too and gets the scalar kernel. The solvers also need u⁴ to be a
/// normal number, which rules out `f16`; the arithmetic does not. `tests/support/toy.rs` is a complete example.
///
/// ```
/// use eigenhone::Scalar;
///
/// assert_eq!(f32::UNIT_ROUNDOFF, f32::EPSILON / 2.0);
/// assert_eq!((-12.5_f64).ufp(), 8.0);
/// assert_eq!(12.5_f64.ceil_log2(), 4);
/// ```
pub trait Scalar: Float + Pod + Debug + Send + Sync + AddAssign + SubAssign + MulAssign {
    /// The bits in the significand, p, with the hidden one: 24 and 53.
    const PRECISION: i32;
    /// The least normal number is 2 to this power: −126 and −1022.
    const MIN_EXPONENT: i32;
    /// The largest finite power of two is 2 to this power: 127 and 1023.
    const MAX_EXPONENT: i32;
    /// The unit roundoff, u = 2⁻ᵖ.
    const UNIT_ROUNDOFF: Self;
    /// Whether [`fused_mul_add`](Self::fused_mul_add) is one instruction in this build.
    const HAS_FMA: bool = false;

    /// 2 to the power `exponent`, exactly: infinity above the format's range, and zero below it.
    fn power_of_two(exponent: i32) -> Self;

    /// `self * b + c` with one rounding, in software where [`HAS_FMA`](Self::HAS_FMA) is false.
    #[inline]
    fn fused_mul_add(self, b: Self, c: Self) -> Self {
        self.mul_add(b, c)
    }

    /// The same number as `sqrt`. Without `std` that is mostly done in software, where this is one
    /// instruction for `f32` with the `cortex-m-fpu` feature.
    #[inline]
    fn square_root(self) -> Self {
        self.sqrt()
    }

    /// ⌊log₂|x|⌋ of a finite x, exactly. For zero it is one less than for the least subnormal.
    #[inline]
    fn floor_log2(self) -> i32 {
        let (significand, exponent, _) = self.integer_decode();
        match significand.checked_ilog2() {
            Some(bit) => i32::from(exponent) + bit as i32,
            None => Self::MIN_EXPONENT - Self::PRECISION,
        }
    }

    /// ⌈log₂|x|⌉ of a finite x, exactly. For zero it is one less than for the least subnormal.
    #[inline]
    fn ceil_log2(self) -> i32 {
        self.floor_log2() + i32::from(self.integer_decode().0.count_ones() > 1)
    }

    /// The unit in the first place of a finite x: 2^⌊log₂|x|⌋, and zero for zero.
    #[inline]
    fn ufp(self) -> Self {
        Self::power_of_two(self.floor_log2())
    }
}

macro_rules! ieee {
    ($float:ident, $bits:ident, $vector:ident, { $($own:item)* }) => {
        impl Scalar for $float {
            const PRECISION: i32 = $float::MANTISSA_DIGITS as i32;
            const MIN_EXPONENT: i32 = $float::MIN_EXP - 1;
            const MAX_EXPONENT: i32 = $float::MAX_EXP - 1;
            const UNIT_ROUNDOFF: Self = $float::EPSILON / 2.0;
            const HAS_FMA: bool = cfg!(hardware_fma);

            #[inline]
            fn power_of_two(exponent: i32) -> Self {
                let least = Self::MIN_EXPONENT - Self::PRECISION + 1;
                if exponent > Self::MAX_EXPONENT {
                    Self::INFINITY
                } else if exponent >= Self::MIN_EXPONENT {
                    let biased = (exponent + Self::MAX_EXPONENT) as $bits;
                    Self::from_bits(biased << (Self::PRECISION - 1))
                } else if exponent >= least {
                    Self::from_bits(1 << (exponent - least))
                } else {
                    0.0
                }
            }

            // `core` has no stable `mul_add`, and `libm`'s is a call.
            #[cfg(hardware_fma)]
            #[inline]
            fn fused_mul_add(self, b: Self, c: Self) -> Self {
                let [a, b, c] = [self, b, c].map(wide::$vector::splat);
                a.mul_add(b, c).to_array()[0]
            }

            $($own)*
        }
    };
}

ieee!(f64, u64, f64x2, {});
ieee!(f32, u32, f32x4, {
    #[cfg(not(hardware_fma))]
    fn fused_mul_add(self, b: Self, c: Self) -> Self {
        super::fused::mul_add(self, b, c)
    }

    #[cfg(cortex_m_fpu)]
    #[inline]
    fn square_root(self) -> Self {
        super::cortex_m::square_root(self)
    }
});

/// A count as a scalar. It is exact up to 2ᵖ.
#[inline]
pub(crate) fn real<T: Scalar>(count: usize) -> T {
    T::from(count).unwrap_or_else(T::infinity)
}

/// A constant as a quotient, so that an `f32` build never sees an `f64` literal.
#[inline]
pub(crate) fn ratio<T: Scalar>(numerator: usize, denominator: usize) -> T {
    real::<T>(numerator) / real(denominator)
}

/// A named constant, for any format: a numerator and a denominator.
#[derive(Clone, Copy)]
pub(crate) struct Ratio(pub usize, pub usize);

impl Ratio {
    #[inline(always)]
    pub fn get<T: Scalar>(self) -> T {
        ratio(self.0, self.1)
    }
}

/// A count of real multiply-adds, in products of two matrices of order `n` whose columns have `height`
/// parts.
#[inline]
pub(crate) fn in_products<T: Scalar>(multiply_adds: u64, (height, n): (usize, usize)) -> T {
    let [height, n] = [height, n].map(|len| real::<T>(len.max(1)));
    T::from(multiply_adds).unwrap_or_else(T::infinity) / height / height / n
}

/// The larger of two numbers, or the first if either is NaN. `Float::max` is a call on some targets.
#[inline(always)]
pub(crate) fn max<T: Scalar>(a: T, b: T) -> T {
    if b > a { b } else { a }
}

/// The smaller of two numbers, or the first if either is NaN.
#[inline(always)]
pub(crate) fn min<T: Scalar>(a: T, b: T) -> T {
    if b < a { b } else { a }
}

/// The larger of two errors, or NaN if either is: an error that went wrong must not be dropped.
#[inline(always)]
pub(crate) fn worse<T: Scalar>(a: T, b: T) -> T {
    if a.is_nan() { a } else { max(b, a) }
}

/// The largest magnitude, or NaN if there is one.
#[inline]
pub(crate) fn largest_or_nan<T: Scalar>(x: &[T]) -> T {
    x.iter().fold(T::zero(), |most, &x| worse(most, x.abs()))
}

/// Σxᵢ², one term after another.
#[inline]
pub(crate) fn sum_of_squares<T: Scalar>(x: &[T]) -> T {
    x.iter().fold(T::zero(), |sum, &x| sum + x * x)
}

/// Multiplication by a power of two that may itself be out of range.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale<T> {
    exponent: i32,
    factors: [T; 2],
}

impl<T: Scalar> Scale<T> {
    /// Multiplication by 2^`exponent`. It is exact unless the result underflows or overflows, and
    /// then rounds once if |`exponent`| is within the normal range.
    #[inline]
    pub fn new(exponent: i32) -> Self {
        let last = exponent.max(T::MIN_EXPONENT).min(T::MAX_EXPONENT);
        Self { exponent, factors: [T::power_of_two(exponent - last), T::power_of_two(last)] }
    }

    /// The scale that takes `largest` into [1, 2), or leaves zero alone.
    #[inline]
    pub fn normalising(largest: T) -> Self {
        Self::new(if largest.is_zero() { 0 } else { -largest.floor_log2() })
    }

    #[inline]
    pub fn exponent(self) -> i32 {
        self.exponent
    }

    #[inline]
    pub fn inverse(self) -> Self {
        Self::new(-self.exponent)
    }

    #[inline(always)]
    pub fn apply(self, x: T) -> T {
        x * self.factors[0] * self.factors[1]
    }
}
