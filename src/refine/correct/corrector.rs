//! The products that refinement needs, behind one interface.

use core::ops::Range;

use super::aim::Aim;
use super::block::{Block, Parts};
use super::demand::Demand;
use crate::arith::pair::Pair;
use crate::base::entry::Entry;
use crate::base::guarded::steps;
use crate::base::scalar::Scalar;
use crate::base::scratch::ScratchLen;
use crate::matrix::{MatMut, MatRef, Taken};
use crate::refine::columns::{Basis, Spectrum};
use crate::refine::journal::Spent;
use crate::refine::state::State;
use crate::refine::tuning::GRAM_TILE;
use crate::simd::Kernel;

/// How well a corrector has found the residuals of a block.
#[derive(Clone, Copy)]
pub(crate) struct Quality<T> {
    /// The error of a residual along any one eigenvector, before it is rounded to one word. It is
    /// over √(sᵢsⱼ), for the scales of the two.
    pub noise: T,
    /// Whether Y is the columns as they are.
    pub whole: bool,
    /// The error of an inner product with one of the [duals](super::block::Duals). A residual has it
    /// too, times its eigenvalue.
    pub dual_noise: T,
}

/// The scratch that a corrector wants beside whatever its caller keeps.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    /// For any one product.
    pub products: ScratchLen,
    /// For the narrowest block, besides.
    pub block: usize,
    /// For the ordinary solver, on the whole matrix.
    pub start: ScratchLen,
}

impl Room {
    /// From entries to scalars.
    #[inline(always)]
    pub(super) fn in_parts(self, parts: usize) -> Self {
        let Self { products, block, start } = self;
        Self {
            products: products.in_parts(parts),
            block: block * parts,
            start: start.in_parts(parts),
        }
    }
}

/// Some columns to survey, and where the findings go.
pub(crate) struct Survey<'a, 's, T> {
    pub x: MatRef<'a, T>,
    /// The place in the basis of each column of `x`.
    pub place: &'a dyn Fn(usize) -> usize,
    /// Whether the eigenvalues are to be estimated first.
    pub fit: bool,
    pub spectrum: &'a mut Spectrum<'s, T>,
    pub residuals: &'a mut [T],
}

/// The scaled problem, with the means to multiply.
///
/// Every matrix is the parts of contiguous columns, and all scratch is counted in scalars. The left
/// factor of a product may also be the transpose of that, which stands for the adjoint.
///
/// Nothing outside a corrector knows how A is stored, or multiplies by B. The methods that have a body
/// here have that of the standard problem.
pub(crate) trait Corrector<T: Scalar> {
    fn kernel(&self) -> Kernel;

    fn room(&self) -> Room;

    /// How many columns a block may have in this much scratch.
    fn block_width(&self, available: usize) -> usize;

    /// Gets ready for the step of the first columns in `slots`, which it cuts to those that can
    /// share a block. `defect` is ‖I − X̂X̂ᵀ‖, as of now.
    fn plan_step(
        &mut self,
        _: &State<'_, T>,
        _slots: &mut Range<usize>,
        _: &Aim<'_, T>,
        _defect: T,
    ) {
    }

