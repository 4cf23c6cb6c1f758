//! Step 1: centres and residuals.

use super::*;

#[test]
fn step_1_lets_only_columns_near_unit_length_through() {
    for (size, passes) in [(0.70, false), (0.71, true), (1.12, true), (1.13, false)] {
        with_proof(&[1.5, 0.5], &diagonal(&[1.0, size]), |proof, scratch| {
            assert_eq!(proof.check_lengths(scratch).is_some(), passes, "{size}");
            if passes {
                proof.guess_centres(1.0, scratch).unwrap();
                assert_eq!((proof.column(0), proof.operator.multiply_adds.get()), (1, 8));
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
            let product = fastest_within(&proof.operator.a.factor, wanted).unwrap();
            proof.operator.multiply_adds.set(0);
            proof.tolerance = tolerance;
            proof.bound_residuals(scratch).unwrap();
            assert_eq!(proof.operator.multiply_adds.get(), 125 * product.scheme.products() as u64);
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
                let error = product.scheme.error::<f64>(product.words) * magnitude
                    + U * (rounded + 1.125 * off);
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
        let product =
            fastest_within(&proof.operator.a.factor, allowed_error(U, 2, 1.0, 1.0) / 2.25).unwrap();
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
        let scheme =
            |depth, slices| Scheme::symmetric::<f64>(proof.operator.a.factor.inner(depth), slices);
        for (scheme, words) in [(scheme(256, 1), 2), (scheme(256, 2), 2), (scheme(256, 4), 3)] {
            let found = fastest_within(&proof.operator.a.factor, scheme.error::<f64>(words));
            assert_eq!(found, Some(Slicing { scheme, words }));
        }
        // Where none will do, it takes no slice that fails to halve the error.
        let error = |slices| scheme(256, slices).error::<f64>(3);
        let best = fastest_within(&proof.operator.a.factor, 0.0).unwrap();
        let least = (1..9).map(error).fold(1.0, f64::min);
        assert!(
            best.scheme.error::<f64>(best.words) <= 2.0 * least
                && error(best.scheme.slices - 1) > 2.0 * least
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
        let finest = Scheme::symmetric::<f64>(proof.operator.a.factor.inner(4), 2).error::<f64>(2);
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
fn blocks_are_as_wide_as_the_scratch_allows() {
    let ones = vec![1.0; 40];
    with_proof(&ones, &diagonal(&ones), |proof, _| {
        // The residuals and the lists are taken first.
        let (len, width) = (scratch_len(40, false), |len: usize| proof.block_width(len - 40 * 54));
        assert!((4..=8).contains(&width(len.least())) && width(len.fastest()) == 40);
    });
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
