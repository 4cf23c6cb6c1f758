//! Proving.

use core::ffi::c_int;

use core_crate::certify::{Certificate, Certifier, Verdict};
use core_crate::{Entry, Error, MatRef, Scalar, ScratchLen, bytemuck};

use crate::buffers::{Arguments, Buffers, number_ranges, size};
use crate::solve::Matrices;
use crate::status::*;

/// The workspace has one list for each array of a proof.
pub(crate) const LISTS: usize = 4;

/// What was proved. Its arrays have n elements, by rank in ascending order of the eigenvalues, and lie
/// in the workspace: they hold until that is used again.
#[repr(C)]
pub struct eigenhone_proof<T> {
    /// At least the 2-norm of the error of the vectors; infinity if nothing was proved.
    pub bound: T,
    /// The ends of an interval that holds each eigenvalue; infinite where nothing was proved.
    pub lower: *const T,
    pub upper: *const T,
    /// The column of each rank, or -1.
    pub column: *const c_int,
    /// For each rank, the first of its group, or itself. The eigenvalues of a group could not be told
    /// apart, and the bound is on their subspace.
    pub group: *const c_int,
}

/// Runs a `method` of the certifier, whose scratch has some `len`.
///
/// # Safety
///
/// As the header says of the pointers.
pub unsafe fn certify<T: Scalar, E: Entry<Real = T>>(
    Arguments { uplo, n, a, b, delta, x, work, options }: Arguments<T, E>,
    proof: *mut eigenhone_proof<T>,
    len: impl Fn(usize) -> ScratchLen,
    method: impl for<'s> FnOnce(
        Certifier<T>,
        Matrices<'_, E>,
        MatRef<'_, E>,
        &'s mut [E],
    ) -> Result<Certificate<'s, T>, Error>,
) -> Result<c_int, Refusal> {
    // SAFETY: passed on to the caller.
    let buffers = &mut unsafe { <Buffers>::new(size(n)?) };
    let (n, options) = (buffers.n, buffers.copy(options)?.unwrap_or_default());
    let Some([lists, scratch]) = buffers.work(work, (LISTS, len(n)))? else {
        return Ok(EIGENHONE_OK);
    };
    let matrices =
        (buffers.symmetric(a, uplo)?, b.map(|b| buffers.symmetric(b, uplo)).transpose()?);
    let (x, place) = (buffers.input(x, n)?, buffers.optional(proof)?);
    require(delta > T::zero(), EIGENHONE_BAD_TOLERANCE)?;

    let proof = method(Certifier::new(delta).columns(options.columns(n)?), matrices, x, scratch)?;
    let (bound, far) = (proof.bound().unwrap_or_else(T::infinity), T::infinity());
    let status = match proof.verdict() {
        Verdict::Holds if bound <= delta => EIGENHONE_OK,
        Verdict::Holds => EIGENHONE_BOUND_TOO_LARGE,
        Verdict::GroupTooWide { .. } => EIGENHONE_GROUP_TOO_WIDE,
        Verdict::Environment => return Err(Refusal(EIGENHONE_ENVIRONMENT)),
        _ => EIGENHONE_NOTHING_PROVED,
    };
    if let Some(place) = place {
        let mut lists = lists.chunks_mut(n.max(1));
        let mut list = || lists.next().unwrap_or_default();
        place.write(eigenhone_proof {
            bound,
            lower: fill(list(), |rank| proof.eigenvalue(rank).map_or(-far, |ends| *ends.start())),
            upper: fill(list(), |rank| proof.eigenvalue(rank).map_or(far, |ends| *ends.end())),
            column: fill(list(), |rank| proof.column(rank).map_or(-1, |column| column as c_int)),
            group: number_ranges(list(), proof.groups()),
        });
    }
    Ok(status)
}

fn fill<E: Entry, V: bytemuck::Pod>(list: &mut [E], value: impl Fn(usize) -> V) -> *const V {
    let (n, values) = (list.len(), bytemuck::try_cast_slice_mut(list).unwrap_or_default());
    (0..n).zip(&mut *values).for_each(|(rank, to)| *to = value(rank));
    values.as_ptr()
}
