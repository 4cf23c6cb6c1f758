//! From the components of a residual, wᵢ = x̂ᵢᵀrⱼ, to a correction and to what they show of column j.

use core::ops::Range;

use super::known::Estimate;
use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::{Ratio, Scalar, min, real};
use crate::refine::columns::Spectrum;
use crate::refine::tuning::NOISY_LINK_ANGLE;

/// A component under this many times [`Limits::rounding`] may be rounding alone.
const NEGLIGIBLE: Ratio = Ratio(8, 1);
/// The errors of two tied columns couple them by the root of the product of their energies. A
/// coupling under this many times the energy of one may be that, and go with the step.
const BORROWED_COUPLING: Ratio = Ratio(4, 1);
/// The shift of an eigenvalue by its couplings is sharp to leading order. This is for the next.
const SHIFT_MARGIN: Ratio = Ratio(3, 2);

/// When a component is too large to be left to a first-order step, or left alone.
#[derive(Clone, Copy)]
pub(crate) struct Limits<T> {
    /// The largest |wᵢ| / gap that a step corrects.
    pub angle: T,
    /// The largest inner residual that a tie may keep.
    pub inner_residual: T,
    /// The largest error that the eigenvalue of a tie may keep.
    pub value_error: T,
    /// u²‖A‖: what rounding the vectors does to any component.
    pub rounding: T,
}

/// The least range that holds column j and those that it is linked to.
struct Hull(Range<usize>);

impl Hull {
    #[inline(always)]
    fn include(&mut self, i: usize) {
        self.0 = self.0.start.min(i)..self.0.end.max(i + 1);
    }
}

/// Turns w = X̂ᵀrⱼ into the coefficients of the correction, wᵢ / (λ̂ⱼ − λ̂ᵢ), which are zero within
/// the column's `tie`, and records what w shows.
///
/// A component beyond the `limits` links its column to this one. Then it returns the range of the
/// link, which gets no correction either, and the error is unknown. Otherwise it leaves an error of
/// zero, for [the forecast](super::error_after_step) to replace.
#[inline(never)]
pub(crate) fn read_components<T: Scalar>(
    estimate: &mut Estimate<'_, T>,
    spectrum: &Spectrum<'_, T>,
    (j, tie): (usize, Range<usize>),
    w: &mut [T],
    limits: &Limits<T>,
) -> Option<Range<usize>> {
    let (residual, cut) = (estimate.residual.at(j), estimate.cut.at(j));
    let negligible = limits.rounding * NEGLIGIBLE.get();
    let mut link = Hull(j..j + 1);

    // Outside the tie. Beyond the horizon, w tells more of what was cut off than of the column.
    let horizon = if cut.is_zero() { T::infinity() } else { residual / cut };
    let (mut squares, mut energy) = (T::zero(), T::zero());
    for others in [0..tie.start, tie.end..w.len()] {
        for i in others {
            let (component, gap) = (w.at(i), spectrum.gap(i, j));
            let coefficient = component / gap;
            let angle = coefficient.abs();
            if angle < limits.angle
                || (angle < NOISY_LINK_ANGLE.get() && component.abs() < negligible)
            {
                squares += coefficient * coefficient;
                let seen = gap.abs() < horizon;
                energy += if seen { (component * coefficient).abs() } else { T::zero() };
                w.set(i, coefficient);
            } else {
                link.include(i);
            }
        }
    }

    // Inside it.
    let (mut inner_squares, mut shift, mut in_doubt) = (T::zero(), T::zero(), false);
    let size = real::<T>(tie.len());
    for i in tie.clone().filter(|&i| i != j) {
        let component = w.at(i).abs();
        // What this coupling moves the eigenvalue by.
        let moves = min(component, component * component / spectrum.gap(i, j).abs());
        (inner_squares, shift) = (inner_squares + component * component, shift + moves);
        let seen =
            component * component * size > limits.inner_residual.powi(2) && component > negligible;
        let felt = moves * size > limits.value_error && moves > negligible;
        if seen || felt {
            if component > energy * BORROWED_COUPLING.get() {
                link.include(i);
            } else {
                in_doubt = true;
            }
        }
    }

    let (Hull(link), correction) = (link, squares.sqrt());
    w.part_mut(tie.start.min(link.start)..tie.end.max(link.end)).fill(T::zero());
    estimate.correction.set(j, correction);
    if link.len() > 1 {
        estimate.forget(j);
        return Some(link);
    }
    estimate.error.set(j, if in_doubt { T::one() } else { T::zero() });
    // The quotient is off by the residual of the column times the error of what met A.
    let off = estimate.noise.at(j) + if cut.is_zero() { energy } else { residual * correction };
    estimate.value_error.set(j, off + shift * SHIFT_MARGIN.get());
    estimate.inner_residual.set(j, off + inner_squares.sqrt());
    // The cut may have changed the energy within the horizon, and the residual bounds the rest.
    let unseen = residual * cut;
    let cross = if cut.is_zero() { cut } else { (energy * unseen).sqrt() };
    estimate.energy.set(j, energy + (cross + unseen) * real(2) + limits.rounding);
    None
}
