//! Each step of the proof against its formula in `docs/certificate.md`.
//!
//! The tests against the oracle show that no bound is under the truth. But the bounds have room to
//! spare, so a term could go missing unseen. Here each one is pinned.

use std::vec::Vec;
use std::{format, vec};

use super::defect::dot_underflow;
use super::groups::beyond;
use super::product::Product;
use super::proof::{Claim, Operands, Proof, scratch_len};
use super::residual::allowed_error;
use super::upper::Upper;
use super::{Certificate, Certifier, Verdict};
use crate::arith::pair::Pair;
use crate::base::guarded::Entries;
use crate::base::lists::{enumerate, indices, runs};
use crate::base::scalar::{Scalar, Scale};
use crate::base::scratch::take_each;
use crate::base::testing::{assert_near, length};
use crate::gemm::Form;
use crate::matrix::{Engine, MatRef, Symmetric, Triangle};
use crate::ozaki::{Inner, Scheme, absolute_error};
use crate::problem::Problem;
use crate::{Error, Kernel};

const U: f64 = f64::UNIT_ROUNDOFF;

fn square(n: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    (0..n * n).map(|at| entry(at % n, at / n)).collect()
}

fn diagonal(values: &[f64]) -> Vec<f64> {
    square(values.len(), |i, j| if i == j { values[i] } else { 0.0 })
}

fn view(x: &[f64]) -> MatRef<'_, f64> {
    MatRef::packed(x, x.len().isqrt(), x.len().isqrt())
}

