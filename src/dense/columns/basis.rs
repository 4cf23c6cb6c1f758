//! The approximate eigenvectors.

use super::phases::Phases;
use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::arith::pair::Pair;
use crate::base::guarded::{Entries, Subslices, both_of_len, slip};
use crate::base::scalar::{Ratio, Scalar, Scale, ratio, real};
use crate::matrix::MatMut;
use crate::problem::{Column, Columns};
use crate::simd::{Kernel, Simd, dispatch};

/// Within this many u of 1, two terms of a series give 1/√x to u². From analysis.
const NEAR_ONE: Ratio = Ratio(16, 1);

/// X̂, as the parts of contiguous columns in the caller's matrix.
pub(crate) struct Basis<'a, T> {
    pub kernel: Kernel,
    pub high: MatMut<'a, T>,
    /// The low words, for output in two. Products with the basis use the high words alone.
    pub low: Option<MatMut<'a, T>>,
    /// For complex entries.
    pub phases: Option<Phases<'a, T>>,
}

impl<'a, T: Scalar> Basis<'a, T> {
    /// Without the feature for complex entries, the compiler knows that there are none.
    #[inline(always)]
    pub fn phases(&self) -> Option<Phases<'a, T>> {
        self.phases.filter(|_| cfg!(feature = "complex"))
    }

    /// The scalars in an entry.
    #[inline(always)]
    pub fn parts(&self) -> usize {
        1 + usize::from(self.phases().is_some())
    }

    #[inline]
    pub fn words(&self) -> Columns<'_, T> {
        Columns { high: self.high.as_ref(), low: self.low.as_ref().map(MatMut::as_ref) }
    }

    /// Scales columns of any length by powers of two, to lengths that are safe to square.
    pub fn bring_near_unit_length(&mut self) {
        for j in 0..self.high.columns() {
            let x = self.high.column_mut(j);
            let scale = Scale::normalising(self.kernel.largest(x));
            // A column of unit length has its largest entry in this range, and is left as it is.
            if !(0..=T::PRECISION / 2).contains(&scale.exponent()) {
                x.iter_mut().for_each(|x| *x = scale.apply(*x));
            }
        }
    }

    /// Both words of column `j`. If it has only one, the second is zeros from the `scratch`.
    fn words_mut<'s>(&'s mut self, j: usize, scratch: &'s mut [T]) -> [&'s mut [T]; 2] {
        let spare = scratch.part_mut(0..self.high.rows());
        spare.fill(T::zero());
        [self.high.column_mut(j), self.low.as_mut().map_or(spare, |low| low.column_mut(j))]
    }

    /// Scales column `j` to unit length. Its squared length is its 2-norm's unless `known`. `scratch` has room for
    /// a column.
    pub fn normalise_column(&mut self, j: usize, known: Option<Pair<T>>, scratch: &mut [T]) {
        let (kernel, [high, low]) = (self.kernel, self.words_mut(j, scratch));
        normalise(kernel, high, low, known);
    }

    /// Makes the pivot of a complex column `j` real and positive, where its components may be off by an `error`.
    /// Returns whether that took a change, which rounds it once more. `scratch` has room for a column.
    pub fn orient(&mut self, j: usize, error: T, scratch: &mut [T]) -> bool {
        let Some(phases) = self.phases() else { return false };
        let x = self.high.column(j);
        let is_turned = |&k: &usize| !(x.at(2 * k) > T::zero() && x.at(2 * k + 1).is_zero());
        let Some(k) = phases.pivot(x, error).filter(is_turned) else { return false };
        let [high, low] = self.words_mut(j, scratch);
        phases.orient(high, low, k);
        true
    }

    /// The parts of x̂ᵢᴴBx̂ⱼ less the identity's entry, in twice the precision. `dual` is Bx̂ⱼ.
    pub fn defect(&self, i: usize, j: usize, dual: Column<'_, T>) -> [T; 2] {
        let (x, is_complex) = (self.words().column(i), self.parts() > 1 && i != j);
        let product = x.dot(self.kernel, dual);
        let real = (product.high() - real::<T>(usize::from(i == j))) + product.low();
        [real, if is_complex { x.imaginary_dot(self.kernel, dual).high() } else { T::zero() }]
    }

    /// Multiplies column `j` by the conjugate of the phase of an entry with these parts: for a real
    /// one, by its sign. `scratch` has room for a column.
    pub fn unturn(&mut self, j: usize, entry: [T; 2], scratch: &mut [T]) {
        match (self.phases(), self.words_mut(j, scratch)) {
            (Some(phases), [high, low]) => phases.unturn(high, low, entry.map(Pair::from)),
            (None, words) if entry[0] < T::zero() => {
                words.into_iter().flatten().for_each(|x| *x = -*x)
            }
            (None, _) => {}
        }
    }

    /// Swaps columns j and k, for j < k.
    pub fn exchange(&mut self, j: usize, k: usize) {
        self.high.exchange_columns(j, k);
        self.low.iter_mut().for_each(|low| low.exchange_columns(j, k));
    }
}

/// Scales `high + low`, of any sizes, to unit length, and leaves `high` the sum rounded. Its squared
/// length is that of the 2-norm, unless it is `known`.
#[inline(never)]
pub(crate) fn normalise<T: Scalar>(
    kernel: Kernel,
    high: &mut [T],
    low: &mut [T],
    known: Option<Pair<T>>,
) {
    let Some([high, low]) = both_of_len(high.len(), [high, low]) else { return slip() };
    high.iter_mut().zip(&mut *low).for_each(|(high, low)| (*high, *low) = two_sum(*high, *low));
    let x = Column { high, low: Some(&*low) };
    let factor = inverse_root(known.unwrap_or_else(|| x.dot(kernel, x)));
    dispatch!(kernel, T, |simd| multiply(simd, high, low, factor));
}

#[inline(always)]
fn multiply<T: Scalar, S: Simd<T>>(simd: S, high: &mut [T], low: &mut [T], factor: Pair<T>) {
    let (factor_high, factor_low) = (simd.splat(factor.high()), simd.splat(factor.low()));
    for i in simd.offsets(high.len()) {
        let x = simd.load_at(high, i);
        let (product, error) = two_product(simd, x, factor_high);
        let rest =
            simd.mul_add(x, factor_low, simd.mul_add(simd.load_at(low, i), factor_high, error));
        let sum = product + rest;
        simd.store_at(high, i, sum);
        simd.store_at(low, i, rest - (sum - product));
    }
}

fn inverse_root<T: Scalar>(x: Pair<T>) -> Pair<T> {
    let excess = (x.high() - T::one()) + x.low();
    if excess.abs() <= T::UNIT_ROUNDOFF * NEAR_ONE.get() {
        // Taylor's series.
        Pair::from_sum(T::one(), excess * (excess * ratio(3, 8) - ratio(1, 2)))
    } else {
        Pair::from(T::one()) / x.sqrt()
    }
}
