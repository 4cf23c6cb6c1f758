//! The products that refinement needs, behind one interface.

use core::ops::Range;

use super::aim::Aim;
use super::block::Block;
use super::demand::Demand;
use crate::base::scalar::Scalar;
use crate::base::scratch::ScratchLen;
use crate::matrix::{MatMut, MatRef};
use crate::refine::columns::Spectrum;
use crate::refine::journal::Spent;
use crate::refine::state::State;
use crate::simd::Kernel;

/// How well a corrector has found the residuals of a block.
#[derive(Clone, Copy)]
pub(crate) struct Quality<T> {
    /// The error of a residual along any one eigenvector, before it is rounded to one word. It is
    /// over √(sᵢsⱼ), for the scales of the two.
    pub noise: T,
    /// Whether Y is the columns as they are.
    pub whole: bool,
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

/// The scaled matrix, with the means to multiply. It is used as a trait object, so that firmware
/// which only ever makes a [`Direct`](super::Direct) links none of the blocked code.
///
/// Every matrix but the left factor of [`multiply`](Self::multiply) has contiguous columns.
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

    /// Sets Y to the columns of a block, or to their leading bits, and R to AY − YΛ̂, as planned.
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

/// The multiply-adds in a product of `a` and some `columns`.
#[inline]
pub(super) fn cost<T: Scalar>(a: MatRef<'_, T>, columns: usize) -> u64 {
    a.rows() as u64 * a.columns() as u64 * columns as u64
}
