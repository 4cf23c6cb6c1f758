//! Writing a finished register tile back to memory.

use super::shape::MAX_TILE_ROWS;
use crate::arith::eft::lanewise::two_sum;
use crate::base::guarded::Subslices;
use crate::base::scalar::Scalar;
use crate::matrix::MatMut;
use crate::simd::{Simd, line_len};

/// Where the micro-kernel's sums go.
pub(crate) trait Sink<T: Scalar> {
    /// Takes the sums for column `j` from row `i` down. Lanes past the last row are dropped.
    fn write<S: Simd<T>, const V: usize>(
        &mut self,
        simd: S,
        i: usize,
        j: usize,
        sums: [S::Vector; V],
    );

    /// [`write`](Self::write) for `N` columns, none of which reaches past the last row.
    #[inline(always)]
    fn write_whole<S: Simd<T>, const V: usize, const N: usize>(
        &mut self,
        simd: S,
        i: usize,
        j: usize,
        sums: [[S::Vector; V]; N],
    ) -> Option<()> {
        for (j, sums) in (j..).zip(sums) {
            self.write(simd, i, j, sums);
        }
        Some(())
    }

    /// Announces a write of `rows` rows.
    #[inline(always)]
    fn prefetch<S: Simd<T>>(&mut self, _simd: S, _i: usize, _j: usize, _rows: usize) {}
}

#[inline(always)]
fn prefetch<T: Scalar, S: Simd<T>>(
    simd: S,
    c: &mut MatMut<'_, T>,
    i: usize,
    j: usize,
    rows: usize,
) {
    let (memory, stride) = c.memory();
    for line in 0..rows.div_ceil(line_len::<T>()) {
        simd.prefetch(memory, j * stride + i + line * line_len::<T>());
    }
    simd.prefetch(memory, j * stride + i + rows - 1);
}

/// C ← α·sums + βC, for contiguous columns. C is not read if β is zero.
pub(crate) struct Update<'a, T> {
    pub alpha: T,
    pub beta: T,
    pub c: MatMut<'a, T>,
}

impl<'a, T: Scalar> Update<'a, T> {
    /// C ← sums.
    #[inline]
    pub fn replacing(c: MatMut<'a, T>) -> Self {
        Self { alpha: T::one(), beta: T::zero(), c }
    }
}

/// α·sums + β times the start of `column`, which is not read if β is zero.
#[inline(always)]
fn combine<T: Scalar, S: Simd<T>, const V: usize>(
    simd: S,
    (alpha, beta): (T, T),
    mut sums: [S::Vector; V],
    column: &[T],
) -> [S::Vector; V] {
    for (v, sum) in sums.iter_mut().enumerate() {
        *sum = if beta.is_zero() {
            simd.splat(alpha) * *sum
        } else {
            let old = simd.splat(beta) * simd.load_at(column, v * S::WIDTH);
            simd.mul_add(simd.splat(alpha), *sum, old)
        };
    }
    sums
}

impl<T: Scalar> Sink<T> for Update<'_, T> {
    #[inline(always)]
    fn write<S: Simd<T>, const V: usize>(
        &mut self,
        simd: S,
        i: usize,
        j: usize,
        sums: [S::Vector; V],
    ) {
        let (factors, column) = ((self.alpha, self.beta), self.c.column_mut(j).after_mut(i));
        // Twice, so that a whole column has no tests on its length.
        match column.get_mut(..V * S::WIDTH) {
            Some(whole) => simd.store_each(whole, combine(simd, factors, sums, whole)),
            None => simd.store_each(column, combine(simd, factors, sums, column)),
        }
    }

    #[inline(always)]
    fn write_whole<S: Simd<T>, const V: usize, const N: usize>(
        &mut self,
        simd: S,
        i: usize,
        j: usize,
        mut sums: [[S::Vector; V]; N],
    ) -> Option<()> {
        let tile = self.c.tile::<N>(i, j, V * S::WIDTH)?;
        // All loads come first: one that follows a store a whole number of pages away must wait.
        for j in 0..N {
            sums[j] = combine(simd, (self.alpha, self.beta), sums[j], tile[j]);
        }
        for j in 0..N {
            simd.store_each(tile[j], sums[j]);
        }
        Some(())
    }

    #[inline(always)]
    fn prefetch<S: Simd<T>>(&mut self, simd: S, i: usize, j: usize, rows: usize) {
        prefetch(simd, &mut self.c, i, j, rows);
    }
}

