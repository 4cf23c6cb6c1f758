//! Samples and sums of matrices, against their exact matrix.

use std::ops::ControlFlow;

use eigenhone::{
    Accumulator, Complex, Eigenpairs, Error, Event, Fixed, Kernel, MatMut, MatRef, Patches, Reason,
    Samples, Scalar, Solver, Status, Symmetric, patches_scratch_len, samples_scratch_len,
    solve_samples,
};

use crate::support::entries::all_narrowed;
use crate::support::matrices::rng;
use crate::support::samples::{SampleCase, TABLES, sample_trial, sum_trial, table};
use crate::support::trial::Series;
use crate::ways::by_precision;

crate::support::in_both_precisions!(
    random_tables_keep_every_promise,
    so_do_random_sums,
    every_kind_of_table_is_met_at_a_larger_order,
    a_long_record_loses_nothing
);

fn random_tables_keep_every_promise<T: Scalar>() {
    for seed in 0..200 {
        let trial = sample_trial::<T, T>(seed, Series::up_to(10));
        assert!(trial.is_sound(), "{trial:?}");
    }
}

fn so_do_random_sums<T: Scalar>() {
    for seed in 0..48 {
        let series = if seed < 40 { Series::up_to(12) } else { Series::between(44, 50) };
        let trial = sum_trial::<T, T>(seed, Series { two_words: seed % 2 == 1, ..series });
        assert!(trial.is_sound(), "{trial:?}");
    }
}

#[test]
fn so_do_complex_ones() {
    for seed in 0..42 {
        let series = if seed < 40 { Series::up_to(7) } else { Series::between(33, 35) };
        for trial in [
            sample_trial::<f64, Complex<f64>>(seed, series),
            sum_trial::<f64, Complex<f64>>(seed, series),
        ] {
            assert!(trial.is_sound(), "{trial:?}");
        }
    }
}

fn case<T: Scalar>(kind: &str, shape: (usize, usize)) -> SampleCase<T> {
    let rows = all_narrowed(&table(kind, shape, by_precision::<T, _>(7.0, 16.0), &mut rng(3)));
    SampleCase { rows, n: shape.1, is_centred: true }
}

fn every_kind_of_table_is_met_at_a_larger_order<T: Scalar>() {
    for (kind, m) in TABLES.into_iter().zip([150, 20].into_iter().cycle()) {
        let judgement = case::<T>(kind, (m, 34))
            .solve(T::from(by_precision::<T, _>(1e-5, 1e-12)).unwrap(), Kernel::default());
        assert!(judgement.is_sound() && judgement.status == Status::Met, "{kind}: {judgement:?}");
    }
}

fn a_long_record_loses_nothing<T: Scalar>() {
    let delta = T::UNIT_ROUNDOFF * T::from(16).unwrap();
    for kind in ["far from the origin", "a first sample far out", "growing"] {
        let case = case::<T>(kind, (5000, 3));
        for judgement in [case.accumulate::<3>(delta), case.solve(delta, Kernel::default())] {
            assert!(
                judgement.is_sound() && judgement.status == Status::Met,
                "{kind}: {judgement:?}"
            );
        }
    }
}

#[test]
fn three_words_of_f32_solve_an_f64_matrix() {
    let a = [[1.0, 0.0], [1e-12, 1.0 + 1e-9]];
    let mut left = a;
    let words = [(); 3].map(|()| {
        let word = left.map(|row| row.map(|x| x as f32));
        left = [0, 1].map(|i| [0, 1].map(|j| left[i][j] - f64::from(word[i][j])));
        word
    });
    let eigen = Solver::new(1e-3).eigen_sum(&words.each_ref().map(Symmetric::from)).unwrap();
    let truth = (2e-12 / (a[1][1] - 1.0)).atan() / 2.0;
    assert!(eigen.report().is_met() && (f64::from(eigen.vectors()[(0, 1)]) - truth).abs() < 1e-7);
}

#[test]
fn a_patch_does_not_depend_on_its_neighbours() {
    let patches: Vec<f32> =
        TABLES.iter().flat_map(|kind| case::<f32>(kind, (12, 3)).rows).collect();
    let solve = |entries: &[f32]| {
        let count = entries.len() / 36;
        let (mut values, mut x, mut is_met) =
            (vec![0.0; 3 * count], vec![0.0; 9 * count], vec![false; count]);
        let (patches, scratch) = (
            Patches::strided(entries, (count, 12, 3), (36, 3, 1)).unwrap(),
            patches_scratch_len(3),
        );
        Solver::new(1e-6)
            .solve_patches(
                patches,
                &mut values,
                &mut x,
                &mut is_met,
                &mut vec![0.0; scratch.fastest()],
            )
            .unwrap();
        assert!(is_met.iter().all(|&is| is));
        x
    };
    assert_eq!(solve(&patches), patches.chunks(36).flat_map(solve).collect::<Vec<_>>());
}

