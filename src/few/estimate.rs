//! The errors of a block, from what is measured of it. The [module](super) derives them.
//!
//! They hold once the fence is shown to have no other eigenvalue inside. Nothing here depends on how the block was
//! found, and every rounding is taken at its worst.

use core::ops::Range;

use super::block::Block;
use super::complement::Sensitivity;
use super::operands::length;
use super::solve::Solve;
use super::tuning::{AIM, LEAST_BUDGET};
use crate::base::guarded::{Element, Entries, Subslices};
use crate::base::lists::{Flag, run_around, typed_mut};
use crate::base::scalar::{Ratio, Scalar, max, min, real, worse};
use crate::base::scratch::{take, take_each};
use crate::contract::Readiness;

// These come from analysis.

/// Nothing is known unless the first-order errors, and the couplings over the gaps, each add up to under this.
const SEPARATION: Ratio = Ratio(1, 8);
/// This then covers all higher orders.
const MARGIN: Ratio = Ratio(3, 2);
/// The contract lets a whole vector be off by this many δ of its length, where B is not definite.
const WHOLE_VECTOR: Ratio = Ratio(100, 1);

/// The lists with an entry for each column that an [`Estimate`] takes.
pub(super) const ESTIMATE_LISTS: usize = 8;

pub(super) struct Estimate<'a, T> {
    /// The columns that are asked for.
    pub wanted: Range<usize>,
    /// Whether each is clustered with the next.
    joined: &'a mut [Flag<T>],
    /// Of each column before it is rounded, or 1 if it is not known; and of each eigenvalue.
    pub errors: &'a mut [T],
    pub value_errors: &'a mut [T],
    /// The outer residual, with what the errors of the other columns add to it; and the error that it makes, in the
    /// block's norm.
    residuals: &'a mut [T],
    reaches: &'a mut [T],
    /// The couplings of a column, over its least gap.
    closeness: &'a mut [T],
    /// The outer residual that the next step is to leave, and the coupling within a cluster that it may leave alone.
    pub targets: &'a mut [T],
    pub floors: &'a mut [T],
}

/// How far a block is from its goal. Each is met at 1 and under.
#[derive(Clone, Copy)]
pub(super) struct Shortfall<T> {
    pub vectors: T,
    pub values: T,
    /// That of small clusters from being resolved, which the status does not rest on.
    pub clusters: T,
}

impl<'a, T: Scalar> Estimate<'a, T> {
    pub fn new(len: usize, scratch: &mut &'a mut [T]) -> Self {
        let [errors, value_errors, residuals, reaches, closeness, targets, floors] =
            take_each(scratch, len);
        let joined = typed_mut(take(scratch, len));
        let mut estimate = Self {
            wanted: 0..len,
            joined,
            errors,
            value_errors,
            residuals,
            reaches,
            closeness,
            targets,
            floors,
        };
        estimate.forget();
        estimate
    }

    /// Leaves nothing known.
    pub fn forget(&mut self) {
        self.joined.fill(Flag::storing(false));
        self.errors.fill(T::one());
        self.value_errors.fill(T::infinity());
    }

    /// The cluster of column `j`, which may be that alone.
    pub fn cluster(&self, j: usize) -> Range<usize> {
        run_around::<T>(self.joined, j)
    }

    /// The wanted columns, with the whole of their clusters.
    fn judged(&self) -> Range<usize> {
        self.cluster(self.wanted.start).start..self.cluster(self.wanted.end.saturating_sub(1)).end
    }

    /// Of ‖X − X̂‖₂ on those, before they are rounded.
    pub fn total(&self) -> T {
        length(self.errors.part(self.judged()).iter().copied())
    }

    /// Finds the wanted columns. Of two that are equally near a shift, the lower is taken.
    pub fn choose(&mut self, solve: &Solve<'_, T>, block: &Block<'_, T>) {
        self.wanted = 0..block.len();
        while self.wanted.len() > solve.target.count {
            let (first, last) = (self.wanted.start, self.wanted.end - 1);
            let doubt = self.value_errors.at(first) + self.value_errors.at(last);
            let lead =
                |centre: T| ((block.value(first) - centre) + (block.value(last) - centre)).high();
            match solve.target.shift.is_some_and(|centre| {
                lead(centre) < -min(doubt, block.gap(first, last) * T::UNIT_ROUNDOFF)
            }) {
                true => self.wanted.start += 1,
                false => self.wanted.end -= 1,
            }
        }
    }

