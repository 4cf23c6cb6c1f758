//! Eigenvalues that are repeated many times, stiff pencils, and starts, all beyond the small solver.

use eigenhone::{Complex, Eigenpairs, Event, Kernel, MatMut, MatRef, Scalar, Solver, Triangle};

use crate::support::case::Case;
use crate::support::claim::wide;
use crate::support::entries::{Wide, all_narrowed, all_widened};
use crate::support::matrices::{geometric, mirrored_path, rng, symmetric, uniform, with_spectrum};
use crate::support::pencils::{complex, twisted};
use crate::support::problem::Problem;
use crate::support::trial::{Series, Trial, crowd_trial, trial};
use crate::ways::{by_precision, unit_roundoff};

crate::support::in_both_precisions!(
    larger_problems_keep_every_promise,
    a_complete_graph_and_a_spike_are_met,
    a_penalty_leaves_the_low_modes_their_digits,
    errors_that_lean_one_way_are_seen,
    sums_that_round_alike_are_allowed_for,
    few_columns_of_a_large_level_cost_few_products,
    a_start_that_one_step_would_not_mend_is_replaced,
    components_that_a_symmetry_ties_keep_their_signs,
    an_exact_start_keeps_its_phases,
    a_proof_takes_up_the_last_residuals
);

fn usual<T: Scalar>() -> f64 {
    by_precision::<T, _>(1e-5, 1e-12)
}

#[track_caller]
fn assert_sound<T: Scalar>(case: &Case<T>) {
    let judgement = case.solve().unwrap().judgement;
    assert!(judgement.is_sound(), "{judgement:?}");
}

/// A seeded part of the honesty example. Eight trials in a row share a matrix, and two of them are taken.
fn larger_problems_keep_every_promise<T: Scalar>() {
    let series = Series::between(33, 80);
    let stiff = Series { stiff: true, ..series.of_pencils() };
    for seed in (0..160).step_by(4) {
        for trial in [crowd_trial::<T, T>(seed, series), trial::<T, T>(seed, series)] {
            assert!(trial.is_sound(), "{trial:?}");
        }
        // Some of these are beyond the limits of the contract's page, which must then be said.
        if seed % 16 == 0 {
            let trial = Trial { excused: true, ..trial::<T, T>(seed, stiff) };
            assert!(trial.is_sound(), "{trial:?}");
        }
    }
}

fn a_complete_graph_and_a_spike_are_met<T: Scalar>() {
    for n in [141, 162] {
        let a = complex(&symmetric(n, |i, j| f64::from(i == j) * n as f64 - 1.0));
        let b = complex(&symmetric(n, |i, j| f64::from(i == j) * (n - 1) as f64));
        assert_sound(&Case::<T>::of(&a, Some(&b), usual::<T>()));
        assert_sound(&Case::<T>::new(&symmetric(n, |i, j| f64::from(i + j == 0) + 1e-6), 1e-3));
    }
}

/// Two constant blocks, weakly joined, have two close eigenvalues whose vectors are flat on each. All terms of a product with
/// those round the same way, and the error lies along the other vector.
fn sums_that_round_alike_are_allowed_for<T: Scalar>() {
    let (mut rng, u) = (rng(5), unit_roundoff::<T>());
    let stored = |x: f64| wide(T::from(x).unwrap());
    for turn in 0..250 {
        let (m, gap) = ([40, 128][turn % 2], u * 10_f64.powf(3.0 + 2.0 * uniform(&mut rng)));
        let first = stored(0.75 + uniform(&mut rng) / 4.0);
        let (second, link) = (stored(first + gap), stored(gap * uniform(&mut rng)));
        let a = symmetric(2 * m, |i, j| [first, link, second][i / m + j / m]);
        let a: Vec<T> = a.iter().map(|&x| T::from(x).unwrap()).collect();
        let (sin, cos) = ((2.0 * link).atan2(second - first) / 2.0).sin_cos();
        let delta = (u / gap * 10_f64.powf(2.0 * uniform(&mut rng) - 8.0 * (turn / 2 % 2) as f64))
            .clamp(100.0 * u, 0.1);

        let a = MatRef::column_major(&a, 2 * m, 2 * m).unwrap();
        let eigen = Solver::new(T::from(delta).unwrap()).columns(2 * m - 1..).eigen(a).unwrap();
        let (x, report) = (eigen.vector(2 * m - 1).unwrap(), eigen.report());
        let sign = (wide(x[0]) * sin + wide(x[m]) * cos).signum();
        let off = |(i, &x): (usize, &T)| wide(x) * sign - [sin, cos][i / m] / (m as f64).sqrt();
        let error = x.iter().enumerate().map(off).fold(0.0, f64::hypot);
        assert!(report.is_met(), "{turn}");
        assert!(
            report.clusters().count() > 0 || error <= wide(report.estimate()),
            "{turn}: {error:e}"
        );
    }
}

