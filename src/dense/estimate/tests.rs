//! Each term of the estimate against its formula.
//!
//! The tests against the oracle show that no estimate is under the truth. But most have room to
//! spare, so a term could go missing unseen. Here each one is pinned.

mod forecast;

use core::ops::Range;
use std::vec;
use std::vec::Vec;

use super::{Limits, spectral_norm};
use crate::base::probes::Seed;
use crate::base::scalar::Scalar;
use crate::base::testing::{assert_near, length};
use crate::dense::columns::Estimate;
use crate::dense::state::State;
use crate::dense::testing::unit_vectors;
use crate::matrix::MatRef;
use crate::simd::Kernel;

const U: f64 = f64::UNIT_ROUNDOFF;

fn plain(values: &[f64]) -> State<'static, f64> {
    unit_vectors(values, &vec![1.0; values.len()])
}

fn join(state: &mut State<'_, f64>, cluster: Range<usize>) {
    (cluster.start..cluster.end - 1).for_each(|j| state.clusters.set(j, true));
}

#[test]
fn errors_add_in_squares_with_the_largest_doubled() {
    let mut it = plain(&[0.0, 2.0, 6.0]);
    let estimate = &mut it.estimate;
    [0.3, 0.2, 7.0].into_iter().enumerate().for_each(|(j, error)| estimate.set_error(j, error));
    assert_eq!(estimate.error, [0.3, 0.2, 1.0]);
    assert_eq!([0, 2].map(|j| estimate.is_known(j)), [true, false]);
    assert_near(estimate.total(0..2), length([0.6, 0.2]));
    estimate.set_error(1, f64::NAN);
    assert!(!estimate.is_known(1) && !(estimate.total(0..2) < 1.0));

    estimate.residual.copy_from_slice(&[0.6, 9.0, 1.6]);
    assert_near(it.nearness(1, 0..3), 0.5);
}

#[test]
fn a_cluster_shares_its_errors() {
    let mut estimate = plain(&[0.0; 3]).estimate;
    estimate.error.copy_from_slice(&[0.1, 0.7, 0.2]);
    estimate.share([0..0, 0..2, 2..2]);
    estimate.error[..2].iter().for_each(|&error| assert_near(error, 0.5));
    // Columns that rest keep theirs apart.
    estimate.share([0..0, 0..2, 2..3]);
    assert_eq!(estimate.error[2], 0.2);

    let mut it = plain(&[0.0; 3]);
    it.estimate.value_error.copy_from_slice(&[3.0, 2.0, 1.0]);
    join(&mut it, 0..2);
    assert_eq!([0, 1, 2].map(|j| it.value_error(j)), [3.0, 3.0, 1.0]);
}

#[test]
fn what_is_known_follows_its_column() {
    let mut estimate = plain(&[0.0; 2]).estimate;
    estimate.residual[0] = 0.25;
    estimate.forget(0);
    estimate.exchange(0, 1);
    let Estimate { error, value_error, residual, inner_residual, energy, .. } = &estimate;
    let lists = [error, value_error, residual, inner_residual, energy];
    assert_eq!(lists.map(|list| list[1]), [1.0, 0.25, 0.25, 0.25, 0.25]);
    assert_eq!(lists.map(|list| list[0]), [0.0; 5]);
}

#[test]
fn a_step_raises_the_energy_no_more_than_the_residual() {
    for (cut, before, error, expected) in
        [(0.0, 9.0, 0.5, 0.01), (0.0, 0.5, 0.5, 0.36), (0.0, 0.5, 0.1, 0.3), (1e-9, 9.0, 0.5, 1.5)]
    {
        let mut estimate = plain(&[0.0]).estimate;
        (estimate.residual[0], estimate.energy[0], estimate.error[0]) = (before, 0.01, error);
        estimate.cut[0] = cut;
        estimate.note_new_residual(0, 3.0);
        assert_near(estimate.energy[0], expected);
        assert_eq!(estimate.residual[0], 3.0);
    }
}

#[test]
fn nearer_eigenvalues_raise_the_energy_of_an_unknown_column() {
    for (error, factor, expected) in [(0.5, 7.0, 0.01), (1.0, 7.0, 0.07), (1.0, f64::NAN, 3.0)] {
        let mut estimate = plain(&[0.0]).estimate;
        (estimate.residual[0], estimate.energy[0], estimate.error[0]) = (3.0, 0.01, error);
        estimate.note_nearer(0, factor);
        assert_near(estimate.energy[0], expected);
    }
}