    /// How far entry (i, j) of W may be from the coupling of the two columns' parts inside the fence.
    pub fn doubt(&self, block: &Block<'_, T>, i: usize, j: usize) -> T {
        self.reaches.at(i) * self.residuals.at(j) + block.sizes.at(i) * block.noise.at(j)
    }

    fn coupling(&self, solve: &Solve<'_, T>, block: &Block<'_, T>, i: usize, j: usize) -> T {
        solve.operands.modulus(block.inner.as_ref(), i, j) + self.doubt(block, i, j)
    }

    /// Finds the clusters and the errors.
    pub fn judge(
        &mut self,
        solve: &Solve<'_, T>,
        block: &Block<'_, T>,
        outside: &Sensitivity<T>,
    ) -> Shortfall<T> {
        let (len, form) = (block.len(), solve.request.goal.cluster_gaps(Readiness::Usual).form);
        for j in 1..len {
            let scale =
                max(solve.scale(block.value(j - 1).high()), solve.scale(block.value(j).high()));
            self.joined.set(j - 1, block.gap(j - 1, j) < form * scale);
        }
        let feedback = self.look_outside(block, outside);
        (0..len).for_each(|j| self.look_inside(solve, block, j));
        let [first, closeness] =
            [&self.errors, &self.closeness].map(|list| length(list.iter().copied()));
        let is_known = [first, closeness, feedback].iter().all(|&it| it < SEPARATION.get());
        let all = first / (T::one() - SEPARATION.get());
        for j in 0..len {
            let error = (self.errors.at(j) + self.closeness.at(j) * all) * MARGIN.get();
            self.errors.set(j, if is_known { error } else { T::one() });
            let cluster = self.cluster(j);
            if j == cluster.start {
                let among = |rows: Range<usize>| {
                    let entries = cluster.clone().flat_map(|j| rows.clone().map(move |i| (i, j)));
                    length(entries.map(|(i, j)| self.coupling(solve, block, i, j)))
                };
                let rounding = block.value(j).high().abs() * T::UNIT_ROUNDOFF.powi(2) * real(4);
                let error =
                    (among(cluster.clone()) + among(0..len) * all) * MARGIN.get() + rounding;
                self.value_errors.part_mut(cluster).fill(if is_known {
                    error
                } else {
                    T::infinity()
                });
            }
        }
        if is_known && !solve.mass.is_definite() {
            self.count_whole_vectors(solve, block, outside);
        }
        self.choose(solve, block);
        let shortfall = self.compare(solve, block, outside);
        // While nothing is known, these show the progress.
        let unknown =
            worse(worse(first, closeness), feedback) / (SEPARATION.get::<T>() * T::UNIT_ROUNDOFF);
        if is_known {
            shortfall
        } else {
            Shortfall { vectors: unknown, values: unknown, clusters: unknown }
        }
    }

    /// Starts the errors with their parts outside the fence. Those feed each other through W, and this returns by how much.
    fn look_outside(&mut self, block: &Block<'_, T>, outside: &Sensitivity<T>) -> T {
        let response = |j: usize| outside.at(block.value(j).high(), block.stretch);
        let through = |j: usize| length(block.inner.column(j).iter().copied()) * block.stretch;
        let alone = length((0..block.len()).map(|j| response(j).error * block.residuals.at(j)));
        for j in 0..block.len() {
            let residual = block.residuals.at(j) + through(j) * alone * MARGIN.get();
            self.residuals.set(j, residual);
            self.reaches.set(j, response(j).reach * residual);
            self.errors.set(j, response(j).error * residual);
        }
        length((0..block.len()).map(|j| response(j).error * through(j)))
    }

