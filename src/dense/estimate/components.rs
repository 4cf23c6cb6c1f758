//! From the components of a residual, wᵢ = x̂ᵢᵀrⱼ, to a correction and to what they show of column j.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Ratio, Scalar, max, min, real};
use crate::dense::state::State;
use crate::dense::tuning::{FINE_ANGLE, NOISY_LINK_ANGLE, TURN_ANGLE};

/// A component under this many u²·s may be the rounding of the vectors alone.
const NEGLIGIBLE: Ratio = Ratio(8, 1);
/// The errors of two clustered columns couple them by the root of the product of their energies. A
/// coupling under this many times the energy of one may be that, and go with the step.
const BORROWED_COUPLING: Ratio = Ratio(4, 1);
/// The shift of an eigenvalue by its couplings is sharp to leading order. This is for the next.
const SHIFT_MARGIN: Ratio = Ratio(3, 2);
/// A known error is at most twice what w shows of it, and a quotient is off by its square.
pub(crate) const QUOTIENT_MARGIN: Ratio = Ratio(4, 1);
/// The noise is that of roundings at random. An eigenvalue stands alone, and gets this margin.
const NOISE_MARGIN: Ratio = Ratio(4, 1);
/// Equal terms round alike, which makes a sum of k of them off by up to √k times the noise. That is so even where they
/// cancel in the end, as in the null vector of a complete graph. No sum is longer than 256, so this much more covers any.
const ALIKE_MARGIN: Ratio = Ratio(12, 1);

/// How many times the noise of its residual an eigenvalue may be off by, for a column of this `height`.
#[inline]
pub(crate) fn noise_margin<T: Scalar>(height: usize) -> T {
    min(real::<T>(height).square_root(), ALIKE_MARGIN.get()) + NOISE_MARGIN.get()
}

/// When a component is too large to be left to a first-order step, or left alone.
#[derive(Clone, Copy)]
pub(crate) struct Limits<T> {
    /// The largest |wᵢ| / gap that a step corrects.
    pub angle: T,
    /// The longest correction.
    pub length: T,
    /// The length of the correction that w leaves out, if it is of a band alone. It is then that of the whole column.
    pub far: T,
    /// The scale s of the column, or of its cluster. The others are over this.
    pub scale: T,
    /// The largest coupling that two clustered columns may keep, as far as w shows it.
    pub coupling: T,
    /// The same, with what the step itself may add, if the cluster is to be resolved. It alone is
    /// over √(sᵢsⱼ), for the scales of the two columns.
    pub resolved: T,
    /// Two clustered columns are turned unasked, if their angle is seen to within this.
    pub turning: T,
    /// The most that its couplings may move a clustered eigenvalue by.
    pub shift: T,
}

impl<T: Scalar> Limits<T> {
    /// For a column that is not clustered.
    #[inline]
    pub fn alone([angle, length]: [T; 2], scale: T) -> Self {
        let none = T::infinity();
        Self {
            angle,
            length,
            far: T::zero(),
            scale,
            coupling: none,
            resolved: none,
            turning: T::zero(),
            shift: none,
        }
    }

    /// The relative noise that `size` clustered columns can bear, if each component has it.
    #[inline]
    pub fn bearable_noise(&self, size: usize) -> T {
        let size = real::<T>(size);
        min(min(self.coupling / size.square_root(), self.resolved), self.shift / size)
    }
}

