//! Cutting the leading bits off a row or a column.

use crate::base::error::{Error, check_option, check_shape};
use crate::base::guarded::{Subslices, catch_slips, steps};
use crate::base::scalar::{Scalar, max, ratio};
use crate::gemm::{Panels, TILE_VECTORS, tile_rows};
use crate::matrix::{MatMut, MatRef};
use crate::simd::{Arithmetic, Kernel, MAX_WIDTH, Simd, dispatch};

/// Moves the leading bits of each row of `rest` into `slice`.
///
/// With 2ᵉ the least power of two at or above a row's largest magnitude, and p the precision,
/// each entry of `slice` is the nearest multiple of 2^(e + `shift` − p), and `rest` keeps exactly
/// what is left: at most half of that. Call it again for the next slice. `shift` is the α of
/// Terao and Ozaki. It costs three additions an entry.
///
/// The ordinary product of a row slice and a [column slice](split_columns) with k terms is exact
/// if the two shifts add up to at least p + log₂k, and nothing underflows or overflows.
///
/// ```
/// let (mut rest, mut slice) = ([[1.0_f32, 0.3]], [[0.0; 2]]);
/// eigenhone::ozaki::split_rows((&mut rest).into(), (&mut slice).into(), 20)?;
/// assert_eq!((slice, rest), ([[1.0, 0.3125]], [[0.0, 0.3 - 0.3125]]));
/// # Ok::<(), eigenhone::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Shape`]; [`Error::Option`] for a `shift` outside 2..=p; [`Error::NonFinite`]; and
/// [`Error::Overflow`] for an entry above 2^(emax − `shift`), with emax [`Scalar::MAX_EXPONENT`].
pub fn split_rows<T: Scalar>(
    rest: MatMut<'_, T>,
    slice: MatMut<'_, T>,
    shift: u32,
) -> Result<(), Error> {
    let grid = checked_grid(rest.as_ref(), slice.shape(), shift)?;
    catch_slips(|| split_each_column(rest.transposed(), slice.transposed(), grid))
}

/// Moves the leading bits of each column of `rest` into `slice`, as [`split_rows`] does for rows.
/// `shift` is the β of Terao and Ozaki.
///
/// ```
/// let (mut rest, mut slice) = ([[1.0_f32], [0.3]], [[0.0]; 2]);
/// eigenhone::ozaki::split_columns((&mut rest).into(), (&mut slice).into(), 20)?;
/// assert_eq!(slice, [[1.0], [0.3125]]);
/// # Ok::<(), eigenhone::Error>(())
/// ```
///
/// # Errors
///
/// As [`split_rows`].
pub fn split_columns<T: Scalar>(
    rest: MatMut<'_, T>,
    slice: MatMut<'_, T>,
    shift: u32,
) -> Result<(), Error> {
    let grid = checked_grid(rest.as_ref(), slice.shape(), shift)?;
    catch_slips(|| split_each_column(rest, slice, grid))
}

fn checked_grid<T: Scalar>(
    rest: MatRef<'_, T>,
    slice_shape: (usize, usize),
    shift: u32,
) -> Result<Grid, Error> {
    check_shape("the slice", slice_shape, rest.shape())?;
    let grid = Grid::shifted::<T>(shift)?;
    rest.check_finite("the matrix")?;
    let limit = T::power_of_two(T::MAX_EXPONENT - shift as i32);
    let rows = if rest.columns() == 0 { 0 } else { rest.rows() };
    for row in 0..rows {
        if let Some(column) = (0..rest.columns()).find(|&j| rest.at(row, j).abs() > limit) {
            return Err(Error::Overflow { what: "the matrix", row, column });
        }
    }
    Ok(grid)
}

