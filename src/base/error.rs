//! The one error type.

use core::fmt;

use super::reason::{INTERNAL_FAULT, PowerOfTwo, Reason};

/// Why a call was refused.
///
/// Unless a variant says otherwise, the call has not touched its outputs. Indices start at zero.
/// A `what` field names the argument at fault, for people to read.
///
/// A tolerance that could not be reached is a [`Status`](crate::Status), and becomes an error only by
/// [`require_met`](crate::Report::require_met).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// An argument has the wrong number of rows or columns.
    #[non_exhaustive]
    Shape {
        /// The argument.
        what: &'static str,
        /// The rows and columns that the other arguments call for.
        expected: (usize, usize),
        /// The rows and columns that it has.
        found: (usize, usize),
    },
    /// A slice, of scratch or under a view, has too few elements.
    #[non_exhaustive]
    TooShort {
        /// The argument.
        what: &'static str,
        /// The least length; `usize::MAX` if that overflows.
        needed: usize,
        /// Its length.
        found: usize,
    },
    /// The strides of a matrix do not suit the call.
    #[non_exhaustive]
    Layout {
        /// What the call needs.
        needed: &'static str,
    },
    /// An entry is NaN or infinite.
    #[non_exhaustive]
    NonFinite {
        /// The argument.
        what: &'static str,
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// A diagonal entry of a complex matrix has an imaginary part beyond rounding.
    #[non_exhaustive]
    NotHermitian {
        /// The argument.
        what: &'static str,
        /// The entry's row, and its column.
        row: usize,
    },
    /// B of A x = λ B x is indefinite, or singular to working precision.
    #[non_exhaustive]
    NotDefinite {
        /// The row where that showed: its diagonal entry or its pivot in Cholesky's method is not
        /// positive, or the pivot is the least of a matrix whose condition number is over 1/(4u).
        row: usize,
    },
    /// An entry is too large for the operation, or an entry of a product overflows.
    ///
    /// In the second case the output is written, with an infinity in that entry.
    #[non_exhaustive]
    Overflow {
        /// The argument or result.
        what: &'static str,
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// An eigenvalue is beyond the largest finite number.
    ///
    /// It is looked for before any work. One that is too near the limit to be seen then ends a solve
    /// with [`Reason::Overflow`](crate::Reason). Only the [ordinary solver](crate::start), which has no
    /// status, then gives this error with its outputs written.
    EigenvalueOverflow,
    /// The tolerance δ is NaN, or under the floor that the output format allows.
    #[non_exhaustive]
    Tolerance {
        /// The floor is 2 to this power.
        floor_log2: i32,
    },
    /// The order of the matrix is beyond what the scalar type supports.
    #[non_exhaustive]
    TooLarge {
        /// The order.
        n: usize,
        /// The largest order supported.
        limit: usize,
    },
    /// The arrays of a sparse matrix are malformed.
    #[non_exhaustive]
    Csr {
        /// The first row at fault.
        row: usize,
        /// What is wrong with it.
        fault: &'static str,
    },
    /// The starting vectors are not a basis.
    #[non_exhaustive]
    NoBasis {
        /// A column that is zero, or a combination of the others.
        column: usize,
    },
    /// An option is out of range, or does not go with another.
    #[non_exhaustive]
    Option {
        /// The rule that it breaks.
        rule: &'static str,
    },
    /// An owning wrapper could not allocate its buffers.
    OutOfMemory,
    /// The ordinary eigensolver reached its cap on iterations. The outputs have been written.
    ///
    /// No input is known to cause this. Wilkinson's shift converges on every symmetric tridiagonal
    /// matrix, mostly in two or three sweeps an eigenvalue, and the cap is 60. It is there so that
    /// faulty arithmetic cannot make an endless loop.
    NoConvergence,
    /// The processor does not follow IEEE 754's defaults: see [`self_test`](crate::self_test). A solver
    /// gives this if the processor flushes subnormal numbers to zero, and the matrix comes near them.
    #[non_exhaustive]
    Environment {
        /// What it does.
        fault: &'static str,
    },
    /// An index was out of range inside this crate. That is a bug here, and any function may report it. The
    /// outputs of that call are not to be used.
    InternalFault,
    /// More eigenpairs were asked for than there are. A singular B leaves fewer than n.
    #[non_exhaustive]
    TooMany {
        /// Those asked for.
        count: usize,
        /// The finite eigenvalues.
        most: usize,
    },
    /// B has a negative eigenvalue, where [a few pairs](crate::Few) would allow it to be semidefinite.
    #[non_exhaustive]
    Indefinite {
        /// A row that shows it: its diagonal entry is negative, or zero where another entry is not.
        row: Option<usize>,
    },
    /// No σ was found that makes A − σB definite where B vanishes. Mostly the two have a null vector in common.
    SingularPencil,
    /// The two triangles of a [checked](crate::Symmetric::checked) matrix differ by more than rounding.
    #[non_exhaustive]
    Asymmetric {
        /// The row of an entry of the lower triangle that differs from its image.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// The tolerance was [required](crate::Report::require_met), and not met.
    NotMet(Reason),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Shape { what, expected: (m, n), found: (p, q) } => {
                write!(f, "{what} is {p}×{q}, but must be {m}×{n}")
            }
            Self::TooShort { what, needed, found } => {
                write!(f, "{what} has {found} elements, but needs {needed}")
            }
            Self::Layout { needed } => write!(f, "unsupported strides: {needed}"),
            Self::NonFinite { what, row, column } => {
                write!(f, "entry ({row}, {column}) of {what}, counting from 0, is not finite")
            }
            Self::NotHermitian { what, row } => {
                write!(f, "entry ({row}, {row}) of {what}, counting from 0, is not real, so that is not Hermitian")
            }
            Self::NotDefinite { row } => write!(
                f,
                "the mass matrix is not positive definite in this precision, which shows at row \
                 {row}, counting from 0"
            ),
            Self::Overflow { what, row, column } => {
                write!(f, "entry ({row}, {column}) of {what}, counting from 0, is too large")
            }
            Self::EigenvalueOverflow => {
                f.write_str("an eigenvalue overflows this precision; scale the matrix down")
            }
            Self::Tolerance { floor_log2 } => write!(
                f,
                "the tolerance must be a number no less than the floor of this precision, \
                 2^{floor_log2} (about {})",
                PowerOfTwo(floor_log2)
            ),
            Self::TooLarge { n, limit } => {
                write!(f, "order {n} is above this precision's limit of {limit}")
            }
            Self::Csr { row, fault } => write!(f, "malformed CSR matrix at row {row}: {fault}"),
            Self::NoBasis { column } => write!(
                f,
                "the start is no basis: column {column}, counting from 0, is zero or depends on \
                 the others"
            ),
            Self::Option { rule } => f.write_str(rule),
            Self::OutOfMemory => f.write_str("there is not enough memory"),
            Self::InternalFault => f.write_str(INTERNAL_FAULT),
            Self::TooMany { count, most } => {
                write!(f, "{count} eigenpairs were asked for, and there are only {most}")
            }
            Self::Indefinite { row } => {
                f.write_str("the mass matrix is indefinite")?;
                row.iter().try_for_each(|row| write!(f, ", which shows at row {row}, counting from 0"))?;
                f.write_str("; if the other matrix is definite, exchange the two")
            }
            Self::SingularPencil => f.write_str(
                "the matrix is not definite where the mass matrix vanishes; fix or remove the unknowns that have \
                 neither mass nor stiffness",
            ),
            Self::Asymmetric { row, column } => write!(
                f,
                "the matrix is not symmetric or Hermitian: entries ({row}, {column}) and ({column}, {row}), counting from 0, \
                 do not agree"
            ),
            Self::NotMet(reason) => write!(f, "the tolerance was not met: {reason}"),
            Self::NoConvergence => f.write_str("the QL iteration did not converge"),
            Self::Environment { fault } => write!(f, "the floating-point unit {fault}"),
        }
    }
}

impl core::error::Error for Error {}

/// For conversions that cannot fail, where one that can is taken.
impl From<core::convert::Infallible> for Error {
    fn from(never: core::convert::Infallible) -> Self {
        match never {}
    }
}

/// Checks that an argument has the expected rows and columns.
#[inline]
pub(crate) fn check_shape(
    what: &'static str,
    found: (usize, usize),
    expected: (usize, usize),
) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::Shape { what, expected, found }) }
}

/// Checks that a slice is long enough.
#[inline]
pub(crate) fn check_len(what: &'static str, found: usize, needed: usize) -> Result<(), Error> {
    if found >= needed { Ok(()) } else { Err(Error::TooShort { what, needed, found }) }
}

/// Checks a rule about options.
#[inline]
pub(crate) fn check_option(holds: bool, rule: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Option { rule }) }
}
