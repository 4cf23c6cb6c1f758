//! Copying a block of A into its panels.

use super::copy::{AHEAD, transpose_strip};
use super::left::{Form, Left, Scaling};
use super::panels::{Panels, by_the_diagonal};
use super::shape::TILE_VECTORS;
use crate::base::guarded::{Entries, Subslices, equally_long, or_slip, steps};
use crate::base::scalar::Scalar;
use crate::matrix::MatRef;
use crate::simd::{Simd, dispatch};

impl<T: Scalar> Panels<'_, T> {
    /// Fills the block from the entries of `a` that start at (`row`, `term`).
    pub fn pack(&mut self, a: &Left<'_, T>, row: usize, term: usize) {
        let (rows, terms) = (row..row + self.rows, term..term + self.depth);
        match a.form {
            Form::Real(view) if a.mirrored => {
                let [left, crossed, right] = by_the_diagonal(&rows, terms);
                self.copy(view.part(rows.clone(), left), 0);
                self.copy(view.transposed().part(rows, right.clone()), right.start - term);
                let entry = |i: usize, p: usize| view.at(i.max(p), i.min(p));
                self.gather(crossed.start - term..crossed.end - term, |i, p| {
                    entry(row + i, term + p)
                });
            }
            Form::Real(view) => self.copy(view.part(rows, terms), 0),
            #[cfg(feature = "complex")]
            Form::Complex(taken) => super::expand::pack(self, (taken, a.mirrored), rows, terms),
        }
        if !matches!(a.scaling, Scaling::None) {
            dispatch!(self.kernel, T, |simd| self.scale(simd, a.scaling, row, term));
        }
    }

    /// Copies `source` to the terms from `first` on.
    fn copy(&mut self, source: MatRef<'_, T>, first: usize) {
        if source.columns() == 0 {
            return;
        }
        if source.has_contiguous_columns() {
            dispatch!(self.kernel, T, |simd| self.copy_columns(simd, source, first));
        } else if source.transposed().has_contiguous_columns() {
            dispatch!(self.kernel, T, |simd| self.copy_rows(simd, source.transposed(), first));
        } else {
            self.gather(first..first + source.columns(), |i, p| source.at(i, p - first));
        }
    }

    #[inline(always)]
    fn copy_columns<S: Simd<T>>(&mut self, simd: S, source: MatRef<'_, T>, first: usize) {
        const GROUP: usize = 4;
        let ragged = source.columns() % GROUP;
        for p in 0..ragged {
            or_slip(self.copy_group::<S, 1>(simd, source, p, first));
        }
        for group in steps(ragged..source.columns(), GROUP) {
            or_slip(self.copy_group::<S, GROUP>(simd, source, group.start, first));
        }
    }

    /// Copies `N` columns of `source`, from column `p` on.
    #[inline(always)]
    fn copy_group<S: Simd<T>, const N: usize>(
        &mut self,
        simd: S,
        source: MatRef<'_, T>,
        p: usize,
        first: usize,
    ) -> Option<()> {
        let tile = TILE_VECTORS * S::WIDTH;
        let columns = equally_long(source.columns_from::<N>(p))?;
        let coming = source.columns_from::<N>(p + AHEAD);
        let (whole, start) = (columns[0].len() / tile, (first + p) * tile);
        for panel in 0..whole {
            let to = self.data.get_mut(panel * tile * self.depth + start..)?.get_mut(..N * tile)?;
            for j in 0..N {
                simd.prefetch(coming[j], panel * tile);
                let from = columns[j].get(panel * tile..)?.get(..tile)?;
                simd.store_each::<TILE_VECTORS>(to.after_mut(j * tile), simd.load_each(from));
            }
        }
        if whole * tile < self.rows {
            let to = self.data.get_mut(whole * tile * self.depth + start..)?.get_mut(..N * tile)?;
            for (j, column) in columns.iter().enumerate() {
                let from = column.after(whole * tile);
                simd.store_each::<TILE_VECTORS>(to.after_mut(j * tile), simd.load_each(from));
            }
        }
        Some(())
    }

    /// `rows` has the rows of the source as its columns.
    #[inline(always)]
    fn copy_rows<S: Simd<T>>(&mut self, simd: S, rows: MatRef<'_, T>, first: usize) {
        let tile = TILE_VECTORS * S::WIDTH;
        for i in simd.offsets(self.rows.div_ceil(tile) * tile) {
            let start = i / tile * tile * self.depth + first * tile + i % tile;
            transpose_strip(simd, rows, i, (self.data.after_mut(start), tile), S::WIDTH);
        }
    }

    #[inline(always)]
    fn scale<S: Simd<T>>(&mut self, simd: S, scaling: Scaling<'_, T>, row: usize, term: usize) {
        if let Scaling::Whole(scale) | Scaling::Both(scale, _) = scaling {
            self.data.iter_mut().for_each(|x| *x = scale.apply(*x));
        }
        let (Scaling::Rows(factors) | Scaling::Both(_, factors)) = scaling else { return };
        let (tile, both) = (TILE_VECTORS * S::WIDTH, matches!(scaling, Scaling::Both(..)));
        for rows in steps(0..self.rows, tile) {
            let panel =
                self.data.part_mut(rows.start * self.depth..(rows.start + tile) * self.depth);
            let of_rows =
                simd.load_each::<TILE_VECTORS>(factors.part(row + rows.start..row + rows.end));
            for (p, column) in (term..).zip(panel.chunks_exact_mut(tile)) {
                let of_column = simd.splat(if both { factors.at(p) } else { T::one() });
                for (part, &of_rows) in column.chunks_exact_mut(S::WIDTH).zip(&of_rows) {
                    simd.store(part, simd.load(part) * of_rows * of_column);
                }
            }
        }
    }
}
