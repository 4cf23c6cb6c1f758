//! Why a solve fell short.

use core::fmt;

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
    /// The observer asked to stop. If that was during the [start](crate::Event::Start), there is no iterate yet: the
    /// eigenvalues are zero, and the vectors are the identity or still the caller's.
    Cancelled,
    /// The scratch has no room to separate a run of close eigenvalues. Despite the name, they need not be a
    /// [cluster](crate::Report::clusters).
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

pub(super) const INTERNAL_FAULT: &str =
    "an index was out of range inside eigenhone, which is a bug";

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Stalled => "the iteration stalled",
            Self::Diverged => "the iteration diverged",
            Self::IterationLimit => "the limit on iterations was reached",
            Self::Cancelled => "it was cancelled",
            Self::ClusterTooLarge { size } => {
                return write!(f, "the scratch has no room to separate {size} close eigenvalues");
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
                f.write_str("the pairs end among more nearly equal eigenvalues than there is room for; ask for ")?;
                return match count {
                    0 => f.write_str("all of those"),
                    count => write!(f, "{count}"),
                };
            }
            Self::InternalFault => INTERNAL_FAULT,
        })
    }
}

/// Prints 2 to a power in three digits, rounded up. It works in integers: firmware should not link
/// float printing.
pub(super) struct PowerOfTwo(pub i32);

impl fmt::Display for PowerOfTwo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const ONE: u64 = 1_000_000_000_000;
        let (mut digits, mut exponent) = (ONE, 0);
        for _ in 0..self.0.unsigned_abs() {
            digits *= if self.0 < 0 { 5 } else { 2 };
            exponent -= i32::from(self.0 < 0);
            if digits >= 10 * ONE {
                (digits, exponent) = (digits / 10, exponent + 1);
            }
        }
        let digits = digits.div_ceil(ONE / 100);
        write!(f, "{}.{:02}e{exponent}", digits / 100, digits % 100)
    }
}
