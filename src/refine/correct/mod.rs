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
mod plan;
mod probes;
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
pub(super) use plan::Plan;
pub(super) use probes::{PROBES, SAFETY};
pub(super) use residual::find_residuals;
pub(super) use sliced::Sliced;
pub(super) use step::{correct_columns, defect};

use super::tuning::DIRECT_ORDER;
use crate::base::scalar::Scalar;
use crate::base::scratch::ScratchLen;
use crate::matrix::Engine;
use crate::problem::Problem;

const fn is_direct(n: usize) -> bool {
    n <= DIRECT_ORDER
}

/// The scratch that [`with_corrector`] wants, for clusters of up to `max_cluster` columns.
pub(super) const fn scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    if is_direct(n) { direct::scratch_len(n) } else { sliced::scratch_len(n, max_cluster) }
}

/// Runs `work` with the corrector that suits the problem, and the scratch that this leaves.
#[inline]
pub(crate) fn with_corrector<T: Scalar, R>(
    engine: Engine,
    problem: &Problem<'_, T>,
    mut scratch: &mut [T],
    work: impl FnOnce(&mut dyn Corrector<T>, &mut [T]) -> R,
) -> R {
    let (mut direct, mut sliced);
    let corrector: &mut dyn Corrector<T> = if is_direct(problem.order()) {
        direct = Direct::new(engine.kernel, problem, &mut scratch);
        &mut direct
    } else {
        sliced = Sliced::new(engine, problem, &mut scratch);
        &mut sliced
    };
    work(corrector, scratch)
}
