//! What a solver tells its caller.

use core::fmt;
use core::ops::ControlFlow;

use crate::base::reason::Reason;
use crate::base::scalar::{Scalar, real};
use crate::base::watch::Cancelled;

/// Whether the tolerance was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Status {
    /// Some exact orthonormal eigenvector matrix X has ‖X − X̂‖₂ ≤ δ. Signs are free, and so is the
    /// basis within a reported cluster.
    ///
    /// Each eigenvalue λ is within δ‖A‖₂. Outside clusters it is also within δ|λ| + 100·√n·u²·s and
    /// the least subnormal number. The *scale* s is ‖A‖₂, or for a definite matrix the smaller of
    /// that and n·Σₖ|aₖₖ|xₖ², down to 1e-21·‖A‖₂ in `f32` and 1e-250·‖A‖₂ in `f64`.
    ///
    /// For complex entries, phases are free where signs were. For A x = λ B x, X is B-orthonormal
    /// and the error is ‖B^½(X − X̂)‖₂; ‖A‖₂ becomes max|λ|, and each pair has a scale s of
    /// its own, which is at most that times [κ](crate::Report::mass_condition).
    Met,
    /// That could not be shown. The outputs hold the best iterate known.
    NotMet(Reason),
}

/// How it is known that no eigenvalue was skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Completeness {
    /// By a solve of the whole problem, or by the inertia of a factor.
    Counted,
    /// By random vectors, which would have overlooked one less than once in 10⁹ times. `docs/few.md` says what that
    /// assumes.
    Probable,
    /// It is not, and the solve is not met.
    Unknown,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Met => f.write_str("met"),
            Self::NotMet(reason) => write!(f, "not met: {reason}"),
        }
    }
}

/// What an [observer](crate::Solver::observe) is told.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<T> {
    /// A block of columns is about to be worked on.
    #[non_exhaustive]
    Progress {
        /// The columns behind it in this iteration.
        done: usize,
        /// The columns in this iteration.
        total: usize,
    },
    /// An iteration has ended.
    Iteration(Iteration<T>),
    /// The ordinary solver, which finds the first vectors, is about to work on a block of columns. It makes
    /// several passes over them. Only a problem of over 128 rows tells of this, or of its proof.
    #[non_exhaustive]
    Start {
        /// The columns behind it in this pass.
        done: usize,
        /// The columns in this pass.
        total: usize,
    },
    /// So is the proof. To cancel it leaves the solve as it is, with a certificate that
    /// [says so](crate::certify::Verdict::Cancelled).
    #[non_exhaustive]
    Proof {
        /// The columns behind it in this pass.
        done: usize,
        /// The columns in this pass.
        total: usize,
    },
}

pub(crate) type Observer<'a, T> = &'a mut dyn FnMut(&Event<T>) -> ControlFlow<()>;

/// A pass over this many columns or fewer takes a millisecond or so, and is not told of.
const QUICK_PASS: usize = 128;

/// The [`Watch`](crate::base::watch::Watch) that tells an `observer` of progress by this kind of `event`.
pub(crate) fn watching<'a, T>(
    observer: Observer<'a, T>,
    event: fn(usize, usize) -> Event<T>,
) -> impl FnMut(usize, usize) -> Result<(), Cancelled> + 'a {
    move |done, total| match total > QUICK_PASS && observer(&event(done, total)).is_break() {
        true => Err(Cancelled),
        false => Ok(()),
    }
}

/// One line of the history.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iteration<T> {
    /// Its number, from 1.
    pub number: usize,
    /// Whether it only measured the error. A published method ends with one such pass, which has
    /// the number of the last iteration, and with one or two more if it compares with its start.
    pub check_only: bool,
    /// How many columns it worked on.
    pub columns: usize,
    /// The length of the largest correction to a column: about its error before. That of
    /// `TeraoOzaki` also makes up for what the method has just cut off.
    pub correction: T,
    /// The estimate of ‖X − X̂‖₂ after it. The value 2 means that nothing is known yet.
    pub estimate: T,
    /// The paper's n_A: the slices of A, for the costliest block. It is 0 where small matrices
    /// use compensated sums.
    pub slices: usize,
    /// The paper's α for that block: the bits of the precision that a slice of A goes without.
    pub alpha: u32,
    /// The paper's β: the same for a slice of X̂.
    pub beta: u32,
    /// The multiply-adds in matrix products so far, over n³.
    pub products: T,
}

/// The part of a report that needs no storage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Summary<T> {
    pub status: Status,
    pub estimate: T,
    pub iterations: usize,
    pub products: T,
    pub restarted: bool,
    pub completeness: Completeness,
    /// Whether the first column, and the last, is in a cluster that goes on beyond the outputs.
    pub cuts: [bool; 2],
    /// κ.
    pub condition: T,
}

impl<T: Scalar> Summary<T> {
    /// Nothing done, and nothing known.
    #[inline]
    pub fn new() -> Self {
        Self {
            status: Status::NotMet(Reason::IterationLimit),
            estimate: no_estimate(),
            iterations: 0,
            products: T::zero(),
            restarted: false,
            completeness: Completeness::Counted,
            cuts: [false; 2],
            condition: T::one(),
        }
    }
}

/// The estimate that says nothing: no two orthogonal matrices are further apart than 2.
#[inline]
pub(crate) fn no_estimate<T: Scalar>() -> T {
    real(2)
}
