//! Each option of the solver does what it says.

use std::ops::ControlFlow;

use eigenhone::{
    Eigen, Eigenpairs, Event, MatMut, MatRef, Method, Reason, Rule, Scalar, Solver, Status,
    Triangle, solve_scratch_len,
};

use crate::support::claim::wide;
use crate::support::generators::places;
use crate::support::matrices::{KINDS, geometric, of_kind, rng, symmetric, uniform, with_spectrum};
use crate::support::oracle::norm;
use crate::support::problem::{Problem, errors};

crate::support::in_both_precisions!(
    published_methods_never_claim_too_much,
    a_hopeless_start_is_replaced
);

fn solve<T: Scalar>(problem: &Problem<T>, mut solver: Solver<'_, T>) -> Eigen<T> {
    solver.solve_owned(problem.dense(Triangle::Lower)).unwrap()
}

fn true_error<T: Scalar>(problem: &Problem<T>, eigen: &Eigen<T>) -> f64 {
    norm(&errors(
        &problem.oracle(),
        eigen.vectors(),
        &eigen.report().clusters().collect::<Vec<_>>(),
    ))
}

fn hard_problem(n: usize) -> Problem<f64> {
    Problem::new(&geometric(n, 1e10, &mut rng(17)))
}

#[test]
fn published_methods_converge_at_their_stated_cost() {
    let (problem, n) = (hard_problem(60), 60.0);
    let terao_ozaki = |rule| (Method::TeraoOzaki { slices: 3, rule }, 5.0);
    let methods = [Rule::Proved, Rule::Practical, Rule::Sparse].map(terao_ozaki);
    let mut betas = Vec::new();
    for (method, products) in methods.into_iter().chain([(Method::OgitaAishima { slices: 3 }, 8.0)])
    {
        let eigen = solve(&problem, Solver::new(1e-11).method(method));
        let (history, error) = (eigen.history(), true_error(&problem, &eigen));
        assert!(error <= 1e-10 && error <= eigen.report().estimate(), "{method:?}: {error:e}");
        assert!(
            eigen.report().estimate() <= 2.0 * error + 1e-15 && history.last().unwrap().check_only
        );
        // The probes take 160 vectors before the first iteration ends.
        assert!(
            (history[0].products - products - 160.0 / n).abs() < 1e-9,
            "{method:?}: {history:?}"
        );
        betas.push((history[0].alpha + history[0].beta, history[0].beta));
    }
    // α + β is 53 plus ⌈log₂n⌉, ⌈log₂√n⌉ and ⌈log₂k⌉, and the baseline shares its own equally.
    assert_eq!(betas.iter().map(|pair| pair.0).collect::<Vec<_>>(), [59, 56, 59, 60]);
    assert!(betas[0].1 < betas[1].1 && betas[1].1 == betas[2].1 && betas[3].1 == 30);
}

#[test]
fn too_few_slices_stall_and_say_so() {
    let eigen = solve(
        &hard_problem(60),
        Solver::new(1e-14).method(Method::TeraoOzaki { slices: 1, rule: Rule::Proved }),
    );
    assert_eq!(eigen.report().status(), Status::NotMet(Reason::Stalled));
}

fn published_methods_never_claim_too_much<T: Scalar>() {
    let (rng, u, mut met, mut missed) = (&mut rng(18), wide(T::UNIT_ROUNDOFF), 0, 0);
    for turn in 0..240 {
        let problem =
            Problem::<T>::new(&of_kind(KINDS[turn % 12], 1 + turn % 37, -u.log10() / 2.0, rng));
        let (slices, delta) =
            (1 + turn % 5, T::from(4.0 * u * u.powf(-0.8 * uniform(rng).abs())).unwrap());
        let rule = [Rule::Proved, Rule::Practical, Rule::Sparse][turn / 12 % 3];
        let method = if turn % 7 < 4 {
            Method::TeraoOzaki { slices, rule }
        } else {
            Method::OgitaAishima { slices }
        };
        let a = if turn % 11 < 3 {
            problem.sparse(Triangle::Lower)
        } else {
            problem.dense(Triangle::Lower)
        };
        let eigen = Solver::new(delta).method(method).solve_owned(a).unwrap();
        let (report, error) = (eigen.report(), true_error(&problem, &eigen));
        let context = format!("{turn}, {method:?}: {error:e}, {report:?}");
        assert!(eigen.values().is_sorted(), "{context}");
        if report.is_met() {
            assert!(error <= wide(delta), "{context}");
            met += 1;
        }
        // An estimate of 2 claims nothing.
        if report.estimate() < T::one() {
            assert!(error <= wide(report.estimate()), "{context}");
            missed += usize::from(!report.is_met());
        }
    }
    assert!(met > 100 && missed > 5, "{met}, {missed}");
}

