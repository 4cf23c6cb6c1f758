//! Pairs as text, with no allocator.

use core::fmt::{self, Write};
use core::iter::repeat_n;
use core::str::FromStr;

use num_traits::Num;

use super::Pair;
use super::long::{Long, divide, multiply};
use crate::base::scalar::Scalar;

/// No pair has more decimal digits than this before its point, or after it.
const WHOLE_DIGITS: usize = 310;
const FRACTION_DIGITS: usize = 1074;

/// Both words, as in `1e0 + 1e-20`.
impl<T: Scalar + fmt::LowerExp> fmt::Display for Pair<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::LowerExp::fmt(&self.high(), f)?;
        f.write_str(if self.low() < T::zero() { " - " } else { " + " })?;
        fmt::LowerExp::fmt(&self.low().abs(), f)
    }
}

/// The value, correctly rounded with ties to even. With no precision it has the digits that 2p bits
/// need, less any zeros at the end: up to 16 in `f32` and 33 in `f64`. It takes 2 KiB of stack.
impl<T: Scalar> fmt::LowerExp for Pair<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write(*self, 'e', f)
    }
}

/// As [`LowerExp`](fmt::LowerExp).
impl<T: Scalar> fmt::UpperExp for Pair<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write(*self, 'E', f)
    }
}

fn write<T: Scalar>(pair: Pair<T>, mark: char, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let sign = match (pair.high().is_sign_negative(), f.sign_plus()) {
        (true, _) => "-",
        (_, true) => "+",
        _ => "",
    };
    let Some(long) = Long::of(pair) else {
        let (sign, name) = if pair.high().is_infinite() { (sign, "inf") } else { ("", "NaN") };
        return pad(f, (sign, name.len()), false, |f| f.write_str(name));
    };
    // 28/93 is a little over log₁₀2.
    let usual = (2 * T::PRECISION as usize * 28).div_ceil(93);
    let room = &mut [0; WHOLE_DIGITS + FRACTION_DIGITS];
    let (digits, exponent) =
        rounded_digits(long, f.precision().unwrap_or(usual).saturating_add(1), room);
    let places = f.precision().unwrap_or(digits.iter().rposition(|&digit| digit != 0).unwrap_or(0));
    let exponent_len = exponent.unsigned_abs().checked_ilog10().unwrap_or(0) as usize
        + 1
        + usize::from(exponent < 0);
    pad(f, (sign, 2 + usize::from(places > 0) + places + exponent_len), true, |f| {
        for at in 0..=places {
            f.write_str(if at == 1 { "." } else { "" })?;
            f.write_char(char::from(b'0' + digits.get(at).unwrap_or(&0)))?;
        }
        write!(f, "{mark}{exponent}")
    })
}

/// Up to `count` significant digits, and the power of ten of the first.
fn rounded_digits(mut long: Long, count: usize, room: &mut [u8]) -> (&[u8], i32) {
    let (fraction, whole) = long.halves();
    let is_left = |limbs: &[u32]| limbs.iter().any(|&limb| limb != 0);
    for digit in room.iter_mut().take(WHOLE_DIGITS).rev() {
        *digit = if is_left(whole) { divide(whole, 10, 0) as u8 } else { break };
    }
    for digit in room.iter_mut().skip(WHOLE_DIGITS) {
        *digit = if is_left(fraction) { multiply(fraction, 10, 0) as u8 } else { break };
    }
    // The first digit is always a zero, which takes a last carry.
    let first =
        |digits: &[u8]| digits.iter().position(|&digit| digit != 0).unwrap_or(WHOLE_DIGITS - 1);
    let end = first(room).saturating_add(count).min(room.len());
    let (kept, dropped) = room.split_at_mut(end);
    let is_odd = kept.last().is_some_and(|digit| digit % 2 == 1);
    let mut carry = match dropped {
        [5, rest @ ..] => is_odd || rest.iter().any(|&digit| digit != 0),
        _ => dropped.first() > Some(&5),
    };
    for digit in kept.iter_mut().rev() {
        *digit = (*digit + u8::from(carry)) % 10;
        carry &= *digit == 0;
    }
    (kept.get(first(kept)..).unwrap_or_default(), WHOLE_DIGITS as i32 - 1 - first(kept) as i32)
}

