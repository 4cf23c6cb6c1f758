//! A step against near columns alone.
//!
//! What a column has of eigenvectors further than some distance is at most its residual over that. Where this will
//! do, the two products with the basis shrink to three with a *band* of it.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, min, real};
use crate::dense::plan::Aim;
use crate::dense::solve::Solve;
use crate::dense::state::State;
use crate::dense::tuning::{BAND_COLUMNS, BAND_PACKING, FAR_SHARE, SPARE_BAND, VALUE_SHARE};
use crate::matrix::MatMut;

/// Some slots, whose columns ascend, and the band that they are corrected against, if not all columns.
pub(super) type Piece = (Range<usize>, Option<Range<usize>>);

impl<T: Scalar> State<'_, T> {
    /// The most that the step of column `j` leaves out beyond a `band`, in an orthonormal basis.
    pub fn beyond(&self, band: &Range<usize>, j: usize) -> T {
        let below = band.start.checked_sub(1).map_or(T::infinity(), |i| self.spectrum.gap(i, j));
        let above =
            if band.end < self.order() { self.spectrum.gap(j, band.end) } else { T::infinity() };
        self.estimate.residual.at(j) / min(below, above).max(T::zero())
    }

    /// The first piece of some `slots`. A band may leave out a little more than its share, until the `spare` squares
    /// are spent.
    pub(super) fn next_piece(&self, slots: Range<usize>, aim: &Aim<'_, T>, spare: &mut T) -> Piece {
        let mut end = slots.start;
        while end < slots.end {
            let is_near =
                |&slot: &usize| self.work.column(slot) < self.work.column(end) + BAND_COLUMNS;
            let some = end..end + (end..slots.end).take_while(is_near).count().max(1);
            match self.band_of(some.clone(), aim, *spare) {
                Some((band, spent)) if end == slots.start => {
                    *spare -= spent;
                    return (some, Some(band));
                }
                Some(_) => break,
                None => end = some.end,
            }
        }
        (slots.start..end, None)
    }

    /// The narrowest band that serves some `slots`, if it saves time, and what it takes of the `spare` squares.
    fn band_of(
        &self,
        slots: Range<usize>,
        aim: &Aim<'_, T>,
        spare: T,
    ) -> Option<(Range<usize>, T)> {
        let (n, columns) = (self.order(), slots.clone().map(|slot| self.work.column(slot)));
        let own = self.work.column(slots.start)..self.work.column(slots.end - 1) + 1;
        let widest = n * slots.len() / (2 * (slots.len() + BAND_PACKING)).max(1);
        let squares = |band: &Range<usize>| {
            let square = |j: usize| {
                let (far, is_alone) = (self.beyond(band, j), self.clusters.around(j).len() == 1);
                let keeps_value = far * self.estimate.residual.at(j)
                    <= self.value_budget(aim.goal, j) * VALUE_SHARE.get();
                // What is left out keeps an energy, which counts over the nearest gap.
                let is_clear = self.estimate.residual.at(j) < self.nearest_gap(j..j + 1);
                if is_alone && is_clear && keeps_value && self.estimate.is_known(j) {
                    far * far
                } else {
                    T::infinity()
                }
            };
            columns.clone().map(square).fold(T::zero(), T::add)
        };
        let share = (aim.target * FAR_SHARE.get()).powi(2) * real(slots.len());
        let bands = (1..)
            .map(|k| own.start.saturating_sub(k * BAND_PACKING)..n.min(own.end + k * BAND_PACKING));
        let mut last = None;
        for band in bands.take_while(|band| band.len() <= widest) {
            let squares = squares(&band);
            if squares <= share {
                return Some((band, T::zero()));
            }
            last = if band.len() * SPARE_BAND <= n { Some((band, squares - share)) } else { last };
        }
        last.filter(|&(_, more)| more <= spare)
    }
}

impl<T: Scalar> Solve<'_, T> {
    /// Whether an iteration with this `aim` may use bands. In a pencil, lengths come from the duals of what met A.
    /// Firmware that is built for size goes without their code.
    pub(super) fn has_bands(&self, aim: &Aim<'_, T>) -> bool {
        let state = &self.state;
        !(cfg!(for_size)
            || aim.thorough
            || state.scales.has_mass()
            || state.basis.low.is_some()
            || state.has_mixed_units())
    }

    /// Sets `w` to the components along a `band` of the residuals of the whole columns in some `slots`, and the rest
    /// to zero. `r` is that of their leading bits `y`, which become whole.
    ///
    /// What was cut off is d = x̂ − y, and adds (λ̂ᵢ − λ̂ⱼ)·x̂ᵢᴴd + rᵢᴴd to a component. The forecast counts the second.
    pub(super) fn band_components(
        &self,
        (slots, band): (Range<usize>, &Range<usize>),
        [mut y, mut w, mut r]: [MatMut<'_, T>; 3],
        scratch: &mut [T],
    ) {
        let (operator, state, parts) = (self.operator(), &self.state, self.operator().parts);
        let (x, rows, width) =
            (state.basis.high.as_ref(), parts * band.start..parts * band.end, slots.len());
        let (adjoint, columns) = (
            operator.form(x.some_columns(band.clone())).adjoint(),
            slots.map(|slot| state.work.column(slot)).enumerate(),
        );
        w.fill(T::zero());
        operator.multiply(adjoint, r.as_ref(), w.part(rows.clone(), 0..width), scratch);
        if columns.clone().all(|(_, j)| state.estimate.cut.at(j).is_zero()) {
            return;
        }
        for (at, j) in columns.clone() {
            y.column_mut(at).iter_mut().zip(x.column(j)).for_each(|(y, &x)| *y = x - *y);
        }
        operator.multiply(adjoint, y.as_ref(), r.part(rows.clone(), 0..width), scratch);
        for (at, j) in columns {
            let (w, of_cut) =
                (w.column_mut(at).part_mut(rows.clone()), r.column(at).part(rows.clone()));
            let entries = w.chunks_exact_mut(parts.max(1)).zip(of_cut.chunks_exact(parts.max(1)));
            for ((w, of_cut), gap) in entries.zip(state.spectrum.gaps(band.clone(), j)) {
                w.iter_mut().zip(of_cut).for_each(|(w, &of_cut)| *w -= gap * of_cut);
            }
            y.column_mut(at).assign(x.column(j));
        }
    }
}
