//! Samples that come one at a time.

use super::long::WORDS;
use super::moments::{Moments, check_count, inexactness, streamed, working_scale};
use crate::arith::eft::lanewise::two_sum;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::{Scalar, Scale, worse};
use crate::problem::Formed;
use crate::simd::OneLane;

/// The moments of N variables, about the first sample. A new one for a covariance is all zeros.
#[derive(Clone, Debug)]
pub(crate) struct Stream<T, E, const N: usize> {
    pub count: u64,
    pub is_gram: bool,
    /// The largest part of a difference so far, which sets the scale of the sums.
    largest: T,
    origin: [E; N],
    products: [[[E; N]; WORDS]; N],
    totals: [[E; N]; WORDS],
    /// Room for the matrix, or else for a sample's differences.
    words: [[[E; N]; N]; 3],
}

impl<T: Scalar, E: Entry<Real = T>, const N: usize> Stream<T, E, N> {
    pub const fn new(is_gram: bool) -> Self {
        let (largest, origin) = (bytemuck::zeroed(), [bytemuck::zeroed(); N]);
        let (totals, words) = ([origin; WORDS], [[origin; N]; 3]);
        Self { count: 0, is_gram, largest, origin, products: [totals; N], totals, words }
    }

    #[inline(always)]
    fn parts(&mut self) -> ([&mut [T]; 2], &mut [T]) {
        let products = E::parts_mut(self.products.as_flattened_mut().as_flattened_mut());
        let totals = E::parts_mut(self.totals.as_flattened_mut());
        ([products, totals], E::parts_mut(self.words.as_flattened_mut().as_flattened_mut()))
    }

    /// # Errors
    ///
    /// [`Error::NonFinite`] and [`Error::Overflow`], which leave it as it was.
    pub fn add(&mut self, sample: &[E; N]) -> Result<(), Error> {
        let origin = if self.count == 0 && !self.is_gram { sample } else { &self.origin };
        let (what, row, mut largest) = ("the samples", self.count as usize, self.largest);
        for (column, (&x, &origin)) in sample.iter().zip(origin).enumerate() {
            largest = worse(largest, (x - origin).largest_part());
            if !x.largest_part().is_finite() {
                return Err(Error::NonFinite { what, row, column });
            } else if !(largest + largest).is_finite() {
                return Err(Error::Overflow { what, row, column });
            }
        }
        let (origin, scale) = (*origin, working_scale(largest));
        let shrinkage = scale.exponent() - working_scale(self.largest).exponent();
        (self.origin, self.largest, self.count) = (origin, largest, self.count + 1);

        let (sums, words) = self.parts();
        if shrinkage < 0 {
            let shrink = Scale::new(shrinkage);
            sums[0].iter_mut().for_each(|x| *x = shrink.apply(shrink.apply(*x)));
            sums[1].iter_mut().for_each(|x| *x = shrink.apply(*x));
        }
        let Some((high, low)) = words.split_at_mut_checked(N * E::PARTS) else { return Ok(()) };
        let differences =
            E::parts(sample).iter().zip(E::parts(&origin)).map(|(&x, &origin)| two_sum(x, -origin));
        for (words, difference) in high.iter_mut().zip(&mut *low).zip(differences) {
            (*words.0, *words.1) = (scale.apply(difference.0), scale.apply(difference.1));
        }
        Moments::<T, E, _>::new(OneLane, N, sums).add([high, low]);
        Ok(())
    }

    /// Each part is within about u of the true mean, or u² of the spread.
    pub fn mean(&self) -> [E; N] {
        let (mut mean, mut totals, back) =
            (self.origin, self.totals, working_scale(self.largest).inverse());
        let moments =
            Moments::<T, E, _>::new(OneLane, N, [&mut [], E::parts_mut(totals.as_flattened_mut())]);
        for (row, part) in E::parts_mut(&mut mean).iter_mut().enumerate() {
            let offset = moments.mean(row, self.count.max(1)).0;
            *part = offset.into_iter().fold(*part, |sum, word| sum + back.apply(word.vector));
        }
        mean
    }

    /// # Errors
    ///
    /// [`Error::Option`] for too few samples, and [`Error::EigenvalueOverflow`].
    pub fn form(&mut self) -> Result<Formed<'_, T, E>, Error> {
        let (count, is_centred, scale) = (self.count, !self.is_gram, working_scale(self.largest));
        check_count(count, is_centred)?;
        let (sums, words) = self.parts();
        let cancellation =
            Moments::<T, E, _>::new(OneLane, N, sums).finish(is_centred.then_some(count), words);
        let inexactness = inexactness(streamed(count, E::PARTS), cancellation.vector);
        Formed::new(words, N, 2 * scale.exponent(), inexactness)
    }
}
