//! A x = λ B x.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use eigenhone::{
    Complex, Entry, Error, Event, FixedEigen, FixedGeneralized, MatRef, Reason, Scalar, Solver,
    Status, Symmetric, Triangle,
};

use crate::support::case::Case;
use crate::support::claim::{Claim, wide};
use crate::support::entries::{Wide, all_narrowed, parts};
use crate::support::matrices::{geometric, rng, symmetric};
use crate::support::pencils::{complex, congruent, hermitian, twisted};
use crate::support::problem::Problem;
use crate::support::trial::{Series, trial};
use crate::ways::{by_precision, rows, unit_roundoff};

crate::support::in_both_precisions!(
    random_real_pencils_keep_every_promise,
    random_complex_pencils_keep_every_promise,
    a_string_has_its_sines,
    a_forbidden_tolerance_names_one_that_can_be_had,
    a_bad_mass_is_refused,
    fixed_storage_tracks,
    a_few_vectors_are_matched
);

/// A and B, both dense, with B of about this `condition`.
fn dense_pencil<E: Entry>(n: usize, condition: f64) -> [Vec<Wide>; 2] {
    let (rng, twist) = (&mut rng(41), if parts::<E>() > 1 { "reflected" } else { "real entries" });
    [1e4, condition].map(|condition| twisted(twist, &complex(&geometric(n, condition, rng)), rng))
}

fn random_pencils<T: Scalar, E: Entry<Real = T>>(count: u64) {
    let small = Series::up_to(12).of_pencils();
    let large = Series { largest: 36, ..small };
    for (series, count) in [(small, count), (small.in_two_words(), count / 5), (large, count / 12)]
    {
        for trial in (0..count).map(|seed| trial::<T, E>(seed, series)) {
            assert!(trial.is_sound(), "{trial:?}");
        }
    }
}

fn random_real_pencils_keep_every_promise<T: Scalar>() {
    random_pencils::<T, T>(500);
}

fn random_complex_pencils_keep_every_promise<T: Scalar>() {
    random_pencils::<T, Complex<T>>(150);
}

/// Linear elements on a string. Both matrices are tridiagonal Toeplitz, so the modes are sines. The
/// eigenvalues span 1e5, and one block of columns holds large and small ones.
fn a_string_has_its_sines<T: Scalar>() {
    let (n, delta) = (300, by_precision::<T, _>(1e-4, 1e-13));
    let [a, b] = [[2.0, -1.0], [4.0, 1.0]].map(|bands| {
        Problem::<T>::new(&symmetric(n, |i, j| bands.get(i - j).copied().unwrap_or(0.0)))
    });
    let lower = Triangle::Lower;
    for (a, b) in [(a.dense(lower), b.sparse(lower)), (a.sparse(lower), b.dense(lower))] {
        let eigen = eigenhone::solve_generalized(a, b, T::from(delta).unwrap()).unwrap();
        let report = eigen.report();
        assert!(report.is_met() && report.iterations() <= 4, "{report:?}");
        assert!((2.0..8.0).contains(&wide(report.mass_condition())));
        for j in 0..n {
            let angle = |k: usize| (k % (2 * n + 2)) as f64 * PI / (n + 1) as f64;
            let length = ((2.0 + angle(j + 1).cos()) * (n + 1) as f64).sqrt();
            let x = eigen.vector(j).unwrap();
            let sign = wide(x[0]).signum();
            let off = |i: usize| angle((i + 1) * (j + 1)).sin() / length - sign * wide(x[i]);
            // B's eigenvalues are under 6.
            assert!((0..n).map(off).fold(0.0, f64::hypot) * 6_f64.sqrt() <= delta, "{j}");
        }
    }
}

fn a_forbidden_tolerance_names_one_that_can_be_had<T: Scalar>() {
    for n in [6, 36] {
        let ([a, b], u) =
            (dense_pencil::<T>(n, by_precision::<T, _>(1e4, 1e10)), unit_roundoff::<T>());
        let judgement = Case::<T>::of(&a, Some(&b), 4.0 * u).solve().unwrap().judgement;
        let Status::NotMet(Reason::IllConditioned { tolerance_log2: Some(log2), .. }) =
            judgement.status
        else {
            panic!("{judgement:?}");
        };
        let again = Case::<T>::of(&a, Some(&b), 2_f64.powi(log2.into())).solve().unwrap().judgement;
        assert!(!judgement.is_underestimated() && again.is_sound() && again.status == Status::Met);
    }
}

