//! The state of a proof. The symbols are those of `docs/certificate.md`.

use core::ops::Range;

use super::upper::Upper;
use crate::arith::pair::Pair;
use crate::base::guarded::Entries;
use crate::base::lists::{Flag, Index, typed_mut};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, block_width, smaller, take};
use crate::gemm::DEPTH;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Factor, accumulate_len};

/// The lists of length n that a proof takes from its scratch.
const LISTS: usize = 10;
/// The most columns in a block.
const WIDTH: usize = 256;

pub(crate) const fn scratch_len(n: usize) -> ScratchLen {
    let block = ScratchLen::block(n, 4 * smaller(n, 8), 4 * smaller(n, WIDTH));
    ScratchLen::matrix(n, n.saturating_add(LISTS)).and(block).and(products_len(n))
}

const fn products_len(n: usize) -> ScratchLen {
    accumulate_len(n, smaller(n, WIDTH), n, DEPTH)
}

/// Everything is for the scaled matrix. Lists are indexed by column of X̂, or by rank.
pub(super) struct Proof<'a, T> {
    pub engine: Engine,
    pub a: Factor<'a, T>,
    pub x: MatRef<'a, T>,
    pub multiply_adds: u64,
    /// R̂, the computed AX̂ − X̂M, where M has the centres μⱼ.
    pub residuals: MatMut<'a, T>,
    /// By column: the two words of μⱼ.
    pub centre: [&'a mut [T]; 2],
    /// By column: ρⱼ, at least the norm of the true residual and of the computed one.
    pub residual_norm: &'a mut [T],
    /// By column: Δⱼ, at least the norm of their difference.
    pub residual_error: &'a mut [T],
    /// By rank: the column.
    pub order: &'a mut [Index<T>],
    /// By rank: whether the next rank is in the same group.
    pub joined: &'a mut [Flag<T>],
    /// By rank: ε of the rank's group.
    pub radius: &'a mut [T],
    /// By rank: d of the rank's group, at least ‖I − X̂ᵀX̂‖ on it.
    pub defect: &'a mut [T],
    /// By rank: h of the rank's group, the bound on its vectors.
    pub vector_bound: &'a mut [T],
    /// By rank: aⱼ, the computed part of the error outside the group.
    pub first_order: &'a mut [T],
    /// By rank: at most the distance from μⱼ to any eigenvalue outside its group.
    pub nearest: &'a mut [T],
    /// By rank: at least |x̂ⱼᵀr̂ⱼ|.
    pub own_component: &'a mut [T],
    /// By rank: for the first of a group, the sum of its row of N.
    pub row_sum: &'a mut [T],
}

impl<'a, T: Scalar> Proof<'a, T> {
    /// A proof that has yet to begin. It keeps its ranks, groups and vector bounds in the
    /// `certificate`'s lists, and cuts the rest off `scratch`.
    pub fn new<'s: 'a>(
        engine: Engine,
        a: Factor<'a, T>,
        x: MatRef<'a, T>,
        certificate: [&'a mut [T]; 3],
        scratch: &mut &'s mut [T],
    ) -> Self {
        let (n, [order, joined, vector_bound]) = (x.rows(), certificate);
        let mut list = || take(scratch, n);
        Self {
            engine,
            a,
            x,
            multiply_adds: 0,
            order: typed_mut(order),
            joined: typed_mut(joined),
            vector_bound,
            centre: [list(), list()],
            residual_norm: list(),
            residual_error: list(),
            radius: list(),
            defect: list(),
            first_order: list(),
            nearest: list(),
            own_component: list(),
            row_sum: list(),
            residuals: MatMut::take(scratch, n, n),
        }
    }

    #[inline]
    pub fn n(&self) -> usize {
        self.x.rows()
    }

    #[inline]
    pub fn column(&self, rank: usize) -> usize {
        self.order.at(rank)
    }

    /// μ of a rank.
    #[inline]
    pub fn centre(&self, rank: usize) -> Pair<T> {
        Pair::from_words((
            self.centre[0].at(self.column(rank)),
            self.centre[1].at(self.column(rank)),
        ))
    }

    /// ρ of a rank.
    #[inline]
    pub fn residual_norm(&self, rank: usize) -> Upper<T> {
        Upper(self.residual_norm.at(self.column(rank)))
    }

    /// The group that starts at a rank, if any does.
    #[inline]
    pub fn group_from(&self, first: usize) -> Option<Range<usize>> {
        Some(first..(first..self.n()).find(|&rank| !self.joined.at(rank))? + 1)
    }

    /// The columns in a block, which takes four words each.
    pub fn block_width(&self, available: usize) -> usize {
        block_width(available, 4 * self.n(), self.n().min(WIDTH), products_len(self.n()))
    }
}
