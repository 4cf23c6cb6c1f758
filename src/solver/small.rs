//! The small solver, for an order that is known only at run time.

use super::lengths::{small_generalized_scratch_len, small_scratch_len};
use super::matrices::Generalized;
use super::options::Solver;
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_option};
use crate::base::guarded::catch_slips;
use crate::base::scalar::{Scalar, ratio};
use crate::contract::{Observer, Reason, Summary};
use crate::matrix::Symmetric;
use crate::problem::{Eigenpairs, Job, Request};
use crate::small::{self, Origin, unobserved};

impl<T: Scalar> Solver<'_, T> {
    /// As [`solve`](Self::solve), by the solver for small matrices whatever the order. It links none of the
    /// dense solver, though nearly twice the code of [`Fixed`](crate::Fixed), and one copy serves every order. From some dozens of rows on it
    /// is slower than `solve`.
    ///
    /// ```
    /// use eigenhone::{Eigenpairs, MatMut, Solver, small_scratch_len};
    ///
    /// let (a, mut values, mut x) = ([[2.0_f32, 1.0], [1.0, 2.0]], [0.0; 2], [0.0; 4]);
    /// let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, 2, 2)?);
    /// let mut scratch = [0.0; small_scratch_len(2).least()];
    /// assert!(Solver::new(1e-6).solve_small((&a).into(), pairs, &mut scratch)?.is_met());
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), with the length from [`small_scratch_len`]. The columns of the vectors must
    /// be contiguous, and a certificate or a published method is [`Error::Option`].
    #[inline(always)]
    pub fn solve_small<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run_small((a, None), pairs, None, scratch)
    }

    /// The same for [`refine`](Self::refine).
    ///
    /// # Errors
    ///
    /// Those of both.
    #[inline(always)]
    pub fn refine_small<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run_small((a, None), pairs, Some(Origin::Caller), scratch)
    }

    /// As [`Fixed::track`](crate::Fixed::track), in the caller's buffers: it starts from the last result in
    /// `pairs`, and keeps its signs. Vectors that are no such result, as zeros are before the first call,
    /// are replaced.
    ///
    /// # Errors
    ///
    /// As [`solve_small`](Self::solve_small).
    #[inline(always)]
    pub fn track_small<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        let (x, (rows, columns)) = (pairs.vectors.as_ref(), pairs.vectors.shape());
        let is_unit = |j: usize| {
            let squares = (0..rows).fold(T::zero(), |sum, i| sum + x.at(i, j).squared_modulus());
            (squares - T::one()).abs() < ratio(1, 2)
        };
        let origin = (0..columns).all(is_unit).then_some(Origin::Earlier);
        self.run_small((a, None), pairs, origin, scratch)
    }

    /// As [`solve_generalized`](Self::solve_generalized), by the solver for small matrices.
    ///
    /// ```
    /// use eigenhone::{Eigenpairs, MatMut, Solver, Symmetric, small_generalized_scratch_len};
    ///
    /// let (stiffness, masses) = ([[6.0_f32, -2.0], [-2.0, 4.0]], [2.0, 1.0]);
    /// let (mut values, mut x, mut scratch) = ([0.0; 2], [0.0; 4], [0.0; small_generalized_scratch_len(2).least()]);
    /// let (a, b) = (Symmetric::checked(&stiffness)?, Symmetric::diagonal(&masses));
    /// let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, 2, 2)?);
    /// assert!(Solver::new(1e-5).solve_small_generalized(a, b, pairs, &mut scratch)?.is_met());
    /// assert_eq!(values, [2.0, 5.0]);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of B, and those of [`solve_small`](Self::solve_small) with the length from [`small_generalized_scratch_len`].
    #[inline(always)]
    pub fn solve_small_generalized<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        b: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run_small((a, Some(b)), pairs, None, scratch)
    }

    /// The same for [`refine_generalized`](Self::refine_generalized).
    ///
    /// # Errors
    ///
    /// Those of both.
    #[inline(always)]
    pub fn refine_small_generalized<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        b: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run_small((a, Some(b)), pairs, Some(Origin::Caller), scratch)
    }

    #[inline(always)]
    fn run_small<'s, E: Entry<Real = T>>(
        &mut self,
        (a, b): (Symmetric<'_, E>, Option<Symmetric<'_, E>>),
        mut pairs: Eigenpairs<'_, T, E>,
        origin: Option<Origin>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        let (n, options) = (a.order(), &self.options);
        check_option(options.is_plain(), "a small solve has no certificate and no other method")?;
        let low_is_contiguous =
            pairs.low.as_ref().is_none_or(|(_, low)| low.has_contiguous_columns());
        if !(pairs.vectors.has_contiguous_columns() && low_is_contiguous) {
            return Err(Error::Layout { needed: "a small solve needs contiguous columns" });
        }
        let needed =
            if b.is_some() { small_generalized_scratch_len(n) } else { small_scratch_len(n) };
        check_len("the scratch", scratch.len(), needed.least())?;
        pairs.check(n)?;
        let request = options.request(n, pairs.low.is_some())?;
        let keep_signs =
            origin.is_some_and(|origin| options.keep_signs || origin == Origin::Earlier);
        let request = Request { has_start: origin.is_some(), keep_signs, ..request };
        let (scratch, nobody): (_, Observer<'_, T>) = (E::parts_mut(scratch), &mut unobserved);
        let observer = self.observer.as_mut().map_or(nobody, |observer| &mut **observer);
        let (pairs, summary, inspector) = (pairs.parts(), Summary::new(), self.inspector.as_mut());
        let mut job = Job { request, pairs, summary, observer, inspector, known: None };
        // Each caller links only what its origin and its B need.
        match catch_slips(
            #[inline(always)]
            || match b {
                Some(b) => Generalized { a, b }.solve_small(origin, &mut job, scratch),
                None => small::solve::<T, E, false>([a], origin, &mut job, scratch),
            },
        ) {
            Ok(ended) => ended?,
            Err(_) => job.abandon(Reason::InternalFault, scratch),
        }
        Ok(Report::new(job.summary, scratch, n))
    }
}
