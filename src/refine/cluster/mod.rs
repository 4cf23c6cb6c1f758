//! Columns too mixed for a first-order step: they are orthonormalised, and rotated apart.

mod orthonormal;
mod rotate;
mod transform;

pub(super) use rotate::{rotate_crowd, rotate_links};
pub(super) use transform::{Use, transform};
