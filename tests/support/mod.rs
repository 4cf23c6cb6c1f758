//! Independent references and generated problems, for the tests and the examples.

#![allow(dead_code)] // Each user takes a part.

pub mod case;
pub mod claim;
pub mod entries;
pub mod exact;
pub mod few;
mod fixed;
pub mod generators;
pub mod matrices;
pub mod oracle;
pub mod pencils;
pub mod problem;
pub mod samples;
mod spectral;
pub mod starts;
pub mod stored;
pub mod toy;
pub mod trial;

/// Runs each generic check as two tests, one for each precision.
#[allow(unused_macros)]
macro_rules! in_both_precisions {
    ($($check:ident),* $(,)?) => {$(
        mod $check {
            #[test]
            fn f32() {
                super::$check::<f32>();
            }

            #[test]
            fn f64() {
                super::$check::<f64>();
            }
        }
    )*};
}

#[allow(unused_imports)]
pub(crate) use in_both_precisions;
