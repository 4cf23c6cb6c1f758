//! The calls of a [`Solver`] on the caller's buffers.

use super::call::{Call, Start};
use super::matrices::Generalized;
use super::options::Solver;
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::matrix::{MatRef, Symmetric};
use crate::problem::Eigenpairs;

impl<T: Scalar> Solver<'_, T> {
    /// Solves the eigenproblem of `a`, with no allocator.
    ///
    /// ```
    /// use eigenhone::{Eigenpairs, Solver, Symmetric, solve_scratch_len};
    ///
    /// let a = [[1.0, 1e-10, 0.3], [1e-10, 1.0, 0.0], [0.3, 0.0, 1e9]];
    /// let (mut values, mut vectors) = ([0.0; 3], [[0.0; 3]; 3]);
    /// let mut scratch = [0.0; solve_scratch_len(3, 3).least()];
    ///
    /// let pairs = Eigenpairs::new(&mut values, (&mut vectors).into());
    /// let report = Solver::new(1e-14).solve(Symmetric::checked(&a)?, pairs, &mut scratch)?;
    /// assert!(report.is_met() && report.estimate() <= 1e-14);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Shape`], [`Error::Layout`], [`Error::TooShort`], [`Error::TooLarge`],
    /// [`Error::NonFinite`], [`Error::NotHermitian`], [`Error::Tolerance`], [`Error::Option`] and
    /// [`Error::EigenvalueOverflow`].
    pub fn solve<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run(Call::new(&a, Start::None, pairs), scratch)
    }

    /// Refines the vectors in `pairs`, in place. They may have any order, signs and lengths, and
    /// the values are only written. The automatic method replaces a start that is beyond repair.
    /// For fewer than n vectors there is [`refine_some`](Self::refine_some).
    ///
    /// ```
    /// use eigenhone::{Eigenpairs, Solver, solve_scratch_len};
    ///
    /// let a = [[2.0_f32, 1.0], [1.0, 2.0]];
    /// let (mut values, mut vectors) = ([0.0; 2], [[-7.0, 7.1], [-7.1, -7.0]]);
    /// let mut scratch = [0.0; solve_scratch_len(2, 2).least()];
    ///
    /// let pairs = Eigenpairs::new(&mut values, (&mut vectors).into());
    /// assert!(Solver::new(1e-6).keep_signs().refine((&a).into(), pairs, &mut scratch)?.is_met());
    /// assert!((vectors[0][1] + 0.5_f32.sqrt()).abs() <= 1e-6);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), and [`Error::NoBasis`].
    pub fn refine<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run(Call::new(&a, Start::InTheOutputs, pairs), scratch)
    }

    /// Solves A x = λ B x, for a positive definite B. The vectors are B-orthonormal, and δ is on
    /// ‖B^½(X − X̂)‖₂, for A and B as they are given.
    ///
    /// With [κ](Report::mass_condition) the condition number of B at unit diagonal, any δ from
    /// 100·u·√κ up is met while κ·u ≤ 1e-3. Past either limit the status may be
    /// [`Reason::IllConditioned`](crate::Reason).
    ///
    /// ```
    /// use eigenhone::{Eigenpairs, Solver, Symmetric, generalized_scratch_len};
    ///
    /// // Two masses on springs.
    /// let (stiffness, masses) = ([[6.0_f64, -2.0], [-2.0, 4.0]], [2.0, 1.0]);
    /// let (mut values, mut modes) = ([0.0; 2], [[0.0; 2]; 2]);
    /// let mut scratch = [0.0; generalized_scratch_len(2, 2).least()];
    ///
    /// let (a, b) = ((&stiffness).into(), Symmetric::diagonal(&masses));
    /// let pairs = Eigenpairs::new(&mut values, (&mut modes).into());
    /// assert!(Solver::new(1e-13).solve_generalized(a, b, pairs, &mut scratch)?.is_met());
    /// assert!((values[0] - 2.0).abs() < 1e-12 && (values[1] - 5.0).abs() < 1e-12);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), for either matrix and with the length from
    /// [`generalized_scratch_len`](crate::generalized_scratch_len); [`Error::NotDefinite`]; and
    /// [`Error::Option`] if B's diagonal spans more than about 1e30 in `f32` or 1e291 in `f64`.
    pub fn solve_generalized<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        b: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run(Call::new(&Generalized { a, b }, Start::None, pairs), scratch)
    }

    /// As [`refine`](Self::refine), for the problem of [`solve_generalized`](Self::solve_generalized).
    ///
    /// # Errors
    ///
    /// Those of both.
    pub fn refine_generalized<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        b: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run(Call::new(&Generalized { a, b }, Start::InTheOutputs, pairs), scratch)
    }

    /// Refines a few vectors, such as those of Lanczos or LOBPCG: the k columns of `start`, in any
    /// order and with any signs and lengths.
    ///
    /// It is a whole [`solve`](Self::solve) at its whole cost, and n² multiply-adds for each column.
    /// `ranks[i]` is then the column of the result that is nearest to column i of the start, of
    /// those that no earlier one took. With [`columns`](Self::columns), only they are refined and
    /// looked among. Inside a [cluster](Report::clusters) the nearest need not be near.
    ///
    /// ```
    /// use eigenhone::{Eigenpairs, Solver, solve_scratch_len};
    ///
    /// let a = [[2.0_f64, 1.0, 0.0], [1.0, 2.0, 0.0], [0.0, 0.0, 5.0]];
    /// let (start, mut ranks) = ([[0.7], [0.72], [0.01]], [0]);
    /// let (mut values, mut x) = ([0.0; 3], [[0.0; 3]; 3]);
    /// let mut scratch = [0.0; solve_scratch_len(3, 3).least()];
    ///
    /// let (a, pairs) = ((&a).into(), Eigenpairs::new(&mut values, (&mut x).into()));
    /// assert!(Solver::new(1e-14).refine_some(a, (&start).into(), &mut ranks, pairs, &mut scratch)?.is_met());
    /// assert!(ranks == [1] && (values[1] - 3.0).abs() < 1e-14);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`refine`](Self::refine). There must be a rank for each column of the start, and no more
    /// of those than columns to look among.
    pub fn refine_some<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        start: MatRef<'_, E>,
        ranks: &mut [usize],
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run(Call::new(&a, Start::partial(start, ranks), pairs), scratch)
    }

    /// The same for the problem of [`solve_generalized`](Self::solve_generalized). Nearness is in B's
    /// inner product.
    ///
    /// # Errors
    ///
    /// Those of both.
    pub fn refine_some_generalized<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        b: Symmetric<'_, E>,
        start: MatRef<'_, E>,
        ranks: &mut [usize],
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run(Call::new(&Generalized { a, b }, Start::partial(start, ranks), pairs), scratch)
    }
}
