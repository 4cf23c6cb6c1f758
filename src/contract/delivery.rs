//! The eigenvalues at the caller's scale.

use super::goal::Goal;
use super::status::{Summary, no_estimate};
use super::verdict::Ending;
use crate::arith::pair::Pair;
use crate::base::reason::Reason;
use crate::base::scalar::{Ratio, Scalar, Scale, max, min, worse};

// These come from analysis.

/// An eigenvalue in two words is off by this many u² of itself, for their rounding.
const PAIR_ROUNDING: Ratio = Ratio(3, 1);
/// This many u keep an estimate one from above, through the roundings that form it.
const ROUNDING_UP: Ratio = Ratio(8, 1);

/// An eigenvalue as the caller gets it.
pub(crate) struct Delivered<T> {
    pub high: T,
    /// Zero, unless the output has two words.
    pub low: T,
    pub error: T,
}

/// Takes what rounding has left under zero off the eigenvalues of a semidefinite matrix. That only lessens their errors.
#[inline]
pub(crate) fn clamp_variances<T: Scalar>(values: &mut [T]) {
    values.iter_mut().for_each(|value| *value = max(*value, T::zero()) + T::zero());
}

/// Hands over the eigenvalues of one problem, and keeps the worst that this finds.
pub(crate) struct Delivery<'a, T> {
    goal: &'a Goal<T>,
    scale: Scale<T>,
    inverse: Scale<T>,
    norm: T,
    two_words: bool,
    /// The largest error of an eigenvalue that is judged.
    worst: T,
    /// Why that might be too large, although the solver has reached its goal.
    cause: Reason,
}

impl<'a, T: Scalar> Delivery<'a, T> {
    /// For a problem that was solved at this `scale`, where it has this `norm`. The output may have
    /// `two_words`.
    #[inline]
    pub fn new(goal: &'a Goal<T>, scale: Scale<T>, norm: T, two_words: bool) -> Self {
        let (worst, cause) = (T::zero(), Reason::Stalled);
        Self { goal, scale, inverse: scale.inverse(), norm, two_words, worst, cause }
    }

    /// Takes a `value` with its `error` back to the caller's scale, and counts its rounding.
    #[inline]
    pub fn value(&mut self, value: Pair<T>, error: T, is_judged: bool) -> Delivered<T> {
        let (scale, inverse, u) = (self.scale, self.inverse, T::UNIT_ROUNDOFF);
        let (size, two_words) = (value.high().abs(), self.two_words);
        let high = min(max(inverse.apply(value.high()), -T::max_value()), T::max_value());
        let low = if two_words { inverse.apply(value.low()) } else { T::zero() };
        let lost = ((value.high() - scale.apply(high)) + (value.low() - scale.apply(low))).abs();
        // Rounding to one word counts in full, even where it happens to lose less.
        let rounding = if two_words { lost } else { max(lost, u * size) };
        let error = error + rounding + size * (u * u * PAIR_ROUNDING.get());
        let error = error * (T::one() + u * ROUNDING_UP.get());
        if is_judged {
            self.worst = worse(self.worst, error);
            if lost > self.goal.least_rounding() * self.norm {
                self.cause =
                    if high.abs() > T::one() { Reason::Overflow } else { Reason::Underflow };
            }
        }
        let mut error = inverse.apply(error);
        if error < T::min_positive_value() {
            error += T::power_of_two(T::MIN_EXPONENT - T::PRECISION + 1);
        }
        Delivered { high, low, error }
    }

    /// Adds the eigenvalues to a `summary` that has the estimate for the vectors, given whether the solver has
    /// `reached` its goal.
    #[inline]
    pub fn close(self, reached: Result<(), Reason>, summary: &mut Summary<T>) -> Ending {
        summary.estimate = min(no_estimate(), worse(summary.estimate, self.worst / self.norm));
        Ending { reached, excess: self.cause }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::testing::assert_near;

    const U: f64 = f64::UNIT_ROUNDOFF;

    /// A `value` of a problem of norm 4, the estimate that it leads to, and why that may be too large.
    fn deliver(exponent: i32, value: Pair<f64>, two_words: bool) -> (Delivered<f64>, f64, Reason) {
        let goal = Goal::new(1e-9, 4, two_words).unwrap();
        let mut delivery = Delivery::new(&goal, Scale::new(exponent), 4.0, two_words);
        // One that is not judged leaves no trace.
        delivery.value(0.0.into(), 1.0, false);
        let (delivered, mut summary) = (delivery.value(value, U * U, true), Summary::new());
        summary.estimate = 0.0;
        let excess = delivery.close(Ok(()), &mut summary).excess;
        (delivered, summary.estimate, excess)
    }

    #[test]
    fn the_rounding_of_an_eigenvalue_counts() {
        let value = Pair::from_sum(-3.0, U / 8.0);
        let (one, estimate, excess) = deliver(1, value, false);
        assert!((one.high, one.low, excess) == (-1.5, 0.0, Reason::Stalled) && one.error > 1.5 * U);
        assert_near(one.error, 1.5 * U);
        assert_near(estimate, 0.75 * U);
        let (two, ..) = deliver(1, value, true);
        assert_eq!(two.low, U / 16.0);
        assert_near(two.error, 5.0 * U * U);
    }

    #[test]
    fn so_does_what_the_range_takes_off_it() {
        let (large, estimate, excess) = deliver(-1023, (-3.0).into(), false);
        assert_eq!((large.high, excess), (f64::MIN, Reason::Overflow));
        assert_near(estimate, 0.25);
        let (small, estimate, excess) = deliver(1074, 3.25.into(), false);
        assert_eq!(
            (small.high.to_bits(), small.error.to_bits(), excess),
            (3, 1, Reason::Underflow)
        );
        assert_near(estimate, 0.0625);
    }
}
