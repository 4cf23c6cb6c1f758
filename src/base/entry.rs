//! The entries of matrices: real or complex.

use core::fmt::Debug;
use core::ops::Neg;

use bytemuck::Pod;
#[cfg(feature = "complex")]
pub use num_complex::Complex;
use num_traits::Num;

use super::scalar::Scalar;

/// What a matrix is made of: any [`Scalar`], or with the `complex` feature a `Complex` of one.
///
/// Eigenvalues, tolerances and errors are [`Real`](Self::Real) either way. Scratch is made of
/// entries, so the same lengths serve both. No other type can implement this.
pub trait Entry:
    Parts<<Self as Entry>::Real> + Pod + Num + Neg<Output = Self> + Debug + Send + Sync
{
    /// The type of its real part.
    type Real: Scalar;
}

/// What the crate does with an entry. It cannot be named outside, which seals [`Entry`].
///
/// Most code sees a vector of entries as its *parts*: the real and the imaginary part of each, in
/// turn. Lengths, distances and real multiples are then those of a real vector.
pub trait Parts<T>: Sized {
    /// The scalars in an entry: 1 or 2.
    const PARTS: usize;

    /// A real entry drops `imaginary`.
    fn of_parts(real: T, imaginary: T) -> Self;

    fn real_part(self) -> T;

    fn imaginary_part(self) -> T;

    fn conjugate(self) -> Self;

    /// Applies a function to each part.
    fn each_part(self, f: impl Fn(T) -> T) -> Self;

    /// The larger magnitude of the parts, or NaN if either is.
    fn largest_part(self) -> T;

    fn squared_modulus(self) -> T;

    fn parts(entries: &[Self]) -> &[T];

    fn parts_mut(entries: &mut [Self]) -> &mut [T];

    /// Undoes [`parts`](Self::parts). An odd part at the end is dropped.
    fn entries(parts: &[T]) -> &[Self];

    fn entries_mut(parts: &mut [T]) -> &mut [Self];
}

/// A real number as an entry.
#[inline(always)]
pub(crate) fn lift<T: Scalar, E: Entry<Real = T>>(real: T) -> E {
    E::of_parts(real, T::zero())
}

/// A real multiple of an entry.
#[inline(always)]
pub(crate) fn multiple<T: Scalar, E: Entry<Real = T>>(factor: T, entry: E) -> E {
    entry.each_part(|part| part * factor)
}

/// The modulus of an entry of any size, within 4u.
#[inline(always)]
pub(crate) fn modulus<T: Scalar, E: Entry<Real = T>>(entry: E) -> T {
    let size = entry.largest_part();
    if E::PARTS == 1 || size.is_zero() {
        size
    } else {
        size * entry.each_part(|part| part / size).squared_modulus().square_root()
    }
}

/// The entry of modulus 1 that points as this one does. For zero it is 1.
#[inline(always)]
pub(crate) fn phase<T: Scalar, E: Entry<Real = T>>(entry: E) -> E {
    let length = modulus(entry);
    if length.is_zero() { E::one() } else { entry.each_part(|part| part / length) }
}

impl<T: Scalar> Entry for T {
    type Real = T;
}

impl<T: Scalar> Parts<T> for T {
    const PARTS: usize = 1;

    #[inline(always)]
    fn of_parts(real: T, _: T) -> T {
        real
    }

    #[inline(always)]
    fn real_part(self) -> T {
        self
    }

    #[inline(always)]
    fn imaginary_part(self) -> T {
        T::zero()
    }

    #[inline(always)]
    fn conjugate(self) -> T {
        self
    }

    #[inline(always)]
    fn each_part(self, f: impl Fn(T) -> T) -> T {
        f(self)
    }

    #[inline(always)]
    fn largest_part(self) -> T {
        self.abs()
    }

    #[inline(always)]
    fn squared_modulus(self) -> T {
        self * self
    }

    #[inline(always)]
    fn parts(entries: &[T]) -> &[T] {
        entries
    }

    #[inline(always)]
    fn parts_mut(entries: &mut [T]) -> &mut [T] {
        entries
    }

    #[inline(always)]
    fn entries(parts: &[T]) -> &[T] {
        parts
    }

    #[inline(always)]
    fn entries_mut(parts: &mut [T]) -> &mut [T] {
        parts
    }
}

#[cfg(feature = "complex")]
impl<T: Scalar> Entry for Complex<T> {
    type Real = T;
}

// None of the casts can fail: a `Complex` is two scalars, and aligned like one.
#[cfg(feature = "complex")]
impl<T: Scalar> Parts<T> for Complex<T> {
    const PARTS: usize = 2;

    #[inline(always)]
    fn of_parts(real: T, imaginary: T) -> Self {
        Self::new(real, imaginary)
    }

    #[inline(always)]
    fn real_part(self) -> T {
        self.re
    }

    #[inline(always)]
    fn imaginary_part(self) -> T {
        self.im
    }

    #[inline(always)]
    fn conjugate(self) -> Self {
        Self::new(self.re, -self.im)
    }

    #[inline(always)]
    fn each_part(self, f: impl Fn(T) -> T) -> Self {
        Self::new(f(self.re), f(self.im))
    }

    #[inline(always)]
    fn largest_part(self) -> T {
        super::scalar::worse(self.re.abs(), self.im.abs())
    }

    #[inline(always)]
    fn squared_modulus(self) -> T {
        self.re * self.re + self.im * self.im
    }

    #[inline(always)]
    fn parts(entries: &[Self]) -> &[T] {
        bytemuck::try_cast_slice(entries).unwrap_or_default()
    }

    #[inline(always)]
    fn parts_mut(entries: &mut [Self]) -> &mut [T] {
        bytemuck::try_cast_slice_mut(entries).unwrap_or_default()
    }

    #[inline(always)]
    fn entries(parts: &[T]) -> &[Self] {
        bytemuck::try_cast_slice(parts.as_chunks::<2>().0.as_flattened()).unwrap_or_default()
    }

    #[inline(always)]
    fn entries_mut(parts: &mut [T]) -> &mut [Self] {
        let even = parts.as_chunks_mut::<2>().0.as_flattened_mut();
        bytemuck::try_cast_slice_mut(even).unwrap_or_default()
    }
}
