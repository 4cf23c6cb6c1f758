//! Each term of the estimate against its formula.
//!
//! The tests against the oracle show that no estimate is under the truth. But most have room to
//! spare, so a term could go missing unseen. Here each one is pinned.

use core::ops::Range;
use std::vec;
use std::vec::Vec;

use super::{
    Estimate, Limits, bound_by_residuals, bound_unknown_values, check_distances, error_after_step,
    is_sounded, note_complement, note_sounding, read_components, spectral_norm,
};
use crate::base::lists::typed_mut;
use crate::base::scalar::Scalar;
use crate::base::testing::{assert_near, length};
use crate::matrix::MatRef;
use crate::refine::columns::{Scales, Spectrum, Ties};
use crate::simd::Kernel;

const U: f64 = f64::UNIT_ROUNDOFF;

struct Columns {
    estimate: Estimate<'static, f64>,
    spectrum: Spectrum<'static, f64>,
    scales: Scales<'static, f64>,
    ties: Ties<'static, f64>,
}

impl Columns {
    /// Columns with these eigenvalues, and these roots of their scales. All else is zero.
    fn new(values: &[f64], roots: &[f64]) -> Self {
        let n = values.len();
        let zeros = |lists: usize| vec![0.0; lists * n].leak();
        let sizes: Vec<f64> = roots.iter().map(|root| root / (n as f64).sqrt()).collect();
        let mut scales = Scales::new(Some(sizes.leak()), None, zeros(1));
        scales.set_norm(1e6);
        for j in 0..n {
            scales.measure(j, &(0..n).map(|i| f64::from(i == j)).collect::<Vec<_>>());
        }
        Self {
            estimate: Estimate::new(zeros(1), zeros(1), &mut zeros(Estimate::<f64>::LISTS)),
            spectrum: Spectrum::new(values.to_vec().leak(), zeros(1)),
            scales,
            ties: Ties::new(typed_mut(zeros(1))),
        }
    }

    fn plain(values: &[f64]) -> Self {
        Self::new(values, &vec![1.0; values.len()])
    }

    fn read(
        &mut self,
        place: (usize, Range<usize>),
        w: &mut [f64],
        limits: Limits<f64>,
    ) -> Option<Range<usize>> {
        read_components(&mut self.estimate, (&self.spectrum, &self.scales), place, w, &limits)
    }

    fn forecast(&self, kernel: Kernel, place: (usize, Range<usize>), defect: f64) -> f64 {
        error_after_step(kernel, &self.estimate, (&self.spectrum, &self.scales), place, defect)
    }
}

#[test]
fn errors_add_in_squares_with_the_largest_doubled() {
    let Columns { mut estimate, spectrum, .. } = Columns::plain(&[0.0, 2.0, 6.0]);
    [0.3, 0.2, 7.0].into_iter().enumerate().for_each(|(j, error)| estimate.set_error(j, error));
    assert_eq!(estimate.errors(), [0.3, 0.2, 1.0]);
    assert_eq!([0, 2].map(|j| estimate.is_known(j)), [true, false]);
    assert_near(estimate.total(0..2), length([0.6, 0.2]));
    estimate.set_error(1, f64::NAN);
    assert!(!estimate.is_known(1) && !(estimate.total(0..2) < 1.0));

    estimate.set_rounding_squared(9.0);
    assert_eq!(estimate.rounding(), 3.0);
    estimate.residuals_mut().copy_from_slice(&[0.6, 9.0, 1.6]);
    assert_eq!(estimate.residuals(), [0.6, 9.0, 1.6]);
    assert_near(estimate.crowding(&spectrum, 1, 0..3), 0.5);
}

#[test]
fn a_tie_shares_its_errors() {
    let mut estimate = Columns::plain(&[0.0; 3]).estimate;
    estimate.error.copy_from_slice(&[0.1, 0.7, 0.2]);
    [3.0, 2.0, 9.0].into_iter().enumerate().for_each(|(j, it)| estimate.set_value_error(j, it));
    estimate.share(0..2);
    estimate.errors()[..2].iter().for_each(|&error| assert_near(error, 0.5));
    assert_eq!(estimate.value_errors(), [3.0, 3.0, 9.0]);
    estimate.doubt(2..3);
    estimate.share(1..3);
    assert_eq!(estimate.errors()[1..], [1.0, 1.0]);
}