/// A [`Case`] checks that the outputs are untouched.
fn a_bad_mass_is_refused<T: Scalar>() {
    for n in [3, 70] {
        let [a, good] = dense_pencil::<T>(n, 10.0);
        let refusal = |b: &[Wide]| Case::<T>::of(&a, Some(b), 1e-3).solve().err();
        let with = |place: (usize, usize), value: f64| {
            hermitian(n, |i, j| if (i, j) == place { value.into() } else { good[j * n + i] })
        };
        let twice = hermitian(n, |i, j| f64::from(i == j || i + j == 1).into());
        for b in [with((1, 1), 0.0), with((1, 1), -1.0), with((1, 0), 9.0), twice.clone()] {
            assert!(matches!(refusal(&b), Some(Error::NotDefinite { row: 1, .. })), "n = {n}");
        }
        assert!(matches!(refusal(&congruent(&good, &twice)), Some(Error::NotDefinite { .. })));
        let not_finite = refusal(&with((2, 1), f64::INFINITY));
        assert!(matches!(not_finite, Some(Error::NonFinite { row: 2, column: 1, .. })));
        assert!(matches!(refusal(&[1.0.into()]), Some(Error::Shape { .. })));
    }
}

fn track<T: Scalar, E: Entry<Real = T>, const N: usize>() {
    let (mut storage, [first, b]) =
        (FixedGeneralized::<T, N, E>::new(), dense_pencil::<E>(N, 100.0));
    let delta = T::from(by_precision::<T, _>(1e-4, 1e-12)).unwrap();
    for step in 0..4 {
        let a = hermitian(N, |i, j| first[j * N + i] + 1e-3 * f64::from(step) * f64::from(i == j));
        assert!(storage.track(&rows(&a), &[[bytemuck::zeroed(); N]; N], delta).is_err());
        let FixedEigen { values, vectors, report, .. } =
            storage.track(&rows(&a), &rows(&b), delta).unwrap();
        let (a, b, vectors) = (&all_narrowed(&a), all_narrowed(&b), vectors.as_flattened());
        let claim =
            Claim { a, b: Some(&b), delta, wanted: 0..N, report, values, vectors, low: None };
        assert!(claim.judge().is_sound() && report.is_met(), "N = {N}: {:?}", claim.judge());
    }
}

fn fixed_storage_tracks<T: Scalar>() {
    track::<T, T, 1>();
    track::<T, T, 9>();
    track::<T, Complex<T>, 3>();
}

fn a_few_vectors_are_matched<T: Scalar>() {
    let (n, delta) = (36, T::from(1e-4).unwrap());
    let a = Problem::<T>::of(&dense_pencil::<T>(n, 1.0)[0]);
    let masses: Vec<T> = (0..n).map(|i| T::from(1.3_f64.powi(i as i32)).unwrap()).collect();
    let (a, b) = (a.dense(Triangle::Upper), Symmetric::diagonal(&masses));
    let truth = eigenhone::solve_generalized(a, b, delta).unwrap();
    let start: Vec<T> =
        [35, 20].iter().flat_map(|&j| truth.vector(j).unwrap()).map(|&x| -x).collect();
    let view = MatRef::column_major(&start, n, 2).unwrap();
    let eigen = Solver::new(delta).keep_signs().refine_generalized_owned(a, b, view).unwrap();
    assert!(eigen.report().is_met() && eigen.matched() == [35, 20]);
    assert!(eigen.vector(35).unwrap().iter().zip(&start).all(|(&x, &y)| (x - y).abs() <= delta));
}

#[test]
fn threads_keep_the_bits_and_an_observer_can_cancel() {
    type Z = Complex<f64>;
    let [a, b] = dense_pencil::<Z>(150, 1e3).map(|m| Problem::<Z>::of(&m));
    let (a, b) = (a.dense(Triangle::Lower), b.dense(Triangle::Upper));
    let mut stop = |_: &Event<f64>| ControlFlow::Break(());
    let stopped = Solver::new(1e-12).observe(&mut stop).solve_generalized_owned(a, b).unwrap();
    assert_eq!(stopped.report().status(), Status::NotMet(Reason::Cancelled));

    #[cfg(feature = "rayon")]
    {
        let [one, three] = [1, 3].map(|threads| {
            let solver = &mut Solver::new(1e-12).threads(threads);
            [solver.solve_owned(a), solver.solve_generalized_owned(a, b)].map(Result::unwrap)
        });
        assert!(one == three && one.iter().all(|eigen| eigen.report().is_met()));
    }
}
