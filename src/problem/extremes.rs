//! The ends of the spectrum of a Hermitian operator, by Lanczos's method in O(n) room.
//!
//! Its tridiagonal matrix T has its eigenvalues within the spectrum. The operator writes the image of its first
//! argument to its second, on parts, and `scratch` has room for three vectors of that `height`.

use crate::base::guarded::Subslices;
use crate::base::probes::Probe;
use crate::base::scalar::{Scalar, max, ratio, sum_of_squares};
use crate::base::scratch::take_each;

/// These steps find either end within about 1e-4 of the width of the spectrum, and to rounding if it has under
/// some hundred eigenvalues near that end.
const SHARP_STEPS: usize = 256;
/// These mostly find the norm of a definite operator within a hundredth, and under 3/5 of it less than once in
/// 10⁹ times, up to n = 10⁵ (Kuczyński and Woźniakowski, 1992).
pub(super) const SURE_STEPS: usize = 22;
/// The norm of T is found to this many bits.
const BISECTIONS: usize = 12;

pub(super) type Times<'a, T> = &'a mut dyn FnMut(&[T], &mut [T]);

/// Its 2-norm from below, by up to [`SURE_STEPS`] `steps` from a random vector. It is infinite if they overflow.
pub(super) fn norm_from_below<T: Scalar>(
    (steps, probe): (usize, Probe),
    height: usize,
    operator: Times<'_, T>,
    scratch: &mut [T],
) -> T {
    let (mut rows, mut len) = ([[T::zero(); 2]; SURE_STEPS], 0);
    lanczos((steps, probe), height, operator, scratch, |row| {
        rows.get_mut(len).into_iter().for_each(|place| *place = row);
        len += 1;
    });
    let rows = rows.part(0..len);
    if !rows.as_flattened().iter().all(|entry| entry.is_finite()) {
        return T::infinity();
    }
    // The norm is at least any entry, and at most three times the largest.
    let mut least =
        rows.as_flattened().iter().fold(T::zero(), |most, entry| max(most, entry.abs()));
    let mut step = least;
    for _ in 0..BISECTIONS {
        let mut pivots = Pivots::new(least + step);
        rows.iter().for_each(|&row| pivots.add(row));
        least += if pivots.has_negative { step } else { T::zero() };
        step *= ratio(1, 2);
    }
    least
}

/// Whether it is seen to have an eigenvalue beyond ±`limit`.
#[cold]
pub(super) fn exceeds<T: Scalar>(
    limit: T,
    height: usize,
    operator: Times<'_, T>,
    scratch: &mut [T],
) -> bool {
    let mut pivots = Pivots::new(limit);
    lanczos((SHARP_STEPS, Probe::new()), height, operator, scratch, |row| pivots.add(row));
    pivots.has_negative
}

/// Those of `limit` ∓ T. One is negative once T has an eigenvalue beyond.
struct Pivots<T> {
    limit: T,
    last: [T; 2],
    has_negative: bool,
}

impl<T: Scalar> Pivots<T> {
    fn new(limit: T) -> Self {
        Self { limit, last: [T::one(); 2], has_negative: false }
    }

    fn add(&mut self, [join, diagonal]: [T; 2]) {
        let [below, above] = self.last.map(|pivot| self.limit - join * (join / pivot));
        self.last = [below - diagonal, above + diagonal];
        self.has_negative |= self.last.iter().any(|&pivot| pivot < T::zero());
    }
}

/// Shows each row of T to `visit`: the entry that joins it to the last, and that of the diagonal.
#[inline(always)]
fn lanczos<T: Scalar>(
    (steps, probe): (usize, Probe),
    height: usize,
    operator: Times<'_, T>,
    mut scratch: &mut [T],
    mut visit: impl FnMut([T; 2]),
) {
    let [mut before, mut x, mut y] = take_each(&mut scratch, height);
    probe.fill(x);
    scale_to_unit_length(x);
    before.fill(T::zero());
    let mut join = T::zero();
    for _ in 0..steps.min(4 * height) {
        operator(x, y);
        let diagonal = x.iter().zip(&*y).fold(T::zero(), |sum, (&x, &y)| sum + x * y);
        visit([join, diagonal]);
        for ((y, &x), &before) in y.iter_mut().zip(&*x).zip(&*before) {
            *y = *y - diagonal * x - join * before;
        }
        join = scale_to_unit_length(y);
        // The vectors so far then span an invariant subspace.
        if join <= diagonal.abs() * T::UNIT_ROUNDOFF.square_root() {
            break;
        }
        (before, x, y) = (x, y, before);
    }
}

/// Returns the length that it had.
#[inline]
fn scale_to_unit_length<T: Scalar>(x: &mut [T]) -> T {
    let length = sum_of_squares(x).square_root();
    x.iter_mut().for_each(|x| *x = *x / (length + T::min_positive_value()));
    length
}
