//! Steps 3 to 6: the bounds on vectors and on eigenvalues.

use super::*;

#[test]
fn steps_3_to_6_follow_their_formulas() {
    let x = spoiled();
    with_proof(&VALUES, &x, |proof, scratch| {
        form_groups(proof, scratch);
        assert!(runs(proof.joined).eq([GROUPS[2].clone()]));
        // Large enough to be seen.
        proof.residual_error.assign(&[1e-5, 2e-5, 3e-5, 4e-5, 5e-5]);
        proof.operator.multiply_adds.set(0);
        let residuals = square(5, |i, j| proof.residuals.at(i, j));
        proof.find_components(scratch).unwrap();
        let schur = proof.weigh_components(scratch).0;
        assert_eq!(proof.operator.multiply_adds.get(), 125);
        let bound = proof.bound_vectors(Upper(schur), scratch).0;

        let (centre, rho) = (|k| proof.centre(k).high(), |k| proof.residual_norm(k).0);
        let w = |i: usize, j: usize| {
            (0..5).map(|k| x[5 * RANKED[i] + k] * residuals[5 * RANKED[j] + k]).sum::<f64>()
        };
        let others = |j: usize| (0..4).filter(move |&c| !GROUPS[c].contains(&j));
        let gap = |c: usize, j: usize| {
            let to_centres = GROUPS[c].clone().map(|i| (centre(i) - centre(j)).abs());
            to_centres.fold(f64::MAX, f64::min) - proof.radius[GROUPS[c].start]
        };
        let entry = |c: usize, j: usize| length(GROUPS[c].clone().map(|i| w(i, j))) / gap(c, j);
        let most = |sums: Vec<f64>| sums.into_iter().fold(0.0, f64::max);
        let columns = most((0..5).map(|j| others(j).map(|c| entry(c, j)).sum()).collect());
        let row = |c: usize| (0..5).filter(|j| !GROUPS[c].contains(j)).map(|j| entry(c, j)).sum();
        assert_near(schur, (columns * most((0..4).map(row).collect())).sqrt());

        // The last round took the bounds of the one before, which are within a sixteenth.
        let h = |c: usize| proof.vector_bound[GROUPS[c].start];
        let nearest = |j: usize| others(j).map(|c| gap(c, j)).fold(f64::MAX, f64::min);
        let first = |j: usize| length(others(j).map(|c| entry(c, j)));
        let second = |j: usize| {
            proof.residual_error[RANKED[j]] / nearest(j)
                + rho(j) * length(others(j).map(|c| h(c) / gap(c, j)))
        };
        let outside = |c: usize| {
            length(GROUPS[c].clone().map(|j| (first(j) + second(j)).min(rho(j) / nearest(j))))
        };
        let lost = |c: usize| proof.defect[GROUPS[c].start] + outside(c).powi(2);
        let inside = |c: usize| lost(c) / (2.0 - lost(c));
        for j in 0..5 {
            assert_near(proof.first_order[j], first(j));
            assert_near(proof.nearest[j], nearest(j));
        }
        for c in 0..4 {
            assert!((h(c) / length([outside(c), inside(c)]) - 1.0).abs() < 1e-4, "{c}");
        }
        let all = length((0..4).map(outside)).min(schur + length((0..5).map(second)));
        assert!((bound / (most((0..4).map(inside).collect()) + all) - 1.0).abs() < 1e-4);

        let (mut lower, mut upper) = ([0.0; 5], [0.0; 5]);
        proof.enclose(Scale::new(3), &mut lower, &mut upper);
        let sharp = (proof.residual_error[RANKED[1]] + h(1) * rho(1)) / (1.0 - h(1));
        assert_near(upper[1] - lower[1], 16.0 * sharp);
        assert_near(upper[1] + lower[1], 16.0 * centre(1));
        assert_near(lower[3], 8.0 * (centre(2) - proof.radius[2]));
        assert_near(upper[2], 8.0 * (centre(3) + proof.radius[2]));
    });
}

