//! What only the small solver promises, and its ways in.

use eigenhone::{Eigenpairs, Kernel, MatMut, Scalar, Solver, Triangle, small_scratch_len};

use crate::support::case::{Case, Way};
use crate::support::claim::{Claim, wide};
use crate::support::matrices::{geometric, mirrored_path, rng, symmetric};
use crate::support::pencils::complex;
use crate::support::problem::{Problem, narrow};
use crate::support::trial::{Series, trial};
use crate::ways::by_precision;

crate::support::in_both_precisions!(
    small_solves_of_any_order_keep_every_promise,
    a_penalty_leaves_the_low_modes_their_digits,
    tied_components_get_one_sign_whatever_the_kernel_and_the_tolerance,
    tracking_in_buffers_keeps_signs_and_survives_any_start
);

fn small_solves_of_any_order_keep_every_promise<T: Scalar>() {
    let small = Series { way: Way::Small, ..Series::up_to(40) };
    let stiff = Series { stiff: true, ..Series::up_to(12).of_pencils() };
    for trial in (0..40).flat_map(|seed| [small, stiff].map(|series| trial::<T, T>(seed, series))) {
        assert!(trial.is_sound(), "{trial:?}");
    }
}

/// A chain whose first mass is held by a penalty has the modes of a chain that is one shorter.
fn a_penalty_leaves_the_low_modes_their_digits<T: Scalar>() {
    let (n, delta) = (9, by_precision::<T, _>(1e-5, 1e-12));
    let mut a = mirrored_path(n, -1.0, |_| 2.0);
    a[0] = by_precision::<T, _>(1e15, 1e36);
    let b = symmetric(n, |i, j| f64::from(i == j) * 4.0);
    let solved = Case::<T>::of(&complex(&a), Some(&complex(&b)), delta).solve().unwrap();
    assert!(solved.judgement.is_sound(), "{:?}", solved.judgement);
    for (j, &value) in solved.values[..n - 1].iter().enumerate() {
        let truth = (std::f64::consts::FRAC_PI_2 * (j + 1) as f64 / n as f64).sin().powi(2);
        assert!((wide(value) / truth - 1.0).abs() <= delta, "{j}");
    }
}

/// Each vector of a mirrored matrix has two largest components, of which half differ in sign.
fn tied_components_get_one_sign_whatever_the_kernel_and_the_tolerance<T: Scalar>() {
    for n in [2, 4, 6, 10, 24] {
        let a = mirrored_path(n, -0.7, |t| 1.0 + 0.3 * (t / n as f64).powi(2));
        let signs =
            |solved: &[f64]| -> Vec<bool> { solved.chunks(n).map(|x| x[0] > 0.0).collect() };
        let expected = signs(&Case::<f64>::new(&a, 1e-15).solve().unwrap().vectors);
        for (kernel, way) in
            Kernel::available().flat_map(|it| [(it, Way::Small), (it, Way::Stack(2))])
        {
            for delta in [1e-3, 1e-6] {
                let solved = Case::<T> { kernel, way, ..Case::new(&a, delta) }.solve().unwrap();
                let found: Vec<f64> = solved.vectors.into_iter().map(wide).collect();
                assert_eq!(signs(&found), expected, "{n}, {kernel}, {way:?}, {delta}");
            }
        }
    }
}

fn tracking_in_buffers_keeps_signs_and_survives_any_start<T: Scalar>() {
    let (n, delta) = (7, T::from(by_precision::<T, _>(1e-6, 1e-13)).unwrap());
    let [first, change] = [1, 2].map(|seed| geometric(n, 1e3, &mut rng(seed)));
    let track = |a: &[f64], mut x: Vec<T>| {
        let (problem, mut values) = (Problem::<T>::new(a), vec![T::zero(); n]);
        let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, n, n).unwrap());
        let scratch = &mut vec![T::nan(); small_scratch_len(n).least()];
        let report =
            Solver::new(delta).track_small(problem.dense(Triangle::Lower), pairs, scratch).unwrap();
        let (a, values, vectors) = (&problem.entries, &values, &x);
        let judgement =
            Claim { a, b: None, delta, wanted: 0..n, report, values, vectors, low: None }.judge();
        assert!(judgement.is_sound(), "{judgement:?}");
        x
    };
    let fresh = track(&first, vec![T::zero(); n * n]);
    assert_eq!(track(&first, vec![T::nan(); n * n]), fresh);

    let moved: Vec<f64> = first.iter().zip(&change).map(|(a, b)| a + 1e-5 * b).collect();
    let tracked = track(&moved, fresh.iter().map(|&x| -x).collect());
    assert!(tracked.iter().zip(&fresh).all(|(&new, &old)| wide(new + old).abs() < 0.1));

    // Unit columns that are no basis: all alike, one repeated, and one a little askew.
    let (mut repeated, mut askew) = (fresh.clone(), fresh.clone());
    repeated.copy_within(0..n, n);
    (0..n).for_each(|k| askew[k] += fresh[n + k] / T::from(20).unwrap());
    let alike: Vec<T> = narrow(&vec![(n as f64).sqrt().recip(); n * n]);
    let huge: Vec<f64> = first.iter().map(|a| a * wide(T::max_value()) * 0.9).collect();
    for start in [alike, repeated, askew] {
        track(&first, start.clone());
        track(&huge, start);
    }
}
