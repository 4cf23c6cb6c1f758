//! Error-free transformations, and what is built straight on them.

pub mod compensated;
pub mod eft;
pub(crate) mod pair;
pub(crate) mod self_test;
