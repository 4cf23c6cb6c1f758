//! One problem at a time.

use std::cell::Cell;
use std::num::NonZero;
use std::ops::ControlFlow;

use eigenhone::files::Real;
use eigenhone::{Event, Few, Iterate, Samples, Solver, Symmetric, Triangle};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::{Array, Given, Input, Matrix, Number, by_columns, by_entries, triangle};
use crate::errors::OrRaise;
use crate::reports::{Solved, line, solved};
use crate::running::{admit, memory_limit, run};

/// What every solve is asked: δ, the columns that it is about, and the most threads.
#[derive(Clone, Copy, FromPyObject)]
pub struct Request(pub f64, pub Option<(usize, usize)>, pub Option<NonZero<usize>>);

impl Request {
    pub fn solver<'a, T: Real>(self, threads: usize) -> Solver<'a, T> {
        let solver = Solver::new(rounded_down(self.0)).threads(threads);
        self.1.into_iter().fold(solver, |solver, (start, stop)| solver.columns(start..stop))
    }
}

/// So that "met" is never of a looser δ than was asked for.
fn rounded_down<T: Real>(tol: f64) -> T {
    let near = T::narrow(tol.min(1.0));
    if near.widen() > tol { near * (T::one() - T::UNIT_ROUNDOFF) } else { near }
}

/// What only a whole solve is asked: a proof, to keep a stale start, the most iterations, and what to call with each.
#[derive(FromPyObject)]
pub struct Extras(bool, bool, Option<usize>, Option<Py<PyAny>>);

#[pyfunction]
pub fn solve<'py>(
    a: Given<'py>,
    b: Option<Given<'py>>,
    start: Option<Array<'py>>,
    is_lower: bool,
    request: Request,
    extras: Extras,
) -> PyResult<Solved<'py>> {
    by_entries!(a.values(), whole((&a, b, start), triangle(is_lower), request, extras))
}

/// A, B and the start.
type Problem<'a, 'py> = (&'a Given<'py>, Option<Given<'py>>, Option<Array<'py>>);

fn whole<'py, E: Number>(
    (a, b, start): Problem<'_, 'py>,
    triangle: Triangle,
    request: Request,
    Extras(certify, keep_start, max_iterations, callback): Extras,
) -> PyResult<Solved<'py>> {
    let (py, start) = (a.values().py(), start.as_ref().map(Input::<E, 2>::new).transpose()?);
    let (a, b) = (Matrix::<E>::new(a)?, b.as_ref().map(Matrix::new).transpose()?);
    let (a, b) = (a.view(triangle)?, b.as_ref().map(|b| b.view(triangle)).transpose()?);
    let (n, start) = (a.order(), start.as_ref().map(Input::view).transpose()?);
    admit::<E>(n, 2 + usize::from(certify))?;
    let eigen = run(py, (request.2, (n as f64).powi(3)), |context| {
        let is_stopped = Cell::new(false);
        let inspector = &mut |iterate: &Iterate<'_, E::Real>| {
            let shown =
                callback.as_ref().map_or(Ok(false), |callback| show::<E>(callback, iterate));
            shown.map_or_else(|error| context.raise(error), |stops| is_stopped.set(stops));
        };
        let observer = &mut |_: &Event<E::Real>| {
            if is_stopped.get() { ControlFlow::Break(()) } else { context.poll() }
        };
        let mut solver =
            request.solver(context.threads).keep_signs().observe(observer).inspect(inspector);
        solver = max_iterations.into_iter().fold(solver, Solver::max_iterations);
        solver = if certify { solver.certify() } else { solver };
        solver = if keep_start { solver.keep_start() } else { solver };
        match (b, start) {
            (None, None) => solver.eigen(a),
            (None, Some(start)) => solver.eigen_from(a, start),
            (Some(b), None) => solver.eigen_generalized(a, b),
            (Some(b), Some(start)) => solver.eigen_generalized_from(a, b, start),
        }
    })?;
    solved(py, eigen, n)
}

