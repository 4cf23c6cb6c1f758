//! The standard problem, A x = λ x: the matrix, checked and scaled.

use super::extremes::exceeds;
use super::formed::Formed;
use super::operator::Operator;
use super::reduction::{Metric, Reduction};
use super::scaled::Scaled;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::{Scalar, Scale, real};
use crate::base::watch::{Stop, Watch};
use crate::gemm::Scaling;
use crate::matrix::{Engine, Half, MatMut, Symmetric};

/// A finite symmetric or Hermitian matrix, scaled so that the largest part of an entry is in [1, 2).
///
/// All the work is on the scaled matrix, whose norm is thus at least 1, unless it is zero.
#[derive(Clone, Copy)]
pub(crate) struct Standard<'a, T, E> {
    pub a: Scaled<'a, T, E>,
    /// What takes the caller's numbers to those of the scaled matrix.
    pub scale: Scale<T>,
}

impl<'a, T: Scalar, E: Entry<Real = T>> Standard<'a, T, E> {
    /// Checks the entries. `scratch` has 3n.
    #[inline(never)]
    pub fn new(matrix: Symmetric<'a, E>, scratch: &mut [E]) -> Result<Self, Error> {
        let largest = matrix.largest_entry("the matrix")?;
        let scale = Scale::normalising(largest);
        let a = Scaled { matrix, scaling: Scaling::Whole(scale) };
        check_range(&a, (scale, largest), scratch)?;
        Ok(Self { a, scale })
    }

    /// The first word of a `formed` matrix.
    pub fn of_formed(formed: Formed<'a, T, E>, scratch: &mut [E]) -> Result<Self, Error> {
        let a = Scaled { matrix: formed.first_word(), scaling: Scaling::Whole(Scale::new(0)) };
        check_range(&a, (formed.scale, formed.scale.inverse().apply(real(2))), scratch)?;
        Ok(Self { a, scale: formed.scale })
    }

    /// `scratch` has n elements.
    #[inline]
    pub fn operator(&self, engine: Engine, scratch: &mut [T]) -> Operator<'a, T> {
        Operator::new(engine, E::PARTS, self.scale, self.a.term(scratch), None)
    }
}

/// Refuses eigenvalues that overflow. No part of the caller's entries is above the `largest`, and `a` is those at a `scale`.
#[inline(always)]
fn check_range<T: Scalar, E: Entry<Real = T>>(
    a: &Scaled<'_, T, E>,
    (scale, largest): (Scale<T>, T),
    scratch: &mut [E],
) -> Result<(), Error> {
    let height = a.matrix.order() * E::PARTS;
    let limit = scale.apply(T::max_value()) * (T::one() + T::UNIT_ROUNDOFF * real(4 * height));
    let times = &mut |x: &[T], y: &mut [T]| a.times(E::entries(x), E::entries_mut(y));
    let overflows = !(largest * real(height)).is_finite()
        && exceeds(limit, height, times, E::parts_mut(scratch));
    if overflows { Err(Error::EigenvalueOverflow) } else { Ok(()) }
}

impl<T, E> Metric<T> for Standard<'_, T, E> {}

impl<T: Scalar, E: Entry<Real = T>> Reduction<T> for Standard<'_, T, E> {
    fn write_reduced(
        &self,
        x: &mut MatMut<'_, T>,
        _: &mut [T],
        _: Watch<'_>,
    ) -> Result<Scale<T>, Stop> {
        self.a.write_lower(&mut x.as_mut().recast());
        Ok(Scale::new(0))
    }
}