#[test]
fn a_published_method_names_eigenvalues_that_are_too_close() {
    let problem = Problem::<f64>::new(&with_spectrum(&[1.0, 1.0, 1.0, 2.0, 3.0], &mut rng(31)));
    let eigen = solve(&problem, Solver::new(1e-12).method(Method::OgitaAishima { slices: 3 }));
    assert_eq!(eigen.report().status(), Status::NotMet(Reason::CloseEigenvalues));
    assert!(solve(&problem, Solver::new(1e-12)).report().is_met());
}

#[test]
fn a_published_method_diverges_from_a_start_that_is_too_far() {
    // The coupling is 1.5 times the gap: too little to call the eigenvalues close, and more than a
    // first-order step can mend.
    let (a, start) = ([[0.0, 1.5], [1.5, 1.0]], [[1.0, 0.0], [0.0, 1.0]]);
    let status = |method| {
        let eigen = Solver::new(1e-12).method(method).refine_owned((&a).into(), (&start).into());
        eigen.unwrap().report().status()
    };
    assert_eq!(status(Method::OgitaAishima { slices: 3 }), Status::NotMet(Reason::Diverged));
    assert_eq!(status(Method::Auto), Status::Met);
}

#[test]
fn a_range_of_columns_costs_its_share() {
    // With no zero, whose digits would make the lowest columns the dearest of all.
    let spectrum: Vec<f64> = (1..=400).map(f64::from).collect();
    let problem = Problem::<f64>::new(&with_spectrum(&spectrum, &mut rng(19)));
    let [all, some] =
        [0..400, 0..10].map(|columns| solve(&problem, Solver::new(1e-15).columns(columns)));
    let (report, whole) = (some.report(), all.report().products());
    assert!(report.is_met() && report.products() < whole / 10.0, "{report:?}, of {whole}");
    assert!(
        places((400, 10))
            .all(|(i, j)| (all.vector(j).unwrap()[i] - some.vector(j).unwrap()[i]).abs() <= 2e-15)
    );
    let estimates = some.report().column_estimates();
    assert!(estimates[9] <= 1e-15 && estimates[200] > 1e-15);
}

#[test]
fn a_good_start_costs_no_iteration() {
    let problem = Problem::<f64>::new(&geometric(200, 10.0, &mut rng(20)));
    let eigen = solve(&problem, Solver::new(1e-8));
    // The probes meet A, and both they and their images meet the basis.
    assert!(
        eigen.report().is_met()
            && eigen.history().is_empty()
            && eigen.report().products() == 96.0 / 200.0
    );
}

#[test]
fn a_cluster_beyond_the_scratch_is_named() {
    assert!(solve_scratch_len(1024, 64).least() < 1024 * 1024 / 4);
    let n = 200;
    let spectrum: Vec<f64> = (0..n).map(|i| i.max(149) as f64).collect();
    let problem = Problem::<f64>::new(&with_spectrum(&spectrum, &mut rng(21)));
    for max_close in [16, 150] {
        let (mut values, mut x, mut scratch) =
            (vec![0.0; n], vec![0.0; n * n], vec![0.0; solve_scratch_len(n, max_close).least()]);
        let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, n, n).unwrap());
        let report =
            Solver::new(1e-14).solve(problem.dense(Triangle::Lower), pairs, &mut scratch).unwrap();
        match report.status() {
            Status::NotMet(Reason::ClusterTooLarge { size, .. }) => {
                assert_eq!((max_close, size), (16, 150))
            }
            status => assert_eq!((max_close, status), (150, Status::Met)),
        }
        assert!(report.column_estimates()[199] < 1e-14);
    }
}

