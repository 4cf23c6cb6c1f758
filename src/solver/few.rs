//! A few eigenpairs of a large sparse problem, on the caller's buffers.

use core::fmt;
use core::ops::ControlFlow;

use super::options::Solver;
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_option, check_shape};
use crate::base::guarded::catch_slips;
use crate::base::scalar::Scalar;
use crate::base::scratch::ScratchLen;
use crate::base::watch::Stop;
use crate::contract::{Completeness, Event, Findings, Iteration, Reason, Status, Summary};
use crate::few::{self, Aid, Factorization, Given, Preconditioner, Problem, Which};
use crate::matrix::{MatRef, Symmetric, view_of};
use crate::problem::{Eigenpairs, Request};

/// Which few eigenpairs are wanted, and what may help to find them. [`solve_few`](crate::solve_few) has an example.
///
/// They come in ascending order, and "met" includes that none was skipped. No shift, block or method need be chosen.
#[must_use]
pub struct Few<'a, E: Entry> {
    pub(super) which: Which<E::Real>,
    pub(super) count: usize,
    pub(super) mass: Option<Symmetric<'a, E>>,
    pub(super) start: Option<MatRef<'a, E>>,
    pub(super) given: Option<Given<'a, E>>,
    pub(super) max_memory: usize,
    /// Why B or the start could not be viewed.
    fault: Option<Error>,
}

impl<'a, E: Entry> Few<'a, E> {
    const fn new(which: Which<E::Real>, count: usize) -> Self {
        Self {
            which,
            count,
            mass: None,
            start: None,
            given: None,
            max_memory: usize::MAX,
            fault: None,
        }
    }

    /// The `count` lowest.
    pub const fn lowest(count: usize) -> Self {
        Self::new(Which::Lowest, count)
    }

    /// The `count` highest.
    pub const fn highest(count: usize) -> Self {
        Self::new(Which::Highest, count)
    }

    /// The `count` nearest a `shift`, which may itself be an eigenvalue. Of two that are equally near, to within their
    /// errors, the lower is taken. With no factor this is slow.
    pub const fn nearest(count: usize, shift: E::Real) -> Self {
        Self::new(Which::Nearest(shift), count)
    }

    /// Makes the problem A x = λ B x. B may be semidefinite, if A − σB is definite for some σ; its null space then has
    /// no eigenpairs.
    pub fn mass(mut self, b: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>) -> Self {
        self.mass = view_of(b).inspect_err(|&error| self.fault = Some(error)).ok();
        self
    }

    /// Begins with these columns, of any number, order and length. They are a hint: the answer is the same pairs without
    /// them.
    pub fn start(mut self, start: impl TryInto<MatRef<'a, E>, Error: Into<Error>>) -> Self {
        self.start = view_of(start).inspect_err(|&error| self.fault = Some(error)).ok();
        self
    }

    /// Uses a preconditioner of the caller's, and no factor.
    pub fn preconditioner(mut self, preconditioner: &'a mut dyn Preconditioner<E>) -> Self {
        self.given = Some(Given::Preconditioner(preconditioner));
        self
    }

    /// Uses a direct solver of the caller's.
    pub fn factorization(mut self, factorization: &'a mut dyn Factorization<E>) -> Self {
        self.given = Some(Given::Factorization(factorization));
        self
    }

    /// Keeps what an owning call allocates to about so many bytes. A factor that does not fit is done without.
    pub const fn max_memory(mut self, bytes: usize) -> Self {
        self.max_memory = bytes;
        self
    }

    pub(super) fn problem<'s>(
        &'s mut self,
        a: Symmetric<'s, E>,
    ) -> Result<Problem<'s, 's, E>, Error> {
        let Self { mass: b, which, count, start, fault, .. } = *self;
        let given = self.given.as_mut().map(Given::as_mut);
        fault.map_or(Ok(Problem { a, b, which, count, start, given }), Err)
    }
}

impl<E: Entry> fmt::Debug for Few<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Few")
            .field("which", &self.which)
            .field("count", &self.count)
            .finish_non_exhaustive()
    }
}