/// Writes a sign and a `body` of some length, to the width that is asked for.
fn pad(
    f: &mut fmt::Formatter<'_>,
    (sign, len): (&str, usize),
    takes_zeros: bool,
    body: impl FnOnce(&mut fmt::Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    let (spare, fill) = (f.width().unwrap_or(0).saturating_sub(sign.len() + len), f.fill());
    let (before, zeros) = match f.align() {
        _ if takes_zeros && f.sign_aware_zero_pad() => (0, spare),
        Some(fmt::Alignment::Left) => (0, 0),
        Some(fmt::Alignment::Center) => (spare / 2, 0),
        _ => (spare, 0),
    };
    repeat_n(fill, before)
        .chain(sign.chars())
        .chain(repeat_n('0', zeros))
        .try_for_each(|letter| f.write_char(letter))?;
    body(f)?;
    repeat_n(fill, spare - before - zeros).try_for_each(|letter| f.write_char(letter))
}

/// The text is not a number that a [`Pair`] reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParsePairError;

impl fmt::Display for ParsePairError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("expected a number such as -1.25e-3")
    }
}

impl core::error::Error for ParsePairError {}

/// Reads what a scalar reads, of any length. Its value is the nearest scalar, plus the nearest to
/// what that leaves. It also reads back, bit for bit, the two words that `Display` writes.
impl<T: Scalar> FromStr for Pair<T> {
    type Err = ParsePairError;

    fn from_str(text: &str) -> Result<Self, ParsePairError> {
        // Not the high word of a pair, which a low word that is rounded to a tie may move.
        let nearest = |long: Long| Self::from(long.nearest::<T>());
        let word = |text: &str| read(text, 10, nearest).map(Self::high).ok_or(ParsePairError);
        let (high, low) = match (text.split_once(" + "), text.split_once(" - ")) {
            (Some((high, low)), _) => (word(high)?, word(low)?),
            (_, Some((high, low))) => (word(high)?, -word(low)?),
            _ => return Self::from_str_radix(text, 10),
        };
        Ok(if high + low == high { Self::new(high, low) } else { Self::from_sum(high, low) })
    }
}

/// A radix is from 2 to 36, and only 10 has an exponent.
impl<T: Scalar> Num for Pair<T> {
    type FromStrRadixErr = ParsePairError;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParsePairError> {
        (2..=36)
            .contains(&radix)
            .then(|| read(text, radix, |long| long.rounded(false)))
            .flatten()
            .ok_or(ParsePairError)
    }
}

fn signed(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}

/// The magnitude is read exactly, and left to `round`.
fn read<T: Scalar>(text: &str, radix: u32, round: impl FnOnce(Long) -> Pair<T>) -> Option<Pair<T>> {
    let (is_negative, text) = signed(text);
    let special = |x: T| Some(Pair::from(if is_negative { -x } else { x }));
    let is_named = |name: &str| radix == 10 && text.eq_ignore_ascii_case(name);
    if is_named("inf") || is_named("infinity") {
        return special(T::infinity());
    } else if is_named("nan") {
        return special(T::nan());
    }
    let (number, exponent) =
        text.split_once(['e', 'E']).filter(|_| radix == 10).unwrap_or((text, "0"));
    let (before, after) = number.split_once('.').unwrap_or((number, ""));
    let digits = before.chars().chain(after.chars()).map(|letter| letter.to_digit(radix));
    let count = digits
        .clone()
        .try_fold(0_i64, |count, digit| digit.map(|_| count + 1))
        .filter(|&count| count > 0)?;

    // Further from its digits than this, the point makes a number overflow or vanish.
    let reach = FRACTION_DIGITS as i64;
    let point =
        (before.len() as i64).saturating_add(read_exponent(exponent)?).clamp(-reach, count + reach);
    let zeros = |count: i64| repeat_n(0, count.max(0) as usize);
    let (digits, mut long) = (digits.flatten(), Long::ZERO);
    let (fraction, whole) = long.halves();
    for digit in digits.clone().take(point.max(0) as usize).chain(zeros(point - count)) {
        if multiply(whole, radix, digit) != 0 {
            return special(T::infinity());
        }
    }
    // From the last digit on, each division leaves the exact quotient, rounded down. Its last bit is set
    // if it has lost anything, so that it is never taken for a tie.
    let last_first = digits.rev().take((count - point).max(0) as usize).chain(zeros(-point));
    let lost = last_first.fold(0, |lost, digit| lost | divide(fraction, radix, digit));
    *fraction.first_mut()? |= u32::from(lost != 0);
    Some(if is_negative { -round(long) } else { round(long) })
}

/// It saturates.
fn read_exponent(text: &str) -> Option<i64> {
    let (is_negative, digits) = Some(signed(text)).filter(|(_, digits)| !digits.is_empty())?;
    let size = digits.chars().try_fold(0_i64, |size, letter| {
        Some(size.saturating_mul(10).saturating_add(letter.to_digit(10)?.into()))
    })?;
    Some(if is_negative { -size } else { size })
}
