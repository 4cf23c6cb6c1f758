//! How short a column may be, and how many slices of A it then needs.

use super::columns::Columns;
use crate::ozaki::{Inner, MAX_SLICES, Scheme};
use crate::scalar::{Scalar, max, min, ratio, real};
use crate::total::Entries;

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
    pub fn products(&self) -> usize {
        self.scheme.map_or(0, |scheme| scheme.products())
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

    pub fn and(self, other: Self) -> Self {
        Self {
            truncation: max(self.truncation, other.truncation),
            noise: max(self.noise, other.noise),
        }
    }

    /// What column j needs to get to an error of `target`, or, unless that is `firm`, to make the
    /// most of a step that cannot get there.
    pub fn of(
        columns: &Columns<'_, T>,
        j: usize,
        (target, firm): (T, bool),
        defect: T,
        norm: T,
    ) -> Self {
        let group = columns.group(j);
        let (mut sensitivity, mut coupling) = (T::zero(), T::zero());
        columns.outside(&group).for_each(|i| {
            let inverse = columns.gap(i, j).recip();
            sensitivity += inverse * inverse;
            coupling += (columns.residual.at(i) * inverse).powi(2);
        });
        let (sensitivity, residual) = (sensitivity.sqrt(), columns.residual.at(j));
        let contraction = defect + coupling.sqrt();

        // A residual mostly spreads over all eigenvectors, and only the nearest ones matter.
        let likely_error = min(
            columns.error.at(j),
            residual * sensitivity / real::<T>(columns.len()).sqrt() / real(4),
        );
        let likely_next = min(contraction, T::one()) * likely_error;
        // If this step cannot be the last, it need only set up the next.
        let aim = if !firm && likely_next > target * real(8) {
            max(max(target, likely_next / real(16)), target / contraction / real(8))
        } else {
            target
        };
        let aim = max(target, min(aim, ratio(1, 4096)));
        // Any less accurate, and the eigenvalue of a tie could miss its tolerance.
        let noise = max(sensitivity / aim, (aim * norm).recip());
        if group.len() > 1 || !(contraction < ratio(1, 16)) {
            return Self { truncation: T::infinity(), noise };
        }
        // What is cut off comes back but for the contraction, and through the rounding of a larger
        // residual. It must not raise the column's residual much either: its neighbours pay for that.
        let lost = contraction + T::UNIT_ROUNDOFF * norm * sensitivity;
        Self { truncation: max(lost / aim, defect * norm / residual / real(1024)), noise }
    }
}

/// The plan with the fewest products that meets `demand`, or the most accurate that is of any use.
pub(super) fn cheapest<T: Scalar>(
    inner: Inner,
    demand: &Demand<T>,
    norm: T,
    frobenius_norm: T,
) -> Plan<T> {
    let u = T::UNIT_ROUNDOFF;
    // The words round too, and so does the low word of the eigenvalue.
    let floor = u * u * norm * real(2);
    // Each sum in the tail is taken to be off by √k·u of its magnitude, where k·u is certain.
    let noise = |scheme: &Scheme| {
        u * real::<T>(inner.terms).sqrt() * scheme.tail() * frobenius_norm + floor
    };
    // The bound on the truncation is for the worst rounding of entries and of the grid.
    let load = |scheme: &Scheme| {
        demand.truncation * scheme.truncation::<T>() * ratio(1, 2) + demand.noise * noise(scheme)
    };

    let whole = (1..MAX_SLICES + 1).map(|slices| Scheme::symmetric::<T>(inner, slices));
    let enough = |scheme: &Scheme| {
        demand.noise * noise(scheme) <= T::one() || noise(scheme) <= floor * ratio(5, 4)
    };
    let mut best = whole.clone().find(enough).unwrap_or(Scheme::symmetric::<T>(inner, MAX_SLICES));
    for slices in 2..best.products().min(MAX_SLICES + 1) {
        let (mut least, mut found) = (T::one(), false);
        for bits in Scheme::right_bits::<T>(inner) {
            let scheme = Scheme::one_sided::<T>(inner, slices, bits);
            if load(&scheme) < least {
                (best, least, found) = (scheme, load(&scheme), true);
            }
        }
        if found {
            break;
        }
    }
    let two_words = real::<T>(best.products() * inner.blocks) * u * u * frobenius_norm;
    let words = if two_words * real(16) <= noise(&best) { 2 } else { 3 };
    Plan { scheme: Some(best), words, noise: noise(&best) }
}
