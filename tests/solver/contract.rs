//! The promise, against the oracle and against matrices whose eigenvectors are known.

use std::f64::consts::PI;
use std::panic::catch_unwind;

use eigenhone::{
    Eigenpairs, Fixed, MatMut, MatRef, Pair, Scalar, Solver, Triangle, solve_scratch_len,
};

use crate::support::claim::wide;
use crate::support::matrices::{KINDS, geometric, of_kind, rng, symmetric};
use crate::support::oracle::{Oracle, norm};
use crate::support::problem::{Problem, errors};
use crate::support::toy::Toy;
use crate::support::trial::{Series, trial};

crate::support::in_both_precisions!(
    random_problems_meet_it,
    two_words_go_under_the_floor,
    two_words_are_honest,
    fixed_storage_meets_it,
    the_floor_holds_for_sines,
    a_large_dense_problem_meets_it,
    gaps_near_the_resolution_are_tied_or_resolved
);

fn random_problems_meet_it<T: Scalar>() {
    for seed in 0..840 {
        let trial = trial::<T, T>(seed, Series::up_to(40));
        assert!(trial.is_sound(), "{trial:?}");
    }
}

/// The eigenvalues are ±1, ±gap and many zeros, whose roundings all count against the gap.
fn gaps_near_the_resolution_are_tied_or_resolved<T: Scalar>() {
    for (n, delta) in [(12, 1.0), (36, 1.0), (36, 1e-3)] {
        let resolution = 100.0 * (n as f64).sqrt() * wide(T::UNIT_ROUNDOFF).powi(2) / delta;
        for percent in (30..130).step_by(3) {
            let gap = resolution * f64::from(percent) / 100.0;
            let mut a = vec![0.0; n * n];
            [a[1], a[n], a[2 * n + 3], a[3 * n + 2]] = [1.0, 1.0, gap, gap];
            let problem = Problem::<T>::new(&a);
            let eigen =
                eigenhone::solve(problem.dense(Triangle::Lower), T::from(delta).unwrap()).unwrap();
            assert!(eigen.report().is_met(), "n = {n}, δ = {delta}, {percent}%");
            let clusters: Vec<_> = eigen.report().clusters().collect();
            assert!(
                gap < resolution || clusters.iter().eq([&(2..n - 2)]),
                "{percent}%: {clusters:?}"
            );
            assert!(norm(&errors(&problem.oracle(), eigen.vectors(), &clusters)) <= delta);
        }
    }
}

fn two_words_are_honest<T: Scalar>() {
    for seed in 0..168 {
        let trial = trial::<T, T>(seed, Series::up_to(40).in_two_words());
        assert!(trial.is_sound(), "{trial:?}");
    }
}

fn two_words_go_under_the_floor<T: Scalar>() {
    let delta = if T::PRECISION == 24 { 1e-11 } else { 1e-26 };
    for n in [3, 16, 40] {
        let spectrum: Vec<f64> = (0..n).map(|i| i as f64 - n as f64 / 2.1).collect();
        let problem =
            Problem::<T>::new(&crate::support::matrices::with_spectrum(&spectrum, &mut rng(15)));
        let ([mut values, mut values_low], [mut x, mut x_low]) =
            ([n; 2].map(|len| vec![T::nan(); len]), [n * n; 2].map(|len| vec![T::nan(); len]));
        let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, n, n).unwrap())
            .with_low_words(&mut values_low, MatMut::row_major(&mut x_low, n, n).unwrap());
        let mut scratch = vec![T::nan(); solve_scratch_len(n, n).fastest()];
        let report = Solver::new(T::from(delta).unwrap())
            .solve(problem.dense(Triangle::Lower), pairs, &mut scratch)
            .unwrap();
        assert!(report.is_met() && report.clusters().count() == 0, "n = {n}: {report:?}");
        let oracle = problem.oracle();
        assert!(
            norm(&oracle.errors(|i, j| (wide(x[j * n + i]), wide(x_low[i * n + j])), &[])) <= delta
        );
        assert!(
            (0..n).all(
                |j| oracle.value_offset(j, wide(values[j]), wide(values_low[j])).abs() <= delta
            )
        );
    }
}