#[test]
fn residuals_bound_a_column_only_if_they_show_its_rank() {
    let errors = |residuals: [f64; 4], clustered: bool, defect: f64| {
        let mut it = plain(&[0.0, 2.0, 6.0, 7.0]);
        it.estimate.residual.copy_from_slice(&residuals);
        it.clusters.set(2, clustered);
        it.bound_by_residuals(defect, 0.0);
        for (j, residual) in residuals.into_iter().enumerate() {
            assert_near(it.estimate.energy[j], residual * it.estimate.error[j]);
            assert_eq!(it.estimate.value_error[j], residual);
        }
        [0, 1, 2, 3].map(|j| it.estimate.error[j])
    };
    // The residuals of the others take from the gap: all at once, or one by one.
    for (error, gap) in errors([1e-3; 4], false, 0.49).into_iter().zip([2.0, 2.0, 1.0, 1.0]) {
        assert_near(error, 1e-3 / (gap - 4e-3));
    }
    let crowded = errors([0.03, 0.2, 0.0, 0.9], false, 0.0);
    assert_near(crowded[0], 0.03 / (2.0 - 4.0 * length([0.1, 0.9 / 7.0])));
    assert_near(crowded[1], 0.2 / (2.0 - 4.0 * length([0.015, 0.18])));
    assert_eq!(crowded[2..], [1.0, 1.0]);
    assert_eq!([0.98, 1.0].map(|it| errors([it, 0.0, 0.0, 0.0], false, 0.0)[0]), [0.49, 1.0]);
    assert_eq!(errors([0.0; 4], true, 0.0), [0.0, 0.0, 1.0, 1.0]);
    assert_eq!([0.5, f64::NAN].map(|defect| errors([0.0; 4], false, defect)), [[1.0; 4]; 2]);
}

#[test]
fn the_last_gap_and_the_length_count_too() {
    let mut it = plain(&[0.0, 9.0, 10.0]);
    it.estimate.residual[1] = 1e-9;
    it.bound_by_residuals(0.0, 2e-9);
    assert!((it.estimate.error[1] / 3e-9 - 1.0).abs() < 1e-8);
}

#[test]
fn residuals_bound_a_cluster_likewise() {
    let bound = |residuals: [f64; 4], defect: f64| {
        let (it, mut lengths) = (plain(&[-4.0, 0.0, 0.0, 2.0]), [0.0, 0.03]);
        it.estimate.residual.copy_from_slice(&residuals);
        it.bound_cluster(&(1..3), defect, &mut lengths).map(|clear| (clear, lengths))
    };
    let (clear, errors) = bound([0.6, 0.1, 0.0, 0.4], 0.18).unwrap();
    assert_near(clear, 1.0);
    assert_near(errors[0], length([0.1, 0.01 / 1.9]));
    assert_near(errors[1], 0.03 / 1.9);
    assert!(bound([0.0, 0.6, 0.79, 0.0], 0.49).is_some());
    for (residuals, defect) in
        [([0.0, 0.6, 0.81, 0.0], 0.0), ([0.0; 4], 0.5), ([0.0, 0.0, 0.0, 1.1], 0.0)]
    {
        assert_eq!(bound(residuals, defect), None);
    }
}

#[test]
fn an_unknown_column_leaves_its_eigenvalue_to_all_residuals() {
    for (defect, expected) in [(0.49, 0.75), (0.5, 7.5)] {
        let mut it = plain(&[-1.5, 0.0, 1.0]);
        it.estimate.residual.copy_from_slice(&[0.0, 0.3, 0.4]);
        it.estimate.doubt(0..1);
        it.bound_unknown_values(defect, 6.0);
        assert_near(it.estimate.value_error[0], expected);
        assert_eq!(it.estimate.value_error[1..], [0.0; 2]);
    }
}

