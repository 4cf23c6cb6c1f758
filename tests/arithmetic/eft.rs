//! The scalar trait and the error-free transformations.

use eigenhone::Scalar;
use eigenhone::eft::*;
use proptest::prelude::*;

use crate::support::claim::wide;
use crate::support::exact::{eta, exact, two_to};
use crate::support::generators::{check, finite, least_exponent, two_finite, within};
use crate::support::toy::Toy;

crate::support::in_both_precisions!(
    logarithms_are_exact,
    powers_of_two_saturate,
    sums_are_exact,
    halves_are_short,
    products_are_exact
);

fn logarithms_are_exact<T: Scalar>() {
    check(5000, finite::<T>().prop_filter("nonzero", |x| !x.is_zero()), |x| {
        let (size, floor, ceil) = (exact(x).abs(), x.floor_log2(), x.ceil_log2());
        assert!(two_to(floor) <= size && size < two_to(floor + 1));
        assert!(two_to(ceil - 1) < size && size <= two_to(ceil));
        assert_eq!(exact(x.ufp()), two_to(floor));
    });
    let under = least_exponent::<T>() - 1;
    assert_eq!(
        (T::zero().ufp(), T::zero().floor_log2(), T::zero().ceil_log2()),
        (T::zero(), under, under)
    );
}

fn powers_of_two_saturate<T: Scalar>() {
    for exponent in least_exponent::<T>()..=T::MAX_EXPONENT {
        assert_eq!(exact(T::power_of_two(exponent)), two_to(exponent));
    }
    assert_eq!([T::MAX_EXPONENT + 1, i32::MAX].map(T::power_of_two), [T::infinity(); 2]);
    assert_eq!([least_exponent::<T>() - 1, i32::MIN].map(T::power_of_two), [T::zero(); 2]);
    assert_eq!(exact(T::UNIT_ROUNDOFF), two_to(-T::PRECISION));
    assert_eq!(eigenhone::self_test::<T>(), Ok(()));
}

/// Each transformation that claims to be exact on a + b.
fn sums<T: Scalar>(a: T, b: T) -> impl Iterator<Item = (T, T)> {
    let (in_range, below_max) = ((a + b).is_finite(), a.abs() < T::max_value());
    let claims = [
        (below_max, two_sum(a, b)),
        (below_max, two_difference(a, -b)),
        (a.abs() >= b.abs() || a.is_zero(), fast_two_sum(a, b)),
    ];
    claims.into_iter().filter(move |claim| in_range && claim.0).map(|claim| claim.1)
}

/// Each transformation of a·b, and how many least subnormals it may be off by.
fn products<T: Scalar>(a: T, b: T) -> impl Iterator<Item = ((T, T), f64)> {
    let safe = (a * b).abs() >= T::power_of_two(T::MIN_EXPONENT + T::PRECISION + 1)
        || a.is_zero()
        || b.is_zero();
    let all = [two_product(a, b), two_product_fused(a, b), two_product_dekker(a, b)];
    all.into_iter()
        .filter(move |_| (a * b).is_finite())
        .map(move |words| (words, if safe { 0.0 } else { 4.0 }))
}

fn check_halves<T: Scalar>(x: T) {
    if x.abs() <= T::power_of_two(T::MAX_EXPONENT - (T::PRECISION + 1) / 2) {
        let (high, low) = split(x);
        assert_eq!(exact(high) + exact(low), exact(x));
        assert!(
            [high, low]
                .iter()
                .all(|&half| exact(half).significant_bits() <= T::PRECISION as u64 / 2),
            "{x:?}"
        );
    }
}

fn sums_are_exact<T: Scalar>() {
    check(20_000, two_finite::<T>(), |(a, b)| {
        for (sum, error) in sums(a, b) {
            assert_eq!((sum, exact(sum) + exact(error)), (a + b, exact(a) + exact(b)));
            assert!(exact(error).abs() <= exact(sum).abs() * two_to(-T::PRECISION));
        }
    });
}

fn halves_are_short<T: Scalar>() {
    check(10_000, finite::<T>(), check_halves);
}

fn products_are_exact<T: Scalar>() {
    // Factors whose product is at the edge of overflow, or of underflow.
    let edge = prop_oneof![
        within::<T>(T::MAX_EXPONENT..=T::MAX_EXPONENT),
        within(least_exponent::<T>()..=T::MIN_EXPONENT + T::PRECISION + 2)
    ];
    let at_edge = (finite::<T>(), edge)
        .prop_map(|(a, product)| (a, product / a))
        .prop_filter("finite", |pair| pair.1.is_finite());
    check(30_000, prop_oneof![two_finite::<T>(), at_edge], |(a, b)| {
        for ((product, error), allowed) in products(a, b) {
            assert_eq!(product, a * b);
            assert!(
                (exact(product) + exact(error) - exact(a) * exact(b)).abs()
                    <= eta::<T>() * exact(allowed)
            );
        }
        assert!(!(a * a).is_finite() || two_square(a) == two_product(a, a));
    });
}

/// Every sum and product of these formats is exact in `f64`.
fn every_pair<const P: i32, const E: i32>() {
    let (all, least) =
        (Toy::<P, E>::all(), wide(Toy::<P, E>::power_of_two(least_exponent::<Toy<P, E>>())));
    assert_eq!(all.len(), (2 * E as usize + 1) << P);
    for &a in &all {
        check_halves(a);
        for &b in &all {
            sums(a, b)
                .for_each(|(sum, error)| assert_eq!(sum.0 + error.0, a.0 + b.0, "{a:?} + {b:?}"));
            for ((product, error), allowed) in products(a, b) {
                assert!(
                    (product.0 + error.0 - a.0 * b.0).abs() <= allowed * least,
                    "{a:?} × {b:?}"
                );
            }
        }
    }
}

#[test]
fn every_pair_of_an_even_precision() {
    every_pair::<6, 13>();
}

#[test]
fn every_pair_of_an_odd_precision() {
    every_pair::<5, 14>();
    every_pair::<7, 10>();
}
