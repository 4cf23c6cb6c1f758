//! The library against independent references. One program, so that its generic code compiles once.

#[path = "../support/mod.rs"]
mod support;

mod generators;
mod toy;

mod certificate;
mod compensated;
mod contract;
mod eft;
mod gemm;
mod interop;
mod options;
mod pair;
mod products;
mod refusals;
mod splitting;
mod start;
mod views;

/// Runs each generic check as two tests, one for each precision.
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

use in_both_precisions;