#[test]
fn components_give_the_correction_and_the_error_of_the_eigenvalue() {
    let correction = length([0.01, 0.005]);
    // The horizon of a cut column is at a gap of 4 here, and then of 5.
    for (cut, energy) in [(0.0, 3e-4), (0.125, 2e-4), (0.1, 3e-4)] {
        let (mut it, mut w) = (plain(&[0.0, 2.0, 6.0]), [0.02, -1e-5, 0.02]);
        (it.estimate.cut[1], it.estimate.noise[1]) = (cut, 1e-4);
        it.estimate.residual[1] = 0.5;
        assert_eq!(it.read_components(1, &mut w, &Limits::alone([0.02, 1.0], 1.0)), None);
        assert_eq!((w, it.estimate.error[1]), ([0.01, 0.0, -0.005], 0.0));
        assert_near(it.estimate.correction[1], correction);
        let (off, unseen) = (if cut == 0.0 { energy } else { 0.5 * correction }, 0.5 * cut);
        assert_near(it.estimate.value_error[1], 1e-5 + (4.0 + 3_f64.sqrt()) * 1e-4 + 4.0 * off);
        assert_near(it.estimate.inner_residual[1], 1e-5 + 1e-4 + off);
        assert_near(it.estimate.energy[1], energy + 2.0 * ((energy * unseen).sqrt() + unseen));
    }
}

#[test]
fn the_margin_for_equal_terms_grows_with_the_sum() {
    assert_eq!([16, 144, 10_000].map(super::noise_margin::<f64>), [8.0, 16.0, 16.0]);
}

#[test]
fn a_component_too_large_for_its_gap_links_the_columns() {
    let outcome = |gap: f64, angles: [f64; 2]| {
        let mut it = plain(&[0.0, 1.0, 2.0, 3.0, 4.0].map(|it| it * gap));
        let mut w = [angles[0] * 2.0, 1e-3, 0.0, angles[1], 2e-3].map(|it| it * gap);
        let link = it.read_components(2, &mut w, &Limits::alone([0.03125, 1.0], 4.0));
        assert_eq!(it.estimate.is_known(2), link.is_none());
        assert!(link.clone().into_iter().flatten().all(|i| w[i] == 0.0) && w[4] != 0.0);
        link
    };
    assert_eq!(outcome(1.0, [0.03, 0.03]), None);
    assert_eq!(outcome(1.0, [0.03125, 0.03]), Some(0..3));
    assert_eq!(outcome(1.0, [0.0, f64::NAN]), Some(2..4));
    // One at the level of rounding, under 32u² here, is corrected up to a wider angle.
    assert_eq!(outcome(64.0 * U * U, [0.0, 0.24]), None);
    assert_eq!(outcome(64.0 * U * U, [0.0, 0.25]), Some(2..4));
    assert_eq!(outcome(256.0 * U * U, [0.0, 0.125]), Some(2..4));
}

#[test]
fn so_do_many_that_are_each_allowed() {
    for (length, link) in [(0.04, None), (0.03, Some(1..5))] {
        let (mut it, mut w) =
            (plain(&[0.0, 1.0, 2.0, 3.0, 4.0]), [0.002, 0.019, 0.0, 0.019, 0.038]);
        assert_eq!(it.read_components(2, &mut w, &Limits::alone([0.02, length], 1.0)), link);
    }
}

#[test]
fn what_is_seen_of_a_linked_column_still_serves() {
    let (mut it, mut w) = (plain(&[0.0, 1.0, 3.0]), [0.25, 0.0, 0.02]);
    it.estimate.residual[1] = 0.5;
    assert_eq!(it.read_components(1, &mut w, &Limits::alone([0.02, 1.0], 4.0)), Some(0..2));
    assert_eq!((it.estimate.error[1], it.estimate.value_error[1]), (1.0, 0.5));
    assert_near(it.estimate.inner_residual[1], 0.25 + 2e-4);
    assert_near(it.estimate.energy[1], 2e-4);
}

#[test]
fn what_a_band_leaves_out_counts_in_full() {
    let mut it = plain(&[0.0, 2.0, 6.0]);
    it.estimate.residual[1] = 0.5;
    assert_eq!([0..2, 1..3, 1..2].map(|band| it.beyond(&band, 1)), [0.125, 0.25, 0.25]);
    for cut in [0.0, 1e-30] {
        it.estimate.cut[1] = cut;
        it.read_components(
            1,
            &mut [2e-3, 0.0, 0.0],
            &Limits { far: 0.01, ..Limits::alone([0.02, 1.0], 1.0) },
        );
        assert_near(it.estimate.correction[1], 0.011);
        assert_near(it.estimate.energy[1], 5e-3 + 2e-6);
        assert!((0.01..0.0101).contains(&it.error_after_step(1, 0.0)));
    }
}

