//! A solve that ends with a proof.

use super::call::Call;
use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::certify::{self, Certificate, Proved};
use crate::refine::{Findings, Start, Status, Task};

/// Proves a bound, into the lists of a `proof`. If that falls short and it `may_polish`, it takes
/// every column to full accuracy and proves again: a column can be within δ and still have too
/// large a residual to show it.
pub(super) fn refine_until_proved<T: Scalar>(
    call: &mut Call<'_, '_, T>,
    may_polish: bool,
    proof: &mut [T],
    scratch: &mut [T],
) -> Result<Proved<T>, Error> {
    let Task { engine, problem, goal, max_iterations, .. } = *call.task;
    let prove = |call: &Call<'_, '_, T>, proof: &mut [T], scratch: &mut [T]| {
        let x = call.pairs.vectors.as_ref();
        certify::prove(engine, &problem, x, goal.tolerance(), proof, scratch)
    };
    let first = prove(call, proof, scratch);
    let (findings, summary) = (Findings::new(call.lists, problem.order()), call.journal.summary);
    let enough = first.bound.is_some_and(|bound| bound <= goal.tolerance())
        && Certificate::new(first, proof).groups().eq(findings.ties());
    let can_go_on =
        may_polish && summary.status == Status::Met && summary.iterations < max_iterations;
    if enough || !can_go_on {
        return Ok(first);
    }
    (call.task.polish, call.task.start) = (true, Start::Given);
    call.automatic(scratch)?;
    let second = prove(call, proof, scratch);
    Ok(Proved { products: first.products + second.products, ..second })
}
