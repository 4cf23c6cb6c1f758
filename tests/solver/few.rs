//! A few pairs of a sparse problem: against the oracle at small n, and against known spectra at larger n.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use eigenhone::{
    Completeness, Complex, Csr, Eigen, Eigenpairs, Error, Event, Few, MatMut, MatRef,
    Preconditioner, Reason, Scalar, Solver, Status, Symmetric, Triangle, few_scratch_len,
    solve_few,
};

use crate::support::few::{FewCase, Wanted, few_trial};
use crate::support::matrices::{ring, symmetric};
use crate::support::pencils::complex;
use crate::support::trial::Series;
use crate::ways::by_precision;

crate::support::in_both_precisions!(random_problems_keep_every_promise, hard_structures_are_met);

/// A seeded part of the honesty example.
fn random_problems_keep_every_promise<T: Scalar>() {
    let series = Series::between(60, 70);
    for seed in (0..96).step_by(4) {
        let series = Series { pencils: seed % 24 >= 16, ..series };
        let trial = few_trial::<T, T>(seed, series);
        assert!(trial.is_sound(), "{trial:?}");
    }
}

#[test]
fn so_do_complex_ones() {
    for seed in (96..128).step_by(4) {
        let trial = few_trial::<f64, Complex<f64>>(
            seed,
            Series { pencils: seed >= 120, ..Series::between(44, 50) },
        );
        assert!(trial.is_sound(), "{trial:?}");
    }
}

fn hard_structures_are_met<T: Scalar>() {
    let (n, delta) = (84, by_precision::<T, _>(1e-5, 1e-12));
    let chains = |len: usize| {
        let ends =
            |i: usize| f64::from(i.is_multiple_of(len)) + f64::from((i + 1).is_multiple_of(len));
        symmetric(
            n,
            |i, j| if i == j { 2.0 - ends(i) } else { -f64::from(i == j + 1 && i % len != 0) },
        )
    };
    let (mut pinned, path) = (chains(n), symmetric(n, |i, j| f64::from(i == j + 1)));
    pinned[0] = by_precision::<T, _>(1e15, 1e36);
    let lumped = symmetric(n, |i, j| f64::from(i == j && i % 2 == 0));
    for (name, a, b, wanted) in [
        ("a level wider than a panel, which is cut", chains(4), None, (Wanted::Lowest, 3)),
        ("that, and part of the next", chains(6), None, (Wanted::Lowest, 15)),
        ("a pair that is cut at the top", ring(n), None, (Wanted::Highest, 2)),
        ("a spectrum symmetric about the shift", path, None, (Wanted::Nearest(0.0), 5)),
        ("a shift that is an eigenvalue", chains(n), None, (Wanted::Nearest(2.0), 3)),
        ("a penalty", pinned, None, (Wanted::Lowest, 4)),
        ("massless nodes", chains(n), Some(complex(&lumped)), (Wanted::Lowest, 4)),
    ] {
        for has_factor in [false, true] {
            let case = FewCase::<T> {
                has_factor,
                ..FewCase::new(&complex(&a), b.as_deref(), wanted, delta)
            };
            let (judgement, completeness) = case.solve().unwrap();
            assert!(
                judgement.is_sound() && !judgement.is_hidden,
                "{name}, {has_factor}: {judgement:?}"
            );
            assert_eq!(completeness == Completeness::Counted, has_factor, "{name}");
        }
    }
}

/// The lower triangle of the Laplacian of some equal grids, which are fixed at their edges.
struct Grids {
    offsets: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Grids {
    fn new(copies: usize, side: usize) -> Self {
        let mut grids = Self { offsets: vec![0], columns: Vec::new(), values: Vec::new() };
        for i in 0..copies * side * side {
            let neighbours = [(side, i % (side * side) >= side), (1, i % side > 0), (0, true)];
            for (back, _) in neighbours.into_iter().filter(|it| it.1) {
                grids.columns.push(i - back);
                grids.values.push(if back == 0 { 4.0 } else { -1.0 });
            }
            grids.offsets.push(grids.columns.len());
        }
        grids
    }

    fn view(&self) -> Symmetric<'_, f64> {
        Symmetric::sparse(
            Csr::new(&self.offsets, &self.columns, &self.values).unwrap(),
            Triangle::Lower,
        )
    }
}

const SIDE: usize = 20;

