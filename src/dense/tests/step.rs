//! The survey, and each part of a step.

use super::*;
use crate::dense::pace::Pace;
use crate::dense::plan::{Aim, Demand, Plans};
use crate::dense::step::{Block, Changes};

fn both() -> [Exact; 2] {
    [false, true].map(|has_mass| Exact::new(&spread(), has_mass))
}

#[test]
fn a_survey_sees_residuals_and_the_defect() {
    for exact in both() {
        exact.inspect((1e-5, &exact.start(|i, j| 1e-3 * scatter(i, j))), |solve, scratch| {
            let ((x, values), all) = (pairs(solve), 0..16);
            let residuals = all.clone().map(|j| length(exact.residual(&x[j], values[j])));
            let seen = solve.state.estimate.residual.iter().map(|&it| f64::from(it));
            assert_within(length(seen), length(residuals), 2.7..3.4);
            assert!(all.clone().all(|j| (values[j] - exact.values[j]).abs() < 1e-2));
            let defect = square(16, |i, j| dot(&x[i], &times(&exact.b, &x[j])) - f64::from(i == j));
            assert_within(solve.defect(scratch), length(defect.concat()), 2.6..3.4);
            assert_within(solve.rough_defect(scratch), length(defect.concat()), 5.0..7.0);
        });
        // Of exact vectors there is nothing to see, and rounding might have hidden something.
        exact.inspect((1e-5, &exact.vectors), |solve, scratch| {
            // An entry of AP is as large as a row of A, and in a pencil as max|λ|.
            let hidden = if exact.has_mass { exact.values[15] } else { length(exact.a[0].clone()) };
            solve
                .state
                .estimate
                .residual
                .iter()
                .for_each(|&it| assert_within(it, U * hidden, 1.0..24.0));
            assert_within(solve.defect(scratch), U, 4.0..80.0);
        });
    }
}

#[test]
fn a_residual_is_within_its_noise_and_gives_the_quotient() {
    for (exact, truncation) in both().iter().flat_map(|it| [(it, f32::INFINITY), (it, 100.0)]) {
        exact.inspect((1e-5, &exact.start(|i, j| 1e-3 * scatter(i, j))), |solve, scratch| {
            solve.state.work.list(0..16);
            let demand = Demand { truncation, noise: 1e9 };
            let plans =
                Plans::of_residuals(solve.operator(), &solve.planner(), &solve.state, &demand);
            let mut block = Block::new(solve, 0..16, scratch);
            solve.find_residuals(&mut block, &plans);
            let ((x, values), estimate) = (pairs(solve), &solve.state.estimate);
            let [y] = MatMut::take_each(&mut block.rest, (16, 16));
            let y = square(16, |i, j| y.at(i, j).into());
            let r = square(16, |i, j| block.r.at(i, j).into());
            for j in 0..16 {
                let (seen, truth) =
                    (times(&exact.vectors, &r[j]), exact.residual(&y[j], values[j]));
                let off = seen.iter().zip(&truth).fold(0.0, |most, (a, b)| (a - b).abs().max(most));
                let noise = f64::from(estimate.noise[j]);
                assert!(off <= noise && (noise < 400.0 * off || truncation.is_finite()));
                assert!(estimate.noise[j] > 4.0 * U as f32 * length(r[j].clone()) as f32);
                assert!(dot(&x[j], &r[j]).abs() < f64::from(estimate.noise[j]));
                match exact.distance(&x[j], &y[j]) {
                    0.0 => assert!(estimate.cut[j] == 0.0 && truncation.is_infinite()),
                    cut => assert_within(
                        estimate.cut[j],
                        cut,
                        0.999..if exact.has_mass { 3.5 } else { 1.001 },
                    ),
                }
            }
        });
    }
}

#[test]
fn a_step_leaves_no_more_than_its_forecast() {
    for exact in both() {
        exact.inspect((1e-6, &exact.start(|i, j| 2e-4 * scatter(i, j))), |solve, scratch| {
            let (before, _) = pairs(solve);
            solve.state.bound_by_residuals(0.1, 0.0);
            solve.state.work.list(0..16);
            let aim = Aim::new(&solve.request.goal, &Pace::new(true), 1e-9, true);
            solve.correct_columns(&aim, scratch).unwrap();
            let ((x, values), estimate) = (pairs(solve), &solve.state.estimate);
            for j in 0..16 {
                assert_within(estimate.error[j], length(exact.error(&x[j], j)), 1.0..300.0);
                assert_within(
                    estimate.value_error[j],
                    (values[j] - exact.values[j]).abs(),
                    1.0..300.0,
                );
                assert_within(
                    estimate.correction[j],
                    exact.distance(&x[j], &before[j]),
                    0.999..2.0,
                );
                assert_within(
                    estimate.residual[j],
                    length(exact.residual(&x[j], values[j])),
                    1.5..8.0,
                );
            }
        });
    }
}

