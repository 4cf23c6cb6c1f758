//! Step 3 for some ranks: a correction of each column, and the residual that it leaves.
//!
//! The other columns only help to find that correction, so nothing need be known of their errors.

use core::ops::Range;

use super::product::Bounded;
use super::proof::Proof;
use super::upper::{Lower, Upper};
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::lists::{indices, run_around};
use crate::base::scalar::{Ratio, Scalar, real};
use crate::base::scratch::take;
use crate::matrix::MatMut;
use crate::ozaki::gamma;
use crate::problem::{MatrixSum, Residuals};
use crate::simd::complex::turn_in_place;

/// The error of (A − μ)c, over the length of c times the gap. This only plans.
const IMAGE_ERROR: Ratio = Ratio(1, 8);

impl<T: Scalar, const LIGHT: bool> Proof<'_, T, LIGHT> {
    /// Fills `first_order` and `own_component` for the covered ranks.
    pub(super) fn bound_by_corrections(&mut self, scratch: &mut [T]) -> Option<()> {
        let (height, magnitude) = (self.height(), self.magnitude(self.norm()));
        // A block takes five matrices here.
        for ranks in steps(self.covered(), (self.block_width(scratch.len()) * 4 / 5).max(1)) {
            let gap = ranks.clone().map(|rank| self.nearest.at(rank)).fold(T::infinity(), T::min);
            let product = Bounded::<T, LIGHT>::within(
                &self.operator.a.factor,
                gap * IMAGE_ERROR.get() / magnitude.0,
            )?;
            let mut scratch = &mut *scratch;
            self.announce(ranks.start)?;
            let [mut w, c] = MatMut::take_each(&mut scratch, (height, ranks.len()));
            let mut block =
                Residuals::new(c, MatrixSum::take(&mut scratch, w.shape(), product.words()));
            self.find_corrections(
                ranks.clone(),
                [&mut block.sum.words[0], &mut w, &mut block.y],
                scratch,
            );
            self.shifted_product(ranks.start, &mut block, &product, None, scratch);
            for (at, rank) in ranks.enumerate() {
                let (w, c, image) = (w.column(at), block.y.column(at), block.sum.column(at));
                self.bound_corrected(rank, w, c, image, product.error * magnitude, scratch);
            }
        }
        Some(())
    }

    /// Sets W = X̂ᵀR̂ for some ranks, and C to the first-order errors outside their groups. Neither
    /// need be accurate, and a correction that is not under unit length is dropped.
    fn find_corrections(
        &mut self,
        ranks: Range<usize>,
        [spare, w, c]: [&mut MatMut<'_, T>; 3],
        scratch: &mut [T],
    ) {
        for (at, rank) in ranks.clone().enumerate() {
            spare.column_mut(at).assign(self.residuals.column(self.column(rank)));
        }
        self.operator.multiply(self.x.adjoint(), spare.as_ref(), w.as_mut(), scratch);
        for (at, rank) in ranks.clone().enumerate() {
            let group = run_around(self.joined, rank);
            for (other, i) in indices(self.order).enumerate() {
                let gap = (self.centre(other) - self.centre(rank)).high();
                for row in self.x.parts() * i..self.x.parts() * (i + 1) {
                    spare.set(
                        row,
                        at,
                        if group.contains(&other) { T::zero() } else { w.at(row, at) / gap },
                    );
                }
            }
        }
        self.operator.multiply(self.x, spare.as_ref(), c.as_mut(), scratch);
        let kernel = self.kernel();
        for at in 0..ranks.len() {
            if !(kernel.dot(c.column(at), c.column(at)) < T::one()) {
                c.column_mut(at).fill(T::zero());
            }
        }
    }

    /// Bounds s = r − (A − μ)c − X̂_C·w, given the words of the `image` of c and their error over the
    /// length of c. `scratch` has room for two columns.
    fn bound_corrected<'w>(
        &mut self,
        rank: usize,
        w: &[T],
        c: &[T],
        image: impl Iterator<Item = &'w [T]>,
        product_error: Upper<T>,
        mut scratch: &mut [T],
    ) {
        let (height, j, group) = (self.height(), self.column(rank), run_around(self.joined, rank));
        let (parts, column_length) = (self.x.parts(), self.lengths.column);
        let (s, x) = (take(&mut scratch, height), take(&mut scratch, height));
        s.assign(self.residuals.column(j));
        let kernel = self.kernel();
        let length = |x: &[T]| Upper::norm(kernel.dot(x, x), height);
        // Each update rounds by u of its result and of its term at most.
        let (mut magnitudes, mut squares) = (Upper::zero(), Upper::zero());
        for word in image {
            kernel.add_multiple(s, -T::one(), word);
            magnitudes = magnitudes + length(s);
        }
        for i in group.clone().map(|other| self.column(other)) {
            self.x.read_column(i, x);
            for (part, &w) in w.part(parts * i..parts * (i + 1)).iter().enumerate() {
                if part > 0 {
                    turn_in_place(x, T::one());
                }
                kernel.add_multiple(s, -w, x);
                magnitudes = magnitudes + length(s) + Upper(w.abs()) * column_length;
                squares = squares + Upper(w.abs()).squared();
            }
        }
        let (correction, left, within) = (length(c), length(s), squares.sqrt());
        self.operator.count(height as u64 * (parts * group.len()) as u64);

        // The product went without the second word of the centre.
        let of_correction = product_error + Upper(self.centre[1].at(j).abs());
        let underflow = self.underflow(self.frobenius_norm) * Upper(real(1 + parts * group.len()));
        let computing = Upper(self.residual_error.at(j)) + Upper(T::UNIT_ROUNDOFF) * magnitudes;
        let left = left + computing + of_correction * correction + underflow;
        self.first_order.set(rank, (correction + left / Lower(self.nearest.at(rank))).0);
        let rounding =
            Upper::above(gamma(parts * (height + 3))) * column_length * self.residual_norm(rank);
        self.own_component.set(rank, (within + rounding + underflow).0);
    }
}
