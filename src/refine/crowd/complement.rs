//! Making a tie Z an orthonormal basis of the complement of the other columns Y.

use core::ops::Range;

use super::sound::{departure, sound};
use crate::base::guarded::{Parts as _, steps};
use crate::base::scalar::{Scalar, real};
use crate::base::scratch::block_width;
use crate::gemm::{Form, even_step};
use crate::matrix::MatMut;
use crate::ozaki::Factor;
use crate::refine::correct::{Accurate, Block, Changes, PARTS, Parts, adopt, defect};
use crate::refine::estimate::note_complement;
use crate::refine::sweep::Solve;
use crate::refine::tuning::{COMPLEMENT_BLOCK, COMPLEMENT_NOISE};
use crate::simd::dispatch;
use crate::simd::vector::add_multiple;

/// Takes the `tie` to within `allowed` of that, if it can, and estimates its errors. Y is within
/// `others` of its eigenvectors.
///
/// A plain projection takes off what Z has of Y, and with a loose δ that is all. Otherwise a pass
/// of Gram and Schmidt follows, whose coefficients are now too small to leave a second order.
pub(super) fn complete<T: Scalar>(
    solve: &mut Solve<'_, '_, '_, '_, T>,
    a: Factor<'_, T>,
    tie: &Range<usize>,
    (allowed, others): (T, T),
) {
    project(solve, tie);
    let mut own = departure(solve, tie);
    if !(own <= allowed) {
        let root = real::<T>(tie.len()).square_root();
        let before = defect(solve.corrector, solve.state, solve.scratch);
        let (changes, noise) =
            subtract_overlaps(solve, tie, Some(allowed * COMPLEMENT_NOISE.get() / root));
        // As in a step: the corrections meet the defect twice, and each other.
        let moved = changes.moved.square_root();
        own = noise * root + ((before + changes.added_defect()) * real(2) + moved) * moved;
        let estimate = &mut solve.state.estimate;
        estimate.set_rounding_squared(estimate.rounding().powi(2) + changes.rounded);
    }
    let within = sound(solve, a, tie);
    note_complement(&mut solve.state.estimate, tie.clone(), (own, others), within);
}

/// Takes off the columns of a `tie` what they have of the others, in working precision.
pub(super) fn project<T: Scalar>(solve: &mut Solve<'_, '_, '_, '_, T>, tie: &Range<usize>) {
    solve.state.work.clear();
    solve.state.work.extend(tie.clone());
    subtract_overlaps(solve, tie, None);
}

/// x̂ⱼ ← x̂ⱼ − Σᵢ x̂ᵢ·x̂ᵢᵀx̂ⱼ, normalised, for each column of the tie and all i outside it. Given a
/// `noise` for those coefficients, i runs over the earlier columns of the tie too. Returns what
/// changed, and the noise that they had.
fn subtract_overlaps<T: Scalar>(
    solve: &mut Solve<'_, '_, '_, '_, T>,
    tie: &Range<usize>,
    noise: Option<T>,
) -> (Changes<T>, T) {
    let Solve { task, corrector, state, scratch, .. } = solve;
    let (n, mut changes, mut noisiest) = (state.order(), Changes::none(), T::zero());
    let (height, parts) = (state.height(), state.basis.parts());
    let per_column = height * (PARTS + Accurate::<T>::WORDS);
    let fit = block_width(scratch.len(), per_column, COMPLEMENT_BLOCK, corrector.room().products);
    let width = even_step(tie.len(), fit);
    for slots in steps(0..tie.len(), width) {
        let own = tie.start + slots.start..tie.start + slots.end;
        let mut block = Block::new(state, slots, scratch);
        let Parts { mut r, mut y, mut spare, scratch, .. } = block.parts(height);
        let x = state.basis.high.as_ref();
        let sides = [0..if noise.is_some() { own.end } else { tie.start }, tie.end..n];
        r.fill(T::zero());
        for side in sides.into_iter().filter(|side| !side.is_empty()) {
            let (left, z) = (x.some_columns(side.clone()), x.some_columns(own.clone()));
            let mut overlaps = y.part(0..parts * side.len(), 0..own.len());
            if let Some(noise) = noise {
                let factor = (
                    Factor::general(Form::of_parts(left, parts).adjoint()),
                    real::<T>(height).square_root(),
                );
                let product = Accurate::new(task.engine, factor, noise, state);
                corrector.spent().multiply_adds +=
                    product.multiply(z, None, overlaps.as_mut(), scratch);
                noisiest = noisiest.max(product.noise());
            } else {
                corrector.multiply(left.transposed(), z, overlaps.as_mut(), scratch);
            }
            if side.end == own.end {
                keep_earlier(overlaps.as_mut(), own.start, parts);
            }
            corrector.multiply(left, overlaps.as_ref(), spare.as_mut(), scratch);
            dispatch!(task.engine.kernel, T, |simd| for at in 0..own.len() {
                add_multiple(simd, r.column_mut(at), -T::one(), spare.column(at));
            });
        }
        y.assign(x.some_columns(own));
        adopt(*corrector, state, &mut block, &task.goal, &mut changes);
    }
    (changes, noisiest)
}

/// Clears the overlaps of each column with itself and with later ones. The `first` has that row.
fn keep_earlier<T: Scalar>(mut overlaps: MatMut<'_, T>, first: usize, parts: usize) {
    (0..overlaps.columns())
        .for_each(|at| overlaps.column_mut(at).after_mut(parts * (first + at)).fill(T::zero()));
}
