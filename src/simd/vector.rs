//! Ordinary operations on vectors held as slices, for use inside [`dispatch!`](crate::simd::dispatch).

use super::complex;
use super::lanes::{Simd, shared};
use crate::base::entry::Entry;
use crate::base::guarded::{Subslices, missing_slice, spoil};
use crate::base::scalar::{Scalar, max};

/// Folds pairs of vectors of `x` and `y`, which have one length, into four accumulators, so that
/// one step need not wait for the last. The end is padded with zeros.
#[inline(always)]
pub(crate) fn fold<T: Scalar, S: Simd<T>, A: Copy>(
    simd: S,
    (x, y): (&[T], &[T]),
    start: A,
    step: impl Fn(A, S::Vector, S::Vector) -> A,
    merge: impl Fn(A, A) -> A,
) -> A {
    let (x, y) = if x.len() == y.len() { (x, y) } else { (missing_slice(), missing_slice()) };
    let (mut total, mut done) = (start, 0);
    if cfg!(vector_unit) && x.len() >= 8 * S::WIDTH {
        let mut sums = [start; 4];
        for (x, y) in x.chunks_exact(4 * S::WIDTH).zip(y.chunks_exact(4 * S::WIDTH)) {
            for (v, sum) in sums.iter_mut().enumerate() {
                *sum = step(*sum, simd.load_at(x, v * S::WIDTH), simd.load_at(y, v * S::WIDTH));
            }
        }
        total = merge(merge(sums[0], sums[1]), merge(sums[2], sums[3]));
        done = x.len() - x.len() % (4 * S::WIDTH);
    }
    if S::WIDTH == 1 {
        let rest = x.iter().zip(y).skip(done);
        return rest.fold(total, |total, (&x, &y)| step(total, simd.splat(x), simd.splat(y)));
    }
    while done < x.len() {
        total = step(total, simd.load_at(x, done), simd.load_at(y, done));
        done += S::WIDTH;
    }
    total
}

/// Replaces each vector of `y` by `f` of it and the vector of `x`, which has the same length.
#[inline(always)]
pub(crate) fn update<T: Scalar, S: Simd<T>>(
    simd: S,
    y: &mut [T],
    x: &[T],
    f: impl Fn(S::Vector, S::Vector) -> S::Vector,
) {
    if x.len() != y.len() {
        return spoil(y);
    }
    if S::WIDTH == 1 {
        let step = |(y, &x): (&mut T, &T)| *y = simd.sum(f(simd.splat(*y), simd.splat(x)));
        return y.iter_mut().zip(x).for_each(step);
    }
    let (mut ys, mut xs) = (y.chunks_exact_mut(S::WIDTH), x.chunks_exact(S::WIDTH));
    let x_rest = xs.remainder();
    for (y, x) in (&mut ys).zip(&mut xs) {
        simd.store(y, f(simd.load(y), simd.load(x)));
    }
    let y_rest = ys.into_remainder();
    if !y_rest.is_empty() {
        simd.store(y_rest, f(simd.load(y_rest), simd.load(x_rest)));
    }
}

/// xᴴy.
#[inline(always)]
pub(crate) fn dot<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(simd: S, x: &[E], y: &[E]) -> E {
    let (x, y) = (E::parts(x), E::parts(y));
    let (real, imaginary) = if const { E::PARTS == 1 } {
        (real_dot(simd, x, y), T::zero())
    } else {
        complex::dot(simd, x, y)
    };
    E::of_parts(real, imaginary)
}

#[inline(always)]
fn real_dot<T: Scalar, S: Simd<T>>(simd: S, x: &[T], y: &[T]) -> T {
    shared!(simd, {
        let sum = fold(
            simd,
            (x, y),
            simd.zero(),
            #[inline(always)]
            |sum, x, y| simd.mul_add(x, y, sum),
            #[inline(always)]
            |a, b| a + b,
        );
        simd.sum(sum)
    })
}

/// ‖x − y‖, for entries of modest size.
#[inline(always)]
pub(crate) fn distance<T: Scalar, S: Simd<T>>(simd: S, x: &[T], y: &[T]) -> T {
    shared!(simd, {
        let squares = fold(
            simd,
            (x, y),
            simd.zero(),
            #[inline(always)]
            |sum, x, y| simd.mul_add(x - y, x - y, sum),
            #[inline(always)]
            |a, b| a + b,
        );
        simd.sum(squares).square_root()
    })
}

