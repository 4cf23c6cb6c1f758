//! Steps 4 and 5: from the parts of each column outside its group to bounds on the vectors.

use super::proof::Proof;
use super::upper::{Lower, Upper};
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, ratio, real};
use crate::base::scratch::take;

/// The most rounds of step 5. Each gains a factor of two or more, and most far more.
const MAX_ROUNDS: usize = 64;

impl<T: Scalar, const LIGHT: bool> Proof<'_, T, LIGHT> {
    /// Fills `nearest` for the bounded ranks.
    pub(super) fn find_nearest(&mut self) {
        let mut ranks = self.bounded();
        while let Some(group) = self.next_group(&mut ranks) {
            for rank in group.clone() {
                self.nearest.set(rank, self.nearest_gap(&group, rank).0);
            }
        }
    }

    /// Starts from residual over gap, and improves each group's bound by the bounds so far. Fills
    /// `vector_bound`, and returns the bound on ‖X − X̂‖₂. `scratch` has 2n elements.
    pub(super) fn bound_vectors(&mut self, schur: Upper<T>, mut scratch: &mut [T]) -> Upper<T> {
        let (covered, mut total) = (self.covered(), Upper(T::infinity()));
        let bounds = take(&mut scratch, self.n());
        bounds.fill(T::zero());
        for round in 0..MAX_ROUNDS {
            let (mut all_outside, mut all_second, mut largest_inside) =
                (Upper::zero(), Upper::zero(), Upper::zero());
            let (mut ranks, mut improved) = (self.bounded(), false);
            while let Some(group) = self.next_group(&mut ranks) {
                let is_covered = covered.contains(&group.start);
                let (mut outside, before) = (Upper::zero(), Upper(bounds.at(group.start)));
                for rank in group.clone() {
                    let nearest = Lower(self.nearest.at(rank));
                    let crude = self.residual_norm(rank) / nearest;
                    let second = match (round, self.is_whole()) {
                        (0, _) => crude,
                        (_, true) => self.borrowed((&group, rank), bounds, scratch),
                        (_, false) => before * (Upper(self.own_component.at(rank)) / nearest),
                    };
                    outside =
                        outside + crude.or(Upper(self.first_order.at(rank)) + second).squared();
                    if is_covered {
                        all_second = all_second + second.squared();
                    }
                }
                let lost = Upper(self.defect.at(group.start)) + outside;
                let inside = lost / Lower(real(2)).less(lost);
                let bound = (outside + inside.squared()).sqrt();
                improved |= round == 0 || bound.0 < before.0 * ratio(15, 16);
                bounds.set(group.start, bound.0);
                self.vector_bound.part_mut(group.clone()).fill(bound.0);
                if is_covered {
                    (all_outside, largest_inside) =
                        (all_outside + outside, largest_inside.max(inside));
                }
            }
            total = total.or(largest_inside + all_outside.sqrt().or(schur + all_second.sqrt()));
            if !improved {
                break;
            }
        }
        total
    }
}
