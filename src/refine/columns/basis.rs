//! The approximate eigenvectors.

use core::ops::Range;

use super::phases::Phases;
use crate::arith::compensated::dot_on;
use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::arith::pair::Pair;
use crate::base::guarded::{Parts, both_of_len, slip};
use crate::base::scalar::{Ratio, Scalar, Scale, ratio, real};
use crate::matrix::MatMut;
use crate::simd::vector::{dot, largest};
use crate::simd::{Kernel, Simd, dispatch, shared};

/// Within this many u of 1, two terms of a series give 1/√x to u². From analysis.
const NEAR_ONE: Ratio = Ratio(16, 1);

/// A column, with its low words if it has any.
pub(crate) type Words<'a, T> = (&'a [T], Option<&'a [T]>);

/// X̂, as the parts of contiguous columns in the caller's matrix.
pub(crate) struct Basis<'a, T> {
    pub high: MatMut<'a, T>,
    /// The low words, for output in two. Products with the basis use the high words alone.
    pub low: Option<MatMut<'a, T>>,
    /// For complex entries.
    pub phases: Option<&'a dyn Phases<T>>,
}

impl<'a, T: Scalar> Basis<'a, T> {
    /// What complex entries need, if it has those. Without their feature the compiler knows that it
    /// has not.
    #[inline(always)]
    pub fn phases(&self) -> Option<&'a dyn Phases<T>> {
        self.phases.filter(|_| cfg!(feature = "complex"))
    }

    /// The scalars in an entry.
    #[inline(always)]
    pub fn parts(&self) -> usize {
        1 + usize::from(self.phases().is_some())
    }

    #[inline(always)]
    pub fn as_mut(&mut self) -> Basis<'_, T> {
        Basis {
            phases: self.phases,
            high: self.high.as_mut(),
            low: self.low.as_mut().map(MatMut::as_mut),
        }
    }

    #[inline(always)]
    pub fn words(&self, j: usize) -> Words<'_, T> {
        (self.high.column(j), self.low.as_ref().map(|low| low.column(j)))
    }

    /// Scales columns of any length by powers of two, to lengths that are safe to square.
    pub fn bring_near_unit_length(&mut self, kernel: Kernel) {
        for j in 0..self.high.columns() {
            let x = self.high.column_mut(j);
            let scale = Scale::normalising(dispatch!(kernel, T, |simd| largest(simd, x)));
            // A column of unit length has its largest entry in this range, and is left as it is.
            if !(0..=T::PRECISION / 2).contains(&scale.exponent()) {
                x.iter_mut().for_each(|x| *x = scale.apply(*x));
            }
        }
    }

    /// Scales the high words of column `j` to unit length, and orients it. Its squared length is its
    /// 2-norm's unless `known`. `scratch` has room for a column.
    pub fn normalise_column(
        &mut self,
        kernel: Kernel,
        j: usize,
        known: Option<Pair<T>>,
        scratch: &mut [T],
    ) {
        let (phases, high) = (self.phases(), self.high.column_mut(j));
        let low =
            self.low.as_mut().map_or(scratch.part_mut(0..high.len()), |low| low.column_mut(j));
        low.fill(T::zero());
        dispatch!(kernel, T, |simd| normalise(simd, high, low, known));
        if let Some(phases) = phases {
            phases.orient(kernel, high, low);
        }
    }

    /// The same for all columns, in the 2-norm.
    pub fn normalise(&mut self, kernel: Kernel, scratch: &mut [T]) {
        (0..self.high.columns()).for_each(|j| self.normalise_column(kernel, j, None, scratch));
    }

    /// The parts of x̂ᵢᴴBx̂ⱼ less the identity's entry, in twice the precision, with the low words.
    /// `dual` is Bx̂ⱼ, which in the standard problem is the column itself.
    pub fn defect(&self, kernel: Kernel, (i, j): (usize, usize), dual: Words<'_, T>) -> [T; 2] {
        let (x, x_low) = self.words(i);
        let small = [dual.1.map(|low| (x, low)), x_low.map(|low| (low, dual.0))];
        let real = dispatch!(kernel, T, |simd| {
            let product = dot_on(simd, x, dual.0);
            let mut rest = product.low();
            for &(x, y) in small.iter().flatten() {
                rest += dot(simd, x, y);
            }
            (product.high() - if i == j { T::one() } else { T::zero() }) + rest
        });
        let imaginary = self.phases().filter(|_| i != j).map_or(T::zero(), |phases| {
            let terms = small.into_iter().flatten().chain([(x, dual.0)]);
            terms.fold(T::zero(), |sum, (x, y)| sum + phases.imaginary_overlap(kernel, x, y))
        });
        [real, imaginary]
    }

    /// Writes a `tile` of the columns of (I − XᴴBX)/2 from the diagonal down, and their mirror image,
    /// for the columns X from `first` on. `dual` is as for [`defect`](Self::defect).
    #[inline(always)]
    pub fn write_half_defect<'d>(
        &self,
        kernel: Kernel,
        (first, tile): (usize, Range<usize>),
        dual: impl Fn(usize) -> Words<'d, T>,
        into: &mut MatMut<'_, T>,
    ) {
        let parts = self.parts();
        for i in tile.start..into.columns() {
            for j in tile.start..tile.end.min(i + 1) {
                let defect = self.defect(kernel, (first + i, first + j), dual(first + j));
                for (part, defect) in defect.into_iter().take(parts).enumerate() {
                    let entry = -defect * ratio(1, 2);
                    into.set(parts * j + part, i, if part == 0 { entry } else { -entry });
                    into.set(parts * i + part, j, entry);
                }
            }
        }
    }

    /// Multiplies column `j` by the conjugate of the phase of an entry with these parts: for a real
    /// one, by its sign. `scratch` has room for a column.
    pub fn unturn(&mut self, kernel: Kernel, j: usize, entry: [T; 2], scratch: &mut [T]) {
        let Some(phases) = self.phases() else {
            return if entry[0] < T::zero() {
                self.negate(j)
            };
        };
        let high = self.high.column_mut(j);
        let spare = scratch.part_mut(0..high.len());
        spare.fill(T::zero());
        let low = self.low.as_mut().map_or(spare, |low| low.column_mut(j));
        phases.unturn(kernel, [high, low], entry.map(Pair::from));
    }

    fn negate(&mut self, j: usize) {
        self.high.column_mut(j).iter_mut().for_each(|x| *x = -*x);
        self.negate_low(j);
    }

    pub fn negate_low(&mut self, j: usize) {
        if let Some(low) = self.low.as_mut() {
            low.column_mut(j).iter_mut().for_each(|x| *x = -*x);
        }
    }

    /// Swaps columns j and k, for j < k.
    pub fn exchange(&mut self, j: usize, k: usize) {
        self.high.exchange_columns(j, k);
        if let Some(low) = self.low.as_mut() {
            low.exchange_columns(j, k);
        }
    }
}