/// The error of a pair, if it is to be the mode with p half waves each way.
fn error_of_mode(eigen: &Eigen<f64>, j: usize, p: usize) -> f64 {
    let (x, angle) = (eigen.vector(j).unwrap(), PI * p as f64 / (SIDE + 1) as f64);
    let wave = |i: usize| (angle * (i + 1) as f64).sin();
    let truth =
        |i: usize| wave(i / SIDE) * wave(i % SIDE) * 2.0 / (SIDE + 1) as f64 * x[0].signum();
    let squares: f64 = x.iter().enumerate().map(|(i, x)| (x - truth(i)).powi(2)).sum();
    squares.sqrt().max((eigen.values()[j] / (8.0 * (angle / 2.0).sin().powi(2)) - 1.0).abs())
}

#[test]
fn one_call_finds_either_end_or_the_inside() {
    let grid = Grids::new(1, SIDE);
    let counted =
        if cfg!(feature = "factor") { Completeness::Counted } else { Completeness::Probable };
    for (few, j, p, clusters) in [
        (Few::lowest(5), 3, 2, vec![(1, 3), (4, 5)]),
        (Few::highest(2), 1, SIDE, vec![(0, 1)]),
        (Few::nearest(3, 0.19), 0, 2, vec![(1, 3)]),
    ] {
        let eigen = solve_few(grid.view(), few, 1e-13).unwrap();
        let report = eigen.report();
        assert_eq!((report.status(), report.completeness()), (Status::Met, counted));
        assert_eq!(report.clusters().map(|it| (it.start, it.end)).collect::<Vec<_>>(), clusters);
        assert!(error_of_mode(&eigen, j, p) <= 1e-13 && eigen.vectors().rows() == SIDE * SIDE);
    }
}

#[test]
fn a_small_problem_is_solved_whole_and_clipped() {
    let a = complex(&ring(40));
    for wanted in [(Wanted::Lowest, 2), (Wanted::Highest, 4), (Wanted::Nearest(0.3), 3)] {
        let case = FewCase::<f64>::new(&a, None, wanted, 1e-12);
        let eigen = Solver::new(1e-12)
            .certify()
            .eigen_few(case.a.dense(Triangle::Lower), case.few())
            .unwrap();
        let (report, (values, x)) = (eigen.report(), eigen.clone().into_vecs());
        let judgement = case.judge(report, &values, &x);
        assert!(judgement.is_sound() && report.clusters().any(|it| it.len() == 1), "{judgement:?}");
        assert!(report.certificate().unwrap().bound().unwrap() <= 1e-12);
    }
}

#[test]
fn a_start_is_a_hint_that_may_give_its_signs() {
    let grid = Grids::new(1, SIDE);
    let (_, mut modes) = solve_few(grid.view(), Few::lowest(4), 1e-13).unwrap().into_vecs();
    modes.iter_mut().for_each(|x| *x *= -3.0);
    let start = MatRef::column_major(&modes[SIDE * SIDE..], SIDE * SIDE, 3).unwrap();
    let eigen = Solver::new(1e-13)
        .keep_signs()
        .eigen_few(grid.view(), Few::lowest(4).start(start))
        .unwrap();
    assert!(eigen.report().is_met() && error_of_mode(&eigen, 0, 1) <= 1e-13);
    assert!(
        (0..SIDE * SIDE).all(|i| (eigen.vectors()[(i, 3)] * 3.0 - start[(i, 2)]).abs() < 1e-12)
    );
}

/// It counts its calls.
struct Identity(usize);

impl Preconditioner<f64> for Identity {
    fn apply(&mut self, _: MatMut<'_, f64>) {
        self.0 += 1;
    }
}

#[test]
fn a_preconditioner_takes_the_place_of_a_factor() {
    let (grid, mut identity) = (Grids::new(1, SIDE), Identity(0));
    let eigen =
        solve_few(grid.view(), Few::lowest(1).preconditioner(&mut identity), 1e-13).unwrap();
    assert_eq!(
        (eigen.report().status(), eigen.report().completeness()),
        (Status::Met, Completeness::Probable)
    );
    assert!(error_of_mode(&eigen, 0, 1) <= 1e-13 && identity.0 > 0);
}

