//! Householder reduction to tridiagonal form, from the lower triangle.
//!
//! Reflector j is I − τvvᴴ. Its v, which starts with 1, is left under the diagonal of column j. With a
//! complex τ it leaves a real entry, so the tridiagonal matrix is real whatever A is.

use super::symv::{PARTS, large_symmetric_times, symmetric_times};
use crate::base::entry::{Entry, lift, multiple};
use crate::base::guarded::{Entries, Subslices, slip, steps, tails};
use crate::base::scalar::{Scalar, ratio};
use crate::base::scratch::ScratchLen;
use crate::base::watch::{Cancelled, Watch};
use crate::gemm;
use crate::matrix::{Engine, MatMut};
use crate::simd::vector::{add_multiple, add_two_multiples, dot, rescale};
use crate::simd::{Simd, dispatch, shared};

/// The most reflectors found between updates of the trailing matrix.
const PANEL: usize = 32;
/// The width of the strips in which the trailing triangle is updated.
const STRIP: usize = 96;
/// From this order on, the trailing matrix is too large for the second-level cache, and worth threads.
const LARGE: usize = 384;

/// The diagonal and the off-diagonal, and the τ of each reflector.
pub(super) type Tridiagonal<'a, T, E> = ([&'a mut [T]; 2], &'a mut [E]);

pub(super) const fn scratch_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, 3 * PANEL + PARTS)
}

/// One reflector at a time.
#[inline(always)]
pub(super) fn reduce<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    a: &mut MatMut<'_, E>,
    mut lines: Tridiagonal<'_, T, E>,
    spare: &mut [E],
    watch: Watch<'_>,
) -> Result<(), Cancelled> {
    shared!(simd, {
        let n = a.rows();
        for j in 0..n {
            watch(j, n)?;
            let (mut done, mut rest) = a.as_mut().split_columns(j + 1);
            let tau = reflect_column(simd, done.column_mut(j), j, &mut lines);
            if tau.is_zero() {
                continue;
            }
            let (v, w) = (done.column(j).after(j + 1), spare.part_mut(j + 1..n));
            let mut rest = rest.part(j + 1..n, 0..v.len());
            symmetric_times(simd, rest.as_ref(), v, w);
            finish_partner(simd, w, tau, v);
            for (c, (v, w)) in tails(v).zip(tails(w)).enumerate() {
                subtract_update(simd, rest.column_mut(c).after_mut(c), v, w);
            }
        }
        Ok(())
    })
}

/// By panels, so that half of the work is GEMM.
pub(super) fn reduce_blocked<T: Scalar, E: Entry<Real = T>>(
    engine: Engine,
    a: &mut MatMut<'_, E>,
    mut lines: Tridiagonal<'_, T, E>,
    scratch: &mut [E],
    watch: Watch<'_>,
) -> Result<(), Cancelled> {
    let n = a.rows();
    for panel in steps(0..n, if n < 768 { PANEL / 2 } else { PANEL }) {
        watch(panel.start, n)?;
        let (width, mut scratch) = (panel.len(), &mut *scratch);
        // [V W V]: the update VWᴴ + WVᴴ is the first two times the adjoint of the last two.
        let mut vwv = MatMut::take(&mut scratch, n, 3 * width);
        engine.enter(&mut || {
            for j in panel.clone() {
                extend_panel(engine, a, (panel.start, j), &mut vwv, &mut lines, scratch);
            }
            for strip in steps(panel.end..n, STRIP) {
                let left = vwv.as_ref().part(strip.start..n, 0..2 * width);
                let right = vwv.as_ref().part(strip.clone(), width..3 * width).adjoint();
                let trailing = a.part(strip.start..n, strip);
                gemm::multiply(engine, -E::one(), left, right, E::one(), trailing, scratch);
            }
        });
    }
    Ok(())
}

