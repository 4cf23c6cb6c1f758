//! An exact sum of products in one long fixed-point number, after Kulisch.

use crate::base::scalar::Scalar;

/// The weight of the last bit, as a power of two: that of the product of two least subnormals as
/// `integer_decode` gives them, rounded to a whole digit.
const LAST_BIT: i32 = -2176;
/// Digits of 32 bits, enough for 2⁶⁴ products of the largest `f64`.
const DIGITS: usize = 136;
/// Each addition moves a digit by under 2³³, so this many fit an `i64` between carries.
const ADDITIONS_BETWEEN_CARRIES: u32 = 1 << 28;

pub(super) struct ExactSum {
    digits: [i64; DIGITS],
    additions: u32,
}

impl ExactSum {
    pub fn new() -> Self {
        Self { digits: [0; DIGITS], additions: 0 }
    }

    /// Adds a·b, for finite a and b.
    #[inline]
    pub fn add_product<T: Scalar>(&mut self, a: T, b: T) {
        let ((a, a_exponent, a_sign), (b, b_exponent, b_sign)) =
            (a.integer_decode(), b.integer_decode());
        let (product, sign) = (u128::from(a) * u128::from(b), i64::from(a_sign * b_sign));
        let place = (i32::from(a_exponent) + i32::from(b_exponent) - LAST_BIT) as usize;
        let low = u128::from(product as u64) << (place % 32);
        let high = (product >> 64) << (place % 32);
        let digit = |x: u128, i: u32| i64::from((x >> (32 * i)) as u32);
        let parts = [
            digit(low, 0),
            digit(low, 1),
            digit(low, 2) + digit(high, 0),
            digit(high, 1),
            digit(high, 2),
        ];
        for (digit, part) in self.digits.iter_mut().skip(place / 32).zip(parts) {
            *digit += sign * part;
        }
        self.additions += 1;
        if self.additions == ADDITIONS_BETWEEN_CARRIES {
            self.carry();
        }
    }

    /// Brings every digit but the first into 0..2³².
    fn carry(&mut self) {
        for i in 1..DIGITS {
            self.digits[i] += self.digits[i - 1] >> 32;
            self.digits[i - 1] &= 0xFFFF_FFFF;
        }
        self.additions = 0;
    }

    fn negate(&mut self) {
        self.digits.iter_mut().for_each(|digit| *digit = -*digit);
        self.carry();
    }

    /// The sum rounded to nearest, ties to even, which is then taken out of it. Zero is positive.
    pub fn take_rounded<T: Scalar>(&mut self) -> T {
        self.carry();
        let negative = self.digits[DIGITS - 1] < 0;
        if negative {
            self.negate();
        }
        let mut rounded: T = self.rounded_magnitude();
        if negative {
            self.negate();
            rounded = T::zero() - rounded;
        }
        if rounded.is_finite() {
            self.add_product(rounded, -T::one());
        }
        rounded
    }

    fn rounded_magnitude<T: Scalar>(&self) -> T {
        let Some((top, digit)) = self.digits.iter().enumerate().rfind(|(_, digit)| **digit != 0)
        else {
            return T::zero();
        };
        let exponent = LAST_BIT + 32 * top as i32 + 63 - digit.leading_zeros() as i32;
        let step = exponent.max(T::MIN_EXPONENT) - T::PRECISION + 1;
        // The bits from half a step up, and whether any is set below them.
        let half = (step - 1 - LAST_BIT) as usize;
        let window = self
            .digits
            .iter()
            .skip(half / 32)
            .take(3)
            .rfold(0, |high, &digit| high << 32 | digit as u128);
        let halves = (window >> (half % 32)) as u64;
        let more = window & ((1 << (half % 32)) - 1) != 0
            || self.digits.iter().take(half / 32).any(|&digit| digit != 0);
        let up = halves & 1 == 1 && (more || halves & 2 != 0);
        T::from((halves >> 1) + u64::from(up)).unwrap_or_else(T::nan) * T::power_of_two(step)
    }
}
