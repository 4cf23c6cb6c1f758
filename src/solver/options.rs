//! The solver and its options.

use core::fmt;
use core::ops::ControlFlow;

use super::lengths::{solving_len, with_proof};
use super::proved::{Certify, Unproved};
use crate::base::columns::{Columns, Span};
use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::base::scratch::ScratchLen;
#[cfg(feature = "alloc")]
use crate::contract::Iterate;
use crate::contract::{Event, Goal, Inspector, Observer};
use crate::dense::{Published, Rule};
use crate::matrix::Choice;
use crate::problem::{Request, check_columns};
use crate::simd::Kernel;

/// The default limit on iterations. Few problems take more than five.
pub(super) const MAX_ITERATIONS: usize = 40;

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
        /// The slices of A, n_A, from 1 to [`MAX_SLICES`](crate::ozaki::MAX_SLICES).
        slices: usize,
        /// How α and β follow from δ.
        rule: Rule,
    },
    /// Their baseline, the method of Ogita and Aishima: with k `slices` of both A and X̂, it takes
    /// k(k + 1)/2 + 2 products an iteration.
    OgitaAishima {
        /// The slices, n_A = n_X, from 1 to [`MAX_SLICES`](crate::ozaki::MAX_SLICES).
        slices: usize,
    },
}

/// A tolerance δ and some options, with the calls that solve by them.
///
/// ```
/// let a = [[1.0, 1e-10, 0.3], [1e-10, 1.0, 0.0], [0.3, 0.0, 1e9]];
/// let eigen = eigenhone::Solver::new(1e-14).columns(..2).eigen(&a)?.require_met()?;
/// assert!(eigen.report().estimate() <= 1e-14);
/// # Ok::<(), eigenhone::Error>(())
/// ```
///
/// The calls named `eigen` take anyone's matrix and allocate their result. Those named [`solve`](Self::solve) and
/// [`refine`](Self::refine) work in your buffers.
///
/// The matrix may be real or complex, and `T` is the type of the eigenvalues either way. They ascend.
/// Each vector has unit length, and the first of its largest components is real and positive.
/// The same input, kernel, length of scratch and version give the same bits.
#[must_use]
pub struct Solver<'a, T> {
    pub(super) options: Options<T>,
    pub(super) observer: Option<Observer<'a, T>>,
    pub(super) inspector: Inspector<'a, T>,
}

/// All the options of a [`Solver`] but its observer. Unlike a solver, they can be copied, sent to
/// another thread, and kept in a `static`.
///
/// ```
/// use eigenhone::{Options, Solver};
///
/// static OPTIONS: Options<f64> = Solver::new(1e-12).max_iterations(5).certify().options();
/// let thread = std::thread::spawn(|| OPTIONS.solver().eigen(&[[2.0]]));
/// assert!(thread.join().unwrap()?.report().is_met());
/// # Ok::<(), eigenhone::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Options<T> {
    pub(super) tolerance: T,
    pub(super) method: Method,
    pub(super) max_iterations: usize,
    pub(super) wanted: Option<Span>,
    pub(super) keep_signs: bool,
    pub(super) keep_start: bool,
    #[cfg(feature = "alloc")]
    pub(super) two_words: bool,
    pub(super) choice: Choice,
    // Pointers, so that a program which never sets these options links none of their code.
    pub(super) published: Option<Published<T>>,
    pub(super) certify: Option<Certify<T>>,
}

impl<T: Scalar> Options<T> {
    /// A solver with these options.
    pub const fn solver<'a>(self) -> Solver<'a, T> {
        Solver { options: self, observer: None, inspector: Inspector::none() }
    }
}

impl<'a, T: Scalar> Solver<'a, T> {
    /// A solver for the tolerance δ on ‖X − X̂‖₂. It may be anything from 4u up: 2.4e-7 in `f32`
    /// and 4.5e-16 in `f64`.
    pub const fn new(tolerance: T) -> Self {
        Options {
            tolerance,
            method: Method::Auto,
            max_iterations: MAX_ITERATIONS,
            wanted: None,
            keep_signs: false,
            keep_start: false,
            #[cfg(feature = "alloc")]
            two_words: false,
            choice: Choice::USUAL,
            published: None,
            certify: None,
        }
        .solver()
    }

