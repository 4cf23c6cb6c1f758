//! The goal against the numbers of `docs/contract.md` and `docs/method.md`.

use super::{Goal, Readiness};
use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::base::testing::assert_near;

const U: f64 = f64::UNIT_ROUNDOFF;
/// √n·u², for the n = 9 of [`goal`].
const NOISE: f64 = 3.0 * U * U;

fn goal(tolerance: f64, two_words: bool) -> Goal<f64> {
    Goal::new(tolerance, 9, two_words).unwrap()
}

#[test]
fn the_tolerance_has_a_floor_and_a_ceiling() {
    for (two_words, floor, floor_log2) in [(false, 4.0 * U, -51), (true, 2048.0 * U * U, -95)] {
        assert_eq!(goal(floor, two_words).tolerance(), floor);
        for refused in [floor * (1.0 - 2.0 * U), -1.0, f64::NAN] {
            assert_eq!(
                Goal::new(refused, 9, two_words).err(),
                Some(Error::Tolerance { floor_log2 })
            );
        }
    }
    assert_eq!([0.3, 0.7, 9.0].map(|it| goal(it, false).tolerance()), [0.3, 0.7, 1.0]);
    assert_eq!([0.3, 0.7, 9.0].map(|it| goal(it, false).largest_estimate()), [0.3, 0.5, 0.5]);
}

#[test]
fn rounding_has_a_floor() {
    let large = |tolerance: f64, two_words: bool| Goal::new(tolerance, 10_000, two_words).unwrap();
    assert_eq!(large(1e-9, false).least_rounding(), 2.0 * U);
    assert_eq!(goal(1e-9, true).least_rounding(), 128.0 * U * U);
    assert_eq!(large(1e-9, true).least_rounding(), 200.0 * U * U);
}

#[test]
fn an_eigenvalue_is_held_to_its_own_size_and_to_the_norm() {
    assert_near(goal(0.25, false).value_budget(-0.5, 2.0, 3.0), 0.125 / 1.25);
    assert_near(goal(0.25, false).value_budget(0.0, 2.0, 3.0), 160.0 * NOISE / 1.25);
    assert_near(goal(5.0 * U, false).value_budget(0.5, 2.0, 3.0), 1.5 * U);
    assert_near(goal(0.25, false).value_budget(9.0, 2.0, 3.0), 0.75);

    assert_near(goal(1e-6, false).clustered_value_budget(2.0, 3.0), 15.0 * NOISE / 1e-6 * 2.0);
    assert_near(goal(5.0 * U, false).clustered_value_budget(2.0, 3.0), 9.0 * U);
}

#[test]
fn clusters_keep_within_the_gap_of_the_contract() {
    for (tolerance, two_words, unit) in [(1e-6, false, NOISE / 1e-6), (1e-25, true, NOISE / U)] {
        let goal = goal(tolerance, two_words);
        let [usual, wide] = [Readiness::Usual, Readiness::Wide].map(|it| goal.cluster_gaps(it));
        assert_near(usual.form, 40.0 * unit);
        [usual.hold, wide.form, wide.hold].into_iter().for_each(|it| assert_near(it, 60.0 * unit));
        assert!(wide.hold + 2.0 * goal.clustered_value_budget(1.0, 1.0) < 100.0 * unit);
    }
    assert_near(goal(1e-6, false).cluster_coupling(4), 0.4 * NOISE / 1e-6);
    assert_near(goal(1e-6, true).cluster_coupling(4), 0.4 * NOISE / 1e-6);
    assert_near(goal(1e-25, true).cluster_coupling(4), 2e-25);
}

#[test]
fn small_clusters_are_resolved() {
    let coupling = |size: usize, widths: [f64; 2], readiness: Readiness| {
        goal(1e-6, false).resolved_coupling(size, widths.map(|it| it * NOISE), readiness) / NOISE
    };
    let usual = |size: usize, widths: [f64; 2]| coupling(size, widths, Readiness::Usual);
    assert_near(usual(32, [5001.0; 2]), 10.0);
    assert_near(usual(5, [4999.0; 2]), 500.0);
    assert_near(usual(5, [1.0, 5000.0]), 10.0);
    assert_near(usual(5, [299e6; 2]), 10.0);
    for none in [usual(33, [1e4; 2]), usual(5, [301e6; 2]), coupling(5, [1e4; 2], Readiness::Wide)]
    {
        assert_eq!(none, f64::INFINITY);
    }
}
