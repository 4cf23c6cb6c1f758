//! Matrices of mixed units: A = D·H·D, with D diagonal and no entry of H above 1.
//!
//! Every definite matrix has that form, with dₖ = √|aₖₖ|. The entries then fix an eigenpair (λ, x)
//! to its own *scale*, n·‖Dx‖², however far that is under ‖A‖.

use super::scaled::Scaled;
use crate::base::entry::{Entry, lift, modulus};
use crate::base::scalar::{Scalar, max, min, real};
use crate::contract::{least_scale, root_slack};

/// Writes D of a scaled matrix to `sizes`, once for each part, and returns whether it is of use:
/// whether the diagonal has one sign, H is bounded, and some scale may be under ‖A‖.
///
/// One that `is_lenient` allows rows of zeros, as samples and pencils have, and a norm four times as large, as once B's
/// diagonal is 1.
#[inline(never)]
pub(crate) fn find_sizes<T: Scalar, E: Entry<Real = T>>(
    a: Scaled<'_, T, E>,
    is_lenient: bool,
    sizes: &mut [T],
) -> bool {
    let sizes = E::entries_mut(sizes);
    let n = real::<T>(sizes.len());
    let (mut least, mut trace, mut signs) = (T::infinity(), T::zero(), [false; 2]);
    for (k, size) in sizes.iter_mut().enumerate() {
        let entry = a.matrix.at(k, k).real_part();
        signs = [signs[0] || entry > T::zero(), signs[1] || entry < T::zero()];
        if signs == [true; 2] || (entry.is_zero() && !is_lenient) {
            return false;
        }
        let square = max(
            a.scaling.apply((k, k), lift::<T, E>(entry.abs())).real_part(),
            least_scale::<T>() / n,
        );
        // A row of zeros is known by a size under that floor.
        let square = if entry.is_zero() { square / real(4) } else { square };
        *size = E::of_parts(square.square_root(), square.square_root());
        (least, trace) = (min(least, square), trace + square);
    }
    // The least scale is n times the least of the diagonal. The trace is a cheap bound on ‖A‖.
    let least = n * least / real(if is_lenient { 4 } else { 1 });
    if !(least < trace) {
        return false;
    }
    let slack = root_slack::<T>();
    let (mut bounded, mut squares) = (true, T::zero());
    a.for_each(|i, j, entry| {
        let entry = modulus(entry);
        let most = |(d, e): (&E, &E)| d.real_part() * e.real_part() * slack;
        bounded &= sizes.get(i).zip(sizes.get(j)).is_some_and(|pair| entry <= most(pair));
        squares += entry * if i == j { entry } else { entry + entry };
    });
    bounded && least < squares.square_root()
}
