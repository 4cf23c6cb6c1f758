//! A scaled matrix, copied as the rows of its real form.
//!
//! The caller's may have one triangle, in any storage. With whole rows at hand, a product writes each row of its
//! result once, so threads can share it, and complex entries need no code of their own.

use crate::base::entry::Entry;
use crate::base::guarded::{Entries, Subslices, or_slip, slip};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, take};
use crate::gemm::in_real_form;
use crate::problem::Scaled;

/// Compressed rows, whose columns ascend. No value is zero.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a, T> {
    offsets: &'a [u32],
    columns: &'a [u32],
    values: &'a [T],
}

/// In entries, for two matrices of order `n` that have these `nonzeros` in all. A complex one takes four values and
/// four indices.
pub(super) const fn rows_len(n: usize, nonzeros: usize) -> ScratchLen {
    ScratchLen::matrix(nonzeros, 4).and(ScratchLen::matrix(n.saturating_add(2), 2))
}

/// Whether scratch of this type can hold indices.
pub(super) fn holds_indices<T>() -> bool {
    size_of::<T>().is_multiple_of(size_of::<u32>()) && align_of::<T>() >= align_of::<u32>()
}

fn take_indices<'a, T: Scalar>(scratch: &mut &'a mut [T], len: usize) -> &'a mut [u32] {
    let room = take(scratch, (len * size_of::<u32>()).div_ceil(size_of::<T>()));
    bytemuck::try_cast_slice_mut(room).unwrap_or_default().part_mut(0..len)
}

impl<'a, T: Scalar> Rows<'a, T> {
    /// Copies `sign` times a `matrix`, and keeps what that takes of the `scratch`.
    pub(super) fn copy<'s: 'a, E: Entry<Real = T>>(
        matrix: Scaled<'_, T, E>,
        sign: T,
        scratch: &mut &'s mut [T],
    ) -> Self {
        let each = |visit: &mut dyn FnMut(usize, usize, T)| {
            matrix.for_each(|i, j, entry| {
                for (p, q) in (0..E::PARTS).flat_map(|p| (0..E::PARTS).map(move |q| (p, q))) {
                    let (row, column) = (E::PARTS * i + p, E::PARTS * j + q);
                    let value = in_real_form(entry, (p, q)) * sign;
                    if !value.is_zero() {
                        visit(row, column, value);
                        if i != j {
                            visit(column, row, value);
                        }
                    }
                }
            });
        };
        // The place after that of each row first counts its entries, and then moves along them.
        let height = matrix.matrix.order() * E::PARTS;
        let offsets = take_indices(scratch, height + 2);
        offsets.fill(0);
        each(&mut |row, _, _| offsets.get_mut(row + 2).map_or_else(slip, |count| *count += 1));
        let mut len = 0;
        offsets.iter_mut().for_each(|count| (*count, len) = (len + *count, len + *count));
        let (columns, values) = (take_indices(scratch, len as usize), take(scratch, len as usize));
        each(&mut |row, column, value| {
            let Some(next) = offsets.get_mut(row + 1) else { return slip() };
            columns.get_mut(*next as usize).map_or_else(slip, |to| *to = column as u32);
            values.set(*next as usize, value);
            *next += 1;
        });
        Self { offsets: offsets.part(0..height + 1), columns, values }
    }

    #[inline]
    pub fn height(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }

    /// The number of values.
    #[inline]
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// The columns and the values of row `i`.
    #[inline(always)]
    pub fn row(self, i: usize) -> impl ExactSizeIterator<Item = (usize, T)> + 'a {
        let [start, end] = [i, i + 1].map(|i| or_slip(self.offsets.get(i).copied()) as usize);
        let entries = self.columns.part(start..end).iter().zip(self.values.part(start..end));
        entries.map(|(&column, &value)| (column as usize, value))
    }
}

/// The diagonal of a matrix, and the sum of the other magnitudes in each row.
#[derive(Clone, Copy)]
pub(super) struct Discs<'a, T> {
    pub centres: &'a [T],
    pub radii: &'a [T],
}

impl<'a, T: Scalar> Discs<'a, T> {
    /// Those of some `rows`, or else of the identity.
    pub fn new(rows: Option<Rows<'_, T>>, [centres, radii]: [&'a mut [T]; 2]) -> Self {
        centres.fill(if rows.is_some() { T::zero() } else { T::one() });
        radii.fill(T::zero());
        for (i, (centre, radius)) in centres.iter_mut().zip(&mut *radii).enumerate() {
            for (j, value) in rows.into_iter().flat_map(|rows| rows.row(i)) {
                if i == j { *centre = value } else { *radius += value.abs() }
            }
        }
        Self { centres, radii }
    }

    /// Each centre, with its radius.
    pub fn iter(self) -> impl Iterator<Item = (T, T)> + Clone + 'a {
        self.centres.iter().copied().zip(self.radii.iter().copied())
    }
}
