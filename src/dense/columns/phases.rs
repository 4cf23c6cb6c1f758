//! What complex columns need beyond their parts.
//!
//! A sign can be fixed at the end, but a phase cannot: multiplying by one rounds. So each column gets
//! its phase whenever it is normalised, in two words, and is still rounded only once.

use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::arith::pair::Pair;
use crate::base::entry::{Parts, modulus, multiple, phase};
use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, Scale, max};
use crate::contract::find_pivot;
use crate::problem::fix_sign;
use crate::simd::complex::load_turned;
use crate::simd::{Kernel, Simd, dispatch};

/// An entry. Nothing here runs without complex ones.
#[cfg(feature = "complex")]
type Z<T> = crate::base::entry::Complex<T>;
#[cfg(not(feature = "complex"))]
type Z<T> = T;

/// The rule for the phases of columns. Each slice here is the parts of a vector.
#[derive(Clone, Copy)]
pub(crate) struct Phases<'a, T> {
    pub kernel: Kernel,
    /// What takes each part to the caller's units, but for a constant.
    pub units: Option<&'a [T]>,
    /// Whether the columns keep the phases that they have.
    pub keep: bool,
}

impl<T: Scalar> Phases<'_, T> {
    /// Leaves the phases of `w` in it, and writes its `moduli`.
    pub fn split(&self, w: &mut [T], moduli: &mut [T]) {
        for (entry, to) in Z::<T>::entries_mut(w).iter_mut().zip(moduli) {
            (*to, *entry) = (modulus(*entry), phase(*entry));
        }
    }

    /// Multiplies the phases `w` by real `factors`.
    pub fn join(&self, w: &mut [T], factors: &[T]) {
        Z::<T>::entries_mut(w)
            .iter_mut()
            .zip(factors)
            .for_each(|(entry, &factor)| *entry = multiple(factor, *entry));
    }

    /// Multiplies `high + low` by the conjugate of the phase of `entry`, and leaves `high` the sum rounded.
    pub fn unturn(&self, high: &mut [T], low: &mut [T], entry: [Pair<T>; 2]) {
        let scale = Scale::normalising(max(entry[0].high().abs(), entry[1].high().abs()));
        let [p, q] =
            entry.map(|part| Pair::from_words((scale.apply(part.high()), scale.apply(part.low()))));
        let length = (p * p + q * q).sqrt();
        if length.high() > T::zero() {
            dispatch!(self.kernel, T, |simd| multiply(simd, high, low, [p / length, -q / length]));
        }
    }

    /// The *pivot* of `x`: the first of its largest components, in the caller's units, where each may be off by an
    /// `error`. There is none if phases are to be kept.
    pub fn pivot(&self, x: &[T], error: T) -> Option<usize> {
        let (x, unit) =
            (Z::<T>::entries(x), |k: usize| self.units.map_or(T::one(), |units| units.at(2 * k)));
        let square = |k: usize| multiple(unit(k), x.at(k)).squared_modulus();
        find_pivot(if self.keep { 0 } else { x.len() }, square, |k| error * unit(k))
    }

    /// Makes component `k` real and positive, as [`unturn`](Self::unturn) would.
    pub fn orient(&self, high: &mut [T], low: &mut [T], k: usize) {
        let entry = [2 * k, 2 * k + 1].map(|i| Pair::from_sum(high.at(i), low.at(i)));
        self.unturn(high, low, entry);
        [high, low].into_iter().for_each(|word| word.set(2 * k + 1, T::zero()));
    }

    /// [`fix_sign`], for a column of a rotation.
    pub fn fix(&self, x: &mut [T]) {
        fix_sign(Z::<T>::entries_mut(x));
    }
}

/// Multiplies `high + low` by c + is, to a few u².
#[inline(always)]
fn multiply<T: Scalar, S: Simd<T>>(simd: S, high: &mut [T], low: &mut [T], [c, s]: [Pair<T>; 2]) {
    let (c, s) =
        ([simd.splat(c.high()), simd.splat(c.low())], [simd.splat(s.high()), simd.splat(s.low())]);
    // Two vectors at a time: with one lane, each needs the other as it was.
    for first in (0..high.len().div_ceil(2 * S::WIDTH)).map(|turn| turn * 2 * S::WIDTH) {
        let (offsets, mut results) = ([first, first + S::WIDTH], [(simd.zero(), simd.zero()); 2]);
        for (result, i) in results.iter_mut().zip(offsets) {
            let (x, turned) = (simd.load_at(high, i), load_turned(simd, high, i));
            let (along, along_error) = two_product(simd, c[0], x);
            let (across, across_error) = two_product(simd, s[0], turned);
            let (sum, error) = two_sum(along, across);
            let of_low = c[0] * simd.load_at(low, i) + s[0] * load_turned(simd, low, i);
            let rest = (along_error + across_error) + (c[1] * x + s[1] * turned) + of_low;
            *result = two_sum(sum, error + rest);
        }
        for ((sum, error), i) in results.into_iter().zip(offsets) {
            simd.store_at(high, i, sum);
            simd.store_at(low, i, error);
        }
    }
}
