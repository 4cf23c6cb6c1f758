//! How short a column may be, and how many slices of A it then needs.

use core::ops::Range;

use super::columns::Columns;
use super::step::Sweep;
use crate::base::guarded::{Entries, steps};
use crate::base::scalar::{Scalar, index, max, min, ratio, real};
use crate::gemm::DEPTH;
use crate::ozaki::{Inner, MAX_SLICES, Scheme};

/// A shorter block of sums. It leaves slices more bits and rounds less, for a fifth more time.
pub(super) const SHORT_DEPTH: usize = DEPTH / 4;

/// A block grows by this many columns at a time.
const GROWTH: usize = 16;
/// How many columns on each side a demand looks at.
const NEAR: usize = 128;

fn cost(scheme: &Scheme) -> usize {
    scheme.products() * if scheme.inner.blocks > 1 && scheme.inner.depth < DEPTH { 6 } else { 5 }
}

/// How to compute A·Y for a block of columns.
#[derive(Clone, Copy)]
pub(crate) struct Plan<T> {
    /// `None` for compensated sums.
    pub scheme: Option<Scheme>,
    pub words: usize,
    /// The error of the product along any one eigenvector.
    pub noise: T,
}

impl<T> Plan<T> {
    /// A measure of the time that it takes.
    pub fn cost(&self) -> usize {
        self.scheme.as_ref().map_or(0, cost)
    }

    /// Whether Y is the columns as they are.
    pub fn is_whole(&self) -> bool {
        !self.scheme.is_some_and(|scheme| scheme.one_sided)
    }
}

/// What each source of error is weighed by: a plan will do if they add up to 1 at most.
#[derive(Clone, Copy)]
pub(crate) struct Demand<T> {
    /// For the part of a column that is cut off. Infinite for columns that must stay whole.
    pub truncation: T,
    /// For the error of the product.
    pub noise: T,
}

impl<T: Scalar> Demand<T> {
    /// Whole columns, and a product within `noise`.
    pub fn whole(noise: T) -> Self {
        Self { truncation: T::infinity(), noise: noise.recip() }
    }

    /// The root mean square of several: the errors add up in squares, so the easy columns of a block
    /// leave room for the hard ones.
    fn mean(parts: [(Self, usize); 2]) -> Self {
        let total = real::<T>(parts[0].1 + parts[1].1);
        let mean = |of: fn(&Self) -> T| {
            // Roots first: the square of a demand may overflow.
            let [a, b] =
                parts.map(|(demand, count)| of(&demand) * (real::<T>(count) / total).sqrt());
            let (larger, smaller) = (max(a, b), min(a, b));
            if smaller < larger {
                larger * (T::one() + (smaller / larger).powi(2)).sqrt()
            } else {
                larger * real::<T>(2).sqrt()
            }
        };
        Self { truncation: mean(|demand| demand.truncation), noise: mean(|demand| demand.noise) }
    }

    /// No less than a `share` of `other`.
    fn at_least(self, other: Self, share: T) -> Self {
        Self {
            truncation: max(self.truncation, other.truncation * share),
            noise: max(self.noise, other.noise * share),
        }
    }

    /// What column j needs to get to its target, or to make the most of a step that cannot.
    fn of(columns: &Columns<'_, T>, j: usize, sweep: &Sweep<T>) -> Self {
        let Sweep { limits, target, thorough, whole, norm, defect } = *sweep;
        let group = columns.group(j);
        let (mut sensitivity, mut coupling) = (T::zero(), T::zero());
        // The nearest columns decide, and this is only a plan.
        let near = (group.start.saturating_sub(NEAR)..group.start)
            .chain(group.end..columns.len().min(group.end + NEAR));
        near.for_each(|i| {
            let inverse = columns.gap(i, j).recip();
            sensitivity += inverse * inverse;
            coupling += (columns.residual.at(i) * inverse).powi(2);
        });
        let (sensitivity, residual) = (sensitivity.sqrt(), columns.residual.at(j));
        let contraction = defect + coupling.sqrt();

        // A residual mostly spreads over all eigenvectors, and only the nearest ones matter.
        let spread = real::<T>(columns.len()).sqrt();
        let likely_error = min(columns.error.at(j), residual * sensitivity / spread / real(2));
        let likely_next =
            min(contraction, T::one()) * likely_error / max(T::one(), spread / real(5));
        // If this step cannot be the last, it need only set up the next.
        let aim = if !thorough && likely_next > target * real(2) {
            max(max(target, likely_next / real(16)), target / contraction)
        } else {
            target
        };
        let aim = max(target, min(aim, ratio(1, 4096)));
        let mut noise = max(sensitivity / aim, (aim * norm).recip());
        if group.len() > 1 {
            // A tie must be seen sharply enough to tell whether it is one.
            noise = max(
                noise,
                real::<T>(4 * group.len()) / min(limits.inner_residual, limits.value_error),
            );
        }
        if whole || group.len() > 1 || !(contraction < ratio(1, 16)) {
            return Self { truncation: T::infinity(), noise };
        }
        // What is cut off comes back but for the contraction, and through the rounding of a larger
        // residual. It must not raise the column's residual much either: its neighbours pay for that.
        let lost = contraction + T::UNIT_ROUNDOFF * norm * sensitivity;
        Self { truncation: max(lost / aim, defect * norm / residual / real(1024)), noise }
    }
}

