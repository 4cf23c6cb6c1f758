//! The solver of [`Fixed`](crate::Fixed), for an order that is known only at run time.

use core::ops::ControlFlow;

use super::call::{Call, LISTS, Request};
use super::options::{Method, Solver};
use super::pairs::Eigenpairs;
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_option};
use crate::base::guarded::Parts;
use crate::base::rare::{Rare, START};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, take};
use crate::matrix::Symmetric;
use crate::refine::{
    Direct, Event, Findings, Journal, Observer, PhaseRule, SQUARES, STATE_LISTS, Summary,
};

/// The scratch that [`Solver::solve_small`] wants for order `n`: 4n² + 14n.
pub const fn small_scratch_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, n.saturating_mul(SQUARES).saturating_add(LISTS))
}

impl<T: Scalar> Solver<'_, T> {
    /// As [`solve`](Self::solve), with the products that are meant for small matrices whatever the order.
    /// It links as little code as [`Fixed`](crate::Fixed), which is under half of that of `solve`. From some
    /// dozens of rows on it is slower.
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
    pub fn solve_small<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run_small(a, (pairs, Rare::NONE), scratch)
    }

    /// The same for [`refine`](Self::refine).
    ///
    /// # Errors
    ///
    /// Those of both.
    pub fn refine_small<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run_small(a, (pairs, Rare::some(())), scratch)
    }

    #[inline]
    fn run_small<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        (mut pairs, given_start): (Eigenpairs<'_, T, E>, Rare<(), START>),
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        let (n, options) = (a.order(), &self.options);
        let is_plain = options.method == Method::Auto && options.certify.is_none();
        check_option(is_plain, "a small solve has no certificate and no other method")?;
        let low_is_contiguous =
            pairs.low.as_ref().is_none_or(|(_, low)| low.has_contiguous_columns());
        if !(pairs.vectors.has_contiguous_columns() && low_is_contiguous) {
            return Err(Error::Layout { needed: "a small solve needs contiguous columns" });
        }
        check_len("the scratch", scratch.len(), small_scratch_len(n).least())?;
        let (lists, mut scratch) = E::parts_mut(scratch).cut(n * STATE_LISTS * E::PARTS);
        let room = [take(&mut scratch, n * E::PARTS), scratch];
        let mut observer = |event: &Event<T>| {
            self.observer.as_mut().map_or(ControlFlow::Continue(()), |observer| observer(event))
        };
        let summary = options.request(n, given_start).solve_directly(
            (a, &mut pairs),
            &mut observer,
            (lists, room),
        )?;
        Ok(Report {
            summary,
            findings: Findings::new(lists, n),
            certificate: None,
            condition: T::one(),
        })
    }
}

impl<T: Scalar> Request<T> {
    /// Checks, and runs the automatic method with the direct corrector. Beside the `lists` of the state,
    /// there is room for a column and for its [`SQUARES`].
    #[inline(always)]
    pub(super) fn solve_directly<E: Entry<Real = T>>(
        &self,
        (a, pairs): (Symmetric<'_, E>, &mut Eigenpairs<'_, T, E>),
        observer: Observer<'_, T>,
        (lists, [sizes, mut scratch]): (&mut [T], [&mut [T]; 2]),
    ) -> Result<Summary<T>, Error> {
        // They are used where they lie, as a move would take their stack twice.
        let mut checked = self.check(a, pairs, (lists, sizes));
        let (problem, task) = checked.as_mut().map_err(|error| *error)?;
        let mut corrector = Direct::new(task.engine.kernel, problem, &mut scratch);
        let rule = PhaseRule::new(None, task.keep_signs);
        let mut call = Call::new((task, Journal::new(observer)), (pairs, &rule), lists);
        call.automatic(&mut corrector, &mut |_, _, _| None, scratch);
        Ok(call.journal.summary)
    }
}
