//! Sliced products for mixed units.
//!
//! Slices are cut by the norms of whole rows and columns, so the small ones would drown. With
//! A = D·H·D and D in powers of two, A·y = D·(H·(D·y)) is exact but for the product with H, whose
//! error along x̂ᵢ is in proportion to ‖Dx̂ᵢ‖·‖Dy‖.

use super::operator::{Operator, Residuals, Shift, Summation, Term};
use super::scaled::Scaled;
use crate::base::entry::Entry;
use crate::base::scalar::{Scalar, Scale, largest_or_nan, real};
use crate::base::scratch::take;
use crate::gemm::Scaling;
use crate::ozaki::Slicing;

#[derive(Clone, Copy)]
pub(crate) struct Balance<'a, T> {
    pub h: Term<'a, T>,
    /// No unit vector has a smaller n·‖Dx‖² than this.
    pub least_scale: T,
    /// D⁻¹, for each part of a column.
    inverses: &'a [T],
}

impl<'a, T: Scalar> Balance<'a, T> {
    /// For rows of these [`sizes`](super::find_sizes). It keeps as much of the `scratch` as they take, and in a
    /// pencil twice that.
    pub fn new<'s: 'a, E: Entry<Real = T>>(
        a: Scaled<'a, T, E>,
        sizes: &[T],
        scratch: &mut &'s mut [T],
    ) -> Self {
        let inverses = take(scratch, sizes.len());
        inverses.iter_mut().zip(sizes).for_each(|(to, size)| *to = size.ufp().recip());
        let scaling = match a.scaling {
            Scaling::Both(scale, units) => {
                let both = take(scratch, sizes.len());
                both.iter_mut()
                    .zip(units.iter().zip(&*inverses))
                    .for_each(|(to, (&unit, &inverse))| *to = unit * inverse);
                Scaling::Both(scale, both)
            }
            Scaling::Whole(scale) => Scaling::Both(scale, inverses),
            Scaling::None | Scaling::Rows(_) => Scaling::Both(Scale::new(0), inverses),
        };
        let least_scale = real::<T>(a.matrix.order()) / largest_or_nan(inverses).powi(2);
        Self { h: Scaled { scaling, ..a }.term(scratch), least_scale, inverses }
    }

    /// As [`Operator::residuals`], with the product by H. Y comes back but for what underflows in DY.
    pub fn residuals(
        &self,
        operator: &Operator<'_, T>,
        block: &mut Residuals<'_, T>,
        shift: &(dyn Fn(usize) -> Shift<T> + Sync),
        (of_a, of_b): (&impl Summation<T>, Option<Slicing>),
        scratch: &mut [T],
    ) {
        operator.subtract_shifts(block, of_b, shift, scratch);
        self.rescale(block, shift, false);
        let (y, sum) = block.columns_and_sum();
        operator.add_product(&self.h.factor, y, of_a, sum, scratch);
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
