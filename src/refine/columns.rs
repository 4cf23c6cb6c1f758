//! What is known about each column, and what follows from that alone.

use core::ops::Range;

use crate::arith::pair::Pair;
use crate::base::guarded::{Entries, Parts};
use crate::base::lists::runs;
use crate::base::scalar::{Scalar, index, max, min, real};
use crate::base::scratch::take_each;

/// How many slices of length n [`Columns`] takes.
pub(crate) const LINES: usize = 13;

/// What an estimate is multiplied by when it stands alone. A residual is measured by chance and may
/// come out short. In a sum over many columns that evens out, so only the largest term needs this.
pub(super) const ALONE: usize = 2;

/// Entry j of each slice is about column j, with eigenvalue λ̂ⱼ and residual rⱼ = Ax̂ⱼ − λ̂ⱼx̂ⱼ.
/// All sizes are estimates from above, for the scaled matrix.
///
/// A *group* is a run of columns that are tied, or a column that is not.
pub(crate) struct Columns<'a, T> {
    /// The high word of λ̂ⱼ. This is the caller's slice.
    pub value: &'a mut [T],
    pub value_low: &'a mut [T],
    /// The error of x̂ⱼ, less the rounding of its entries. 1 means unknown.
    pub error: &'a mut [T],
    /// 1 if λ̂ⱼ and λ̂ⱼ₊₁ are too close to be told apart, and otherwise 0.
    pub tied: &'a mut [T],
    /// The error of λ̂ⱼ.
    pub value_error: &'a mut [T],
    /// ‖rⱼ‖.
    pub residual: &'a mut [T],
    /// The part of ‖rⱼ‖ that lies in the invariant subspace of the column's own group.
    pub inner_residual: &'a mut [T],
    /// Σₖ eₖ²|λₖ − λⱼ|, over the components eₖ of the error outside the group.
    pub energy: &'a mut [T],
    /// The last column of a range from j that is too strongly coupled for a first-order step.
    pub reach: &'a mut [T],
    /// The length of the column's correction in this iteration, or −1 if it has none.
    pub correction: &'a mut [T],
    /// The length of what was cut off the column before it met A. It is needed only within a step,
    /// and in between holds the keys that the work list is sorted by.
    pub cut: &'a mut [T],
    /// The error of a component of rⱼ, until the step has used it; then the residual before the step.
    pub noise: &'a mut [T],
    /// The columns to work on, as a list.
    pub order: &'a mut [T],
    /// The place of the start's largest component, plus 1, with its sign.
    pub anchor: &'a mut [T],
}

