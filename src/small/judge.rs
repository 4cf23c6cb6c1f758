//! From the errors of the columns to the findings of the report, and to what the goal still lacks.

use core::cmp::Ordering;
use core::ops::Range;

use super::arrangement::Alone;
use super::estimate::LARGEST_STEP;
use super::shape::Shape;
use super::task::Task;
use super::work::{
    CLUSTER, CORRECTION, ERROR, SCALE, Square, UNCERTAINTY, VALUE, WEIGHT, Work, difference, stage,
};
use crate::base::entry::Parts;
use crate::base::scalar::{Ratio, Scalar, max, min, real};
use crate::contract::{Findings, Goal, Readiness, no_estimate};

/// Vectors can get no better once their error is under this share of their rounding. From tuning.
const POLISHED: Ratio = Ratio(1, 16);

// These come from analysis.

/// A known eigenvalue is within this many times the uncertainty of its cluster.
const VALUE_MARGIN: Ratio = Ratio(5, 4);
/// Any is within this many times the uncertainty of all columns, plus this many times max|λ|·‖E‖_F².
const UNKNOWN_VALUE: [Ratio; 2] = [Ratio(4, 1), Ratio(16, 1)];
/// Careful passes take the uncertainty of a cluster under this many n⁴·u³ of its scale. It is not resolved further.
const FINEST: Ratio = Ratio(64, 1);

/// What a pass has come to, for the wanted columns and their clusters.
#[derive(Clone)]
pub(super) struct Judgement<T> {
    pub columns: Range<usize>,
    /// At least ‖X − X̂‖₂ before X̂ is rounded, or 1 or more if that is not known.
    pub error: T,
    /// max|λ|.
    pub norm: T,
    pub values_are_met: bool,
    /// Whether small clusters are resolved as far as a looser δ would promise.
    pub is_resolved: bool,
    pub has_cluster: bool,
}

/// What is found of one column.
struct Found<T> {
    /// With its rounding.
    error: T,
    uncertainty: T,
    /// What the error of its eigenvalue may be.
    budget: T,
    is_resolved: bool,
}

impl<T: Scalar> Default for Judgement<T> {
    #[inline(always)]
    fn default() -> Self {
        let (values_are_met, is_resolved, has_cluster) = (false, false, false);
        Self {
            columns: 0..0,
            error: T::one(),
            norm: T::one(),
            values_are_met,
            is_resolved,
            has_cluster,
        }
    }
}

impl<T: Scalar> Judgement<T> {
    /// The estimate of ‖X − X̂‖₂, with this much for rounding.
    #[inline(always)]
    pub fn estimate(&self, rounding: T) -> T {
        if self.error < T::one() { self.error + rounding } else { no_estimate() }
    }

    #[inline(always)]
    fn is_polished(&self, task: &Task<T>) -> bool {
        self.error < task.goal.least_rounding() * POLISHED.get()
    }

    /// Whether the goal is met however the vectors round, or only their rounding can stand in its way.
    #[inline(always)]
    pub fn is_enough(&self, task: &Task<T>) -> bool {
        let fits = self.error + task.worst_rounding <= task.goal.largest_estimate();
        self.values_are_met && (fits || self.is_polished(task))
    }

    /// Whether all is done that the status does not rest on.
    #[inline(always)]
    pub fn is_settled(&self, task: &Task<T>, has_options: bool) -> bool {
        self.is_resolved && (!(has_options && task.polish) || self.is_polished(task))
    }
}

