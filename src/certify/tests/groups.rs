//! Steps 2 and 7: groups, their defects, and whether they are real.

use super::*;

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
            assert_eq!(proof.operator.multiply_adds.get(), 12);
            expected.into_iter().for_each(|defect| assert_near(proof.defect[1], defect));
        });
    };
    defect([1.1, 0.0, 0.1, 1.0], Some(length([0.21, 0.11, 0.11, 0.01])));
    defect([1.0, 0.0, 0.22, 1.0], None);
    // The rounding of a compensated sum of two terms, in each of four entries.
    defect([1.0, 0.0, 0.0, 1.0], Some(2.0 * (10.0 * U * 1.125_f64).powi(2)));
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
