//! What a caller may give as the left factor.

use super::factor::Factor;
use crate::base::error::Error;
use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, max};
use crate::gemm::{Left, Scaling};
use crate::matrix::{MatRef, Symmetric};
use crate::simd::vector::{largest, update};
use crate::simd::{Kernel, Simd, dispatch};

/// The left factor of a [`Product`](super::Product). It is made by `into()` from a [`MatRef`], an
/// array of rows, or a [`Symmetric`] matrix, which may be sparse.
#[derive(Clone, Copy)]
pub struct Operand<'a, T>(Kind<'a, T>);

#[derive(Clone, Copy)]
enum Kind<'a, T> {
    General(MatRef<'a, T>),
    Symmetric(Symmetric<'a, T>),
}

impl<'a, T: Scalar> From<MatRef<'a, T>> for Operand<'a, T> {
    fn from(matrix: MatRef<'a, T>) -> Self {
        Self(Kind::General(matrix))
    }
}

impl<'a, T: Scalar, const M: usize, const N: usize> From<&'a [[T; N]; M]> for Operand<'a, T> {
    fn from(rows: &'a [[T; N]; M]) -> Self {
        MatRef::from(rows).into()
    }
}

impl<'a, T: Scalar> From<Symmetric<'a, T>> for Operand<'a, T> {
    fn from(matrix: Symmetric<'a, T>) -> Self {
        Self(Kind::Symmetric(matrix))
    }
}

impl<T: Scalar> core::fmt::Debug for Operand<'_, T> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        match &self.0 {
            Kind::General(matrix) => matrix.fmt(f),
            Kind::Symmetric(matrix) => matrix.fmt(f),
        }
    }
}

impl<'a, T: Scalar> Operand<'a, T> {
    pub(super) fn shape(self) -> (usize, usize) {
        match self.0 {
            Kind::General(matrix) => matrix.shape(),
            Kind::Symmetric(matrix) => (matrix.order(), matrix.order()),
        }
    }

    #[inline]
    pub(super) fn at(self, i: usize, j: usize) -> T {
        match self.0 {
            Kind::General(matrix) => matrix.at(i, j),
            Kind::Symmetric(matrix) => matrix.at(i, j),
        }
    }

    /// Checks that the entries are finite, and finds the largest magnitude in each row.
    pub(super) fn row_sizes(self, kernel: Kernel, sizes: &mut [T]) -> Result<(), Error> {
        sizes.fill(T::zero());
        match self.0 {
            Kind::General(matrix) => {
                matrix.check_finite("the left factor")?;
                dispatch!(kernel, T, |simd| general_row_sizes(simd, matrix, sizes));
            }
            Kind::Symmetric(matrix) => {
                matrix.largest_entry()?;
                matrix.for_each(|i, j, value| {
                    sizes.set(i, max(sizes.at(i), value.abs()));
                    sizes.set(j, max(sizes.at(j), value.abs()));
                });
            }
        }
        Ok(())
    }

    pub(super) fn scaled(self, row_factors: &'a [T], scratch: &mut [T]) -> Factor<'a, T> {
        let scaling = Scaling::Rows(row_factors);
        match self.0 {
            Kind::General(view) => Factor::Dense(Left { view, mirrored: false, scaling }),
            Kind::Symmetric(matrix) => Factor::symmetric(matrix, scaling, scratch),
        }
    }
}

#[inline(always)]
fn general_row_sizes<T: Scalar, S: Simd<T>>(simd: S, a: MatRef<'_, T>, sizes: &mut [T]) {
    if a.has_contiguous_columns() {
        for j in 0..a.columns() {
            update(
                simd,
                sizes,
                a.column(j),
                #[inline(always)]
                |size, x| simd.max(size, simd.abs(x)),
            );
        }
        return;
    }
    for (i, size) in sizes.iter_mut().enumerate() {
        *size = if a.transposed().has_contiguous_columns() {
            largest(simd, a.transposed().column(i))
        } else {
            (0..a.columns()).fold(T::zero(), |size, j| max(size, a.at(i, j).abs()))
        };
    }
}
