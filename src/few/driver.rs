//! The course of a solve: search, refine, and look for what was missed; and again if there was any.

use super::block::Block;
use super::estimate::Estimate;
use super::fence::Census;
use super::finish::Outputs;
use super::inverse::Kind;
use super::panels::PANEL;
use super::search::{Found, Outset};
use super::solve::{Fence, Solve};
use super::tuning::{
    AIM, FINEST_MOVEMENT, GAP_NOISE, HANDOVER, LAG, MORE_SEARCHES, PATIENCE, PROGRESS,
};
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, in_products, largest_or_nan, max, min, real, worse};
use crate::base::scratch::take;
use crate::base::watch::{Cancelled, Stop};
use crate::contract::{Completeness, Event, Iteration, Reason, no_estimate};
use crate::matrix::MatMut;

/// Why a block falls short.
enum Short {
    /// At least this many eigenvalues were missed.
    Of(usize),
    For(Reason),
}

impl From<Cancelled> for Short {
    fn from(Cancelled: Cancelled) -> Self {
        Self::For(Reason::Cancelled)
    }
}

impl<T: Scalar> Solve<'_, T> {
    /// # Errors
    ///
    /// Those of the pencil, and [`Stop::Cancelled`] before there is an iterate.
    pub fn drive(
        &mut self,
        outputs: &mut Outputs<'_, T>,
        mut scratch: &mut [T],
    ) -> Result<(), Stop> {
        self.aim(scratch)?;
        let values = take(&mut scratch, self.capacity);
        let given = outputs.start_columns().min(self.capacity);
        outputs.read_start(0, MatMut::packed(scratch, self.operands.height(), given));
        let finest = T::UNIT_ROUNDOFF * FINEST_MOVEMENT.get();
        let tolerance = max(finest, min(self.request.goal.tolerance() * LAG.get(), HANDOVER.get()));
        let mut outset = Outset { given, random: PANEL, tolerance, strictness: T::one() };
        let (mut searches, mut stalls) =
            (MORE_SEARCHES + self.capacity.div_ceil(PANEL), MORE_SEARCHES);
        let mut last_gap = None;
        loop {
            let Found { len, gap } = self.search(outset, values, scratch)?;
            let mut scratch = &mut *scratch;
            let mut block = Block::new(self, values.part(0..len), &mut scratch);
            let mut estimate = Estimate::new(len, &mut scratch);
            block.measure(scratch);
            let shown = match gap {
                _ if self.inverse.is_broken() => Err(Short::For(Reason::Stalled)),
                Ok(gap) => self.settle(&mut block, &mut estimate, gap, scratch),
                Err(before) => self.name_a_count(values.at(len - 1), before, scratch),
            };
            let (reached, missed) = match shown {
                Ok(()) => (Ok(()), None),
                Err(Short::Of(missed)) => (Err(Reason::Stalled), Some(missed)),
                Err(Short::For(Reason::Stalled)) if stalls > 0 => {
                    stalls -= 1;
                    (Err(Reason::Stalled), Some(0))
                }
                Err(Short::For(reason)) => (Err(reason), None),
            };
            let Some(missed) = missed.filter(|_| {
                searches > 0
                    && !self.inverse.is_broken()
                    && self.summary.completeness == Completeness::Unknown
            }) else {
                if self.summary.completeness == Completeness::Unknown {
                    estimate.forget();
                }
                estimate.choose(self, &block);
                self.finish(block, &estimate, reached, outputs, scratch);
                return Ok(());
            };
            searches -= 1;
            if let (Some(last), Ok(gap)) = (last_gap, gap) {
                self.doubt_gap(last, gap);
            }
            last_gap = gap.ok().filter(|_| missed > 0);
            let tolerance = max(finest, outset.tolerance * AIM.get());
            let strictness = max(outset.strictness * AIM.get(), HANDOVER.get());
            outset = Outset { given: len, random: missed.max(PANEL), tolerance, strictness };
        }
    }

    /// A narrow `gap` that has fallen short twice in one place is taken for rounding.
    fn doubt_gap(&mut self, last: [T; 2], gap: [T; 2]) {
        let width = gap[1] - gap[0];
        let is_narrow = width < self.scale(gap[0]) * T::UNIT_ROUNDOFF.square_root();
        if is_narrow && (gap[0] - last[0]).abs() < width {
            self.seen_noise = max(self.seen_noise, width);
        }
    }

    /// Refines a block that ends at this `gap`, and sets the completeness if its estimate holds.
    fn settle(
        &mut self,
        block: &mut Block<'_, T>,
        estimate: &mut Estimate<'_, T>,
        gap: [T; 2],
        scratch: &mut [T],
    ) -> Result<(), Short> {
        let fence = self.fence(gap);
        self.bring_pole_inside(fence, scratch)?;
        let refined = self.refine(block, estimate, fence, scratch);
        if let Err(Short::Of(_) | Short::For(Reason::Cancelled)) = refined {
            return refined;
        }
        // A value that has crossed the fence shows that the gap was only rounding.
        let values = (0..block.len()).map(|j| block.value(j).high());
        if let Some(stray) = values.rev().find(|&value| !(fence.distance(value) > T::zero())) {
            let moved = (self.target.key(stray) - gap[0]).abs();
            self.seen_noise = max(self.seen_noise, min(moved, gap[1] - gap[0]));
            return Err(Short::For(Reason::Stalled));
        }
        // A shift that was taken to be under all eigenvalues may be a rounding above the lowest.
        if self
            .target
            .shift
            .is_some_and(|shift| !(shift - block.value(0).high() < fence.0[1] - shift))
        {
            return Err(Short::For(Reason::Stalled));
        }
        let census = self.census(block, gap, scratch)?;
        match census {
            Census::Nothing(completeness) => self.summary.completeness = completeness,
            Census::More(missed) => return Err(Short::Of(missed)),
            Census::NotKnown => return Err(Short::For(Reason::Stalled)),
        }
        refined
    }

    fn refine(
        &mut self,
        block: &mut Block<'_, T>,
        estimate: &mut Estimate<'_, T>,
        fence: Fence<T>,
        scratch: &mut [T],
    ) -> Result<(), Short> {
        let outside =
            self.sensitivity(block, fence, scratch)?.ok_or(Short::For(Reason::Stalled))?;
        let mut shortfall = estimate.judge(self, block, &outside);
        let (mut best, mut failures, mut share, mut extra) = (T::infinity(), 0, T::one(), 0);
        loop {
            let short = worse(shortfall.vectors, shortfall.values);
            let is_last = self.summary.iterations >= self.request.max_iterations;
            if short <= T::one() {
                extra += 1;
                if shortfall.clusters <= T::one() || is_last || extra > PATIENCE {
                    return Ok(());
                }
            } else if is_last {
                return Err(Short::For(Reason::IterationLimit));
            } else if short < best * PROGRESS.get() {
                (best, failures) = (short, 0);
            } else if failures < PATIENCE && !self.inverse.is_broken() {
                (failures, share) = (failures + 1, share * AIM.get());
            } else {
                return Err(Short::For(Reason::Stalled));
            }
            let correction = largest_or_nan(estimate.errors);
            if !self.step(block, (estimate, share), scratch)? {
                return Err(Short::Of(1));
            }
            block.measure(scratch);
            shortfall = estimate.judge(self, block, &outside);
            self.record(block.len(), correction, estimate.total())?;
        }
    }

    fn record(&mut self, columns: usize, correction: T, estimate: T) -> Result<(), Cancelled> {
        self.summary.iterations += 1;
        let iteration = Event::Iteration(Iteration {
            number: self.summary.iterations,
            check_only: false,
            columns,
            correction,
            estimate: if estimate < T::one() { estimate } else { no_estimate() },
            slices: 0,
            alpha: 0,
            beta: 0,
            products: in_products(
                self.operands.multiply_adds.get(),
                (self.operands.height(), self.operands.order()),
            ),
        });
        (self.inverse.observer)(&iteration).continue_value().ok_or(Cancelled)
    }

    /// For a level at this `value` that fills the block, with so many eigenvalues `before` it.
    fn name_a_count(&mut self, value: T, before: usize, scratch: &mut [T]) -> Result<(), Short> {
        let mut count = before;
        if before == 0 && self.inverse.kind == Kind::Factored {
            let rounding = max(self.norm, value.abs()) * T::UNIT_ROUNDOFF * real(1 << 10);
            let noise = max(rounding, self.seen_noise) * GAP_NOISE.get();
            count = self
                .count_inside(self.target.fence(self.target.key(value) + noise), scratch)?
                .unwrap_or(0);
        }
        Err(Short::For(Reason::LevelTooLarge { count }))
    }
}