    /// Adds to the error of column `j` what it has of the other clusters, and what keeps its own from being orthonormal.
    fn look_inside(&mut self, solve: &Solve<'_, T>, block: &Block<'_, T>, j: usize) {
        let (own, all) = (self.cluster(j), 0..block.len());
        let gap = |i: usize| match self.cluster(i) {
            other if other == own => T::infinity(),
            other if i < j => block.gap(other.end - 1, own.start),
            other => block.gap(own.end - 1, other.start),
        };
        let couplings = all.clone().map(|i| self.coupling(solve, block, i, j));
        let mixed =
            length(couplings.clone().zip(all.clone()).map(|(coupling, i)| coupling / gap(i)));
        let closeness = length(couplings) / all.clone().map(gap).fold(T::infinity(), min);
        let defect = |i: usize| {
            solve.operands.modulus(block.defects.as_ref(), i, j) + block.noise_of_defect(i)
        };
        self.errors.set(j, self.errors.at(j) + mixed + length(own.clone().map(defect)));
        self.closeness.set(j, worse(closeness, length(all.map(defect))));
    }

    /// B sees nothing of an error that has no mass.
    fn count_whole_vectors(
        &mut self,
        solve: &Solve<'_, T>,
        block: &Block<'_, T>,
        outside: &Sensitivity<T>,
    ) {
        let whole = |j: usize| solve.whole_length(block.high.column(j));
        (0..block.len()).for_each(|j| self.closeness.set(j, whole(j)));
        let all = length(self.closeness.iter().copied());
        for j in 0..block.len() {
            let beyond =
                outside.at(block.value(j).high(), block.stretch).whole * self.residuals.at(j);
            let relative = (beyond * MARGIN.get() + self.errors.at(j) * all) / self.closeness.at(j);
            self.errors
                .set(j, min(T::one(), worse(self.errors.at(j), relative / WHOLE_VECTOR.get())));
        }
    }

    /// Compares the errors with the goal, and sets the targets of a step.
    fn compare(
        &mut self,
        solve: &Solve<'_, T>,
        block: &Block<'_, T>,
        outside: &Sensitivity<T>,
    ) -> Shortfall<T> {
        let (goal, len, judged) = (&solve.request.goal, block.len(), self.judged());
        let worst_rounding =
            goal.least_rounding() * (real::<T>(len) * solve.mass.condition).square_root();
        let budget = max(
            goal.largest_estimate() - worst_rounding,
            goal.largest_estimate() * LEAST_BUDGET.get(),
        );
        let share = budget * AIM.get() / real::<T>(len).square_root();
        let mut shortfall =
            Shortfall { vectors: self.total() / budget, values: T::zero(), clusters: T::zero() };
        // The least that any coupling must come under.
        let mut allowed = T::infinity();
        for j in 0..len {
            let (cluster, value) = (self.cluster(j), block.value(j).high());
            let (scale, norm, size) =
                (solve.scale(value), max(solve.norm, value.abs()), cluster.len());
            let (mut of_value, mut floor) =
                (goal.value_budget(value, scale, norm), goal.cluster_coupling(1) * scale);
            if size > 1 {
                let width = block.gap(cluster.start, cluster.end - 1) / scale;
                let resolved = goal.resolved_coupling(size, [width; 2], Readiness::Usual) * scale;
                of_value = goal.clustered_value_budget(scale, norm);
                floor = min(floor / real(size), resolved / real(2));
                allowed = min(allowed, floor);
                for i in cluster.clone().filter(|i| judged.contains(i)) {
                    shortfall.clusters =
                        worse(shortfall.clusters, self.coupling(solve, block, i, j) / resolved);
                }
            }
            if judged.contains(&j) {
                shortfall.values = worse(shortfall.values, self.value_errors.at(j) / of_value);
            }
            let next = if cluster.end < len { block.gap(j, cluster.end) } else { T::infinity() };
            allowed = min(allowed, min(of_value, next * budget));
            self.floors.set(j, floor);
        }
        for j in 0..len {
            let response = outside.at(block.value(j).high(), block.stretch);
            let of_whole = response.whole / WHOLE_VECTOR.get();
            let of_whole = if of_whole.is_zero() {
                of_whole
            } else {
                of_whole / solve.whole_length(block.high.column(j))
            };
            let by_couplings = (allowed * AIM.get() / response.reach).square_root();
            self.targets.set(j, min(share / max(response.error, of_whole), by_couplings));
        }
        shortfall
    }
}
