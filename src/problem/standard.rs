//! The standard problem, A x = λ x: the matrix, checked and scaled.

use super::extremes::exceeds;
use super::scaled::Scaled;
use super::sizes::find_sizes;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::{Scalar, Scale, real};
use crate::gemm::Scaling;
use crate::matrix::{Half, Symmetric};
use crate::ozaki::Factor;

/// A finite symmetric or Hermitian matrix, and the scale that takes the largest part of an entry
/// into [1, 2).
///
/// All the work is on the scaled matrix, whose norm is thus at least 1, unless it is zero.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a, T, E = T> {
    a: Symmetric<'a, E>,
    scale: Scale<T>,
    sizes: Option<&'a [T]>,
}

impl<'a, T: Scalar, E: Entry<Real = T>> Problem<'a, T, E> {
    /// Checks the entries. `scratch` has 3n.
    #[inline]
    pub fn new(a: Symmetric<'a, E>, scratch: &mut [E]) -> Result<Self, Error> {
        let largest = a.largest_entry("the matrix")?;
        let problem = Self { a, scale: Scale::normalising(largest), sizes: None };
        if !(largest * real(problem.height())).is_finite() {
            problem.check_norm(scratch)?;
        }
        Ok(problem)
    }

    /// Looks for [mixed units](super::sizes), with a column's worth of room to keep what it finds.
    #[inline]
    pub fn find_sizes(&mut self, room: &'a mut [T]) {
        self.sizes = find_sizes(self.a, self.scale, room).then_some(room);
    }

    /// D of A = D·H·D, for each part of a column, if the matrix has mixed units.
    #[inline]
    pub fn sizes(&self) -> Option<&'a [T]> {
        self.sizes
    }

    #[inline]
    pub fn order(&self) -> usize {
        self.a.order()
    }

    /// The parts in a column.
    #[inline]
    pub fn height(&self) -> usize {
        self.order() * E::PARTS
    }

    /// What takes the caller's numbers to those of the scaled matrix.
    #[inline]
    pub fn scale(&self) -> Scale<T> {
        self.scale
    }

    #[inline(always)]
    pub fn scaled(&self) -> Scaled<'a, T, E> {
        Scaled { matrix: self.a, scaling: Scaling::Whole(self.scale) }
    }

    /// The same problem, if it is real.
    #[inline]
    pub fn if_real(&self) -> Option<Problem<'a, T>> {
        (E::PARTS == 1).then(|| Problem {
            a: self.a.recast(),
            scale: self.scale,
            sizes: self.sizes,
        })
    }

    /// F·A·F as a left factor, for a diagonal F of powers of two, with its Frobenius norm.
    pub fn balanced_factor(&self, factors: &'a [T], scratch: &mut [T]) -> (Factor<'a, T>, T) {
        let balanced = Scaled { matrix: self.a, scaling: Scaling::Both(self.scale, factors) };
        let norm = Scaled::<T, E>::frobenius_norm(balanced.row_squares(scratch));
        (balanced.factor(scratch), norm)
    }

    /// Looks for an eigenvalue that overflows.
    #[cold]
    fn check_norm(&self, scratch: &mut [E]) -> Result<(), Error> {
        let rounding = T::one() + T::UNIT_ROUNDOFF * real(4 * self.height());
        let (limit, room) =
            (self.scale.apply(T::max_value()) * rounding, (self.height(), E::parts_mut(scratch)));
        let overflows =
            exceeds(limit, room, |x, y| self.scaled().times(E::entries(x), E::entries_mut(y)));
        if overflows { Err(Error::EigenvalueOverflow) } else { Ok(()) }
    }
}
