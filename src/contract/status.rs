//! What a solver tells its caller.

use core::fmt;
use core::ops::ControlFlow;

use crate::base::error::{INTERNAL_FAULT, PowerOfTwo};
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
    /// That could not be shown. The outputs hold the last iterate, or the start of a published
    /// method if that is the better.
    NotMet(Reason),
}

/// Why the tolerance was not reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
// With a tag of a whole word, firmware copies this in two instructions.
#[repr(u32)]
pub enum Reason {
    /// More iterations brought no gain.
    Stalled,
    /// The corrections of a published method grew. The automatic method answers that with a fresh
    /// start, from which it has not been seen to diverge.
    Diverged,
    /// The limit on iterations was reached.
    IterationLimit,
    /// The observer asked to stop. If that was during the [start](Event::Start), there is no iterate yet: the
    /// eigenvalues are zero, and the vectors are the identity or still the caller's.
    Cancelled,
    /// The scratch has no room for a cluster of eigenvalues.
    #[non_exhaustive]
    ClusterTooLarge {
        /// The columns of the largest: ask [`solve_scratch_len`](crate::solve_scratch_len) for that.
        size: usize,
    },
    /// A published method met eigenvalues too close for it. The automatic one handles those.
    CloseEigenvalues,
    /// The eigenvalues are so deep in the subnormal range that δ‖A‖₂ is under their spacing.
    Underflow,
    /// An eigenvalue is just beyond the largest finite number, and is given as that. One that is clearly
    /// beyond is [an error](crate::Error::EigenvalueOverflow).
    Overflow,
    /// Rounding the vectors to the output format takes too much of δ. It happens only for δ near
    /// √n·u or under: when the entries of the vectors round alike, or when the scratch is too short to show
    /// that they do not. Output in two words avoids it.
    Rounding,
    /// B of A x = λ B x is too ill-conditioned for this δ. The outputs are as good as it allows.
    #[non_exhaustive]
    IllConditioned {
        /// κ is about 2 to this power: see [`Report::mass_condition`](crate::Report::mass_condition).
        condition_log2: u8,
        /// A δ of 2 to this power can be had, if any can in this precision.
        tolerance_log2: Option<i8>,
    },
    /// An index was out of range inside this crate. That is a bug here, and the outputs of this solve hold no
    /// result.
    InternalFault,
    /// [A few pairs](crate::Few) end inside a *level*: a run of eigenvalues that one word cannot tell apart. It is too
    /// large for the scratch.
    #[non_exhaustive]
    LevelTooLarge {
        /// A number of pairs that cuts no such level, or 0 if none is known.
        count: usize,
    },
}

/// How it is known that no eigenvalue was skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Completeness {
    /// By a solve of the whole problem, or by the inertia of a factor.
    Counted,
    /// By random vectors, which would have overlooked one less than once in 10⁹ times. `docs/few.md` says what that rests
    /// on.
    Probable,
    /// It is not, and the solve is not met.
    Unknown,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Stalled => "the iteration stalled",
            Self::Diverged => "the iteration diverged",
            Self::IterationLimit => "the limit on iterations was reached",
            Self::Cancelled => "it was cancelled",
            Self::ClusterTooLarge { size } => {
                return write!(f, "the scratch has no room for a cluster of {size} eigenvalues");
            }
            Self::CloseEigenvalues => "some eigenvalues are too close for this method",
            Self::Underflow => "the eigenvalues underflow",
            Self::Overflow => "an eigenvalue overflows",
            Self::Rounding => {
                "rounding the vectors to this precision takes too much of the tolerance"
            }
            &Self::IllConditioned { condition_log2, tolerance_log2 } => {
                let condition = PowerOfTwo(condition_log2.into());
                write!(f, "the mass matrix has a condition number of up to {condition}, and ")?;
                return match tolerance_log2.map(|log2| PowerOfTwo(log2.into())) {
                    Some(tolerance) => write!(f, "allows a tolerance of {tolerance}"),
                    None => f.write_str("allows no tolerance in this precision"),
                };
            }
            Self::LevelTooLarge { count } => {
                f.write_str("the pairs end inside a cluster that is too large to hold; ask for ")?;
                return match count {
                    0 => f.write_str("at least as many as it has"),
                    count => write!(f, "{count}"),
                };
            }
            Self::InternalFault => INTERNAL_FAULT,
        })
    }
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