#[test]
fn an_accumulator_leaves_out_bad_samples_and_keeps_signs() {
    let (mut sums, mut storage) = (Accumulator::<f32, 2>::covariance(), Fixed::new());
    sums.add(&[3e38, 0.0]).unwrap();
    assert!(matches!(storage.solve_samples(&mut sums, 1e-6), Err(Error::Option { .. })));
    assert!(matches!(sums.add(&[3e38, f32::NAN]), Err(Error::NonFinite { row: 1, column: 1, .. })));
    assert!(matches!(sums.add(&[-3e38, 0.0]), Err(Error::Overflow { column: 0, .. })));
    assert_eq!((sums.count(), sums.mean()), (1, [3e38, 0.0]));
    for step in 0..60 {
        let (sin, cos) = (0.1 * step as f32).sin_cos();
        sums.clear();
        [-1.0, 0.0, 4.0].iter().for_each(|t| sums.add(&[t * cos, t * sin]).unwrap());
        let eigen = storage.track_samples(&mut sums, 1e-6).unwrap();
        assert!((eigen.vectors[1][0] - cos).abs() < 1e-5 && (eigen.values[1] - 7.0).abs() < 1e-5);
        assert!((sums.mean()[1] - sin).abs() < 1e-6);
    }
}

#[test]
fn the_ends_of_the_range_are_met_or_named() {
    let scaled = |size: f32| {
        solve_samples(
            Samples::covariance(&[[1.0, 2.0], [4.0, 6.0]].map(|row| row.map(|x| x * size))),
            1e-6,
        )
    };
    for size in [2_f32.powi(60), 2_f32.powi(-60)] {
        let eigen = scaled(size).unwrap();
        assert!(eigen.report().is_met() && eigen.values()[1] == 12.5 * size * size);
    }
    assert_eq!(scaled(2_f32.powi(70)).unwrap_err(), Error::EigenvalueOverflow);
    let tiny = scaled(2_f32.powi(-140)).unwrap();
    assert!(
        tiny.report().status() == Status::NotMet(Reason::Underflow)
            && (tiny.vectors()[(0, 1)] - 0.6).abs() < 1e-6
    );
}

#[test]
fn bad_input_is_refused_and_a_long_table_can_be_cancelled() {
    let rows = [[1.0, 2.0], [3.0, 5.0], [4.0, f64::INFINITY]];
    let refusal = |rows: &[[f64; 2]], mut solver: Solver<'_, f64>| {
        solver.eigen_samples(Samples::covariance(rows)).unwrap_err()
    };
    assert!(matches!(
        refusal(&rows, Solver::new(1e-9)),
        Error::NonFinite { row: 2, column: 1, .. }
    ));
    assert!(matches!(refusal(&rows[..1], Solver::new(1e-9)), Error::Option { .. }));
    assert!(matches!(refusal(&rows[..2], Solver::new(1e-9).certify()), Error::Option { .. }));
    let (mut values, mut x) = ([7.0; 2], [7.0; 4]);
    let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, 2, 2).unwrap());
    let short = &mut vec![0.0; samples_scratch_len(2).least() - 1];
    assert!(matches!(
        Solver::new(1e-9).solve_samples(Samples::gram(&rows[..2]), pairs, short),
        Err(Error::TooShort { .. })
    ));
    let terms = [Symmetric::diagonal(&[1.0, 2.0]), Symmetric::diagonal(&[1.0])];
    assert!(matches!(Solver::new(1e-9).eigen_sum(&terms), Err(Error::Shape { .. })));
    assert!(matches!(Solver::new(1e-9).eigen_sum::<f64>(&[]), Err(Error::Option { .. })));
    assert_eq!(solve_samples(Samples::gram(&rows[..0]), 1e-9).unwrap().values(), [0.0; 2]);

    let (long, mut cancel) = (vec![1.0; 2000], |_: &Event<f64>| ControlFlow::Break(()));
    let samples = Samples::gram(MatRef::row_major(&long, 1000, 2).unwrap());
    let eigen = Solver::new(1e-9).observe(&mut cancel).eigen_samples(samples).unwrap();
    assert_eq!(eigen.report().status(), Status::NotMet(Reason::Cancelled));
}

#[cfg(feature = "rayon")]
#[test]
fn threads_keep_the_bits() {
    let case = case::<f64>("collinear", (300, 140));
    let solve =
        |threads| Solver::new(1e-10).threads(threads).eigen_samples(case.samples()).unwrap();
    assert!(solve(1) == solve(3));
}
