//! Many eigenvalues that the start cannot tell apart: the promises hold, at no great cost.

use eigenhone::{Scalar, Solver, Triangle};

use crate::support::case::Case;
use crate::support::matrices::{CROWDED, rng, symmetric, uniform};
use crate::support::problem::Problem;
use crate::support::trial::{LEAST_CROWDED, Series, crowd_trial};
use crate::ways::{by_precision, unit_roundoff};

crate::support::in_both_precisions!(
    crowds_keep_every_promise,
    kernels_and_low_ranks_cost_few_products,
    a_crowd_that_is_no_tie_is_resolved,
    equal_pairs_take_one_step
);

fn crowds_keep_every_promise<T: Scalar>() {
    for seed in 0..3 * CROWDED.len() as u64 {
        let trial = crowd_trial::<T, T>(seed, Series::up_to(LEAST_CROWDED));
        assert!(trial.is_sound(), "{trial:?}");
    }
}

fn kernels_and_low_ranks_cost_few_products<T: Scalar>() {
    let (n, rng) = (300, &mut rng(40));
    let noise: Vec<f64> = (0..n * n / 4).map(|_| uniform(rng)).collect();
    let delta = T::from(by_precision::<T, _>(1e-5, 1e-12)).unwrap();
    for a in [
        symmetric(n, |i, j| 1.0 / (i + j + 1) as f64),
        symmetric(n, |i, j| (-9.0 * (noise[i] - noise[j]).powi(2)).exp() + f64::from(i == j) / 4.0),
        symmetric(n, |i, j| (0..n / 4).map(|k| noise[k * n + i] * noise[k * n + j]).sum()),
    ] {
        let problem = Problem::<T>::new(&a);
        let eigen = Solver::new(delta).solve_owned(problem.dense(Triangle::Lower)).unwrap();
        let report = eigen.report();
        assert!(report.is_met() && report.products() < T::from(16).unwrap(), "{report:?}");
        assert!(report.clusters().any(|cluster| cluster.len() > n / 2));
    }
}

/// The contract allows narrower clusters there, which the first rotation is too coarse to show.
#[test]
fn a_loose_tolerance_costs_a_kernel_one_more_rotation() {
    let (n, rng) = (500, &mut rng(41));
    let points: Vec<[f64; 2]> = (0..n).map(|_| [uniform(rng), uniform(rng)]).collect();
    let distance =
        |i: usize, j: usize| (points[i][0] - points[j][0]).hypot(points[i][1] - points[j][1]);
    let problem = Problem::<f32>::new(&symmetric(n, |i, j| (-2.5 * distance(i, j).powi(2)).exp()));
    let eigen = Solver::new(1e-2).eigen(problem.dense(Triangle::Lower)).unwrap();
    assert!(eigen.report().is_met() && eigen.report().products() < 30.0, "{:?}", eigen.report());
}

/// Its equal terms round alike, and then cancel.
#[test]
fn the_null_vector_of_a_complete_graph_has_its_eigenvalue_as_stated() {
    for seed in 2000600..2000608 {
        let trial = crowd_trial::<f64, f64>(seed, Series::between(13, 64));
        assert!(trial.is_sound(), "{trial:?}");
    }
}

/// The diagonal shows nothing of the crowd, which is split by hops too faint for the start to see.
fn a_crowd_that_is_no_tie_is_resolved<T: Scalar>() {
    let (n, u) = (48, unit_roundoff::<T>());
    for hop in [u / 8.0, u.powf(1.3)] {
        let a = symmetric(n, |i, j| match (i, j) {
            (0, 0) => -1.0,
            _ if i == j => 0.5,
            _ => hop * f64::from(j > 0 && i == j + 1),
        });
        for delta in [1e-2, u.sqrt(), 16.0 * u] {
            let judgement = Case::<T>::new(&a, delta).solve().unwrap().judgement;
            assert!(judgement.is_sound(), "{judgement:?}");
        }
    }
}

fn equal_pairs_take_one_step<T: Scalar>() {
    let side = 7;
    let apart = |i: usize, j: usize| (i / side).abs_diff(j / side) + (i % side).abs_diff(j % side);
    let a = symmetric(side * side, |i, j| [4.0, -1.0, 0.0][apart(i, j).min(2)]);
    let judgement =
        Case::<T>::new(&a, by_precision::<T, _>(1e-5, 1e-12)).solve().unwrap().judgement;
    assert!(judgement.is_sound() && judgement.iterations == 1, "{judgement:?}");
}