fn check_fixed<T: Scalar, const N: usize>() {
    let (mut storage, u) = (Fixed::<T, N>::new(), wide(T::UNIT_ROUNDOFF));
    for (turn, kind) in KINDS.into_iter().enumerate() {
        let problem = Problem::<T>::new(&of_kind(kind, N, -u.log10(), &mut rng(turn as u64)));
        let rows = std::array::from_fn(|i| {
            std::array::from_fn(|j| if j <= i { problem.entries[i * N + j] } else { T::nan() })
        });
        let delta = T::UNIT_ROUNDOFF * T::power_of_two(2 + turn as i32);
        // Every other start is that of an unrelated matrix.
        let eigen =
            if turn % 2 == 0 { storage.solve(&rows, delta) } else { storage.track(&rows, delta) }
                .unwrap();
        let clusters: Vec<_> = eigen.report.clusters().collect();
        let error =
            norm(&errors(&problem.oracle(), MatRef::from(eigen.vectors).transposed(), &clusters));
        assert!(
            eigen.report.is_met() && error <= wide(delta),
            "{kind}, N = {N}: {error:e}, {:?}",
            eigen.report
        );
    }
}

fn fixed_storage_meets_it<T: Scalar>() {
    check_fixed::<T, 1>();
    check_fixed::<T, 3>();
    check_fixed::<T, 40>();
    assert!(Fixed::<T, 0>::new().solve(&[], T::one()).unwrap().report.is_met());
}

#[test]
fn another_format_can_be_solved_in() {
    check_fixed::<Toy<20, 100>, 7>();
}

/// sin(π·numerator / denominator) in two words, by Taylor's series.
fn sine(numerator: usize, denominator: usize) -> Pair<f64> {
    let turns = (numerator % (2 * denominator)) as f64 - denominator as f64;
    let x = Pair::from_sum(PI, PI.sin()) * turns / denominator as f64;
    let terms = (1..30).scan(x, |term, k| {
        Some(std::mem::replace(term, -*term * x * x / f64::from(2 * k * (2 * k + 1))))
    });
    -terms.sum::<Pair<f64>>()
}

/// The eigenvectors of a path are sines. They take few distinct values, so their roundings are far
/// from independent, and n is large enough for several blocks of sums.
fn the_floor_holds_for_sines<T: Scalar>() {
    let n = 306;
    let problem = Problem::<T>::new(&symmetric(n, |i, j| if i == j + 1 { -0.1 } else { 0.0 }));
    let sines: Vec<Pair<f64>> = (0..2 * n + 2)
        .map(|k| sine(k, n + 1) * (Pair::from(2.0) / (n + 1) as f64).sqrt())
        .collect();
    for (a, least) in [
        (problem.dense(Triangle::Lower), true),
        (problem.dense(Triangle::Upper), false),
        (problem.sparse(Triangle::Lower), true),
    ] {
        let (mut values, mut x, len) =
            (vec![T::nan(); n], vec![T::nan(); n * n], solve_scratch_len(n, 64));
        let mut scratch = vec![T::nan(); if least { len.least() } else { len.fastest() }];
        let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, n, n).unwrap());
        // The least scratch cannot show that the roundings of its narrow blocks do not add up.
        let delta = T::UNIT_ROUNDOFF * T::from(if least { 6 } else { 4 }).unwrap();
        let report = Solver::new(delta).solve(a, pairs, &mut scratch).unwrap();
        // In f32 the ends of the spectrum are too close to call.
        let apart = |j: &usize| !report.clusters().any(|cluster| cluster.contains(j));
        let column = |j: usize| {
            let (x, sign) = (&x[j * n..][..n], wide(x[j * n]).signum());
            (0..n)
                .map(|i| (sines[(i + 1) * (j + 1) % sines.len()] - sign * wide(x[i])).high())
                .collect()
        };
        let errors: Vec<Vec<f64>> = (0..n).filter(apart).map(column).collect();
        assert!(
            report.is_met() && errors.len() > n - 8 && norm(&errors) <= wide(report.estimate()),
            "{report:?}"
        );
    }
}

