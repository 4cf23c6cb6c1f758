//! Sliced products for mixed units.
//!
//! Slices are cut by the norms of whole rows and columns, so the small ones would drown. With
//! A = D·H·D and D in powers of two, A·y = D·(H·(D·y)) is exact but for the product with H, whose
//! error along x̂ᵢ is in proportion to ‖Dx̂ᵢ‖·‖Dy‖.

use crate::base::entry::Entry;
use crate::base::scalar::{Scalar, largest_or_nan, real};
use crate::ozaki::Factor;
use crate::problem::Problem;

#[derive(Clone, Copy)]
pub(super) struct Balance<'a, T> {
    pub h: Factor<'a, T>,
    /// What stands for ‖A‖_F in the noise. ‖Dx̂‖² is at most s·2/‖A‖₂, as no entry of A reaches 2.
    pub frobenius_norm: T,
    /// No unit vector has a smaller scale than this, or than ‖A‖₂.
    pub least_scale: T,
    /// D⁻¹.
    inverses: &'a [T],
}

impl<'a, T: Scalar> Balance<'a, T> {
    /// It keeps `room`, a column's worth, if the problem has mixed units.
    pub fn new<E: Entry<Real = T>>(
        problem: &Problem<'a, T, E>,
        room: &'a mut [T],
        scratch: &mut [T],
    ) -> Option<Self> {
        room.iter_mut().zip(problem.sizes()?).for_each(|(to, size)| *to = size.ufp().recip());
        let (h, norm) = problem.balanced_factor(room, scratch);
        let least_scale = real::<T>(problem.order()) / largest_or_nan(room).powi(2);
        Some(Self { h, frobenius_norm: norm * real(2), least_scale, inverses: room })
    }

    // Each column also has a `unit`, a power of two near its ‖Dy‖, so that slices do not underflow.

    /// y ← Dy / `unit`.
    #[inline(always)]
    pub fn scale_column(&self, y: &mut [T], unit: T) {
        y.iter_mut().zip(self.inverses).for_each(|(y, &inverse)| *y = *y / (inverse * unit));
    }

    /// r ← D⁻¹r / `unit`.
    #[inline(always)]
    pub fn scale_residual(&self, r: &mut [T], unit: T) {
        let factor = unit.recip();
        r.iter_mut().zip(self.inverses).for_each(|(r, &inverse)| *r *= inverse * factor);
    }

    /// Undoes [`scale_residual`](Self::scale_residual).
    #[inline(always)]
    pub fn restore_residual(&self, r: &mut [T], unit: T) {
        r.iter_mut().zip(self.inverses).for_each(|(r, &inverse)| *r *= unit / inverse);
    }
}