#[test]
fn what_is_known_follows_its_column() {
    let mut estimate = Columns::plain(&[0.0; 2]).estimate;
    estimate.residual[0] = 0.25;
    estimate.forget(0);
    estimate.exchange(0, 1);
    let Estimate { error, value_error, residual, inner_residual, energy, .. } = &estimate;
    let lists = [error, value_error, residual, inner_residual, energy];
    assert_eq!(lists.map(|list| list[1]), [1.0, 0.5, 0.25, 0.25, 0.25]);
    assert_eq!(lists.map(|list| list[0]), [0.0; 5]);

    estimate.note_move(1, 0.5);
    estimate.lengthen_correction(1, 0.25);
    assert_eq!(estimate.corrections(), [0.0, 0.75]);
    estimate.begin_iteration();
    assert_eq!(estimate.corrections(), [0.0; 2]);
}

#[test]
fn a_step_raises_the_energy_no_more_than_the_residual() {
    for (cut, before, error, expected) in
        [(0.0, 9.0, 0.5, 0.01), (0.0, 0.5, 0.5, 0.36), (0.0, 0.5, 0.1, 0.3), (1e-9, 9.0, 0.5, 1.5)]
    {
        let mut estimate = Columns::plain(&[0.0]).estimate;
        (estimate.residual[0], estimate.energy[0], estimate.error[0]) = (3.0, 0.01, error);
        estimate.note_product(0, cut, 7.0);
        estimate.note_new_residual(0, before);
        assert_near(estimate.energy[0], expected);
        assert_eq!(estimate.noise[0], 7.0);
    }
}

#[test]
fn nearer_eigenvalues_raise_the_energy_of_an_unknown_column() {
    for (error, factor, expected) in [(0.5, 7.0, 0.01), (1.0, 7.0, 0.07), (1.0, f64::NAN, 3.0)] {
        let mut estimate = Columns::plain(&[0.0]).estimate;
        (estimate.residual[0], estimate.energy[0], estimate.error[0]) = (3.0, 0.01, error);
        estimate.note_nearer(0, factor);
        assert_near(estimate.energy[0], expected);
    }
}

#[test]
fn residuals_bound_a_column_only_if_they_show_its_rank() {
    let errors = |residuals: [f64; 4], tied: bool, defect: f64| {
        let Columns { mut estimate, spectrum, mut ties, .. } =
            Columns::plain(&[0.0, 2.0, 6.0, 7.0]);
        estimate.residual.copy_from_slice(&residuals);
        ties.set(2, tied);
        bound_by_residuals(&mut estimate, &spectrum, &ties, (defect, 0.0));
        for (j, residual) in residuals.into_iter().enumerate() {
            assert_near(estimate.energy[j], residual * estimate.error[j]);
            assert_eq!(estimate.value_error[j], 2.0 * residual);
        }
        [0, 1, 2, 3].map(|j| estimate.error[j])
    };
    // The residuals of the others take from the gap: all at once, or one by one.
    for (error, gap) in errors([1e-3; 4], false, 0.49).into_iter().zip([2.0, 2.0, 1.0, 1.0]) {
        assert_near(error, 1e-3 / (gap - 8e-3));
    }
    let crowded = errors([0.03, 0.2, 0.0, 0.5], false, 0.0);
    assert_near(crowded[0], 0.03 / (2.0 - 8.0 * length([0.1, 0.5 / 7.0])));
    assert_near(crowded[1], 0.2 / (2.0 - 8.0 * length([0.015, 0.1])));
    assert_eq!(crowded[2..], [1.0, 1.0]);
    assert_eq!([0.49, 0.5].map(|it| errors([it, 0.0, 0.0, 0.0], false, 0.0)[0]), [0.245, 1.0]);
    assert_eq!(errors([0.0; 4], true, 0.0), [0.0, 0.0, 1.0, 1.0]);
    assert_eq!([0.5, f64::NAN].map(|defect| errors([0.0; 4], false, defect)), [[1.0; 4]; 2]);
}

#[test]
fn an_unknown_column_leaves_its_eigenvalue_to_all_residuals() {
    for (defect, expected) in [(0.49, 1.5), (0.5, 7.5)] {
        let Columns { mut estimate, spectrum, .. } = Columns::plain(&[-1.5, 0.0, 1.0]);
        estimate.residual.copy_from_slice(&[0.0, 0.3, 0.4]);
        estimate.doubt(0..1);
        bound_unknown_values(&mut estimate, &spectrum, (defect, 6.0));
        assert_near(estimate.value_error[0], expected);
        assert_eq!(estimate.value_error[1..], [0.0; 2]);
    }
}

