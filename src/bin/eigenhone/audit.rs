//! `eigenhone certify`.

use std::time::Instant;

use anyhow::Result;
use eigenhone::certify::{Certifier, scratch_len};

use crate::arguments::{Certify, tolerance};
use crate::files::{Buffer, Count, Matrix, Real, read_matrix, read_vectors};
use crate::memory::{Limits, bytes};
use crate::progress::Progress;
use crate::report::{self, Rendered, Run};

pub fn run<T: Real>(arguments: &Certify) -> Result<Rendered> {
    let common = &arguments.common;
    let scratch_len = |n: usize| scratch_len(n).for_threads(common.threads());
    let limits = Limits::new(common.max_n);
    let progress = Progress::start("reading");
    let admit = |n: usize| limits.admit(n, bytes::<T>(n, 2, scratch_len(n)));
    let matrix: Matrix<T> = read_matrix(&common.matrix, common.triangle(), &admit)?;
    let (vectors, rounding) = read_vectors(&arguments.vectors, matrix.order(), Count::All)?;
    let mut scratch = Buffer::zeros(scratch_len(matrix.order()))?;

    progress.say("proving");
    let began = Instant::now();
    let sharpness = arguments.delta.map_or(T::UNIT_ROUNDOFF, tolerance);
    let certifier = Certifier::new(sharpness).kernel(common.kernel).threads(common.threads());
    let certifier = certifier.columns(arguments.columns.clone().unwrap_or(0..matrix.order()));
    let certificate = certifier.certify(matrix.view()?, vectors.view()?, &mut scratch)?;
    let run = Run::new(common, &matrix, arguments.delta, began.elapsed());
    Ok(report::audited(&run, &certificate, rounding))
}
