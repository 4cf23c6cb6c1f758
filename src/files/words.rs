//! Numbers as text has them.

use anyhow::{Result, anyhow, bail, ensure};
use std::prelude::v1::*;

use super::number::Wide;
use super::reading::Reading;
use crate::arith::pair::Pair;

/// Up to this, `f64` holds every integer.
const EXACT_INTEGERS: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

pub fn count(word: &str) -> Result<usize> {
    word.parse().map_err(|_| anyhow!("{} is not a whole number in range", quoted(word)))
}

/// A real number with a decimal point, if it is one.
#[inline]
pub fn real(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| respelled(word)?.parse().ok())
}

/// Fortran writes an exponent with D or Q, or with no letter if it has three digits, and word
/// processors have a minus sign of their own.
fn respelled(word: &str) -> Option<String> {
    word.contains(|letter: char| letter.is_ascii_digit()).then_some(())?;
    let mut word = word.replace(['d', 'D', 'q', 'Q'], "e").replace('−', "-");
    let bare = |&sign: &usize| word[..sign].contains('.') && word.len() - sign == 4;
    if let Some(sign) = word.rfind(['+', '-']).filter(bare).filter(|_| !word.contains(['e', 'E'])) {
        word.insert(sign, 'e');
    }
    Some(word)
}

/// The words of the parts of a complex number, as Python, MATLAB and spreadsheets write it.
pub fn complex_parts(word: &str) -> Option<[String; 2]> {
    let word = word.strip_prefix('(').and_then(|word| word.strip_suffix(')')).unwrap_or(word);
    let word = word
        .trim_end()
        .strip_suffix(['i', 'j', 'I', 'J'])?
        .replace(' ', "")
        .replace('−', "-")
        .replace("+-", "-");
    let starts_a_part = |&at: &usize| at > 0 && !word[..at].ends_with(['e', 'E', 'd', 'D']);
    let sign = word.rmatch_indices(['+', '-']).map(|(at, _)| at).find(starts_a_part);
    Some(
        sign.map_or_else(
            || ["0".into(), word.clone()],
            |at| [word[..at].into(), word[at..].into()],
        ),
    )
}

/// A number that must be there, and `whole` if the file says so.
#[inline]
pub fn number(word: &str, whole: bool, reading: &Reading<'_>) -> Result<f64> {
    let Some(value) = real(word) else {
        ensure!(
            !word.contains(','),
            "{} has a comma; write a decimal point, and no separators",
            quoted(word)
        );
        bail!("{} is not a number", quoted(word));
    };
    ensure!(
        !whole || value.fract() == 0.0 || !value.is_finite(),
        "the file says integer, but {} is not",
        quoted(word)
    );
    if reading.counts_rounding() {
        let exact: Option<Pair<f64>> = word.parse().ok().or_else(|| respelled(word)?.parse().ok());
        let lost = exact.map_or(value * f64::EPSILON, |exact| (exact - value).high());
        reading.note(|remarks| remarks.decimal_squares += lost * lost);
    }
    if !(f64::MIN_POSITIVE..EXACT_INTEGERS).contains(&value.abs()) {
        check_range((word, value), whole, reading)?;
    }
    Ok(value)
}

/// The same for both parts of an entry, of which a real one has only the first.
#[inline]
pub fn entry(words: &[&str], whole: bool, reading: &Reading<'_>) -> Result<Wide> {
    let part = |at: usize| words.get(at).map_or(Ok(0.0), |word| number(word, whole, reading));
    Ok(Wide::new(part(0)?, part(1)?))
}

/// Looks for what `f64` could not hold of a very small or very large `word`.
fn check_range((word, value): (&str, f64), whole: bool, reading: &Reading<'_>) -> Result<()> {
    let digits = word.trim_start_matches(['+', '-', '−', '0']);
    if value.abs() < 1.0 {
        let significand =
            digits.split(|letter: char| !letter.is_ascii_digit() && letter != '.').next();

        if value == 0.0
            && significand
                .is_some_and(|digits| digits.contains(|digit| ('1'..='9').contains(&digit)))
        {
            reading.note_underflow();
        }
    } else if value.is_finite()
        && digits.bytes().all(|digit| digit.is_ascii_digit())
        && format!("{:.0}", value.abs()) != digits
    {
        ensure!(!whole, "{}", inexact_integer(digits));
        reading.notify("whole numbers above 2^53 were rounded", || {
            format!(", as {} was", quoted(word))
        });
    }
    Ok(())
}

pub fn inexact_integer(integer: impl std::fmt::Display) -> String {
    format!(
        "the integer {integer} is above 2^53, and f64 would round it; to accept that, save the matrix as \
         floating point"
    )
}

pub fn quoted(word: &str) -> String {
    format!("\"{}\"", word.chars().take(40).flat_map(char::escape_debug).collect::<String>())
}
