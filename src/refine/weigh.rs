//! From the components of a residual to a correction.

use super::columns::Columns;
use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::{Scalar, index, min, ratio, real};

/// When a component wᵢ = x̂ᵢᵀrⱼ is too large to be left to a first-order step, or left alone.
#[derive(Clone, Copy)]
pub(crate) struct Limits<T> {
    /// The largest |wᵢ| / gap that a step corrects.
    pub step: T,
    /// The largest inner residual that a tie may keep.
    pub inner_residual: T,
    /// The largest error that the eigenvalue of a tie may keep.
    pub value_error: T,
    /// u²‖A‖: what rounding the vectors does to any component.
    pub rounding: T,
}

impl<T: Scalar> Columns<'_, T> {
    /// Turns w = X̂ᵀrⱼ into the coefficients of the correction, wᵢ / (λ̂ⱼ − λ̂ᵢ).
    ///
    /// It records the length of the correction and what w shows of the column.
    /// Components beyond the `limits` link their columns into a cluster, and leave
    /// the error of this one unknown.
    #[inline(never)]
    pub(super) fn weigh(&mut self, j: usize, w: &mut [T], limits: &Limits<T>) {
        let (group, noise) = (self.group(j), self.noise.at(j));
        let (mut first, mut last) = (j, j);
        let mut link = |i: usize| (first, last) = (first.min(i), last.max(i));
        let negligible = limits.rounding * real(8);

        // Beyond this gap, w tells more of what was cut off than of the column.
        let (residual, cut) = (self.residual.at(j), self.cut.at(j));
        let horizon = if cut.is_zero() { T::infinity() } else { residual / cut };
        let (mut squares, mut energy) = (T::zero(), T::zero());
        for others in [0..group.start, group.end..w.len()] {
            for i in others {
                let (component, gap) = (w.at(i), self.gap(i, j));
                let coefficient = component / gap;
                let small = coefficient.abs() < limits.step;
                if small || (coefficient.abs() < ratio(1, 4) && component.abs() < negligible) {
                    squares += coefficient * coefficient;
                    energy += if gap.abs() < horizon {
                        (component * coefficient).abs()
                    } else {
                        T::zero()
                    };
                    w.set(i, coefficient);
                } else {
                    link(i);
                }
            }
        }

        let (mut inner_squares, mut shift, mut in_doubt) = (T::zero(), T::zero(), false);
        let size = real::<T>(group.len());
        for i in group.clone().filter(|&i| i != j) {
            let component = w.at(i).abs();
            // What this coupling moves the eigenvalue by.
            let moves = min(component, component * component / self.gap(i, j).abs());
            (inner_squares, shift) = (inner_squares + component * component, shift + moves);
            let seen = component * component * size > limits.inner_residual.powi(2)
                && component > negligible;
            let felt = moves * size > limits.value_error && moves > negligible;
            if seen || felt {
                // The errors outside the group couple its columns too, and the step removes those.
                if component > energy * real(4) {
                    link(i);
                } else {
                    in_doubt = true;
                }
            }
        }
        w.part_mut(group.start.min(first)..group.end.max(last + 1)).fill(T::zero());

        let correction = squares.sqrt();
        self.correction.set(j, correction);
        if first < last {
            self.reach.set(first, real(index(self.reach.at(first)).max(last)));
            return self.forget(j);
        }
        self.error.set(j, real(in_doubt.into()));
        // The quotient is off by the residual of the column times the error of what met A.
        let off = noise + if cut.is_zero() { energy } else { residual * correction };
        // The shift is sharp to leading order, so it needs a margin for the next.
        self.value_error.set(j, off + shift * ratio(3, 2));
        self.inner_residual.set(j, off + inner_squares.sqrt());
        // The cut may have changed the energy within the horizon, and the residual bounds the rest.
        let unseen = residual * cut;
        let cross = if cut.is_zero() { cut } else { (energy * unseen).sqrt() };
        self.energy.set(j, energy + (cross + unseen) * real(2) + limits.rounding);
    }
}
