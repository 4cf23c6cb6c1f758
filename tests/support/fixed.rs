//! Numbers in fixed point, with as many digits as a claim needs.

use std::ops::{Add, Mul, Sub};

pub const BITS: u32 = 52;
const UNIT: f64 = (1_u64 << BITS) as f64;

/// Σ digitᵢ·2^(−52i), with each digit after the first between about −2⁵¹ and 2⁵¹.
#[derive(Clone, Copy, Debug)]
pub struct Fixed<const D: usize>([i64; D]);

impl<const D: usize> Fixed<D> {
    pub const ZERO: Self = Self([0; D]);

    /// `rest` is one more digit, which only carries.
    #[inline]
    fn carried(digits: [i128; D], rest: i128) -> Self {
        let rounded = |digit: i128| digit.wrapping_add(1 << (BITS - 1)) >> BITS;
        let (mut result, mut carry) = ([0; D], rounded(rest));
        for i in (0..D).rev() {
            let digit = digits[i].wrapping_add(carry);
            carry = if i > 0 { rounded(digit) } else { 0 };
            result[i] = digit.wrapping_sub(carry << BITS) as i64;
        }
        Self(result)
    }

    /// The sum of some products. A digit has room for millions of them, so they are carried once.
    #[inline(always)]
    fn sum_of(products: impl IntoIterator<Item = (Self, Self)>) -> Self {
        let (mut digits, mut rest) = ([0_i128; D], 0_i128);
        for (a, b) in products {
            for i in 0..D {
                for j in 0..D.min(D + 1 - i) {
                    let digit = digits.get_mut(i + j).unwrap_or(&mut rest);
                    *digit = digit.wrapping_add(i128::from(a.0[i]).wrapping_mul(b.0[j].into()));
                }
            }
        }
        Self::carried(digits, rest)
    }

    /// ab + cd.
    #[inline(always)]
    pub fn two_products(a: Self, b: Self, c: Self, d: Self) -> Self {
        Self::sum_of([(a, b), (c, d)])
    }

    pub fn new(mut x: f64) -> Self {
        assert!(x.abs() < 1e12, "{x} is no number that the oracle can judge");
        Self([(); D].map(|()| {
            // Sums of that size are integers.
            let digit = (x + 1.5 * UNIT) - 1.5 * UNIT;
            x = (x - digit) * UNIT;
            digit as i64
        }))
    }

    pub fn times_two_to(self, exponent: i32) -> Self {
        let step = exponent.clamp(-32, 32);
        if step == 0 {
            self
        } else {
            (self * Self::new(2.0_f64.powi(step))).times_two_to(exponent - step)
        }
    }

    /// 1/√x, for an x within some powers of ten of 1.
    pub fn inverse_root(self) -> Self {
        let newton = |y: Self, _| y * (Self::new(1.5) - Self::new(0.5) * (self * y * y));
        (0..=D.next_power_of_two().ilog2()).fold(Self::new(self.to_f64().powf(-0.5)), newton)
    }

    pub fn to_f64(self) -> f64 {
        self.0.iter().rfold(0.0, |low, &digit| digit as f64 + low / UNIT)
    }
}

impl<const D: usize> Add for Fixed<D> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::carried(std::array::from_fn(|i| (self.0[i] + other.0[i]).into()), 0)
    }
}

impl<const D: usize> Sub for Fixed<D> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(Self(other.0.map(i64::wrapping_neg)))
    }
}

impl<const D: usize> Mul for Fixed<D> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::sum_of([(self, other)])
    }
}

pub fn dot<const D: usize>(x: &[Fixed<D>], y: &[Fixed<D>]) -> Fixed<D> {
    Fixed::sum_of(x.iter().copied().zip(y.iter().copied()))
}

/// The power of two that takes the largest of some numbers into [1, 2).
pub fn normalising(numbers: impl IntoIterator<Item = f64>) -> i32 {
    let largest = numbers.into_iter().fold(0.0_f64, |most, x| most.max(x.abs()));
    if largest == 0.0 { 0 } else { -largest.log2().floor() as i32 }
}
