//! What a caller may give as the left factor.

use super::factor::Factor;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, max};
use crate::gemm::{Form, Left, Scaling, in_real_form};
use crate::matrix::{Half, MatRef, Symmetric};
use crate::simd::vector::{largest, update};
use crate::simd::{Kernel, Simd, dispatch};

/// The left factor of a [`Product`](super::Product). It is made by `into()` from a [`MatRef`], an
/// array of rows, or a [`Symmetric`] matrix, which may be sparse.
#[derive(Clone, Copy)]
pub struct Operand<'a, E>(Kind<'a, E>);

#[derive(Clone, Copy)]
enum Kind<'a, E> {
    General(MatRef<'a, E>),
    Symmetric(Symmetric<'a, E>),
}

impl<'a, E: Entry> From<MatRef<'a, E>> for Operand<'a, E> {
    fn from(matrix: MatRef<'a, E>) -> Self {
        Self(Kind::General(matrix))
    }
}

impl<'a, E: Entry, const M: usize, const N: usize> From<&'a [[E; N]; M]> for Operand<'a, E> {
    fn from(rows: &'a [[E; N]; M]) -> Self {
        MatRef::from(rows).into()
    }
}

impl<'a, E: Entry> From<Symmetric<'a, E>> for Operand<'a, E> {
    fn from(matrix: Symmetric<'a, E>) -> Self {
        Self(Kind::Symmetric(matrix))
    }
}

impl<E: Entry> core::fmt::Debug for Operand<'_, E> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        match &self.0 {
            Kind::General(matrix) => matrix.fmt(f),
            Kind::Symmetric(matrix) => matrix.fmt(f),
        }
    }
}

impl<'a, T: Scalar, E: Entry<Real = T>> Operand<'a, E> {
    pub(super) fn shape(self) -> (usize, usize) {
        match self.0 {
            Kind::General(matrix) => matrix.shape(),
            Kind::Symmetric(matrix) => (matrix.order(), matrix.order()),
        }
    }

    /// Entry (i, j) of the real form.
    #[inline]
    pub(super) fn at(self, i: usize, j: usize) -> T {
        let entry = match self.0 {
            Kind::General(matrix) => matrix.at(i / E::PARTS, j / E::PARTS),
            Kind::Symmetric(matrix) => matrix.at(i / E::PARTS, j / E::PARTS),
        };
        in_real_form(entry, (i, j))
    }

    /// Checks that the entries are finite, and finds the largest magnitude in each row of the real
    /// form.
    pub(super) fn row_sizes(self, kernel: Kernel, sizes: &mut [T]) -> Result<(), Error> {
        sizes.fill(T::zero());
        match self.0 {
            Kind::General(matrix) => {
                matrix.check_finite("the left factor")?;
                dispatch!(kernel, T, |simd| general_row_sizes(simd, matrix, sizes));
            }
            Kind::Symmetric(matrix) => {
                matrix.largest_entry("the matrix")?;
                matrix.for_each(|i, j, value| {
                    for row in [i * E::PARTS, j * E::PARTS] {
                        sizes.set(row, max(sizes.at(row), value.largest_part()));
                    }
                });
            }
        }
        E::entries_mut(sizes)
            .iter_mut()
            .for_each(|row| *row = E::of_parts(row.largest_part(), row.largest_part()));
        Ok(())
    }

    pub(super) fn scaled(self, row_factors: &'a [T], scratch: &mut [T]) -> Factor<'a, T> {
        let scaling = Scaling::Rows(row_factors);
        match self.0 {
            Kind::General(view) => {
                Factor::Dense(Left { form: Form::new(view), mirrored: false, scaling })
            }
            Kind::Symmetric(matrix) => Factor::symmetric(matrix, scaling, scratch),
        }
    }
}

/// Leaves the size of each row in one of its parts.
#[inline(always)]
fn general_row_sizes<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    a: MatRef<'_, E>,
    sizes: &mut [T],
) {
    if a.has_contiguous_columns() {
        for j in 0..a.columns() {
            update(
                simd,
                sizes,
                E::parts(a.column(j)),
                #[inline(always)]
                |size, x| simd.max(size, simd.abs(x)),
            );
        }
        return;
    }
    for (i, size) in sizes.iter_mut().step_by(E::PARTS).enumerate() {
        *size = if a.transposed().has_contiguous_columns() {
            largest(simd, E::parts(a.transposed().column(i)))
        } else {
            (0..a.columns()).fold(T::zero(), |size, j| max(size, a.at(i, j).largest_part()))
        };
    }
}