/// Scales `high + low`, of any sizes, to unit length, and leaves `high` the sum rounded. Its squared
/// length is that of the 2-norm, unless it is `known`.
#[inline(always)]
pub(crate) fn normalise<T: Scalar, S: Simd<T>>(
    simd: S,
    high: &mut [T],
    low: &mut [T],
    known: Option<Pair<T>>,
) {
    shared!(simd, {
        let Some([high, low]) = both_of_len(high.len(), [high, low]) else { return slip() };
        let mut crossed = simd.zero();
        for i in simd.offsets(high.len()) {
            let (sum, error) = two_sum(simd.load_at(high, i), simd.load_at(low, i));
            simd.store_at(high, i, sum);
            simd.store_at(low, i, error);
            crossed = simd.mul_add(sum, error, crossed);
        }
        let squares = match known {
            Some(squares) => squares,
            None => dot_on(simd, high, high) + simd.sum(crossed) * real(2),
        };
        let factor = inverse_root(squares);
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
    })
}

#[inline]
fn inverse_root<T: Scalar>(x: Pair<T>) -> Pair<T> {
    let excess = (x.high() - T::one()) + x.low();
    if excess.abs() <= T::UNIT_ROUNDOFF * NEAR_ONE.get() {
        // Taylor's series.
        Pair::from_sum(T::one(), excess * (excess * ratio(3, 8) - ratio(1, 2)))
    } else {
        far_inverse_root(x)
    }
}

#[inline(never)]
fn far_inverse_root<T: Scalar>(x: Pair<T>) -> Pair<T> {
    Pair::from(T::one()) / x.sqrt()
}