#[test]
fn signs_follow_a_changing_matrix() {
    for (n, step) in [(6, 0.02), (45, 0.002)] {
        let spectrum: Vec<f64> = (0..n).map(|i| i as f64).collect();
        let [from, to] = [22, 23].map(|seed| with_spectrum(&spectrum, &mut rng(seed)));
        let at = |time: f64| {
            Problem::<f64>::new(&symmetric(n, |i, j| from[i * n + j] + time * to[i * n + j]))
        };
        let mut last: Vec<f64> = at(0.0).ordinary().iter().map(|x| -x).collect();
        for turn in 1..8 {
            let (problem, start) =
                (at(step * f64::from(turn)), MatRef::column_major(&last, n, n).unwrap());
            let eigen = Solver::new(1e-13)
                .keep_signs()
                .refine_owned(problem.dense(Triangle::Lower), start)
                .unwrap();
            assert!(eigen.report().is_met() && true_error(&problem, &eigen) <= 1e-13);
            let next = eigen.into_vecs().1;
            assert!(
                next.chunks(n).zip(last.chunks(n)).all(|(x, y)| x
                    .iter()
                    .zip(y)
                    .map(|(x, y)| x * y)
                    .sum::<f64>()
                    > 0.9)
            );
            last = next;
        }
    }
}

fn a_hopeless_start_is_replaced<T: Scalar>() {
    let rng = &mut rng(24);
    for n in [4, 20, 50] {
        let problem = Problem::<T>::new(&geometric(n, 100.0, rng));
        let identity = |i: usize, j: usize| f64::from(i == j);
        let skewed: Vec<f64> =
            places((n, n)).map(|(i, j)| identity(i, j) + 0.5 + 0.1 * uniform(rng)).collect();
        for (start, hopeless) in [(symmetric(n, identity), false), (skewed, n > 4)] {
            let start = crate::support::problem::narrow::<T>(&start);
            let mut solver = Solver::new(T::from(1e-6).unwrap());
            let eigen = solver
                .refine_owned(
                    problem.dense(Triangle::Lower),
                    MatRef::row_major(&start, n, n).unwrap(),
                )
                .unwrap();
            assert!(
                eigen.report().is_met() && true_error(&problem, &eigen) <= 1e-6,
                "{n}: {:?}",
                eigen.report()
            );
            assert!(eigen.report().restarted() || !hopeless);
        }
    }
}

#[test]
fn limits_and_cancelling_end_in_not_met() {
    let problem = Problem::<f64>::new(&geometric(50, 1e16, &mut rng(25)));
    for limit in [0, 1] {
        let report = solve(&problem, Solver::new(1e-15).max_iterations(limit));
        assert_eq!(
            (report.report().status(), report.history().len()),
            (Status::NotMet(Reason::IterationLimit), limit)
        );
    }
    for (method, at_progress) in
        [(Method::Auto, true), (Method::Auto, false), (Method::OgitaAishima { slices: 2 }, true)]
    {
        let mut cancel =
            |event: &Event<f64>| match matches!(event, Event::Progress { .. }) == at_progress {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            };
        let eigen = solve(&problem, Solver::new(1e-15).method(method).observe(&mut cancel));
        assert_eq!(eigen.report().status(), Status::NotMet(Reason::Cancelled));
        // The largest eigenvalues are well apart, so any iterate has their vectors nearly right.
        let (errors, estimates) =
            (errors(&problem.oracle(), eigen.vectors(), &[]), eigen.report().column_estimates());
        assert!(eigen.values().is_sorted() && norm(&errors[45..]) <= 1e-13, "{method:?}");
        let known: Vec<usize> = (0..50).filter(|&j| estimates[j] < 1.0).collect();
        assert!(known.iter().all(|&j| norm(&errors[j..=j]) <= estimates[j]));
        assert!(known.len() > 25 || method != Method::Auto, "{known:?}");
    }
}
