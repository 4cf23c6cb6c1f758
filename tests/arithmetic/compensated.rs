//! Compensated sums, dot products and norms, against their stated bounds.

use eigenhone::Scalar;
use eigenhone::compensated::{dot, norm, sum};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::exact::{Exact, eta, exact, exact_dot, exact_pair, two_to};
use crate::support::generators::{check, least_exponent, within};
use crate::support::toy::Toy;

crate::support::in_both_precisions!(
    sums_keep_their_bound,
    dots_keep_their_bound,
    norms_keep_their_bound,
    extremes_are_handled
);

/// A little under γ².
fn gamma_squared<T: Scalar>(n: usize) -> Exact {
    exact((n + 8).pow(2) as f64) * two_to(-2 * T::PRECISION)
}

/// Terms in a band of exponents anywhere up to `highest`, and often their near negatives too.
fn terms<T: Scalar>(lowest: i32, highest: i32) -> BoxedStrategy<Vec<T>> {
    let band =
        (lowest..=highest, 0..60).prop_map(move |(top, width)| lowest.max(top - width)..=top);
    let cancel = |(x, cancel): (Vec<T>, bool)| {
        let nudge = T::one() + T::UNIT_ROUNDOFF * T::power_of_two(1);
        let negated =
            x.iter().rev().enumerate().map(|(i, &x)| if i % 7 == 0 { -x * nudge } else { -x });
        x.iter().copied().chain(negated.filter(|_| cancel)).collect()
    };
    (band.prop_flat_map(|band| vec(within::<T>(band), 0..100)), any::<bool>())
        .prop_map(cancel)
        .boxed()
}

fn sums_keep_their_bound<T: Scalar>() {
    check(1000, terms::<T>(least_exponent::<T>(), T::MAX_EXPONENT - 10), |x| {
        let total = |each: fn(T) -> T| exact_dot(x.iter().map(|&x| (each(x), T::one())));
        assert!(
            (exact_pair(sum(&x)) - total(|x| x)).abs()
                <= gamma_squared::<T>(x.len()) * total(T::abs)
        );
    });
}

fn dots_keep_their_bound<T: Scalar>() {
    let half = |exponent: i32| terms::<T>(T::MIN_EXPONENT / 2 - T::PRECISION, exponent);
    check(
        1000,
        (half(T::MAX_EXPONENT / 2 - 6), half(T::MAX_EXPONENT / 2 - 6), any::<bool>()),
        |(x, y, mirrored)| {
            // A mirrored y keeps the cancellation in x.
            let place = |i: usize| if mirrored { i.min(x.len() - 1 - i) } else { i };
            let y: Vec<T> = (0..x.len())
                .map(|i| y.get(place(i) % y.len().max(1)).copied().unwrap_or(T::one()))
                .collect();
            let total =
                |each: fn(T) -> T| exact_dot(x.iter().zip(&y).map(|(&x, &y)| (each(x), each(y))));
            let bound = gamma_squared::<T>(x.len()) * total(T::abs)
                + eta::<T>() * exact(5.0 * x.len() as f64);
            assert!((exact_pair(dot(&x, &y).unwrap()) - total(|x| x)).abs() <= bound);
        },
    );
}

fn norms_keep_their_bound<T: Scalar>() {
    check(1000, terms::<T>(least_exponent::<T>(), T::MAX_EXPONENT - 5), |x| {
        let truth = exact_dot(x.iter().map(|&x| (x, x))).sqrt();
        assert!(
            (exact_pair(norm(&x)) - truth.clone()).abs()
                <= gamma_squared::<T>(x.len()) * truth + eta::<T>()
        );
    });
}

/// Another format runs on the scalar kernel, with Dekker's product.
#[test]
fn the_unfused_path_keeps_the_bounds() {
    type Narrow = Toy<20, 100>;
    sums_keep_their_bound::<Narrow>();
    dots_keep_their_bound::<Narrow>();
    norms_keep_their_bound::<Narrow>();
    extremes_are_handled::<Narrow>();
}

fn extremes_are_handled<T: Scalar>() {
    let (most, one) = (T::max_value(), T::one());
    let small = T::power_of_two(-10) + T::power_of_two(-9 - T::PRECISION);
    assert_eq!(exact_pair(dot(&[most], &[small]).unwrap()), exact(most) * exact(small));
    assert_eq!(norm(&[most]).high(), most);
    for bad in [most, T::infinity(), T::nan()] {
        let x = [one, most, bad];
        assert!(!sum(&x).is_finite() && !norm(&x).is_finite() && !dot(&x, &x).unwrap().is_finite());
    }
    assert!(matches!(dot(&[one], &[]), Err(eigenhone::Error::Shape { .. })));
}
