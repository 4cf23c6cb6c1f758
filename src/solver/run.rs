//! The calls of a [`Solver`] on the caller's buffers.

use core::ops::ControlFlow;

use super::call::{Call, Request};
use super::options::{Method, Solver};
use super::pairs::Eigenpairs;
use super::partial::Beginning;
use super::posed::{Matrices, Posed};
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_option};
use crate::base::rare::Rare;
use crate::base::scalar::Scalar;
use crate::base::scratch::take;
use crate::certify::{CERTIFICATE_LISTS, Certificate};
use crate::matrix::Symmetric;
use crate::ozaki::MAX_SLICES;
use crate::problem::Metric;
use crate::refine::{Event, Findings, Journal, PhaseRule, STATE_LISTS, Task};

/// A call whose options and scratch have been checked.
pub(super) struct Arguments<'a, 'p, 's, T, E, B> {
    pub request: Request<T>,
    pub pairs: Eigenpairs<'p, T, E>,
    beginning: B,
    /// It hears every event before the observer does.
    listener: &'a mut dyn FnMut(&Event<T>),
    /// The storage of the state, and of a certificate.
    pub lists: &'s mut [T],
    proof: &'s mut [T],
}

impl<T: Scalar> Solver<'_, T> {
    /// Solves the eigenproblem of `a`, starting with the [ordinary solver](crate::start).
    /// [`Solver`] has an example.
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
        self.run(a, (pairs, Rare::NONE), scratch, &mut |_| {})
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
        self.run(a, (pairs, Rare::some(())), scratch, &mut |_| {})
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
        self.run([a, b], (pairs, Rare::NONE), scratch, &mut |_| {})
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
        self.run([a, b], (pairs, Rare::some(())), scratch, &mut |_| {})
    }

    /// Every way in comes here.
    pub(super) fn run<'s, E: Entry<Real = T>, M: Matrices<T, E>>(
        &mut self,
        matrices: M,
        (pairs, beginning): (Eigenpairs<'_, T, E>, impl Beginning<T, E>),
        scratch: &'s mut [E],
        listener: &mut dyn FnMut(&Event<T>),
    ) -> Result<Report<'s, T>, Error> {
        let n = matrices.order();
        self.check_options(pairs.low.is_some())?;
        check_len("the scratch", scratch.len(), M::scratch_len(self, n, 0).least())?;
        let mut scratch = E::parts_mut(scratch);
        let proof = take(
            &mut scratch,
            if self.options.certify.is_some() { n * CERTIFICATE_LISTS } else { 0 },
        );
        let lists = take(&mut scratch, n * STATE_LISTS);
        let request = self.options.request(n, beginning.in_the_outputs());
        matrices.solve(
            self,
            Arguments { request, pairs, beginning, listener, lists, proof },
            scratch,
        )
    }

    /// The rest of that, once the matrices are checked. A pencil has `units`.
    pub(super) fn go_on<'s, E: Entry<Real = T>>(
        &mut self,
        (posed, metric, units): (&dyn Posed<T>, &impl Metric<T, E>, Option<&[T]>),
        mut task: Task<'_, T>,
        arguments: Arguments<'_, '_, 's, T, E, impl Beginning<T, E>>,
        scratch: &mut [T],
    ) -> Result<Report<'s, T>, Error> {
        let Arguments { mut pairs, mut beginning, listener, lists, proof, request } = arguments;
        let published = match self.options.method {
            Method::Auto => None,
            Method::TeraoOzaki { slices, rule } => Some((slices, Some(rule))),
            Method::OgitaAishima { slices } => Some((slices, None)),
        };
        let published = self
            .options
            .published
            .zip(published)
            .map(|method| posed.if_symmetric().zip(Some(method)));
        check_option(
            !matches!(published, Some(None)),
            "the published methods are for a real matrix with no mass matrix",
        )?;
        beginning.check(&task, metric, E::entries_mut(scratch))?;

        let (n, condition) =
            (pairs.values.len(), task.mass.get().map_or(T::one(), |mass| mass.condition));
        let mut observer = |event: &Event<T>| {
            listener(event);
            self.observer.as_mut().map_or(ControlFlow::Continue(()), |observer| observer(event))
        };
        let (summary, proved) = pairs.by_columns(request.given_start.is_some(), |pairs| {
            let rules = [task.keep_signs, true].map(|keep| PhaseRule::new(units, keep));
            let mut call =
                Call::new((&mut task, Journal::new(&mut observer)), (pairs, &rules[0]), lists);
            match published.flatten() {
                Some((problem, (method, how))) => method(&mut call, &problem, how, scratch),
                None => posed.refine(&mut call, scratch),
            }
            if beginning.finish(&mut call, (metric, request.keep_signs), scratch) {
                (call.task.keep_signs, call.basis.phases) = (true, rules[1].phases());
            }
            let proved = self.options.certify.and_then(|certify| {
                certify(&mut call, (posed, published.is_none()), proof, scratch)
            });
            (call.journal.summary, proved)
        });
        let certificate = proved.map(|proved| Certificate::new(proved, proof));
        Ok(Report { summary, findings: Findings::new(lists, n), certificate, condition })
    }

    fn check_options(&self, low_words: bool) -> Result<(), Error> {
        if let Method::TeraoOzaki { slices, .. } | Method::OgitaAishima { slices } =
            self.options.method
        {
            check_option((1..=MAX_SLICES).contains(&slices), "slices must be from 1 to 8")?;
        }
        check_option(
            self.options.method == Method::Auto || !(low_words || self.options.wanted.is_some()),
            "low words and a range of columns need the automatic method",
        )?;
        check_option(
            !(low_words && self.options.certify.is_some()),
            "low words have no certificate",
        )
    }
}
