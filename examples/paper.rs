//! Reruns the experiments of Terao and Ozaki, and prints the tables of `docs/paper.md`:
//! `cargo run --release --features cli --example paper [ORDER | FOLDER]...`.
//!
//! An order gives the convergence histories for it, and a folder the sparse table for its
//! Matrix Market files. The default is 1024.

#[allow(dead_code)]
#[path = "../tests/support/matrices.rs"]
mod matrices;
#[path = "shared/reference.rs"]
mod reference;

use std::iter::empty;
use std::path::{Path, PathBuf};

use anyhow::Result;
use eigenhone::files::{Loaded, Role, Rules, Source};
use eigenhone::{Iterate, MatRef, Method, Rule, Solver, Symmetric, Triangle};
use reference::{Reference, ordinary, threads};

const MAX_ITERATIONS: usize = 8;

/// A matrix, the start that every method gets, and the truth.
struct Experiment<'a> {
    a: Symmetric<'a, f64>,
    start: Vec<f64>,
    truth: Reference,
}

/// After each iteration: the true error, and the products so far.
type History = Vec<(f64, f64)>;

impl<'a> Experiment<'a> {
    fn new(a: Symmetric<'a, f64>, start_in_f32: bool) -> Result<Self> {
        let start = ordinary(a, start_in_f32)?;
        Ok(Self { a, truth: Reference::new(a, &start)?, start })
    }

    fn view<'x>(&self, x: &'x [f64]) -> Result<MatRef<'x, f64>> {
        Ok(MatRef::column_major(x, self.a.order(), self.a.order())?)
    }

    /// The iterations until the true error is within δ or no longer halves, as in the paper's tables.
    fn published(&self, method: Method, delta: f64) -> Result<History> {
        let mut iterates = Vec::new();
        let mut keep = |iterate: &Iterate<'_, f64>| {
            if !iterate.iteration().check_only {
                iterates.push((iterate.to_vecs(), iterate.iteration().products));
            }
        };
        let solver = Solver::new(delta).keep_start().method(method).max_iterations(MAX_ITERATIONS);
        let _ = solver
            .threads(threads())
            .inspect(&mut keep)
            .eigen_from(self.a, self.view(&self.start)?)?;

        let (mut history, mut last) = (History::new(), f64::MAX);
        for (pairs, products) in iterates {
            let error = self.truth.error(&pairs?.1, empty())?;
            history.push((error, products));
            if error <= delta || (error > last / 2.0 && error < 1e-3) {
                break;
            }
            last = error;
        }
        Ok(history)
    }

    /// The true error and the products, as table cells. This method stops by itself.
    fn automatic(&self, delta: f64) -> Result<String> {
        let eigen = Solver::new(delta)
            .keep_start()
            .threads(threads())
            .eigen_from(self.a, self.view(&self.start)?)?;
        let (report, mut x) = (eigen.report(), Vec::new());
        (0..self.a.order()).filter_map(|j| eigen.vector(j)).for_each(|column| x.extend(column));
        let (error, mark) = (
            self.truth.error(&x, report.clusters())?,
            if report.is_met() { "" } else { ", not met" },
        );
        Ok(format!("{error:.1e} ({:.1}{mark})", report.products()))
    }
}

fn cells(history: &[(f64, f64)]) -> String {
    history
        .iter()
        .map(|(error, products)| format!("{error:.1e} ({products:.1})"))
        .collect::<Vec<_>>()
        .join(", ")
}

fn histories(n: usize) -> Result<()> {
    const DELTAS: [f64; 3] = [1e-8, 1e-10, 1e-12];
    let entries = matrices::geometric(n, 1e10, &mut matrices::rng(0));
    let experiment = Experiment::new(
        Symmetric::dense(MatRef::column_major(&entries, n, n)?, Triangle::Lower)?,
        false,
    )?;
    println!(
        "\n### n = {n}, from an error of {:.1e}\n",
        experiment.truth.error(&experiment.start, empty())?
    );
    println!("| method | δ | true error (products) after each iteration |\n|---|---|---|");
    for slices in 2..=4 {
        let history = experiment.published(Method::OgitaAishima { slices }, DELTAS[2])?;
        println!("| `ogita-aishima`, {slices} slices | any | {} |", cells(&history));
    }
    for delta in DELTAS {
        // More slices, until the method gets within the factor of 10 that the paper's tables allow.
        for slices in 2..=6 {
            let history = experiment
                .published(Method::TeraoOzaki { slices, rule: Rule::Practical }, delta)?;
            println!("| `terao-ozaki`, {slices} slices | {delta:e} | {} |", cells(&history));
            if history.iter().any(|&(error, _)| error <= 10.0 * delta) {
                break;
            }
        }
        println!("| `auto`, at its end | {delta:e} | {} |", experiment.automatic(delta)?);
    }
    Ok(())
}

fn sparse_table(folder: &Path) -> Result<()> {
    let mut paths =
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<PathBuf>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "mtx"));
    paths.sort();
    println!(
        "\n| matrix | n | start | `terao-ozaki`, 1e-6 | `auto`, 1e-6 | `terao-ozaki`, 1e-10 | `auto`, 1e-10 |"
    );
    println!("|---|---|---|---|---|---|---|");
    for path in paths {
        let matrix = Loaded::read(
            &Source::from(path.clone().into_os_string()),
            Rules::new::<f64>(Role::Matrix),
        )?
        .into_matrix::<f64>(&mut Vec::new())?;
        let experiment = Experiment::new(matrix.view(), true)?;
        let (name, start) = (
            path.file_stem().unwrap_or_default().display(),
            experiment.truth.error(&experiment.start, empty())?,
        );
        print!("| {name} | {} | {start:.1e} |", matrix.view().order());
        for delta in [1e-6, 1e-10] {
            let history = experiment
                .published(Method::TeraoOzaki { slices: 2, rule: Rule::Sparse }, delta)?;
            print!(
                " {} | {} |",
                cells(&history[history.len() - 1..]),
                experiment.automatic(delta)?
            );
        }
        println!();
    }
    Ok(())
}

fn main() -> Result<()> {
    let mut wanted: Vec<String> = std::env::args().skip(1).collect();
    if wanted.is_empty() {
        wanted = vec!["1024".into()];
    }
    wanted
        .iter()
        .try_for_each(|word| word.parse().map_or_else(|_| sparse_table(word.as_ref()), histories))
}
