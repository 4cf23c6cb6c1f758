//! Pairs as text, against big integers and against the standard library.

use std::fmt::LowerExp;

use eigenhone::{Pair, Scalar};
use num_traits::{Bounded, Num};
use proptest::prelude::*;

use crate::pair::pairs;
use crate::support::exact::{Exact, exact, exact_pair, two_to};
use crate::support::generators::{check, finite, least_exponent};

crate::support::in_both_precisions!(printing_is_correctly_rounded, parsing_is_correctly_rounded);

fn ten_to(exponent: i32) -> Exact {
    (0..exponent).fold(exact(1.0), |power, _| power * exact(10.0))
}

/// The digits of some text as a whole number, and the power of ten of the last.
fn digits_of(text: &str) -> (Exact, i32) {
    let (number, exponent) = text.split_once('e').unwrap();
    let digits = number.chars().filter_map(|letter| letter.to_digit(10));
    let whole = digits.fold(exact(0.0), |sum, digit| sum * exact(10.0) + exact(f64::from(digit)));
    let places = number.split_once('.').map_or(0, |(_, after)| after.len() as i32);
    (if text.starts_with('-') { -whole } else { whole }, exponent.parse::<i32>().unwrap() - places)
}

fn printing_is_correctly_rounded<T: Scalar>() {
    check(
        1500,
        (pairs::<T>(least_exponent::<T>(), T::MAX_EXPONENT - 1), 0..60_usize),
        |(a, places)| {
            let text = format!("{a:.places$e}");
            let (whole, last) = digits_of(&text);
            let off = (whole * ten_to(last) - exact_pair(a) * ten_to(-last)).abs();
            assert!(off <= ten_to(last) * exact(0.5), "{text}");
            assert!(a == T::zero() || !text.trim_start_matches('-').starts_with('0'), "{text}");
        },
    );
    check(100, pairs::<T>(least_exponent::<T>(), T::MAX_EXPONENT - 1), |a| {
        assert_eq!(format!("{a:.1400e}").parse(), Ok(a));
    });
}

/// No neighbour of the high word is nearer, nor any of the low word to what that leaves.
fn parsing_is_correctly_rounded<T: Scalar>() {
    let exponents = least_exponent::<T>() * 3 / 10 - 9..T::MAX_EXPONENT * 3 / 10 - 1;
    check(1500, (any::<[u64; 4]>(), 1..70_usize, exponents), |(limbs, len, exponent)| {
        let digits = limbs.map(|limb| format!("{limb:020}")).concat();
        let text = format!("{}.{}e{exponent}", limbs[0] % 10, &digits[2..2 + len]);
        let (a, (whole, last)) = (text.parse::<Pair<T>>().unwrap(), digits_of(&text));
        let off = (whole * ten_to(last) - exact_pair(a) * ten_to(-last)).abs();
        let half_step = two_to(a.low().floor_log2().max(T::MIN_EXPONENT) - T::PRECISION);
        assert!(off <= half_step * ten_to(-last) && a.high() == exact_pair(a).rounded(), "{text}");
    });
}

fn agrees_with_its_scalar<T: Scalar + LowerExp + std::str::FromStr<Err: std::fmt::Debug>>() {
    check(2000, (finite::<T>(), 0..30_usize), |(x, places)| {
        let a = Pair::from(x);
        assert_eq!(format!("{a:.places$e}"), format!("{x:.places$e}"));
        assert_eq!(
            format!("{a:*^+30.2e}{a:020.1e}{a:<9.0e}"),
            format!("{x:*^+30.2e}{x:020.1e}{x:<9.0e}")
        );
        let text = format!("{x:.places$e}");
        let (pair, nearest) = (text.parse::<Pair<T>>().unwrap(), text.parse::<T>().unwrap());
        // A low word that is rounded up to a tie may give the high word to the even neighbour.
        let is_tie = nearest - pair.high() == pair.low() + pair.low();
        assert!(pair.high() == nearest || is_tie, "{text}");
    });
    check(500, pairs::<T>(least_exponent::<T>(), T::MAX_EXPONENT - 1), |a| {
        assert_eq!(a.to_string().parse(), Ok(a));
    });
    assert_eq!(format!("{:.400e}", Pair::<T>::max_value()).parse(), Ok(Pair::<T>::max_value()));
}

#[test]
fn one_word_is_printed_and_read_as_its_scalar_is() {
    agrees_with_its_scalar::<f32>();
    agrees_with_its_scalar::<f64>();
}

#[test]
fn ties_and_odd_text() {
    let read = |text: &str| text.parse::<Pair<f64>>().map(<[f64; 2]>::from);
    let printed = [(2.5, 0.0), (2.5, 1e-300), (3.5, -1e-300), (9.5, 0.0)];
    assert_eq!(
        printed.map(|(a, b)| format!("{:.0E}", Pair::new(a, b))),
        ["2E0", "3E0", "3E0", "1E1"]
    );
    assert_eq!(
        format!("{:e} {:e}", Pair::from(1.5), Pair::from(1.0_f32) / 3.0),
        "1.5e0 3.33333333333333e-1"
    );
    assert_eq!(format!("{:6e}{:e}", Pair::from(-f64::INFINITY), Pair::from(f64::NAN)), "  -infNaN");

    assert_eq!(read("9007199254740993"), Ok([9007199254740992.0, 1.0]));
    // What the shortest digits of this word leave over is subnormal, and rounds to half its last place.
    assert_eq!(read("1e0 + 3.560118173611522e-307"), Ok([1.0, 3.560118173611522e-307]));
    let long = format!("0.{}1e5001", "0".repeat(5000));
    assert_eq!([read(&long), read("+1."), read(".1E+1")], [Ok([1.0, 0.0]); 3]);
    assert_eq!(read("1e99999999999999999999").unwrap()[0], f64::INFINITY);
    assert_eq!([read("1e-99999999999999999999"), read("0e9999")], [Ok([0.0; 2]); 2]);
    assert!(
        ["", ".", "e5", "1e", "1 ", "--1", "1.2.3", "½", "1 + "]
            .iter()
            .all(|text| read(text).is_err())
    );
    assert_eq!(Pair::<f32>::from_str_radix("-ff.8", 16), Ok(Pair::from(-255.5)));
    assert!(Pair::<f32>::from_str_radix("1", 37).is_err());
}
