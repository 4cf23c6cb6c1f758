//! The parts of the state that claims rest on, each against its definition.

use std::vec;

use crate::arith::pair::Pair;
use crate::base::scalar::Scalar;
use crate::base::testing::assert_near;
use crate::contract::{ClusterGaps, Goal};
use crate::dense::columns::{Measures, Scales, Spectrum, normalise};
use crate::dense::testing::unit_vectors;
use crate::matrix::MatRef;
use crate::problem::{Conditioning, Norms};
use crate::simd::Kernel;

const U: f64 = f64::UNIT_ROUNDOFF;

#[test]
fn gaps_are_of_both_words() {
    let (high, low) = (&mut [1.0, 1.0, 1.0, -2.0], &mut [1e-20, 3e-20, 8e-20, 0.0]);
    let spectrum = Spectrum::new(high, low);
    assert_near(spectrum.gap(0, 1), 2e-20);
    assert_near(spectrum.gaps(1..2, 2).sum(), 5e-20);
    assert_eq!((spectrum.width(1..4), spectrum.extent()), (3.0, [2.0, 1.0]));

    // So are those of a forecast.
    let mut state = unit_vectors(&[1.0; 2], &[1e-9; 2]);
    [1e-20, 3e-20]
        .into_iter()
        .enumerate()
        .for_each(|(j, low)| state.spectrum.set(j, Pair::from_sum(1.0, low)));
    state.estimate.noise[0] = 1e-30;
    assert_near(state.error_after_step(0, 0.0), 5e-11);
}

#[test]
fn a_column_is_normalised_in_two_words() {
    // Near unit length a series serves.
    for size in [3.0, 1.0 + 3e-7, 1.0 + 1e-3] {
        let (mut high, mut low) = ([0.6_f32, 0.8].map(|x| x * size), [1e-8, -2e-8]);
        let words =
            |high: [f32; 2], low: [f32; 2]| [0, 1].map(|k| f64::from(high[k]) + f64::from(low[k]));
        let before = words(high, low);
        normalise(Kernel::SCALAR, &mut high, &mut low, None);
        for (k, after) in words(high, low).into_iter().enumerate() {
            assert!(
                (after - before[k] / before[0].hypot(before[1])).abs() < 2e-14
                    && high[k] == after as f32
            );
        }
    }
}

/// Those of two columns of a pencil with κ = 9, whose eigenvalues are −2 and 50.
fn of_a_pencil(sizes: Option<&'static [f64]>) -> Scales<'static, f64> {
    let mass = Conditioning { condition: 9.0, roundoff: 3.0 * U, stretch: 2.0, reach: 3.0 };
    let norms = Some(Norms { roots: &[1.0, 0.5], least_mass: 0.25, a: 6.0, b: 1.5 });
    let mut scales = Scales::new(Measures { sizes, norms, mass }, vec![0.0; 2].leak());
    scales.note(&Spectrum::new(&mut [-2.0, 50.0], &mut [0.0; 2]));
    scales.measure(0, &[1.0, 2.0], -2.0);
    scales.measure(1, &[3.0, 0.0], 50.0);
    scales
}

#[test]
fn a_scale_is_the_least_that_the_contract_has() {
    let (mut plain, mixed) = (of_a_pencil(None), of_a_pencil(Some(&[1.0, 0.25])));
    assert_near(plain.of(0..1), 6.0 * 2.0 + 2.0 * 1.5 * 2.0);
    assert_near(mixed.least(0..2), 2.0 * 1.25 + 6.0);
    assert_near(plain.of(0..2), 9.0 * 50.0);
    assert_eq!(
        [plain.norm(), plain.plain(), plain.least_of_any(), mixed.least_of_any()],
        [50.0, 1.5, 4.0, 1.0 / 32.0]
    );
    assert_eq!(
        (plain.indefiniteness(), plain.are_local(), mixed.are_local()),
        ([2.0, 36.0], false, true)
    );
    plain.exchange(0, 1);
    assert_near(plain.of(1..2), 18.0);
}

#[test]
fn the_rounding_of_a_residual_goes_by_the_units_of_its_rows() {
    let [graded, flat] = of_a_pencil(None).weighted_lengths(0, &[], 5.0);
    assert_near(graded, 5.0 * 12_f64.sqrt());
    assert_near(flat, 15.0);
    // The root of the scale is 2 here.
    let scales = unit_vectors(&[0.0; 4], &[4.0, 2.0, 16.0, 1.0]).scales;
    let [graded, flat] = scales.weighted_lengths(1, &[0.0, 0.0, 12.0, 1.0], f64::NAN);
    assert_near(graded, 1.5_f64.hypot(2.0));
    assert_near(flat, 3_f64.hypot(1.0) * 2_f64.sqrt());
}

#[test]
fn two_vectors_of_a_span_cannot_both_hide_in_one_light_row() {
    let scales = unit_vectors(&[0.0; 4], &[2e-9, 2.0, 20.0, 2e-3]).scales;
    let shared = |z: &[f64]| scales.least_shared(MatRef::packed(z, 4, z.len() / 4));
    assert_near(shared(&[1.0, 0.0, 0.0, 0.0, 0.0, 0.6, 0.8, 0.0]), 2.0 * (0.36 + 64.0));
    assert_near(shared(&[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0]), 2e-6);
}

#[test]
fn budgets_and_clusters_go_by_the_scales_of_their_columns() {
    let (mut state, goal) = (
        unit_vectors(&[0.0, 3.0, 6.0, 13.0], &[1.0, 1.0, 2.0, 1.0]),
        Goal::new(1e-9, 4, false).unwrap(),
    );
    assert_eq!(
        [0..1, 1..2, 2..4, 3..4].map(|columns| state.nearest_gap(columns)),
        [3.0, 3.0, 3.0, 7.0]
    );
    state.update_clusters(ClusterGaps { form: 1.0, hold: 1.0 });
    assert!(state.clusters.iter().eq(core::iter::once(1..3)));
    assert_near(state.value_budget(&goal, 1), goal.clustered_value_budget(4.0, 1e6));
    assert_near(state.value_budget(&goal, 3), goal.value_budget(13.0, 1.0, 1e6));

    state.estimate.value_error[3] = 1e-7;
    assert_eq!([0, 1, 3].map(|j| state.may_be_left(&goal, j)), [true, false, false]);
    state.estimate.rounding_squared = 1.0;
    assert_near(state.rounding(&goal, 25), 5.0 * U);
}
