//! Cholesky's factorization, and work with its lower triangular factor L.
//!
//! Only the lower triangle of L is read. Its diagonal is real, and all columns are contiguous.

use core::ops::Range;

use crate::base::entry::{Entry, multiple};
use crate::base::error::Error;
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::Scalar;
use crate::base::watch::{Stop, Watch};
use crate::gemm;
use crate::matrix::{Engine, MatMut, MatRef, Taken};
use crate::simd::Kernel;
use crate::simd::vector::rescale;

/// The columns that are eliminated one by one, between two matrix products.
const LEAF: usize = 16;
/// The most that one product updates, between two reports of progress.
const BATCH: usize = 1024;

/// What [`eliminate`] makes of a square X.
#[derive(Clone, Copy)]
pub(super) enum Elimination<'a, E> {
    /// L, from the lower triangle of X = LLᴴ.
    Factor,
    /// X·L⁻ᴴ, or only the lower triangle of that.
    ByAdjoint { l: MatRef<'a, E>, lower_only: bool },
    /// X·L⁻¹, which goes from the last column to the first.
    ByFactor { l: MatRef<'a, E> },
}

impl<E: Entry> Elimination<'_, E> {
    /// The multiples of the `sources`, which are the columns of `done`, that the `targets` lose.
    fn coefficients<'s>(
        &'s self,
        done: MatRef<'s, E>,
        sources: Range<usize>,
        targets: Range<usize>,
    ) -> Taken<'s, E> {
        match *self {
            Self::Factor => done.part(targets, 0..sources.len()).adjoint(),
            Self::ByAdjoint { l, .. } => l.part(targets, sources).adjoint(),
            Self::ByFactor { l } => l.part(sources, targets).into(),
        }
    }

    /// The rows of `n` that count in some columns.
    fn rows(&self, columns: &Range<usize>, n: usize) -> Range<usize> {
        let is_lower = matches!(self, Self::Factor | Self::ByAdjoint { lower_only: true, .. });
        if is_lower { columns.start..n } else { 0..n }
    }

    /// The columns of `n` that come in these `turns`.
    fn columns(&self, turns: Range<usize>, n: usize) -> Range<usize> {
        if matches!(self, Self::ByFactor { .. }) { n - turns.end..n - turns.start } else { turns }
    }

    /// Hands `subtract` the finished `sources` of `x`, their coefficients and the `targets`.
    #[inline(always)]
    fn between(
        &self,
        x: &mut MatMut<'_, E>,
        [sources, targets]: [Range<usize>; 2],
        subtract: impl FnOnce(MatRef<'_, E>, Taken<'_, E>, MatMut<'_, E>),
    ) {
        let n = x.rows();
        let [sources, targets] = [sources, targets].map(|turns| self.columns(turns, n));
        let (rows, is_forward) = (self.rows(&targets, n), sources.end <= targets.start);
        let (mut front, mut back) =
            x.as_mut().split_columns(if is_forward { targets.start } else { targets.end });
        let (a, c) = if is_forward {
            (
                front.as_ref().some_columns(sources.clone()),
                back.part(rows.clone(), 0..targets.len()),
            )
        } else {
            (
                back.as_ref().some_columns(sources.start - targets.end..sources.end - targets.end),
                front.part(rows.clone(), targets.clone()),
            )
        };
        subtract(a.part(rows, 0..sources.len()), self.coefficients(a, sources, targets), c);
    }
}

/// Each column loses its multiples of those before it, and is divided by its pivot.
///
/// After leaf number t, the last 2ᵏ leaves update the next 2ᵏ, with 2ᵏ the largest power of two in t.
/// That is the recursion by halves, whose products are large, with no stack. It takes the scratch of
/// [`gemm::scratch_len`].
///
/// # Errors
///
/// [`Error::NotDefinite`], for a pivot that is not positive.
pub(super) fn eliminate<T: Scalar, E: Entry<Real = T>>(
    engine: Engine,
    how: Elimination<'_, E>,
    x: &mut MatMut<'_, E>,
    scratch: &mut [E],
    watch: Watch<'_>,
) -> Result<(), Stop> {
    let n = x.rows();
    for (number, leaf) in (1_usize..).zip(steps(0..n, LEAF)) {
        for turn in leaf.clone() {
            how.between(x, [leaf.start..turn, turn..turn + 1], |a, b, mut c| {
                for k in 0..a.columns() {
                    engine.kernel.add_multiple(c.column_mut(0), -b.at(k, 0), a.column(k));
                }
            });
            let j = how.columns(turn..turn + 1, n).start;
            let pivot = match how {
                Elimination::Factor => x.at(j, j).real_part().square_root(),
                Elimination::ByAdjoint { l, .. } | Elimination::ByFactor { l } => {
                    l.at(j, j).real_part()
                }
            };
            if !(pivot > T::zero()) {
                return Err(Error::NotDefinite { row: j }.into());
            }
            rescale(
                E::parts_mut(x.column_mut(j).part_mut(how.rows(&(j..j + 1), n))),
                pivot.recip(),
            );
        }
        let span = LEAF << number.trailing_zeros();
        for targets in steps(leaf.end..n.min(leaf.end + span), BATCH) {
            watch(leaf.end, n)?;
            how.between(x, [leaf.end - span..leaf.end, targets], |a, b, c| {
                gemm::multiply(engine, -E::one(), a, b, E::one(), c, scratch)
            });
        }
    }
    Ok(())
}

/// What [`apply`] multiplies by.
#[derive(Clone, Copy)]
pub(super) enum Action {
    Factor,
    Adjoint,
    Inverse,
    InverseAdjoint,
}

/// Multiplies a few columns `x` by L or one of its kin, in place, in one pass over L.
#[inline(never)]
pub(super) fn apply<T: Scalar, E: Entry<Real = T>>(
    kernel: Kernel,
    l: MatRef<'_, E>,
    action: Action,
    x: &mut MatMut<'_, E>,
) {
    let (n, downward) = (l.rows(), matches!(action, Action::Adjoint | Action::Inverse));
    for k in (0..n).map(|turn| if downward { turn } else { n - 1 - turn }) {
        let (pivot, under) = (l.at(k, k).real_part(), l.column(k).after(k + 1));
        for c in 0..x.columns() {
            let (own, (top, rest)) = (x.at(k, c), x.column_mut(c).cut(k + 1));
            let new = match action {
                Action::Factor => {
                    kernel.add_multiple(rest, own, under);
                    multiple(pivot, own)
                }
                Action::Inverse => {
                    kernel.add_multiple(rest, multiple(-pivot.recip(), own), under);
                    multiple(pivot.recip(), own)
                }
                Action::Adjoint => multiple(pivot, own) + kernel.dot(under, rest),
                Action::InverseAdjoint => multiple(pivot.recip(), own - kernel.dot(under, rest)),
            };
            top.set(k, new);
        }
    }
}
