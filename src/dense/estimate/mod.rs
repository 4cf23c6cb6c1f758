//! How far each column is from its eigenvector. "Met" rests on this folder, and every constant in it comes
//! from analysis: `docs/method.md` has the derivation.
//!
//! | file | gives the error of a column |
//! |---|---|
//! | [`unstepped`] | that has had no step, from its residual; and shows its rank |
//! | [`components`] | before its step, from X̂ᵀr; and turns that into the correction |
//! | [`forecast`] | after its step |
//! | [`deflated`] | in a large cluster, which has no step and is found as the complement of the rest |
//!
//! [`mixtures`] shows that a cluster of mixed units is one. [`norm`] finds the 2-norm of many columns' errors, where those are at hand.

mod components;
mod deflated;
mod forecast;
mod mixtures;
mod norm;
mod unstepped;

pub(super) use components::{Limits, QUOTIENT_MARGIN, noise_margin};
pub(super) use deflated::deflated_value_error;
pub(super) use norm::{NORM_STEPS, spectral_norm};

#[cfg(test)]
mod tests;