#[test]
fn a_level_that_is_too_large_names_a_count_and_an_owning_call_makes_room() {
    let (grids, n) = (Grids::new(20, 5), 500);
    let mut scratch = vec![0.0; few_scratch_len(n, 21, 5 * n).least()];
    let mut status = |count: usize| {
        let (mut values, mut x) = (vec![0.0; count], vec![0.0; n * count]);
        let pairs = Eigenpairs::new(&mut values, MatMut::row_major(&mut x, n, count).unwrap());
        Solver::new(1e-10)
            .solve_few(grids.view(), Few::lowest(count), pairs, &mut scratch)
            .unwrap()
            .status()
    };
    assert!(matches!(status(21), Status::NotMet(Reason::LevelTooLarge { count: 20, .. })));
    assert_eq!(status(20), Status::Met);
    let eigen = solve_few(grids.view(), Few::lowest(21), 1e-10).unwrap();
    assert!(eigen.report().is_met() && eigen.report().clusters().eq([0..20, 20..21]));
}

#[test]
fn each_event_may_cancel() {
    let grid = Grids::new(1, SIDE);
    let solve = |last: usize| {
        let mut events = 0;
        let mut observer = |_: &Event<f64>| {
            events += 1;
            if events == last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let eigen = Solver::new(1e-14)
            .observe(&mut observer)
            .eigen_few(grid.view(), Few::lowest(1))
            .unwrap();
        (eigen, events)
    };
    let all = solve(0).1;
    for last in [1, all / 2, all - 3, all] {
        let (eigen, events) = solve(last);
        assert_eq!((eigen.report().status(), events), (Status::NotMet(Reason::Cancelled), last));
        assert_eq!(
            (eigen.report().completeness(), eigen.report().estimate()),
            (Completeness::Unknown, 2.0)
        );
    }
}

#[cfg(feature = "rayon")]
#[test]
fn threads_keep_the_bits() {
    let grid = Grids::new(1, 90);
    let solve = |threads| {
        Solver::new(1e-6).threads(threads).eigen_few(grid.view(), Few::lowest(10)).unwrap()
    };
    assert!(solve(1) == solve(3));
}

#[test]
fn bad_input_is_refused() {
    let (grid, n) = (Grids::new(1, SIDE), SIDE * SIDE);
    let refusal = |a: Symmetric<'_, f64>, few: Few<'_, f64>| solve_few(a, few, 1e-10).unwrap_err();
    let ones_but =
        |entry: f64| (0..n).map(|k| if k == 7 { entry } else { 1.0 }).collect::<Vec<_>>();
    let (a, negative, singular) = (grid.view(), ones_but(-1.0), ones_but(0.0));
    let mut three = vec![0.0; n];
    three[..3].fill(1.0);
    let mut indefinite = Grids::new(1, SIDE);
    indefinite.values.iter_mut().filter(|it| **it > 0.0).for_each(|it| *it = 3.0);

    assert!(matches!(refusal(a, Few::lowest(0)), Error::Option { .. }));
    assert!(matches!(refusal(a, Few::nearest(1, f64::NAN)), Error::Option { .. }));
    assert!(matches!(refusal(a, Few::highest(n + 1)), Error::TooMany { most: 400, .. }));
    assert!(matches!(
        refusal(a, Few::lowest(4).mass(Symmetric::diagonal(&three))),
        Error::TooMany { most: 3, .. }
    ));
    assert!(matches!(
        refusal(a, Few::lowest(1).mass(Symmetric::diagonal(&negative))),
        Error::Indefinite { row: Some(7), .. }
    ));
    assert!(matches!(
        refusal(a, Few::lowest(1).mass(indefinite.view())),
        Error::Indefinite { row: None, .. }
    ));
    let shared = Symmetric::diagonal(&singular);
    assert_eq!(refusal(shared, Few::lowest(1).mass(shared)), Error::SingularPencil);
    assert_eq!(refusal(a, Few::lowest(1).max_memory(1 << 16)), Error::OutOfMemory);
    let start = ones_but(f64::INFINITY);
    let start = MatRef::column_major(&start, n, 1).unwrap();
    assert!(matches!(refusal(a, Few::lowest(1).start(start)), Error::NonFinite { row: 7, .. }));
}

/// Rounding by an ill-conditioned B parts one Ritz value from its level, and leaves a gap that is none.
#[test]
fn a_value_beyond_its_fence_is_not_met() {
    for seed in [2000257, 2001209, 2001215] {
        let trial = few_trial::<f64, f64>(seed, Series::between(13, 64).of_pencils());
        assert!(trial.is_sound(), "{trial:?}");
    }
}
