//! The ordinary eigensolver, and whole solves.

use std::hint::black_box;

use eigenhone::gemm::Gemm;
use eigenhone::start::{self, Ordinary};
use eigenhone::{
    Eigenpairs, MatMut, MatRef, Solver, Stack, Symmetric, Triangle, solve_scratch_len,
    stack_scratch_len,
};

use crate::data::{ill_conditioned, with_spectrum};
use eigenhone_peers::Product;
use eigenhone_peers::random;
use eigenhone_peers::timing::{race, show, table};

/// A matrix, with the buffers to solve it in.
#[derive(Clone)]
struct Problem {
    n: usize,
    a: Vec<f64>,
    values: Vec<f64>,
    x: Vec<f64>,
    scratch: Vec<f64>,
}

#[derive(Clone, Copy)]
enum Work<'a> {
    Ordinary,
    /// On some threads.
    Whole(f64, usize),
    /// For this many of the lowest eigenvectors, and whether from an `f32` start.
    Lowest(f64, usize, bool),
    /// From given vectors, on some threads.
    Refine(f64, &'a [f64], usize),
}

impl Problem {
    fn new(a: Vec<f64>) -> Self {
        let n = a.len().isqrt();
        let len =
            solve_scratch_len(n, n).for_threads(2).max(start::scratch_len_in_f32(n).fastest());
        Self { n, a, values: vec![0.0; n], x: vec![0.0; n * n], scratch: vec![0.0; len] }
    }

    #[inline]
    fn run(&mut self, work: Work<'_>) {
        let Self { n, a, values, x, scratch } = self;
        let a =
            Symmetric::dense(MatRef::column_major(black_box(a), *n, *n).unwrap(), Triangle::Lower)
                .unwrap();
        if let Work::Refine(_, start, _) = work {
            x.copy_from_slice(start);
        }
        let mut x = MatMut::column_major(x, *n, *n).unwrap();
        let report = match work {
            Work::Ordinary => return Ordinary::new().solve(a, values, x, scratch).unwrap(),
            Work::Whole(delta, threads) => {
                Solver::new(delta).threads(threads).solve(a, Eigenpairs::new(values, x), scratch)
            }
            Work::Lowest(delta, count, false) => {
                Solver::new(delta).columns(0..count).solve(a, Eigenpairs::new(values, x), scratch)
            }
            Work::Lowest(delta, count, true) => {
                Ordinary::new().solve_in_f32(a, values, x.as_mut(), scratch).unwrap();
                Solver::new(delta).columns(0..count).keep_start().refine(
                    a,
                    Eigenpairs::new(values, x),
                    scratch,
                )
            }
            Work::Refine(delta, _, threads) => Solver::new(delta)
                .threads(threads)
                .keep_start()
                .refine(a, Eigenpairs::new(values, x), scratch),
        };
        assert!(report.unwrap().is_met());
    }

    fn faer(&self) -> impl FnMut() + use<> {
        let a = faer::MatRef::from_column_major_slice(&self.a, self.n, self.n).to_owned();
        move || drop(black_box(a.self_adjoint_eigen(faer::Side::Lower).unwrap()))
    }

    fn nalgebra(&self) -> impl FnMut() + use<> {
        let a = nalgebra::DMatrix::from_column_slice(self.n, self.n, &self.a);
        move || drop(black_box(a.clone().symmetric_eigen()))
    }
}

fn evenly_spaced(n: usize) -> Vec<f64> {
    with_spectrum(n, |t| t - 0.4)
}

fn row(what: &str, n: usize, ours: f64, (peer, theirs): (&str, f64)) {
    println!("| {what} | {n} | {} | {peer}, {} | {:.2} |", show(ours), show(theirs), ours / theirs);
}

const COLUMNS: [&str; 5] = ["matrix", "n", "ours", "against", "time ratio"];

pub fn start() {
    table("The ordinary eigensolver, f64", &COLUMNS);
    let random_entries = [256, 512, 1024, 2048].map(|n| ("random entries", random(n * n, 4)));
    for (what, a) in random_entries.into_iter().chain([("condition 1e10", ill_conditioned(1024))]) {
        let mut problem = Problem::new(a);
        let mut faer = problem.faer();
        let [ours, theirs] = race([&mut || problem.run(Work::Ordinary), &mut faer]);
        row(what, problem.n, ours, ("faer", theirs));
    }
}

