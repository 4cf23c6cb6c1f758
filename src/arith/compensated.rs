//! Sums, dot products and norms as if computed in twice the precision.
//!
//! These are Sum2 and Dot2 of Ogita, Rump and Oishi (2005), vectorised. Each returns a [`Pair`];
//! its [`high`](Pair::high) word is the result rounded to a scalar. In the bounds, u is the unit
//! roundoff, n the length, and γ = (n + 8)u / (1 − (n + 8)u). The last bits may differ between
//! kernels; [`Accuracy::Exact`](crate::ozaki::Accuracy::Exact) gives bits that do not.
//!
//! ```
//! use eigenhone::compensated::{dot, norm, sum};
//!
//! assert_eq!(sum(&[1e20, 1.0, -1e20]).high(), 1.0);
//! assert_eq!(dot(&[1e10, 1.0, -1e10], &[1e10, 3.0, 1e10])?.high(), 3.0);
//! assert_eq!(norm(&[3e30_f32, 4e30]).high(), 5e30);
//! # Ok::<(), eigenhone::Error>(())
//! ```

use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::arith::pair::Pair;
use crate::base::error::{Error, check_shape};
use crate::base::scalar::{Scalar, Scale};
use crate::simd::complex::load_turned;
use crate::simd::vector::{fold, largest};
use crate::simd::{Arithmetic, Kernel, Simd, dispatch};

/// Σxᵢ, within γ²·Σ|xᵢ|, for seven operations a term.
///
/// The bound holds if Σ|xᵢ| is at most half the largest finite number; underflow does no harm. An
/// overflow, or a term that is not finite, gives a pair that is not finite.
///
/// ```
/// let tenths = [0.1_f32; 10_000];
/// assert_eq!(eigenhone::compensated::sum(&tenths).high(), 1000.0);
/// assert_eq!(tenths.iter().sum::<f32>(), 999.9029);
/// ```
pub fn sum<T: Scalar>(x: &[T]) -> Pair<T> {
    dispatch!(Kernel::detect(), T, |simd| {
        sum_of(
            simd,
            (x, x),
            #[inline(always)]
            |(high, low), x, _| {
                let (high, error) = two_sum(high, x);
                (high, low + error)
            },
        )
    })
}

/// Σxᵢyᵢ, within γ²·Σ|xᵢyᵢ| + 5nη, where η is the least subnormal number.
///
/// The bound holds if Σ|xᵢyᵢ| is at most half the largest finite number. An overflow, or an entry
/// that is not finite, gives a pair that is not finite. A term costs ten operations with a fused
/// multiply-add, and twenty-five without.
///
/// ```
/// let x = 1.0 + f64::EPSILON;
/// let dot = eigenhone::compensated::dot(&[x, -1.0], &[x, x * x])?;
/// assert_eq!(dot.high(), f64::EPSILON * f64::EPSILON);
/// # Ok::<(), eigenhone::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Shape`] if the lengths differ.
pub fn dot<T: Scalar>(x: &[T], y: &[T]) -> Result<Pair<T>, Error> {
    check_shape("the second vector", (y.len(), 1), (x.len(), 1))?;
    let fast = dot_on(Kernel::detect(), x, y);
    if fast.is_finite() {
        return Ok(fast);
    }
    // Dekker's halves may have overflowed where the products do not.
    Ok(x.iter().zip(y).map(|(&x, &y)| Pair::from_product(x, y)).sum())
}

/// √Σxᵢ², with a relative error of at most γ², in two passes.
///
/// The entries are scaled first, so the bound holds for any finite ones, unless the norm itself
/// overflows, which gives a pair that is not finite. A tiny norm may be off by the least subnormal
/// number besides.
///
/// ```
/// assert_eq!(eigenhone::compensated::norm(&[3e-30_f32, 4e-30]).high(), 5e-30);
/// ```
pub fn norm<T: Scalar>(x: &[T]) -> Pair<T> {
    dispatch!(Kernel::detect(), T, |simd| {
        // One factor takes the largest entry near enough to 1.
        let exponent = Scale::normalising(largest(simd, x)).exponent();
        let scale = T::power_of_two(exponent.max(T::MIN_EXPONENT).min(T::MAX_EXPONENT));
        let factor = simd.splat(scale);
        let squares: Pair<T> = sum_of(
            simd,
            (x, x),
            #[inline(always)]
            |sum, x, _| add_product::<T, _>(simd, sum, x * factor, x * factor),
        );
        let root = squares.sqrt();
        Pair::from_sum(root.low() / scale, root.high() / scale)
    })
}

/// [`dot`] for operands far from overflow.
#[inline(never)]
pub(crate) fn dot_on<T: Scalar>(kernel: Kernel, x: &[T], y: &[T]) -> Pair<T> {
    dispatch!(kernel, T, |simd| {
        sum_of(
            simd,
            (x, y),
            #[inline(always)]
            |sum, x, y| add_product::<T, _>(simd, sum, x, y),
        )
    })
}

/// [`dot_on`] of i·x and y, which are the parts of complex vectors: the imaginary part of xᴴy.
#[inline(never)]
pub(crate) fn turned_dot_on<T: Scalar>(kernel: Kernel, x: &[T], y: &[T]) -> Pair<T> {
    dispatch!(kernel, T, |simd| {
        let mut sum = (Simd::<T>::zero(simd), Simd::<T>::zero(simd));
        for i in Simd::<T>::offsets(simd, x.len()) {
            sum = add_product::<T, _>(simd, sum, load_turned(simd, x, i), simd.load_at(y, i));
        }
        total(simd, sum)
    })
}

/// A running sum, and the sum of its rounding errors.
type Running<V> = (V, V);

/// One step of Dot2.
#[inline(always)]
pub(crate) fn add_product<T: Scalar, S: Simd<T>>(
    simd: S,
    sum: Running<S::Vector>,
    x: S::Vector,
    y: S::Vector,
) -> Running<S::Vector> {
    merge(sum, two_product(simd, x, y))
}

#[inline(always)]
fn merge<V: Arithmetic>(a: Running<V>, b: Running<V>) -> Running<V> {
    let (high, error) = two_sum(a.0, b.0);
    (high, a.1 + (b.1 + error))
}

#[inline(always)]
#[allow(clippy::redundant_closure)] // Only a closure can be told to inline.
fn sum_of<T: Scalar, S: Simd<T>>(
    simd: S,
    operands: (&[T], &[T]),
    step: impl Fn(Running<S::Vector>, S::Vector, S::Vector) -> Running<S::Vector>,
) -> Pair<T> {
    let sum = fold(
        simd,
        operands,
        (simd.zero(), simd.zero()),
        step,
        #[inline(always)]
        |a, b| merge(a, b),
    );
    total(simd, sum)
}

/// Adds up the lanes of a running sum.
#[inline(always)]
fn total<T: Scalar, S: Simd<T>>(simd: S, (high, low): Running<S::Vector>) -> Pair<T> {
    let (mut high, mut low) = (simd.lanes(high), simd.lanes(low));
    for half in [8, 4, 2, 1] {
        if half < S::WIDTH {
            for i in 0..half {
                (high[i], low[i]) = merge((high[i], low[i]), (high[i + half], low[i + half]));
            }
        }
    }
    Pair::from_sum(high[0], low[0])
}
