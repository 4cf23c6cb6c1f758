//! A vector that reads like a number.

use core::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use super::lanes::{OneLane, Simd};
use crate::base::scalar::Scalar;

/// A number in each lane of an instruction set, for code that is mostly formulas. A scalar operand
/// stands for itself in every lane.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<T: Scalar, S: Simd<T>> {
    pub simd: S,
    pub vector: S::Vector,
}

impl<T: Scalar, S: Simd<T>> Lanes<T, S> {
    #[inline(always)]
    pub fn splat(simd: S, x: T) -> Self {
        Self { simd, vector: simd.splat(x) }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, T::zero())
    }

    /// Another vector of the same instruction set.
    #[inline(always)]
    pub fn with(self, vector: S::Vector) -> Self {
        Self { vector, ..self }
    }

    #[inline(always)]
    fn operand(self, x: impl IntoLanes<T, S>) -> S::Vector {
        x.vector(self.simd)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.with(self.simd.abs(self.vector))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.with(self.simd.sqrt(self.vector))
    }

    /// `self * b + c`, the fastest way.
    #[inline(always)]
    pub fn mul_add(self, b: Self, c: Self) -> Self {
        self.with(self.simd.mul_add(self.vector, b.vector, c.vector))
    }

    /// Either operand if one is NaN.
    #[inline(always)]
    pub fn max(self, b: impl IntoLanes<T, S>) -> Self {
        self.with(self.simd.max(self.vector, self.operand(b)))
    }

    /// Either operand if one is NaN.
    #[inline(always)]
    pub fn min(self, b: impl IntoLanes<T, S>) -> Self {
        self.with(self.simd.min(self.vector, self.operand(b)))
    }

    /// `then` where this is less than `b`, and `otherwise` elsewhere, as for a NaN.
    #[inline(always)]
    pub fn if_less(
        self,
        b: impl IntoLanes<T, S>,
        then: impl IntoLanes<T, S>,
        otherwise: impl IntoLanes<T, S>,
    ) -> Self {
        let (then, otherwise) = (self.operand(then), self.operand(otherwise));
        self.with(self.simd.if_less(self.vector, self.operand(b), then, otherwise))
    }

    #[inline(always)]
    pub fn any_less(self, b: impl IntoLanes<T, S>) -> bool {
        self.simd.any_less(self.vector, self.operand(b))
    }
}

impl<T: Scalar> From<T> for Lanes<T, OneLane> {
    #[inline(always)]
    fn from(x: T) -> Self {
        Self::splat(OneLane, x)
    }
}

/// [`Lanes`], or a scalar.
pub(crate) trait IntoLanes<T: Scalar, S: Simd<T>>: Copy {
    fn vector(self, simd: S) -> S::Vector;
}

impl<T: Scalar, S: Simd<T>> IntoLanes<T, S> for T {
    #[inline(always)]
    fn vector(self, simd: S) -> S::Vector {
        simd.splat(self)
    }
}

impl<T: Scalar, S: Simd<T>> IntoLanes<T, S> for Lanes<T, S> {
    #[inline(always)]
    fn vector(self, _: S) -> S::Vector {
        self.vector
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Scalar, S: Simd<T>, B: IntoLanes<T, S>> $name<B> for Lanes<T, S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, b: B) -> Self {
                self.with(self.vector.$method(self.operand(b)))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<T: Scalar, S: Simd<T>> AddAssign for Lanes<T, S> {
    #[inline(always)]
    fn add_assign(&mut self, b: Self) {
        *self = *self + b;
    }
}

impl<T: Scalar, S: Simd<T>> Neg for Lanes<T, S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::splat(self.simd, T::neg_zero()) - self
    }
}
