//! Writing a finished register tile back to memory.

use crate::eft::lanewise::two_sum;
use crate::matrix::MatMut;
use crate::scalar::Scalar;
use crate::simd::Simd;
use crate::total::Parts;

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

    /// Announces a [`write`](Self::write) of `rows` rows.
    fn prefetch<S: Simd<T>>(&mut self, simd: S, i: usize, j: usize, rows: usize);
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
    let line = (64 / size_of::<T>()).max(1);
    for step in 0..rows.div_ceil(line) {
        simd.prefetch(memory, j * stride + i + step * line);
    }
    simd.prefetch(memory, j * stride + i + rows - 1);
}

/// C ← α·sums + βC, for contiguous columns. C is not read if β is zero.
pub(crate) struct Scaled<'a, T> {
    pub alpha: T,
    pub beta: T,
    pub c: MatMut<'a, T>,
}

impl<T: Scalar> Scaled<'_, T> {
    #[inline(always)]
    fn combine<S: Simd<T>, const V: usize>(
        simd: S,
        (alpha, beta): (T, T),
        column: &mut [T],
        sums: [S::Vector; V],
    ) {
        for (v, sum) in sums.into_iter().enumerate() {
            let new = if beta.is_zero() {
                simd.splat(alpha) * sum
            } else {
                let old = simd.splat(beta) * simd.load_at(column, v * S::WIDTH);
                simd.mul_add(simd.splat(alpha), sum, old)
            };
            simd.store_at(column, v * S::WIDTH, new);
        }
    }
}

impl<T: Scalar> Sink<T> for Scaled<'_, T> {
    #[inline(always)]
    fn write<S: Simd<T>, const V: usize>(
        &mut self,
        simd: S,
        i: usize,
        j: usize,
        sums: [S::Vector; V],
    ) {
        let (factors, column) = ((self.alpha, self.beta), self.c.column_mut(j).after_mut(i));
        // Twice, so that a whole tile has no tests on its length.
        match column.get_mut(..V * S::WIDTH) {
            Some(whole) => Self::combine(simd, factors, whole, sums),
            None => Self::combine(simd, factors, column, sums),
        }
    }

    #[inline(always)]
    fn prefetch<S: Simd<T>>(&mut self, simd: S, i: usize, j: usize, rows: usize) {
        prefetch(simd, &mut self.c, i, j, rows);
    }
}

/// [`Scaled`] for any strides.
pub(super) struct Scattered<'a, T>(pub Scaled<'a, T>);

impl<T: Scalar> Sink<T> for Scattered<'_, T> {
    #[inline(always)]
    fn write<S: Simd<T>, const V: usize>(
        &mut self,
        simd: S,
        i: usize,
        j: usize,
        sums: [S::Vector; V],
    ) {
        let Scaled { alpha, beta, c } = &mut self.0;
        let mut buffer = [T::zero(); super::MAX_TILE_ROWS];
        let column = buffer.part_mut(0..(c.rows() - i).min(V * S::WIDTH));
        (i..).zip(&mut *column).for_each(|(i, entry)| *entry = c.at(i, j));
        Scaled::combine(simd, (*alpha, *beta), column, sums);
        (i..).zip(&*column).for_each(|(i, &entry)| c.set(i, j, entry));
    }

    #[inline(always)]
    fn prefetch<S: Simd<T>>(&mut self, _: S, _: usize, _: usize, _: usize) {}
}

/// Adds the sums to a matrix held as the unevaluated sum of `N` words: to the first word, its
/// rounding error to the second, and so on. Only the addition to the last word rounds.
pub(crate) struct Cascade<'a, T, const N: usize>(pub [MatMut<'a, T>; N]);

impl<T: Scalar, const N: usize> Sink<T> for Cascade<'_, T, N> {
    #[inline(always)]
    fn write<S: Simd<T>, const V: usize>(
        &mut self,
        simd: S,
        i: usize,
        j: usize,
        mut sums: [S::Vector; V],
    ) {
        for (w, matrix) in self.0.iter_mut().enumerate() {
            let column = matrix.column_mut(j).after_mut(i);
            for (v, term) in sums.iter_mut().enumerate() {
                let old = simd.load_at(column, v * S::WIDTH);
                let (new, error) = if w + 1 < N { two_sum(old, *term) } else { (old + *term, old) };
                simd.store_at(column, v * S::WIDTH, new);
                *term = error;
            }
        }
    }

    #[inline(always)]
    fn prefetch<S: Simd<T>>(&mut self, simd: S, i: usize, j: usize, rows: usize) {
        for matrix in &mut self.0 {
            prefetch(simd, matrix, i, j, rows);
        }
    }
}
