//! Double-word arithmetic.

mod convert;
pub(crate) mod decimal;
mod long;
mod num;

use core::cmp::Ordering;
use core::ops::{Add, Div, Mul, Neg, Sub};

use crate::arith::eft::{fast_two_sum, two_product, two_square, two_sum};
use crate::base::scalar::{Scalar, max};

/// A number held as the unevaluated sum of two scalars, for twice the precision.
///
/// The high word is always the sum, rounded. With u the unit roundoff of `T`, the relative error
/// of each operation is at most:
///
/// | operation | bound | algorithm |
/// |---|---|---|
/// | pair ± scalar | 2u² | DWPlusFP |
/// | pair ± pair | 3u² + 13u³ | AccurateDWPlusDW |
/// | pair × scalar | 3u² | DWTimesFP2 |
/// | pair × pair | 7u² | DWTimesDW1 |
/// | pair ÷ scalar | 3.5u² | DWDivFP2 |
/// | pair ÷ pair | 16u² + 56u³ | DWDivDW2, on DWTimesFP2 |
/// | [`sqrt`](Self::sqrt) | 3.125u² | SQRTDWtoDW |
/// | pair % pair, and parsing | u² | in long integers, which takes far longer |
///
/// The algorithms are those of Joldes, Muller and Popescu (2017), and for the square root of
/// Lefèvre, Louvet, Muller, Picot and Rideau (2023). They give the same bits with and without a
/// fused multiply-add, and take 10 to 35 operations.
///
/// The bounds hold when operands and result are at most a quarter of the largest finite number.
/// For ×, ÷ and `sqrt` they must also be zero, or at least 2^(e + 3p), where e is
/// [`Scalar::MIN_EXPONENT`]. An overflow, or a division by zero, gives a pair that is not
/// [finite](Self::is_finite); it may be NaN where a scalar would be infinite.
///
/// ```
/// use eigenhone::Pair;
///
/// let root = Pair::from(2.0_f32).sqrt();
/// assert!((root.to_f64() - 2.0_f64.sqrt()).abs() < 1e-14);
/// assert!((root * root - 2.0).abs() < Pair::from(1e-13));
/// ```
///
/// `{}` prints both words. `{:e}` prints the value in decimal, correctly rounded to any precision, and
/// `parse` reads either.
///
/// A pair is [`Pod`](bytemuck::Pod), laid out as `[high, low]`. A cast checks nothing: build a
/// pair from two arbitrary words with [`from_sum`](Self::from_sum).
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Pair<T>([T; 2]);

impl<T: Scalar> Pair<T> {
    /// A pair of these words, for constants. `high` must be their sum, rounded; nothing checks that, and
    /// otherwise the bounds do not hold. [`from_sum`](Self::from_sum) takes any two.
    ///
    /// ```
    /// use eigenhone::Pair;
    ///
    /// const PI: Pair<f64> = Pair::new(core::f64::consts::PI, 1.2246467991473532e-16);
    /// assert_eq!(format!("{PI:.30e}"), "3.141592653589793238462643383280e0");
    /// assert_eq!("3.14159265358979323846264338327950288".parse(), Ok(PI));
    /// assert!(PI > core::f64::consts::PI);
    /// ```
    #[inline]
    pub const fn new(high: T, low: T) -> Self {
        Self([high, low])
    }

    /// a + b, exactly, in the range of [`two_sum`].
    #[inline]
    pub fn from_sum(a: T, b: T) -> Self {
        Self::from_words(two_sum(a, b))
    }

    /// a·b, exactly, in the range of [`two_product`].
    #[inline]
    pub fn from_product(a: T, b: T) -> Self {
        Self::from_words(two_product(a, b))
    }

    /// The value, rounded to a scalar.
    #[inline]
    pub const fn high(self) -> T {
        self.0[0]
    }

    /// The value less the high word.
    #[inline]
    pub const fn low(self) -> T {
        self.0[1]
    }

    /// Whether both words are finite.
    #[inline]
    pub fn is_finite(self) -> bool {
        self.high().is_finite() && self.low().is_finite()
    }

    /// The absolute value, exactly.
    #[inline]
    #[must_use]
    pub fn abs(self) -> Self {
        if self.high().is_sign_negative() { -self } else { self }
    }

    /// The square root: NaN for a negative number.
    #[inline]
    #[must_use]
    pub fn sqrt(self) -> Self {
        let root = self.high().square_root();
        let (square, error) = two_square(root);
        let rest = self.high() - square - error + self.low();
        Self::renormalised(root, rest / max(root + root, T::min_positive_value()))
    }

