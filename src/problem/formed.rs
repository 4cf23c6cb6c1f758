//! A matrix in three words, which was formed from samples or is the sum of a few matrices.

use core::marker::PhantomData;

use super::operator::Summation;
use super::sum::MatrixSum;
use super::words::Columns;
use crate::arith::eft::lanewise::two_sum;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_option, check_shape};
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Ratio, Scalar, Scale, max, real};
use crate::base::scratch::ScratchLen;
use crate::gemm::Form;
use crate::matrix::{Engine, Half, MatRef, Symmetric, Triangle};
use crate::ozaki::{Factor, MAX_SLICES, Scheme, Slicing};
use crate::simd::Arithmetic;

const WORDS: usize = 3;
/// The product with a low word may round this share of what that with the first does. From tuning.
const LOW_WORD_NOISE: Ratio = Ratio(1, 8);

/// The entries that a matrix of order `n` takes.
pub(crate) const fn formed_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, n.saturating_mul(WORDS))
}

/// The same sum, with each word within u of the one before.
#[inline(always)]
pub(crate) fn in_three_words<V: Arithmetic>([mut a, mut b, mut c]: [V; WORDS]) -> [V; WORDS] {
    for _ in 0..2 {
        (b, c) = two_sum(b, c);
        (a, b) = two_sum(a, b);
    }
    (b, c) = two_sum(b, c);
    [a, b, c]
}

/// Both triangles of each word in turn, by columns, and scaled as a [`Standard`](super::Standard) problem is. The matrices of a
/// stack lie in as many lanes, part by part.
#[derive(Clone, Copy)]
pub(crate) struct Formed<'a, T, E> {
    pub words: &'a [T],
    pub order: usize,
    lanes: usize,
    /// What takes the caller's numbers to these.
    pub scale: Scale<T>,
    /// Entry (i, j) is off by at most this times √(aᵢᵢaⱼⱼ). Only one from samples has any, and it is semidefinite.
    pub inexactness: T,
    entries: PhantomData<E>,
}

impl<'a, T: Scalar, E: Entry<Real = T>> Formed<'a, T, E> {
    /// Where a `word` of entry (i, j) begins, for order `n` and one lane.
    #[inline(always)]
    pub fn place(n: usize, word: usize, (i, j): (usize, usize)) -> usize {
        ((word * n + j) * n + i) * E::PARTS
    }

    /// Of `words` that are the caller's numbers times 2^`exponent`.
    ///
    /// # Errors
    ///
    /// [`Error::EigenvalueOverflow`].
    #[inline]
    pub fn new(
        words: &'a mut [T],
        order: usize,
        exponent: i32,
        inexactness: T,
    ) -> Result<Self, Error> {
        let scale = Self::normalise(words, (order, 1), exponent)?;
        Ok(Self::abreast(words, (order, 1), inexactness).lane(0, scale))
    }

    /// Matrices that have been [normalised](Self::normalise).
    #[inline(always)]
    pub fn abreast(words: &'a [T], (order, lanes): (usize, usize), inexactness: T) -> Self {
        Self { words, order, lanes, scale: Scale::new(0), inexactness, entries: PhantomData }
    }

    /// One of those, which has this `scale`.
    #[inline(always)]
    pub fn lane(self, lane: usize, scale: Scale<T>) -> Self {
        Self { words: self.words.get(lane..).unwrap_or_default(), scale, ..self }
    }

