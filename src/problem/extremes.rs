//! The ends of the spectrum of a Hermitian operator, in O(n) room.

use crate::base::probes::Probe;
use crate::base::scalar::{Scalar, sum_of_squares};
use crate::base::scratch::take_each;

/// The steps of Lanczos's method. They find either end within about 1e-4 of the width of the
/// spectrum, and to rounding if it has under some hundred eigenvalues near that end.
const LANCZOS_STEPS: usize = 256;

/// Its 2-norm from below, by some `steps` of power iteration in the room `x`. The operator works in place.
pub(super) fn norm_from_below<T: Scalar>(
    x: &mut [T],
    steps: usize,
    operator: &dyn Fn(&mut [T]),
) -> T {
    let mut probe = Probe::new();
    x.fill_with(|| probe.next());
    for _ in 0..steps {
        scale_to_unit_length(x);
        operator(x);
    }
    sum_of_squares(x).square_root()
}

/// Returns the length that it had.
#[inline]
fn scale_to_unit_length<T: Scalar>(x: &mut [T]) -> T {
    let length = sum_of_squares(x).square_root();
    x.iter_mut().for_each(|x| *x = *x / (length + T::min_positive_value()));
    length
}

/// Whether it is seen to have an eigenvalue beyond ±`limit`. The operator writes the image of its first
/// argument to its second, on parts, and `scratch` has room for three vectors of that `height`.
///
/// Lanczos's tridiagonal T has its eigenvalues within the spectrum, and is not stored: the pivots of
/// `limit` ∓ T show when it has one beyond.
#[cold]
pub(super) fn exceeds<T: Scalar>(
    limit: T,
    height: usize,
    operator: &mut dyn FnMut(&[T], &mut [T]),
    mut scratch: &mut [T],
) -> bool {
    let ([mut before, mut x, mut y], mut probe) = (take_each(&mut scratch, height), Probe::new());
    x.fill_with(|| probe.next());
    scale_to_unit_length(x);
    before.fill(T::zero());
    let (mut pivots, mut join) = ([T::one(); 2], T::zero());
    for _ in 0..LANCZOS_STEPS.min(4 * height) {
        operator(x, y);
        let diagonal = x.iter().zip(&*y).fold(T::zero(), |sum, (&x, &y)| sum + x * y);
        pivots = [
            limit - diagonal - join * join / pivots[0],
            limit + diagonal - join * join / pivots[1],
        ];
        if pivots[0] < T::zero() || pivots[1] < T::zero() {
            return true;
        }
        for ((y, &x), &before) in y.iter_mut().zip(&*x).zip(&*before) {
            *y = *y - diagonal * x - join * before;
        }
        join = scale_to_unit_length(y);
        // What is left is rounding, and no longer orthogonal to anything.
        if !(join > limit * T::UNIT_ROUNDOFF.square_root()) {
            break;
        }
        (before, x, y) = (x, y, before);
    }
    false
}
