//! Magnitudes in fixed point, long enough to hold that of any pair exactly.

use core::cmp::Ordering;

use super::Pair;
use crate::base::scalar::Scalar;

/// The limbs after the point. They go 14 bits under the least `f64`, which is enough to round by.
const FRACTION: usize = 34;
/// Those before it have room for 2³² times the largest.
const LIMBS: usize = FRACTION + 33;
const POINT: i32 = 32 * FRACTION as i32;

/// The least significant limb comes first.
#[derive(Clone)]
pub(super) struct Long([u32; LIMBS]);

impl Long {
    pub const ZERO: Self = Self([0; LIMBS]);

    /// `n` times 2 to the power `exponent`, which must fit.
    fn scaled(mut n: u128, exponent: i32) -> Self {
        let mut long = Self::ZERO;
        while n != 0 {
            let place = (n.trailing_zeros() as i32 + exponent + POINT) as usize;
            long.0.get_mut(place / 32).into_iter().for_each(|limb| *limb |= 1 << (place % 32));
            n &= n - 1;
        }
        long
    }

    pub fn whole(n: u128) -> Self {
        Self::scaled(n, 0)
    }

    fn of_word<T: Scalar>(x: T) -> Self {
        let (significand, exponent, _) = x.integer_decode();
        Self::scaled(significand.into(), exponent.into())
    }

    /// The magnitude of a finite pair.
    pub fn of<T: Scalar>(pair: Pair<T>) -> Option<Self> {
        let pair = Some(pair.abs()).filter(|pair| pair.is_finite())?;
        let (mut long, low) = (Self::of_word(pair.high()), Self::of_word(pair.low()));
        if pair.low() < T::zero() {
            _ = long.distance_to(&low)
        } else {
            long.add(&low)
        }
        Some(long)
    }

    pub fn is_zero(&self) -> bool {
        self.0.iter().all(|&limb| limb == 0)
    }

    /// The exponent of its first bit.
    fn floor_log2(&self) -> Option<i32> {
        let (at, limb) = self.0.iter().enumerate().rfind(|(_, limb)| **limb != 0)?;
        Some(32 * at as i32 + limb.checked_ilog2()? as i32 - POINT)
    }

    fn bit(&self, exponent: i32) -> bool {
        let place = (exponent + POINT) as usize;
        self.0.get(place / 32).is_some_and(|limb| limb >> (place % 32) & 1 == 1)
    }

    /// Its whole part, in units of 2 to the power `exponent`, if that fits.
    fn truncated(&self, exponent: i32) -> Option<u128> {
        let mut places = (exponent..self.floor_log2().map_or(exponent, |first| first + 1)).rev();
        places.try_fold(0_u128, |n, place| Some(n.checked_mul(2)? + u128::from(self.bit(place))))
    }

    pub fn whole_part(&self) -> Option<u128> {
        self.truncated(0)
    }

    fn compare(&self, other: &Self) -> Ordering {
        self.0.iter().rev().cmp(other.0.iter().rev())
    }

    pub fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).fold(0, |carry, (limb, other)| {
            let sum = u64::from(*limb) + u64::from(other) + carry;
            *limb = sum as u32;
            sum >> 32
        });
    }

    /// Becomes its distance to `other`, and returns whether it was the smaller.
    pub fn distance_to(&mut self, other: &Self) -> bool {
        let is_smaller = self.compare(other).is_lt();
        self.0.iter_mut().zip(other.0).fold(0, |borrow, (limb, other)| {
            let difference = i64::from(*limb) - i64::from(other);
            let rest = if is_smaller { -difference } else { difference } + borrow;
            *limb = rest as u32;
            rest >> 32
        });
        is_smaller
    }

    /// The limbs after the point, and those before it.
    pub fn halves(&mut self) -> (&mut [u32], &mut [u32]) {
        self.0.split_at_mut(FRACTION)
    }

    /// Long division, a bit at a time.
    pub fn remainder(&self, divisor: &Self) -> Self {
        let mut rest = Self::ZERO;
        for place in (-POINT..self.floor_log2().map_or(-POINT, |first| first + 1)).rev() {
            multiply(&mut rest.0, 2, self.bit(place).into());
            if rest.compare(divisor).is_ge() {
                rest.distance_to(divisor);
            }
        }
        rest
    }

    /// The nearest scalar, with ties to even.
    pub fn nearest<T: Scalar>(&self) -> T {
        let Some(first) = self.floor_log2() else { return T::zero() };
        let step = first.max(T::MIN_EXPONENT) - T::PRECISION + 1;
        let whole = self.truncated(step).unwrap_or_default();
        let is_up = match self.compare(&Self::scaled(2 * whole + 1, step - 1)) {
            Ordering::Equal => whole % 2 == 1,
            order => order.is_gt(),
        };
        T::from(whole as u64 + u64::from(is_up)).unwrap_or_else(T::nan) * T::power_of_two(step)
    }

    /// The nearest scalar, and the nearest to what that leaves.
    pub fn rounded<T: Scalar>(mut self, is_negative: bool) -> Pair<T> {
        let high = self.nearest::<T>();
        let mut pair = Pair::from(high);
        if high.is_finite() {
            let was_under = self.distance_to(&Self::of_word(high));
            let low = if was_under { T::zero() - self.nearest::<T>() } else { self.nearest() };
            // The low word may have been rounded up to a tie, which the high word must then break.
            pair = Pair::renormalised(high, low);
            if !pair.is_finite() {
                pair = num_traits::Bounded::max_value();
            }
        }
        if is_negative { -pair } else { pair }
    }
}

/// Multiplies by a `factor` and adds a `carry`. Returns what goes beyond the limbs.
pub(super) fn multiply(limbs: &mut [u32], factor: u32, carry: u32) -> u32 {
    limbs.iter_mut().fold(carry, |carry, limb| {
        let product = u64::from(*limb) * u64::from(factor) + u64::from(carry);
        *limb = product as u32;
        (product >> 32) as u32
    })
}

/// Divides the limbs, with a `lead` above them that is under the `divisor`. Returns the remainder.
pub(super) fn divide(limbs: &mut [u32], divisor: u32, lead: u32) -> u32 {
    let divisor = u64::from(divisor.max(1));
    limbs.iter_mut().rfold(lead, |rest, limb| {
        let dividend = u64::from(rest) << 32 | u64::from(*limb);
        *limb = (dividend / divisor) as u32;
        (dividend % divisor) as u32
    })
}