fn split_each_column<T: Scalar>(mut rest: MatMut<'_, T>, mut slice: MatMut<'_, T>, grid: Grid) {
    for j in 0..if rest.rows() == 0 { 0 } else { rest.columns() } {
        let size = (0..rest.rows()).fold(T::zero(), |size, i| max(size, rest.at(i, j).abs()));
        let rounder = grid.rounder(size);
        for i in 0..rest.rows() {
            let (leading, left) = cut(rest.at(i, j), rounder);
            slice.set(i, j, leading);
            rest.set(i, j, left);
        }
    }
}

/// The leading part of `x`, and the rest. Both are exact.
#[inline(always)]
pub(super) fn cut<V: Arithmetic>(x: V, rounder: V) -> (V, V) {
    let leading = (rounder + x) - rounder;
    (leading, x - leading)
}

/// What sets the size 2ᵉ of a row or column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// Its largest entry, as published. A sum of k products needs log₂k spare bits.
    Largest,
    /// Its 2-norm, with a margin of 1/8 so that 2ᵉ also bounds the norm of the slice. By
    /// Cauchy–Schwarz every partial sum is then within the product of two sizes: no spare bits.
    Norm,
}

/// A slice of a line of size 2ᵉ is made of multiples of 2^(e − `bits`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Grid {
    pub bits: i32,
    pub measure: Measure,
}

/// The least size that [`Measure::Norm`] gives a line. Above it, neither squares that underflow
/// nor products of two slices lose anything that matters.
#[inline]
pub(super) fn least_norm<T: Scalar>() -> T {
    T::power_of_two(T::MIN_EXPONENT / 2 + 8)
}

impl Grid {
    /// The published grid, from α or β.
    pub fn shifted<T: Scalar>(shift: u32) -> Result<Self, Error> {
        let valid = (2..=T::PRECISION as u32).contains(&shift);
        check_option(valid, "a shift must be from 2 up to the bits of the precision")?;
        Ok(Self { bits: T::PRECISION - shift as i32, measure: Measure::Largest })
    }

    /// α or β.
    pub fn shift<T: Scalar>(self) -> u32 {
        (T::PRECISION - self.bits) as u32
    }

    /// The number σ whose addition rounds a line to the grid, from the line's largest magnitude
    /// or its sum of squares. It is mid-binade, so that a sum of either sign has one exponent.
    #[inline]
    pub fn rounder<T: Scalar>(self, size: T) -> T {
        let exponent = match self.measure {
            Measure::Largest => size.ceil_log2(),
            Measure::Norm => {
                let squared = (size + least_norm::<T>() * least_norm()) * ratio(81, 64);
                (squared.floor_log2() + 2) >> 1
            }
        };
        T::power_of_two(exponent + T::PRECISION - self.bits) * ratio(3, 4)
    }

    /// Takes one more vector into the sizes that [`rounder`](Self::rounder) wants.
    #[inline(always)]
    pub fn grow<T: Scalar, S: Simd<T>>(self, simd: S, size: S::Vector, x: S::Vector) -> S::Vector {
        match self.measure {
            Measure::Largest => simd.max(size, simd.abs(x)),
            Measure::Norm => simd.mul_add(x, x, size),
        }
    }

    #[inline(always)]
    fn line_rounder<T: Scalar>(self, kernel: Kernel, line: &[T]) -> T {
        self.rounder(match self.measure {
            Measure::Largest => kernel.largest(line),
            Measure::Norm => kernel.dot(line, line),
        })
    }

    /// Replaces `line` by its leading slice.
    #[inline(never)]
    pub fn shorten<T: Scalar>(self, kernel: Kernel, line: &mut [T]) {
        let rounder = self.line_rounder(kernel, line);
        line.iter_mut().for_each(|x| *x = cut(*x, rounder).0);
    }

    /// Writes the leading slice of `line`, and the rest.
    #[inline(never)]
    pub fn split<T: Scalar>(self, kernel: Kernel, line: &[T], slice: &mut [T], rest: &mut [T]) {
        let rounder = self.line_rounder(kernel, line);
        dispatch!(
            kernel,
            T,
            |_simd| for ((&x, leading), left) in line.iter().zip(slice).zip(rest) {
                (*leading, *left) = cut(x, rounder);
            }
        );
    }

