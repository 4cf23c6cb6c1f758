//! One step on a block: conjugate gradients outside it, and inside it first order or else a rotation.

use core::ops::Range;

use super::block::Block;
use super::estimate::Estimate;
use super::gradients::most_gained;
use super::operands::length;
use super::panels::PANEL;
use super::solve::Solve;
use super::tuning::LARGEST_TURN;
use crate::base::guarded::{Entries, steps};
use crate::base::lists::{Index, typed_mut};
use crate::base::scalar::{Scalar, largest_or_nan, max, ratio};
use crate::base::scratch::take;
use crate::base::watch::Cancelled;
use crate::contract::Event;
use crate::matrix::MatMut;

impl<T: Scalar> Solve<'_, T> {
    /// Takes the outer residuals down to this `share` of their targets. Returns whether the complement seemed to hold
    /// no eigenvalue that belongs in the block.
    pub fn step(
        &mut self,
        block: &mut Block<'_, T>,
        (estimate, share): (&Estimate<'_, T>, T),
        scratch: &mut [T],
    ) -> Result<bool, Cancelled> {
        let (kernel, height, mut is_clear) =
            (self.operands.engine.kernel, self.operands.height(), true);
        // There is no projecting off columns that are far from orthonormal.
        let defect =
            (0..block.len()).map(|j| largest_or_nan(block.defects.column(j))).fold(T::zero(), max);
        let (len, most) = (
            if defect < T::UNIT_ROUNDOFF.square_root() { block.len() } else { 0 },
            most_gained::<T>(),
        );
        for some in steps(0..len, PANEL) {
            let (mut scratch, column) =
                (&mut *scratch, |at: usize| (some.start + at).min(some.end - 1));
            let [mut s, mut y] = MatMut::take_each(&mut scratch, (height, some.len()));
            s.assign(block.outer.as_ref().some_columns(some.clone()));
            let target = |j: usize| {
                max(
                    estimate.targets.at(j) * share,
                    max(block.residuals.at(j) * most, block.noise.at(j)),
                )
            };
            let targets = core::array::from_fn(|at| target(column(at)));
            self.inverse.event = Event::Progress { done: some.start, total: block.len() };
            let solved = self.solve_outside(
                block,
                (&|at| block.value(column(at)), targets),
                [s, y.as_mut()],
                scratch,
            )?;
            is_clear &= !(solved.curvature < T::zero());
            for (at, j) in some.clone().enumerate() {
                if kernel.dot(y.column(at), y.column(at)).is_finite() {
                    kernel.add_multiple(block.low.column_mut(j), -T::one(), y.column(at));
                }
            }
        }
        self.step_inside(block, estimate, scratch);
        Ok(is_clear)
    }

    fn step_inside(
        &self,
        block: &mut Block<'_, T>,
        estimate: &Estimate<'_, T>,
        mut scratch: &mut [T],
    ) {
        let (operands, parts, len, half) =
            (self.operands, self.operands.parts, block.len(), ratio::<T>(1, 2));
        let [mut couplings, mut e] = MatMut::take_each(&mut scratch, (parts * len, len));
        // Of each column: the last that it is to be rotated with.
        let links: &mut [Index<T>] = typed_mut(take(&mut scratch, len));
        operands.write_adjoint(block.inner.as_ref(), &mut couplings);
        for j in 0..len {
            let mean = couplings.column_mut(j).iter_mut().zip(block.inner.column(j));
            mean.for_each(|(theirs, &own)| *theirs = (*theirs + own) * half);
            links.set(j, j);
            for i in 0..len {
                let (size, gap) = (
                    length(operands.entry(couplings.as_ref(), i, j).iter().copied()),
                    block.gap(i, j),
                );
                let is_believed =
                    i != j && size > estimate.doubt(block, i, j) + estimate.doubt(block, j, i);
                let turns = is_believed && size < gap.abs() * LARGEST_TURN.get();
                let may_stay = estimate.cluster(j).contains(&i) && size <= estimate.floors.at(j);
                if is_believed && !turns && !may_stay && i > j {
                    links.set(j, i);
                }
                for row in parts * i..parts * (i + 1) {
                    let turn = if turns { couplings.at(row, j) / gap } else { T::zero() };
                    e.set(row, j, turn - block.defects.at(row, j) * half);
                    if turns || i == j {
                        couplings.set(row, j, T::zero());
                    }
                }
            }
        }
        operands.combine(block.high.as_ref(), e.as_ref(), (block.low.as_mut(), T::one()), scratch);
        block.carry();

        let mut run = 0..0;
        for j in 0..len {
            run.end = run.end.max(links.at(j) + 1);
            if run.end == j + 1 {
                let rows = parts * run.start..parts * run.end;
                self.rotate(block, run.clone(), couplings.part(rows, run.clone()), scratch);
                run.start = run.end;
            }
        }
    }

    /// Diagonalises a `run` of columns with these `couplings`, to u of its width. That leaves them in one word.
    fn rotate(
        &self,
        block: &mut Block<'_, T>,
        run: Range<usize>,
        mut couplings: MatMut<'_, T>,
        mut scratch: &mut [T],
    ) {
        if run.len() < 2 {
            return;
        }
        let (operands, origin, offsets) =
            (self.operands, block.value(run.start), take(&mut scratch, run.len()));
        let mut h = MatMut::take(&mut scratch, couplings.rows(), run.len());
        for (at, j) in run.clone().enumerate() {
            couplings.set(operands.parts * at, at, block.gap(run.start, j));
        }
        h.assign(couplings.as_ref());
        operands.diagonalise(&mut h, offsets, scratch);
        operands.transform(&mut block.high.some_columns(run.clone()), h.as_ref(), 0, scratch);
        block.low.some_columns(run.clone()).fill(T::zero());
        run.zip(offsets).for_each(|(j, &mut offset)| block.set_value(j, origin + offset));
    }
}
