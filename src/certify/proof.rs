//! The state of a proof, and the order of its steps. The numbers are those of `docs/certificate.md`.

use core::ops::Range;

use super::certificate::Verdict;
use super::upper::Upper;
use crate::arith::pair::Pair;
use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, in_products, index};
use crate::base::scratch::{ScratchLen, block_width, smaller, take_each};
use crate::gemm::{DEPTH, Scaling};
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Factor, accumulate_len};
use crate::problem::Problem;

/// The most columns in a block.
const WIDTH: usize = 256;

pub(crate) const fn scratch_len(n: usize) -> ScratchLen {
    let block = ScratchLen::block(n, 4 * smaller(n, 8), 4 * smaller(n, WIDTH));
    ScratchLen::matrix(n, n.saturating_add(11)).and(block).and(products_len(n))
}

const fn products_len(n: usize) -> ScratchLen {
    accumulate_len(n, smaller(n, WIDTH), n, DEPTH)
}

/// Everything is for the scaled matrix. Lines are indexed by column of X̂, or by rank.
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
    pub order: &'a mut [T],
    /// By rank: 1 if the next rank is in the same group.
    pub joined: &'a mut [T],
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

/// Proves what can be proved, and fills the `lines` of a certificate.
pub(crate) fn prove<T: Scalar>(
    engine: Engine,
    problem: Problem<'_, T>,
    x: MatRef<'_, T>,
    tolerance: T,
    mut lines: &mut [T],
    mut scratch: &mut [T],
) -> Verdict<T> {
    let n = x.rows();
    let [order, joined, lower, upper, vector_bound] = take_each(&mut lines, n);
    let [
        high,
        low,
        residual_norm,
        residual_error,
        radius,
        defect,
        first_order,
        nearest,
        own_component,
        row_sum,
        squares,
    ] = take_each(&mut scratch, n);
    let a = Factor::symmetric(problem.a, Scaling::Whole(problem.scale), squares);
    problem.a.row_sums(squares, |value| problem.scale.apply(value).powi(2));
    let frobenius_norm =
        squares.iter().map(|&row| Upper::norm(row, n).squared()).sum::<Upper<T>>().sqrt();
    let residuals = MatMut::take(&mut scratch, n, n);
    let mut proof = Proof {
        engine,
        a,
        x,
        multiply_adds: 0,
        residuals,
        centre: [high, low],
        residual_norm,
        residual_error,
        order,
        joined,
        radius,
        defect,
        vector_bound,
        first_order,
        nearest,
        own_component,
        row_sum,
    };

    let bound = proof.run(frobenius_norm, tolerance, scratch);
    if bound.is_some() {
        proof.enclose(problem.scale.inverse(), lower, upper);
    }
    Verdict { bound, products: in_products(proof.multiply_adds, n) }
}

impl<T: Scalar> Proof<'_, T> {
    fn run(&mut self, frobenius_norm: Upper<T>, tolerance: T, scratch: &mut [T]) -> Option<T> {
        self.guess_centres(scratch)?;
        self.bound_residuals(frobenius_norm, tolerance, scratch)?;
        self.form_groups();
        self.bound_defects(scratch)?;
        let schur = self.weigh_components(scratch);
        Some(self.bound_vectors(schur).0).filter(|bound| bound.is_finite())
    }

    #[inline]
    pub fn n(&self) -> usize {
        self.x.rows()
    }

    #[inline]
    pub fn column(&self, rank: usize) -> usize {
        index(self.order.at(rank))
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
        Some(first..(first..self.n()).find(|&rank| self.joined.at(rank).is_zero())? + 1)
    }

    /// The columns in a block, which takes four words each.
    pub fn block_width(&self, available: usize) -> usize {
        block_width(available, 4 * self.n(), self.n().min(WIDTH), products_len(self.n()))
    }
}
