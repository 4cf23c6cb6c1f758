//! What is measured of a cluster that gets no step.

use super::*;

const CLUSTER: Range<usize> = 3..13;

fn exact() -> Exact {
    let mut values = [1.5; 16];
    values[..3].copy_from_slice(&[-1.0, 0.5, 1.25]);
    values[13..].copy_from_slice(&[2.0, 3.0, 4.0]);
    Exact::new(&values, false)
}

/// The cluster has errors `within` itself, and `across` to the other columns.
fn start(exact: &Exact, within: f64, across: f64) -> Columns {
    let size = |i| if CLUSTER.contains(&i) { within } else { across };
    exact.start(|i, j| if CLUSTER.contains(&j) { size(i) * scatter(i, j) } else { 0.0 })
}

/// The Frobenius norm of YᵀZ and (ZᵀZ − I)/2.
fn departure(x: &Columns) -> f64 {
    let entry = |i: usize, j: usize| {
        (dot(&x[i], &x[j]) - f64::from(i == j)) / (1.0 + f64::from(CLUSTER.contains(&i)))
    };
    length(CLUSTER.flat_map(|j| (0..16).map(move |i| (i, j))).map(|(i, j)| entry(i, j)))
}

#[test]
fn a_measurement_sees_the_residuals_along_the_cluster_and_their_energy() {
    let exact = exact();
    exact.inspect((1e-5, &start(&exact, 0.0, 1e-3)), |solve, scratch| {
        CLUSTER.for_each(|j| solve.state.spectrum.set(j, (1.5 + 1e-5 * (j as f32 - 5.0)).into()));
        let (within, (x, values)) = (solve.measure(&CLUSTER, scratch), pairs(solve));
        let (mut inner, mut energy) = (Vec::new(), 0.0);
        for j in CLUSTER {
            let r = exact.residual(&x[j], values[j]);
            inner.extend(CLUSTER.map(|i| dot(&times(&exact.duals, &x[i]), &r)));
            let others = (0..16).filter(|i| !CLUSTER.contains(i));
            energy += others.map(|i| r[i] * r[i] / (exact.values[i] - 1.5).abs()).sum::<f64>();
        }
        let seen = solve.state.estimate.inner_residual[CLUSTER].iter().map(|&it| f64::from(it));
        assert_within(length(seen), length(inner.clone()), 2.6..3.6);
        assert_within(within, length(inner), 2.6..3.6);
        assert_within(solve.state.energy_of(&CLUSTER), energy, 7.0..12.0);
    });
}

#[test]
fn eigenvalues_that_differ_within_the_cluster_are_no_residual() {
    let mut values = exact().values;
    CLUSTER.for_each(|j| values[j] += j as f64 / 4096.0);
    for exact in [false, true].map(|has_mass| Exact::new(&values, has_mass)) {
        exact.inspect((1e-5, &exact.vectors), |solve, scratch| {
            CLUSTER.for_each(|j| solve.state.spectrum.set(j, (values[j] as f32).into()));
            (CLUSTER.start..CLUSTER.end - 1).for_each(|j| solve.state.clusters.set(j, true));
            // All that is left is the rounding of products as large as the cluster is wide.
            assert_within(solve.measure(&CLUSTER, scratch), U * 9.0 / 4096.0, 10.0..200.0);
        });
    }
}

#[test]
fn the_departure_from_the_complement_is_seen() {
    let exact = exact();
    for (within, across) in [(1e-3, 0.0), (0.0, 1e-3)] {
        exact.inspect((1e-5, &start(&exact, within, across)), |solve, scratch| {
            assert_within(solve.departure(&CLUSTER, scratch), departure(&pairs(solve).0), 2.4..3.6);
        });
    }
    exact.inspect((1e-5, &exact.vectors), |solve, scratch| {
        assert_within(solve.departure(&CLUSTER, scratch), U, 4.0..20.0);
    });
}

#[test]
fn a_completed_cluster_has_its_departure_and_the_error_of_the_others() {
    let exact = exact();
    // A projection is enough, and then it is not.
    for (allowed, most) in [(1e-2, 4.0), (1e-6, 200.0)] {
        exact.inspect((1e-5, &start(&exact, 1e-4, 1e-3)), |solve, scratch| {
            CLUSTER.for_each(|j| solve.state.spectrum.set(j, 1.5.into()));
            solve.complete(&CLUSTER, allowed, 0.0, scratch).unwrap();
            let (estimate, left) = (&solve.state.estimate, departure(&pairs(solve).0));
            let errors = length(estimate.error[CLUSTER].iter().map(|&it| f64::from(it)));
            assert_within(errors + f64::from(estimate.rounding_squared.sqrt()), left, 1.0..most);
            assert!(
                left < f64::from(allowed) && (allowed > 1e-3) == (estimate.rounding_squared == 0.0)
            );
            let (before, _) = pairs(solve);
            assert!(
                CLUSTER
                    .into_iter()
                    .all(|j| (0..3).all(|i| dot(&before[i], &before[j]).abs() < 2.0 * U))
            );
        });
    }
}
