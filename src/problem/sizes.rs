//! Matrices of mixed units: A = D·H·D, with D diagonal and no entry of H above 1.
//!
//! Every definite matrix has that form, with dₖ = √|aₖₖ|. The entries then fix an eigenpair (λ, x)
//! to its own *scale*, n·‖Dx‖², however far that is under ‖A‖.

use crate::base::entry::{Entry, modulus};
use crate::base::scalar::{Scalar, Scale, max, min, real};
use crate::contract::{least_scale, root_slack};
use crate::matrix::Symmetric;

/// Writes D of the scaled matrix to `sizes`, once for each part, and returns whether it is of use:
/// whether the diagonal has one sign, H is bounded, and some scale may be under ‖A‖.
#[inline(never)]
pub(crate) fn find_sizes<T: Scalar, E: Entry<Real = T>>(
    a: Symmetric<'_, E>,
    scale: Scale<T>,
    sizes: &mut [T],
) -> bool {
    let sizes = E::entries_mut(sizes);
    let n = real::<T>(sizes.len());
    let (mut least, mut trace, mut positive) = (T::infinity(), T::zero(), 0);
    for (k, size) in sizes.iter_mut().enumerate() {
        let entry = a.at(k, k).real_part();
        positive += usize::from(entry > T::zero());
        if entry.is_zero() || (positive != 0 && positive != k + 1) {
            return false;
        }
        let square = max(scale.apply(entry.abs()), least_scale::<T>() / n);
        (*size, least, trace) = (
            E::of_parts(square.square_root(), square.square_root()),
            min(least, square),
            trace + square,
        );
    }
    // The least scale is n times the least of the diagonal. The trace is a cheap bound on ‖A‖.
    if !(n * least < trace) {
        return false;
    }
    let slack = root_slack::<T>();
    let (mut bounded, mut squares) = (true, T::zero());
    a.for_each(|i, j, entry| {
        let entry = modulus(entry.each_part(|part| scale.apply(part)));
        let most = |(d, e): (&E, &E)| d.real_part() * e.real_part() * slack;
        bounded &= sizes.get(i).zip(sizes.get(j)).is_some_and(|pair| entry <= most(pair));
        squares += entry * if i == j { entry } else { entry + entry };
    });
    bounded && n * least < squares.square_root()
}