    /// The options set so far.
    pub const fn options(&self) -> Options<T> {
        self.options
    }

    /// Picks the method. The published ones are for a real A alone. They need 2n² more scratch, and do
    /// not go with [`columns`](Self::columns) or with low words.
    pub const fn method(mut self, method: Method) -> Self {
        self.options.method = method;
        self.options.published = match method {
            Method::Auto => None,
            Method::TeraoOzaki { slices, rule } => Some(Published::new(slices, Some(rule))),
            Method::OgitaAishima { slices } => Some(Published::new(slices, None)),
        };
        self
    }

    /// Limits the iterations; the default is 40. With 0 the start is only assessed: it is sorted
    /// and scaled to unit length, and never replaced.
    pub const fn max_iterations(mut self, max_iterations: usize) -> Self {
        self.options.max_iterations = max_iterations;
        self
    }

    /// Asks for δ on these columns only, in ascending order of eigenvalue: `..k` is the lowest k.
    /// Only they and their close neighbours are refined, and the report is about them.
    pub const fn columns(mut self, columns: impl Columns) -> Self {
        self.options.wanted = Some(Span::of(columns));
        self
    }

    /// Makes [`refine`](Self::refine) keep the sign or phase of each starting vector, so that the
    /// eigenvectors of a slowly changing matrix do not flip.
    pub const fn keep_signs(mut self) -> Self {
        self.options.keep_signs = true;
        self
    }

    /// Refines a start even where that costs more than a fresh one, as an experiment on refinement must. Otherwise a
    /// start that one step would not take to δ is [replaced](crate::Report::restarted). One that stalls always is.
    pub const fn keep_start(mut self) -> Self {
        self.options.keep_start = true;
        self
    }

    /// Gives each number of an owned result as [the sum of two](crate::Eigen::low_words). δ may then go down to 2048u², which
    /// is 7.3e-12 in `f32` and 2.6e-29 in `f64`. A call on buffers goes by
    /// [its outputs](crate::Eigenpairs::with_low_words) instead.
    ///
    /// ```
    /// let eigen = eigenhone::Solver::new(1e-11).two_words().eigen(&[[0.0_f32, 1.0], [1.0, 0.0]])?.require_met()?;
    /// let (high, (_, low)) = (eigen.vectors(), eigen.low_words().unwrap());
    /// assert!((f64::from(high[(0, 1)]) + f64::from(low[(0, 1)]) - 0.5_f64.sqrt()).abs() < 1e-11);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    #[cfg(feature = "alloc")]
    pub const fn two_words(mut self) -> Self {
        self.options.two_words = true;
        self
    }

    /// Adds a [certificate](crate::Report::certificate) to the report, and goes on until its bound is
    /// within δ, if it can. The status does not depend on it, so look at the certificate's
    /// [verdict](crate::certify::Certificate::verdict) and [bound](crate::certify::Certificate::bound) too. It needs
    /// n² more scratch, or 3n² at its fastest, and does not go with low words. With [`columns`](Self::columns) it is about those.
    ///
    /// ```
    /// let a = [[2.0, 1.0], [1.0, 3.0]];
    /// let eigen = eigenhone::Solver::new(1e-12).certify().eigen(&a)?;
    /// let bound = eigen.report().certificate().and_then(|proof| proof.bound());
    /// assert!(bound.is_some_and(|bound| bound <= 1e-12));
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    pub const fn certify(mut self) -> Self {
        self.options.certify = Some(|solved: Unproved<'_, '_, T>| solved.refine_until_proved());
        self
    }

    /// Forces a kernel.
    pub const fn kernel(mut self, kernel: Kernel) -> Self {
        self.options.choice.kernel = Some(kernel);
        self
    }

