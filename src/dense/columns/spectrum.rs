//! The approximate eigenvalues.

use core::ops::Range;

use crate::arith::pair::Pair;
use crate::base::guarded::{Entries, Subslices, or_missing};
use crate::base::scalar::{Scalar, largest_or_nan, max, min};

/// λ̂ⱼ of each column, in two words, for the scaled matrix.
pub(crate) struct Spectrum<'a, T> {
    /// The caller's slice of eigenvalues.
    high: &'a mut [T],
    low: &'a mut [T],
}

impl<'a, T: Scalar> Spectrum<'a, T> {
    #[inline]
    pub fn new(high: &'a mut [T], low: &'a mut [T]) -> Self {
        Self { high, low }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.high.len()
    }

    #[inline]
    pub fn get(&self, j: usize) -> Pair<T> {
        Pair::from_words((self.high.at(j), self.low.at(j)))
    }

    #[inline]
    pub fn set(&mut self, j: usize, value: Pair<T>) {
        self.high.set(j, value.high());
        self.low.set(j, value.low());
    }

    /// Some eigenvalues, for an ordinary solver to write in one word.
    #[inline]
    pub fn in_one_word(&mut self, columns: Range<usize>) -> &mut [T] {
        self.low.part_mut(columns.clone()).fill(T::zero());
        self.high.part_mut(columns)
    }

    /// λ̂ⱼ − λ̂ᵢ.
    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    pub fn gap(&self, i: usize, j: usize) -> T {
        let of = |words: &[T]| Some(*words.get(j)? - *words.get(i)?);
        or_missing(of(self.high).zip(of(self.low)).map(|(high, low)| high + low))
    }

    /// λ̂ⱼ − λ̂ᵢ for each i of some `others`.
    #[inline(always)]
    pub fn gaps(&self, others: Range<usize>, j: usize) -> impl Iterator<Item = T> {
        let (value, [high, low]) = (self.get(j), self.words());
        let words = high.part(others.clone()).iter().zip(low.part(others));
        words.map(move |(&high, &low)| (value.high() - high) + (value.low() - low))
    }

    /// The high words of all, and the low words.
    #[inline(always)]
    pub fn words(&self) -> [&[T]; 2] {
        [self.high, self.low]
    }

    /// The distance between the least and the greatest of some columns, in whatever order.
    pub fn width(&self, columns: Range<usize>) -> T {
        let gaps = columns.clone().map(|j| self.gap(columns.start, j));
        let (least, most) = gaps.fold((T::zero(), T::zero()), |(a, b), g| (min(a, g), max(b, g)));
        most - least
    }

    /// The least gap between neighbours, or the norm if that is less.
    pub fn least_gap(&self) -> T {
        (1..self.len()).fold(self.norm(), |least, j| min(least, self.gap(j - 1, j)))
    }

    /// How far it reaches below zero, and above.
    pub fn extent(&self) -> [T; 2] {
        self.high
            .iter()
            .fold([T::zero(); 2], |[below, above], &it| [max(below, -it), max(above, it)])
    }

    /// ‖A‖₂, as far as it is known. The scaled matrix has at least 1, and the zero matrix gets that.
    pub fn norm(&self) -> T {
        max(T::one(), largest_or_nan(self.high))
    }

    #[inline]
    pub fn exchange(&mut self, j: usize, k: usize) {
        self.high.exchange(j, k);
        self.low.exchange(j, k);
    }
}
