//! Rotating linked columns apart.

use core::ops::Range;

use super::orthonormal::orthonormalise;
use super::transform::{Use, transform};
use crate::base::guarded::{Parts, steps};
use crate::base::scalar::{Scalar, Scale, largest_or_nan, max, min, ratio};
use crate::base::scratch::take;
use crate::contract::Reason;
use crate::gemm::even_step;
use crate::matrix::MatMut;
use crate::problem::fix_sign;
use crate::refine::correct::{Aim, Block, Corrector, Demand, find_residuals, survey};
use crate::refine::state::State;
use crate::refine::tuning::{CROWD_BLOCK, CROWD_CUT, ROTATION_NOISE};

/// Solves the eigenproblem of A − μ on each linked range, with μ its eigenvalue of least magnitude.
/// The shift leaves a matrix as small as the range is narrow, so that working precision resolves it.
///
/// # Errors
///
/// Why some range was left as it is. The others are still rotated.
#[inline(never)]
pub(crate) fn rotate_links<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    aim: &Aim<'_, T>,
    mut scratch: &mut [T],
) -> Result<(), Reason> {
    let (largest, outcome) = list_ranges(corrector, state, aim, scratch);
    if largest == 0 {
        return outcome;
    }
    let parts = state.basis.parts();
    let (square, mut range) = (take(&mut scratch, parts * largest * largest), 0..0);
    for slots in steps(0..state.work.len(), corrector.block_width(scratch.len())) {
        let mut block = Block::new(state, slots, scratch);
        find_residuals(corrector, state, &mut block);
        let mut at = 0;
        while at < block.slots.len() {
            let j = state.work.column(block.slots.start + at);
            if j >= range.end {
                range = state.links.next_range(j).unwrap_or(j..j + 1);
            }
            let count = (range.end - j).min(block.slots.len() - at);
            let square = square.part_mut(0..parts * range.len() * range.len());
            project(corrector, state, &range, (&mut block, at..at + count), square);
            if j + count == range.end {
                symmetrise(MatMut::packed(square, parts * range.len(), range.len()), parts);
                let scratch = block.residuals(state.height()).1;
                rotate(corrector, state, range.clone(), square, scratch);
            }
            at += count;
        }
    }
    outcome
}

/// The same for one large `range` that is orthonormal already, on residuals within a relative
/// `noise`. Only half of its matrix is formed, and the ordinary solver has the room of the blocks.
pub(crate) fn rotate_crowd<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    range: Range<usize>,
    noise: T,
    mut scratch: &mut [T],
) {
    let (size, parts) = (range.len(), state.basis.parts());
    let square = take(&mut scratch, parts * size * size);
    state.work.clear();
    state.work.extend(range.clone());
    // The columns may be cut. Within the range that turns them by no more than it took off, and
    // otherwise it counts times the residuals.
    let residual =
        largest_or_nan(state.estimate.residuals().part(range.clone())) / state.scales.norm();
    corrector.plan_residuals(
        state,
        &Demand { truncation: residual / noise * CROWD_CUT.get(), noise: noise.recip() },
    );
    let width = even_step(size, corrector.block_width(scratch.len()).min(CROWD_BLOCK));
    for slots in steps(0..size, width) {
        let mut block = Block::new(state, slots.clone(), scratch);
        find_residuals(corrector, state, &mut block);
        let (r, scratch) = block.residuals(state.height());
        let x = state.basis.high.as_ref().some_columns(range.start + slots.start..range.end);
        let (mut t, first) = (MatMut::packed(square, parts * size, size), parts * slots.start);
        t.part(0..first, slots.clone()).fill(T::zero());
        corrector.multiply(x.transposed(), r.as_ref(), t.part(first..parts * size, slots), scratch);
    }
    rotate(corrector, state, range, square, scratch);
}

/// Sets the lower triangle to the mean of itself and the adjoint of the upper one.
#[inline]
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

