//! Sums in four words.

use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::base::scalar::{Scalar, real};
use crate::simd::{Lanes, Simd};

pub(super) const WORDS: usize = 4;

/// Only an addition to the last word rounds.
#[derive(Clone, Copy)]
pub(super) struct Long<T: Scalar, S: Simd<T>>(pub [Lanes<T, S>; WORDS]);

/// What this many `terms` between two calls of [`Long::tidy`] round by, over the largest partial sum. Word w stays under
/// ((t + 1)·u)ʷ of that.
#[inline]
pub(super) fn rounding<T: Scalar>(terms: usize) -> T {
    let u = T::UNIT_ROUNDOFF;
    real::<T>(terms * (terms + 1) * (terms + 1) * (terms + 1)) * (u * u) * (u * u)
}

/// A count as the sum of three numbers, the largest first.
pub(super) fn in_words<T: Scalar>(mut count: u64) -> [T; 3] {
    [(); 3].map(|()| {
        let spare = (u64::BITS - count.leading_zeros()).saturating_sub(T::PRECISION as u32);
        let leading = count >> spare << spare;
        count -= leading;
        T::from(leading).unwrap_or_else(T::nan)
    })
}

impl<T: Scalar, S: Simd<T>> Long<T, S> {
    /// Adds `x`, which is about as small as word `from` may be.
    #[inline(always)]
    pub fn add(&mut self, from: usize, mut x: Lanes<T, S>) {
        let [leading @ .., last] = &mut self.0;
        for word in leading.iter_mut().skip(from) {
            (*word, x) = two_sum(*word, x);
        }
        *last += x;
    }

    /// The same for a·b.
    #[cfg_attr(vector_unit, inline(always))]
    #[cfg_attr(not(vector_unit), inline(never))]
    pub fn add_product(&mut self, from: usize, a: Lanes<T, S>, b: Lanes<T, S>) {
        let (product, error) = two_product(a.simd, a.vector, b.vector);
        self.add(from, a.with(product));
        self.add(from + 1, a.with(error));
    }

    /// Moves what each word can spare into the one before.
    #[cfg_attr(vector_unit, inline(always))]
    #[cfg_attr(not(vector_unit), inline(never))]
    pub fn tidy(&mut self) {
        let [a, b, c, d] = &mut self.0;
        (*c, *d) = two_sum(*c, *d);
        (*b, *c) = two_sum(*b, *c);
        (*a, *b) = two_sum(*a, *b);
    }

    #[inline(always)]
    pub fn rounded(self) -> Lanes<T, S> {
        let [a, b, c, d] = self.0;
        a + b + c + d
    }

    /// Long division by a count [in words](in_words). Each word leaves under 6u of the remainder before it.
    #[cfg_attr(vector_unit, inline(always))]
    #[cfg_attr(not(vector_unit), inline(never))]
    pub fn over(mut self, count: [T; 3]) -> Self {
        let mut quotient = self;
        for word in &mut quotient.0 {
            self.tidy();
            *word = self.rounded() / count[0];
            for &part in count.iter().take_while(|part| !part.is_zero()) {
                self.add_product(0, *word, Lanes::splat(word.simd, -part));
            }
        }
        quotient
    }
}
