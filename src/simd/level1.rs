//! The operations of [`vector`] as whole functions, each compiled once for a scalar.
//!
//! A call costs a few nanoseconds. So all but the innermost loops of the crate use these, and have no
//! [`dispatch!`] of their own.

use super::kernel::{Kernel, dispatch};
use super::vector;
use crate::base::entry::Entry;
use crate::base::scalar::Scalar;

impl Kernel {
    /// xᴴy.
    #[inline(never)]
    pub(crate) fn dot<E: Entry>(self, x: &[E], y: &[E]) -> E {
        dispatch!(self, E::Real, |simd| vector::dot(simd, x, y))
    }

    /// ‖x‖, for entries of modest size.
    #[inline]
    pub(crate) fn length<T: Scalar>(self, x: &[T]) -> T {
        self.dot(x, x).square_root()
    }

    /// ‖x − y‖, likewise.
    #[inline(never)]
    pub(crate) fn distance<T: Scalar>(self, x: &[T], y: &[T]) -> T {
        dispatch!(self, T, |simd| vector::distance(simd, x, y))
    }

    /// The sum of `x`, in any order.
    #[inline(never)]
    pub(crate) fn sum<T: Scalar>(self, x: &[T]) -> T {
        dispatch!(self, T, |simd| vector::sum(simd, x))
    }

    /// The largest magnitude in `x`, which must hold no NaN.
    #[inline(never)]
    pub(crate) fn largest<T: Scalar>(self, x: &[T]) -> T {
        dispatch!(self, T, |simd| vector::largest(simd, x))
    }

    /// y ← y + αx.
    #[inline(never)]
    pub(crate) fn add_multiple<E: Entry>(self, y: &mut [E], alpha: E, x: &[E]) {
        dispatch!(self, E::Real, |simd| vector::add_multiple(simd, y, alpha, x));
    }

    /// The lanes in a vector.
    #[inline]
    pub(crate) fn width<T: Scalar>(self) -> usize {
        fn of<T: Scalar, S: super::lanes::Simd<T>>(_: S) -> usize {
            S::WIDTH
        }
        dispatch!(self, T, |simd| of::<T, _>(simd))
    }
}