/// Orthonormalises each range, lists its columns, and plans their residuals: small ranges then share
/// their passes over A. Returns the size of the largest, and why any was left out.
#[inline(never)]
fn list_ranges<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    aim: &Aim<'_, T>,
    scratch: &mut [T],
) -> (usize, Result<(), Reason>) {
    let (mut largest, mut noise, mut from, mut outcome) = (0, T::infinity(), 0, Ok(()));
    state.work.clear();
    while let Some(range) = state.links.next_range(from) {
        from = range.end;
        if let Err(reason) = orthonormalise(corrector, state, range.clone(), scratch) {
            // A caller who makes room for one range wants to know the largest.
            if !matches!(outcome, Err(Reason::ClusterTooLarge { size }) if size >= range.len()) {
                outcome = Err(reason);
            }
            // The attempt may have changed the columns beyond recognition.
            survey(corrector, state, range.clone(), reason == Reason::Diverged, scratch);
            range.clone().for_each(|j| state.estimate.forget(j));
            state.links.clear(range);
            continue;
        }
        // The rotation rounds by u of the width anyway, and need be no finer than a tie is judged.
        let cluster = state.ties.around(range.start).start..state.ties.around(range.end - 1).end;
        let limits = aim.limits(state, cluster.clone());
        let width = state.spectrum.width(range.clone()) / limits.scale;
        let bearable = limits.bearable_noise(cluster.len()) * ROTATION_NOISE.get();
        noise = min(noise, max(width * state.scales.roundoff(), bearable));
        largest = largest.max(range.len());
        state.work.extend(range);
    }
    if largest > 0 {
        corrector.plan_residuals(state, &Demand::whole(noise));
    }
    (largest, outcome)
}

/// Fills the columns of a range's X̂ᵀR for which `part` of a block has the residuals.
#[inline(never)]
fn project<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &State<'_, T>,
    range: &Range<usize>,
    (block, part): (&mut Block<'_, T>, Range<usize>),
    square: &mut [T],
) {
    let first = state.work.column(block.slots.start + part.start) - range.start;
    let height = state.basis.parts() * range.len();
    let into = MatMut::packed(square.after_mut(first * height), height, part.len());
    let (r, scratch) = block.residuals(state.height());
    let x = state.basis.high.as_ref().some_columns(range.clone());
    corrector.multiply(x.transposed(), r.as_ref().some_columns(part), into, scratch);
}

/// Rotates a range to its Ritz vectors, given the lower triangle of X̂ᵀ(AX̂ − X̂Λ̂) on it.
#[inline(never)]
fn rotate<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    range: Range<usize>,
    square: &mut [T],
    scratch: &mut [T],
) {
    let magnitude = |j: usize| state.spectrum.get(j).high().abs();
    let least =
        range.clone().fold(range.start, |k, j| if magnitude(j) < magnitude(k) { j } else { k });
    let (size, parts, centre) = (range.len(), state.basis.parts(), state.spectrum.get(least));
    let width = state.spectrum.width(range.clone());
    let mut t = MatMut::packed(square, parts * size, size);
    for j in 0..size {
        t.set(parts * j, j, t.at(parts * j, j) + state.spectrum.gap(least, range.start + j));
    }
    let scale = Scale::normalising(largest_or_nan(square));
    square.iter_mut().for_each(|entry| *entry = scale.apply(*entry));

    let mut turn = MatMut::packed(square, parts * size, size);
    corrector.decompose(state.spectrum.in_one_word(range.clone()), &mut turn, scratch);
    for (at, j) in range.clone().enumerate() {
        // Each new column keeps the sign of the old one that it has most of.
        match state.basis.phases() {
            Some(phases) => phases.fix(turn.column_mut(at)),
            None => _ = fix_sign(turn.column_mut(at)),
        }
        state.spectrum.set(j, centre + scale.inverse().apply(state.spectrum.get(j).high()));
    }
    transform(corrector, &mut state.basis, range.clone(), (turn.as_ref(), Use::Replace), scratch);
    survey(corrector, state, range.clone(), false, scratch);
    for j in (0..state.order()).filter(|j| !range.contains(j)) {
        let farthest = (state.spectrum.get(j) - centre).high().abs() + width;
        let nearest = range.clone().map(|i| state.spectrum.gap(i, j).abs()).fold(farthest, min);
        state.estimate.note_nearer(j, farthest / nearest);
    }
    range.for_each(|j| state.estimate.forget(j));
}
