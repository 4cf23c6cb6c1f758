//! The solvers against independent references. One program, so that their generic code compiles once.

#[path = "../support/mod.rs"]
mod support;

mod calls;
mod certificate;
mod contract;
mod crowds;
mod few;
mod firmware;
mod hermitian;
mod honesty;
mod interop;
mod observers;
mod options;
mod partial;
mod pencils;
mod refusals;
mod regressions;
mod repeats;
mod samples;
mod small;
mod small_values;
mod stacks;
mod start;
mod threads;
mod ties;
mod views;
mod ways;
