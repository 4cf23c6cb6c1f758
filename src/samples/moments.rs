//! The sums of some samples and of their products, and the matrix that they give.

use core::marker::PhantomData;

use super::long::{Long, WORDS, in_words, rounding};
use crate::base::entry::Entry;
use crate::base::error::{Error, check_option};
use crate::base::guarded::Subslices;
use crate::base::scalar::{Ratio, Scalar, Scale};
use crate::base::scratch::ScratchLen;
use crate::contract::least_scale;
use crate::problem::{Formed, in_three_words};
use crate::simd::{Lanes, Simd};

// These come from analysis.

/// The terms that a product of two numbers in two words adds to a sum.
const TERMS: usize = 8;
/// Three words of a quotient are off by this many u³ of it.
const QUOTIENT_ROUNDING: Ratio = Ratio(256, 1);
/// Taking the mean off and dividing round no more than a sum of this many terms.
const FINISHING_TERMS: usize = 64;

/// What takes the `largest` difference from the origin to a size where no sum of squares overflows, and nothing that
/// matters underflows.
#[inline]
pub(super) fn working_scale<T: Scalar>(largest: T) -> Scale<T> {
    Scale::new(Scale::normalising(largest).exponent() + T::MAX_EXPONENT / 4)
}

/// # Errors
///
/// If there are too few samples.
#[inline]
pub(super) fn check_count(count: u64, is_centred: bool) -> Result<(), Error> {
    check_option(count > 1 || !is_centred, "a covariance needs two samples or more")
}

/// The error of a formed entry (i, j) over √(aᵢᵢaⱼⱼ), if that of the sums is `of_sums` of their own such size, and that is
/// up to `cancellation` times as large.
#[inline]
pub(super) fn inexactness<T: Scalar>(of_sums: T, cancellation: T) -> T {
    let u = T::UNIT_ROUNDOFF;
    u * u * u * QUOTIENT_ROUNDING.get() + (of_sums + rounding(FINISHING_TERMS)) * cancellation
}

/// That `of_sums`, after a `count` of calls of [`Moments::add`]. An error in the sum of the samples counts twice more.
#[inline]
pub(super) fn streamed<T: Scalar>(count: u64, parts: usize) -> T {
    (rounding::<T>(TERMS * parts) + rounding::<T>(TERMS)) * in_words::<T>(count)[0]
}

/// The entries that the [`Moments`] of `n` variables take in each lane.
pub(super) const fn moments_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n.saturating_mul(WORDS), n.saturating_add(1))
}

/// Σdᵢd̄ⱼ for i ≥ j, and Σdᵢ, of the differences d. Each lane of `S` has samples of its own.
///
/// Column j has its first words, then its second, and so on. The sums of the samples are one more such column.
pub(super) struct Moments<'a, T, E, S> {
    simd: S,
    order: usize,
    products: &'a mut [T],
    totals: &'a mut [T],
    entries: PhantomData<E>,
}