/// Cuts `slots` short where one plan no longer serves at no extra cost, and returns that plan.
pub(super) fn plan_block<T: Scalar>(
    columns: &Columns<'_, T>,
    slots: &mut Range<usize>,
    sweep: &Sweep<T>,
    cheapest: impl Fn(&Demand<T>) -> Plan<T>,
) -> Plan<T> {
    let none = Demand { truncation: T::zero(), noise: T::zero() };
    let (mut demand, mut plan) = (none, cheapest(&none));
    for more in steps(slots.clone(), GROWTH) {
        let own = more.clone().enumerate().fold(none, |mean, (count, slot)| {
            Demand::mean([
                (mean, count),
                (Demand::of(columns, index(columns.order.at(slot)), sweep), 1),
            ])
        });
        let taken = more.start - slots.start;
        demand = Demand::mean([(demand, taken), (own, more.len())]);
        // A column far above its share would be picked again in the next iteration.
        let wider = cheapest(&demand.at_least(own, ratio(2, 5)));
        let cheaper = || own.noise < demand.noise / real(4) && cheapest(&own).cost() < plan.cost();
        // A narrow block would spend more on packing than it saves.
        let room = taken > GROWTH && slots.end - more.start > GROWTH;
        if room && (wider.cost() > plan.cost() || cheaper()) {
            slots.end = more.start;
            break;
        }
        plan = wider;
    }
    plan
}

/// The cheapest plan that meets `demand`, or the most accurate that is of any use.
/// `inners` are the ways to cut the sums, the fastest first.
pub(super) fn cheapest<T: Scalar>(
    inners: [Inner; 2],
    demand: &Demand<T>,
    norm: T,
    frobenius_norm: T,
) -> Plan<T> {
    let u = T::UNIT_ROUNDOFF;
    // The words round too, and so does the low word of the eigenvalue.
    let floor = u * u * norm * real(2);
    // Each sum in the tail is taken to be off by √k·u/2 of its magnitude, where k·u is certain,
    // and all of that to lie along one eigenvector. The tail and the truncation are bounded for
    // the worst rounding of each entry and of each grid; a cut does twice as well.
    let noise = |scheme: &Scheme| {
        let tail = scheme.tail::<T>() * T::power_of_two(-(scheme.slices as i32));
        u * real::<T>(scheme.inner.terms).sqrt() * tail * frobenius_norm + floor
    };
    let load = |scheme: &Scheme| {
        demand.truncation * scheme.truncation::<T>() * ratio(1, 2) + demand.noise * noise(scheme)
    };

    let enough = |scheme: &Scheme| {
        demand.noise * noise(scheme) <= T::one() || noise(scheme) <= floor * ratio(5, 4)
    };
    let schemes = |slices: usize| inners.map(|inner| Scheme::symmetric::<T>(inner, slices));
    let mut best = (1..MAX_SLICES).flat_map(schemes).find(enough).unwrap_or(schemes(MAX_SLICES)[0]);
    for (slices, inner) in
        (2..MAX_SLICES + 1).flat_map(|slices| inners.map(|inner| (slices, inner)))
    {
        let split = |bits: i32| Scheme::one_sided::<T>(inner, slices, bits);
        if demand.truncation.is_finite() && cost(&split(0)) < cost(&best) {
            let mut least = T::one();
            for scheme in Scheme::right_bits::<T>(inner).map(split) {
                if load(&scheme) < least {
                    (best, least) = (scheme, load(&scheme));
                }
            }
        }
    }
    let two_words = real::<T>(best.products() * best.inner.blocks) * u * u * frobenius_norm;
    let words = if two_words * real(16) <= noise(&best) { 2 } else { 3 };
    Plan { scheme: Some(best), words, noise: noise(&best) }
}