    /// Moves the leading slice of `line` to `slice`.
    pub fn take_slice<T: Scalar>(self, kernel: Kernel, line: &mut [T], slice: &mut [T]) {
        let rounder = self.line_rounder(kernel, line);
        dispatch!(kernel, T, |_simd| for (x, leading) in line.iter_mut().zip(slice) {
            (*leading, *x) = cut(*x, rounder);
        });
    }

    /// Moves the leading slice of each row of a packed block to `slice`, while the block is in
    /// the cache. Returns whether anything is left.
    pub fn peel<T: Scalar>(self, rest: &mut Panels<'_, T>, slice: &mut [T]) -> bool {
        let mut any_left = false;
        let panels = steps(0..rest.data.len(), tile_rows::<T>(rest.kernel) * rest.depth);
        dispatch!(rest.kernel, T, |simd| for panel in panels {
            let (rest, slice) = (rest.data.part_mut(panel.clone()), slice.part_mut(panel));
            any_left |= self.peel_lanes::<T, _, TILE_VECTORS>(simd, rest, slice);
        });
        any_left
    }

    /// [`peel`](Self::peel) for `V` vectors' worth of lines, interleaved.
    #[inline(always)]
    pub fn peel_lanes<T: Scalar, S: Simd<T>, const V: usize>(
        self,
        simd: S,
        rest: &mut [T],
        slice: &mut [T],
    ) -> bool {
        let mut rounders = [simd.zero(); V];
        for entries in rest.chunks_exact(V * S::WIDTH) {
            for (v, size) in rounders.iter_mut().enumerate() {
                *size = self.grow(simd, *size, simd.load_at(entries, v * S::WIDTH));
            }
        }
        for rounder in &mut rounders {
            let mut lanes: [T; MAX_WIDTH] = simd.lanes(*rounder);
            lanes[..S::WIDTH].iter_mut().for_each(|size| *size = self.rounder(*size));
            *rounder = simd.load(&lanes);
        }
        let mut largest_left = simd.zero();
        let slices = slice.chunks_exact_mut(V * S::WIDTH);
        for (rest, slice) in rest.chunks_exact_mut(V * S::WIDTH).zip(slices) {
            let mut largest_here = simd.zero();
            for (v, &rounder) in rounders.iter().enumerate() {
                let (leading, left) = cut(simd.load_at(rest, v * S::WIDTH), rounder);
                simd.store_at(slice, v * S::WIDTH, leading);
                simd.store_at(rest, v * S::WIDTH, left);
                largest_here = simd.max(largest_here, simd.abs(left));
            }
            largest_left = simd.max(largest_left, largest_here);
        }
        !simd.reduce(largest_left, max).is_zero()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The exactness of slice products rests on this margin, which few inputs of a product test.
    #[test]
    fn a_size_by_norm_keeps_its_margin_and_its_floor() {
        let grid = Grid { bits: 12, measure: Measure::Norm };
        let size = |norm: f32| grid.rounder(norm * norm) / 0.75 / 4096.0;
        for step in 0..2000 {
            let norm = 1.013_f32.powi(step) * 1e-9;
            assert!(size(norm) == size(norm).ufp());
            assert!((1.1249..2.2501).contains(&(size(norm) / norm)), "{norm}");
        }
        let floor = f32::power_of_two(-55);
        assert_eq!(
            [0.0, 1e-30, floor, 2.0 * floor].map(|norm| size(norm) / floor),
            [2.0, 2.0, 2.0, 4.0]
        );
    }

    #[test]
    fn a_grid_gives_back_its_shift() {
        assert_eq!(
            Grid::shifted::<f64>(20).map(|grid| (grid.bits, grid.shift::<f64>())),
            Ok((33, 20))
        );
    }
}
