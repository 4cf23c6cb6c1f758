//! Whole solves, and what is made of their findings in the end.

use super::*;
use crate::contract::{Reason, Status};

#[test]
fn a_solve_goes_on_until_vectors_and_eigenvalues_are_met() {
    let mut double = spread();
    double[5] = double[4];
    for (values, has_mass) in [(spread(), false), (spread(), true), (double, false)] {
        let exact = Exact::new(&values, has_mass);
        for (tolerance, size, iterations) in
            [(0.3, 1e-5, 0..4), (1e-3, 1e-3, 1..5), (2e-6, 3e-3, 2..6)]
        {
            let start = exact.start(|i, j| size * scatter(i, j));
            let ended = exact
                .run((tolerance, &start), |solve, scratch| solve.refine(true, scratch).unwrap());
            let Summary { status, estimate, .. } = ended.summary;
            assert!(status == Status::Met && estimate <= tolerance);
            assert!(
                iterations.contains(&ended.summary.iterations),
                "{tolerance}: {:?}",
                ended.summary
            );
            assert_eq!(ended.clusters.len(), usize::from(values[4] == values[5]));
            let alone = (0..16).filter(|j| !ended.clusters.iter().any(|it| it.contains(j)));
            for j in alone {
                let error = length(exact.error(&ended.vectors[j], j));
                assert!(error <= ended.errors[j] && error <= f64::from(estimate));
                assert!((ended.values[j] - values[j]).abs() <= ended.value_errors[j]);
                assert!(ended.value_errors[j] <= f64::from(tolerance) * values[j].abs() + 1e-10);
            }
        }
    }
}

#[test]
fn each_column_is_reported_as_if_it_stood_alone() {
    let exact = Exact::new(&spread(), false);
    let ended = exact.run((1e-2, &exact.vectors), |solve, _| {
        solve.state.estimate.error.fill(1e-4);
        solve.state.estimate.value_error.fill(1e-3);
        solve.state.estimate.value_error[15] = 1.0;
        [1, 2, 3, 12].into_iter().for_each(|j| solve.state.clusters.set(j, true));
        solve.summary.estimate = 1e-5;
        Outcome { reached: Ok(()), judged: 0..8 }
    });
    assert_within(ended.errors[0], 2e-4 + 2.0 * U, 0.9999..1.0001);
    assert_within(ended.errors[1], 4e-4 + 2.0 * U, 0.9999..1.0001);
    assert_eq!(
        (ended.clusters.len(), &ended.clusters[0], ended.summary.status),
        (1, &(1..5), Status::Met)
    );
    assert_within(ended.summary.estimate, 1e-3 / exact.values[15], 1.0..1.001);
    let is_positive = |x: &Vec<f64>| x[0] > 0.0;
    assert!(ended.vectors.iter().all(is_positive));
}

#[test]
fn the_eigenvalue_of_an_unknown_column_is_still_bounded() {
    for exact in [false, true].map(|has_mass| Exact::new(&spread(), has_mass)) {
        for size in [1e-4, 0.1] {
            let ended = exact.run((1e-2, &exact.start(|i, j| size * scatter(i, j))), |solve, _| {
                solve.state.estimate.error.fill(1.0);
                solve.state.estimate.value_error.fill(0.0);
                Outcome { reached: Err(Reason::Stalled), judged: 0..16 }
            });
            assert_eq!(ended.summary.status, Status::NotMet(Reason::Stalled));
            // A poor basis shows no more than the size of the entries does.
            let range = if size < 0.1 { 1e-3..0.1 } else { 32.0..1e4 };
            assert!(
                ended.value_errors.iter().all(|error| range.contains(error)),
                "{:?}",
                ended.value_errors
            );
        }
    }
}
