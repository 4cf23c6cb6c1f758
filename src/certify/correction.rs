//! Step 3 for some ranks: a correction of each column, and the residual that it leaves.
//!
//! The other columns only help to find that correction, so nothing need be known of their errors.

use core::ops::Range;

use super::light::Plan;
use super::proof::Proof;
use super::upper::{Lower, Upper};
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::lists::{indices, run_around};
use crate::base::scalar::{Ratio, Scalar, real};
use crate::base::scratch::take;
use crate::matrix::MatMut;
use crate::ozaki::{Factor, gamma};
use crate::simd::complex::turn_in_place;
use crate::simd::dispatch;
use crate::simd::vector::{add_multiple, dot};

/// The error of (A − μ)c, over the length of c times the gap. This only plans.
const IMAGE_ERROR: Ratio = Ratio(1, 8);

impl<T: Scalar, const LIGHT: bool> Proof<'_, T, LIGHT> {
    /// Fills `first_order` and `own_component` for the covered ranks.
    pub(super) fn bound_by_corrections(&mut self, scratch: &mut [T]) -> Option<()> {
        let (height, magnitude) = (self.height(), self.magnitude(self.norm()));
        // A block takes five matrices here.
        for ranks in steps(self.covered(), (self.block_width(scratch.len()) * 4 / 5).max(1)) {
            let gap = ranks.clone().map(|rank| self.nearest.at(rank)).fold(T::infinity(), T::min);
            let product = Plan::within(&self.a, gap * IMAGE_ERROR.get() / magnitude.0)?;
            let mut scratch = &mut *scratch;
            let [mut w, mut c] = [(); 2].map(|()| MatMut::take(&mut scratch, height, ranks.len()));
            let mut words = [(); 3].map(|()| MatMut::take(&mut scratch, height, ranks.len()));
            self.find_corrections(ranks.clone(), [&mut words[0], &mut w, &mut c], scratch);
            self.shifted_product((ranks.start, c.as_ref()), None, &product, &mut words, scratch);
            for (at, rank) in ranks.enumerate() {
                let image = words.iter().take(product.words).map(|word| word.column(at));
                let product_error = product.error * magnitude;
                self.bound_corrected(
                    rank,
                    (w.column(at), c.column(at)),
                    (image, product_error),
                    scratch,
                );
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
        let [transpose, x] = [self.x.adjoint(), self.x].map(Factor::general);
        self.multiply_adds += transpose.multiply(self.engine, spare.as_ref(), w.as_mut(), scratch);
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
        self.multiply_adds += x.multiply(self.engine, spare.as_ref(), c.as_mut(), scratch);
        dispatch!(self.engine.kernel, T, |simd| for at in 0..ranks.len() {
            if !(dot(simd, c.column(at), c.column(at)) < T::one()) {
                c.column_mut(at).fill(T::zero());
            }
        });
    }

    /// Bounds s = r − (A − μ)c − X̂_C·w, given the words of the `image` of c and their error over the
    /// length of c. `scratch` has room for two columns.
    fn bound_corrected<'w>(
        &mut self,
        rank: usize,
        (w, c): (&[T], &[T]),
        (image, product_error): (impl Iterator<Item = &'w [T]> + Clone, Upper<T>),
        mut scratch: &mut [T],
    ) {
        let (height, j, group) = (self.height(), self.column(rank), run_around(self.joined, rank));
        let (parts, column_length) = (self.x.parts(), self.lengths.column);
        let (s, x) = (take(&mut scratch, height), take(&mut scratch, height));
        s.assign(self.residuals.column(j));
        let (correction, left, magnitudes, within) = dispatch!(self.engine.kernel, T, |simd| {
            let length = |x: &[T]| Upper::norm(dot(simd, x, x), height);
            // Each update rounds by u of its result and of its term at most.
            let (mut magnitudes, mut squares) = (Upper::zero(), Upper::zero());
            for word in image.clone() {
                add_multiple(simd, s, -T::one(), word);
                magnitudes = magnitudes + length(s);
            }
            for i in group.clone().map(|other| self.column(other)) {
                self.x.read_column(i, x);
                for (part, &w) in w.part(parts * i..parts * (i + 1)).iter().enumerate() {
                    if part > 0 {
                        turn_in_place(x, T::one());
                    }
                    add_multiple(simd, s, -w, x);
                    magnitudes = magnitudes + length(s) + Upper(w.abs()) * column_length;
                    squares = squares + Upper(w.abs()).squared();
                }
            }
            (length(c), length(s), magnitudes, squares.sqrt())
        });
        self.multiply_adds += height as u64 * (parts * group.len()) as u64;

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
