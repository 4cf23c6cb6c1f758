//! The products that refinement needs, of which there are two makes.

use core::ops::Range;

use super::columns::Columns;
use super::plan::{Demand, Plan};
use super::step::Sweep;
use crate::base::scalar::Scalar;
use crate::base::scratch::ScratchLen;
use crate::matrix::{MatMut, MatRef};
use crate::ozaki::Inner;

/// The scaled matrix, with the means to multiply. It is a trait object so that firmware which
/// only ever makes a [`Direct`](super::Direct) links none of the blocked code.
///
/// Every matrix but the left factor of [`multiply`](Self::multiply) has contiguous columns.
pub(crate) trait Operator<T: Scalar> {
    /// How sliced sums go, or `None` if nothing is sliced and so there is nothing to plan.
    fn inner(&self, depth: usize) -> Option<Inner>;

    /// The cheapest product that meets `demand`, or else the most accurate.
    fn plan(&self, demand: &Demand<T>, norm: T) -> Plan<T>;

    /// The plan for the first of the listed `slots`, which it cuts to those that can share it.
    fn plan_block(
        &self,
        _columns: &Columns<'_, T>,
        _slots: &mut Range<usize>,
        sweep: &Sweep<T>,
    ) -> Plan<T> {
        self.plan(&Demand::whole(T::zero()), sweep.norm)
    }

    /// The scratch that each method below wants.
    fn scratch_len(&self, depth: usize) -> ScratchLen;

    /// Adds A·Y to the sum of the first `plan.words` words. A Y of `low` words, being u times
    /// the size of the others, may get that much less accuracy.
    fn accumulate(
        &mut self,
        y: MatRef<'_, T>,
        plan: &Plan<T>,
        low: bool,
        words: [MatMut<'_, T>; 3],
        scratch: &mut [T],
    );

    /// C ← AB, in working precision.
    fn multiply(&mut self, a: MatRef<'_, T>, b: MatRef<'_, T>, c: MatMut<'_, T>, scratch: &mut [T]);

    /// C ← AB for an orthogonal A, in a lower precision if that is faster and its error is
    /// `allowed`. Returns the error that this added. Both are relative to the length of a column of
    /// B. It takes a block of scratch like C besides.
    fn multiply_roughly(
        &mut self,
        a: MatRef<'_, T>,
        b: MatRef<'_, T>,
        c: MatMut<'_, T>,
        _allowed: T,
        scratch: &mut [T],
    ) -> T {
        self.multiply(a, b, c, scratch);
        T::zero()
    }

    /// Estimates the residual of each column of `x`, whose place in the basis is `place`. With
    /// `fit`, it first estimates the eigenvalue.
    fn survey(
        &mut self,
        x: MatRef<'_, T>,
        place: &dyn Fn(usize) -> usize,
        fit: bool,
        columns: &mut Columns<'_, T>,
        scratch: &mut [T],
    );

    /// Estimates ‖I − XXᵀ‖ from above.
    fn defect(&mut self, x: MatRef<'_, T>, scratch: &mut [T]) -> T;

    /// The ordinary eigensolver, as [`decompose`](crate::start::decompose).
    fn decompose(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]);

    /// The multiply-adds so far, to read or to add to.
    fn multiply_adds(&mut self) -> &mut u64;
}

/// The multiply-adds in a product.
#[inline]
pub(super) fn cost<T: Scalar>(a: MatRef<'_, T>, columns: usize) -> u64 {
    a.rows() as u64 * a.columns() as u64 * columns as u64
}
