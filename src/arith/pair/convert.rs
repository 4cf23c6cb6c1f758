//! Conversions from and to other numbers.

use core::any::TypeId;
use core::mem::transmute_copy;

use num_traits::{FromPrimitive, NumCast, ToPrimitive};

use super::Pair;
use super::long::Long;
use crate::base::scalar::Scalar;

/// Conversions to integers round toward zero, as `as` does.
impl<T: Scalar> ToPrimitive for Pair<T> {
    fn to_i128(&self) -> Option<i128> {
        let magnitude = self.abs().to_u128()?;
        if self.high() < T::zero() {
            0_i128.checked_sub_unsigned(magnitude)
        } else {
            magnitude.try_into().ok()
        }
    }

    fn to_u128(&self) -> Option<u128> {
        Long::of(*self)?.whole_part().filter(|&whole| whole == 0 || self.high() > T::zero())
    }

    fn to_i64(&self) -> Option<i64> {
        self.to_i128()?.try_into().ok()
    }

    fn to_u64(&self) -> Option<u64> {
        self.to_u128()?.try_into().ok()
    }

    fn to_f64(&self) -> Option<f64> {
        Some(Pair::to_f64(*self))
    }
}

/// Integers of up to 2p bits convert exactly, and others within u².
impl<T: Scalar> FromPrimitive for Pair<T> {
    fn from_u128(n: u128) -> Option<Self> {
        Some(Long::whole(n).rounded(false)).filter(|pair| pair.is_finite())
    }

    fn from_i128(n: i128) -> Option<Self> {
        Self::from_u128(n.unsigned_abs()).map(|pair| if n < 0 { -pair } else { pair })
    }

    fn from_i64(n: i64) -> Option<Self> {
        Self::from_i128(n.into())
    }

    fn from_u64(n: u64) -> Option<Self> {
        Self::from_u128(n.into())
    }

    fn from_f64(x: f64) -> Option<Self> {
        Some(Pair::from_f64(x))
    }
}

/// A pair of this format, of `f32` or of `f64` keeps its low word.
impl<T: Scalar> NumCast for Pair<T> {
    fn from<N: ToPrimitive>(n: N) -> Option<Self> {
        let of_a_pair = as_pair(&n)
            .or_else(|| converted::<f64, T>(as_pair(&n)?))
            .or_else(|| converted::<f32, T>(as_pair(&n)?));
        if of_a_pair.is_some() {
            return of_a_pair;
        }
        let rounded = n.to_f64()?;
        let beyond_f64 = rounded.abs() >= f64::power_of_two(f64::PRECISION);
        let integer =
            || n.to_u128().and_then(Self::from_u128).or_else(|| Self::from_i128(n.to_i128()?));
        beyond_f64.then(integer).flatten().or(Some(Pair::from_f64(rounded)))
    }
}

fn converted<U: Scalar, T: Scalar>(pair: Pair<U>) -> Option<Pair<T>> {
    Some(Long::of(pair)?.rounded(pair.high().is_sign_negative()))
}

/// `n`, if it is such a pair. [`ToPrimitive`] has no way to a low word, and `Any` needs a lifetime that
/// [`NumCast`] does not give.
#[allow(unsafe_code)]
fn as_pair<N, T: Scalar>(n: &N) -> Option<Pair<T>> {
    // SAFETY: the two types are the same but for lifetimes. A pair is `Pod`, so any bits are valid for it
    // and none is a reference.
    (typeid::of::<N>() == TypeId::of::<Pair<T>>()).then(|| unsafe { transmute_copy(n) })
}
