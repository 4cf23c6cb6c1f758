//! How far each column is from its eigenvector. "Met" rests on this folder alone, and every constant
//! in it comes from analysis: `docs/method.md` has the derivation.
//!
//! | file | gives the error of a column |
//! |---|---|
//! | [`known`] | as it is stored, and added up |
//! | [`unstepped`] | that has had no step, from its residual |
//! | [`components`] | before its step, from X̂ᵀr; and turns that into the correction |
//! | [`forecast`] | after its step |
//! | [`resting`] | in a large tie, which has no step and is found as the complement of the rest |
//!
//! [`norm`] finds the 2-norm of many columns' errors, where those are at hand.

mod components;
mod forecast;
mod known;
mod norm;
mod resting;
mod unstepped;

pub(super) use components::{Limits, read_components};
pub(super) use forecast::error_after_step;
pub(super) use known::{ALONE, Estimate, total_squared};
pub(super) use norm::{NORM_STEPS, spectral_norm};
pub(super) use resting::{
    check_distances, distance_to_tie, is_sounded, note_complement, note_sounding, tie_energy,
    tie_value_error,
};
pub(super) use unstepped::{bound_by_residuals, bound_unknown_values};

#[cfg(test)]
mod tests;
