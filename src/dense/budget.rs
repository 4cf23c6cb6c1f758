//! How plans share δ between the errors of the columns and their rounding.

use super::tuning::{CHEAP_ROUNDING, LEAST_BUDGET, USUAL_ROUNDING};
use crate::base::scalar::{Scalar, max, min};
use crate::contract::Goal;

impl<T: Scalar> Goal<T> {
    /// A Frobenius norm of the rounding that is good enough, with no need for the 2-norm.
    #[inline]
    pub(super) fn cheap_rounding(&self) -> T {
        max(self.least_rounding(), self.largest_estimate() * CHEAP_ROUNDING.get())
    }

    /// What plans let the errors of the columns add up to, in the Frobenius norm, when `rounding`
    /// has been measured so far.
    pub(super) fn budget(&self, rounding: T) -> T {
        let usual = if self.has_two_words() { T::zero() } else { self.root() * self.roundoff() };
        let expected = min(self.cheap_rounding(), usual * USUAL_ROUNDING.get());
        let left = self.largest_estimate() - max(max(self.least_rounding(), expected), rounding);
        max(left, self.largest_estimate() * LEAST_BUDGET.get())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_is_taken_off_the_budget() {
        const U: f64 = f64::UNIT_ROUNDOFF;
        let [goal, large] =
            [9, 10_000].map(|n| move |it, two_words| Goal::<f64>::new(it, n, two_words).unwrap());
        assert_eq!([8.0, 80.0].map(|it| goal(it * U, false).cheap_rounding() / U), [2.0, 10.0]);

        // The least rounding, the usual one as far as it is cheap, and a measured one.
        assert_eq!(goal(80.0 * U, false).budget(0.0), 78.0 * U);
        assert_eq!([80.0, 800.0].map(|it| large(it * U, false).budget(0.0) / U), [70.0, 750.0]);
        assert_eq!([30.0, 99.0].map(|it| goal(80.0 * U, false).budget(it * U) / U), [50.0, 5.0]);
        assert_eq!(large(4096.0 * U * U, true).budget(0.0), 3896.0 * U * U);
    }
}