#[derive(Debug, PartialEq)]
enum Coupling {
    Kept,
    /// The step takes it off, and the column is known or not.
    Stepped(bool),
    Doubted,
    Linked,
}

/// What becomes of a relative `coupling` of columns 1 and 2 in a cluster of three, at a relative `gap`.
/// Column 1 has a relative `energy` outside it. The scale is 16, and `roots` are the two columns'.
fn coupling(
    [coupling, gap, energy]: [f64; 3],
    roots: [f64; 2],
    [most, resolved, shift]: [f64; 3],
) -> Coupling {
    let mut it = unit_vectors(&[-32.0, 0.0, 16.0 * gap, 1e9], &[4.0, roots[1], roots[0], 4.0]);
    let mut w = [0.0, 0.0, 16.0 * coupling, (16.0 * energy * 1e9).sqrt()];
    let limits = Limits { coupling: most, resolved, shift, ..Limits::alone([0.02, 1.0], 16.0) };
    join(&mut it, 0..3);
    if let Some(link) = it.read_components(1, &mut w, &limits) {
        assert_eq!(link, 1..3);
        return Coupling::Linked;
    }
    let (angle, estimate) = (coupling / gap, &it.estimate);
    assert_near(estimate.value_error[1], 16.0 * (1.5 * coupling * angle.min(1.0) + 4.0 * energy));
    assert_near(estimate.inner_residual[1], 16.0 * (coupling + energy));
    assert_near(estimate.correction[1], length(w));
    match (estimate.is_known(1), w[2]) {
        (true, 0.0) => Coupling::Kept,
        (false, 0.0) => Coupling::Doubted,
        (known, coefficient) => {
            assert!(coefficient == -angle && !estimate.is_known(2));
            Coupling::Stepped(known)
        }
    }
}

#[test]
fn a_cluster_holds_only_with_small_couplings() {
    use Coupling::{Doubted, Kept, Linked, Stepped};
    let (none, even, floor) = (f64::INFINITY, [4.0; 2], 8.0 * U * U);
    for (found, roots, limits, expected) in [
        ([1e-6, 1e-4, 0.0], even, [1e-6, none, none], Kept),
        ([1.1e-6, 1e-4, 0.0], even, [1e-6, none, none], Linked),
        // A small angle is turned away. What that leaves, the coupling times the angle, must be allowed too.
        ([3.9e-6, 1e-3, 0.0], even, [1e-6, none, none], Stepped(true)),
        ([4.0e-6, 1e-3, 0.0], even, [1e-6, none, none], Linked),
        ([1e-6, 1e-3, 0.0], even, [1.1e-9, none, none], Stepped(true)),
        ([1e-6, 1e-3, 0.0], even, [0.9e-9, none, none], Stepped(false)),
        ([1e-6, 1e-3, 0.0], even, [none, 1.1e-9, none], Stepped(true)),
        ([1e-6, 1e-3, 0.0], even, [none, 0.9e-9, none], Stepped(false)),
        // What the coupling moves the eigenvalue by.
        ([1e-6, 1e-4, 0.0], even, [none, none, 3.1e-8], Kept),
        ([1e-6, 1e-4, 0.0], even, [none, none, 2.9e-8], Linked),
        ([1e-6, 0.0, 0.0], even, [none, none, 3.1e-6], Kept),
        // Resolving goes by the scales of the two.
        ([1e-6, 1e-4, 0.0], [0.5, 2.0], [none, 16.1e-6, none], Kept),
        ([1e-6, 1e-4, 0.0], [0.5, 2.0], [none, 15.9e-6, none], Linked),
        ([0.0, 1e-3, 0.9e-6], [4.0, 3.0], [none, 16e-6 / 9.0, none], Kept),
        ([0.0, 1e-3, 1.1e-6], [4.0, 3.0], [none, 16e-6 / 9.0, none], Doubted),
        // Rounding alone.
        ([floor, 0.0, 0.0], even, [0.0; 3], Kept),
        ([1.1 * floor, 0.0, 0.0], even, [0.0; 3], Linked),
        ([U / 4.0, 1.0, 0.0], [0.5, 2.0], [0.0; 3], Kept),
        ([U / 3.0, 1.0, 0.0], [0.5, 2.0], [0.0; 3], Stepped(false)),
        // It may come from the errors of the columns, and go with their steps. Only a fine angle is then turned.
        ([3.9e-6, 1e-4, 1e-6], even, [1e-6, none, none], Doubted),
        ([4.1e-6, 1e-4, 1e-6], even, [1e-6, none, none], Linked),
        ([1023.0 * U, 1.0, 1e-6], even, [0.0, none, none], Stepped(false)),
        ([1024.0 * U, 1.0, 1e-6], even, [0.0, none, none], Doubted),
    ] {
        assert_eq!(coupling(found, roots, limits), expected, "{found:?}, {limits:?}");
    }
}