/// [`Update`] for any strides.
pub(super) struct Scattered<'a, T>(pub Update<'a, T>);

impl<T: Scalar> Sink<T> for Scattered<'_, T> {
    #[inline(always)]
    fn write<S: Simd<T>, const V: usize>(
        &mut self,
        simd: S,
        i: usize,
        j: usize,
        sums: [S::Vector; V],
    ) {
        let Update { alpha, beta, c } = &mut self.0;
        let mut buffer = [T::zero(); MAX_TILE_ROWS];
        let column = buffer.part_mut(0..(c.rows() - i).min(V * S::WIDTH));
        (i..).zip(&mut *column).for_each(|(i, entry)| *entry = c.at(i, j));
        simd.store_each(column, combine(simd, (*alpha, *beta), sums, column));
        (i..).zip(&*column).for_each(|(i, &entry)| c.set(i, j, entry));
    }
}

/// Adds the sums to a matrix held as the unevaluated sum of `W` words: to the first word, its
/// rounding error to the second, and so on. Only the addition to the last word rounds.
pub(crate) struct Cascade<'a, T, const W: usize>(pub [MatMut<'a, T>; W]);

/// Adds `terms` to the start of `column`. If the sums are to be `exact`, it leaves their errors in
/// `terms`.
#[inline(always)]
fn add<T: Scalar, S: Simd<T>, const V: usize>(
    simd: S,
    column: &mut [T],
    terms: &mut [S::Vector; V],
    exact: bool,
) {
    for (v, term) in terms.iter_mut().enumerate() {
        let old = simd.load_at(column, v * S::WIDTH);
        let (new, error) = if exact { two_sum(old, *term) } else { (old + *term, old) };
        simd.store_at(column, v * S::WIDTH, new);
        *term = error;
    }
}

impl<T: Scalar, const W: usize> Sink<T> for Cascade<'_, T, W> {
    #[inline(always)]
    fn write<S: Simd<T>, const V: usize>(
        &mut self,
        simd: S,
        i: usize,
        j: usize,
        mut sums: [S::Vector; V],
    ) {
        for (w, word) in self.0.iter_mut().enumerate() {
            add(simd, word.column_mut(j).after_mut(i), &mut sums, w + 1 < W);
        }
    }

    #[inline(always)]
    fn write_whole<S: Simd<T>, const V: usize, const N: usize>(
        &mut self,
        simd: S,
        i: usize,
        j: usize,
        mut sums: [[S::Vector; V]; N],
    ) -> Option<()> {
        let (last, leading) = self.0.split_last_mut()?;
        for word in leading {
            for (column, sums) in word.tile::<N>(i, j, V * S::WIDTH)?.into_iter().zip(&mut sums) {
                add(simd, column.get_mut(..V * S::WIDTH)?, sums, true);
            }
        }
        for (column, sums) in last.tile::<N>(i, j, V * S::WIDTH)?.into_iter().zip(&mut sums) {
            add(simd, column.get_mut(..V * S::WIDTH)?, sums, false);
        }
        Some(())
    }

    #[inline(always)]
    fn prefetch<S: Simd<T>>(&mut self, simd: S, i: usize, j: usize, rows: usize) {
        for word in &mut self.0 {
            prefetch(simd, word, i, j, rows);
        }
    }
}
