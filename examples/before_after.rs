//! The true error of an ordinary solver's eigenvectors, and of ours:
//! `cargo run --release --features cli --example before_after [MATRIX]`.

#[path = "../tests/support/mod.rs"]
mod support;

use std::ffi::OsString;

use anyhow::{Result, ensure};
use eigenhone::files::{Loaded, Role, Rules};
use eigenhone::{MatRef, Triangle};
use support::matrices::symmetric;
use support::oracle::norm;
use support::problem::{Problem, errors};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/hilbert12.mtx");
const DELTA: f64 = 1e-14;

fn main() -> Result<()> {
    let path = std::env::args().nth(1).unwrap_or(SAMPLE.into());
    let file = Loaded::read(&OsString::from(path).into(), Rules::new::<f64>(Role::Matrix))?
        .into_matrix::<f64>(&mut Vec::new())?;
    let (a, n) = (file.view(), file.view().order());
    ensure!(n <= 500, "the exact reference is too slow beyond 500 rows; try the compare example");
    let problem = Problem::<f64>::new(&symmetric(n, |i, j| a.get(i, j).unwrap_or_default()));

    let ordinary = problem.ordinary();
    let eigen = eigenhone::solve(problem.dense(Triangle::Lower), DELTA)?;

    let (oracle, report) = (problem.oracle(), eigen.report());
    let error =
        |x: MatRef<'_, f64>| norm(&errors(&oracle, x, &report.clusters().collect::<Vec<_>>()));
    println!("‖X − X̂‖₂ against 156-bit eigenvectors, n = {n}");
    println!("  ordinary solver  {:.1e}", error(MatRef::column_major(&ordinary, n, n)?));
    let (after, status, estimate) = (error(eigen.vectors()), report.status(), report.estimate());
    println!("  eigenhone        {after:.1e}  (δ = {DELTA:e}: {status}, estimate {estimate:.1e})");
    Ok(())
}
