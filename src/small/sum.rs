//! Sums of products in two words or in three, with bounds that hold for any rounding.

use super::entries::EntryLanes;
use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::base::entry::Entry;
use crate::base::scalar::{Scalar, ratio, real};
use crate::simd::{Lanes, Simd};

/// The most that a sum over `n` entries and an eigenvalue rounds, over the sum of the moduli of its terms,
/// if it cancels. One that does not may round twice as much.
///
/// With t real terms, the partial sums are at most half of that. In two words, each error that is added to
/// the second is under u of them, so that word is under (k/2 + 1)·u after k terms, and rounds by u of
/// itself. In three, the words are put in order after each term, which rounds by 30u³ of a partial sum.
#[inline(always)]
pub(super) fn noise<T: Scalar, E: Entry<Real = T>>(n: usize, is_careful: bool) -> T {
    let (terms, u) = (real::<T>(n * E::PARTS), T::UNIT_ROUNDOFF);
    let in_two = terms * (terms * ratio(1, 4) + ratio(7, 4)) + real(3);
    let in_three = u * (terms * real(15) + real(90));
    u * u * real(E::PARTS) * if is_careful { in_three } else { in_two }
}

/// The most that x̂ᴴr rounds in one word, over the sum of the sizes of its `n` terms. It counts the rounding
/// of r, and that the second word of x̂ is left out.
#[inline(always)]
pub(super) fn dot_rounding<T: Scalar, E: Entry<Real = T>>(n: usize) -> T {
    T::UNIT_ROUNDOFF * real(E::PARTS * (E::PARTS * n + 5))
}

/// An entry in two words.
pub(super) type Words<E, S> = [EntryLanes<E, S>; 2];

/// A sum of real products. It has three words if it is `CAREFUL`, and otherwise two.
#[derive(Clone, Copy)]
pub(super) struct RealSum<T: Scalar, S: Simd<T>, const CAREFUL: bool> {
    pub high: Lanes<T, S>,
    pub middle: Lanes<T, S>,
    pub low: Lanes<T, S>,
}

impl<T: Scalar, S: Simd<T>, const CAREFUL: bool> RealSum<T, S, CAREFUL> {
    #[inline(always)]
    pub fn new(first: Lanes<T, S>) -> Self {
        Self { high: first, middle: Lanes::zero(first.simd), low: Lanes::zero(first.simd) }
    }

    /// Adds a·x, with the second word of x if it `has_low`.
    #[inline(always)]
    pub fn add(&mut self, a: Lanes<T, S>, [x, x_low]: [Lanes<T, S>; 2], has_low: bool) {
        if CAREFUL {
            return self.add_carefully(a, x, if has_low { x_low } else { Lanes::zero(a.simd) });
        }
        let operands = [a.vector, x.vector, self.high.vector, self.middle.vector];
        if let (false, Some([high, middle])) = (has_low, a.simd.own_add_product(operands)) {
            (self.high, self.middle) = (a.with(high), a.with(middle));
            return;
        }
        let (product, error) = exact_product(a, x);
        let (high, carry) = two_sum(self.high, product);
        let error = if has_low { a.mul_add(x_low, error) } else { error };
        (self.high, self.middle) = (high, self.middle + (error + carry));
    }

    #[cfg_attr(vector_unit, inline(always))]
    #[cfg_attr(not(vector_unit), inline(never))]
    fn add_carefully(&mut self, a: Lanes<T, S>, x: Lanes<T, S>, x_low: Lanes<T, S>) {
        let ((product, error), (small, least)) = (exact_product(a, x), exact_product(a, x_low));
        let (high, carry) = two_sum(self.high, product);
        let (middle, first) = two_sum(error, small);
        let (middle, second) = two_sum(middle, carry);
        let (middle, third) = two_sum(middle, self.middle);
        let (high, middle) = two_sum(high, middle);
        let (middle, low) = two_sum(middle, least + first + second + third + self.low);
        *self = Self { high, middle, low };
    }

    /// The sum, within 2u of itself.
    #[inline(always)]
    pub fn rounded(self) -> Lanes<T, S> {
        if CAREFUL { (self.high + self.middle) + self.low } else { self.high + self.middle }
    }
}

#[inline(always)]
fn exact_product<T: Scalar, S: Simd<T>>(
    a: Lanes<T, S>,
    b: Lanes<T, S>,
) -> (Lanes<T, S>, Lanes<T, S>) {
    let (product, error) = two_product(a.simd, a.vector, b.vector);
    (a.with(product), a.with(error))
}

/// The same for entries.
#[derive(Clone, Copy)]
pub(super) struct Sum<E: Entry, S: Simd<E::Real>, const CAREFUL: bool> {
    pub re: RealSum<E::Real, S, CAREFUL>,
    pub im: RealSum<E::Real, S, CAREFUL>,
}

impl<T: Scalar, E: Entry<Real = T>, S: Simd<T>, const CAREFUL: bool> Sum<E, S, CAREFUL> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self { re: RealSum::new(Lanes::zero(simd)), im: RealSum::new(Lanes::zero(simd)) }
    }

    /// Adds a real multiple of x.
    #[inline(always)]
    pub fn add_multiple(&mut self, a: Lanes<T, S>, [x, low]: Words<E, S>, has_low: bool) {
        self.re.add(a, [x.re, low.re], has_low);
        if E::PARTS > 1 {
            self.im.add(a, [x.im, low.im], has_low);
        }
    }

    /// Adds a·x.
    #[inline(always)]
    pub fn add(&mut self, a: EntryLanes<E, S>, [x, low]: Words<E, S>, has_low: bool) {
        self.add_multiple(a.re, [x, low], has_low);
        if E::PARTS > 1 {
            self.re.add(-a.im, [x.im, low.im], has_low);
            self.im.add(a.im, [x.re, low.re], has_low);
        }
    }

    #[inline(always)]
    pub fn rounded(self) -> EntryLanes<E, S> {
        EntryLanes::new(self.re.rounded(), self.im.rounded())
    }

    /// The first two words, of which the first is the sum rounded.
    #[inline(always)]
    pub fn words(self) -> Words<E, S> {
        let (high, middle) = (
            EntryLanes::new(self.re.high, self.im.high),
            EntryLanes::new(self.re.middle, self.im.middle),
        );
        if CAREFUL { [high, middle] } else { in_two_words(high, middle) }
    }
}

/// a + b, exactly.
#[inline(always)]
pub(super) fn in_two_words<E: Entry, S: Simd<E::Real>>(
    a: EntryLanes<E, S>,
    b: EntryLanes<E, S>,
) -> Words<E, S> {
    let (re, im) = (two_sum(a.re, b.re), two_sum(a.im, b.im));
    [EntryLanes::new(re.0, im.0), EntryLanes::new(re.1, im.1)]
}
