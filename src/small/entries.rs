//! Real or complex entries, one in each lane.

use core::marker::PhantomData;
use core::ops::{Add, Mul, Neg, Sub};

use crate::base::entry::Entry;
use crate::base::scalar::Scalar;
use crate::simd::{Lanes, OneLane, Simd};

/// The parts are in vectors of their own. That of a real entry's imaginary part is never looked at.
#[derive(Clone, Copy)]
pub(super) struct EntryLanes<E: Entry, S: Simd<E::Real>> {
    pub re: Lanes<E::Real, S>,
    pub im: Lanes<E::Real, S>,
    entries: PhantomData<E>,
}

impl<T: Scalar, E: Entry<Real = T>, S: Simd<T>> EntryLanes<E, S> {
    #[inline(always)]
    pub fn new(re: Lanes<T, S>, im: Lanes<T, S>) -> Self {
        Self { re, im, entries: PhantomData }
    }

    #[inline(always)]
    pub fn real(re: Lanes<T, S>) -> Self {
        Self::new(re, Lanes::zero(re.simd))
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::real(Lanes::zero(simd))
    }

    #[inline(always)]
    pub fn conjugate(self) -> Self {
        Self::new(self.re, -self.im)
    }

    #[inline(always)]
    pub fn times(self, factor: Lanes<T, S>) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }

    /// `self * b + c`, the fastest way.
    #[inline(always)]
    pub fn mul_add(self, b: Self, c: Self) -> Self {
        let mut sum = Self::new(self.re.mul_add(b.re, c.re), self.re.mul_add(b.im, c.im));
        if E::PARTS > 1 {
            sum = Self::new((-self.im).mul_add(b.im, sum.re), self.im.mul_add(b.re, sum.im));
        }
        sum
    }

    /// The real part of the conjugate of this times `b`.
    #[inline(always)]
    pub fn along(self, b: Self) -> Lanes<T, S> {
        if E::PARTS > 1 { self.re.mul_add(b.re, self.im * b.im) } else { self.re * b.re }
    }

    /// The modulus, where its square does not underflow.
    #[inline(always)]
    pub fn modulus(self) -> Lanes<T, S> {
        if E::PARTS > 1 { self.along(self).sqrt() } else { self.re.abs() }
    }

    /// The sum of the magnitudes of the parts: from the modulus to √2 times that.
    #[inline(always)]
    pub fn size(self) -> Lanes<T, S> {
        if E::PARTS > 1 { self.re.abs() + self.im.abs() } else { self.re.abs() }
    }

    /// This where `x` is negative, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn where_negative(self, x: Lanes<T, S>, otherwise: Self) -> Self {
        Self::new(
            x.if_less(T::zero(), self.re, otherwise.re),
            x.if_less(T::zero(), self.im, otherwise.im),
        )
    }
}

impl<T: Scalar, E: Entry<Real = T>> EntryLanes<E, OneLane> {
    #[inline(always)]
    pub fn of(entry: E) -> Self {
        Self::new(entry.real_part().into(), entry.imaginary_part().into())
    }

    #[inline(always)]
    pub fn get(self) -> E {
        E::of_parts(self.re.vector, self.im.vector)
    }
}

impl<E: Entry, S: Simd<E::Real>> Add for EntryLanes<E, S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, b: Self) -> Self {
        Self::new(self.re + b.re, self.im + b.im)
    }
}

impl<E: Entry, S: Simd<E::Real>> Sub for EntryLanes<E, S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, b: Self) -> Self {
        Self::new(self.re - b.re, self.im - b.im)
    }
}

impl<E: Entry, S: Simd<E::Real>> Neg for EntryLanes<E, S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.re, -self.im)
    }
}

impl<E: Entry, S: Simd<E::Real>> Mul for EntryLanes<E, S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, b: Self) -> Self {
        let (re, im) = (self.re * b.re - self.im * b.im, self.re * b.im + self.im * b.re);
        if E::PARTS > 1 { Self::new(re, im) } else { b.times(self.re) }
    }
}