impl<'a, T: Scalar, E: Entry<Real = T>, S: Simd<T>> Moments<'a, T, E, S> {
    #[inline(always)]
    pub fn new(simd: S, order: usize, [products, totals]: [&'a mut [T]; 2]) -> Self {
        Self { simd, order, products, totals, entries: PhantomData }
    }

    /// The parts in a sample.
    #[inline(always)]
    fn height(&self) -> usize {
        self.order * E::PARTS
    }

    /// Vector number `at` of a `list`.
    #[inline(always)]
    fn load(&self, list: &[T], at: usize) -> Lanes<T, S> {
        let vector = self.simd.load(list.part(at * S::WIDTH..(at + 1) * S::WIDTH));
        Lanes { simd: self.simd, vector }
    }

    /// Part `row` of column `j`.
    #[inline(always)]
    pub fn get(&self, row: usize, j: usize) -> Long<T, S> {
        let (list, j) = if j < self.order { (&*self.products, j) } else { (&*self.totals, 0) };
        let mut sum = Long([Lanes::zero(self.simd); WORDS]);
        for (w, word) in sum.0.iter_mut().enumerate() {
            *word = self.load(list, (j * WORDS + w) * self.height() + row);
        }
        sum
    }

    /// Tidies a `sum`, and puts it there.
    #[inline(always)]
    pub fn set(&mut self, row: usize, j: usize, mut sum: Long<T, S>) {
        let height = self.height();
        let (list, j) =
            if j < self.order { (&mut *self.products, j) } else { (&mut *self.totals, 0) };
        sum.tidy();
        for (w, word) in sum.0.into_iter().enumerate() {
            store(list, (j * WORDS + w) * height + row, word);
        }
    }

    /// Takes in one sample's differences, in two `words`.
    #[inline(always)]
    pub fn add(&mut self, words: [&[T]; 2]) {
        let (n, zero) = (self.order, Lanes::zero(self.simd));
        let mut has_low = false;
        for row in 0..self.height() {
            let (mut total, low) = (self.get(row, n), self.load(words[1], row));
            total.add(0, self.load(words[0], row));
            total.add(1, low);
            self.set(row, n, total);
            has_low |= zero.any_less(low.abs());
        }
        for j in 0..n {
            for row in j * E::PARTS..self.height() {
                let mut sum = self.get(row, j);
                for part in 0..E::PARTS {
                    let (other, sign) = partner::<T, E>(row, part);
                    let (x, y) = (
                        self.load(words[0], other),
                        self.load(words[0], j * E::PARTS + part) * sign,
                    );
                    sum.add_product(0, x, y);
                    if has_low {
                        let x_low = self.load(words[1], other);
                        let y_low = self.load(words[1], j * E::PARTS + part) * sign;
                        sum.add_product(1, x, y_low);
                        sum.add_product(1, x_low, y);
                        sum.add_product(2, x_low, y_low);
                    }
                }
                self.set(row, j, sum);
            }
        }
    }

    /// The mean of part `row` of a `count` of samples.
    #[inline(always)]
    pub fn mean(&self, row: usize, count: u64) -> Long<T, S> {
        self.get(row, self.order).over(in_words(count))
    }

    /// Writes the `words` of a [`Formed`] matrix: the covariance of a `count` of samples, or with none the sums as they
    /// are. Returns the most by which taking the mean off has shrunk an entry of the diagonal.
    #[inline(always)]
    pub fn finish(&self, count: Option<u64>, words: &mut [T]) -> Lanes<T, S> {
        let (n, zero) = (self.order, Lanes::zero(self.simd));
        let (divisor, mut cancellation) =
            (in_words(count.map_or(1, |count| count - 1)), zero + T::one());
        for j in 0..n {
            let mut means = [Long([zero; WORDS]); 2];
            for (part, mean) in means.iter_mut().enumerate().take(E::PARTS) {
                if let Some(count) = count {
                    *mean = self.mean(j * E::PARTS + part, count);
                }
            }
            for row in j * E::PARTS..self.height() {
                let (mut sum, i, is_imaginary) =
                    (self.get(row, j), row / E::PARTS, row % E::PARTS == 1);
                let before = sum.rounded();
                for (part, mean) in means.iter().enumerate().take(E::PARTS) {
                    let (other, sign) = partner::<T, E>(row, part);
                    for (a, x) in self.get(other, n).0.into_iter().enumerate() {
                        for (b, &y) in mean.0.iter().enumerate().take(WORDS - a) {
                            sum.add_product(a + b, x, y * -sign);
                        }
                    }
                }
                if row == j * E::PARTS {
                    cancellation =
                        cancellation.max(before / (sum.rounded().abs() + least_scale::<T>()));
                }
                let [a, b, c, _] =
                    if i == j && is_imaginary { [zero; WORDS] } else { sum.over(divisor).0 };
                for (w, word) in in_three_words([a, b, c]).into_iter().enumerate() {
                    let part = usize::from(is_imaginary);
                    store(
                        words,
                        Formed::<T, E>::place(n, w, (j, i)) + part,
                        if is_imaginary { -word } else { word },
                    );
                    store(words, Formed::<T, E>::place(n, w, (i, j)) + part, word);
                }
            }
        }
        cancellation
    }
}

/// Part `row` of a column x·ȳ has a term for each `part` of y. This is the part of x in that term, and
/// its sign.
#[inline(always)]
fn partner<T: Scalar, E: Entry<Real = T>>(row: usize, part: usize) -> (usize, T) {
    (row ^ part, if part == 1 && row % E::PARTS == 1 { -T::one() } else { T::one() })
}

#[inline(always)]
fn store<T: Scalar, S: Simd<T>>(list: &mut [T], at: usize, x: Lanes<T, S>) {
    x.simd.store(list.part_mut(at * S::WIDTH..(at + 1) * S::WIDTH), x.vector);
}
