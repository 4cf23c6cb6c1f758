//! A few pairs of a sparse problem.

use core::ffi::{c_char, c_int, c_void};

use core_crate::{
    Completeness, Csr, Eigenpairs, Entry, Few, Reason, Scalar, Status, Symmetric, few_scratch_len,
};

use crate::buffers::{Buffers, Strided, eigenhone_options, size, triangle};
use crate::solve::{LISTS, eigenhone_report};
use crate::status::*;

/// A matrix in compressed sparse rows. Row i has the entries from `offsets[i]` up to `offsets[i + 1]`, whose
/// columns count from 0 and ascend.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct eigenhone_csr {
    /// n + 1 of them, from 0.
    pub offsets: *const c_int,
    pub columns: *const c_int,
    /// Of the type that the function is for.
    pub values: *const c_void,
}

/// How a solve for a few pairs ended.
#[repr(C)]
pub struct eigenhone_few_report<T> {
    /// Its arrays have k elements.
    pub report: eigenhone_report<T>,
    /// Not 0 if the eigenvalues were counted. If it is 0 and the tolerance was met, it is probable that none
    /// was skipped.
    pub counted: c_int,
    /// Not 0 if the first column, or the last, is in a cluster. That may go on beyond the k columns.
    pub first_is_clustered: c_int,
    pub last_is_clustered: c_int,
    /// After `EIGENHONE_CLUSTER_TOO_LARGE`: a k that cuts no such cluster, or 0 if none is known.
    pub better_k: c_int,
}

/// The most buffers of a call: three for each matrix, the start, the outputs, the workspace and the report.
const MOST: usize = 11;

pub struct Arguments<T, E> {
    pub uplo: c_char,
    pub n: c_int,
    /// The second may be null.
    pub matrices: [*const eigenhone_csr; 2],
    pub wanted: (c_char, c_int, T),
    pub start: (*const E, c_int),
    pub delta: T,
    pub outputs: (*mut T, Strided<E>),
    pub work: (*mut E, isize),
    pub options: *const eigenhone_options,
}

/// # Safety
///
/// As the header says of the pointers.
pub unsafe fn solve_few<T: Scalar, E: Entry<Real = T>>(
    Arguments {
        uplo,
        n,
        matrices: [a, b],
        wanted: (which, k, shift),
        start,
        delta,
        outputs: (w, x),
        work,
        options,
    }: Arguments<T, E>,
    report: *mut eigenhone_few_report<T>,
) -> Result<c_int, Refusal> {
    // SAFETY: passed on to the caller.
    let buffers = &mut unsafe { Buffers::<MOST>::new(size(n)?) };
    let (n, count, options) = (buffers.n, size(k)?, buffers.copy(options)?.unwrap_or_default());
    require(options.first == 0 && options.count == 0, EIGENHONE_BAD_OPTION)?;
    let (a, b) = (buffers.copy(a)?.ok_or(Refusal(EIGENHONE_BAD_POINTER))?, buffers.copy(b)?);
    let mut stored = 0_usize;
    let mut view = |matrix: eigenhone_csr| {
        let offsets = buffers.shared(matrix.offsets.cast::<u32>(), n + 1)?;
        let len = size(offsets.last().map_or(0, |&last| last as c_int))?;
        let (columns, values) = (
            buffers.shared(matrix.columns.cast(), len)?,
            buffers.shared(matrix.values.cast(), len)?,
        );
        stored = stored.saturating_add(len);
        let rows =
            Csr::new_u32(offsets, columns, values).map_err(|_| Refusal(EIGENHONE_BAD_CSR))?;
        Ok::<_, Refusal>(Symmetric::<E>::sparse(rows, triangle(uplo)?))
    };
    let (a, b) = (view(a)?, b.map(view).transpose()?);
    require(count <= n, EIGENHONE_TOO_MANY)?;
    let len = few_scratch_len(n, count, stored.saturating_mul(2));
    let Some([list, scratch]) = buffers.work(work, (LISTS, len))? else { return Ok(EIGENHONE_OK) };

    let few = match which as u8 {
        b'L' | b'l' => Few::lowest(count),
        b'H' | b'h' => Few::highest(count),
        b'N' | b'n' => Few::nearest(count, shift),
        _ => return Err(Refusal(EIGENHONE_BAD_OPTION)),
    };
    let few =
        b.into_iter().fold(few.start(buffers.input((start.0, x.1), size(start.1)?)?), Few::mass);
    let pairs = Eigenpairs::new(buffers.list(w, count)?, buffers.output(x, count)?);
    let place = buffers.optional(report)?;

    let report = options.plain_solver(delta)?.solve_few(a, few, pairs, scratch)?;
    let is_clustered = |j: usize| report.clusters().any(|cluster| cluster.contains(&j)).into();
    if let Some(place) = place {
        place.write(eigenhone_few_report {
            report: eigenhone_report::new(&report, list),
            counted: (report.completeness() == Completeness::Counted).into(),
            first_is_clustered: is_clustered(0),
            last_is_clustered: is_clustered(count.saturating_sub(1)),
            better_k: match report.status() {
                Status::NotMet(Reason::LevelTooLarge { count, .. }) => count as c_int,
                _ => 0,
            },
        });
    }
    Ok(of_solve(report.status()))
}
