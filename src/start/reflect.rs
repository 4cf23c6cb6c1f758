//! From the eigenvectors of the tridiagonal matrix back to those of A.

use core::ops::Range;

use crate::base::entry::Entry;
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::Scalar;
use crate::base::scratch::ScratchLen;
use crate::base::watch::{Cancelled, Watch};
use crate::gemm::multiply;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::simd::vector::{add_multiple, dot};
use crate::simd::{Kernel, Simd, shared};

/// How many reflectors are applied as one. Forming a block costs a share of width/n on top.
const fn block_width(n: usize) -> usize {
    match n {
        0..160 => 24,
        160..800 => 48,
        _ => 96,
    }
}

/// Room for the reflectors, as trapezoids.
pub(super) const fn stored_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, n / 2 + block_width(n))
}

pub(super) const fn scratch_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n.saturating_add(block_width(n)), 2 * block_width(n))
}

/// Replaces the reflectors in `x` by their product.
#[inline(always)]
pub(super) fn form_in_place<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    x: &mut MatMut<'_, E>,
    taus: &[E],
    watch: Watch<'_>,
) -> Result<(), Cancelled> {
    shared!(simd, {
        let n = x.rows();
        for j in (1..n).rev() {
            watch(n - 1 - j, n)?;
            // The columns after j are done. Column j has served, and the reflector is before it.
            let (before, mut rest) = x.as_mut().split_columns(j);
            let (v, tau) = (before.column(j - 1).after(j), taus.at(j - 1));
            for c in 1..n - j {
                let column = rest.column_mut(c).after_mut(j);
                add_multiple(simd, column, -tau * dot(simd, v, column), v);
            }
            let (above, column) = rest.column_mut(0).cut(j);
            above.fill(E::zero());
            column.iter_mut().zip(v).for_each(|(entry, &v)| *entry = -tau * v);
            column.set(0, E::one() - tau);
        }
        if n > 0 {
            x.column_mut(0).fill(E::zero());
            x.set(0, 0, E::one());
        }
        Ok(())
    })
}

/// The blocks of reflectors, last first, and where each is stored.
fn blocks(n: usize) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let (width, mut used) = (block_width(n), 0);
    (0..(n - 1).div_ceil(width)).rev().map(move |block| {
        let (columns, start) = (block * width..(block * width + width).min(n - 1), used);
        used += (n - 1 - columns.start) * columns.len();
        (columns, start..used)
    })
}

/// Copies the reflectors out of `x`, with zeros above each.
pub(super) fn store<T: Scalar, E: Entry<Real = T>>(x: MatRef<'_, E>, stored: &mut [E]) {
    let n = x.rows();
    for (columns, place) in blocks(n) {
        let mut v = MatMut::packed(stored.part_mut(place), n - 1 - columns.start, columns.len());
        for (at, j) in columns.enumerate() {
            let (above, reflector) = v.column_mut(at).cut(at);
            above.fill(E::zero());
            reflector.assign(x.column(j).after(j + 1));
        }
    }
}

/// Multiplies `x` by the product of the stored reflectors, a block I − VTVᴴ at a time.
pub(super) fn apply<T: Scalar, E: Entry<Real = T>>(
    engine: Engine,
    stored: &[E],
    taus: &[E],
    x: &mut MatMut<'_, E>,
    scratch: &mut [E],
    watch: Watch<'_>,
) -> Result<(), Cancelled> {
    let (n, zero, one) = (x.rows(), E::zero(), E::one());
    for (columns, place) in blocks(n) {
        watch(n - 1 - columns.end, n)?;
        let (rows, width, mut scratch) = (columns.start + 1..n, columns.len(), &mut *scratch);
        let v = MatRef::packed(stored.part(place), rows.len(), width);
        let [mut gram, mut t] = MatMut::take_each(&mut scratch, (width, width));
        let mut vt = MatMut::take(&mut scratch, rows.len(), width);
        let mut projection = MatMut::take(&mut scratch, width, n);
        let x = x.part(rows, 0..n);

        multiply(engine, one, v.adjoint(), v, zero, gram.as_mut(), scratch);
        form_triangle(engine.kernel, gram.as_ref(), taus.part(columns), &mut t);
        multiply(engine, one, v, t.as_ref(), zero, vt.as_mut(), scratch);
        multiply(engine, one, v.adjoint(), x.as_ref(), zero, projection.as_mut(), scratch);
        multiply(engine, -one, vt.as_ref(), projection.as_ref(), one, x, scratch);
    }
    Ok(())
}

/// The upper triangular T of a block, from VᴴV.
fn form_triangle<E: Entry>(kernel: Kernel, gram: MatRef<'_, E>, taus: &[E], t: &mut MatMut<'_, E>) {
    t.fill(E::zero());
    for (j, &tau) in taus.iter().enumerate() {
        for earlier in 0..j {
            let (from, to) = t.two_columns(earlier, j);
            kernel.add_multiple(to, -tau * gram.at(earlier, j), from);
        }
        t.set(j, j, tau);
    }
}
