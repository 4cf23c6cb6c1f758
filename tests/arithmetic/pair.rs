//! Double-word arithmetic, against the bounds in its table.

use eigenhone::{Pair, Scalar};
use num_traits::{Bounded, FromPrimitive, Inv, NumCast, One, ToPrimitive, Zero};
use proptest::prelude::*;

use crate::support::exact::{Exact, exact, exact_pair, two_to};
use crate::support::generators::{check, least_exponent, within};

crate::support::in_both_precisions!(
    sums_keep_their_bounds,
    products_and_quotients_keep_their_bounds,
    roots_keep_their_bound,
    order_is_exact,
    remainders_are_exact_but_for_their_rounding,
    traits_agree
);

pub fn pairs<T: Scalar>(low: i32, high: i32) -> BoxedStrategy<Pair<T>> {
    let rest = prop_oneof![3 => within::<T>(-T::PRECISION - 2..=-T::PRECISION), 1 => within(-3 * T::PRECISION..=-T::PRECISION)];
    (within::<T>(low..=high), rest)
        .prop_map(|(high, rest)| Pair::from_sum(high, high.ufp() * rest))
        .boxed()
}

/// Two pairs: unrelated, of one size, or cancelling in the high word.
fn two_pairs<T: Scalar>(low: i32, high: i32) -> BoxedStrategy<(Pair<T>, Pair<T>)> {
    let cancelling = (pairs::<T>(low, high), pairs::<T>(-2 * T::PRECISION, -1))
        .prop_map(|(a, part)| (a, a * part - a));
    prop_oneof![(pairs(low, high), pairs(low, high)), (pairs(-2, 2), pairs(-2, 2)), cancelling]
        .boxed()
}

/// Checks |`computed`·`divisor` − `truth`| ≤ (`squares`·u² + `cubes`·u³)·|`truth`|.
#[track_caller]
fn assert_within<T: Scalar>(
    computed: Pair<T>,
    divisor: Exact,
    truth: Exact,
    (squares, cubes): (f64, f64),
) {
    let bound =
        exact(squares) * two_to(-2 * T::PRECISION) + exact(cubes) * two_to(-3 * T::PRECISION);
    assert!((exact_pair(computed) * divisor - truth.clone()).abs() <= bound * truth.abs());
    assert_eq!(computed.high(), exact_pair(computed).rounded());
}

fn sums_keep_their_bounds<T: Scalar>() {
    check(20_000, two_pairs::<T>(least_exponent::<T>(), T::MAX_EXPONENT - 3), |(a, b)| {
        let (x, y, scalar) = (exact_pair(a), exact_pair(b), exact(b.high()));
        assert_within(a + b, exact(1.0), x.clone() + y.clone(), (3.0, 13.0));
        assert_within(a - b, exact(1.0), x.clone() - y, (3.0, 13.0));
        assert_within(a + b.high(), exact(1.0), x.clone() + scalar.clone(), (2.0, 0.0));
        assert_within(a - b.high(), exact(1.0), x - scalar, (2.0, 0.0));
    });
}

fn products_and_quotients_keep_their_bounds<T: Scalar>() {
    let (low, high) = (T::MIN_EXPONENT + 3 * T::PRECISION, T::MAX_EXPONENT - 2);
    let in_range = |x: T| (low..=high).contains(&x.floor_log2()) && x.is_finite();
    check(30_000, two_pairs::<T>(low, high), |(a, b)| {
        let (x, y, scalar) = (exact_pair(a), exact_pair(b), exact(b.high()));
        if in_range(b.high()) && in_range(a.high() * b.high()) {
            assert_within(a * b, exact(1.0), x.clone() * y.clone(), (7.0, 0.0));
            assert_within(a * b.high(), exact(1.0), x.clone() * scalar.clone(), (3.0, 0.0));
            assert_eq!(
                exact_pair(Pair::from_product(a.high(), b.high())),
                exact(a.high()) * scalar.clone()
            );
        }
        if in_range(b.high()) && in_range(a.high() / b.high()) {
            assert_within(a / b, y, x.clone(), (16.0, 56.0));
            assert_within(a / b.high(), scalar, x, (3.5, 0.0));
        }
    });
}

fn roots_keep_their_bound<T: Scalar>() {
    check(20_000, pairs::<T>(T::MIN_EXPONENT + 3 * T::PRECISION, T::MAX_EXPONENT - 2), |a| {
        assert_within(a.abs().sqrt(), exact(1.0), exact_pair(a).abs().sqrt(), (3.125, 0.0));
    });
    assert!(Pair::<T>::zero().sqrt().is_zero());
    assert!((-Pair::<T>::one()).sqrt().high().is_nan());
}

fn order_is_exact<T: Scalar>() {
    check(5000, two_pairs::<T>(-40, 40), |(a, b)| {
        for b in [b, -b, a] {
            assert_eq!(a.partial_cmp(&b), exact_pair(a).partial_cmp(&exact_pair(b)));
            assert_eq!(a == b, exact_pair(a) == exact_pair(b));
            assert_eq!(a.partial_cmp(&b.high()), exact_pair(a).partial_cmp(&exact(b.high())));
            assert_eq!(a == b.high(), exact_pair(a) == exact(b.high()));
        }
        assert_eq!(a.to_f64(), exact_pair(a).rounded::<f64>());
    });
}