impl<T: Scalar, K: Shape<Real = T>, L: Alone<T>> Work<'_, K, L> {
    /// The errors of the eigenvalues are left at the scale of the work.
    #[inline(always)]
    pub fn judge(&mut self, task: &Task<T>, judged: &mut Judgement<T>) {
        stage!(self, |work| {
            let (n, goal, norm) = (work.order(), &task.goal, work.norm().vector);
            let mut columns = 0..n;
            if K::HAS_OPTIONS {
                columns = work.closure(task.wanted.clone());
            }
            let (mut total, mut values_are_met) = (T::zero(), true);
            (judged.is_resolved, judged.has_cluster) = (true, false);
            for j in 0..n {
                let (error, is_wanted) = (work.number(ERROR, j), columns.contains(&j));
                let mut found = Found {
                    error: error + goal.least_rounding(),
                    uncertainty: work.number(UNCERTAINTY, j),
                    budget: goal.value_budget(work.number(VALUE, j), work.number(SCALE, j), norm),
                    is_resolved: true,
                };
                let is_joined_to_next = j + 1 < n && work.is_joined_to_last(j + 1);
                if is_joined_to_next || work.is_joined_to_last(j) {
                    found = work.judge_cluster(work.number(CLUSTER, j), goal, norm);
                    judged.is_resolved &= found.is_resolved || !is_wanted;
                    judged.has_cluster = true;
                    if !is_wanted {
                        // It is not reported, so nothing can be said of its columns.
                        found.error = T::one();
                    }
                }
                let mut value_error = found.uncertainty * VALUE_MARGIN.get();
                if !(found.error < T::one()) {
                    (found.error, value_error) = (T::one(), work.unknown_value(task, norm));
                }
                if is_wanted {
                    (total, values_are_met) =
                        (total + error * error, values_are_met && value_error <= found.budget);
                }
                Findings::write(
                    work.slices().findings,
                    (n, j),
                    [found.error, value_error],
                    is_wanted && is_joined_to_next,
                );
            }
            (judged.columns, judged.norm) = (columns, norm);
            (judged.error, judged.values_are_met) = (total.square_root(), values_are_met);
        });
    }

    #[inline(always)]
    fn is_joined_to_last(&self, j: usize) -> bool {
        self.number(CLUSTER, j) < real(j)
    }

    /// The `wanted` columns, widened to whole clusters.
    #[inline(always)]
    fn closure(&self, mut wanted: Range<usize>) -> Range<usize> {
        while !wanted.is_empty() && self.is_joined_to_last(wanted.start) {
            wanted.start -= 1;
        }
        while !wanted.is_empty() && wanted.end < self.order() && self.is_joined_to_last(wanted.end)
        {
            wanted.end += 1;
        }
        wanted
    }

    /// What holds for each column of a cluster, as any one may have the error of all.
    ///
    /// Where pairs have scales of their own, a column of a large scale may be mixed into others and lend
    /// them its own. The uncertainty must then be small for the least scale that two true vectors could share.
    #[cfg_attr(for_size, inline(always))]
    #[cfg_attr(not(for_size), inline(never))]
    fn judge_cluster(&self, cluster: T, goal: &Goal<T>, norm: T) -> Found<T> {
        let (n, zero) = (self.order(), T::zero());
        let (mut size, mut squares, mut uncertainty, mut relative, mut worst) =
            (0, zero, zero, zero, zero);
        let (mut least_scale, mut lightest, mut others) = (T::infinity(), zero, zero);
        let (mut first, mut width) = ([zero.into(); 2], zero);
        for j in (0..n).filter(|&j| self.number(CLUSTER, j) == cluster) {
            let (own, scale, error) =
                (self.number(UNCERTAINTY, j), self.number(SCALE, j), self.number(ERROR, j));
            if size == 0 {
                first = self.value(self.column(j));
            }
            (size, width) = (size + 1, difference(self.value(self.column(j)), first).vector);
            (squares, uncertainty, relative) =
                (squares + error * error, uncertainty + own, relative + own / scale);
            (worst, least_scale) = (max(worst, own / scale), min(least_scale, scale));
            let lightness = self.lightness(j, None);
            if !(K::IS_FORMED && lightest.is_infinite() && lightness.is_infinite()) {
                (lightest, others) = (max(lightest, lightness), others + min(lightest, lightness));
            }
        }
        if K::IS_FORMED {
            let row = (0..n).min_by(|&i, &k| {
                self.number(WEIGHT, i)
                    .partial_cmp(&self.number(WEIGHT, k))
                    .unwrap_or(Ordering::Equal)
            });
            let members = (0..n).filter(|&j| self.number(CLUSTER, j) == cluster);
            others = min(others, members.fold(zero, |sum, j| sum + self.lightness(j, row)));
        }
        // A cluster goes by the larger scale of two vectors, and some mixture of those has no part along the
        // lightest column; another has none in the lightest row. No scale is under |λ| either. And two columns have the sum of the true scales.
        let seen = uncertainty / relative;
        let sure = max(first[0].vector.abs(), (others + others).recip());
        let held_to = if size > 2 { min(seen, sure) } else { seen };
        let mut finest = real::<T>(n * n) * real(n * n) * (T::UNIT_ROUNDOFF * FINEST.get()) * seen;
        if K::IS_FORMED {
            finest += self.residual_noise(true) / T::UNIT_ROUNDOFF / T::UNIT_ROUNDOFF
                * real(n * n)
                * seen;
        }
        let resolvable = min(seen, max(sure, finest));
        let widths = [zero, width / min(least_scale, resolvable)];
        Found {
            error: squares.square_root() + goal.least_rounding() * real::<T>(size).square_root(),
            uncertainty,
            budget: goal.clustered_value_budget(held_to, norm),
            is_resolved: worst * (seen / resolvable)
                <= goal.resolved_coupling(size, widths, Readiness::Usual),
        }
    }

    /// By Cauchy and Schwarz, a vector whose part along column `j` is c has a scale of |c|² over this at
    /// the least, if it has nothing in the `empty_row`. It is zero where all scales are ‖A‖₂.
    ///
    /// It is infinite for the axis of a variable that never changes. All those have the same eigenvalue, and count as one.
    #[inline(always)]
    fn lightness(&self, j: usize, empty_row: Option<usize>) -> T {
        let is_idle = |k: usize| {
            self.entry(Square::A, k, k).real_part().is_zero()
                && self.entry(Square::Vectors, k, j).squared_modulus().is_one()
        };
        if self.is_of_samples() && (0..self.order()).any(is_idle) {
            return T::infinity();
        }
        let mut sum = T::zero();
        for k in (0..self.order()).filter(|&k| Some(k) != empty_row) {
            let (dual, mut weight) = (self.duals(k, self.column(j))[0], self.number(WEIGHT, k));
            if K::HAS_MASS {
                let of_norm = self.entry(Square::B, k, k).real_part();
                weight = if weight < T::zero() { of_norm } else { min(weight, of_norm) };
            }
            sum += dual.along(dual).vector / weight;
        }
        max(T::zero(), sum)
    }

    /// What holds for an eigenvalue whose column is unknown, by its rank.
    #[inline]
    fn unknown_value(&self, task: &Task<T>, norm: T) -> T {
        let (uncertainty, step) = (self.total(UNCERTAINTY).vector, self.total(CORRECTION).vector);
        // No part of an entry of A reaches 2.
        let most =
            norm + real::<T>(2 * Self::PARTS * self.order()) * task.mass.reach * task.mass.reach;
        let by_residuals =
            uncertainty * UNKNOWN_VALUE[0].get() + norm * step * UNKNOWN_VALUE[1].get();
        if step < LARGEST_STEP.get::<T>() * LARGEST_STEP.get() {
            min(most, by_residuals)
        } else {
            most
        }
    }
}