#[test]
fn a_cluster_is_not_resolved_through_noise() {
    for (noise, known) in [(35e-6, true), (37e-6, false)] {
        let mut it = unit_vectors(&[0.0; 2], &[3.0; 2]);
        (it.estimate.cut[0], it.estimate.noise[0]) = (0.0, noise);
        join(&mut it, 0..2);
        it.read_components(
            0,
            &mut [0.0; 2],
            &Limits { resolved: 1e-6, ..Limits::alone([0.02, 1.0], 9.0) },
        );
        assert_eq!(it.estimate.is_known(0), known);
    }
}

#[test]
fn a_cluster_bears_the_noise_that_its_tightest_limit_does() {
    let bearable = |[coupling, resolved, shift]: [f64; 3]| {
        Limits { coupling, resolved, shift, ..Limits::alone([0.0, 1.0], 1.0) }.bearable_noise(4)
    };
    assert_eq!(
        [[6.0, 9.0, 99.0], [6.0, 2.0, 99.0], [6.0, 9.0, 6.0]].map(bearable),
        [3.0, 2.0, 1.5]
    );
}

#[test]
fn the_spectral_norm_has_its_margin() {
    let norm = |m: [f64; 6]| {
        spectral_norm(Kernel::SCALAR, MatRef::packed(&m, 3, 2), Seed::default(), &mut [0.0; 8])
    };
    assert_near(norm([3.0, 0.0, 4.0, 0.0, 2.0, 0.0]), 6.25);
    assert_eq!(norm([0.0; 6]), 0.0);
}

/// A cluster of columns 1 and 2 that has been measured, between two columns that have not.
fn measured() -> State<'static, f64> {
    let mut columns = plain(&[-2.0, 0.0, 0.5, 4.5]);
    columns.estimate.residual.fill(1e-3);
    columns.estimate.cut.fill(1e-9);
    (0..4).for_each(|j| columns.estimate.forget(j));
    columns.note_measurement(1, 3e-7, 1e-8);
    assert!(!columns.is_measured(&(1..3)));
    columns.note_measurement(2, 4e-7, 2e-8);
    assert!(columns.is_measured(&(1..3)));
    columns
}

#[test]
fn a_complement_has_its_own_error_and_that_of_the_others() {
    let mut it = measured();
    assert_eq!([it.estimate.inner_residual[2], it.estimate.cut[2]], [4e-7, 0.0]);
    it.note_complement(&(1..3), 1e-5, 3e-5, 1e-6);
    assert_near(length(it.estimate.error[1..3].to_vec()), 4e-5);
    assert_near(it.estimate.value_error[1], 1.5e-6 + 2.0 * 3e-8);
    assert_near(it.estimate.value_error[2], it.estimate.value_error[1]);
    it.note_complement(&(1..3), 0.6, 0.5, 1e-6);
    assert!(!it.estimate.is_known(1));
}

#[test]
fn a_measurement_is_void_once_an_eigenvalue_has_come_nearer() {
    for (before, holds) in [([2.06, 4.12], true), ([2.07, 1.0], false), ([1.0, 4.14], false)] {
        let mut it = measured();
        [0, 3].into_iter().for_each(|j| it.estimate.set_error(j, 1e-6));
        it.estimate.correction[3] = 1e-4;
        it.check_distances(&(1..3), &[before[0], 9.0, 9.0, before[1]]);
        assert_eq!([it.is_measured(&(1..3)), it.estimate.is_known(3)], [holds; 2]);
        assert!(it.estimate.is_known(0));
    }
}