    /// Uses up to this many threads of the current `rayon` pool. The results keep their bits.
    #[cfg(feature = "rayon")]
    pub const fn threads(mut self, threads: usize) -> Self {
        self.options.choice.threads = threads;
        self
    }

    /// Shows each iteration, and the progress of the start, of refinement and of the proof, to `observer`, which can cancel.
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
    /// assert!(Solver::new(1e-14).observe(&mut print).eigen(&a)?.report().is_met());
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    pub const fn observe(
        mut self,
        observer: &'a mut dyn FnMut(&Event<T>) -> ControlFlow<()>,
    ) -> Self {
        self.observer = Some(observer);
        self
    }

    /// Shows the eigenpairs after each iteration to `inspector`, before the observer hears of it. So one run gives the true
    /// error against the cost. Stacks and [a few pairs](crate::Few) show none.
    ///
    /// ```
    /// use eigenhone::{Iterate, Solver};
    ///
    /// let mut seen = Vec::new();
    /// let mut keep = |iterate: &Iterate<f64>| seen.push(iterate.to_vecs::<f64>());
    /// let eigen = Solver::new(1e-14).inspect(&mut keep).eigen(&[[2.0, 1.0], [1.0, 3.0]])?;
    /// assert_eq!(seen.pop().unwrap()?.0, eigen.values());
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    #[cfg(feature = "alloc")]
    pub const fn inspect(mut self, inspector: &'a mut dyn FnMut(&Iterate<'_, T>)) -> Self {
        self.inspector.look = Some(inspector);
        self
    }

    /// As [`solve_scratch_len`](crate::solve_scratch_len), for the options set so far.
    ///
    /// ```
    /// const LEN: usize = eigenhone::Solver::new(1e-12).certify().scratch_len(100, 8).least();
    /// assert!(LEN > 100 * 100);
    /// ```
    pub const fn scratch_len(&self, n: usize, max_close: usize) -> ScratchLen {
        self.options.scratch_len(n, max_close, false)
    }

    /// As [`generalized_scratch_len`](crate::generalized_scratch_len), for the options set so far.
    pub const fn generalized_scratch_len(&self, n: usize, max_close: usize) -> ScratchLen {
        self.options.scratch_len(n, max_close, true)
    }
}

impl<T: Scalar> Options<T> {
    pub(super) const fn scratch_len(
        &self,
        n: usize,
        max_close: usize,
        has_mass: bool,
    ) -> ScratchLen {
        let is_published = self.published.is_some() && !has_mass;
        let solving = solving_len(n, max_close, has_mass, is_published);
        if self.certify.is_some() {
            with_proof(solving, n, has_mass, is_published)
        } else {
            solving
        }
    }

    /// Whether it asks for nothing but the small solver has.
    #[inline(always)]
    pub(super) fn is_plain(&self) -> bool {
        self.published.is_none() && self.certify.is_none()
    }

    /// Checks δ and the range of columns, for order `n`.
    #[inline(always)]
    pub(super) fn request(&self, n: usize, two_words: bool) -> Result<Request<T>, Error> {
        let goal = Goal::new(self.tolerance, n, two_words)?;
        let wanted = self.wanted.map_or(0..n, |span| span.within(n));
        check_columns(&wanted, n)?;
        Ok(Request {
            engine: self.choice.engine(),
            goal,
            max_iterations: self.max_iterations,
            wanted,
            has_start: false,
            keep_signs: false,
            keep_start: self.keep_start,
            polish: false,
        })
    }

    fn describe(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(name)
            .field("tolerance", &self.tolerance)
            .field("method", &self.method)
            .field("max_iterations", &self.max_iterations)
            .field("columns", &self.wanted)
            .field("certify", &self.certify.is_some())
            .finish_non_exhaustive()
    }
}

impl<T: Scalar> fmt::Debug for Options<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.describe("Options", f)
    }
}

impl<T: Scalar> fmt::Debug for Solver<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.options.describe("Solver", f)
    }
}
