//! The solver and its options.

use core::fmt;
use core::ops::{ControlFlow, Range};

use super::call::{Call, LISTS, MAX_ITERATIONS, Request};
use super::pairs::Eigenpairs;
use super::partial::Beginning;
use super::posed::{Matrices, Posed, pencil_len};
use super::proved::{kept_len, refine_until_proved};
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_option};
use crate::base::rare::Rare;
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, take};
use crate::certify::{self, CERTIFICATE_LISTS, Certificate, Proved};
use crate::matrix::{Engine, Symmetric};
use crate::ozaki::MAX_SLICES;
use crate::problem::{Metric, Problem};
use crate::refine::{
    self, Event, Findings, Journal, Observer, PhaseRule, Rule, STATE_LISTS, Task, published,
};
use crate::simd::Kernel;

/// How to refine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Picks its slices for each block of columns, handles clusters, and works in place.
    #[default]
    Auto,
    /// The method of Terao and Ozaki as published: X̂ is cut to one slice, for `slices` + 2
    /// products an iteration. δ is its aim, which it often ends a little above.
    TeraoOzaki {
        /// The slices of A, n_A, from 1 to [`MAX_SLICES`].
        slices: usize,
        /// How α and β follow from δ.
        rule: Rule,
    },
    /// Their baseline, the method of Ogita and Aishima: with k `slices` of both A and X̂, it takes
    /// k(k + 1)/2 + 2 products an iteration.
    OgitaAishima {
        /// The slices, n_A = n_X, from 1 to [`MAX_SLICES`].
        slices: usize,
    },
}

/// The scratch that a [`Solver`] wants for order `n`, with the automatic method and no certificate.
/// [`Solver::scratch_len`] is for any options.
///
/// `max_cluster` is the most eigenvalues that may be too close for a first-order step; pass `n` to
/// allow anything. A larger cluster may end in [`Reason::ClusterTooLarge`](crate::Reason). The
/// least length is O(n) plus `max_cluster`², and 4n² + 14n up to n = 32.
pub const fn solve_scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    ScratchLen::matrix(n, LISTS).and(refine::scratch_len(n, max_cluster))
}

/// The same for A x = λ B x. It has n² more, for a factor of B, which a diagonal B never touches.
/// [`Solver::generalized_scratch_len`] is for any options.
pub const fn generalized_scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    ScratchLen::matrix(n, STATE_LISTS)
        .and(pencil_len(n))
        .and(refine::pencil_scratch_len(n, max_cluster))
}

/// Finds eigenvectors within δ of the true ones, or says that it could not.
///
/// ```
/// use eigenhone::{Eigenpairs, Solver, solve_scratch_len};
///
/// let a = [[1.0, 1e-10, 0.3], [1e-10, 1.0, 0.0], [0.3, 0.0, 1e9]];
/// let (mut values, mut vectors) = ([0.0; 3], [[0.0; 3]; 3]);
/// let mut scratch = [0.0; solve_scratch_len(3, 3).least()];
///
/// let pairs = Eigenpairs::new(&mut values, (&mut vectors).into());
/// let report = Solver::new(1e-14).solve((&a).into(), pairs, &mut scratch)?;
/// assert!(report.is_met() && report.estimate() <= 1e-14);
/// # Ok::<(), eigenhone::Error>(())
/// ```
///
/// The matrix may be real or complex, and `T` is the type of the eigenvalues either way. They ascend.
/// Each vector has unit length, and the first of its largest components is real and positive.
/// The same input, kernel, length of scratch and version give the same bits.
#[must_use]
pub struct Solver<'a, T> {
    tolerance: T,
    method: Method,
    max_iterations: usize,
    wanted: Option<(usize, usize)>,
    keep_signs: bool,
    kernel: Option<Kernel>,
    pub(super) threads: usize,
    observer: Option<Observer<'a, T>>,
    // Pointers, so that a program which never sets these options links none of their code.
    published: Option<Published<T>>,
    certify: Option<Certify<T>>,
}

