//! The splitting constants α and β of the published methods.

use crate::base::scalar::{Ratio, Scalar, largest_or_nan, min, real};
use crate::dense::state::State;
use crate::ozaki::{Grid, Inner, Measure, Scheme};

// These come from the paper's analysis.

/// 1/(ξ√n), for the ξ of Theorem 1.
const PROVED_CONSTANT: Ratio = Ratio(32, 5);
/// A rounder is 3/4 of a power of two.
const ROUNDER: Ratio = Ratio(4, 3);
/// The fewest bits that a slice may have, or go without.
const LEAST_BITS: i32 = 2;

/// How the method of Terao and Ozaki gets the splitting constants α and β from δ.
///
/// Each rule is clamped to what the format can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// §3.3, with the constant of the paper's Theorem 1, ξ = 1/(6.4√n). Slice products are exact.
    Proved,
    /// §4.1: shorter vectors and longer slices of A, whose products may round.
    Practical,
    /// §4.3: as the practical rule, with the length of the longest row in place of n.
    Sparse,
}

/// α and β, as grids: by a `rule` from δ, or with none for the symmetric product.
pub(super) fn scheme<T: Scalar>(
    state: &State<'_, T>,
    tolerance: T,
    inner: Inner,
    slices: usize,
    rule: Option<Rule>,
) -> Scheme {
    let (p, n, k) = (T::PRECISION, real::<T>(state.order()), real::<T>(inner.terms));
    let grid = |shift: i32| Grid { bits: p - shift, measure: Measure::Largest };
    let Some(rule) = rule else {
        let both = grid((p + k.ceil_log2() + 1) / 2);
        return Scheme {
            inner,
            slices,
            left: both,
            right: both,
            one_sided: false,
            lopsided: false,
        };
    };
    let gap = state.spectrum.least_gap() / state.spectrum.norm();
    let size =
        |j: usize| T::power_of_two(2 * largest_or_nan(state.basis.high.column(j)).ceil_log2());
    let sizes = (0..state.order()).fold(T::zero(), |sum, j| sum + size(j));
    let power = |xi: T| (tolerance * xi * gap / sizes).square_root() * ROUNDER.get();
    let (beta, spare) = match rule {
        Rule::Proved => {
            (power((n.square_root() * PROVED_CONSTANT.get()).recip()).ceil_log2(), n.ceil_log2())
        }
        Rule::Practical => (power(n).floor_log2(), n.square_root().ceil_log2()),
        Rule::Sparse => (power(min(k * k, n)).floor_log2(), k.ceil_log2()),
    };
    let beta = (beta + p).min(p - LEAST_BITS).max(spare + LEAST_BITS);
    Scheme {
        inner,
        slices,
        left: grid(p + spare - beta),
        right: grid(beta),
        one_sided: true,
        lopsided: false,
    }
}