impl<'a, T: Scalar> Columns<'a, T> {
    /// `error` and `tied` come first in `lines`, where a report finds them.
    #[inline]
    pub fn new(value: &'a mut [T], mut lines: &'a mut [T]) -> Self {
        lines.fill(T::zero());
        let [
            error,
            tied,
            value_low,
            value_error,
            residual,
            inner_residual,
            energy,
            reach,
            correction,
            cut,
            noise,
            order,
            anchor,
        ] = take_each::<T, LINES>(&mut lines, value.len());
        Self {
            value,
            value_low,
            error,
            tied,
            value_error,
            residual,
            inner_residual,
            energy,
            reach,
            correction,
            cut,
            noise,
            order,
            anchor,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.value.len()
    }

    #[inline]
    pub fn eigenvalue(&self, j: usize) -> Pair<T> {
        Pair::from_words((self.value.at(j), self.value_low.at(j)))
    }

    #[inline]
    pub fn set_eigenvalue(&mut self, j: usize, value: Pair<T>) {
        self.value.set(j, value.high());
        self.value_low.set(j, value.low());
    }

    /// λ̂ⱼ − λ̂ᵢ.
    #[inline(always)]
    pub fn gap(&self, i: usize, j: usize) -> T {
        (self.value.at(j) - self.value.at(i)) + (self.value_low.at(j) - self.value_low.at(i))
    }

    #[inline]
    pub fn is_tied_to_next(&self, j: usize) -> bool {
        !self.tied.at(j).is_zero()
    }

    #[inline]
    pub fn group(&self, j: usize) -> Range<usize> {
        let start = (0..j).rfind(|&i| !self.is_tied_to_next(i)).map_or(0, |i| i + 1);
        let last = (j..self.len()).find(|&i| !self.is_tied_to_next(i)).unwrap_or(j);
        start..last + 1
    }

    /// The first range of strongly coupled columns that starts at `from` or later.
    pub fn next_cluster(&self, from: usize) -> Option<Range<usize>> {
        let start = (from..self.len()).find(|&j| index(self.reach.at(j)) > j)?;
        let (mut j, mut last) = (start, start);
        while j <= last && j < self.len() {
            (j, last) = (j + 1, last.max(index(self.reach.at(j))));
        }
        Some(start..j)
    }

    /// Knows nothing of column j but its residual.
    #[inline]
    pub fn forget(&mut self, j: usize) {
        let residual = self.residual.at(j);
        self.error.set(j, T::one());
        self.value_error.set(j, residual * real(ALONE));
        self.inner_residual.set(j, residual);
        self.energy.set(j, residual);
    }

    /// Bounds the error of each column that is not tied by its residual over its gap, as Davis and
    /// Kahan do. The true eigenvalues may be nearer than their estimates, by their own residuals.
    pub fn bound_by_residuals(&mut self) {
        let n = self.len();
        // Each column's distance to the eigenvalues under it goes through `error`.
        let mut distance = T::infinity();
        for j in 0..n {
            self.error.set(j, distance);
            if j + 1 < n {
                distance = min(-self.residual.at(j) * real(3), distance) + self.gap(j, j + 1);
            }
        }
        distance = T::infinity();
        for j in (0..n).rev() {
            let (residual, nearest) = (self.residual.at(j), min(self.error.at(j), distance));
            self.forget(j);
            if residual < nearest && self.group(j).len() == 1 {
                self.error.set(j, residual / nearest);
                self.energy.set(j, residual * residual / nearest);
            }
            if j > 0 {
                distance = min(-residual * real(3), distance) + self.gap(j - 1, j);
            }
        }
    }

    /// Ties neighbours that are closer than `gap`, and frees those that are `held` or more apart.
    ///
    /// An estimate holds for one grouping only, so a column whose group changes loses its own.
    /// The members of a group share their estimates, and so are worked on together.
    pub fn tie(&mut self, gap: T, held: T) {
        for j in 1..self.len() {
            let was_tied = self.is_tied_to_next(j - 1);
            let is_tied = self.gap(j - 1, j) < if was_tied { held } else { gap };
            if is_tied != was_tied {
                // A group that splits is forgotten on both sides.
                self.error.part_mut(j - 1..j + 1).fill(T::one());
                self.tied.set(j - 1, real(is_tied.into()));
            }
        }
        for group in runs(self.tied) {
            let errors = self.error.part_mut(group.clone());
            let known = errors.iter().all(|&error| error < T::one());
            errors.fill(if known {
                (sum_of_squares(errors) / real(group.len())).sqrt()
            } else {
                T::one()
            });
            let value_errors = self.value_error.part_mut(group);
            value_errors.fill(largest(value_errors));
        }
    }

    /// The estimate of the Frobenius norm of the errors of some columns.
    pub fn total_error(&self, columns: Range<usize>) -> T {
        let errors = self.error.part(columns);
        total_squared(sum_of_squares(errors), largest(errors)).sqrt()
    }

    /// Swaps what is known of columns j and k, for j < k.
    pub fn exchange(&mut self, j: usize, k: usize) {
        let Self { value, value_low, error, value_error, residual, inner_residual, energy, .. } =
            self;
        for line in [value, value_low, error, value_error, residual, inner_residual, energy] {
            line.exchange(j, k);
        }
        if self.group(j).end <= k {
            self.error.set(j, T::one());
            self.error.set(k, T::one());
        }
    }

    /// `wanted`, widened until what lies outside hardly slows its convergence.
    pub fn closure(&self, wanted: Range<usize>) -> Range<usize> {
        let joined = |j: usize| {
            let residuals = self.residual.at(j) + self.residual.at(j + 1);
            self.is_tied_to_next(j) || self.gap(j, j + 1) < residuals * real(256)
        };
        if wanted.is_empty() {
            return wanted;
        }
        let start = (0..wanted.start).rfind(|&j| !joined(j)).map_or(0, |j| j + 1);
        let last = (wanted.end - 1..self.len() - 1).find(|&j| !joined(j)).unwrap_or(self.len() - 1);
        start..last + 1
    }
}

/// The sum of the `squares` of some errors, with the `largest` counted [`ALONE`] times as large.
#[inline]
pub(super) fn total_squared<T: Scalar>(squares: T, largest: T) -> T {
    squares + largest * largest * real(ALONE * ALONE - 1)
}

#[inline]
pub(super) fn sum_of_squares<T: Scalar>(line: &[T]) -> T {
    line.iter().fold(T::zero(), |sum, &x| sum + x * x)
}

/// The largest magnitude, or NaN if there is one.
#[inline]
pub(super) fn largest<T: Scalar>(line: &[T]) -> T {
    line.iter().fold(T::zero(), |most, &x| if most.is_nan() { most } else { max(x.abs(), most) })
}
