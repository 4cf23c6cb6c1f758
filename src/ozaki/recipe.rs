//! From what the caller asks of a product to a scheme that delivers it.

use super::scheme::{Inner, MAX_SLICES, Scheme, absolute_error};
use super::split::{Grid, Measure};
use crate::base::error::{Error, check_option};
use crate::base::scalar::{Scalar, real};

/// How close each entry of a [`Product`](super::Product) comes to the exact value c.
///
/// Both hold for all finite operands, however wide their range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accuracy {
    /// Within 2^−`bits`·s + ε|c| + η.
    ///
    /// Here s is the 2-norm of the row times that of the column, plus |b| in a residual; ε is 2u
    /// for a scalar result and 2u² for a pair; and η is the least subnormal number. In `f64`, 60
    /// bits take three ordinary products and 80 take six. Beyond about 130 bits, or 50 in `f32`,
    /// every entry goes the slow way of [`Exact`](Self::Exact).
    Bits(u32),
    /// c rounded to nearest, ties to even, with zero positive. So the bits are the same on every
    /// kernel and target. A pair is that, and the rest rounded likewise.
    ///
    /// It takes six to fifteen ordinary products. An entry that they leave in doubt, or that is
    /// near underflow or overflow, and every entry of a pair, is summed in a long integer, which
    /// is some hundred times slower and takes 1.1 KiB of stack.
    Exact,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Recipe {
    Accuracy(Accuracy),
    Symmetric { slices: usize },
    OneSided { slices: usize, shift: u32 },
}

pub(super) struct Schedule<T> {
    pub scheme: Scheme,
    /// The words to sum in: two or three, or none if every entry is to be summed exactly.
    pub words: usize,
    /// For correct rounding, a bound on the error of a scaled entry: a constant, and a factor on
    /// the magnitude of the entry.
    pub doubt: Option<(T, T)>,
}

/// Three words if a third makes a difference.
fn words_for<T: Scalar>(scheme: &Scheme) -> usize {
    if scheme.error::<T>(2) <= scheme.error::<T>(3) * real(2) { 2 } else { 3 }
}

/// The cheapest scheme within `wanted` of ‖row‖‖column‖, for norms of 1 or more.
fn cheapest<T: Scalar>(inner: Inner, wanted: T) -> Option<(Scheme, usize)> {
    (2..2 * MAX_SLICES + 2).find_map(|rank| {
        let (scheme, words) = (Scheme::symmetric::<T>(inner, rank / 2), 2 + rank % 2);
        let error = scheme.error::<T>(words) + absolute_error::<T>() * real(3);
        (error.is_finite() && error <= wanted).then_some((scheme, words))
    })
}

impl Recipe {
    pub fn schedule<T: Scalar>(
        self,
        inner: Inner,
        residual: bool,
        pair: bool,
    ) -> Result<Schedule<T>, Error> {
        let by_integers =
            Schedule { scheme: Scheme::symmetric::<T>(inner, 1), words: 0, doubt: None };
        let check_slices =
            |slices| check_option((1..=MAX_SLICES).contains(&slices), "slices must be from 1 to 8");
        let scheme = match self {
            Self::Accuracy(Accuracy::Bits(bits)) => {
                let found = cheapest(inner, T::power_of_two(-(bits.min(4096) as i32)));
                return Ok(found.map_or(by_integers, |(scheme, words)| Schedule {
                    scheme,
                    words,
                    doubt: None,
                }));
            }
            Self::Accuracy(Accuracy::Exact) if pair => return Ok(by_integers),
            Self::Accuracy(Accuracy::Exact) => {
                return Ok(Self::exact(inner, residual).unwrap_or(by_integers));
            }
            Self::Symmetric { slices } => {
                check_slices(slices)?;
                Scheme::symmetric::<T>(inner, slices)
            }
            Self::OneSided { slices, shift } => {
                check_slices(slices)?;
                let right = Grid::shifted::<T>(shift)?;
                // The strict condition: α + β ≥ p + log₂ of the terms.
                let bits = shift as i32 - inner.terms.next_power_of_two().trailing_zeros() as i32;
                check_option(bits > 0, "the shift must exceed log₂ of the terms in a sum")?;
                let left = Grid { bits: bits.min(T::PRECISION - 2), measure: Measure::Largest };
                let scheme =
                    Scheme { inner, slices, left, right, one_sided: true, lopsided: false };
                // A low word is enough while the tail's rounding is far above u².
                let words = if scheme.tail::<T>() > T::UNIT_ROUNDOFF * real(256) { 2 } else { 3 };
                return Ok(Schedule { scheme, words, doubt: None });
            }
        };
        let words = if scheme.error::<T>(3).is_finite() { words_for::<T>(&scheme) } else { 0 };
        Ok(Schedule { scheme, words, doubt: None })
    }

    /// Enough slices to settle the rounding of all but one entry in some thousands.
    fn exact<T: Scalar>(inner: Inner, residual: bool) -> Option<Schedule<T>> {
        let terms = real::<T>(inner.terms * inner.blocks);
        let typical = T::UNIT_ROUNDOFF * T::power_of_two(-14) / terms.square_root();
        // A residual is expected to lose a word to cancellation.
        let mut wanted = if residual { typical * T::UNIT_ROUNDOFF } else { typical };
        // Where the format cannot go so deep, settle for less, and for more entries in doubt.
        let (scheme, words) = (0..T::PRECISION).find_map(|_| {
            wanted *= real(2);
            cheapest(inner, wanted)
        })?;
        // Scaled entries are under 2, so ‖row‖‖column‖ < 4·terms, and an addend is at most that
        // much above the result.
        let (relative, norms) = (scheme.error::<T>(words), terms * real(4));
        let constant = (relative + absolute_error::<T>()) * norms * real(2);
        Some(Schedule { scheme, words, doubt: Some((constant, relative * real(2))) })
    }
}
