//! Independent references and generated problems, for the tests and the examples.

#![allow(dead_code)] // Each user takes a part.

pub mod exact;
pub mod matrices;
pub mod oracle;
pub mod trial;
