//! Algorithm 1 of Terao and Ozaki, as published, with either of its two accurate products.
//!
//! All columns move at once, X̂ ← X̂ + X̂Ẽ, and nothing is done about clusters. The paper has no
//! rule for stopping and no estimate. Here an iteration is the last if the estimate of the
//! automatic method says so, and a pass of its own then measures the error for the status.

mod conclude;
mod method;
mod rule;

pub(crate) use conclude::Published;
pub use rule::Rule;
