//! `eigenhone solve`.

use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::{Result, ensure};
use eigenhone::start::{Ordinary, scratch_len_in_f32};
use eigenhone::{Eigenpairs, Error, Event, MatMut, Method, Rule, Solver, Symmetric};

use crate::arguments::{MethodName, Precision, RuleName, Solve, tolerance};
use crate::files::{Buffer, Count, Dense, Matrix, Real, read_matrix, read_vectors};
use crate::matched::Matched;
use crate::memory::{Limits, bytes};
use crate::outputs::Output;
use crate::progress::Progress;
use crate::report::{self, Rendered, Run};

/// The cluster that there must be room for, when memory is too short to allow for any.
const MODEST_CLUSTER: usize = 64;

/// The ordinary solver in `f32`, for a precision that is finer.
pub type CoarseStart<T> =
    fn(Ordinary, Symmetric<'_, T>, &mut [T], MatMut<'_, T>, &mut [T]) -> Result<(), Error>;

pub fn run<T: Real>(arguments: &Solve, coarse_start: Option<CoarseStart<T>>) -> Result<Rendered> {
    let common = &arguments.common;
    check_flags(arguments)?;
    let Solve { values, vectors, values_low, vectors_low, value_errors, .. } = arguments;
    let paths = [values, vectors, values_low, vectors_low, value_errors];
    let outputs = Output::plan(paths, &common.matrix)?;
    let two_words = arguments.values_low.is_some() || arguments.vectors_low.is_some();
    let delta =
        arguments.delta.unwrap_or(if common.precision == Precision::F32 { 1e-5 } else { 1e-12 });
    let coarse_start = coarse_start.filter(|_| arguments.start_precision == Some(Precision::F32));
    let mixed = coarse_start.is_some();

    let scratch_len = |n: usize, max_cluster: usize| {
        let refining = solver::<T>(arguments, delta, false)
            .scratch_len(n, max_cluster)
            .for_threads(common.threads());
        refining.max(if mixed { scratch_len_in_f32(n).for_threads(common.threads()) } else { 0 })
    };
    let needs = |n: usize, max_cluster: usize| {
        bytes::<T>(n, 2 + usize::from(two_words), scratch_len(n, max_cluster))
    };
    let limits = Limits::new(common.max_n);
    let progress = Progress::start("reading");
    let matrix: Matrix<T> = read_matrix(&common.matrix, common.triangle(), &|n| {
        limits.admit(n, needs(n, MODEST_CLUSTER))
    })?;
    let (a, n) = (matrix.view()?, matrix.order());

    let start =
        arguments.start.as_ref().map(|path| read_vectors(path, n, Count::Some)).transpose()?;
    let (mut vectors, partial) = match start {
        Some((start, _)) if start.columns == Some(n) => (start, None),
        start => (Dense::zeros(n, n)?, start.map(|(start, _)| start)),
    };
    let mut ranks = vec![0; partial.as_ref().and_then(|start| start.columns).unwrap_or(0)];
    let low = if two_words { n } else { 0 };
    let (mut values, mut values_low, mut vectors_low) =
        (Dense::list(n)?, Dense::list(low)?, Dense::zeros(low, low)?);
    // Only the part that is used takes memory.
    let generous =
        limits.has_room(needs(n, n)).then(|| Buffer::zeros(scratch_len(n, n)).ok()).flatten();
    let mut scratch = generous.map_or_else(|| Buffer::zeros(scratch_len(n, MODEST_CLUSTER)), Ok)?;

    let began = Instant::now();
    progress.say("finding a start");
    if let Some(start) = coarse_start {
        let ordinary = Ordinary::new().kernel(common.kernel).threads(common.threads());
        start(ordinary, a, &mut values.data, vectors.view_mut()?, &mut scratch)?;
    }
    let mut history = Vec::new();
    let mut observer = |event: &Event<T>| {
        progress.show(event);
        if let Event::Iteration(iteration) = event {
            history.push(*iteration);
        }
        ControlFlow::Continue(())
    };
    let mut solver = solver(arguments, delta, matrix.is_sparse()).observe(&mut observer);
    let mut pairs = Eigenpairs::new(&mut values.data, vectors.view_mut()?);
    if two_words {
        pairs = pairs.with_low_words(&mut values_low.data, vectors_low.view_mut()?);
    }
    let report = if let Some(start) = &partial {
        solver.refine_some(a, (start.view()?, &mut ranks), pairs, &mut scratch)?
    } else if arguments.start.is_some() || mixed {
        solver.refine(a, pairs, &mut scratch)?
    } else {
        solver.solve(a, pairs, &mut scratch)?
    };
    let run = Run::new(common, &matrix, Some(delta), began.elapsed());

    progress.say("writing");
    let mut value_errors = Dense::list(n)?;
    value_errors.data.copy_from_slice(report.value_errors());
    let all = [&values, &vectors, &values_low, &vectors_low, &value_errors];
    let results = outputs.iter().zip(all).filter_map(|(output, all)| Some((output.as_ref()?, all)));
    let matched = partial.map(|start| Matched::new(ranks, &start, &vectors)).transpose()?;
    if let Some(Matched { ranks, .. }) = &matched {
        let pick = |(output, all): (_, &Dense<T>)| Ok((output, all.pick(ranks)?));
        let picked: Vec<(&Output, Dense<T>)> = results.map(pick).collect::<Result<_>>()?;
        Output::write_all(picked.iter().map(|(output, picked)| (*output, picked)))?;
    } else {
        Output::write_all(results)?;
    }
    Ok(report::solved(&run, arguments.method, &report, &history, (&values.data, matched.as_ref())))
}

fn check_flags(arguments: &Solve) -> Result<()> {
    let Solve { method, slices, rule, start_precision, common, .. } = arguments;
    ensure!(
        slices.is_none() || *method != MethodName::Auto,
        "--slices needs a published --method; auto picks its own"
    );
    ensure!(
        rule.is_none() || *method == MethodName::TeraoOzaki,
        "--rule needs --method terao-ozaki"
    );
    let finer = *start_precision == Some(Precision::F64) && common.precision == Precision::F32;
    ensure!(!finer, "--start-precision cannot be finer than --precision");
    Ok(())
}

fn solver<'a, T: Real>(arguments: &Solve, delta: f64, sparse: bool) -> Solver<'a, T> {
    let slices = arguments.slices.unwrap_or(3);
    let rule = match arguments.rule {
        Some(RuleName::Proved) => Rule::Proved,
        Some(RuleName::Practical) => Rule::Practical,
        None if !sparse => Rule::Practical,
        Some(RuleName::Sparse) | None => Rule::Sparse,
    };
    let method = match arguments.method {
        MethodName::Auto => Method::Auto,
        MethodName::TeraoOzaki => Method::TeraoOzaki { slices, rule },
        MethodName::OgitaAishima => Method::OgitaAishima { slices },
    };
    let common = &arguments.common;
    let mut solver = Solver::new(tolerance(delta))
        .method(method)
        .kernel(common.kernel)
        .threads(common.threads());
    if let Some(limit) = arguments.max_iterations {
        solver = solver.max_iterations(limit);
    }
    if let Some(columns) = &arguments.columns {
        solver = solver.columns(columns.clone());
    }
    if arguments.keep_signs {
        solver = solver.keep_signs();
    }
    if arguments.certify { solver.certify() } else { solver }
}