impl<T: Scalar> State<'_, T> {
    /// Turns w = X̂ᵀrⱼ into the coefficients of the correction, wᵢ / (λ̂ⱼ − λ̂ᵢ), and records what w shows.
    /// Within the column's cluster they are zero, but for those too fine for a rotation.
    ///
    /// Complex components come as their moduli.
    ///
    /// A component beyond the `limits` links its column to this one. Then it returns the range of the
    /// link, which gets no correction either, and the error is unknown. Otherwise it leaves as the error
    /// what is left out, for [the forecast](Self::error_after_step) to add to, or 1 if the cluster is in doubt.
    #[inline(never)]
    pub fn read_components(
        &mut self,
        j: usize,
        w: &mut [T],
        limits: &Limits<T>,
    ) -> Option<Range<usize>> {
        let (cluster, margin) = (self.clusters.around(j), noise_margin::<T>(self.height()));
        let Self { estimate, spectrum, scales, .. } = self;
        let (u, residual, cut) =
            (scales.mass.roundoff, estimate.residual.at(j), estimate.cut.at(j));
        let (scale, negligible) = (limits.scale, T::UNIT_ROUNDOFF.powi(2) * NEGLIGIBLE.get());
        let mut link = j..j + 1;
        let mut include = |i: usize| link = link.start.min(i)..link.end.max(i + 1);

        // Outside the cluster. Beyond the horizon, w tells more of what was cut off than of the column.
        let horizon = if cut.is_zero() { T::infinity() } else { residual / cut };
        let (mut squares, mut energy, mut linked) = (T::zero(), residual * limits.far, T::zero());
        for others in [0..cluster.start, cluster.end..w.len()] {
            let gaps = spectrum.gaps(others.clone(), j);
            for (i, (entry, gap)) in (others.start..).zip(w.part_mut(others).iter_mut().zip(gaps)) {
                let component = *entry;
                let coefficient = component / gap;
                let angle = coefficient.abs();
                if angle < limits.angle
                    || (angle < NOISY_LINK_ANGLE.get() && component.abs() < negligible * scale)
                {
                    squares += coefficient * coefficient;
                    let seen = gap.abs() < horizon;
                    energy += if seen { (component * coefficient).abs() } else { T::zero() };
                    *entry = coefficient;
                } else {
                    linked += (component / scale).powi(2);
                    include(i);
                }
            }
        }

        // Coefficients that are each allowed may still add up to no small step.
        if squares > limits.length * limits.length {
            let most = limits.length / real::<T>(w.len()).square_root();
            (0..w.len())
                .filter(|i| !cluster.contains(i) && w.at(*i).abs() > most)
                .for_each(&mut include);
        }

        // Inside it, over the scale.
        let (left, root) = (w.at(j).abs(), scales.root(j));
        let most_shift = max(limits.shift / real(cluster.len()), negligible);
        let (noise, mut in_doubt) = (estimate.noise.at(j), false);
        let (mut inner_squares, mut shift, mut turned) = (T::zero(), T::zero(), T::zero());
        for i in cluster.clone() {
            let (component, coefficient) = ((w.at(i) / scale).abs(), w.at(i) / spectrum.gap(i, j));
            w.set(i, T::zero());
            if i == j {
                continue;
            }
            // What this coupling moves the eigenvalue by.
            let (angle, moves) = (coefficient.abs(), component * min(T::one(), coefficient.abs()));
            (inner_squares, shift) = (inner_squares + component * component, shift + moves);
            let its_root = scales.root(i);
            let resolved = max(limits.resolved, negligible) * (its_root * root / scale);
            let most_coupling = min(max(limits.coupling, negligible), resolved);
            // Rounding the vectors turns them by up to u, whatever their gap.
            let of_rounding = u * min(its_root, root) / max(its_root, root);
            let may_stay =
                (component <= most_coupling && moves <= most_shift) || angle <= of_rounding;
            // The earlier column of a pair turns, and the later follows it by Gram and Schmidt. That would hand a small
            // angle from column to column, so all that can be seen clearly are taken off.
            let is_clear = noise * max(T::one(), its_root / root) + energy
                < limits.turning * spectrum.gap(i, j).abs();
            let is_borrowed = component <= energy / scale * BORROWED_COUPLING.get();
            if angle < u * FINE_ANGLE.get()
                || (!may_stay && !is_borrowed && angle < TURN_ANGLE.get())
            {
                turned += if may_stay { T::zero() } else { moves };
                if i > j && (is_clear || !may_stay) {
                    squares += coefficient * coefficient;
                    w.set(i, coefficient);
                    estimate.doubt(i..i + 1);
                }
            } else if !may_stay {
                in_doubt = true;
                if !is_borrowed {
                    include(i);
                }
            }
        }
        // A coupling may also hide in the noise, or come with the step: a turn leaves its second order.
        let second_order = energy + turned * scale;
        in_doubt |= max(second_order, noise / NOISE_MARGIN.get()) / (root * root) > limits.resolved
            || (turned > T::zero() && second_order / scale > limits.coupling);

        let correction =
            squares.square_root() + if limits.far.is_zero() { T::zero() } else { limits.far + cut };
        estimate.correction.set(j, correction);
        // The quotient is off by what it left in the residual, by the noise, and by the residual of the
        // column times the error of what met A.
        let off = if cut.is_zero() { energy } else { residual * correction };
        let own = left + noise * margin + off * QUOTIENT_MARGIN.get();
        estimate.value_error.set(j, own + shift * scale * SHIFT_MARGIN.get());
        estimate.error.set(j, if in_doubt { T::one() } else { limits.far });
        estimate
            .inner_residual
            .set(j, left + noise + off + (inner_squares + linked).square_root() * scale);
        // The cut may have changed the energy within the horizon, and the residual bounds the rest.
        let unseen = residual * cut;
        let cross = (energy * unseen).square_root();
        estimate.energy.set(j, energy + (cross + unseen) * real(2));
        if link.len() == 1 {
            return None;
        }
        // What was seen of it still serves the forecasts of the columns outside the link.
        w.part_mut(link.clone()).fill(T::zero());
        estimate.doubt(j..j + 1);
        estimate.value_error.set(j, residual);
        Some(link)
    }
}