    /// `x` rounded to a pair, within u² of it if that is a normal number of `T`.
    pub fn from_f64(x: f64) -> Self {
        let narrow = |x: f64| T::from(x).unwrap_or_else(T::nan);
        let high = narrow(x);
        if high.is_finite() {
            Self::renormalised(high, narrow(x - Self::from(high).to_f64()))
        } else {
            high.into()
        }
    }

    /// The value, correctly rounded to `f64`.
    pub fn to_f64(self) -> f64 {
        let widen = |x: T| x.to_f64().unwrap_or(f64::NAN);
        widen(self.high()) + widen(self.low())
    }

    /// Words that already are a pair.
    #[inline(always)]
    pub(crate) fn from_words((high, low): (T, T)) -> Self {
        Self([high, low])
    }

    #[inline(always)]
    fn renormalised(high: T, low: T) -> Self {
        Self::from_words(fast_two_sum(high, low))
    }
}

impl<T: Scalar> From<T> for Pair<T> {
    #[inline]
    fn from(high: T) -> Self {
        Self([high, T::zero()])
    }
}

/// The sum of two words, as [`Pair::from_sum`].
impl<T: Scalar> From<[T; 2]> for Pair<T> {
    #[inline]
    fn from([a, b]: [T; 2]) -> Self {
        Self::from_sum(a, b)
    }
}

/// The high word, then the low one.
impl<T: Scalar> From<Pair<T>> for [T; 2] {
    #[inline]
    fn from(pair: Pair<T>) -> Self {
        pair.0
    }
}

/// Exact: the order is that of the values.
impl<T: Scalar> PartialOrd for Pair<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.high(), self.low()).partial_cmp(&(other.high(), other.low()))
    }
}

/// Exact.
impl<T: Scalar> PartialEq<T> for Pair<T> {
    #[inline]
    fn eq(&self, other: &T) -> bool {
        *self == Self::from(*other)
    }
}

/// Exact.
impl<T: Scalar> PartialOrd<T> for Pair<T> {
    #[inline]
    fn partial_cmp(&self, other: &T) -> Option<Ordering> {
        self.partial_cmp(&Self::from(*other))
    }
}

/// Zero.
impl<T: bytemuck::Zeroable> Default for Pair<T> {
    #[inline]
    fn default() -> Self {
        bytemuck::zeroed()
    }
}

impl<T: Scalar> Neg for Pair<T> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self([-self.high(), -self.low()])
    }
}

impl<T: Scalar> Add<T> for Pair<T> {
    type Output = Self;

    #[inline]
    fn add(self, b: T) -> Self {
        let (sum, error) = two_sum(self.high(), b);
        Self::renormalised(sum, self.low() + error)
    }
}

impl<T: Scalar> Add for Pair<T> {
    type Output = Self;

    #[inline]
    fn add(self, b: Self) -> Self {
        let (high, high_error) = two_sum(self.high(), b.high());
        let (low, low_error) = two_sum(self.low(), b.low());
        let (sum, error) = fast_two_sum(high, high_error + low);
        Self::renormalised(sum, low_error + error)
    }
}

impl<T: Scalar> Sub<T> for Pair<T> {
    type Output = Self;

    #[inline]
    fn sub(self, b: T) -> Self {
        self + -b
    }
}

impl<T: Scalar> Sub for Pair<T> {
    type Output = Self;

    #[inline]
    fn sub(self, b: Self) -> Self {
        self + -b
    }
}

impl<T: Scalar> Mul<T> for Pair<T> {
    type Output = Self;

    #[inline]
    fn mul(self, b: T) -> Self {
        let (product, error) = two_product(self.high(), b);
        Self::renormalised(product, error + self.low() * b)
    }
}

impl<T: Scalar> Mul for Pair<T> {
    type Output = Self;

    #[inline]
    fn mul(self, b: Self) -> Self {
        let (product, error) = two_product(self.high(), b.high());
        Self::renormalised(product, error + (self.high() * b.low() + self.low() * b.high()))
    }
}

impl<T: Scalar> Div<T> for Pair<T> {
    type Output = Self;

    #[inline]
    fn div(self, b: T) -> Self {
        let quotient = self.high() / b;
        let (product, error) = two_product(quotient, b);
        Self::renormalised(quotient, ((self.high() - product) + (self.low() - error)) / b)
    }
}

impl<T: Scalar> Div for Pair<T> {
    type Output = Self;

    #[inline]
    fn div(self, b: Self) -> Self {
        let quotient = self.high() / b.high();
        let product = b * quotient;
        let rest = (self.high() - product.high()) + (self.low() - product.low());
        Self::renormalised(quotient, rest / b.high())
    }
}
