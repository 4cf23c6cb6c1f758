//! Seeded strategies for awkward numbers, and matrices in awkward layouts.

use std::ops::RangeInclusive;

use super::entries::{nan, widened};
use eigenhone::{Entry, MatMut, MatRef, Scalar};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rand::Rng;
use rand::rngs::SmallRng;

/// Checks a property on the same cases every time, and shrinks a failure.
#[track_caller]
pub fn check<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value)) {
    // `PROPTEST_CASES` overrides the count, as usual.
    let cases = std::env::var_os("PROPTEST_CASES").map_or(cases, |_| Config::default().cases);
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(2025),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        property(value);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

pub fn least_exponent<T: Scalar>() -> i32 {
    T::MIN_EXPONENT - T::PRECISION + 1
}

/// Numbers with exponents in a range, and often at its ends. A significand is full and random, or
/// has runs of equal bits, which make ties and long carries.
pub fn within<T: Scalar>(exponents: RangeInclusive<i32>) -> BoxedStrategy<T> {
    let (p, (low, high)) = (T::PRECISION as u32, exponents.into_inner());
    let few = (0..p, 0..p).prop_map(|(i, j)| (1_u64 << i) | (1 << j));
    let fraction = prop_oneof![3 => any::<u64>(), 1 => few.clone(), 1 => few.prop_map(|bits| !bits), 1 => Just(0), 1 => Just(!0)];
    let exponent =
        prop_oneof![4 => low..=high, 1 => low..=high.min(low + 2), 1 => low.max(high - 2)..=high];
    let number = move |(fraction, exponent, negative): (u64, i32, bool)| {
        let significand = T::from((fraction & ((1 << (p - 1)) - 1)) | (1 << (p - 1))).unwrap();
        let x = significand * T::power_of_two(1 - p as i32) * T::power_of_two(exponent);
        if negative { -x } else { x }
    };
    (fraction, exponent, any::<bool>()).prop_map(number).boxed()
}

/// Any finite number: zeros, subnormals and the largest too.
pub fn finite<T: Scalar>() -> BoxedStrategy<T> {
    prop_oneof![
        8 => within(least_exponent::<T>()..=T::MAX_EXPONENT),
        4 => within(-30..=30),
        2 => within(least_exponent::<T>()..=T::MIN_EXPONENT),
        1 => prop_oneof![Just(T::zero()), Just(T::neg_zero())],
    ]
    .boxed()
}

/// Two finite numbers: unrelated, within a word or two of each other, or nearly cancelling.
pub fn two_finite<T: Scalar>() -> BoxedStrategy<(T, T)> {
    let relative = within::<T>(-2 * T::PRECISION..=1);
    prop_oneof![
        (finite(), finite()),
        (finite::<T>(), relative.clone()).prop_map(|(a, factor)| (a, a.ufp() * factor)),
        (finite::<T>(), relative).prop_map(|(a, factor)| (a, a * factor - a)),
    ]
    .prop_filter("finite", |(_, b)| b.is_finite())
    .prop_flat_map(|(a, b)| prop_oneof![Just((a, b)), Just((b, a))])
    .boxed()
}

/// A matrix in a random layout, with NaN in the gaps.
#[derive(Clone, Debug)]
pub struct Stored<E> {
    data: Vec<E>,
    shape: (usize, usize),
    strides: (usize, usize),
}

impl<E: Entry> Stored<E> {
    pub fn new(
        shape: (usize, usize),
        rng: &mut SmallRng,
        mut entry: impl FnMut(&mut SmallRng, usize, usize) -> E,
    ) -> Self {
        let (step, gap) = (if rng.random_bool(0.15) { 2 } else { 1 }, rng.random_range(0..3));
        let strides = if rng.random_bool(0.6) {
            (step, shape.0 * step + gap)
        } else {
            (shape.1 * step + gap, step)
        };
        let last = |len: usize, stride: usize| len.saturating_sub(1) * stride;
        let mut data = vec![nan(); last(shape.0, strides.0) + last(shape.1, strides.1) + 1];
        for (i, j) in places(shape) {
            data[i * strides.0 + j * strides.1] = entry(rng, i, j);
        }
        Self { data, shape, strides }
    }

    pub fn at(&self, i: usize, j: usize) -> E {
        self.data[i * self.strides.0 + j * self.strides.1]
    }

    pub fn view(&self) -> MatRef<'_, E> {
        MatRef::strided(&self.data, self.shape, self.strides).unwrap()
    }

    pub fn view_mut(&mut self) -> MatMut<'_, E> {
        MatMut::strided(&mut self.data, self.shape, self.strides).unwrap()
    }

    /// The entries, row by row.
    pub fn entries(&self) -> Vec<E> {
        places(self.shape).map(|(i, j)| self.at(i, j)).collect()
    }

    /// Whether the gaps are as they were, and no entry is NaN.
    pub fn has_nan_in_the_gaps_only(&self) -> bool {
        let entries = self.entries();
        !entries.iter().any(|x| widened(*x).is_nan())
            && self.data.iter().filter(|x| !widened(**x).is_nan()).count() == entries.len()
    }
}

pub fn places((rows, columns): (usize, usize)) -> impl Iterator<Item = (usize, usize)> {
    (0..rows).flat_map(move |i| (0..columns).map(move |j| (i, j)))
}

/// A full mantissa, with an exponent up to `spread` either side of `centre`.
pub fn random<T: Scalar>(rng: &mut SmallRng, centre: i32, spread: i32) -> T {
    let exponent =
        (centre + rng.random_range(-spread..=spread)).clamp(least_exponent::<T>(), T::MAX_EXPONENT);
    T::from(super::matrices::uniform(rng)).unwrap() * T::power_of_two(exponent)
}
