//! A solve that ends with a proof.

use super::call::Call;
use crate::base::error::Error;
use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, take};
use crate::certify::{self, Certificate, Proved, Verdict};
use crate::matrix::MatMut;
use crate::refine::{Findings, Reason, Start, Status, Summary, Task};

/// Room for a result, while a better one is tried for.
pub(super) const fn kept_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, n.saturating_add(1 + Findings::<f32>::LISTS))
}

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
    let enough = first.verdict == Verdict::Holds
        && first.bound.is_some_and(|bound| bound <= goal.tolerance())
        && Certificate::new(first, proof).groups().eq(findings.ties());
    let can_go_on =
        may_polish && summary.status == Status::Met && summary.iterations < max_iterations;
    if enough || !can_go_on || !polish(call, scratch)? {
        return Ok(first);
    }
    let second = prove(call, proof, scratch);
    Ok(Proved { products: first.products + second.products, ..second })
}

/// Takes every column of a met solve to full accuracy, and returns whether it did. If that does not
/// end as met, for the limit on iterations or any other reason, the result goes back to what it was.
fn polish<T: Scalar>(call: &mut Call<'_, '_, T>, mut scratch: &mut [T]) -> Result<bool, Error> {
    let (n, before) = (call.task.problem.order(), call.journal.summary);
    let mut vectors = MatMut::take(&mut scratch, n, n);
    let (values, findings) = (take(&mut scratch, n), take(&mut scratch, n * Findings::<T>::LISTS));
    vectors.assign(call.pairs.vectors.as_ref());
    values.assign(call.pairs.values);
    findings.assign(call.lists.part(0..findings.len()));

    (call.task.polish, call.task.start) = (true, Start::Given);
    call.automatic(scratch)?;
    let Summary { status, iterations, products, .. } = call.journal.summary;
    if matches!(status, Status::Met | Status::NotMet(Reason::InternalFault)) {
        return Ok(true);
    }
    call.pairs.vectors.assign(vectors.as_ref());
    call.pairs.values.assign(values);
    call.lists.part_mut(0..findings.len()).assign(findings);
    call.journal.summary = Summary { iterations, products, ..before };
    Ok(false)
}
