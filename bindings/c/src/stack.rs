//! Solving many small matrices.

use core::ffi::c_int;

use core_crate::{Entry, Error, Record, Report, Scalar, stack_scratch_len};

use crate::buffers::{Arguments, Buffers, size};
use crate::status::*;

/// What became of one matrix of a stack.
#[repr(C)]
pub struct eigenhone_outcome<T> {
    /// An estimate from above of the 2-norm of the error of its vectors; 2 if nothing is known.
    pub estimate: T,
    /// What a call for this matrix alone would return. If it is negative, its outputs are not written.
    pub status: c_int,
    /// How many of its columns are in clusters.
    pub clustered: c_int,
}

impl<T: Scalar> Record<T> for eigenhone_outcome<T> {
    fn record(&mut self, outcome: Result<Report<'_, T>, Error>) {
        *self = match outcome {
            Ok(report) => Self {
                estimate: report.estimate(),
                status: of_solve(report.status()),
                clustered: report.clusters().map(|cluster| cluster.len() as c_int).sum(),
            },
            Err(error) => {
                Self { estimate: T::one() + T::one(), status: Refusal::from(error).0, clustered: 0 }
            }
        };
    }
}

/// # Safety
///
/// As the header says of the pointers.
pub unsafe fn solve_stack<T: Scalar, E: Entry<Real = T>>(
    Arguments { uplo, n, a, delta, x: (x, _), work, options, .. }: Arguments<T, E>,
    (count, stride): (isize, isize),
    (w, outcomes): (*mut T, *mut eigenhone_outcome<T>),
) -> Result<c_int, Refusal> {
    // SAFETY: passed on to the caller.
    let buffers = &mut unsafe { <Buffers>::new(size(n)?) };
    let (n, count, options) = (buffers.n, size(count)?, buffers.copy(options)?.unwrap_or_default());
    let Some([_, scratch]) = buffers.work(work, (0, stack_scratch_len(n)))? else {
        return Ok(EIGENHONE_OK);
    };
    let (stack, len) = (buffers.stack(a, (count, size(stride)?), uplo)?, count.saturating_mul(n));
    let (values, vectors) =
        (buffers.list(w, len)?, buffers.list(x.cast_mut(), len.saturating_mul(n))?);
    let outcomes = buffers.list(outcomes, count)?;
    options.solver(n, delta)?.solve_stack(stack, values, vectors, outcomes, scratch)?;
    let are_met = outcomes.iter().all(|outcome| outcome.status == EIGENHONE_OK);
    Ok(if are_met { EIGENHONE_OK } else { EIGENHONE_SOME_NOT_MET })
}
