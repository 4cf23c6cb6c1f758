//! Many small problems at once.

use eigenhone::files::Real;
use eigenhone::{
    Error, Patches, Record, Report, Stack, Status, patches_scratch_len, stack_scratch_len,
};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::{Array, Input, Number, Object, by_entries, triangle, zeros};
use crate::errors::exception;
use crate::reports::shortfall;
use crate::running::{admit, run};
use crate::solves::Request;

/// About the multiply-adds of a small solve, over n³; and those that each thread does between two looks for a signal.
const WORK_OF_A_SOLVE: f64 = 50.0;
const WORK_OF_A_TURN: f64 = 3e7;

/// The eigenvalues, the eigenvectors, and the errors of both, all flat. The rest names the members that it is about.
#[derive(IntoPyObject)]
pub struct Solved<'py>(
    [Object<'py>; 4],
    Vec<(usize, usize, usize)>,
    Vec<(usize, (String, Option<f64>))>,
    Vec<(usize, PyErr)>,
);

/// The record of one member.
struct Slot<'a, T> {
    error: &'a mut T,
    value_errors: &'a mut [T],
    clusters: Vec<(usize, usize)>,
    outcome: Result<Status, Error>,
}

impl<T: Real> Record<T> for Slot<'_, T> {
    fn record(&mut self, outcome: Result<Report<'_, T>, Error>) {
        if let Ok(report) = outcome {
            *self.error = report.estimate();
            self.value_errors.copy_from_slice(report.value_errors());
            self.clusters.extend(report.clusters().map(|cluster| (cluster.start, cluster.end)));
        }
        self.outcome = outcome.map(|report| report.status());
    }
}

/// The members are tables if they are said to be `centred` or not, and otherwise matrices. They are not empty.
#[pyfunction]
pub fn solve_stack<'py>(
    members: Array<'py>,
    is_lower: bool,
    centred: Option<bool>,
    request: Request,
) -> PyResult<Solved<'py>> {
    by_entries!(&members, solve(&members, is_lower, centred, request))
}

fn solve<'py, E: Number>(
    members: &Array<'py>,
    is_lower: bool,
    centred: Option<bool>,
    request: Request,
) -> PyResult<Solved<'py>> {
    let (py, members) = (members.py(), Input::<E, 3>::new(members)?);
    let ([len, m, n], strides, entries) = (members.shape(), members.strides(), members.span());
    admit::<E>(n, len)?;
    let each = WORK_OF_A_SOLVE * (m.max(n) * n * n) as f64;
    let (mut clusters, mut short, mut refused) = (Vec::new(), Vec::new(), Vec::new());
    let (values, vectors, errors, value_errors) =
        run(py, (request.2, each * len as f64), |context| {
            let (mut values, mut vectors) = (zeros(len * n)?, zeros::<E>(len * n * n)?);
            let (mut errors, mut value_errors) = (zeros(len)?, zeros(len * n)?);
            let wished =
                if centred.is_some() { patches_scratch_len(n) } else { stack_scratch_len(n) };
            let (mut solver, scratch) =
                (request.solver(context.threads), &mut zeros(wished.for_threads(context.threads))?);
            let turn = ((WORK_OF_A_TURN / each) as usize + 1).next_multiple_of(16).min(1 << 12)
                * context.threads;
            for first in (0..len).step_by(turn).take_while(|_| context.poll().is_continue()) {
                let (end, entries) =
                    (len.min(first + turn), entries.get(first * strides[0]..).unwrap_or_default());
                let places = errors[first..end]
                    .iter_mut()
                    .zip(value_errors[first * n..end * n].chunks_exact_mut(n));
                let slot = |(error, value_errors)| Slot {
                    error,
                    value_errors,
                    clusters: Vec::new(),
                    outcome: Ok(Status::Met),
                };
                let (values, vectors) =
                    (&mut values[first * n..end * n], &mut vectors[first * n * n..end * n * n]);
                let mut slots: Vec<Slot<'_, E::Real>> = places.map(slot).collect();
                match centred {
                    None => {
                        let stack = Stack::strided(
                            entries,
                            (end - first, n),
                            strides.into(),
                            triangle(is_lower),
                        )?;
                        solver.solve_stack(stack, values, vectors, &mut slots, scratch)?;
                    }
                    Some(is_centred) => {
                        let patches =
                            Patches::strided(entries, (end - first, m, n), strides.into())?;
                        let patches = if is_centred { patches } else { patches.gram() };
                        solver.solve_patches(patches, values, vectors, &mut slots, scratch)?;
                    }
                }
                for (k, slot) in (first..).zip(slots) {
                    clusters
                        .extend(slot.clusters.into_iter().map(|(start, stop)| (k, start, stop)));
                    match slot.outcome {
                        Ok(status) => short.extend(shortfall(status).map(|why| (k, why))),
                        Err(error) => refused.push((k, exception(error))),
                    }
                }
            }
            Ok((values, vectors, errors, value_errors))
        })?;
    let [values, errors, value_errors] =
        [values, errors, value_errors].map(|list| list.into_pyarray(py).into_any());
    Ok(Solved(
        [values, vectors.into_pyarray(py).into_any(), errors, value_errors],
        clusters,
        short,
        refused,
    ))
}