fn traits_agree<T: Scalar>() {
    check(500, two_pairs::<T>(-10, 10), |(a, b)| {
        let (mut c, x) = (a, b.high());
        c += b;
        c *= b;
        c -= a;
        c /= b;
        assert_eq!(c, ((a + b) * b - a) / b);
        c = a;
        c += x;
        c *= x;
        c -= x;
        c /= x;
        assert_eq!(c, ((a + x) * x - x) / x);
        assert_eq!(([a, b].into_iter().sum(), [a, b].into_iter().product()), (a + b, a * b));
        assert_eq!(([a, b].iter().sum(), [a, b].iter().product()), (a + b, a * b));
        assert_eq!(a + Pair::default(), Pair::new(a.high(), a.low()));
        assert_eq!(a.inv(), Pair::one() / a);
        assert_eq!((<[T; 2]>::from(a).into(), bytemuck::cast(a)), (a, [a.high(), a.low()]));
        assert!(a.is_finite() && !a.is_zero() && Pair::min_value() < a && a < Pair::max_value());
    });
    let (most, one) = (Pair::<T>::max_value(), Pair::<T>::one());
    assert!(
        most.high() + most.low() == T::max_value()
            && most.low() > T::max_value() * T::UNIT_ROUNDOFF * T::power_of_two(-2)
    );
    assert!(!(most + most).is_finite() && !(one / T::zero()).is_finite());
    assert!(!bytemuck::cast::<_, Pair<T>>([T::one(), T::nan()]).is_finite());
}

#[test]
fn conversions_keep_every_bit() {
    check(2000, any::<i64>(), |n| {
        assert_eq!(Pair::<f64>::from_i64(n).unwrap().to_i64(), Some(n));
        assert_eq!(Pair::<f64>::from_u64(n as u64).unwrap().to_u64(), Some(n as u64));
        assert_eq!(<Pair<f64> as NumCast>::from(n), Pair::from_i64(n));
        assert_eq!(Pair::<f32>::from_i64(n >> 16).unwrap().to_i64(), Some(n >> 16));
    });
    check(2000, within::<f64>(-70..=120), |x| {
        let pair = Pair::<f32>::from_f64(x);
        assert_within(pair, exact(1.0), exact(x), (1.0, 0.0));
        assert_eq!(ToPrimitive::to_f64(&pair), Some(pair.to_f64()));
        assert_eq!(<Pair<f64> as NumCast>::from(x), Some(x.into()));
        assert_eq!(FromPrimitive::from_f64(x), Some(pair));
    });
    let near =
        [(3.0, -1e-30), (3.0, 1e-30), (-3.0, 1e-30), (-3.0, -1e-30), (2.5, -1e-30), (0.0, 0.0)];
    assert_eq!(near.map(|(a, b)| Pair::from_sum(a, b).to_i64().unwrap()), [2, 3, -2, -3, 2, 0]);
    assert_eq!([-1.0, 1e30, f64::NAN].map(|x| Pair::<f64>::from_f64(x).to_u64()), [None; 3]);
    assert_eq!(Pair::<f32>::from_f64(1e300).high(), f32::INFINITY);
    assert_eq!(
        [-1e-20, 0.0].map(|low| Pair::from_sum(1.5, low).to_string()),
        ["1.5e0 - 1e-20", "1.5e0 + 0e0"]
    );
}

#[test]
fn a_scalar_may_come_first() {
    check(500, (within::<f64>(-9..=9), pairs::<f64>(-9, 9)), |(x, a)| {
        assert_eq!(
            [x + a, x - a, x * a, x / a],
            [a + x, -(a - x), a * x, Pair::from_sum(x, 0.0) / a]
        );
    });
}

#[test]
fn wide_integers_and_pairs_convert() {
    check(2000, (any::<u128>(), 0..23_u32), |(n, shift)| {
        let n = n >> 22 << shift;
        assert_eq!(Pair::<f64>::from_u128(n).unwrap().to_u128(), Some(n));
        assert_eq!(num_traits::cast::<_, Pair<f64>>(n), Pair::from_u128(n));
    });
    for n in [(1 << 70) + 1, u128::MAX, 1 << 127, 0] {
        assert_eq!(Pair::<f64>::from_u128(n).unwrap().to_u128(), Some(n));
    }
    for n in [i128::MIN, i128::MAX, -1] {
        assert_eq!(Pair::<f64>::from_i128(n).unwrap().to_i128(), Some(n));
    }
    assert_eq!(
        [-0.5, -1.0, 1e39].map(|x| Pair::<f64>::from_f64(x).to_u128()),
        [Some(0), None, None]
    );
    assert_eq!(Pair::<f32>::from_u128(u128::MAX), None);

    check(2000, (pairs::<f64>(-40, 40), pairs::<f32>(-40, 40)), |(wide, narrow)| {
        assert_eq!((num_traits::cast(wide), num_traits::cast(narrow)), (Some(wide), Some(narrow)));
        assert_eq!(exact_pair::<f64>(num_traits::cast(narrow).unwrap()), exact_pair(narrow));
        assert_within::<f32>(
            num_traits::cast(wide).unwrap(),
            exact(1.0),
            exact_pair(wide),
            (1.0, 0.0),
        );
    });
}

fn remainders_are_exact_but_for_their_rounding<T: Scalar>() {
    check(200, two_pairs::<T>(-40, 40), |(a, b)| {
        let (mut rest, divisor) = (exact_pair(a).abs(), exact_pair(b).abs());
        for multiple in (0..200).rev().map(|shift| divisor.clone() * two_to(shift)) {
            rest = if multiple <= rest { rest - multiple } else { rest };
        }
        if rest < divisor {
            assert_within(a % b, exact(a.high().signum()), rest, (1.0, 0.0));
        }
    });
    let one = Pair::<T>::one();
    assert!(!(one % T::zero()).is_finite() && one % T::infinity() == one);
}