/// The sum of `x`, in any order.
#[inline(always)]
pub(crate) fn sum<T: Scalar, S: Simd<T>>(simd: S, x: &[T]) -> T {
    let sums = fold(
        simd,
        (x, x),
        simd.zero(),
        #[inline(always)]
        |sum, x, _| sum + x,
        #[inline(always)]
        |a, b| a + b,
    );
    simd.sum(sums)
}

/// The largest magnitude in `x`, which must hold no NaN.
#[inline(always)]
pub(crate) fn largest<T: Scalar, S: Simd<T>>(simd: S, x: &[T]) -> T {
    shared!(simd, {
        let largest = fold(
            simd,
            (x, x),
            simd.zero(),
            #[inline(always)]
            |largest, x, _| simd.max(largest, simd.abs(x)),
            #[inline(always)]
            |a, b| simd.max(a, b),
        );
        simd.reduce(largest, max)
    })
}

/// y ← y + αx.
#[inline(always)]
pub(crate) fn add_multiple<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    y: &mut [E],
    alpha: E,
    x: &[E],
) {
    let (y, x) = (E::parts_mut(y), E::parts(x));
    if const { E::PARTS == 1 } {
        add_real_multiple(simd, y, alpha.real_part(), x);
    } else {
        complex::add_multiple(simd, y, (alpha.real_part(), alpha.imaginary_part()), x);
    }
}

#[inline(always)]
fn add_real_multiple<T: Scalar, S: Simd<T>>(simd: S, y: &mut [T], alpha: T, x: &[T]) {
    shared!(simd, {
        let alpha = simd.splat(alpha);
        update(
            simd,
            y,
            x,
            #[inline(always)]
            |y, x| simd.mul_add(alpha, x, y),
        );
    })
}

/// y ← y + αa + βb.
#[inline(always)]
pub(crate) fn add_two_multiples<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    y: &mut [E],
    (alpha, a): (E, &[E]),
    (beta, b): (E, &[E]),
) {
    if const { E::PARTS == 1 } {
        let (a, b) = ((alpha.real_part(), E::parts(a)), (beta.real_part(), E::parts(b)));
        add_two_real_multiples(simd, E::parts_mut(y), a, b);
    } else {
        add_multiple(simd, y, alpha, a);
        add_multiple(simd, y, beta, b);
    }
}

#[inline(always)]
fn add_two_real_multiples<T: Scalar, S: Simd<T>>(
    simd: S,
    y: &mut [T],
    (alpha, a): (T, &[T]),
    (beta, b): (T, &[T]),
) {
    shared!(simd, {
        let (alpha, beta) = (simd.splat(alpha), simd.splat(beta));
        let whole = y.len() - y.len() % S::WIDTH;
        let sources = a.chunks_exact(S::WIDTH).zip(b.chunks_exact(S::WIDTH));
        for (y, (a, b)) in y.chunks_exact_mut(S::WIDTH).zip(sources) {
            simd.store(
                y,
                simd.mul_add(beta, simd.load(b), simd.mul_add(alpha, simd.load(a), simd.load(y))),
            );
        }
        if whole < y.len() {
            let sum = simd.mul_add(alpha, simd.load_at(a, whole), simd.load_at(y, whole));
            simd.store_at(y, whole, simd.mul_add(beta, simd.load_at(b, whole), sum));
        }
    })
}

/// x ← αx.
#[inline(always)]
pub(crate) fn rescale<E: Entry>(x: &mut [E], alpha: E) {
    x.iter_mut().for_each(|x| *x = *x * alpha);
}

/// (x, y) ← (cx − sy, sx + cy).
#[inline(always)]
pub(crate) fn rotate<T: Scalar, S: Simd<T>>(simd: S, x: &mut [T], y: &mut [T], (c, s): (T, T)) {
    shared!(simd, {
        let (cosine, minus_sine, sine) = (simd.splat(c), simd.splat(-s), simd.splat(s));
        let whole = x.len() - x.len() % S::WIDTH;
        for (x, y) in x.chunks_exact_mut(S::WIDTH).zip(y.chunks_exact_mut(S::WIDTH)) {
            let (a, b) = (simd.load(x), simd.load(y));
            simd.store(x, simd.mul_add(minus_sine, b, cosine * a));
            simd.store(y, simd.mul_add(sine, a, cosine * b));
        }
        // One at a time: the next rotation could not forward a partial store to its load.
        if S::WIDTH > 1 {
            for (x, y) in x.after_mut(whole).iter_mut().zip(y.after_mut(whole)).take(S::WIDTH - 1) {
                (*x, *y) = (c * *x - s * *y, s * *x + c * *y);
            }
        }
    })
}