    /// Gets ready for residuals that meet a demand, if it can.
    fn plan_residuals(&mut self, _: &State<'_, T>, _: &Demand<T>) {}

    /// Sets Y to the columns of a block, or to their leading bits, and R to AY − BYΛ̂, as planned.
    /// R counts the low words of the columns too.
    fn residuals(&mut self, state: &State<'_, T>, block: &mut Block<'_, T>) -> Quality<T>;

    /// C ← AB, in working precision.
    fn multiply(&mut self, a: MatRef<'_, T>, b: MatRef<'_, T>, c: MatMut<'_, T>, scratch: &mut [T]);

    /// C ← AB for an orthogonal A, in a lower precision if that is faster and its error is
    /// `allowed` in a column of B that is the `longest`. Returns the error that this added, over the
    /// length of a column. It takes a block of scratch like C besides.
    fn multiply_roughly(
        &mut self,
        (a, b): (MatRef<'_, T>, MatRef<'_, T>),
        c: MatMut<'_, T>,
        (_allowed, _longest): (T, T),
        scratch: &mut [T],
    ) -> T {
        self.multiply(a, b, c, scratch);
        T::zero()
    }

    /// Estimates the residual of each column, cheaply.
    fn survey(&mut self, survey: Survey<'_, '_, T>, scratch: &mut [T]);

    /// Estimates ‖I − XXᵀ‖ from above, but for its own rounding.
    fn defect(&mut self, x: MatRef<'_, T>, scratch: &mut [T]) -> T;

    /// The same for the ordinary solver's vectors, and how far the length of one may be from 1. Both
    /// are nothing if they are orthonormal to its rounding.
    fn defect_of_start(&mut self, _: MatRef<'_, T>, _: &mut [T]) -> (T, T) {
        (T::zero(), T::zero())
    }

    /// Writes (I − XᴴBX)/2 in twice the precision, for the columns X from `first` on.
    fn half_defect(
        &mut self,
        basis: &Basis<'_, T>,
        first: usize,
        into: &mut MatMut<'_, T>,
        _: &mut [T],
    ) {
        for tile in steps(0..into.columns(), GRAM_TILE) {
            basis.write_half_defect(self.kernel(), (first, tile), |j| basis.words(j), into);
        }
    }

    /// For column `j`, which is number `at` of a block that holds its correction: the squared length
    /// that it will have, and the most that it will move by. Nothing stands for the 2-norm.
    fn corrected_length(
        &self,
        _: &State<'_, T>,
        _: &Parts<'_, T>,
        (_j, _at): (usize, usize),
    ) -> Option<(Pair<T>, T)> {
        None
    }

    /// Takes vectors to the coordinates in which [`start`](Self::start) works.
    fn reduce(&self, _: &mut MatMut<'_, T>) {}

    /// Writes the ordinary solver's eigenpairs of the whole problem.
    fn start(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]);

    /// Scales the columns to unit length. If they are `fresh` from the start, it first takes them
    /// back from its coordinates.
    fn normalise(&mut self, basis: &mut Basis<'_, T>, _fresh: bool, scratch: &mut [T]) {
        basis.normalise(self.kernel(), scratch);
    }

    /// The ordinary eigensolver, as [`decompose`](crate::start::decompose).
    fn decompose(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]);

    /// What it has spent so far, to read or to add to.
    fn spent(&mut self) -> &mut Spent;
}

/// Surveys some columns of the basis, and measures their scales. With `fit`, it first estimates their eigenvalues.
pub(crate) fn survey<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    columns: Range<usize>,
    fit: bool,
    scratch: &mut [T],
) {
    let survey = Survey {
        x: state.basis.high.as_ref().some_columns(columns.clone()),
        place: &|at| columns.start + at,
        fit,
        spectrum: &mut state.spectrum,
        residuals: state.estimate.residuals_mut(),
    };
    corrector.survey(survey, scratch);
    state.scales.set_norm(state.spectrum.norm());
    columns.for_each(|j| state.scales.measure(j, state.basis.high.column(j)));
}

/// The left factor of a product, as entries.
#[inline(always)]
pub(super) fn left_factor<T: Scalar, E: Entry<Real = T>>(a: MatRef<'_, T>) -> Taken<'_, E> {
    if E::PARTS == 1 || a.has_contiguous_columns() {
        a.recast().into()
    } else {
        a.transposed().recast().adjoint()
    }
}

/// The real multiply-adds in a product with the right factor `b` and the result `c`.
#[inline]
pub(super) fn cost<T: Scalar>(b: MatRef<'_, T>, c: MatRef<'_, T>) -> u64 {
    c.rows() as u64 * b.rows() as u64 * b.columns() as u64
}
