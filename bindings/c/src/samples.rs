//! Principal axes, from a table of samples.

use core::ffi::{c_char, c_int};

use core_crate::{Eigenpairs, Entry, MatRef, Samples, Scalar, samples_scratch_len};

use crate::buffers::{Buffers, Strided, eigenhone_options, size};
use crate::solve::{LISTS, eigenhone_report};
use crate::status::*;

pub struct Arguments<T, E> {
    pub kind: c_char,
    /// The samples and the variables, and the strides of each.
    pub shape: (isize, c_int),
    pub table: (*const E, [isize; 2]),
    pub delta: T,
    pub outputs: (*mut T, Strided<E>),
    pub work: (*mut E, isize),
    pub options: *const eigenhone_options,
}

/// # Safety
///
/// As the header says of the pointers.
pub unsafe fn solve_samples<T: Scalar, E: Entry<Real = T>>(
    Arguments {
        kind,
        shape: (m, n),
        table: (start, strides),
        delta,
        outputs: (w, x),
        work,
        options,
    }: Arguments<T, E>,
    report: *mut eigenhone_report<T>,
) -> Result<c_int, Refusal> {
    // SAFETY: passed on to the caller.
    let buffers = &mut unsafe { <Buffers>::new(size(n)?) };
    let (n, options) = (buffers.n, buffers.copy(options)?.unwrap_or_default());
    let Some([list, scratch]) = buffers.work(work, (LISTS, samples_scratch_len(n)))? else {
        return Ok(EIGENHONE_OK);
    };
    let [Ok(m), Ok(down), Ok(across)] = [m, strides[0], strides[1]].map(usize::try_from) else {
        return Err(Refusal(EIGENHONE_BAD_SIZE));
    };
    let last = m.checked_sub(1).zip(n.checked_sub(1));
    let len = last.map_or(0, |(i, j)| {
        i.saturating_mul(down).saturating_add(j.saturating_mul(across)).saturating_add(1)
    });
    let table = MatRef::strided(buffers.shared(start, len)?, (m, n), (down, across))?;
    let samples = match kind as u8 {
        b'C' | b'c' => Samples::covariance(table),
        b'G' | b'g' => Samples::gram(table),
        _ => return Err(Refusal(EIGENHONE_BAD_OPTION)),
    };
    let pairs = Eigenpairs::new(buffers.list(w, n)?, buffers.output(x, n)?);
    let place = buffers.optional(report)?;

    let report = options.solver(n, delta)?.solve_samples(samples, pairs, scratch)?;
    if let Some(place) = place {
        place.write(eigenhone_report::new(&report, list));
    }
    Ok(of_solve(report.status()))
}
