//! `eigenhone solve`.

use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::{Result, anyhow, bail};
use eigenhone::files::{Dense, Matrix, Number, Real, Role};
use eigenhone::start::{Ordinary, scratch_len_in_f32};
use eigenhone::{
    Complex, Eigenpairs, Event, MatMut, Report, Samples, ScratchLen, Symmetric, few_scratch_len,
    samples_scratch_len, sum_scratch_len,
};

use crate::arguments::{Precision, Solve};
use crate::asymmetry;
use crate::inputs::{Given, Inputs};
use crate::matched::Matched;
use crate::memory::bytes;
use crate::outputs::Staged;
use crate::plan::Planned;
use crate::report::{self, Rendered, Run, Solved};

/// The cluster that there is room for, when memory is too short to allow for any.
const MODEST_CLUSTER: usize = 64;

const FOR_A_FEW: &str =
    "--lowest K, --highest K or --nearest K find a few pairs in far less memory";

/// The ordinary solver in `f32`, for a precision that is finer.
type CoarseStart<T, E> = fn(
    Ordinary,
    Symmetric<'_, E>,
    &mut [T],
    MatMut<'_, E>,
    &mut [E],
) -> Result<(), eigenhone::Error>;

/// That for real entries, and for complex ones.
type CoarseStarts<T> = Option<(CoarseStart<T, T>, CoarseStart<T, Complex<T>>)>;

/// A working precision.
pub trait Working: Real {
    const COARSE_STARTS: CoarseStarts<Self>;
}

impl Working for f32 {
    const COARSE_STARTS: CoarseStarts<f32> = None;
}

impl Working for f64 {
    const COARSE_STARTS: CoarseStarts<f64> = Some((Ordinary::solve_in_f32, Ordinary::solve_in_f32));
}

pub fn run<T: Working>(arguments: &Solve) -> Result<Rendered> {
    let (job, common) = (Planned::new(arguments)?, &arguments.common);
    let others = [arguments.matrix_low.as_ref(), arguments.start.as_ref()];
    if let Some(wanted) = arguments.few.wanted() {
        let admit = |n: usize, complex: bool| {
            let least = few_scratch_len(n, wanted.count().min(n), 0).least();
            job.memory
                .admit(n, bytes::<T>(complex, (n, 0), least))
                .map_err(|error| anyhow!("{error}; ask for fewer pairs"))
        };
        let inputs = Inputs::read::<T>(common, others, Role::Start, (usize::MAX, &admit))?;
        return match inputs.is_complex() {
            true => job.solve_few::<T, Complex<T>>(inputs, wanted),
            false => job.solve_few::<T, T>(inputs, wanted),
        };
    }
    let admit = |n: usize, complex: bool| {
        let least = job.room::<T>(n, MODEST_CLUSTER).least();
        let admitted =
            job.memory.admit(n, bytes::<T>(complex, (n, 1 + usize::from(job.two_words)), least));
        admitted.map_err(|error| anyhow!("{error}; {FOR_A_FEW}"))
    };
    let inputs = Inputs::read::<T>(common, others, Role::Start, (common.max_n, &admit))?;
    let (real, complex) =
        T::COARSE_STARTS.filter(|_| arguments.start_precision == Some(Precision::F32)).unzip();
    if inputs.is_complex() { job.solve(inputs, complex) } else { job.solve(inputs, real) }
}

