//! Sliced products for mixed units.
//!
//! Slices are cut by the norms of whole rows and columns, so the small ones would drown. With
//! A = D·H·D and D in powers of two, A·y = D·(H·(D·y)) is exact but for the product with H, whose
//! error along x̂ᵢ is in proportion to ‖Dx̂ᵢ‖·‖Dy‖.

use super::operator::{Operator, Residuals, Shift, Term};
use super::scaled::Scaled;
use super::standard::Standard;
use crate::base::entry::Entry;
use crate::base::scalar::{Scalar, largest_or_nan, real};
use crate::gemm::Scaling;
use crate::ozaki::Slicing;

#[derive(Clone, Copy)]
pub(crate) struct Balance<'a, T> {
    pub h: Term<'a, T>,
    /// No unit vector has a smaller scale than this, or than ‖A‖₂.
    pub least_scale: T,
    /// D⁻¹, for each part of a column.
    inverses: &'a [T],
}

impl<'a, T: Scalar> Balance<'a, T> {
    /// For rows of these [`sizes`](super::find_sizes). It keeps `room`, which is as long.
    pub fn new<E: Entry<Real = T>>(
        problem: &Standard<'a, T, E>,
        sizes: &[T],
        room: &'a mut [T],
        scratch: &mut [T],
    ) -> Self {
        room.iter_mut().zip(sizes).for_each(|(to, size)| *to = size.ufp().recip());
        let h = Scaled { scaling: Scaling::Both(problem.scale, room), ..problem.a }.term(scratch);
        let least_scale = real::<T>(problem.a.matrix.order()) / largest_or_nan(room).powi(2);
        Self { h, least_scale, inverses: room }
    }

    /// As [`Operator::residuals`], with the product by H. Y comes back but for what underflows in DY.
    pub fn residuals(
        &self,
        operator: &Operator<'_, T>,
        block: &mut Residuals<'_, T>,
        shift: &(dyn Fn(usize) -> Shift<T> + Sync),
        slicing: Slicing,
        scratch: &mut [T],
    ) {
        operator.subtract_shifts(block, None, shift, scratch);
        self.rescale(block, shift, false);
        let (y, sum) = block.columns_and_sum();
        operator.add_product(&self.h.factor, y, &slicing, sum, scratch);
        self.rescale(block, shift, true);
    }

    /// Takes Y to DY and the sum R to D⁻¹R, each over the unit of its column; or else takes them `back`.
    fn rescale(&self, block: &mut Residuals<'_, T>, shift: &dyn Fn(usize) -> Shift<T>, back: bool) {
        let scale = |x: &mut [T], unit: T, divides: bool| {
            let entries = x.iter_mut().zip(self.inverses);
            match divides {
                true => entries.for_each(|(x, &inverse)| *x = *x / (inverse * unit)),
                false => entries.for_each(|(x, &inverse)| *x *= inverse * unit),
            }
        };
        for (at, unit) in (0..block.y.columns()).map(|at| (at, shift(at).unit)) {
            for y in [&mut block.y].into_iter().chain(&mut block.y_low) {
                scale(y.column_mut(at), unit, !back);
            }
            for word in &mut block.sum.words {
                scale(word.column_mut(at), unit.recip(), back);
            }
        }
    }
}
