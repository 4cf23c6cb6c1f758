//! The numbers that files are read as.

use core::fmt::{Display, LowerExp};

use crate::base::entry::{Complex, Entry};
use crate::base::scalar::Scalar;

/// A number as a file has it.
pub(super) type Wide = Complex<f64>;

/// Keeps other crates from implementing [`Real`].
pub trait Sealed {}

impl Sealed for f32 {}
impl Sealed for f64 {}

/// A working precision that files can have: `f32` or `f64`.
pub trait Real: Scalar + Display + LowerExp + Sealed {
    /// `"f32"` or `"f64"`.
    const NAME: &'static str;

    /// The nearest number of this precision.
    fn narrow(x: f64) -> Self;

    /// The same number.
    fn widen(self) -> f64;
}
impl Real for f64 {
    const NAME: &'static str = "f64";

    fn narrow(x: f64) -> f64 {
        x
    }

    fn widen(self) -> f64 {
        self
    }
}

impl Real for f32 {
    const NAME: &'static str = "f32";

    fn narrow(x: f64) -> f32 {
        x as f32
    }

    fn widen(self) -> f64 {
        self.into()
    }
}

/// An entry of such a precision, real or complex.
pub trait Number: Entry<Real: Real> {
    /// Whether it has an imaginary part.
    const IS_COMPLEX: bool = Self::PARTS > 1;

    /// The nearest entry. A real one drops the imaginary part.
    #[inline]
    fn from_wide(wide: Complex<f64>) -> Self {
        Self::of_parts(Real::narrow(wide.re), Real::narrow(wide.im))
    }

    /// The same number.
    #[inline]
    fn to_wide(self) -> Complex<f64> {
        Complex::new(self.real_part().widen(), self.imaginary_part().widen())
    }
}

impl<E: Entry<Real: Real>> Number for E {}