/// Returns whether the `callback` wants no more.
fn show<E: Number>(callback: &Py<PyAny>, iterate: &Iterate<'_, E::Real>) -> PyResult<bool> {
    let (values, vectors) = iterate.to_vecs::<E>().or_raise()?;
    Python::attach(|py| {
        let vectors = by_columns(py, vectors, (values.len(), values.len()))?;
        callback
            .bind(py)
            .call1((line(&iterate.iteration()), values.into_pyarray(py), vectors))?
            .is_truthy()
    })
}

/// The `count` nearest a `shift`, which is infinite for an end of the spectrum.
#[pyfunction]
pub fn solve_few<'py>(
    a: Given<'py>,
    b: Option<Given<'py>>,
    start: Option<Array<'py>>,
    count: usize,
    shift: f64,
    request: Request,
) -> PyResult<Solved<'py>> {
    by_entries!(a.values(), few((&a, b, start), (count, shift), request))
}

fn few<'py, E: Number>(
    (a, b, start): Problem<'_, 'py>,
    (count, shift): (usize, f64),
    request: Request,
) -> PyResult<Solved<'py>> {
    /// A solve takes some hundreds of products with a few vectors.
    const WORK_OF_AN_ENTRY: f64 = 1000.0;
    let (py, entries) = (a.values().py(), numpy::PyUntypedArrayMethods::len(a.values()));
    let (a, b) = (Matrix::<E>::new(a)?, b.as_ref().map(Matrix::new).transpose()?);
    let (a, b) =
        (a.view(Triangle::Lower)?, b.as_ref().map(|b| b.view(Triangle::Lower)).transpose()?);
    let start = start.as_ref().map(Input::<E, 2>::new).transpose()?;
    let start = start.as_ref().map(Input::view).transpose()?;
    let eigen = run(py, (request.2, entries as f64 * WORK_OF_AN_ENTRY), |context| {
        let few = match shift {
            f64::NEG_INFINITY => Few::lowest(count),
            f64::INFINITY => Few::highest(count),
            _ => Few::nearest(count, Real::narrow(shift)),
        };
        let few = start.into_iter().fold(b.into_iter().fold(few, Few::mass), Few::start);
        let observer = &mut |_: &Event<E::Real>| context.poll();
        request
            .solver(context.threads)
            .keep_signs()
            .observe(observer)
            .eigen_few(a, few.max_memory(memory_limit()))
    })?;
    solved(py, eigen, a.order())
}

#[pyfunction]
pub fn solve_samples<'py>(
    table: Array<'py>,
    is_centred: bool,
    request: Request,
) -> PyResult<Solved<'py>> {
    by_entries!(&table, samples(&table, is_centred, request))
}

fn samples<'py, E: Number>(
    table: &Array<'py>,
    is_centred: bool,
    request: Request,
) -> PyResult<Solved<'py>> {
    let (py, table) = (table.py(), Input::<E, 2>::new(table)?);
    let ([m, n], rows) = (table.shape(), table.view()?);
    admit::<E>(n, 8)?;
    let samples = if is_centred { Samples::covariance(rows) } else { Samples::gram(rows) };
    let eigen = run(py, (request.2, (m + n) as f64 * (n as f64).powi(2)), |context| {
        request.solver(context.threads).observe(&mut |_| context.poll()).eigen_samples(samples)
    })?;
    solved(py, eigen, n)
}

/// Raises unless its two triangles agree to rounding.
#[pyfunction]
pub fn check_symmetric(a: Given<'_>) -> PyResult<()> {
    by_entries!(a.values(), compare(&a))
}

fn compare<E: Number>(given: &Given<'_>) -> PyResult<()> {
    let a = Matrix::<E>::new(given)?;
    let a = a.view(Triangle::Lower)?;
    run(given.values().py(), (None, 0.0), |_| Symmetric::checked(a).map(drop))
}
