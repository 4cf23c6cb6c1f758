//! Columns too mixed for a first-order step: they are orthonormalised, and rotated to their Ritz vectors.

mod orthonormal;
mod rotate;
mod transform;

pub(super) use transform::Use;
