//! `eigenhone certify`.

use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use eigenhone::certify::{Certifier, generalized_scratch_len, scratch_len};
use eigenhone::files::{Number, Real, Role};
use eigenhone::{Complex, ScratchLen};

use crate::arguments::{Certify, tolerance};
use crate::asymmetry::{self, Spectrum};
use crate::inputs::Inputs;
use crate::memory::{Memory, bytes};
use crate::progress::Progress;
use crate::report::{self, Rendered, Run};

fn room(arguments: &Certify, n: usize) -> ScratchLen {
    if arguments.common.mass.is_some() { generalized_scratch_len(n) } else { scratch_len(n) }
}

pub fn run<T: Real>(arguments: &Certify) -> Result<Rendered> {
    ensure!(
        !arguments.common.has_samples(),
        "there is no certificate for samples; solve gives an estimate"
    );
    let (memory, progress) = (Memory::new(), Progress::start("reading"));
    let admit = |n: usize, complex: bool| {
        memory.admit(n, bytes::<T>(complex, (n, 1), room(arguments, n).least()))
    };
    let inputs = Inputs::read::<T>(
        &arguments.common,
        [None, Some(&arguments.vectors)],
        Role::Basis,
        (arguments.common.max_n, &admit),
    )?;
    let audit = if inputs.is_complex() { audit::<T, Complex<T>> } else { audit::<T, T> };
    audit(arguments, inputs, &memory, &progress)
}

fn audit<T: Real, E: Number<Real = T>>(
    arguments: &Certify,
    inputs: Inputs,
    memory: &Memory,
    progress: &Progress,
) -> Result<Rendered> {
    let (common, (problem, vectors)) =
        (&arguments.common, inputs.convert::<E>(&arguments.common, false)?);
    let (n, (a, b), (vectors, rounding)) =
        (problem.order(), problem.views(), vectors.context("there are no vectors")?);
    let (room, taken) = (room(arguments, n), bytes::<E>(false, (n, 2), 0));
    let mut scratch = memory.scratch(taken, &[room.for_threads(common.threads())], room)?;

    progress.say("proving");
    let began = Instant::now();
    let sharpness = arguments.delta.map_or(T::UNIT_ROUNDOFF, tolerance);
    let certifier = Certifier::new(sharpness).kernel(common.kernel).threads(common.threads());
    let certifier = certifier.columns(arguments.columns.clone().unwrap_or(0..n));
    let observer = &mut |event: &_| {
        progress.show(event);
        ControlFlow::Continue(())
    };
    let certificate = certifier.certify_observed(a, b, vectors.view(), observer, &mut scratch)?;
    let mut run = Run::new(common, &problem, arguments.delta, began.elapsed());

    if let Some(delta) = arguments.delta.filter(|_| certificate.ranks().len() == n) {
        let (mut values, mut groups) = (vec![0.0; n], vec![0; n]);
        let first = |rank: usize| {
            certificate
                .groups()
                .find(|group| group.contains(&rank))
                .map_or(rank, |group| group.start)
        };
        for (rank, (column, ends)) in (0..n).filter_map(|rank| {
            Some((rank, certificate.column(rank).zip(certificate.eigenvalue(rank))?))
        }) {
            (values[column], groups[column]) =
                (ends.start().widen() / 2.0 + ends.end().widen() / 2.0, first(rank));
        }
        let pairs = Spectrum { values, groups, vectors: &vectors, wanted: 0..n };
        run.notices.extend(asymmetry::notices(common, &problem, &pairs, delta));
    }
    // In B's norm, what rounding took off is at most the root of its trace times as long.
    let trace =
        b.map_or(1.0, |b| (0..n).filter_map(|k| b.get(k, k)).map(|entry| entry.to_wide().re).sum());
    Ok(report::audited(
        run,
        &certificate,
        if rounding > 0.0 { rounding * trace.sqrt() } else { 0.0 },
    ))
}
