//! Packing a block of a complex matrix as its [real form](super::left).

use core::ops::Range;

use super::copy::AHEAD;
use super::left::in_real_form;
use super::panels::{Panels, by_the_diagonal};
use super::shape::TILE_VECTORS;
use crate::base::entry::{Complex, Parts, lift};
use crate::base::guarded::{or_slip, steps};
use crate::base::scalar::Scalar;
use crate::matrix::Taken;
use crate::simd::complex::{alternate, turn};
use crate::simd::{Isa, MAX_WIDTH, Simd, dispatch};

/// Fills a block from some rows and terms of the real form of `a`, which may be `mirrored`.
pub(super) fn pack<T: Scalar>(
    panels: &mut Panels<'_, T>,
    (a, mirrored): (Taken<'_, Complex<T>>, bool),
    rows: Range<usize>,
    terms: Range<usize>,
) {
    let (row, term) = (rows.start, terms.start);
    let block = |a: Taken<'_, Complex<T>>, panels: &mut Panels<'_, T>, terms: Range<usize>| {
        let view = a.view.part(rows.start / 2..rows.end / 2, terms.start / 2..terms.end / 2);
        expand(panels, Taken { view, ..a }, terms.start - term);
    };
    if !mirrored {
        return block(a, panels, terms);
    }
    let [left, crossed, right] = by_the_diagonal(&rows, terms);
    block(a, panels, left);
    block(Taken { conjugated: !a.conjugated, ..a.transposed() }, panels, right);
    let entry = |i: usize, p: usize| match i.cmp(&p) {
        core::cmp::Ordering::Less => a.at(p, i).conj(),
        core::cmp::Ordering::Equal => lift(a.at(i, i).re),
        core::cmp::Ordering::Greater => a.at(i, p),
    };
    panels.gather(crossed.start - term..crossed.end - term, |i, p| {
        in_real_form(entry((row + i) / 2, (term + p) / 2), (i, p))
    });
}

/// Writes the real form of `source` to the terms from `first` on.
fn expand<T: Scalar>(panels: &mut Panels<'_, T>, source: Taken<'_, Complex<T>>, first: usize) {
    let (view, kernel) = (source.view, panels.kernel);
    if view.columns() == 0 {
        return;
    }
    let has_lines = view.has_contiguous_columns() || view.transposed().has_contiguous_columns();
    if cfg!(vector_unit) && has_lines && kernel.isa::<T>() != Isa::OneLane {
        return dispatch!(kernel, T, |simd| or_slip(by_vectors(simd, panels, source, first)));
    }
    panels.gather(first..first + 2 * view.columns(), |i, p| {
        in_real_form(source.at(i / 2, (p - first) / 2), (i, p))
    });
}

#[inline(always)]
fn by_vectors<T: Scalar, S: Simd<T>>(
    simd: S,
    panels: &mut Panels<'_, T>,
    Taken { view, conjugated }: Taken<'_, Complex<T>>,
    first: usize,
) -> Option<()> {
    // One lane never comes here, and this keeps it from being compiled.
    if const { S::WIDTH == 1 } {
        return None;
    }
    let (tile, depth) = (TILE_VECTORS * S::WIDTH, panels.depth);
    let signs = alternate(simd, T::one(), if conjugated { -T::one() } else { T::one() });
    let place = |i: usize, p: usize| i * depth + (first + 2 * p) * tile;
    if view.has_contiguous_columns() {
        for p in 0..view.columns() {
            let [column, coming] =
                [p, (p + AHEAD).min(view.columns() - 1)].map(|p| Complex::parts(view.column(p)));
            for i in steps(0..column.len(), tile).map(|rows| rows.start) {
                simd.prefetch(coming, i);
                let entries = simd.load_each(column.get(i..)?);
                store(simd, panels.data.get_mut(place(i, p)..)?, entries, signs)?;
            }
        }
        return Some(());
    }
    for rows in steps(0..view.rows(), tile / 2) {
        let mut lines: [&[Complex<T>]; MAX_WIDTH] = [&[]; MAX_WIDTH];
        lines
            .iter_mut()
            .zip(rows.clone())
            .for_each(|(line, i)| *line = view.transposed().column(i));
        // First the entries are gathered, and then they are expanded where they are: a vector
        // that is read at once after its lanes were written would have to wait for them.
        for p in 0..view.columns() {
            let to = panels.data.get_mut(place(2 * rows.start, p)..)?.get_mut(..tile)?;
            for (to, line) in Complex::entries_mut(to).iter_mut().zip(&lines[..tile / 2]) {
                *to = line.get(p).copied().unwrap_or(lift(T::zero()));
            }
        }
        for p in 0..view.columns() {
            let to = panels.data.get_mut(place(2 * rows.start, p)..)?.get_mut(..2 * tile)?;
            let entries = simd.load_each(to);
            store(simd, to, entries, signs)?;
        }
    }
    Some(())
}

/// Writes the two terms of a panel that come from some `entries` of one column.
#[inline(always)]
fn store<T: Scalar, S: Simd<T>>(
    simd: S,
    to: &mut [T],
    entries: [S::Vector; TILE_VECTORS],
    signs: S::Vector,
) -> Option<()> {
    let to = to.get_mut(..2 * TILE_VECTORS * S::WIDTH)?;
    for (v, &entries) in entries.iter().enumerate() {
        simd.store_at(to, v * S::WIDTH, entries * signs);
        simd.store_at(to, (TILE_VECTORS + v) * S::WIDTH, turn(simd, entries * signs));
    }
    Some(())
}