pub fn small() {
    table("Small matrices, f64, evenly spaced eigenvalues", &[&["solver"], &COLUMNS[1..]].concat());
    let ordinary = [3, 4, 8, 16, 32].map(|n| ("ordinary", n, Work::Ordinary));
    let whole = [3, 4, 5, 6, 8, 12, 16, 32].map(|n| ("whole, δ = 1e-12", n, Work::Whole(1e-12, 1)));
    for (what, n, work) in ordinary.into_iter().chain(whole) {
        let mut problem = Problem::new(evenly_spaced(n));
        let mut nalgebra = problem.nalgebra();
        let [ours, theirs] = race([&mut || problem.run(work), &mut nalgebra]);
        row(what, n, ours, ("nalgebra", theirs));
    }
    stack();
}

/// Random 3×3 matrices in `f32`, against a loop over nalgebra's fixed-size solver.
fn stack() {
    const LEN: usize = 100_000;
    let entries: Vec<f32> = random(9 * LEN, 4);
    let stack = Stack::strided(&entries, (LEN, 3), (9, 1, 3), Triangle::Lower).unwrap();
    let (mut values, mut vectors) = (vec![0.0; 3 * LEN], vec![0.0; 9 * LEN]);
    let (mut is_met, mut scratch) = (vec![false; LEN], vec![0.0; stack_scratch_len(3).fastest()]);
    let mut ours = || {
        let mut solver = Solver::new(1e-6);
        solver.solve_stack(stack, &mut values, &mut vectors, &mut is_met, &mut scratch).unwrap();
        assert!(is_met.iter().all(|&is_met| is_met));
    };
    let mut theirs = || {
        for a in entries.chunks_exact(9) {
            black_box(nalgebra::Matrix3::from_column_slice(a).symmetric_eigen());
        }
    };
    let [ours, theirs] = race([&mut ours, &mut theirs]).map(|time| time / LEN as f64);
    row("stack, f32, δ = 1e-6, each", 3, ours, ("nalgebra", theirs));
}

pub fn whole() {
    table("Whole solves, condition 1e10", &["work", "n", "ours", "against", "times faster"]);
    let faster = |what: &str, n: usize, ours: f64, (peer, theirs): (&str, f64)| {
        println!(
            "| {what} | {n} | {} | {peer}, {} | {:.2} |",
            show(ours),
            show(theirs),
            theirs / ours
        );
    };
    let mut problem = Problem::new(ill_conditioned(1024));
    let wide = faer_0_23::Mat::from_fn(1024, 1024, |i, j| {
        faer_0_23::fx128::from_f64(problem.a[i + j * 1024])
    });
    let mut theirs = || drop(black_box(wide.self_adjoint_eigen(faer_0_23::Side::Lower).unwrap()));
    let [ours, theirs] = race([&mut || problem.run(Work::Whole(1e-12, 1)), &mut theirs]);
    faster("solve, δ = 1e-12", 1024, ours, ("`fx128`", theirs));

    let mut one = Problem::new(ill_conditioned(2048));
    one.run(Work::Ordinary);
    let (start, mut two) = (one.x.clone(), one.clone());
    let [mut p, mut q] = [(); 2].map(|()| Product::<f64>::new(2048, "NN"));
    let [alone, shared] =
        race([&mut || p.ours(Gemm::new()), &mut || q.ours(Gemm::new().threads(2))]);
    faster("GEMM on two threads", 2048, shared, ("one thread", alone));
    for (what, [on_one, on_two]) in [
        ("refinement", [1, 2].map(|threads| Work::Refine(1e-10, &start, threads))),
        ("solve", [1, 2].map(|threads| Work::Whole(1e-10, threads))),
    ] {
        let [alone, shared] = race([&mut || one.run(on_one), &mut || two.run(on_two)]);
        faster(&format!("{what} on two threads, δ = 1e-10"), 2048, shared, ("one thread", alone));
    }
}

pub fn mixed() {
    table(
        "An f32 start against an f64 start, n = 1024",
        &["eigenvalues", "columns", "δ", "f32 start", "f64 start", "time ratio"],
    );
    let even = [(10, 1e-6), (10, 1e-14), (1024, 1e-6), (1024, 1e-14)]
        .map(|ask| ("evenly spaced", evenly_spaced(1024), ask));
    for (what, a, (count, delta)) in
        even.into_iter().chain([("condition 1e10", ill_conditioned(1024), (1024, 1e-10))])
    {
        let [mut single, mut double] = [a.clone(), a].map(Problem::new);
        let work = |in_f32: bool| Work::Lowest(delta, count, in_f32);
        let [single, double] =
            race([&mut || single.run(work(true)), &mut || double.run(work(false))]);
        println!(
            "| {what} | {count} | {delta:e} | {} | {} | {:.2} |",
            show(single),
            show(double),
            single / double
        );
    }
}