#[test]
fn step_3_counts_the_rounding_of_the_components() {
    let x = diagonal(&[1.0; 2]);
    with_proof(&[1.0, 0.0], &x, |proof, scratch| {
        proof.guess_centres(1.0, scratch).unwrap();
        proof.residuals.fill(0.0);
        proof.residuals.set(0, 0, 1e-3);
        proof.residual_norm.assign(&[1e-3, 0.0]);
        proof.form_groups();
        proof.find_components(scratch).unwrap();
        proof.weigh_components(scratch);
        let rounding = Scheme::symmetric::<f64>(proof.operator.a.factor.inner(2), 1)
            .error::<f64>(2)
            * 1.125e-3;
        assert_near(proof.first_order[1], rounding);
        assert_near(proof.own_component[1], 1e-3);
        assert_near(proof.own_component[0], 2.125 * absolute_error::<f64>());

        // An eigenvalue is off by its own component.
        proof.vector_bound.fill(0.0);
        proof.residual_error.fill(1e-4);
        let (mut lower, mut upper) = ([0.0; 2], [0.0; 2]);
        proof.enclose(Scale::new(0), &mut lower, &mut upper);
        assert_near(upper[1] - lower[1], 2.2e-3);
    });
}

#[test]
fn step_3_for_some_ranks_follows_its_formula() {
    let x = spoiled();
    with_proof(&VALUES, &x, |proof, scratch| {
        proof.wanted = 1..3;
        form_groups(proof, scratch);
        assert_eq!(proof.covered(), 1..4);
        proof.residual_error.fill(1e-5);
        proof.bound_by_corrections(scratch).unwrap();
        let bound = proof.bound_vectors(Upper(f64::INFINITY), scratch).0;

        let (centre, column) = (|k| proof.centre(k).high(), |k: usize| &x[5 * RANKED[k]..][..5]);
        let mut all = Vec::new();
        for group in [GROUPS[1].clone(), GROUPS[2].clone()] {
            let (h, mut outside) = (proof.vector_bound[group.start], Vec::new());
            for j in group.clone() {
                let r = proof.residuals.column(RANKED[j]);
                let w = |i: usize| (0..5).map(|k| column(i)[k] * r[k]).sum::<f64>();
                let others = (0..5).filter(|i| !group.contains(i));
                let c = |k| {
                    others
                        .clone()
                        .map(|i| column(i)[k] * w(i) / (centre(i) - centre(j)))
                        .sum::<f64>()
                };
                let inside = |k| group.clone().map(|i| column(i)[k] * w(i)).sum::<f64>();
                let left =
                    length((0..5).map(|k| r[k] - (VALUES[k] - centre(j)) * c(k) - inside(k)));
                let first = length((0..5).map(c)) + (left + 1e-5) / proof.nearest[j];
                assert_near(proof.first_order[j], first);
                let within = length(group.clone().map(w));
                assert!((proof.own_component[j] - within).abs() < 1e-15);
                outside.push(first + h * within / proof.nearest[j]);
            }
            let lost = proof.defect[group.start] + length(outside.clone()).powi(2);
            all.push((length(outside), lost / (2.0 - lost)));
        }
        let expected = length([all[0].0, all[1].0]) + all[0].1.max(all[1].1);
        assert!((bound / expected - 1.0).abs() < 1e-4);
    });
}

#[test]
fn step_5_goes_on_while_it_gains_and_takes_the_better_norm() {
    // Three columns whose computed parts are nothing, so that each round gains the same factor.
    with_centres(&[0.0, 1.0, 2.0], &[0.1; 3], |proof| {
        for list in [&mut proof.first_order, &mut proof.defect, &mut proof.residual_error] {
            list.fill(0.0);
        }
        proof.find_nearest();
        let scratch = &mut [f64::NAN; 6];
        assert!(proof.bound_vectors(Upper(0.0), scratch).0 < 1e-50);
        proof.first_order.fill(1e-3);
        let [by_squares, by_schur] =
            [1.0, 1e-3].map(|schur| proof.bound_vectors(Upper(schur), scratch).0);
        assert!((1.99e-3..2.02e-3).contains(&by_squares), "{by_squares}");
        assert!((1.26e-3..1.3e-3).contains(&by_schur), "{by_schur}");
    });
}

#[test]
fn step_6_rounds_outward() {
    let beyond = |high, low, radius, scale| {
        beyond(Pair::from_sum(high, low), Upper(radius), Scale::new(scale))
    };
    assert_eq!(beyond(1.0, 0.0, 0.0, 0), 1.0 + 2.0 * U);
    assert_eq!(beyond(-1.5, -U / 2.0, 0.0, 1), -3.0 + 8.0 * U);
    assert_near(beyond(1.0, 0.0, 0.5, 0), 1.5);
    assert_eq!(beyond(1.0, U * 0.75, U * 0.75, 0), 1.0 + 4.0 * U);
    assert_eq!(beyond(1.0, 0.0, 0.0, -1080), 5e-324);
    assert_eq!(beyond(-1.5, 0.0, 0.0, 1024), -f64::MAX);
}