/// A chain of springs with its first node held by a penalty has the modes of the chain without that node.
fn a_penalty_leaves_the_low_modes_their_digits<T: Scalar>() {
    let (n, penalty) = (41, by_precision::<T, _>(1e18, 1e36));
    let spring = |i: usize, j: usize| [2.0, -1.0, 0.0][(i - j).min(2)];
    let a = symmetric(n, |i, j| if i == 0 { penalty } else { spring(i, j) });
    let b = symmetric(n, |i, j| [4.0, 1.0, 0.0][(i - j).min(2)]);
    let solved = Case::<T>::of(&complex(&a), Some(&complex(&b)), usual::<T>()).solve().unwrap();
    let half = (std::f64::consts::PI / (2 * n) as f64).sin().powi(2);
    let lowest = 4.0 * half / (6.0 - 4.0 * half);
    assert!(solved.judgement.is_sound(), "{:?}", solved.judgement);
    assert!((wide(solved.values[0]) / lowest - 1.0).abs() <= usual::<T>());
}

/// Probes see such errors all alike, so no luck in one column makes up for another.
fn errors_that_lean_one_way_are_seen<T: Scalar>() {
    let (n, rng) = (33, &mut rng(60));
    let values: Vec<f64> =
        (0..n).map(|j| if j < 12 { 3_f64.powi(j as i32 - 11) } else { j as f64 * 1e-9 }).collect();
    let a = with_spectrum(&values, rng);
    let exact = Case::<T>::new(&a, 16.0 * unit_roundoff::<T>()).solve().unwrap().vectors;
    for _ in 0..40 {
        let (mut x, size) = (all_widened(&exact), 1e-3 * (2.0 + uniform(rng)));
        (n * (n - 4)..n * n).for_each(|at| x[at] = x[at] + size * x[at % n]);
        let start = Some(all_narrowed(&x));
        let case = Case::<T> { start, wanted: n - 4..n, max_iterations: 0, ..Case::new(&a, 1.0) };
        assert!(!case.solve().unwrap().judgement.is_underestimated());
    }
}

/// Three spins in a field, beside six that are free. The lowest level has 64 states.
fn few_columns_of_a_large_level_cost_few_products<T: Scalar>() {
    let n = 512;
    let problem = Problem::<T>::new(&symmetric(n, |i, j| f64::from([1, 8, 64].contains(&(i ^ j)))));
    for delta in [usual::<T>(), 16.0 * unit_roundoff::<T>()] {
        let mut solver = Solver::new(T::from(delta).unwrap()).columns(0..10);
        let eigen = solver.solve_owned(problem.dense(Triangle::Lower)).unwrap();
        let report = eigen.report();
        assert!(report.is_met() && wide(report.products()) < 2.0, "{report:?}");
        assert!(report.clusters().eq(std::iter::once(0..64)));
        // Each state of that level changes its sign with any of the three spins.
        for x in (0..10).map(|j| eigen.vector(j).unwrap()) {
            let off = |bit: usize| (0..n).map(|i| wide(x[i] + x[i ^ bit])).fold(0.0, f64::hypot);
            assert!([1, 8, 64].map(off).iter().all(|&off| off <= 2.0 * delta));
        }
    }
    // The oracle judges a smaller one, cut on either side.
    let a = symmetric(96, |i, j| f64::from(i ^ j == 1));
    for wanted in [0..5, 20..27, 43..53] {
        assert_sound(&Case::<T> { wanted, ..Case::new(&a, 8.0 * unit_roundoff::<T>()) });
    }
}