#[test]
fn components_give_the_correction_and_the_error_of_the_eigenvalue() {
    let correction = length([0.01, 0.005]);
    // The horizon of a cut column is at a gap of 4 here, and then of 5.
    for (cut, energy) in [(0.0, 3e-4), (0.125, 2e-4), (0.1, 3e-4)] {
        let (mut it, mut w) = (Columns::plain(&[0.0, 2.0, 6.0]), [0.02, -1e-5, 0.02]);
        it.estimate.note_product(1, cut, 1e-4);
        it.estimate.residual[1] = 0.5;
        assert_eq!(it.read((1, 1..2), &mut w, Limits::alone(0.02, 1.0)), None);
        assert_eq!((w, it.estimate.error[1]), ([0.01, 0.0, -0.005], 0.0));
        assert_near(it.estimate.correction[1], correction);
        let (off, unseen) = (if cut == 0.0 { energy } else { 0.5 * correction }, 0.5 * cut);
        assert_near(it.estimate.value_error[1], 1e-5 + 4e-4 + 4.0 * off);
        assert_near(it.estimate.inner_residual[1], 1e-4 + off);
        assert_near(it.estimate.energy[1], energy + 2.0 * ((energy * unseen).sqrt() + unseen));
    }
}

#[test]
fn a_component_too_large_for_its_gap_links_the_columns() {
    let outcome = |gap: f64, angles: [f64; 2]| {
        let mut it = Columns::plain(&[0.0, 1.0, 2.0, 3.0, 4.0].map(|it| it * gap));
        let mut w = [angles[0] * 2.0, 1e-3, 0.0, angles[1], 2e-3].map(|it| it * gap);
        let link = it.read((2, 2..3), &mut w, Limits::alone(0.03125, 4.0));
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

#[derive(Debug, PartialEq)]
enum Coupling {
    Kept,
    Stepped,
    Doubted,
    Linked,
}

/// What becomes of a relative `coupling` of columns 1 and 0 in a tie of three, at a relative `gap`.
/// Column 1 has a relative `energy` outside it. The scale is 16, and `roots` are the two columns'.
fn coupling(
    [coupling, gap, energy]: [f64; 3],
    roots: [f64; 2],
    [most, resolved, shift]: [f64; 3],
) -> Coupling {
    let mut it = Columns::new(&[0.0, 16.0 * gap, 32.0, 1e9], &[roots[0], roots[1], 4.0, 4.0]);
    let mut w = [16.0 * coupling, 0.0, 0.0, (16.0 * energy * (1e9 - 16.0 * gap)).sqrt()];
    let limits = Limits { angle: 0.02, scale: 16.0, coupling: most, resolved, shift };
    if let Some(link) = it.read((1, 0..3), &mut w, limits) {
        assert_eq!(link, 0..2);
        return Coupling::Linked;
    }
    let (angle, estimate) = (coupling / gap, &it.estimate);
    assert_near(estimate.value_error[1], 16.0 * (1.5 * coupling * angle.min(1.0) + 4.0 * energy));
    assert_near(estimate.inner_residual[1], 16.0 * (coupling + energy));
    assert_near(estimate.correction[1], length(w));
    match (estimate.is_known(1), w[0]) {
        (true, 0.0) => Coupling::Kept,
        (false, 0.0) => Coupling::Doubted,
        (known, coefficient) => {
            assert!(!known && coefficient == angle);
            Coupling::Stepped
        }
    }
}

#[test]
fn a_tie_holds_only_with_small_couplings() {
    use Coupling::{Doubted, Kept, Linked, Stepped};
    let (none, even, floor) = (f64::INFINITY, [4.0; 2], 8.0 * U * U);
    for (found, roots, limits, expected) in [
        ([1e-6, 1e-3, 0.0], even, [1e-6, none, none], Kept),
        ([1.1e-6, 1e-3, 0.0], even, [1e-6, none, none], Linked),
        // What the coupling moves the eigenvalue by.
        ([1e-6, 1e-3, 0.0], even, [none, none, 3.1e-9], Kept),
        ([1e-6, 1e-3, 0.0], even, [none, none, 2.9e-9], Linked),
        ([1e-6, 0.0, 0.0], even, [none, none, 3.1e-6], Kept),
        // Resolving goes by the scales of the two.
        ([1e-6, 1e-3, 0.0], [0.5, 2.0], [none, 16.1e-6, none], Kept),
        ([1e-6, 1e-3, 0.0], [0.5, 2.0], [none, 15.9e-6, none], Linked),
        ([0.0, 1e-3, 0.9e-6], [4.0, 3.0], [none, 16e-6 / 9.0, none], Kept),
        ([0.0, 1e-3, 1.1e-6], [4.0, 3.0], [none, 16e-6 / 9.0, none], Doubted),
        // Rounding alone.
        ([floor, 0.0, 0.0], even, [0.0; 3], Kept),
        ([1.1 * floor, 0.0, 0.0], even, [0.0; 3], Linked),
        ([U / 4.0, 1.0, 0.0], [0.5, 2.0], [0.0; 3], Kept),
        ([U / 3.0, 1.0, 0.0], [0.5, 2.0], [0.0; 3], Stepped),
        ([1023.0 * U, 1.0, 0.0], even, [0.0; 3], Stepped),
        ([1024.0 * U, 1.0, 0.0], even, [0.0; 3], Linked),
        // It may come from the errors of the columns, and go with their steps.
        ([3.9e-6, 1e-3, 1e-6], even, [1e-6, none, none], Doubted),
        ([4.1e-6, 1e-3, 1e-6], even, [1e-6, none, none], Linked),
    ] {
        assert_eq!(coupling(found, roots, limits), expected, "{found:?}, {limits:?}");
    }
}

#[test]
fn a_tie_is_not_resolved_through_noise() {
    for (noise, known) in [(35e-6, true), (37e-6, false)] {
        let mut it = Columns::new(&[0.0; 2], &[3.0; 2]);
        it.estimate.note_product(0, 0.0, noise);
        it.read((0, 0..2), &mut [0.0; 2], Limits { resolved: 1e-6, ..Limits::alone(0.02, 9.0) });
        assert_eq!(it.estimate.is_known(0), known);
    }
}

#[test]
fn a_tie_bears_the_noise_that_its_tightest_limit_does() {
    let bearable = |[coupling, resolved, shift]: [f64; 3]| {
        Limits { coupling, resolved, shift, ..Limits::alone(0.0, 1.0) }.bearable_noise(4)
    };
    assert_eq!(
        [[6.0, 9.0, 99.0], [6.0, 2.0, 99.0], [6.0, 9.0, 6.0]].map(bearable),
        [3.0, 2.0, 1.5]
    );
}

#[test]
fn the_forecast_has_every_term() {
    // The sizes are such that each minimum and maximum goes both ways, and rounding is seen.
    let (n, j) = (60, 20);
    let spread = |size: f64, seed: usize| -> Vec<f64> {
        (0..n).map(|i| size * 4_f64.powf(((i * i + seed * i + seed) as f64).sin())).collect()
    };
    let values: Vec<f64> = (0..n).map(|i| (i * (i + 40)) as f64 * 1e-28).collect();
    let gap = |i: usize| (values[i] - values[j]).abs();
    for (tie, cut, residual) in [
        (20..21, 0.0, 1e-28),
        (19..22, 0.0, 1e-29),
        (20..21, 1e-3, 1e-28),
        (20..21, 0.1, 1e-29),
        (20..21, 1e-7, 1e-24),
        (20..21, 1e-5, 1e-27),
    ] {
        let roots = spread(10.0, 1);
        let mut it = Columns::new(&values, &roots);
        let e = &mut it.estimate;
        for (list, size, seed) in [
            (&mut e.residual, residual, 2),
            (&mut e.energy, 1e-30, 3),
            (&mut e.inner_residual, 3e-29, 4),
            (&mut e.error, 3e-3, 5),
            (&mut e.correction, 3e-3, 6),
        ] {
            list.copy_from_slice(&spread(size, seed));
        }
        e.note_product(j, cut, 1e-31);

        let e = &it.estimate;
        let sum = |term: &dyn Fn(usize) -> f64| {
            (0..n).filter(|i| !tie.contains(i)).map(term).sum::<f64>().sqrt()
        };
        let (before, uncut, own) = (e.correction[j], e.correction[j] + cut, e.inner_residual[j]);
        let by_norm = |i: usize| e.residual[i] / gap(i);
        let energy = |i: usize| (e.energy[i] + (U * roots[i]).powi(2)) / gap(i);
        let inside = |i: usize| (e.inner_residual[i] / gap(i)).powi(2);
        let noise = |i: usize| 1e-31 * (roots[i] / roots[j]).max(1.0);
        let coupling = sum(&|i| by_norm(i).powi(2));
        let by_energy = |i: usize| {
            1.125 * energy(i) * (e.energy[j] / gap(i) + uncut * uncut)
                + 9.0 * inside(i) * uncut * uncut
        };
        let second = sum(&|i| by_energy(i).min((by_norm(i) * uncut).powi(2)))
            + coupling * cut
            + sum(&|i| energy(i) / gap(i)) * sum(&|i| noise(i).powi(2) / gap(i));
        let picked_up = |i: usize| by_norm(i).min(e.error[i].max(e.correction[i])) * own;
        let first = sum(&|i| ((noise(i) + picked_up(i)) / gap(i)).powi(2));
        let contraction = 0.01
            + sum(&|i| {
                (4.0 * by_norm(i).powi(2)).min(2.0 * (energy(i) + inside(i)))
                    + (2.0 * own / gap(i)).powi(2)
            });
        let within =
            if tie.len() > 1 { 0.01 + length(e.correction[tie.clone()].to_vec()) } else { 0.0 };
        let left = (0.01 + within) * before + second.min(coupling * before) + first;
        for kernel in Kernel::available() {
            assert_near(it.forecast(kernel, (j, tie.clone()), 0.01), left / (1.0 - contraction));
        }
    }
}

#[test]
fn there_is_no_forecast_for_a_step_in_doubt() {
    let forecast = |defect: f64, change: &dyn Fn(&mut Estimate<'_, f64>)| {
        let mut it = Columns::plain(&[0.0, 1.0]);
        it.estimate.correction[0] = 0.25;
        change(&mut it.estimate);
        it.forecast(Kernel::SCALAR, (0, 0..1), defect)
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

#[test]
fn the_spectral_norm_has_its_margin() {
    let norm = |m: [f64; 6]| spectral_norm(Kernel::SCALAR, MatRef::packed(&m, 3, 2), &mut [0.0; 5]);
    assert_near(norm([3.0, 0.0, 4.0, 0.0, 2.0, 0.0]), 6.25);
    assert_eq!(norm([0.0; 6]), 0.0);
}

/// A tie of columns 1 and 2 that has been sounded, between two columns that have not.
fn sounded() -> Columns {
    let mut columns = Columns::plain(&[-2.0, 0.0, 0.5, 4.5]);
    columns.estimate.residual.fill(1e-3);
    columns.estimate.cut.fill(1e-9);
    (0..4).for_each(|j| columns.estimate.forget(j));
    note_sounding(&mut columns.estimate, 1, 3e-7, 1e-8);
    assert!(!is_sounded(&columns.estimate, 1..3));
    note_sounding(&mut columns.estimate, 2, 4e-7, 2e-8);
    assert!(is_sounded(&columns.estimate, 1..3));
    columns
}

#[test]
fn a_complement_has_its_own_error_and_that_of_the_others() {
    let Columns { mut estimate, .. } = sounded();
    assert_eq!([estimate.inner_residual[2], estimate.cut[2]], [4e-7, 0.0]);
    note_complement(&mut estimate, 1..3, (1e-5, 3e-5), 1e-6);
    assert_near(length(estimate.errors()[1..3].to_vec()), 4e-5);
    assert_near(estimate.value_errors()[1], 1.5e-6 + 8.0 * 3e-8);
    assert_near(estimate.value_errors()[2], estimate.value_errors()[1]);
    note_complement(&mut estimate, 1..3, (0.6, 0.5), 1e-6);
    assert!(!estimate.is_known(1));
}

#[test]
fn a_sounding_is_void_once_an_eigenvalue_has_come_nearer() {
    for (before, holds) in [([2.06, 4.12], true), ([2.07, 1.0], false), ([1.0, 4.14], false)] {
        let Columns { mut estimate, spectrum, .. } = sounded();
        [0, 3].into_iter().for_each(|j| estimate.set_error(j, 1e-6));
        estimate.note_move(3, 1e-4);
        check_distances(&mut estimate, &spectrum, &(1..3), &[before[0], 9.0, 9.0, before[1]]);
        assert_eq!([is_sounded(&estimate, 1..3), estimate.is_known(3)], [holds; 2]);
        assert!(estimate.is_known(0));
    }
}
