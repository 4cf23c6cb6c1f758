//! A job of an order that is known only at run time.

use super::driver::Solve;
use super::load::Input;
use super::shape::AnyOrder;
use super::start::Origin;
use super::task::Task;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::problem::{Eigenpairs, Job};

/// The vectors hold a start if there is an `origin`.
#[inline(always)]
pub(crate) fn solve<T: Scalar, E: Entry<Real = T>, const HAS_MASS: bool>(
    matrices: impl Input<T, E>,
    origin: Option<Origin>,
    job: &mut Job<'_, T>,
    scratch: &mut [T],
) -> Result<(), Error> {
    let Job { request, pairs: Eigenpairs { values, vectors, low }, summary, observer, .. } = job;
    let (n, (vectors, stride)) = (values.len(), vectors.memory());
    let shape = AnyOrder::<E, HAS_MASS>::new(n, stride / E::PARTS);
    let memory = shape.memory(1, [values, vectors], scratch);
    let mut solve = Solve::new(shape, memory, Task::of(request, n), &mut **observer);
    let mut low = low.as_mut().map(|(values, vectors)| (&mut **values, vectors.as_mut().recast()));
    (solve.low, solve.summary) = (low.as_mut(), *summary);
    solve.run(matrices, origin).map(|()| *summary = solve.summary)
}
