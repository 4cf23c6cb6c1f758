//! Plots the true error against the condition number, for the start and for two tolerances:
//! `cargo run --release --example error_plot docs/error-vs-condition.svg`.

#[path = "shared/plot.rs"]
mod plot;
#[path = "../tests/support/mod.rs"]
mod support;

use std::error::Error;

use eigenhone::{MatRef, Triangle};
use support::matrices::{geometric, rng};
use support::oracle::norm;
use support::problem::{Problem, errors};

const N: usize = 100;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name the SVG file to write")?;
    let mut series =
        ["ordinary solver", "δ = 1e-6", "δ = 1e-10"].map(|name| (name.to_owned(), Vec::new()));
    for exponent in 1..=16 {
        let problem = Problem::<f64>::new(&geometric(N, 10_f64.powi(exponent), &mut rng(0)));
        let oracle = problem.oracle();
        let solve = |delta: f64| {
            eigenhone::solve(problem.dense(Triangle::Lower), delta).map(|eigen| eigen.into_vecs().1)
        };
        for (x, (_, points)) in
            [problem.ordinary(), solve(1e-6)?, solve(1e-10)?].iter().zip(&mut series)
        {
            points.push((
                exponent.into(),
                norm(&errors(&oracle, MatRef::column_major(x, N, N)?, &[])),
            ));
        }
    }
    plot::errors(&path, "condition number", |x| format!("1e{x:.0}"), &series)
}
