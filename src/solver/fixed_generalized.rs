//! One call for a pencil whose size is known at compile time.

use super::fixed::{FixedEigen, of_order};
use super::retained::{GeneralizedArrays, Retained};
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::certify::{Certificate, Certifier};
use crate::contract::Goal;
use crate::matrix::{MatRef, Symmetric};
use crate::problem::{PENCIL_LISTS, Pencil};
use crate::small::Origin;

/// [`Fixed`](crate::Fixed) for A x = λ B x: 8N² + 18N elements.
///
/// ```
/// let mut storage = eigenhone::FixedGeneralized::<f32, 2>::new();
/// let (stiffness, mass) = ([[6.0, -2.0], [-2.0, 4.0]], [[2.0, 0.0], [0.0, 1.0]]);
/// let eigen = storage.solve(&stiffness, &mass, 1e-5)?;
///
/// assert!(eigen.report.is_met() && (eigen.values[0] - 2.0).abs() <= 2e-5);
/// assert!((eigen.vectors[0][1] - 3.0_f32.sqrt().recip()).abs() <= 1e-5);
/// # Ok::<(), eigenhone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FixedGeneralized<T, const N: usize, E = T> {
    arrays: GeneralizedArrays<T, E, N>,
    pencil: [[E; N]; PENCIL_LISTS],
    retained: Retained<T>,
}

impl<T: Scalar, const N: usize, E: Entry<Real = T>> FixedGeneralized<T, N, E> {
    /// Storage that is all zeros, so that a `static` takes no flash.
    pub const fn new() -> Self {
        Self {
            arrays: GeneralizedArrays::zeroed(),
            pencil: [[bytemuck::zeroed(); N]; _],
            retained: Retained::new(),
        }
    }

    /// Solves the problem of the lower triangles of the rows `a` and `b` to the tolerance δ, as
    /// [`Solver::solve_generalized`](crate::Solver::solve_generalized) does.
    ///
    /// # Errors
    ///
    /// Those of [`Fixed::solve`](crate::Fixed::solve), and those of B.
    pub fn solve(
        &mut self,
        a: &[[E; N]; N],
        b: &[[E; N]; N],
        tolerance: T,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        self.run([a.into(), b.into()], tolerance, None)
    }

    /// As [`solve`](Self::solve), but starting from the last result, if there is one, and keeping
    /// its signs, as [`Fixed::track`](crate::Fixed::track) does.
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve). The last result stays for the next call.
    pub fn track(
        &mut self,
        a: &[[E; N]; N],
        b: &[[E; N]; N],
        tolerance: T,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        self.run([a.into(), b.into()], tolerance, self.retained.origin(N))
    }

    /// As [`solve`](Self::solve), for any matrices that [`Fixed::eigen`](crate::Fixed::eigen) takes.
    ///
    /// # Errors
    ///
    /// Those of both.
    pub fn eigen<'a>(
        &mut self,
        a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
        b: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
        tolerance: T,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        self.run([of_order::<E, N>(a)?, of_order::<E, N>(b)?], tolerance, None)
    }

    /// The same for [`track`](Self::track).
    ///
    /// # Errors
    ///
    /// As [`eigen`](Self::eigen).
    pub fn eigen_from_last<'a>(
        &mut self,
        a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
        b: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
        tolerance: T,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        self.run([of_order::<E, N>(a)?, of_order::<E, N>(b)?], tolerance, self.retained.origin(N))
    }

    /// As [`Fixed::set_max_iterations`](crate::Fixed::set_max_iterations).
    pub fn set_max_iterations(&mut self, max_iterations: usize) {
        self.retained.limit(max_iterations);
    }

    /// The result of the last call that gave no error, if there was one.
    pub fn last(&self) -> Option<FixedEigen<'_, T, N, E>> {
        self.retained.is_solved().then(|| self.result())
    }

    /// As [`Fixed::certify`](crate::Fixed::certify), with the scratch of
    /// [`certify::generalized_scratch_len`](crate::certify::generalized_scratch_len).
    ///
    /// # Errors
    ///
    /// Those of [`Certifier::certify_generalized`], and [`Error::Option`] if there is no result yet.
    pub fn certify<'s>(
        &self,
        a: &[[E; N]; N],
        b: &[[E; N]; N],
        tolerance: T,
        scratch: &'s mut [E],
    ) -> Result<Certificate<'s, T>, Error> {
        self.retained.check_solved()?;
        let columns = MatRef::from(&self.arrays.vectors).transposed();
        Certifier::new(tolerance).certify_generalized(a.into(), b.into(), columns, scratch)
    }

    #[inline(always)]
    fn run(
        &mut self,
        [a, b]: [Symmetric<'_, E>; 2],
        tolerance: T,
        origin: Option<Origin>,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        let goal = Goal::new(tolerance, N, false)?;
        let pencil = Pencil::new(a, b, self.pencil.as_flattened_mut())?;
        self.retained.solve(&mut self.arrays, &pencil, goal, origin)?;
        Ok(self.result())
    }

    #[inline]
    fn result(&self) -> FixedEigen<'_, T, N, E> {
        let report = self.retained.report(self.arrays.findings.as_flattened(), N);
        FixedEigen { values: &self.arrays.values, vectors: &self.arrays.vectors, report }
    }
}

impl<T: Scalar, const N: usize, E: Entry<Real = T>> Default for FixedGeneralized<T, N, E> {
    fn default() -> Self {
        Self::new()
    }
}
