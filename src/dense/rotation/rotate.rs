//! Rotating linked columns apart.

use core::ops::Range;

use super::transform::Use;
use crate::base::guarded::{Subslices, steps};
use crate::base::scalar::{Scalar, Scale, largest_or_nan, max, min, ratio};
use crate::base::scratch::take;
use crate::contract::{Event, Reason, watching};
use crate::dense::plan::{Aim, Demand, Plans};
use crate::dense::solve::Solve;
use crate::dense::step::Block;
use crate::dense::tuning::ROTATION_NOISE;
use crate::matrix::MatMut;
use crate::problem::fix_sign;

impl<T: Scalar> Solve<'_, T> {
    /// Solves the eigenproblem of A − μ on each linked range, with μ its eigenvalue of least magnitude.
    /// The shift leaves a matrix as small as the range is narrow, so that working precision resolves it.
    ///
    /// # Errors
    ///
    /// Why some range was left as it is. The others are still rotated, unless that was cancelled.
    pub fn rotate_links(&mut self, aim: &Aim<'_, T>, scratch: &mut [T]) -> Result<(), Reason> {
        let (largest, noise, outcome) = self.list_ranges(aim, scratch);
        if outcome != Err(Reason::Cancelled) && self.rotate_listed(largest, noise, scratch).is_ok()
        {
            return outcome;
        }
        let mut from = 0;
        while let Some(range) = self.state.links.next_range(from) {
            from = range.end;
            self.resurvey(range, true, scratch);
        }
        Err(Reason::Cancelled)
    }

    /// Takes in that a `range` has changed, perhaps `beyond_recognition`. Its errors are then unknown.
    pub fn resurvey(&mut self, range: Range<usize>, beyond_recognition: bool, scratch: &mut [T]) {
        self.survey(range.clone(), beyond_recognition, scratch);
        range.for_each(|j| self.state.estimate.forget(j));
    }

    /// Orthonormalises each range, and lists its columns: small ranges then share their passes over A. Returns
    /// the size of the largest, the noise that their residuals may have, and why any was left out.
    fn list_ranges(
        &mut self,
        aim: &Aim<'_, T>,
        scratch: &mut [T],
    ) -> (usize, T, Result<(), Reason>) {
        let (mut largest, mut noise, mut from, mut outcome) = (0, T::infinity(), 0, Ok(()));
        self.state.work.list(0..0);
        while let Some(range) = self.state.links.next_range(from) {
            from = range.end;
            if let Err(reason) = self.orthonormalise(range.clone(), scratch) {
                if reason == Reason::Cancelled {
                    return (largest, noise, Err(reason));
                }
                // A caller who makes room for one range wants to know the largest.
                if !matches!(outcome, Err(Reason::ClusterTooLarge { size }) if size >= range.len())
                {
                    outcome = Err(reason);
                }
                self.resurvey(range.clone(), reason == Reason::Diverged, scratch);
                self.state.links.clear(range);
                continue;
            }
            // The rotation rounds by u of the width anyway, and need be no finer than a cluster is judged.
            let state = &mut self.state;
            let whole =
                state.clusters.around(range.start).start..state.clusters.around(range.end - 1).end;
            let limits = aim.limits(state, whole.clone());
            let width = state.spectrum.width(range.clone()) / limits.scale;
            let bearable = limits.bearable_noise(whole.len()) * ROTATION_NOISE.get();
            noise = min(noise, max(width * T::UNIT_ROUNDOFF, bearable));
            largest = largest.max(range.len());
            state.work.extend(range);
        }
        (largest, noise, outcome)
    }

    /// Forms X̂ᵀR for each range in the work list, as its residuals come, and then rotates it.
    fn rotate_listed(
        &mut self,
        largest: usize,
        noise: T,
        mut scratch: &mut [T],
    ) -> Result<(), Reason> {
        let (operator, count, parts) =
            (self.operator(), self.state.work.len(), self.operator().parts);
        if count == 0 {
            return Ok(());
        }
        let plans =
            Plans::of_residuals(operator, &self.planner(), &self.state, &Demand::whole(noise));
        let (square, mut range) = (take(&mut scratch, parts * largest * largest), 0..0);
        for slots in steps(0..count, self.room.block_width(scratch.len())) {
            self.announce(slots.start, count)?;
            let (mut block, mut at) = (Block::new(self, slots.clone(), scratch), 0);
            self.find_residuals(&mut block, &plans);
            while at < slots.len() {
                let j = self.state.work.column(slots.start + at);
                if j >= range.end {
                    range = self.state.links.next_range(j).unwrap_or(j..j + 1);
                }
                let (len, first) = ((range.end - j).min(slots.len() - at), j - range.start);
                let mut t = MatMut::packed(square, parts * range.len(), range.len());
                let x = operator.form(self.state.basis.high.as_ref().some_columns(range.clone()));
                let r = block.r.as_ref().some_columns(at..at + len);
                operator.multiply(x.adjoint(), r, t.some_columns(first..first + len), block.rest);
                if j + len == range.end {
                    symmetrise(t, parts);
                    self.rotate(range.clone(), square, block.rest)?;
                }
                at += len;
            }
        }
        Ok(())
    }

    /// Rotates a range to its Ritz vectors, given the lower triangle of X̂ᵀ(AX̂ − X̂Λ̂) on it.
    ///
    /// # Errors
    ///
    /// [`Reason::Cancelled`]. The eigenvalues of the range are then lost.
    pub fn rotate(
        &mut self,
        range: Range<usize>,
        square: &mut [T],
        scratch: &mut [T],
    ) -> Result<(), Reason> {
        let (size, Self { problem, state, observer, .. }) = (range.len(), &mut *self);
        let (spectrum, parts) = (&mut state.spectrum, problem.operator.parts);
        let magnitude = |j: usize| spectrum.get(j).high().abs();
        let least =
            range.clone().fold(range.start, |k, j| if magnitude(j) < magnitude(k) { j } else { k });
        let (centre, width) = (spectrum.get(least), spectrum.width(range.clone()));
        let square = square.part_mut(0..parts * size * size);
        let mut t = MatMut::packed(square, parts * size, size);
        for j in 0..size {
            t.set(parts * j, j, t.at(parts * j, j) + spectrum.gap(least, range.start + j));
        }
        let scale = Scale::normalising(largest_or_nan(square));
        square.iter_mut().for_each(|entry| *entry = scale.apply(*entry));

        let (mut turn, values) =
            (MatMut::packed(square, parts * size, size), spectrum.in_one_word(range.clone()));
        let mut watch = watching(*observer, |done, total| Event::Progress { done, total });
        (problem.decompose)(problem.operator.engine, values, &mut turn, scratch, &mut watch)
            .map_err(|_| Reason::Cancelled)?;
        drop(watch);
        for (at, j) in range.clone().enumerate() {
            // Each new column keeps the sign of the old one that it has most of.
            match state.basis.phases() {
                Some(phases) => phases.fix(turn.column_mut(at)),
                None => _ = fix_sign(turn.column_mut(at)),
            }
            spectrum.set(j, centre + scale.inverse().apply(spectrum.get(j).high()));
        }
        self.transform(range.clone(), turn.as_ref(), Use::Replace, scratch);
        self.state.estimate.doubt(range.clone());
        self.state.orient(range.clone(), scratch);
        self.resurvey(range.clone(), false, scratch);
        let state = &mut self.state;
        for j in (0..state.order()).filter(|j| !range.contains(j)) {
            let farthest = (state.spectrum.get(j) - centre).high().abs() + width;
            let nearest = range.clone().map(|i| state.spectrum.gap(i, j).abs()).fold(farthest, min);
            state.estimate.note_nearer(j, farthest / nearest);
        }
        Ok(())
    }
}

/// Sets the lower triangle to the mean of itself and the adjoint of the upper one.
fn symmetrise<T: Scalar>(mut t: MatMut<'_, T>, parts: usize) {
    for j in 0..t.columns() {
        for i in j + 1..t.columns() {
            for part in 0..parts {
                let (lower, upper) = (t.at(parts * i + part, j), t.at(parts * j + part, i));
                t.set(
                    parts * i + part,
                    j,
                    (lower + if part == 0 { upper } else { -upper }) * ratio(1, 2),
                );
            }
        }
    }
}
