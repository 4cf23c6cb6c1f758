//! The corrector of A x = λ B x.
//!
//! With y = B^½x the pencil is a standard problem, whose step has the same coefficients x̂ᵢᴴr. So the
//! method and its estimate carry over, in B's norm, with u·√κ for u. What is new is all here: B
//! times each column, as accurately as A times it, and lengths that are measured with that.

mod corrector;
mod means;
mod probes;
mod sums;

pub(crate) use corrector::{Generalized, held_lens, scratch_len};
