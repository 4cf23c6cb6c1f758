//! Making a range of columns orthonormal.

use core::ops::Range;

use super::transform::Use;
use crate::base::scalar::{Ratio, Scalar, ratio, real, sum_of_squares};
use crate::base::scratch::take;
use crate::contract::Reason;
use crate::dense::solve::Solve;
use crate::dense::tuning::ORTHONORMAL_ROUNDS;
use crate::matrix::{MatMut, MatRef};
use crate::simd::vector::rescale;

/// What the last round may leave, over u. From analysis: the rotation that follows rounds by more.
const LEFT_OVER: Ratio = Ratio(1, 8);

impl<T: Scalar> Solve<'_, T> {
    /// Repeats X ← X + X(I − XᴴBX)/2, with the Gram matrix in twice the precision. That converges
    /// quadratically to the nearest orthonormal basis.
    pub(super) fn orthonormalise(
        &mut self,
        columns: Range<usize>,
        mut scratch: &mut [T],
    ) -> Result<(), Reason> {
        let (size, parts) = (columns.len(), self.operator().parts);
        if !self.room.fits_square(size, parts, scratch.len()) {
            return Err(Reason::ClusterTooLarge { size });
        }
        let square = take(&mut scratch, parts * size * size);
        for _ in 0..ORTHONORMAL_ROUNDS {
            self.write_half_defect(
                columns.clone(),
                MatMut::packed(square, parts * size, size),
                scratch,
            )?;
            let defect = sum_of_squares(square).square_root() * real(2);
            if !defect.is_finite() {
                break;
            }
            // With a 2-norm beyond 2 it would run away. So no singular value changes by more than half.
            if defect > T::one() {
                rescale(square, defect.recip());
            }
            self.transform(
                columns.clone(),
                MatRef::packed(square, parts * size, size),
                Use::Add,
                scratch,
            );
            if defect * defect <= self.state.scales.mass.roundoff * LEFT_OVER.get() {
                return Ok(());
            }
        }
        Err(Reason::Diverged)
    }

    /// Writes (I − XᴴBX)/2 for some `columns` X, a few at a time, whose duals stay in the cache.
    fn write_half_defect(
        &mut self,
        columns: Range<usize>,
        mut into: MatMut<'_, T>,
        scratch: &mut [T],
    ) -> Result<(), Reason> {
        let (operator, first, size, mut next) =
            (self.operator(), columns.start, columns.len(), columns.start);
        operator.count(self.state.height() as u64 * into.rows() as u64 * (size as u64 + 1));
        while next < columns.end {
            if next > first {
                self.announce(next - first, size)?;
            }
            let last = self
                .duals
                .fetch(operator, &self.state, next, scratch)
                .end
                .min(columns.end)
                .max(next + 1);
            for i in next..columns.end {
                for j in next..last.min(i + 1) {
                    let defect = self.state.basis.defect(i, j, self.duals.get(&self.state, j));
                    let (i, j, parts) = (i - first, j - first, operator.parts);
                    for (part, entry) in
                        defect.map(|it| -it * ratio(1, 2)).into_iter().take(parts).enumerate()
                    {
                        into.set(parts * j + part, i, if part == 0 { entry } else { -entry });
                        into.set(parts * i + part, j, entry);
                    }
                }
            }
            next = last;
        }
        Ok(())
    }
}
