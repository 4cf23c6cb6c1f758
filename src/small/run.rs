//! A job of an order that is known only at run time.

use super::driver::Solve;
use super::load::Input;
use super::shape::{AnyOrder, InWords, Shape, Slices};
use super::start::Origin;
use super::task::Task;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::contract::{Inspector, Observer, Summary};
use crate::matrix::MatMut;
use crate::problem::{Eigenpairs, Formed, Job, Request};

/// The vectors hold a start if there is an `origin`.
#[inline(always)]
pub(crate) fn solve<T: Scalar, E: Entry<Real = T>, const HAS_MASS: bool>(
    matrices: impl Input<T, E>,
    origin: Option<Origin>,
    job: &mut Job<'_, T>,
    scratch: &mut [T],
) -> Result<(), Error> {
    let Job {
        request,
        pairs: Eigenpairs { values, vectors, low },
        summary,
        observer,
        inspector,
        ..
    } = job;
    let storage = storage::<T, E, HAS_MASS>(values, vectors, scratch);
    run(storage, (matrices, origin), request, low, summary, (*observer, inspector.as_mut()))
}

/// The same for a matrix in three words.
pub(crate) fn solve_formed<T: Scalar, E: Entry<Real = T>>(
    formed: Formed<'_, T, E>,
    origin: Option<Origin>,
    job: &mut Job<'_, T>,
    scratch: &mut [T],
) -> Result<(), Error> {
    let Job {
        request,
        pairs: Eigenpairs { values, vectors, low },
        summary,
        observer,
        inspector,
        ..
    } = job;
    let storage = InWords::new(storage::<T, E, false>(values, vectors, scratch), formed);
    run(storage, (formed, origin), request, low, summary, (*observer, inspector.as_mut()))
}

#[inline(always)]
fn storage<'a, T: Scalar, E: Entry<Real = T>, const HAS_MASS: bool>(
    values: &'a mut [T],
    vectors: &'a mut MatMut<'_, T>,
    scratch: &'a mut [T],
) -> (AnyOrder<E, HAS_MASS>, Slices<'a, T>) {
    let (vectors, stride) = vectors.memory();
    let shape = AnyOrder::new(values.len(), stride / E::PARTS);
    (shape, shape.memory(1, [values, vectors], scratch))
}

#[inline(always)]
fn run<T: Scalar, K: Shape<Real = T>>(
    (shape, memory): (K, K::Memory<'_>),
    (matrices, origin): (impl Input<T, K::Entry>, Option<Origin>),
    request: &Request<T>,
    low: &mut Option<(&mut [T], MatMut<'_, T>)>,
    summary: &mut Summary<T>,
    (observer, mut inspector): (Observer<'_, T>, Inspector<'_, T>),
) -> Result<(), Error> {
    let mut solve = Solve::new(shape, memory, Task::of(request, shape.order()), observer);
    let mut low = low.as_mut().map(|(values, vectors)| (&mut **values, vectors.as_mut().recast()));
    (solve.low, solve.summary, solve.inspector) = (low.as_mut(), *summary, inspector.as_mut());
    solve.run(matrices, origin).map(|()| *summary = solve.summary)
}
