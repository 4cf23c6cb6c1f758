//! Solving and refining.

use core::ffi::c_int;

use core_crate::{Eigenpairs, Entry, Error, Report, Scalar, ScratchLen, Solver, Symmetric};

use crate::buffers::{Arguments, Buffers, number_ranges, size};
use crate::status::*;

/// The workspace has one list for the clusters.
pub(crate) const LISTS: usize = 1;

/// How a solve ended. Its arrays have n elements, and lie in the workspace: they hold until that is
/// used again.
#[repr(C)]
pub struct eigenhone_report<T> {
    /// An estimate from above of the 2-norm of the error of the vectors; 2 if nothing is known.
    pub estimate: T,
    /// The condition number of B with its diagonal scaled to 1, or 1 if there is no B.
    pub mass_condition: T,
    pub iterations: c_int,
    /// Not 0 if the start was beyond repair, and was replaced.
    pub restarted: c_int,
    /// An estimate from above of the error of each eigenvalue.
    pub value_errors: *const T,
    /// The same for each vector; 1 if nothing is known.
    pub vector_errors: *const T,
    /// For each column, the first of its cluster, or itself. The eigenvalues of a cluster are too close
    /// to tell apart at this tolerance, and its columns are some basis of their subspace.
    pub cluster: *const c_int,
}

impl<T: Scalar> eigenhone_report<T> {
    /// It numbers the clusters in a `list` of the workspace.
    #[inline(always)]
    pub fn new<E: Entry>(report: &Report<'_, T>, list: &mut [E]) -> Self {
        Self {
            estimate: report.estimate(),
            mass_condition: report.mass_condition(),
            iterations: report.iterations() as c_int,
            restarted: report.restarted().into(),
            value_errors: report.value_errors().as_ptr(),
            vector_errors: report.column_estimates().as_ptr(),
            cluster: number_ranges(list, report.clusters()),
        }
    }
}

/// A and perhaps B.
pub type Matrices<'a, E> = (Symmetric<'a, E>, Option<Symmetric<'a, E>>);

/// Runs a `method` of the solver, whose scratch has some `len`.
///
/// # Safety
///
/// As the header says of the pointers.
#[inline(always)]
pub unsafe fn solve<T: Scalar, E: Entry<Real = T>>(
    Arguments { uplo, n, a, b, delta, x, work, options }: Arguments<T, E>,
    (w, report): (*mut T, *mut eigenhone_report<T>),
    len: impl Fn(usize) -> ScratchLen,
    method: impl for<'s> FnOnce(
        &mut Solver<'_, T>,
        Matrices<'_, E>,
        Eigenpairs<'_, T, E>,
        &'s mut [E],
    ) -> Result<Report<'s, T>, Error>,
) -> Result<c_int, Refusal> {
    // SAFETY: passed on to the caller.
    let buffers = &mut unsafe { <Buffers>::new(size(n)?) };
    let (n, options) = (buffers.n, buffers.copy(options)?.unwrap_or_default());
    let Some([list, scratch]) = buffers.work(work, (LISTS, len(n)))? else {
        return Ok(EIGENHONE_OK);
    };
    let matrices =
        (buffers.symmetric(a, uplo)?, b.map(|b| buffers.symmetric(b, uplo)).transpose()?);
    let pairs = Eigenpairs::new(buffers.list(w, n)?, buffers.output(x, n)?);
    let place = buffers.optional(report)?;

    let report = method(&mut options.solver(n, delta)?, matrices, pairs, scratch)?;
    if let Some(place) = place {
        place.write(eigenhone_report::new(&report, list));
    }
    Ok(of_solve(report.status()))
}
