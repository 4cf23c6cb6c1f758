//! The error that a step is expected to leave.

use super::*;

/// The forecast for column 0, with a correction of 1e-3 and one other column at a gap of 2, after a `change`.
/// The vector kernels must agree, where 99 columns beyond reach make them run.
fn forecast(defect: f64, change: impl Fn(&mut Estimate<'_, f64>)) -> f64 {
    let values: Vec<f64> =
        (0..101).map(|j| if j < 2 { 2.0 * f64::from(j) } else { 1e60 }).collect();
    let mut it = plain(&values);
    it.estimate.correction[0] = 1e-3;
    change(&mut it.estimate);
    let scalar = it.error_after_step(0, defect);
    for kernel in Kernel::available() {
        it.basis.kernel = kernel;
        assert_near(it.error_after_step(0, defect), scalar);
    }
    scalar
}

/// Each case has one source of error alone, so that its value can be worked out by hand.
#[test]
fn each_source_of_error_reaches_the_forecast() {
    let close = |found: f64, expected: f64| {
        assert!((found / expected - 1.0).abs() < 1e-6, "{found} for {expected}")
    };
    // A basis that is not orthonormal leaves its defect of the error before, which is the correction plus what is left.
    close(forecast(0.2, |_| ()), 0.2 * 1e-3 / 0.8);
    // Noise goes into the step, over the gap.
    close(forecast(0.0, |it| it.noise[0] = 1e-8), 0.5e-8);
    // A neighbour's residual leaves its length over the gap of the correction. It slows the contraction by as much.
    let by_norm = |it: &mut Estimate<'_, f64>| (it.residual[1], it.energy[1]) = (0.02, 9.0);
    close(forecast(0.0, by_norm), 0.01 * 1e-3 / 0.99);
    // Noise, and what the neighbour picks up of the residual that stays, add to that.
    let both = forecast(0.0, |it| {
        by_norm(it);
        (it.correction[0], it.cut[0], it.noise[0], it.inner_residual[0], it.error[1]) =
            (1e-3, 0.0, 2e-5, 2e-3, 0.5);
    });
    close(both, (1e-5 + (2e-5 + 0.01 * 2e-3) / 2.0) / (1.0 - 0.01_f64.hypot(2e-3)));
    // If that residual lies along far eigenvectors, its small energy shows that it does less harm.
    let by_energy = |it: &mut Estimate<'_, f64>| (it.residual[1], it.energy[1]) = (0.2, 16e-8);
    close(forecast(0.0, by_energy), 3e-4 * 1e-3 / (1.0 - 4e-4));
    let with = |change: fn(&mut Estimate<'_, f64>)| {
        forecast(0.0, |it| {
            by_energy(it);
            change(it);
        })
    };
    close(with(|it| it.energy[0] = 6e-6), 2.0 * 3e-4 * 1e-3 / (1.0 - 4e-4));
    // What was cut off the column meets the whole residual, but never counts for more than the correction would.
    close(with(|it| it.cut[0] = 1e-4), (3e-4 * 1.1e-3 + 0.1 * 1e-4) / (1.0 - 4e-4));
    close(with(|it| it.cut[0] = 0.5), 0.1 * 1e-3 / (1.0 - 4e-4));
    // Noise may hide some of the column's energy from the neighbour's.
    close(
        with(|it| it.noise[0] = 1e-5),
        (3e-7 + 2e-4 * 1e-5 / 2_f64.sqrt() + 0.5e-5) / (1.0 - 4e-4),
    );
    // The part of the neighbour's residual along its own eigenvector is not in its energy.
    let inner = forecast(0.0, |it| (it.residual[1], it.inner_residual[1]) = (0.2, 2e-3));
    close(inner, 3.0 * 1e-3 * 1e-3 / (1.0 - 2e-6_f64.sqrt()));
}

#[test]
fn a_neighbours_error_picks_up_what_no_step_removes() {
    let picked_up = |[residual, energy]: [f64; 2], error: f64, correction: f64| {
        forecast(0.0, |it| {
            (it.correction[0], it.inner_residual[0]) = (0.0, 2e-9);
            (it.residual[1], it.energy[1]) = (residual, energy);
            (it.error[1], it.correction[1]) = (error, correction);
        }) / 1e-9
    };
    // What it has of this column is the least that its error, its residual and its energy allow. The last two
    // also slow the contraction.
    for (found, expected) in [
        (picked_up([0.2, 9.0], 1e-3, 1e-4), 1e-3 / 0.9),
        (picked_up([0.2, 9.0], 1e-4, 1e-3), 1e-3 / 0.9),
        (picked_up([2e-5, 9.0], 1e-3, 1e-3), 1e-5 / (1.0 - 1e-5)),
        (picked_up([0.2, 1e-10], 1e-3, 1e-3), 1e-5 / (1.0 - 1e-5)),
        (picked_up([0.2, 9.0], 0.0, 0.0), U / 0.9),
    ] {
        assert!((found / expected - 1.0).abs() < 1e-6, "{found} for {expected}");
    }
}

#[test]
fn a_neighbour_of_a_larger_scale_brings_more_noise_and_rounding() {
    let forecast = |root: f64, gap: f64, change: fn(&mut Estimate<'_, f64>)| {
        let mut it = unit_vectors(&[0.0, gap], &[2.0, root]);
        change(&mut it.estimate);
        it.error_after_step(0, 0.0)
    };
    assert_near(forecast(0.5, 4.0, |it| it.noise[0] = 1e-8), 0.25e-8);
    assert_near(forecast(6.0, 4.0, |it| it.noise[0] = 1e-8), 0.75e-8);
    // Its rounding alone has an energy of u²·s.
    let rounded =
        forecast(3.0, 450.0 * U * U, |it| (it.correction[0], it.residual[1]) = (1e-3, 1.0));
    assert_near(rounded, 0.15 * 1e-3 / 0.8);
}

#[test]
fn a_cluster_is_made_orthogonal_to_first_order_only() {
    let mut it = plain(&[0.0; 3]);
    join(&mut it, 0..3);
    it.estimate.correction.copy_from_slice(&[0.0, 3e-3, 4e-3]);
    assert_near(it.error_after_step(1, 0.01), (0.01 + 0.01 + 5e-3) * 3e-3 / 0.99);
}

#[test]
fn there_is_no_forecast_for_a_step_in_doubt() {
    let forecast = |defect: f64, change: &dyn Fn(&mut Estimate<'_, f64>)| {
        let mut it = plain(&[0.0, 1.0]);
        it.estimate.correction[0] = 0.25;
        change(&mut it.estimate);
        it.error_after_step(0, defect)
    };
    assert_near(forecast(0.2, &|_| ()), 0.0625);
    assert_eq!(forecast(0.5, &|_| ()), 1.0);
    assert_eq!(forecast(0.2, &|it| it.doubt(0..1)), 1.0);
    assert_eq!(forecast(0.2, &|it| it.residual[1] = f64::NAN), 1.0);
    assert_eq!(forecast(0.2, &|it| it.noise[0] = 3.0), 1.0);
    assert_eq!(forecast(0.0, &|it| it.noise[0] = 1.0), 1.0);
    // The eigenvalue may be off by as much as a quarter of the gap.
    assert_eq!(forecast(0.0, &|it| it.inner_residual[0] = 0.25), 1.0);
}
