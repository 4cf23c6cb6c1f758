//! A solve that ends with a proof.

use core::ops::Range;

use super::call::Call;
use super::posed::Posed;
use crate::base::guarded::{Entries, Parts};
use crate::base::rare::Rare;
use crate::base::scalar::{Ratio, Scalar, largest_or_nan};
use crate::base::scratch::{ScratchLen, take};
use crate::certify::{self, Certificate, Claim, Proved, Verdict, resolved_gap};
use crate::gemm::Form;
use crate::matrix::MatMut;
use crate::refine::{Findings, Reason, Start, Status, Summary, Task};

/// The most times that a proof is tried again. Each step squares the error of a rough result.
const POLISHES: usize = 4;
/// It is not tried again once a bound is above this share of the one before.
const GAIN: Ratio = Ratio(1, 16);

/// Room for a result, while a better one is tried for.
pub(super) const fn kept_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, n.saturating_add(1 + Findings::<f32>::LISTS))
}

/// Proves a bound, into the lists of a `proof`. If that falls short and it `may_polish`, it takes
/// a step at full accuracy on every column and proves again: a column can be within δ and still have
/// too large a residual to show it.
pub(super) fn refine_until_proved<T: Scalar>(
    call: &mut Call<'_, '_, T>,
    (posed, may_polish): (&dyn Posed<T>, bool),
    proof: &mut [T],
    scratch: &mut [T],
) -> Option<Proved<T>> {
    let Task { engine, goal, max_iterations, mass, .. } = *call.task;
    let coarseness = mass.get().map_or(T::one(), |mass| mass.condition.square_root());
    let prove = |call: &Call<'_, '_, T>, proof: &mut [T], scratch: &mut [T]| {
        let (x, values) =
            (Form::of_parts(call.basis.high.as_ref(), call.basis.parts()), Some(&*call.values));
        let claim =
            Claim { x, values, wanted: call.task.wanted.clone(), tolerance: goal.tolerance() };
        posed.prove((Rare::some(certify::prove), engine), claim, proof, scratch)
    };
    let (mut proved, mut before) = (prove(call, proof, scratch)?, T::infinity());
    for _ in 0..if may_polish { POLISHES } else { 0 } {
        let (summary, values) = (call.journal.summary, &*call.values);
        let bound = proved.bound.unwrap_or(T::max_value());
        let has_real_groups = proved.verdict == Verdict::Holds
            && Certificate::new(proved, proof)
                .groups()
                .all(|group| is_tight(values, group, coarseness));
        let is_done = has_real_groups && (bound <= goal.tolerance() || bound > before * GAIN.get());
        let can_go_on = summary.status == Status::Met && summary.iterations < max_iterations;
        if is_done || !can_go_on || !polish(call, posed, scratch) {
            break;
        }
        let next = prove(call, proof, scratch)?;
        (proved, before) = (Proved { products: proved.products + next.products, ..next }, bound);
    }
    Some(proved)
}

/// Whether no gap in a `group` is so wide that better vectors are sure to split it. Those of a
/// pencil round more, by its `coarseness`.
fn is_tight<T: Scalar>(values: &[T], group: Range<usize>, coarseness: T) -> bool {
    // Rounding the values may take 2u of the norm off a gap.
    let norm = largest_or_nan(values);
    let gap = resolved_gap(values.len(), norm * coarseness) - T::UNIT_ROUNDOFF * (norm + norm);
    values.part(group).windows(2).all(|pair| pair.at(1) - pair.at(0) <= gap)
}

/// Takes that step from a met solve, and returns whether it did. If that does not end as met, for
/// the limit on iterations or any other reason, the result goes back to what it was.
fn polish<T: Scalar>(
    call: &mut Call<'_, '_, T>,
    posed: &dyn Posed<T>,
    mut scratch: &mut [T],
) -> bool {
    let ((height, n), before) = (call.basis.high.shape(), call.journal.summary);
    let mut vectors = MatMut::take(&mut scratch, height, n);
    let (values, findings) = (take(&mut scratch, n), take(&mut scratch, n * Findings::<T>::LISTS));
    vectors.assign(call.basis.high.as_ref());
    values.assign(call.values);
    findings.assign(call.lists.part(0..findings.len()));

    (call.task.polish, call.task.given) = (true, Rare::some(Start::Given));
    posed.refine(call, scratch);
    let Summary { status, iterations, products, .. } = call.journal.summary;
    if matches!(status, Status::Met | Status::NotMet(Reason::InternalFault)) {
        return true;
    }
    call.basis.high.assign(vectors.as_ref());
    call.values.assign(values);
    call.lists.part_mut(0..findings.len()).assign(findings);
    call.journal.summary = Summary { iterations, products, ..before };
    false
}
