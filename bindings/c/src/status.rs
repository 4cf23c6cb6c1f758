//! The integer that every call returns.

use core::ffi::{CStr, c_char, c_int};

use core_crate::{Error, Reason, Status};

/// Each message is also the documentation of its constant.
macro_rules! statuses {
    ($($name:ident = $value:literal, $message:literal;)*) => {
        $(
            #[doc = concat!(" ", $message)]
            pub const $name: c_int = $value;
        )*

        /// A sentence about a status, which is never null and is never to be freed.
        #[unsafe(no_mangle)]
        pub extern "C" fn eigenhone_message(status: c_int) -> *const c_char {
            match status {
                $($name => concat!($message, "\0").as_ptr().cast(),)*
                _ => CStr::as_ptr(c"The status is not one of eigenhone's."),
            }
        }
    };
}

statuses! {
    EIGENHONE_OK = 0, "The tolerance was met, or the proof reaches it.";
    EIGENHONE_STALLED = 1, "Not met: more iterations brought no gain.";
    EIGENHONE_ITERATION_LIMIT = 2, "Not met: the limit on iterations was reached.";
    EIGENHONE_CLUSTER_TOO_LARGE = 3, "Not met: the workspace has no room to separate so many close eigenvalues.";
    EIGENHONE_OUT_OF_RANGE = 4, "Not met: the eigenvalues underflow or overflow.";
    EIGENHONE_ROUNDING = 5, "Not met: rounding the vectors to this precision takes too much of the tolerance.";
    EIGENHONE_ILL_CONDITIONED = 6, "Not met: B is too ill-conditioned for this tolerance.";
    EIGENHONE_NOT_MET = 7, "Not met, for another reason.";
    EIGENHONE_BOUND_TOO_LARGE = 8, "There is a proved bound, but it is above the tolerance.";
    EIGENHONE_GROUP_TOO_WIDE = 9, "The vectors are too poor to tell distant eigenvalues apart.";
    EIGENHONE_NOTHING_PROVED = 10, "Nothing was proved: the vectors are too far from orthonormal.";
    EIGENHONE_SOME_NOT_MET = 11, "Some matrices of the stack were refused or not met, as their outcomes say.";
    EIGENHONE_BAD_POINTER = -1, "A pointer is null, or is not aligned for its type.";
    EIGENHONE_BAD_SIZE = -2, "The order is negative or too large, or a leading dimension is under it.";
    EIGENHONE_BAD_UPLO = -3, "uplo names no triangle.";
    EIGENHONE_SHORT_WORK = -4, "The workspace is too short.";
    EIGENHONE_OVERLAP = -5, "An output or the workspace overlaps another argument.";
    EIGENHONE_NOT_FINITE = -6, "An entry is NaN or infinite.";
    EIGENHONE_NOT_HERMITIAN = -7, "A diagonal entry is not real.";
    EIGENHONE_NOT_DEFINITE = -8, "B is not positive definite in this precision.";
    EIGENHONE_BAD_TOLERANCE = -9, "The tolerance is NaN, or under the floor of this precision.";
    EIGENHONE_NO_BASIS = -10, "The starting vectors are not a basis.";
    EIGENHONE_OVERFLOW = -11, "An eigenvalue overflows this precision.";
    EIGENHONE_BAD_OPTION = -12, "An option, or the span of B's diagonal, is out of range.";
    EIGENHONE_ENVIRONMENT = -13, "The floating-point unit is not in its default modes, and this call needs them.";
    EIGENHONE_BAD_CSR = -14, "The offsets of a sparse matrix descend, or its columns are out of range or of order.";
    EIGENHONE_TOO_MANY = -15, "More pairs were asked for than there are finite eigenvalues.";
    EIGENHONE_SINGULAR_PENCIL = -16, "A is not definite where B vanishes.";
}

/// A negative status.
pub struct Refusal(pub c_int);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(match error {
            Error::Shape { .. } | Error::Layout { .. } | Error::TooLarge { .. } => {
                EIGENHONE_BAD_SIZE
            }
            Error::TooShort { .. } => EIGENHONE_SHORT_WORK,
            Error::NonFinite { .. } => EIGENHONE_NOT_FINITE,
            Error::NotHermitian { .. } => EIGENHONE_NOT_HERMITIAN,
            Error::NotDefinite { .. } | Error::Indefinite { .. } => EIGENHONE_NOT_DEFINITE,
            Error::TooMany { .. } => EIGENHONE_TOO_MANY,
            Error::SingularPencil => EIGENHONE_SINGULAR_PENCIL,
            Error::Tolerance { .. } => EIGENHONE_BAD_TOLERANCE,
            Error::NoBasis { .. } => EIGENHONE_NO_BASIS,
            Error::EigenvalueOverflow => EIGENHONE_OVERFLOW,
            Error::Environment { .. } => EIGENHONE_ENVIRONMENT,
            _ => EIGENHONE_BAD_OPTION,
        })
    }
}

pub fn require(holds: bool, status: c_int) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(Refusal(status)) }
}

pub fn of_solve(status: Status) -> c_int {
    let Status::NotMet(reason) = status else { return EIGENHONE_OK };
    match reason {
        Reason::Stalled | Reason::Diverged => EIGENHONE_STALLED,
        Reason::IterationLimit => EIGENHONE_ITERATION_LIMIT,
        Reason::ClusterTooLarge { .. } | Reason::LevelTooLarge { .. } => {
            EIGENHONE_CLUSTER_TOO_LARGE
        }
        Reason::Underflow | Reason::Overflow => EIGENHONE_OUT_OF_RANGE,
        Reason::Rounding => EIGENHONE_ROUNDING,
        Reason::IllConditioned { .. } => EIGENHONE_ILL_CONDITIONED,
        _ => EIGENHONE_NOT_MET,
    }
}