#[test]
fn new_columns_are_rounded_once_and_what_they_lose_is_counted() {
    for (exact, tolerance) in both().iter().flat_map(|it| [(it, 1e-3), (it, 1e-6)]) {
        exact.inspect((tolerance, &exact.start(|i, j| 1e-6 * scatter(i, j))), |solve, scratch| {
            let (before, _) = pairs(solve);
            solve.state.work.list(0..16);
            let plans = Plans::of_residuals(
                solve.operator(),
                &solve.planner(),
                &solve.state,
                &Demand::whole(0.0),
            );
            let (mut block, mut changes) = (Block::new(solve, 0..16, scratch), Changes::none());
            solve.find_residuals(&mut block, &plans);
            // Each column gets 1/64 of the next.
            let next = |j: usize| (j + 1) % 16;
            let [_, mut w] = MatMut::take_each(&mut &mut *block.rest, (16, 16));
            for (i, j) in (0..256).map(|at| (at % 16, at / 16)) {
                w.set(i, j, f32::from(i == next(j)) / 64.0);
                block.r.set(i, j, before[next(j)][i] as f32 / 64.0);
            }
            solve.adopt(&mut block, &mut changes);

            let (x, _) = pairs(solve);
            let low = square(16, |i, j| block.r.at(i, j).into());
            for j in 0..16 {
                let sum: Vec<f64> =
                    (0..16).map(|i| before[j][i] + before[next(j)][i] / 64.0).collect();
                let size = exact.distance(&sum, &[0.0; 16]);
                assert!((0..16).all(|i| (sum[i] / size - x[j][i] - low[j][i]).abs() < U / 16.0));
            }
            let moved = length((0..16).map(|j| exact.distance(&x[j], &before[j])));
            assert_within(
                changes.moved.sqrt(),
                moved,
                if exact.has_mass { 1.51..1.54 } else { 0.999..1.001 },
            );
            let ours = f64::from(changes.moved).sqrt();
            assert_within(changes.added_defect(), (1.0 + ours).powi(2) - 1.0, 0.999..1.001);
            // Under a tight δ it is the 2-norm, which is far less than that of Frobenius.
            let all = length(low.concat()) * f64::from(solve.state.scales.mass.stretch);
            assert_within(
                changes.rounded.sqrt(),
                all,
                if tolerance > 1e-4 { 0.999..1.001 } else { 0.4..1.001 },
            );
        });
    }
}

#[test]
fn what_rounding_takes_adds_up_until_every_column_is_new() {
    let exact = Exact::new(&spread(), false);
    exact.inspect((1e-3, &exact.start(|i, j| 1e-3 * scatter(i, j))), |solve, scratch| {
        let aim = Aim::new(&solve.request.goal, &Pace::new(true), 1e-9, true);
        for (columns, is_kept) in [(0..15, true), (0..16, false)] {
            solve.state.estimate.rounding_squared = 1e-13;
            solve.state.work.list(columns);
            solve.correct_columns(&aim, scratch).unwrap();
            let rounded = solve.state.estimate.rounding_squared;
            assert!(if is_kept { rounded > 1e-13 } else { rounded < 2e-14 }, "{rounded}");
        }
    });
}

#[test]
fn later_blocks_count_what_earlier_ones_did_to_the_basis() {
    let exact = Exact::new(&spread(), false);
    // The first half is turned, and still orthonormal. The last column is a little off.
    let error = |i: usize, j: usize| match (i, j) {
        (0..8, 0..8) => 1e-3 * (scatter(i, j) - scatter(j, i)),
        _ => 1e-5 * f64::from((i, j) == (14, 15)),
    };
    let [whole, by_blocks] = [usize::MAX, 0].map(|room| {
        let ended = exact.run((1e-6, &exact.start(error)), |solve, scratch| {
            solve.state.bound_by_residuals(0.1, 0.0);
            solve.state.work.list(0..16);
            let least = solve.room.products.least() + solve.room.block;
            let (aim, len) = (
                Aim::new(&solve.request.goal, &Pace::new(true), 1e-9, true),
                room.clamp(least, scratch.len()),
            );
            solve.correct_columns(&aim, &mut scratch[..len]).unwrap();
            Outcome { reached: Ok(()), judged: 0..0 }
        });
        ended.errors[15] - 2.0 * U
    });
    assert_within(by_blocks - whole, 2.0 * 1e-5 * 2e-2, 0.5..2.0);
}

#[test]
fn a_cluster_becomes_orthonormal_in_its_step() {
    let mut values = spread();
    values[4..7].fill(0.0);
    for exact in [false, true].map(|has_mass| Exact::new(&values, has_mass)) {
        let start =
            exact.start(|i, j| if values[i] == values[j] { 1e-4 * scatter(i, j) } else { 0.0 });
        exact.inspect((1e-6, &start), |solve, scratch| {
            (4..6).for_each(|j| solve.state.clusters.set(j, true));
            solve.state.work.list(4..7);
            let aim = Aim::new(&solve.request.goal, &Pace::new(true), 1e-9, true);
            solve.correct_columns(&aim, scratch).unwrap();
            let (x, _) = pairs(solve);
            let defect =
                square(3, |i, j| dot(&x[4 + i], &times(&exact.b, &x[4 + j])) - f64::from(i == j));
            assert!(length(defect.concat()) < 5.0 * U);
            assert_within(solve.state.estimate.error[6], 1e-8, 1.0..100.0);
        });
    }
}
