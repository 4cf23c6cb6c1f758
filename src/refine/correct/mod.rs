//! Improving a block of columns by sliced products.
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
pub(crate) use pencil::scratch_len as pencil_scratch_len;
pub(super) use plan::Plan;
pub(super) use probes::{PROBES, SAFETY};
pub(super) use residual::find_residuals;
pub(super) use sliced::Sliced;
pub(crate) use sliced::scratch_len;
pub(super) use step::{correct_columns, defect};

use crate::base::entry::Entry;
use crate::base::scalar::Scalar;
use crate::base::scratch::take;
use crate::matrix::Engine;
use crate::ozaki::Factor;
use crate::problem::{DefinitePencil, Problem};

/// Runs `work` with the corrector of a problem, A as its factor, and the scratch that this leaves.
#[inline]
pub(crate) fn with_corrector<T: Scalar, E: Entry<Real = T>, R>(
    engine: Engine,
    problem: &Problem<'_, T, E>,
    mut scratch: &mut [T],
    work: impl FnOnce(&mut dyn Corrector<T>, Option<Factor<'_, T>>, &mut [T]) -> R,
) -> R {
    let mut sliced = Sliced::new(engine, problem, &mut scratch);
    let factor = sliced.factor();
    work(&mut sliced, Some(factor), scratch)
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
    let held = pencil::held_lens(n).map(|len| take(&mut scratch, len.least()));
    let scratch = E::parts_mut(scratch);
    work(&mut pencil::Generalized::new((engine, problem), held, scratch), scratch)
}