impl Planned<'_> {
    fn room<T: Real>(&self, n: usize, max_close: usize) -> ScratchLen {
        let solver = self.solver::<T>(false);
        if self.arguments.common.has_samples() {
            samples_scratch_len(n)
        } else if self.arguments.is_formed() {
            sum_scratch_len(n)
        } else if self.arguments.common.mass.is_some() {
            solver.generalized_scratch_len(n, max_close)
        } else {
            solver.scratch_len(n, max_close)
        }
    }

    fn solve<T: Real, E: Number<Real = T>>(
        &self,
        inputs: Inputs,
        coarse_start: Option<CoarseStart<T, E>>,
    ) -> Result<Rendered> {
        let &Self { arguments, delta, two_words, ref memory, ref progress, .. } = self;
        let (common, (problem, start)) =
            (&arguments.common, inputs.convert::<E>(&arguments.common, arguments.unrounded)?);
        let (n, (a, b), threads) = (problem.order(), problem.views(), common.threads());
        let (mut vectors, partial) = match start {
            Some((start, _)) if start.shape().1 == n => (start, None),
            start => (Dense::zeros(n, n)?, start.map(|(start, _)| start)),
        };
        let mut ranks = vec![0; partial.as_ref().map_or(0, |start| start.shape().1)];
        let low = if two_words { n } else { 0 };
        let (mut values, mut values_low, mut vectors_low) =
            (Dense::<T>::list(n)?, Dense::<T>::list(low)?, Dense::zeros(low, low)?);
        let taken =
            bytes::<E>(false, (n, 2 + usize::from(two_words) + usize::from(b.is_some())), 0);

        let began = Instant::now();
        progress.say("finding a start");
        if let Some(start) = coarse_start {
            let (ordinary, room) =
                (Ordinary::new().kernel(common.kernel).threads(threads), scratch_len_in_f32(n));
            start(
                ordinary,
                a,
                &mut values,
                vectors.view_mut(),
                &mut memory.scratch(taken, &[room.for_threads(threads)], room)?,
            )?;
        }
        let [any, modest] = [n, MODEST_CLUSTER].map(|max_close| self.room::<T>(n, max_close));
        let scratch = &mut memory.scratch(
            taken,
            &[any.for_threads(threads), modest.for_threads(threads), modest.fastest()],
            modest,
        )?;
        let mut history = Vec::new();
        let mut observer = |event: &Event<T>| {
            progress.show(event);
            if let Event::Iteration(iteration) = event {
                history.push(*iteration);
            }
            ControlFlow::Continue(())
        };
        let mut solver = self
            .solver(problem.matrices()[0].is_some_and(Matrix::is_sparse))
            .observe(&mut observer);
        let mut pairs = Eigenpairs::new(&mut values, vectors.view_mut());
        if two_words {
            pairs = pairs.with_low_words(&mut values_low, vectors_low.view_mut());
        }
        let is_given = arguments.start.is_some() || coarse_start.is_some();
        let report = match (&problem.given, b, partial.as_ref().map(Dense::view)) {
            (Given::Samples(table), ..) if common.gram => {
                solver.solve_samples(Samples::gram(table.view()), pairs, scratch)
            }
            (Given::Samples(table), ..) => {
                solver.solve_samples(Samples::covariance(table.view()), pairs, scratch)
            }
            (Given::Sum(_), _, Some(_)) => {
                bail!("a matrix in more than one word takes a start of all {n} columns")
            }
            (Given::Sum(words), ..) => {
                let terms: Vec<_> = words.iter().map(Matrix::view).collect();
                if is_given {
                    solver.refine_sum(&terms, pairs, scratch)
                } else {
                    solver.solve_sum(&terms, pairs, scratch)
                }
            }
            (_, None, Some(start)) => solver.refine_some(a, start, &mut ranks, pairs, scratch),
            (_, None, _) if is_given => solver.refine(a, pairs, scratch),
            (_, None, _) => solver.solve(a, pairs, scratch),
            (_, Some(b), Some(start)) => {
                solver.refine_some_generalized(a, b, start, &mut ranks, pairs, scratch)
            }
            (_, Some(b), _) if is_given => solver.refine_generalized(a, b, pairs, scratch),
            (_, Some(b), _) => solver.solve_generalized(a, b, pairs, scratch),
        };
        let report = report.map_err(|error| match error {
            eigenhone::Error::NotDefinite { .. } => anyhow!(
                "{error}; --lowest K, --highest K or --nearest K allow one that is semidefinite"
            ),
            error => error.into(),
        })?;
        let mut run = Run::new(common, &problem, Some(delta), began.elapsed());

        let wanted = arguments.columns.clone().unwrap_or(0..n);
        if report.is_met() {
            let values = (0..n).map(|j| values[j].widen()).collect();
            let pairs = asymmetry::Spectrum {
                values,
                groups: groups(&report),
                vectors: &vectors,
                wanted: wanted.clone(),
            };
            run.notices.extend(asymmetry::notices(common, &problem, &pairs, delta));
        }
        if wanted.len() < n && partial.is_none() && self.outputs.vectors.is_some() {
            run.notices.push(format!(
                "all {n} columns are written, and those outside {wanted:?} are unrefined"
            ));
        }
        let matched = partial.map(|start| Matched::new(ranks, start, &vectors, b)).transpose()?;

        progress.say("writing");
        let mut value_errors = Dense::<T>::list(n)?;
        value_errors.copy_from_slice(report.value_errors());
        let (ranks, outputs, mut staged) =
            (matched.as_ref().map(|matched| &*matched.ranks), &self.outputs, Staged::default());
        for (output, list) in [
            (&outputs.values, &values),
            (&outputs.values_low, &values_low),
            (&outputs.value_errors, &value_errors),
        ] {
            staged.add(output, list, matched.as_ref().map(|it| move || it.pick_numbers(list)))?;
        }
        for (output, square) in [(&outputs.vectors, &vectors), (&outputs.vectors_low, &vectors_low)]
        {
            staged.add(
                output,
                square,
                matched.as_ref().map(|it| move || it.pick_columns(square)),
            )?;
        }
        let shown = staged
            .is_empty()
            .then(|| ranks.map_or_else(|| wanted.clone().collect(), <[usize]>::to_vec));
        staged.commit()?;
        Ok(report::solved(
            run,
            &Solved {
                method: arguments.method,
                report,
                history,
                values: &values,
                columns: wanted,
                matched,
                shown,
            },
        ))
    }
}

/// For each column, the first of its cluster.
fn groups<T: Real>(report: &Report<'_, T>) -> Vec<usize> {
    let mut groups: Vec<usize> = (0..report.value_errors().len()).collect();
    report.clusters().for_each(|cluster| groups[cluster.clone()].fill(cluster.start));
    groups
}
