//! A solve that ends with a proof.

use core::ops::Range;

use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::{Ratio, Scalar, largest_or_nan};
use crate::certify::{self, Certificate, Proved, Prover, Verdict, resolved_gap};
use crate::contract::Summary;

/// The most times that a proof is tried again. Each step squares the error of a rough result.
const POLISHES: usize = 4;
/// It is not tried again once a bound is above this share of the one before.
const GAIN: Ratio = Ratio(1, 16);

/// A result that can be proved, and improved.
pub(super) trait Provable<T> {
    /// Its eigenvalues, its summary, and δ.
    fn standing(&self) -> (&[T], &Summary<T>, T);

    fn prove(&mut self, prover: Prover<T>) -> Option<Proved<T>>;

    /// The certificate that the last proof gave.
    fn certificate(&self, proved: Proved<T>) -> Certificate<'_, T>;

    /// Takes a step at full accuracy on every column of a result that was met, and returns whether it did.
    /// If that does not end as met, for the limit on iterations or any other reason, the result goes back to
    /// what it was.
    fn polish(&mut self) -> bool;
}

/// [`refine_until_proved`]. It is passed around, so that only a program which asks for a proof links it.
pub(super) type Certify<T> = fn(&mut dyn Provable<T>) -> Option<Proved<T>>;

/// Proves a bound. If that falls short, it polishes and proves again: a column can be within δ and still
/// have too large a residual to show it.
pub(super) fn refine_until_proved<T: Scalar>(solved: &mut dyn Provable<T>) -> Option<Proved<T>> {
    let (mut proved, mut before) = (solved.prove(certify::prove)?, T::infinity());
    for _ in 0..POLISHES {
        let (values, summary, tolerance) = solved.standing();
        let (bound, coarseness) =
            (proved.bound.unwrap_or(T::max_value()), summary.condition.square_root());
        let has_real_groups = proved.verdict == Verdict::Holds
            && solved.certificate(proved).groups().all(|group| is_tight(values, group, coarseness));
        if (has_real_groups && (bound <= tolerance || bound > before * GAIN.get()))
            || !solved.polish()
        {
            break;
        }
        let next = solved.prove(certify::prove)?;
        (proved, before) = (Proved { products: proved.products + next.products, ..next }, bound);
    }
    Some(proved)
}

/// Whether no gap in a `group` is so wide that better vectors are sure to split it. Those of a
/// pencil round more, by its `coarseness`.
fn is_tight<T: Scalar>(values: &[T], group: Range<usize>, coarseness: T) -> bool {
    // Rounding the values may take 2u of the norm off a gap.
    let norm = largest_or_nan(values);
    let gap = resolved_gap(values.len(), norm * coarseness) - T::UNIT_ROUNDOFF * (norm + norm);
    values.part(group).windows(2).all(|pair| pair.at(1) - pair.at(0) <= gap)
}
