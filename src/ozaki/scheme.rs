//! Which slices to multiply, and what error that leaves.
//!
//! Write Aᵢ for slice i of A, and A₍ᵢ₎ for what is left before it is cut. With k slices,
//!
//! ```text
//! symmetric:  AB = Σ_{i+j≤k} AᵢBⱼ  +  Σ_{i<k} AᵢB₍ₖ₊₁₋ᵢ₎ + A₍ₖ₎B      k(k+1)/2 products
//! one-sided:  AB = Σ_{i<k} AᵢB     +  A₍ₖ₎B, for a B that is one slice   k products
//! lopsided:   AB = AB₁ as above   +  AB₍₂₎                              k + 1 products
//! ```
//!
//! The first sum is exact. The rest, the *tail*, rounds, but is small.

use super::split::{Grid, Measure, least_norm};
use crate::base::scalar::{Scalar, ratio, real};

/// The most slices that a factor is cut into.
pub const MAX_SLICES: usize = 8;

/// The sums of a product, which go block by block, each block with slices of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Inner {
    /// The length of a block (KC).
    pub depth: usize,
    /// The most nonzeros that a row of the left factor has in one block.
    pub terms: usize,
    pub blocks: usize,
}

impl Inner {
    pub fn dense(k: usize, depth: usize) -> Self {
        let depth = depth.min(k).max(1);
        Self { depth, terms: depth, blocks: k.div_ceil(depth) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scheme {
    pub inner: Inner,
    /// k; the paper's n_A. With one slice the product is an ordinary one.
    pub slices: usize,
    pub left: Grid,
    pub right: Grid,
    /// Whether the right factor is already on its grid.
    pub one_sided: bool,
    /// If not, whether it is cut once only.
    pub lopsided: bool,
}

/// A scheme, and the words that its products are summed in: two or three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slicing {
    pub scheme: Scheme,
    pub words: usize,
}

/// γₖ = ku / (1 − ku), the bound on k roundings in a row; infinite if ku is not small.
pub(crate) fn gamma<T: Scalar>(k: usize) -> T {
    let ku = real::<T>(k) * T::UNIT_ROUNDOFF;
    if ku <= ratio(1, 16) { ku / (T::one() - ku) } else { T::infinity() }
}

/// What underflow and the least size of a line add to the error of an entry, in units of
/// 1 + ‖row‖ + ‖column‖.
pub(crate) fn absolute_error<T: Scalar>() -> T {
    least_norm()
}

/// The fewest bits for a line of `len` entries: rounding then adds under 2ᵉ/11 to its norm, which
/// the margin of [`Measure::Norm`] covers.
fn least_bits(len: usize) -> i32 {
    (len.max(1).next_power_of_two().trailing_zeros() as i32 + 6) / 2
}

/// θ: the most that one cut leaves of the norm of a line. Each entry moves by half a step at
/// most, and 2ᵉ is at most twice the norm with its margin.
fn shrinkage<T: Scalar>(grid: Grid, len: usize) -> T {
    real::<T>(len).square_root() * T::power_of_two(-grid.bits) * ratio(8, 7)
}

impl Scheme {
    /// Both factors in `slices` slices, with the bits shared so that both shrink alike.
    pub fn symmetric<T: Scalar>(inner: Inner, slices: usize) -> Self {
        let excess = least_bits(inner.depth) - least_bits(inner.terms);
        Self {
            one_sided: false,
            ..Self::one_sided::<T>(inner, slices, (T::PRECISION + excess) / 2)
        }
    }

    /// The right factor in one slice of `right_bits`, and the left in slices of the other bits.
    pub fn one_sided<T: Scalar>(inner: Inner, slices: usize, right_bits: i32) -> Self {
        let grid = |bits| Grid { bits, measure: Measure::Norm };
        let (left, right) = (grid(T::PRECISION - right_bits), grid(right_bits));
        Self { inner, slices, left, right, one_sided: true, lopsided: false }
    }

    /// As [`one_sided`](Self::one_sided) for any right factor: what its slice leaves takes one more
    /// product, and is as small as the rest of the tail. With three or four slices, that is between
    /// the symmetric schemes of two and of three, in accuracy and in cost.
    pub fn lopsided<T: Scalar>(inner: Inner, slices: usize) -> Self {
        let (bits, k) = (Self::right_bits::<T>(inner), (slices as i32).max(1));
        // A cut shrinks a line by its bits, less this many.
        let lost = |len: usize| least_bits(len) - 3;
        let right = ((k - 1) * (T::PRECISION - lost(inner.terms)) + lost(inner.depth)) / k;
        let right = right.min(bits.end - 1).max(bits.start);
        Self { one_sided: false, lopsided: true, ..Self::one_sided::<T>(inner, slices, right) }
    }

    /// The bits that the right factor may have.
    pub fn right_bits<T: Scalar>(inner: Inner) -> core::ops::Range<i32> {
        least_bits(inner.depth)..T::PRECISION - least_bits(inner.terms) + 1
    }

    /// The number of products, if no slice is zero.
    pub fn products(&self) -> usize {
        if self.one_sided || self.lopsided {
            self.slices + usize::from(self.lopsided)
        } else {
            self.slices * (self.slices + 1) / 2
        }
    }

    /// The most that shortening takes from a column of the right factor, over its norm.
    pub fn truncation<T: Scalar>(&self) -> T {
        if self.one_sided { shrinkage(self.right, self.inner.depth) } else { T::zero() }
    }

    /// A bound on the tail's sum of magnitudes, over ‖row‖‖column‖.
    pub fn tail<T: Scalar>(&self) -> T {
        self.tail_by(T::one())
    }

    /// The same, were each cut to leave only this `share` of the most that it can.
    pub fn tail_by<T: Scalar>(&self, share: T) -> T {
        let left = shrinkage::<T>(self.left, self.inner.terms) * share;
        let right = shrinkage::<T>(self.right, self.inner.depth) * share;
        let (mut left_over, mut crossed) = (T::one(), T::zero());
        for _ in 1..self.slices {
            crossed = (crossed + left_over * (T::one() + left)) * right;
            left_over *= left;
        }
        match (self.one_sided, self.lopsided) {
            (true, _) => left_over,
            (_, true) => left_over * (T::one() + right) + right,
            _ => left_over + crossed,
        }
    }

    /// A proved bound on the error of an entry summed in `words` words, over ‖row‖‖column‖ plus
    /// the magnitude of anything else that up to four more additions bring in.
    /// [`absolute_error`] comes on top. It holds for grids by [`Measure::Norm`].
    pub fn error<T: Scalar>(&self, words: usize) -> T {
        let u = T::UNIT_ROUNDOFF;
        let exact = Self::right_bits::<T>(self.inner).contains(&self.right.bits);
        if !(exact || self.products() == 1) || !(least_norm::<T>() < u) {
            return T::infinity();
        }
        let additions = gamma::<T>(self.products() * self.inner.blocks + 6);
        // The slices of a line add up to 3/2 of its norm at most, so all terms to 9/4.
        let magnitude = ratio::<T>(9, 4);
        let rounding = gamma::<T>(self.inner.terms);
        // After i additions word w holds (iu)ʷ/w! of the magnitude at most; only the last rounds.
        let error = if words >= 3 {
            rounding * self.tail() + additions * additions * additions * magnitude / real(4)
        } else {
            (rounding + additions) * self.tail() + additions * additions * magnitude
        };
        // For the roundings of this very computation.
        error * ratio(9, 8)
    }
}