type Published<T> = fn(&mut Call<'_, '_, T>, &Problem<'_, T>, (usize, Option<Rule>), &mut [T]);
type Certify<T> = fn(&mut Call<'_, '_, T>, (&dyn Posed<T>, bool), &mut [T], &mut [T]) -> Proved<T>;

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

impl<'a, T: Scalar> Solver<'a, T> {
    /// A solver for the tolerance δ on ‖X − X̂‖₂. It may be anything from 4u up: 2.4e-7 in `f32`
    /// and 4.5e-16 in `f64`.
    pub const fn new(tolerance: T) -> Self {
        Self {
            tolerance,
            method: Method::Auto,
            max_iterations: MAX_ITERATIONS,
            wanted: None,
            keep_signs: false,
            kernel: None,
            threads: 1,
            observer: None,
            published: None,
            certify: None,
        }
    }

    /// Picks the method. The published ones are for a real A alone. They need 2n² more scratch, and do
    /// not go with [`columns`](Self::columns) or with low words.
    pub const fn method(mut self, method: Method) -> Self {
        self.method = method;
        self.published = Some(|call, problem, how, scratch| {
            call.run(|task, state, journal| {
                published::refine((task, problem), how, state, journal, scratch)
            });
        });
        self
    }

    /// Limits the iterations; the default is 40. With 0 the start is only assessed: it is sorted
    /// and scaled to unit length, and never replaced.
    pub const fn max_iterations(mut self, max_iterations: usize) -> Self {
        self.max_iterations = max_iterations;
        self
    }

    /// Asks for δ on these columns only, in ascending order of eigenvalue: `0..k` is the lowest k.
    /// Only they and their close neighbours are refined, and the report is about them.
    pub const fn columns(mut self, columns: Range<usize>) -> Self {
        self.wanted = Some((columns.start, columns.end));
        self
    }

    /// Makes [`refine`](Self::refine) keep the sign or phase of each starting vector, so that the
    /// eigenvectors of a slowly changing matrix do not flip.
    pub const fn keep_signs(mut self) -> Self {
        self.keep_signs = true;
        self
    }

    /// Adds a [certificate](Report::certificate) to the report, and goes on until its bound is
    /// within δ, if it can. The status does not depend on it, so look at the certificate's
    /// [verdict](Certificate::verdict) and [bound](Certificate::bound) too. It needs n² more scratch, and does
    /// not go with low words. With [`columns`](Self::columns) it is about those.
    ///
    /// ```
    /// let a = [[2.0, 1.0], [1.0, 3.0]];
    /// let eigen = eigenhone::Solver::new(1e-12).certify().solve_owned((&a).into())?;
    /// let bound = eigen.report().certificate().and_then(|proof| proof.bound());
    /// assert!(bound.is_some_and(|bound| bound <= 1e-12));
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    pub const fn certify(mut self) -> Self {
        self.certify = Some(refine_until_proved);
        self
    }

    /// Forces a kernel.
    pub const fn kernel(mut self, kernel: Kernel) -> Self {
        self.kernel = Some(kernel);
        self
    }

    /// Uses up to this many threads of the current `rayon` pool. The results keep their bits.
    #[cfg(feature = "rayon")]
    pub const fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Shows each iteration, and the progress within it, to `observer`, which can cancel.
    ///
    /// ```
    /// use core::ops::ControlFlow;
    /// use eigenhone::{Event, Solver};
    ///
    /// let mut print = |event: &Event<f64>| {
    ///     if let Event::Iteration(step) = event {
    ///         println!("{}: {:e} after {} products", step.number, step.estimate, step.products);
    ///     }
    ///     ControlFlow::Continue(())
    /// };
    /// let a = [[1.0, 1e-9], [1e-9, 1.0]];
    /// assert!(Solver::new(1e-14).observe(&mut print).solve_owned((&a).into())?.report().is_met());
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    pub const fn observe(
        mut self,
        observer: &'a mut dyn FnMut(&Event<T>) -> ControlFlow<()>,
    ) -> Self {
        self.observer = Some(observer);
        self
    }

    /// As [`solve_scratch_len`], for the options set so far.
    ///
    /// ```
    /// const LEN: usize = eigenhone::Solver::new(1e-12).certify().scratch_len(100, 8).least();
    /// assert!(LEN > 100 * 100);
    /// ```
    pub const fn scratch_len(&self, n: usize, max_cluster: usize) -> ScratchLen {
        let (refining, kept) = match self.method {
            Method::Auto => (refine::scratch_len(n, max_cluster), kept_len(n)),
            _ => (published::scratch_len(n), ScratchLen::between(0, 0)),
        };
        let lists = ScratchLen::matrix(n, LISTS);
        if self.certify.is_none() {
            return lists.and(refining);
        }
        let work = refining.and(kept).or(certify::work_len(n, false));
        lists.and(ScratchLen::matrix(n, CERTIFICATE_LISTS)).and(work)
    }

    /// As [`generalized_scratch_len`], for the options set so far.
    pub const fn generalized_scratch_len(&self, n: usize, max_cluster: usize) -> ScratchLen {
        if self.certify.is_none() {
            return generalized_scratch_len(n, max_cluster);
        }
        let work = refine::pencil_scratch_len(n, max_cluster)
            .and(kept_len(n))
            .or(certify::work_len(n, true));
        ScratchLen::matrix(n, STATE_LISTS + CERTIFICATE_LISTS).and(pencil_len(n)).and(work)
    }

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
    /// [`generalized_scratch_len`]; [`Error::NotDefinite`]; and [`Error::Option`] if B's diagonal spans
    /// more than about 1e30 in `f32` or 1e291 in `f64`.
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
        let proof =
            take(&mut scratch, if self.certify.is_some() { n * CERTIFICATE_LISTS } else { 0 });
        let lists = take(&mut scratch, n * STATE_LISTS);
        let request = Request {
            engine: Engine { kernel: self.kernel.unwrap_or_default(), threads: self.threads },
            tolerance: self.tolerance,
            max_iterations: self.max_iterations,
            wanted: self.wanted.map_or(0..n, |(start, end)| start..end),
            given_start: beginning.in_the_outputs(),
            keep_signs: self.keep_signs,
        };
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
        let published = match self.method {
            Method::Auto => None,
            Method::TeraoOzaki { slices, rule } => Some((slices, Some(rule))),
            Method::OgitaAishima { slices } => Some((slices, None)),
        };
        let published =
            self.published.zip(published).map(|method| posed.if_symmetric().zip(Some(method)));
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
            let proved = self
                .certify
                .map(|certify| certify(&mut call, (posed, published.is_none()), proof, scratch));
            (call.journal.summary, proved)
        });
        let certificate = proved.map(|proved| Certificate::new(proved, proof));
        Ok(Report { summary, findings: Findings::new(lists, n), certificate, condition })
    }

    fn check_options(&self, low_words: bool) -> Result<(), Error> {
        if let Method::TeraoOzaki { slices, .. } | Method::OgitaAishima { slices } = self.method {
            check_option((1..=MAX_SLICES).contains(&slices), "slices must be from 1 to 8")?;
        }
        check_option(
            self.method == Method::Auto || !(low_words || self.wanted.is_some()),
            "low words and a range of columns need the automatic method",
        )?;
        check_option(!(low_words && self.certify.is_some()), "low words have no certificate")
    }
}

impl<T: Scalar> fmt::Debug for Solver<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("tolerance", &self.tolerance)
            .field("method", &self.method)
            .field("max_iterations", &self.max_iterations)
            .field("columns", &self.wanted)
            .field("certify", &self.certify.is_some())
            .finish_non_exhaustive()
    }
}