    /// Takes the largest part in the first lane into [1, 2), and returns its whole scale.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn normalise(
        words: &mut [T],
        (n, lanes): (usize, usize),
        exponent: i32,
    ) -> Result<Scale<T>, Error> {
        let len = Self::place(n, 1, (0, 0));
        let largest = (0..len).fold(T::zero(), |most, at| max(most, words.at(at * lanes).abs()));
        let own = Scale::normalising(largest);
        (0..WORDS * len).for_each(|at| words.set(at * lanes, own.apply(words.at(at * lanes))));
        // From the limit on, every eigenvalue underflows to zero.
        let exponent = if largest.is_zero() {
            0
        } else {
            (exponent + own.exponent()).min(-2 * T::MIN_EXPONENT)
        };
        if exponent < -T::MAX_EXPONENT {
            Err(Error::EigenvalueOverflow)
        } else {
            Ok(Scale::new(exponent))
        }
    }

    /// The exact sum of some `terms`.
    ///
    /// # Errors
    ///
    /// Those of a bad matrix, and [`Error::Option`] unless they are from one to three.
    pub fn sum(terms: &[Symmetric<'_, E>], words: &'a mut [T]) -> Result<Self, Error> {
        check_option((1..=WORDS).contains(&terms.len()), "a sum has from one to three matrices")?;
        let (n, mut largest) = (terms.first().map_or(0, |term| term.order()), T::zero());
        for &term in terms {
            check_shape("a term of the sum", (term.order(), term.order()), (n, n))?;
            largest = max(largest, term.largest_entry("a term of the sum")?);
        }
        let scale = Scale::new(if (largest * real(2 * WORDS)).is_finite() { 0 } else { -3 });
        words.fill(T::zero());
        for (word, term) in terms.iter().enumerate() {
            let entries = E::entries_mut(words.after_mut(Self::place(n, word, (0, 0))));
            term.for_each(|i, j, value| {
                let value = value.each_part(|part| scale.apply(part));
                entries.set(i * n + j, value.conjugate());
                entries.set(j * n + i, value);
            });
        }
        let len = Self::place(n, 1, (0, 0));
        for at in 0..len {
            let sum = in_three_words([0, 1, 2].map(|word| words.at(word * len + at)));
            (0..).zip(sum).for_each(|(word, x)| words.set(word * len + at, x));
        }
        Self::new(words, n, scale.exponent(), T::zero())
    }

    /// The first word of entry (i, j).
    #[inline(always)]
    pub fn at(self, i: usize, j: usize) -> E {
        let part =
            |part: usize| self.words.at((Self::place(self.order, 0, (i, j)) + part) * self.lanes);
        E::of_parts(part(0), part(E::PARTS - 1))
    }

    /// It must be alone.
    fn word(self, word: usize) -> MatRef<'a, E> {
        let n = self.order;
        MatRef::packed(E::entries(self.words.after(Self::place(n, word, (0, 0)))), n, n)
    }

    pub fn first_word(self) -> Symmetric<'a, E> {
        Symmetric::of_square(self.word(0), Triangle::Lower)
    }

    pub fn low_words(self) -> LowWords<'a, T> {
        let trace = (0..self.order).fold(T::zero(), |sum, k| sum + self.at(k, k).real_part().abs());
        LowWords {
            forms: [1, 2].map(|word| Form::new(self.word(word))),
            error: self.inexactness * trace,
        }
    }
}

/// What a [`Formed`] matrix has beside its first word.
#[derive(Clone, Copy)]
pub(crate) struct LowWords<'a, T> {
    pub forms: [Form<'a, T>; 2],
    /// At least the 2-norm of what all three are off by. Between two vectors of smaller scales it is less in proportion.
    pub error: T,
}

impl<T: Scalar> LowWords<'_, T> {
    /// What they multiply the noise of a product by.
    pub fn margin() -> T {
        T::one() + LOW_WORD_NOISE.get::<T>() * real(WORDS - 1)
    }
}

/// A sliced product with the first word of a matrix, and with any others as far as they count beside its noise.
pub(crate) struct AllWords<'a, T>(pub Slicing, pub Option<LowWords<'a, T>>);

impl<T: Scalar> Summation<T> for AllWords<'_, T> {
    fn add(
        &self,
        engine: Engine,
        factor: &Factor<'_, T>,
        y: Columns<'_, T>,
        sum: &mut MatrixSum<'_, T>,
        scratch: &mut [T],
    ) -> u64 {
        let (Self(slicing, low), u) = (self, T::UNIT_ROUNDOFF);
        let tail = |scheme: Scheme| scheme.tail_by::<T>(Ratio(1, 2).get());
        let mut count = slicing.add(engine, factor, y, sum, scratch);
        let mut allowed = tail(slicing.scheme) * LOW_WORD_NOISE.get();
        for &form in low.iter().flat_map(|low| &low.forms) {
            allowed = allowed / u;
            if u * allowed < T::one() {
                let with = |slices: usize| Scheme::symmetric::<T>(slicing.scheme.inner, slices);
                let scheme = (1..MAX_SLICES)
                    .map(with)
                    .find(|&it| tail(it) <= allowed)
                    .unwrap_or(with(MAX_SLICES));
                count += Slicing { scheme, ..*slicing }.add(
                    engine,
                    &factor.with_entries(form),
                    y,
                    sum,
                    scratch,
                );
            }
        }
        count
    }
}