/// Above the sizes at which the start takes wider panels and blocks, and a sweep more than one
/// block. The matrix is min(i, j), counting from 1, times as long a mantissa as keeps it exact. Its
/// eigenvectors are sines, and its smallest eigenvalues crowd together.
fn a_large_dense_problem_meets_it<T: Scalar>() {
    let (n, u) = (1030, wide(T::UNIT_ROUNDOFF));
    let unit = (0.3 / u / 2048.0).floor() * u * 2048.0;
    let problem = Problem::<T>::new(&symmetric(n, |_, j| (j + 1) as f64 * unit));
    let delta = if T::PRECISION == 53 { 1e-13 } else { 1e-4 };
    let eigen = eigenhone::solve(problem.dense(Triangle::Lower), T::from(delta).unwrap()).unwrap();
    let report = eigen.report();
    assert!(report.is_met() && report.iterations() > 0, "{report:?}");

    let (period, length) = (2 * n + 1, (Pair::from(4.0) / (2 * n + 1) as f64).sqrt());
    let sines: Vec<Pair<f64>> = (0..2 * period).map(|k| sine(k, period) * length).collect();
    let truth = |i: usize, j: usize| sines[(i + 1) * (2 * (n - j) - 1) % sines.len()];
    let apart = |j: &usize| !report.clusters().any(|cluster| cluster.contains(j));
    let error = |j: usize| {
        let x = eigen.vector(j).unwrap();
        let sign = (0..n).map(|i| truth(i, j).high() * wide(x[i])).sum::<f64>().signum();
        (0..n).map(|i| (truth(i, j) - sign * wide(x[i])).high()).collect()
    };
    let mut errors: Vec<Vec<f64>> = (0..n).filter(apart).map(error).collect();
    // With C the coordinates of a cluster along its own eigenvectors, its error is the rest of its coordinates,
    // and half of CᵀC − I to first order. Only `f32` has clusters here, so `f64` is exact enough.
    let rounded: Vec<f64> = (0..n * n).map(|at| truth(at % n, at / n).high()).collect();
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    for cluster in report.clusters() {
        let coordinates = |j: usize| -> Vec<f64> {
            let x: Vec<f64> = eigen.vector(j).unwrap().iter().map(|&x| wide(x)).collect();
            rounded.chunks(n).map(|truth| dot(truth, &x)).collect()
        };
        let all: Vec<Vec<f64>> = cluster.clone().map(coordinates).collect();
        for (j, own) in cluster.clone().zip(&all) {
            let mut error = own.clone();
            for (i, other) in cluster.clone().zip(&all) {
                error[i] =
                    (dot(&own[cluster.clone()], &other[cluster.clone()]) - f64::from(i == j)) / 2.0;
            }
            errors.push(error);
        }
    }
    // The two kinds are in different coordinates, so their norms are added in squares.
    let (alone, clustered) = errors.split_at((0..n).filter(apart).count());
    let whole = norm(alone).hypot(norm(clustered));
    assert!(errors.len() == n && whole <= wide(report.estimate()), "{whole:e}, {report:?}");
}

#[test]
fn the_oracle_passes_no_nan() {
    assert!(norm(&[vec![0.0, f64::NAN], vec![1.0, 0.0]]).is_nan());
    let oracle = Oracle::new(&[1.0], 1);
    assert!(catch_unwind(|| oracle.errors(|_, _| (f64::NAN, 0.0), &[])).is_err());
    assert!(catch_unwind(|| oracle.value_offset(0, f64::NAN, 0.0)).is_err());
}

#[test]
fn the_oracle_knows_a_rotation() {
    // The eigenvectors are (3, 4)/5 and (−4, 3)/5, for 25 and 50.
    let oracle = Oracle::new(&[41.0, -12.0, -12.0, 34.0], 2);
    let entry = |i: usize, j: usize| {
        <[f64; 2]>::from(Pair::from([[3.0, -4.0], [4.0, 3.0]][i][j]) / 5.0).into()
    };
    assert!(
        norm(&oracle.errors(entry, &[])) < 1e-31 && oracle.value_offset(1, 50.0, 0.0).abs() < 1e-43
    );
    let swapped = |i: usize, j: usize| entry(i, 1 - j);
    assert!(
        norm(&oracle.errors(swapped, &[])) > 1.0
            && norm(&oracle.errors(swapped, &[0..2, 2..2])) < 1e-31
    );
}

#[test]
fn an_ordinary_solver_would_not_pass() {
    let problem = Problem::<f64>::new(&geometric(30, 1e14, &mut rng(16)));
    let ordinary = problem.ordinary();
    assert!(
        norm(&errors(&problem.oracle(), MatRef::column_major(&ordinary, 30, 30).unwrap(), &[]))
            > 1e-6
    );
}