/// Finds reflector j of a matrix that still lacks the updates of reflectors `first..j`.
fn extend_panel<T: Scalar, E: Entry<Real = T>>(
    engine: Engine,
    a: &mut MatMut<'_, E>,
    (first, j): (usize, usize),
    vwv: &mut MatMut<'_, E>,
    lines: &mut Tridiagonal<'_, T, E>,
    scratch: &mut [E],
) {
    let (n, width, at) = (a.rows(), vwv.columns() / 3, j - first);
    let (known, mut coming) = vwv.as_mut().split_columns(width + at);
    let pair = |earlier: usize, row: usize| {
        (known.column(earlier).after(row), known.column(width + earlier).after(row))
    };
    let w = coming.column_mut(0).after_mut(j + 1);
    dispatch!(engine.kernel, T, |simd| {
        for earlier in 0..at {
            let (v, w) = pair(earlier, j);
            subtract_update(simd, a.column_mut(j).after_mut(j), v, w);
        }
        let tau = reflect_column(simd, a.column_mut(j), j, lines);
        let (v, rest) = (a.column(j).after(j + 1), a.as_ref().part(j + 1..n, j + 1..n));
        if v.len() < LARGE {
            symmetric_times(simd, rest, v, w);
        } else {
            let sums = MatMut::packed(scratch, v.len(), PARTS);
            large_symmetric_times(engine, rest, j % 2 == 1, (v, w), sums);
        }
        for earlier in 0..at {
            let (old_v, old_w) = pair(earlier, j + 1);
            add_two_multiples(
                simd,
                w,
                (-dot(simd, old_w, v), old_v),
                (-dot(simd, old_v, v), old_w),
            );
        }
        finish_partner(simd, w, tau, v);
    });
    let v = a.column(j).after(j + 1);
    vwv.column_mut(at).after_mut(j + 1).assign(v);
    vwv.column_mut(2 * width + at).after_mut(j + 1).assign(v);
}

/// Takes its part of vwᴴ + wvᴴ off a `column`. All three start on the diagonal.
#[inline(always)]
fn subtract_update<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    column: &mut [E],
    v: &[E],
    w: &[E],
) {
    let (Some(&v_first), Some(&w_first)) = (v.first(), w.first()) else { return slip() };
    add_two_multiples(simd, column, (-w_first.conjugate(), v), (-v_first.conjugate(), w));
}

/// Turns column j into its reflector, records entry j of the lines, and returns τ.
#[inline(always)]
fn reflect_column<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    column: &mut [E],
    j: usize,
    ([diagonal, off_diagonal], taus): &mut Tridiagonal<'_, T, E>,
) -> E {
    diagonal.set(j, column.at(j).real_part());
    let (mut beta, mut tau) = (T::zero(), E::zero());
    if let Some((head, tail)) = column.after_mut(j + 1).split_first_mut() {
        let (alpha, squares) = (*head, dot(simd, E::parts(tail), E::parts(tail)));
        (beta, *head) = (alpha.real_part(), E::one());
        let unwanted =
            if E::PARTS > 1 { squares + alpha.imaginary_part().powi(2) } else { squares };
        // What loses digits to underflow in its square is far under u²‖A‖.
        if unwanted > T::min_positive_value() / T::UNIT_ROUNDOFF {
            beta = -(alpha.squared_modulus() + squares).square_root().copysign(beta);
            tau = (lift::<T, E>(beta) - alpha).each_part(|part| part / beta);
            rescale(tail, E::one() / (alpha - lift(beta)));
        }
    }
    off_diagonal.set(j, beta);
    taus.set(j, tau);
    tau
}

/// From w = Av to the w for which the reflected matrix is A − vwᴴ − wvᴴ.
#[inline(always)]
fn finish_partner<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    w: &mut [E],
    tau: E,
    v: &[E],
) {
    rescale(w, tau);
    add_multiple(simd, w, multiple(ratio(1, 2), -tau) * dot(simd, w, v), v);
}
