//! Showing that no eigenvalue was missed.

use super::block::Block;
use super::inverse::Kind;
use super::panels::PANEL;
use super::solve::{Fence, Solve};
use super::tuning::{COUNTED_FENCES, PROBED_FENCE};
use crate::base::scalar::{Ratio, Scalar};
use crate::base::watch::Cancelled;
use crate::contract::Completeness;
use crate::matrix::MatMut;

/// What a fence has inside it, beside the eigenvalues of the block.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Census {
    Nothing(Completeness),
    /// At least this many.
    More(usize),
    NotKnown,
}

impl<T: Scalar> Solve<'_, T> {
    /// The fence for a block whose `gap` is between these keys.
    pub fn fence(&self, gap: [T; 2]) -> Fence<T> {
        self.fence_at(
            gap,
            if self.inverse.kind == Kind::Factored { COUNTED_FENCES[0] } else { PROBED_FENCE },
        )
    }

    fn fence_at(&self, [inside, outside]: [T; 2], share: Ratio) -> Fence<T> {
        self.target.fence(inside + (outside - inside) * share.get())
    }

    /// Looks inside that. Unless it finds nothing, T is then as it was.
    pub fn census(
        &mut self,
        block: &Block<'_, T>,
        gap: [T; 2],
        mut scratch: &mut [T],
    ) -> Result<Census, Cancelled> {
        if Some(block.len())
            == self.mass.nullity.and_then(|it| self.operands.order().checked_sub(it))
        {
            return Ok(Census::Nothing(Completeness::Counted));
        }
        if self.inverse.kind == Kind::Factored {
            let mut count = None;
            for share in COUNTED_FENCES {
                count = self.count_inside(self.fence_at(gap, share), scratch)?;
                if count.is_some() {
                    break;
                }
            }
            if count == Some(block.len()) {
                return Ok(Census::Nothing(Completeness::Counted));
            }
            self.inverse.factor(self.inverse.pole)?;
            if let Some(count) = count {
                return Ok(count.checked_sub(block.len()).map_or(Census::NotKnown, Census::More));
            }
        }
        let (fence, mut y) =
            (self.fence(gap), MatMut::take(&mut scratch, self.operands.height(), PANEL));
        if self.is_inverted && !(fence.distance(self.inverse.pole) > T::zero()) {
            return Ok(Census::NotKnown);
        }
        for end in fence.ends() {
            let probed = self.probe(block, end, y.as_mut(), scratch)?;
            if self.inverse.is_broken() {
                return Ok(Census::NotKnown);
            } else if !probed.is_converged {
                return Ok(if probed.curvature > T::zero() {
                    Census::NotKnown
                } else {
                    Census::More(1)
                });
            }
        }
        Ok(Census::Nothing(Completeness::Probable))
    }

    /// The eigenvalues inside a `fence`, by Sylvester's law, if the factors at its ends are sound.
    pub fn count_inside(
        &mut self,
        fence: Fence<T>,
        scratch: &mut [T],
    ) -> Result<Option<usize>, Cancelled> {
        let mut counts = [self.below_pole; 2];
        for (count, end) in counts.iter_mut().zip(fence.0).filter(|(_, end)| end.is_finite()) {
            match self.inverse.factor(end)? {
                Some(below) if self.inverse.check(end, scratch)?.is_some() => *count = below,
                _ => return Ok(None),
            }
        }
        Ok(counts[1].checked_sub(counts[0]))
    }
}
