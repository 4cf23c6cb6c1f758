//! Improving a block of columns, directly or by slices.
//!
//! The [step](step) is written once, on the products of a [`Corrector`]. Which corrector a solve
//! gets is decided in this file, and nothing outside the folder asks.

mod accurate;
mod adopt;
mod aim;
mod balance;
mod block;
mod corrector;
mod demand;
mod direct;
mod narrow;
mod pencil;
mod plan;
mod probes;
mod products;
mod residual;
mod sliced;
mod step;
mod sum;

pub(super) use accurate::Accurate;
pub(super) use adopt::{Changes, adopt};
pub(super) use aim::Aim;
pub(super) use block::{Block, PARTS, Parts};
pub(crate) use corrector::Corrector;
pub(super) use corrector::survey;
pub(super) use demand::Demand;
pub(crate) use direct::{Direct, SQUARES};
pub(crate) use pencil::{Compensated, Generalized, SMALL_COLUMNS, SMALL_SQUARES};
pub(super) use plan::Plan;
pub(super) use probes::{PROBES, SAFETY};
pub(super) use residual::find_residuals;
pub(super) use sliced::Sliced;
pub(super) use step::{correct_columns, defect};

use super::tuning::DIRECT_ORDER;
use crate::base::entry::Entry;
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, take};
use crate::matrix::Engine;
use crate::ozaki::Factor;
use crate::problem::{DefinitePencil, Problem};

/// Whether a problem is so small that it takes no GEMM.
pub(crate) const fn is_direct(n: usize) -> bool {
    n <= DIRECT_ORDER
}

/// The scratch that [`with_corrector`] wants, for clusters of up to `max_cluster` columns.
pub(crate) const fn scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    if is_direct(n) { direct::scratch_len(n) } else { sliced::scratch_len(n, max_cluster) }
}

/// The same for [`with_pencil_corrector`].
pub(crate) const fn pencil_scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    pencil::scratch_len(n, max_cluster, is_direct(n))
}

/// Runs `work` with the corrector that suits the problem, and the scratch that this leaves. If its
/// products are sliced, it also gets A as their factor.
#[inline]
pub(crate) fn with_corrector<T: Scalar, E: Entry<Real = T>, R>(
    engine: Engine,
    problem: &Problem<'_, T, E>,
    mut scratch: &mut [T],
    work: impl FnOnce(&mut dyn Corrector<T>, Option<Factor<'_, T>>, &mut [T]) -> R,
) -> R {
    let (mut direct, mut sliced);
    let (factor, corrector): (_, &mut dyn Corrector<T>) = if is_direct(problem.order()) {
        direct = Direct::new(engine.kernel, problem, &mut scratch);
        (None, &mut direct)
    } else {
        sliced = Sliced::new(engine, problem, &mut scratch);
        (Some(sliced.factor()), &mut sliced)
    };
    work(corrector, factor, scratch)
}

/// The same for a pencil.
#[inline]
pub(crate) fn with_pencil_corrector<T: Scalar, E: Entry<Real = T>, R>(
    engine: Engine,
    problem: &DefinitePencil<'_, T, E>,
    scratch: &mut [T],
    work: impl FnOnce(&mut dyn Corrector<T>, &mut [T]) -> R,
) -> R {
    let (n, mut scratch) = (problem.pencil.order(), E::entries_mut(scratch));
    let held = pencil::held_lens(n, is_direct(n)).map(|len| take(&mut scratch, len.least()));
    let copies = take(&mut scratch, if is_direct(n) { 2 * n * n } else { 0 });
    let scratch = E::parts_mut(scratch);
    let (mut small, mut large);
    let corrector: &mut dyn Corrector<T> = if is_direct(n) {
        small = Generalized::new(
            (engine, problem),
            Compensated::new(problem, copies, scratch),
            held,
            scratch,
        );
        &mut small
    } else {
        large = Generalized::new(
            (engine, problem),
            pencil::Slices::new(problem, scratch),
            held,
            scratch,
        );
        &mut large
    };
    work(corrector, scratch)
}
