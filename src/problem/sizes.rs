//! Matrices of mixed units: A = D·H·D, with D diagonal and no entry of H above 1.
//!
//! Every definite matrix has that form, with dₖ = √|aₖₖ|. The entries then fix an eigenpair (λ, x)
//! to its own *scale*, n·‖Dx‖², however far that is under ‖A‖.

use crate::base::entry::{Entry, modulus};
use crate::base::scalar::{Ratio, Scalar, Scale, max, min, real};
use crate::matrix::Symmetric;

/// |aᵢⱼ| may exceed dᵢdⱼ by this many u, for the rounding of the roots. From analysis.
const ROOT_ROUNDING: Ratio = Ratio(8, 1);

/// No scale is taken to be under this: 5e-23 in `f32` and 2e-252 in `f64`. That is a twentieth of
/// the contract's least, and u² of it is still a normal number.
fn least_scale<T: Scalar>() -> T {
    T::power_of_two((T::MIN_EXPONENT + 2 * T::PRECISION + 4).max(-836))
}

/// Writes D of the scaled matrix to `sizes`, once for each part, and returns whether it is of use:
/// whether the diagonal has one sign, H is bounded, and some scale may be under ‖A‖.
#[inline(never)]
pub(super) fn find_sizes<T: Scalar, E: Entry<Real = T>>(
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
    let slack = T::one() + T::UNIT_ROUNDOFF * ROOT_ROUNDING.get();
    let (mut bounded, mut squares) = (true, T::zero());
    a.for_each(|i, j, entry| {
        let entry = modulus(entry.each_part(|part| scale.apply(part)));
        let most = |(d, e): (&E, &E)| d.real_part() * e.real_part() * slack;
        bounded &= sizes.get(i).zip(sizes.get(j)).is_some_and(|pair| entry <= most(pair));
        squares += entry * if i == j { entry } else { entry + entry };
    });
    bounded && n * least < squares.square_root()
}