fn a_start_that_one_step_would_not_mend_is_replaced<T: Scalar>() {
    let (n, rng) = (80, &mut rng(61));
    let even: Vec<f64> = (0..n).map(|j| j as f64 / n as f64 + 0.5).collect();
    let [a, change] = [(); 2].map(|()| with_spectrum(&even, rng));
    let start = Problem::<T>::new(&a).ordinary();
    for (size, keeps, is_replaced) in
        [(3e-3, false, true), (3e-3, true, false), (usual::<T>(), false, false)]
    {
        let moved =
            Problem::<T>::new(&symmetric(n, |i, j| a[i * n + j] + size * change[i * n + j]));
        let mut history = 0;
        let observer = &mut |event: &Event<T>| {
            history += usize::from(matches!(event, Event::Iteration(_)));
            std::ops::ControlFlow::Continue(())
        };
        let solver =
            Solver::new(T::from(usual::<T>() / 4.0).unwrap()).keep_signs().observe(observer);
        let mut solver = if keeps { solver.keep_start() } else { solver };
        let old = eigenhone::MatRef::column_major(&start, n, n).unwrap();
        let eigen = solver.refine_owned(moved.dense(Triangle::Lower), old).unwrap();
        assert!(eigen.report().is_met() && eigen.report().restarted() == is_replaced, "{size}");
        assert!(keeps || history <= 2);
        for (j, old) in start.chunks(n).enumerate() {
            assert!(
                old.iter().zip(eigen.vector(j).unwrap()).map(|(&a, &b)| wide(a * b)).sum::<f64>()
                    > 0.9
            );
        }
    }
}

/// Each eigenvector is even or odd, so its largest components come in pairs.
fn components_that_a_symmetry_ties_keep_their_signs<T: Scalar>() {
    let (n, u) = (40, unit_roundoff::<T>());
    let problem = Problem::<T>::new(&mirrored_path(n, -1.0, |x| (x / 97.0).sin() / 8.0));
    let solve = |kernel: Kernel, delta: f64| {
        let mut solver = Solver::new(T::from(delta).unwrap()).kernel(kernel);
        solver.solve_owned(problem.dense(Triangle::Lower)).unwrap()
    };
    let first = solve(Kernel::SCALAR, 16.0 * u);
    for (kernel, delta) in
        Kernel::available().flat_map(|it| [16.0 * u, 2048.0 * u].map(|delta| (it, delta)))
    {
        let eigen = solve(kernel, delta);
        for (x, y) in (0..n).map(|j| (first.vector(j).unwrap(), eigen.vector(j).unwrap())) {
            assert!(
                x.iter().zip(y).all(|(&x, &y)| wide(x - y).abs() <= 2.0 * delta),
                "{kernel}, {delta}"
            );
            assert!(
                y.iter().reduce(|a, b| if b.abs() > a.abs() { b } else { a }) > Some(&T::zero())
            );
        }
    }
}

fn an_exact_start_keeps_its_phases<T: Scalar>() {
    let (u, rng) = (unit_roundoff::<T>(), &mut rng(62));
    for (n, condition) in [(12, 1e3), (40, 1e3), (12, u.powf(-0.9)), (40, u.powf(-0.9))] {
        let a = twisted("reflected", &complex(&geometric(n, condition, rng)), rng);
        let case = || Case::<T, Complex<T>>::of(&a, None, usual::<T>());
        let exact = Case { delta: T::from(8.0 * u).unwrap(), ..case() }.solve().unwrap().vectors;
        let turned = all_widened(&exact)
            .into_iter()
            .enumerate()
            .map(|(at, x)| x * Wide::cis((at / n) as f64));
        let start = all_narrowed(&turned.collect::<Vec<_>>());
        let solved =
            Case { start: Some(start.clone()), keep_signs: true, ..case() }.solve().unwrap();
        for (old, new) in all_widened(&start).chunks(n).zip(all_widened(&solved.vectors).chunks(n))
        {
            let overlap: Wide = old.iter().zip(new).map(|(old, new)| old.conj() * new).sum();
            assert!(
                overlap.arg().abs() <= usual::<T>() || overlap.norm() < 0.999,
                "{n}, {condition}: {overlap}"
            );
        }
    }
}

fn a_proof_takes_up_the_last_residuals<T: Scalar>() {
    let (n, delta) = (96, by_precision::<T, _>(1e-5, 1e-12));
    let a = geometric(n, by_precision::<T, _>(1e2, 1e6), &mut rng(63));
    assert_sound(&Case::<T> { certify: true, ..Case::new(&a, delta) });
    let problem = Problem::<T>::new(&a);
    let mut solver = Solver::new(T::from(delta).unwrap()).certify();
    let len = solver.scratch_len(n, n).fastest();
    // With less than the fastest scratch there is no room for them.
    let [with, without] = [len, len - 1].map(|len| {
        let (mut values, mut x) = (vec![T::zero(); n], vec![T::zero(); n * n]);
        let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, n, n).unwrap());
        let mut scratch = vec![T::zero(); len];
        let report = solver.solve(problem.dense(Triangle::Lower), pairs, &mut scratch).unwrap();
        let proof = report.certificate().unwrap();
        assert!(proof.bound().is_some_and(|bound| wide(bound) <= delta));
        wide(proof.products())
    });
    assert!(with < without, "{with} and {without}");
}