/// The scratch that [`Solver::solve_few`] wants for `count` pairs of order `n`. `nonzeros` are those of A and of B, in
/// both triangles.
///
/// It is O(n·count + nonzeros), and much of it is seldom touched. It has room for 24 more eigenvalues that are too close
/// to the wanted ones to be left out. For a wider [level](crate::Reason::LevelTooLarge), pass a larger `count` here.
pub const fn few_scratch_len(n: usize, count: usize, nonzeros: usize) -> ScratchLen {
    few::scratch_len(n, few::least_capacity(n, count), nonzeros)
}

impl<T: Scalar> Solver<'_, T> {
    /// Finds a [`Few`] eigenpairs, and allocates nothing. So it has no factor but the caller's.
    ///
    /// The `pairs` have a place for each eigenvalue, and an n×k matrix of any strides.
    ///
    /// ```
    /// use eigenhone::{Eigenpairs, Few, MatMut, Solver, Symmetric, few_scratch_len};
    ///
    /// let diagonal: Vec<f64> = (1..=500).map(f64::from).collect();
    /// let (mut values, mut vectors) = ([0.0; 2], [0.0; 500 * 2]);
    /// let mut scratch = vec![0.0; few_scratch_len(500, 2, 500).fastest()];
    ///
    /// let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut vectors, 500, 2)?);
    /// let a = Symmetric::diagonal(&diagonal);
    /// assert!(Solver::new(1e-12).solve_few(a, Few::highest(2), pairs, &mut scratch)?.is_met());
    /// assert_eq!(values, [499.0, 500.0]);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), and [`Error::TooMany`], [`Error::Indefinite`] and [`Error::SingularPencil`]. A count of
    /// 0, low words, a certificate, a range of columns and a published method are each an [`Error::Option`].
    pub fn solve_few<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        mut few: Few<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run_few(few.problem(a)?, None, &mut |_| {}, pairs, scratch)
    }

    pub(super) fn check_few(&self) -> Result<(), Error> {
        let is_plain = self.options.published.is_none() && self.options.wanted.is_none();
        check_option(
            is_plain,
            "a few pairs go with neither a range of columns nor a published method",
        )
    }

    /// `history` is given each iteration, before the observer is.
    pub(super) fn run_few<'s, E: Entry<Real = T>>(
        &mut self,
        problem: Problem<'_, '_, E>,
        own: Option<&mut dyn Aid<T>>,
        history: &mut dyn FnMut(Iteration<T>),
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.check_few()?;
        let (Self { options, observer, .. }, Eigenpairs { values, mut vectors, low }) =
            (self, pairs);
        let (n, count) = (problem.a.order(), problem.count);
        check_option(low.is_none(), "a few pairs have no low words")?;
        check_option(options.certify.is_none(), NO_CERTIFICATE)?;
        check_shape("the slice of eigenvalues", (values.len(), 1), (count, 1))?;
        check_shape("the matrix of eigenvectors", vectors.shape(), (n, count))?;
        let keep_signs =
            options.keep_signs && problem.start.is_some_and(|start| start.columns() > 0);
        let request = Request { keep_signs, ..options.request(n, false)? };
        let observer = &mut |event: &Event<T>| {
            if let &Event::Iteration(iteration) = event {
                history(iteration);
            }
            observer.as_mut().map_or(ControlFlow::Continue(()), |observer| observer(event))
        };
        let ended = catch_slips(|| {
            few::solve(problem, own, (&request, observer), (values, &mut vectors), scratch)
        });
        let scratch = E::parts_mut(scratch);
        let reason = match ended {
            Ok(Ok(summary)) => return Ok(Report::new(summary, scratch, count)),
            Ok(Err(Stop::Refused(error))) => return Err(error),
            Ok(Err(Stop::Cancelled)) => Reason::Cancelled,
            Err(_) => Reason::InternalFault,
        };
        Findings::clear(scratch, count);
        values.fill(T::zero());
        vectors.fill_identity();
        let summary = Summary {
            status: Status::NotMet(reason),
            completeness: Completeness::Unknown,
            ..Summary::new()
        };
        Ok(Report::new(summary, scratch, count))
    }
}

const NO_CERTIFICATE: &str =
    "a certificate takes all n² entries of the eigenvectors, and there is no room for them";
