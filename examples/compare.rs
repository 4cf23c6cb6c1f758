//! Error against cost, for each method and precision, on a matrix of your choice:
//! `cargo run --release --features cli --example compare MATRIX [PLOT.svg]`.

#[path = "shared/plot.rs"]
mod plot;
#[path = "shared/reference.rs"]
mod reference;

use std::ffi::OsString;

use anyhow::{Context, Result, anyhow};
use eigenhone::files::{Loaded, Matrix, Real, Role, Rules};
use eigenhone::{Eigenpairs, MatMut, MatRef, Method, Rule, Solver, Symmetric};
use reference::{Reference, ordinary, threads};

const TERAO_OZAKI: Method = Method::TeraoOzaki { slices: 3, rule: Rule::Practical };
const OGITA_AISHIMA: Method = Method::OgitaAishima { slices: 3 };

/// A way to solve, and the tolerances to try it at.
struct Way<'a> {
    name: &'a str,
    method: Method,
    two_words: bool,
    deltas: &'a [f64],
}

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("name a Matrix Market or .npy file")?;
    let plot_path = std::env::args().nth(2).unwrap_or("compare.svg".into());
    let way = |name, method, deltas| Way { name, method, two_words: false, deltas };
    println!(
        "| method | δ | status | true error | products | clusters |\n|---|---|---|---|---|---|"
    );

    let double = read_matrix::<f64>(&path)?;
    let (a, deltas) = (double.view(), &[1e-8, 1e-10, 1e-12, 1e-14]);
    let start = ordinary(a, false)?;
    let truth = Reference::new(a, &start)?;
    let mut series = vec![
        run(&way("auto, f64", Method::Auto, deltas), a, &start, &truth)?,
        run(&way("auto, f64 from f32", Method::Auto, deltas), a, &ordinary(a, true)?, &truth)?,
        run(&way("terao-ozaki, f64", TERAO_OZAKI, deltas), a, &start, &truth)?,
        run(&way("ogita-aishima, f64", OGITA_AISHIMA, deltas), a, &start, &truth)?,
    ];

    // In f32 the problem is the rounded matrix, which has eigenvectors of its own.
    let single = read_matrix::<f32>(&path)?;
    let (a, n, deltas) = (single.view(), a.order(), &[1e-3, 1e-4, 1e-5, 1e-6]);
    let entries: Vec<f64> =
        (0..n * n).filter_map(|at| a.get(at % n, at / n)).map(f64::from).collect();
    let rounded = MatRef::column_major(&entries, n, n)?.try_into()?;
    let start = ordinary(rounded, true)?;
    let truth = Reference::new(rounded, &start)?;
    for way in [
        way("auto, f32", Method::Auto, deltas),
        way("terao-ozaki, f32", TERAO_OZAKI, deltas),
        Way { two_words: true, ..way("auto, two f32 words", Method::Auto, &[1e-7, 1e-9, 1e-11]) },
    ] {
        series.push(run(&way, a, &start, &truth)?);
    }
    plot::errors(&plot_path, "matrix products", |x| format!("{x:.0}"), &series)
        .map_err(|error| anyhow!("{error}"))?;
    eprintln!("wrote {plot_path}");
    Ok(())
}

fn read_matrix<T: Real>(path: &str) -> Result<Matrix<T>> {
    let loaded = Loaded::read(&OsString::from(path).into(), Rules::new::<T>(Role::Matrix))?;
    Ok(loaded.into_matrix(&mut Vec::new())?)
}

fn run<T: Real>(
    way: &Way<'_>,
    a: Symmetric<'_, T>,
    start: &[f64],
    truth: &Reference,
) -> Result<plot::Series> {
    let (n, zeros) = (a.order(), |len: usize| vec![T::zero(); len]);
    let mut points = Vec::new();
    for &delta in way.deltas {
        let mut high: Vec<T> = start.iter().map(|&x| T::narrow(x)).collect();
        let (mut low, mut values, mut values_low) = (zeros(n * n), zeros(n), zeros(n));
        let mut pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut high, n, n)?);
        if way.two_words {
            pairs = pairs.with_low_words(&mut values_low, MatMut::column_major(&mut low, n, n)?);
        }
        let mut solver =
            Solver::new(T::narrow(delta)).method(way.method).keep_start().threads(threads());
        let mut scratch = zeros(solver.scratch_len(n, n).for_threads(threads()));
        let report = solver.refine(a, pairs, &mut scratch)?;

        let x: Vec<f64> =
            high.iter().zip(low).map(|(high, low)| high.widen() + low.widen()).collect();
        let (error, products) = (truth.error(&x, report.clusters())?, report.products().widen());
        let (name, status, clusters) = (way.name, report.status(), report.clusters().count());
        println!("| {name} | {delta:e} | {status} | {error:.1e} | {products:.1} | {clusters} |");
        points.push((products, error));
    }
    Ok((way.name.to_owned(), points))
}
