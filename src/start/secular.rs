//! The eigenproblem of a diagonal matrix plus ρzzᵀ, for ρ > 0 and a unit vector z.
//!
//! Its eigenvalues are the roots of f(λ) = 1/ρ + Σ zᵢ²/(dᵢ − λ), one after each pole dᵢ.

use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, ratio, real};
use crate::simd::Simd;
use crate::simd::vector::{dot, rescale};

/// A root as its nearer pole plus an offset, so that its distance to any pole has full precision.
#[derive(Clone, Copy)]
pub(super) struct SecularRoot<T> {
    pub origin: T,
    pub offset: T,
}

impl<T: Scalar> SecularRoot<T> {
    #[inline(always)]
    fn distance_to(self, pole: T) -> T {
        (pole - self.origin) - self.offset
    }
}

/// Part of the sum in f, and its derivative.
#[inline(always)]
fn terms<T: Scalar, S: Simd<T>>(simd: S, poles: &[T], z: &[T], at: SecularRoot<T>) -> (T, T) {
    let (origin, offset) = (simd.splat(at.origin), simd.splat(at.offset));
    let (mut sums, mut slopes) = (simd.zero(), simd.zero());
    for (poles, z) in poles.chunks_exact(S::WIDTH).zip(z.chunks_exact(S::WIDTH)) {
        let z = simd.load(z);
        let quotient = z / ((simd.load(poles) - origin) - offset);
        (sums, slopes) =
            (simd.mul_add(z, quotient, sums), simd.mul_add(quotient, quotient, slopes));
    }
    let (mut sum, mut slope) = (simd.sum(sums), simd.sum(slopes));
    let whole = poles.len() - poles.len() % S::WIDTH;
    for (&pole, &z) in poles.after(whole).iter().zip(z.after(whole)).take(S::WIDTH - 1) {
        let quotient = z / at.distance_to(pole);
        (sum, slope) = (sum + z * quotient, slope + quotient * quotient);
    }
    (sum, slope)
}

/// SecularRoot j, for strictly ascending poles and no zero in z.
///
/// Each step solves a model of f with two poles, as in Li's "fixed weight" and "middle way"
/// schemes. A bracket catches any step that goes astray.
#[inline(always)]
pub(super) fn root<T: Scalar, S: Simd<T>>(
    simd: S,
    poles: &[T],
    z: &[T],
    rho: T,
    j: usize,
) -> SecularRoot<T> {
    const MAX_STEPS: usize = 200;
    let (k, half) = (poles.len(), ratio::<T>(1, 2));
    if k == 1 {
        return SecularRoot { origin: poles.at(0), offset: rho * z.at(0) * z.at(0) };
    }
    // The model's poles are on either side of `middle`. The root is nearer to the pole `near`.
    let (middle, interior) = ((j + 1).min(k - 1), j + 1 < k);
    let (mut near, mut far) = if interior { (j, j + 1) } else { (j, j - 1) };
    let span = if interior { poles.at(j + 1) - poles.at(j) } else { rho * ratio(9, 8) };
    let mut root = SecularRoot { origin: poles.at(j), offset: span * half };
    let (mut lower, mut upper) = (T::zero(), span);
    let (mut fixed_weight, mut previous) = (true, T::zero());

    for step in 0..MAX_STEPS {
        let left = terms(simd, poles.part(0..middle), z.part(0..middle), root);
        let right = terms(simd, poles.after(middle), z.after(middle), root);
        let (f, slope) = (rho.recip() + left.0 + right.0, left.1 + right.1);
        let size = rho.recip() + left.0.abs() + right.0.abs();
        if f.abs() <= T::UNIT_ROUNDOFF * (size * real(4) + root.offset.abs() * slope) {
            break;
        }
        if step == 0 && interior && f < T::zero() {
            (near, far, lower, upper) = (far, near, -span, T::zero());
            root = SecularRoot { origin: poles.at(near), offset: -root.offset };
        }
        *(if f < T::zero() { &mut lower } else { &mut upper }) = root.offset;
        fixed_weight ^= f / previous > ratio(1, 10) && step > 0;
        previous = f;

        // f ≈ constant + near_weight / (0 − offset) + far_weight / (gap − offset).
        let (gap, to_far) = (poles.at(far) - root.origin, root.distance_to(poles.at(far)));
        let near_slope = match (fixed_weight, near < far) {
            (true, _) => (z.at(near) / root.offset).powi(2),
            (false, true) => left.1,
            (false, false) => right.1,
        };
        let far_slope = (slope - near_slope).abs();
        let constant = f + near_slope * root.offset - far_slope * to_far;
        let near_weight = near_slope * root.offset * root.offset;
        let linear = constant * gap + near_weight + far_slope * to_far * to_far;
        let discriminant = linear * linear - real::<T>(4) * constant * near_weight * gap;
        let larger = (linear + discriminant.abs().square_root().copysign(linear)) * half;

        let geometric = (lower.abs().square_root() * upper.abs().square_root()).copysign(upper);
        let guesses =
            [near_weight * gap / larger, larger / constant, geometric, (lower + upper) * half];
        match guesses.into_iter().find(|&guess| lower < guess && guess < upper) {
            Some(guess) => root.offset = guess,
            None => break,
        }
    }
    root
}

/// Takes root j into the running products that, in the end, are the squares of a vector ẑ for
/// which the computed roots are exact (Gu and Eisenstat). Vectors made from ẑ are orthogonal.
#[inline(always)]
pub(super) fn fold_in_root<T: Scalar>(
    products: &mut [T],
    poles: &[T],
    j: usize,
    root: SecularRoot<T>,
) {
    let (own, own_pole) = (products.at(j), poles.at(j));
    for (product, &pole) in products.iter_mut().zip(poles) {
        *product *= root.distance_to(pole) / (pole - own_pole);
    }
    products.set(j, own * root.distance_to(own_pole));
}

/// The unit eigenvector of a root.
#[inline(always)]
pub(super) fn vector<T: Scalar, S: Simd<T>>(
    simd: S,
    poles: &[T],
    z: &[T],
    root: SecularRoot<T>,
    into: &mut [T],
) {
    for ((entry, &pole), &z) in into.iter_mut().zip(poles).zip(z) {
        *entry = z / root.distance_to(pole);
    }
    rescale(into, dot(simd, into, into).square_root().recip());
}