/// Runs `steps` on a new proof, for a diagonal matrix whose largest entry is in [1, 2).
fn with_proof(values: &[f64], x: &[f64], steps: impl FnOnce(&mut Proof<'_, f64>, &mut [f64])) {
    let (n, a) = (values.len(), diagonal(values));
    let mut scratch = &mut vec![f64::NAN; 3 * n + scratch_len(n, false).fastest()][..];
    let problem =
        Problem::new(Symmetric::dense(view(&a), Triangle::Lower).unwrap(), scratch).unwrap();
    let (a, engine) =
        (problem.scaled().factor(scratch), Engine { kernel: Kernel::SCALAR, threads: 1 });
    let lists = take_each(&mut scratch, n);
    let claim = Claim { x: Form::new(view(x)), values: None, wanted: 0..n, tolerance: 1e-6 };
    let frobenius_norm = Upper(length(values.to_vec()));
    let a = Operands { a, frobenius_norm, scale: problem.scale(), mass: None };
    let mut proof = Proof::new(engine, a, claim, lists, &mut scratch);
    (0..n).for_each(|rank| proof.joined.set(rank, false));
    steps(&mut proof, scratch);
}

/// Steps 1 and 2.
fn form_groups(proof: &mut Proof<'_, f64>, scratch: &mut [f64]) {
    proof.guess_centres(1.0, scratch).unwrap();
    proof.bound_residuals(scratch).unwrap();
    proof.form_groups();
    proof.bound_defects(scratch).unwrap();
    proof.find_nearest();
}

/// A proof whose step 1 is taken as given.
fn with_centres(centres: &[f64], residuals: &[f64], steps: impl FnOnce(&mut Proof<'_, f64>)) {
    let ones = vec![1.0; centres.len()];
    with_proof(&ones, &diagonal(&ones), |proof, _| {
        enumerate(proof.order, 0);
        proof.centre[0].assign(centres);
        proof.centre[1].fill(0.0);
        proof.residual_norm.assign(residuals);
        proof.form_groups();
        steps(proof);
    });
}

fn certify<R>(a: &[f64], x: &[f64], tolerance: f64, read: impl Fn(Certificate<'_, f64>) -> R) -> R {
    let a = Symmetric::dense(view(a), Triangle::Lower).unwrap();
    let mut scratch = vec![f64::NAN; super::scratch_len(a.order()).least()];
    read(Certifier::new(tolerance).certify(a, view(x), &mut scratch).unwrap())
}

/// Eigenvalues out of order, with a pair that spoiled vectors cannot tell apart.
const VALUES: [f64; 5] = [0.7, -1.5, 0.2, 0.701, 1.3];
const RANKED: [usize; 5] = [1, 2, 0, 3, 4];
const GROUPS: [core::ops::Range<usize>; 4] = [0..1, 1..2, 2..4, 4..5];

fn spoiled() -> Vec<f64> {
    square(5, |i, j| f64::from(i == j) + 4e-3 * ((3 * i + 7 * j * j + 1) as f64).sin())
}

#[test]
fn step_1_lets_only_columns_near_unit_length_through() {
    for (size, passes) in [(0.70, false), (0.71, true), (1.12, true), (1.13, false)] {
        with_proof(&[1.5, 0.5], &diagonal(&[1.0, size]), |proof, scratch| {
            assert_eq!(proof.check_lengths(scratch).is_some(), passes, "{size}");
            if passes {
                proof.guess_centres(1.0, scratch).unwrap();
                assert_eq!((proof.column(0), proof.multiply_adds), (1, 8));
                assert_near(proof.centre(0).high(), 0.5);
            }
        });
    }
}

#[test]
fn step_1_finds_the_residuals_and_counts_their_errors() {
    let (x, frobenius) = (spoiled(), length(VALUES));
    // The guesses are set far off, so that the shift counts.
    let tolerances = (0..24).map(|k| (1e-3 / 3_f64.powi(k), 0.0));
    for (tolerance, off) in tolerances.chain([(1e-14, 0.01)]) {
        with_proof(&VALUES, &x, |proof, scratch| {
            proof.guess_centres(1.0, scratch).unwrap();
            proof.centre[0].iter_mut().for_each(|centre| *centre -= off);
            let (guesses, gap) = (proof.centre[0].to_vec(), proof.least_gap(0..5));
            let norm = -guesses[1];
            let magnitude = (frobenius + norm) * 1.125;
            let wanted = allowed_error(tolerance, 5, gap, norm) / magnitude;
            let product = Product::within(&proof.a, wanted).unwrap();
            (proof.multiply_adds, proof.tolerance) = (0, tolerance);
            proof.bound_residuals(scratch).unwrap();
            assert_eq!(proof.multiply_adds, 125 * product.scheme.products() as u64);
            assert!(indices(proof.order).eq(RANKED));

            for (rank, j) in RANKED.into_iter().enumerate() {
                let x = &x[5 * j..][..5];
                let centre = (0..5).map(|i| VALUES[i] * x[i] * x[i]).sum::<f64>()
                    / length(x.to_vec()).powi(2);
                let residual = |centre: f64| (0..5).map(move |i| (VALUES[i] - centre) * x[i]);
                assert_near(proof.centre(rank).high(), centre);
                assert!(
                    residual(centre)
                        .zip(proof.residuals.column(j))
                        .all(|(r, s)| (r - s).abs() < 1e-15)
                );

                let updates = (product.words - 1) as f64;
                let rounded = updates * length(residual(guesses[j])) + length(residual(centre));
                let error = product.error::<f64>().0 * magnitude + U * (rounded + 1.125 * off);
                assert!((proof.residual_error[j] / error - 1.0).abs() < 1e-6, "{tolerance}, {j}");
                assert_near(proof.residual_norm[j], length(residual(centre)));
            }
        });
    }
}

#[test]
fn step_1_counts_the_error_of_the_product_where_all_else_is_exact() {
    with_proof(&[1.0, 0.0], &diagonal(&[1.0; 2]), |proof, scratch| {
        proof.guess_centres(1.0, scratch).unwrap();
        let product = Product::within(&proof.a, allowed_error(U, 2, 1.0, 1.0) / 2.25).unwrap();
        proof.tolerance = U;
        proof.bound_residuals(scratch).unwrap();
        assert_near(proof.residual_error[0], product.scheme.error::<f64>(product.words) * 2.25);
        assert_near(proof.residual_norm[0], proof.residual_error[0]);
    });
}

#[test]
fn step_1_plans_by_the_tolerance_and_the_gaps() {
    assert_near(allowed_error(1e-6, 4, 0.25, 3.0), 0.6 * 0.5e-6 * 0.25);
    assert_near(allowed_error(4.0 * U, 4, 0.25, 3.0), 0.6 * 1.4 * U * 0.25);
    assert_near(allowed_error(10.0 * U, 100, 0.25, 3.0), U / 4.0 * 0.25);
    assert_near(allowed_error(U / 8.0, 100, 0.25, 3.0), U / 10.0 * 0.25);
    assert_near(allowed_error(7.0, 4, 5.0, 3.0), 0.6 * 0.5 * 3.0);
    assert_near(allowed_error(1.0, 4, 0.0, 3.0), 0.6 * 0.5 * 54.0 * U);

    with_centres(&[0.0, 1.0, 1.5, 1.75, 3.75, 3.875], &[0.0; 6], |proof| {
        assert_eq!(
            [0..1, 0..2, 3..4, 4..5].map(|ranks| proof.least_gap(ranks)),
            [1.0, 0.5, 0.25, 0.125]
        );
    });
    let ones = vec![1.0; 70];
    with_proof(&ones, &diagonal(&ones), |proof, _| {
        let scheme = |depth, slices| Scheme::symmetric::<f64>(proof.a.inner(depth), slices);
        for (scheme, words) in [(scheme(256, 1), 2), (scheme(256, 2), 2), (scheme(256, 4), 3)] {
            let found = Product::within(&proof.a, scheme.error::<f64>(words));
            assert_eq!(found, Some(Product { scheme, words }));
        }
        // Where none will do, it takes no slice that fails to halve the error.
        let error = |slices| scheme(256, slices).error::<f64>(3);
        let best = Product::within(&proof.a, 0.0).unwrap();
        let least = (1..9).map(error).fold(1.0, f64::min);
        assert!(
            best.error::<f64>().0 <= 2.0 * least && error(best.scheme.slices - 1) > 2.0 * least
        );
    });
}

#[test]
fn step_1_plans_rough_residuals_by_the_wanted_gaps() {
    with_centres(&[0.0, 0.0, 1e-3, 1.0], &[0.0; 4], |proof| {
        proof.wanted = 2..4;
        assert_near(proof.rough_error(false), 1.0 / 64.0);
        assert_near(proof.rough_error(true), 1e-3 / (3.0 * 1.125) / 8.0);
        proof.wanted = 0..1;
        let finest = Scheme::symmetric::<f64>(proof.a.inner(4), 2).error::<f64>(2);
        assert_eq!(proof.rough_error(true), finest);
    });
}

#[test]
fn step_1_ranks_by_both_words() {
    with_centres(&[1.0, 1.0, 1.0, 2.0], &[0.0; 4], |proof| {
        proof.centre[1].assign(&[3e-20, 2e-20, 2e-20, -1.5]);
        proof.settle_centres();
        assert!(indices(proof.order).eq([3, 1, 2, 0]));
        assert_eq!(proof.centre(0), Pair::from(0.5));
    });
}

#[test]
fn step_2_joins_runs_until_their_intervals_are_apart() {
    let groups = |centres: &[f64],
                  residuals: &[f64],
                  expected: &[(usize, usize)],
                  radii: &[f64]| {
        with_centres(centres, residuals, |proof| {
            assert!(
                runs(proof.joined).map(|run| (run.start, run.end)).eq(expected.iter().copied())
            );
            proof.radius.iter().zip(radii).for_each(|(&found, &radius)| assert_near(found, radius));
        });
    };
    // 11/4 of the radii, 5/4 of 3 and of 4, is 24.06.
    groups(&[0.0, 24.1], &[3.0, 4.0], &[], &[3.75, 5.0]);
    groups(&[0.0, 24.0], &[3.0, 4.0], &[(0, 2)], &[6.25, 6.25]);
    // A run that has grown reaches back to the one before, and no further.
    let residuals = [0.0, 0.0, 12.0, 3.0, 4.0];
    groups(&[-99.0, 0.0, 1.0, 54.0, 55.0], &residuals, &[(1, 5)], &[]);
    groups(&[-99.0, 0.0, 1.0, 60.0, 61.0], &residuals, &[(1, 3), (3, 5)], &[]);
}

#[test]
fn step_2_bounds_the_defect_of_each_group() {
    let defect = |x: [f64; 4], expected: Option<f64>| {
        with_proof(&[1.0, 1.0], &x, |proof, scratch| {
            enumerate(proof.order, 0);
            proof.joined.set(0, true);
            proof.joined.set(1, false);
            assert_eq!(proof.bound_defects(scratch).is_some(), expected.is_some());
            assert_eq!(proof.multiply_adds, 12);
            expected.into_iter().for_each(|defect| assert_near(proof.defect[1], defect));
        });
    };
    defect([1.1, 0.0, 0.1, 1.0], Some(length([0.21, 0.11, 0.11, 0.01])));
    defect([1.0, 0.0, 0.22, 1.0], None);
    // The rounding of a compensated sum of two terms, in each of four entries.
    defect([1.0, 0.0, 0.0, 1.0], Some(2.0 * (10.0 * U * 1.125_f64).powi(2)));
}

#[test]
fn steps_3_to_6_follow_their_formulas() {
    let x = spoiled();
    with_proof(&VALUES, &x, |proof, scratch| {
        form_groups(proof, scratch);
        assert!(runs(proof.joined).eq([GROUPS[2].clone()]));
        // Large enough to be seen.
        proof.residual_error.assign(&[1e-5, 2e-5, 3e-5, 4e-5, 5e-5]);
        proof.multiply_adds = 0;
        let residuals = square(5, |i, j| proof.residuals.at(i, j));
        proof.find_components(scratch).unwrap();
        let schur = proof.weigh_components(scratch).0;
        assert_eq!(proof.multiply_adds, 125);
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
        let rounding = Scheme::symmetric::<f64>(proof.a.inner(2), 1).error::<f64>(2) * 1.125e-3;
        assert_near(proof.first_order[1], rounding);
        assert_near(proof.own_component[1], 1e-3);
        assert_near(proof.own_component[0], 3.0 * absolute_error::<f64>());

        // An eigenvalue is off by its own component.
        proof.vector_bound.fill(0.0);
        proof.residual_error.fill(1e-4);
        let (mut lower, mut upper) = ([0.0; 2], [0.0; 2]);
        proof.enclose(Scale::new(0), &mut lower, &mut upper);
        assert_near(upper[1] - lower[1], 2.2e-3);
    });
}

#[test]
fn step_2_bounds_the_defect_of_a_large_group_by_slices() {
    let n = 70;
    let noise = |i: usize, j: usize| ((3 * i + 7 * j * j + 1) as f64).sin();
    let defect = |size: f64, tolerance: f64| {
        let (x, mut found) = (square(n, |i, j| f64::from(i == j) + size * noise(i, j)), 0.0);
        with_proof(&vec![1.0; n], &x, |proof, scratch| {
            enumerate(proof.order, 0);
            (0..n - 1).for_each(|rank| proof.joined.set(rank, true));
            proof.tolerance = tolerance;
            proof.bound_defects(scratch).unwrap();
            found = proof.defect[n - 1];
        });
        let entry = |i: usize, j: usize| (0..n).map(|k| x[i * n + k] * x[j * n + k]).sum::<f64>();
        (found, length(square(n, |i, j| entry(i, j) - f64::from(i == j))))
    };
    let (found, expected) = defect(1e-3, 1e-12);
    assert_near(found, expected);
    // Where all else is exact, the error of an ordinary product is left in each entry.
    let rounding = Scheme::symmetric::<f64>(Inner::dense(n, n), 1).error::<f64>(2);
    assert_near(defect(0.0, 1e-6).0, n as f64 * rounding * 1.125 * 1.125);
    assert!(defect(0.0, 1e-15).0 < 1e-15 / 4.0);
}

#[test]
fn step_2_keeps_gaps_on_the_safe_side_of_their_rounding() {
    with_centres(&[1.0, 1.0, 3.0], &[0.0; 3], |proof| {
        // Under 11/4 of twice 16u² they stay joined, though the residuals are nothing.
        for (low, joined) in [(87.0 * U * U, true), (89.0 * U * U, false)] {
            proof.centre[1].set(1, low);
            proof.joined.set(0, false);
            proof.form_groups();
            assert_eq!(proof.joined.at(0), joined);
        }
        let mut gaps = [0.0; 3];
        proof.gaps(&(1..2), 1, &mut gaps);
        assert_near(gaps[0], 73.0 * U * U);
        assert_eq!(gaps[1..], [f64::INFINITY, 2.0]);
    });
}

#[test]
fn only_close_neighbours_that_spoil_the_bound_are_joined() {
    // The limit is 9·√4·u·‖A‖, and the share of the tolerance a quarter.
    for (gap, bound, joined) in [(35.0, 2.6e-7, true), (37.0, 2.6e-7, false), (35.0, 2.4e-7, false)]
    {
        with_centres(&[-2.0, 0.0, gap * U, 1.0], &[0.0; 4], |proof| {
            proof.vector_bound.assign(&[1.0, 0.0, bound, 1.0]);
            assert_eq!(proof.join_spoilers(), joined);
            assert!(runs(proof.joined).eq(joined.then_some(1..3)));
        });
    }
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

#[test]
fn step_7_asks_that_neighbours_are_proved_close() {
    // The limit is 999·√4·u·‖A‖, and the radii add twice their 5/4·√2·ρ to a gap.
    let limit = 999.0 * 2.0 * U * 8.0;
    for (gap, spread, wide) in
        [(0.0, 0.99, None), (0.0, 1.01, Some(1)), (0.5, 0.49, None), (0.5, 0.51, Some(1))]
    {
        let rho = spread * limit / (2.5 * 2.0_f64.sqrt());
        with_centres(&[-8.0, 0.0, gap * limit, 2.0], &[0.0, rho, rho, 0.0], |proof| {
            assert!(runs(proof.joined).eq(core::iter::once(1..3)));
            assert_eq!(proof.first_wide_group(), wide, "{gap}, {spread}");
        });
    }
    with_centres(&[1.0, 1.0], &[U, U], |proof| assert_eq!(proof.first_wide_group(), None));
}

/// A plane rotation by `angle`, and the matrix that has it as eigenvectors for 1 and 3.
fn turned(angle: f64) -> ([f64; 4], [f64; 4]) {
    let (s, c) = angle.sin_cos();
    ([c * c + 3.0 * s * s, -2.0 * s * c, -2.0 * s * c, s * s + 3.0 * c * c], [c, s, -s, c])
}

#[test]
fn a_certificate_reads_its_lists() {
    let a = diagonal(&VALUES.map(|value| value * 4.0));
    certify(&a, &spoiled(), 1e-6, |certificate| {
        assert!(
            (0..6)
                .map(|rank| certificate.column(rank))
                .eq(RANKED.map(Some).into_iter().chain([None]))
        );
        assert!(certificate.groups().eq([GROUPS[2].clone()]));
        for (rank, j) in RANKED.into_iter().enumerate() {
            let ends = certificate.eigenvalue(rank).unwrap();
            assert!(ends.contains(&(4.0 * VALUES[j])) && ends.end() - ends.start() < 0.2);
            let outside = (0..5).filter(|&i| (VALUES[i] - VALUES[j]).abs() > 0.1);
            let error = length(outside.map(|i| spoiled()[5 * j + i]));
            assert_near(certificate.group_width(rank).unwrap(), ends.end() - ends.start());
            assert!(
                (error..certificate.bound().unwrap())
                    .contains(&certificate.vector_bound(rank).unwrap())
            );
        }
        assert_eq!(certificate.verdict(), Verdict::GroupTooWide { rank: 2 });
        assert!(format!("{}", certificate.verdict()).ends_with("from rank 2 on"));
        // One to rank, one for residuals this poor, one for their components, two for the hint, and
        // the defects of the groups.
        assert_near(certificate.products(), 5.0 + 5.0 * 12.0 / 125.0);
    });
    certify(&a, &[0.0; 25], 1e-6, |certificate| {
        assert_eq!((certificate.bound(), certificate.verdict()), (None, Verdict::NothingProved));
        assert_eq!((certificate.column(0), certificate.looks_transposed()), (None, false));
    });
}

#[test]
fn rows_are_pointed_out_when_the_proof_goes_badly() {
    let outcome = |angle: f64, given: f64, size: f64, tolerance: f64| {
        let x = turned(given).1.map(|x| x * size);
        certify(&turned(angle).0, &x, tolerance, |it| {
            (it.verdict() == Verdict::Holds, it.looks_transposed())
        })
    };
    assert_eq!(outcome(0.4, 0.4, 1.0, 1e-12), (true, false));
    assert_eq!(outcome(0.4, -0.4, 1.0, 1e-12), (false, true));
    assert_eq!(outcome(0.4, -0.4, 30.0, 1.0), (false, true));
    assert_eq!(outcome(1e-3, -1e-3, 1.0, 1e-12), (true, true));
    assert_eq!(outcome(1e-3, -1e-3, 1.0, 1e-2), (true, false));
    assert_eq!(outcome(1e-10, -1e-10, 1.0, 1e-12), (true, false));
    // The rows must be sixteen times better.
    assert_eq!(outcome(1e-3, -0.89e-3, 1.0, 1e-12), (true, true));
    assert_eq!(outcome(1e-3, -0.88e-3, 1.0, 1e-12), (true, false));
}

#[test]
fn bad_arguments_are_refused() {
    let (a, x) = turned(0.4);
    let outcome = |tolerance: f64, short: usize| {
        let a = Symmetric::dense(view(&a), Triangle::Lower).unwrap();
        let scratch = &mut vec![0.0; super::scratch_len(2).least() - short];
        Certifier::new(tolerance).kernel(Kernel::SCALAR).certify(a, view(&x), scratch).err()
    };
    assert_eq!(outcome(1e-9, 0), None);
    assert!(matches!(outcome(0.0, 0), Some(Error::Option { .. })));
    assert!(matches!(outcome(1e-9, 1), Some(Error::TooShort { .. })));
}

#[test]
fn blocks_are_as_wide_as_the_scratch_allows() {
    let ones = vec![1.0; 40];
    with_proof(&ones, &diagonal(&ones), |proof, _| {
        // The residuals and the lists are taken first.
        let (len, width) = (scratch_len(40, false), |len: usize| proof.block_width(len - 40 * 54));
        assert!((4..=8).contains(&width(len.least())) && width(len.fastest()) == 40);
    });
}

#[test]
fn the_options_reach_the_engine() {
    let certifier = Certifier::new(0.5).kernel(Kernel::SCALAR);
    assert_eq!((certifier.engine.kernel, certifier.tolerance), (Kernel::SCALAR, 0.5));
    #[cfg(feature = "rayon")]
    assert_eq!(certifier.threads(3).engine.threads, 3);
}

#[test]
fn underflow_is_counted() {
    assert_near(dot_underflow::<f64>(7).0, 35.0 * f64::MIN_POSITIVE);
    // Each operation of a bound adds the least normal number.
    let expected = absolute_error::<f64>() * (3.0 * 2.125 + 5.0) + f64::MIN_POSITIVE;
    with_centres(&[0.0; 9], &[0.0; 9], |proof| {
        assert_near(proof.underflow(Upper(5.0)).0, expected)
    });
}
