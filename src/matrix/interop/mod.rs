//! Views of other crates' matrices, with no copy. Each feature names the version that it is for, so
//! that a new version is a new feature.

#[cfg(feature = "faer-0_24")]
mod faer;
#[cfg(feature = "nalgebra-0_35")]
mod nalgebra;
#[cfg(feature = "ndarray-0_17")]
mod ndarray;
mod raw;
