//! Matrices from files, as the program reads them.

#[allow(dead_code, unused_imports)]
#[path = "../../src/bin/eigenhone/files/mod.rs"]
pub mod files;

use std::ffi::OsString;

use anyhow::Result;
use files::{Loaded, Matrix, Real, Role, Rules};

/// A real symmetric one.
pub fn read_matrix<T: Real>(path: impl Into<OsString>) -> Result<Matrix<T>> {
    let rules = Rules::new::<T>(Role::Matrix);
    Ok(Loaded::read(&path.into().into(), rules)?.into_matrix()?.value)
}
