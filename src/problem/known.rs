//! The last accurate residual of each column, which a solver leaves for the proof.

use crate::arith::pair::Pair;
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::Scalar;
use crate::base::scratch::ScratchLen;
use crate::matrix::MatMut;

/// The numbers in each record, besides its two vectors.
const NUMBERS: usize = 3;

/// A vector y, and what is known of Ay. It holds whatever has become of the column that y stood for.
#[derive(Clone, Copy)]
pub(crate) struct KnownResidual<'a, T> {
    pub y: &'a [T],
    pub shift: Pair<T>,
    /// Ay − `shift`·y for the scaled matrix: the words of [an operator's](super::Operator::residuals), added up in turn.
    pub residual: &'a [T],
    /// [That of its product](crate::ozaki::Scheme::error).
    pub error: T,
}

/// Room for one of those for each column.
pub(crate) struct KnownResiduals<'a, T>(MatMut<'a, T>);

impl<'a, T: Scalar> KnownResiduals<'a, T> {
    /// In entries.
    pub const fn len(n: usize) -> ScratchLen {
        ScratchLen::matrix(n.saturating_mul(2).saturating_add(NUMBERS), n)
    }

    /// None yet, for `n` columns of this `height`.
    pub fn new(room: &'a mut [T], height: usize, n: usize) -> Self {
        let mut records = MatMut::packed(room, 2 * height + NUMBERS, n);
        (0..n).for_each(|j| records.set(0, j, T::infinity()));
        Self(records)
    }

    #[inline]
    pub fn as_mut(&mut self) -> KnownResiduals<'_, T> {
        KnownResiduals(self.0.as_mut())
    }

    pub fn set(&mut self, j: usize, known: KnownResidual<'_, T>) {
        let (numbers, vectors) = self.0.column_mut(j).cut(NUMBERS);
        let (y, residual) = vectors.cut(known.y.len());
        numbers.assign(&[known.error, known.shift.high(), known.shift.low()]);
        y.assign(known.y);
        residual.assign(known.residual);
    }

    pub fn get(&self, j: usize) -> Option<KnownResidual<'_, T>> {
        let (&[error, high, low], vectors) = self.0.column(j).split_first_chunk()?;
        let (y, residual) = vectors.split_at_checked(vectors.len() / 2)?;
        let shift = Pair::from_words((high, low));
        error.is_finite().then_some(KnownResidual { y, shift, residual, error })
    }
}
