//! Finding the eigenvalues that the start could not tell apart.

use core::ops::Range;

use crate::base::scalar::Scalar;
use crate::contract::SMALL_TIE;
use crate::refine::state::State;
use crate::refine::tuning::BLUR;

/// The first run of two or more `columns` whose gaps are at the rounding of the ordinary solver.
pub(super) fn next_blur<T: Scalar>(
    state: &State<'_, T>,
    columns: Range<usize>,
) -> Option<Range<usize>> {
    let blur = state.scales.roundoff() * BLUR.get() * state.scales.norm();
    let is_near = |j: usize| state.spectrum.gap(j - 1, j) < blur;
    let second = (columns.start + 1..columns.end).find(|&j| is_near(j))?;
    Some(second - 1..(second..columns.end).find(|&j| !is_near(j)).unwrap_or(columns.end))
}

/// Ties the small blurs among some columns, on trial. Eigenvalues that are equal by symmetry then
/// take one step and no rotation. The others are found out by that step, as they would have been.
pub(super) fn tie_small_blurs<T: Scalar>(state: &mut State<'_, T>, mut columns: Range<usize>) {
    while let Some(blur) = next_blur(state, columns.clone()) {
        columns.start = blur.end;
        if blur.len() <= SMALL_TIE {
            (blur.start..blur.end - 1).for_each(|j| state.ties.set(j, true));
            let tie = state.ties.around(blur.start);
            state.estimate.doubt(tie);
        }
    }
}

/// `range` with all columns within `reach` of it.
pub(super) fn widened<T: Scalar>(
    state: &State<'_, T>,
    range: Range<usize>,
    reach: T,
) -> Range<usize> {
    let (n, is_near) = (state.order(), |i: usize, j: usize| state.spectrum.gap(i, j) < reach);
    let start = (0..range.start).find(|&i| is_near(i, range.start)).unwrap_or(range.start);
    start..(range.end..n).find(|&j| !is_near(range.end - 1, j)).unwrap_or(n)
}

/// The largest tie among some columns, if it is not small and its error is unknown.
pub(super) fn large_tie<T: Scalar>(
    state: &State<'_, T>,
    columns: &Range<usize>,
) -> Option<Range<usize>> {
    let tie =
        state.ties.iter().filter(|tie| columns.contains(&tie.start)).max_by_key(Range::len)?;
    (tie.len() > SMALL_TIE && !state.estimate.is_known(tie.start)).then_some(tie)
}
