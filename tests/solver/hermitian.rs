//! Complex entries.

use std::f64::consts::PI;

use eigenhone::{
    Complex, Error, Fixed, FixedEigen, MatRef, Method, Scalar, Solver, Symmetric, Triangle,
};

use crate::support::case::Case;
use crate::support::claim::Claim;
use crate::support::entries::{Wide, all_narrowed, widened};
use crate::support::matrices::{geometric, rng};
use crate::support::pencils::{complex, hermitian, twisted};
use crate::support::problem::Problem;
use crate::support::trial::{Series, crowd_trial, trial};
use crate::ways::{by_precision, rows};

crate::support::in_both_precisions!(
    random_problems_keep_every_promise,
    a_ring_with_flux_has_its_waves,
    tracking_keeps_the_phases,
    a_few_vectors_are_matched,
    what_is_not_hermitian_is_refused
);

fn usual_delta<T: Scalar>() -> T {
    T::from(by_precision::<T, _>(1e-5, 1e-13)).unwrap()
}

fn ill_conditioned<T: Scalar>(n: usize) -> Vec<Wide> {
    let rng = &mut rng(40);
    twisted("reflected", &complex(&geometric(n, by_precision::<T, _>(1e4, 1e12), rng)), rng)
}

fn random_problems_keep_every_promise<T: Scalar>() {
    let small = Series::up_to(12);
    let series = [(small, 300), (small.in_two_words(), 60), (Series::up_to(36), 20)];
    let trials = series.into_iter().flat_map(|(series, count)| {
        (0..count).map(move |seed| trial::<T, Complex<T>>(seed, series))
    });
    for trial in trials.chain([crowd_trial::<T, Complex<T>>(1, small)]) {
        assert!(trial.is_sound(), "{trial:?}");
    }
}

/// A circulant has the Fourier basis whatever its entries round to, so this needs no oracle.
fn a_ring_with_flux_has_its_waves<T: Scalar>() {
    let (n, hop, delta) = (130, Wide::cis(0.01), usual_delta::<T>());
    let a =
        hermitian(n, |i, j| hop * f64::from(i == j + 1) + hop.conj() * f64::from(i == j + n - 1));
    let problem = Problem::<Complex<T>>::of(&a);
    for a in [problem.dense(Triangle::Upper), problem.sparse(Triangle::Lower)] {
        let eigen = Solver::new(delta).certify().solve_owned(a).unwrap();
        let report = eigen.report();
        assert!(report.is_met() && report.clusters().count() == 0, "{report:?}");
        assert!(report.certificate().unwrap().bound().is_some_and(|bound| bound <= delta));
        for x in (0..n).map(|j| eigen.vector(j).unwrap()) {
            let (first, step) = (widened(x[0]), (widened(x[1]) / widened(x[0])).arg());
            let k = (step * n as f64 / (2.0 * PI)).round().rem_euclid(n as f64) as usize;
            let wave = |i: usize| Wide::cis(2.0 * PI * (i * k % n) as f64 / n as f64);
            let mean: Wide = (0..n).map(|i| widened(x[i]) / wave(i)).sum::<Wide>() / n as f64;
            let squares: f64 = (0..n).map(|i| (widened(x[i]) - mean * wave(i)).norm_sqr()).sum();
            assert!(T::from(squares.sqrt() + (mean - first).norm()).unwrap() <= delta);
        }
    }
}

fn tracking_keeps_the_phases<T: Scalar>() {
    let (mut storage, delta) = (Fixed::<T, 5, Complex<T>>::new(), usual_delta::<T>());
    let (base, mut before) = (ill_conditioned::<T>(5), None::<[[Complex<T>; 5]; 5]>);
    for step in 0..40 {
        let phase = |i: usize| Wide::cis(0.02 * f64::from(step) * i as f64);
        let a = hermitian(5, |i, j| phase(i) * base[j * 5 + i] * phase(j).conj());
        let FixedEigen { values, vectors, report, .. } = storage.track(&rows(&a), delta).unwrap();
        let (a, x) = (&all_narrowed(&a), vectors.as_flattened());
        let claim =
            Claim { a, b: None, delta, wanted: 0..5, report, values, vectors: x, low: None };
        assert!(claim.judge().is_sound(), "{:?}", claim.judge());
        let old = before.replace(*vectors).unwrap_or(*vectors);
        assert!(x.iter().zip(old.as_flattened()).all(|(&x, &y)| widened(x - y).norm() < 0.1));
    }
}

fn a_few_vectors_are_matched<T: Scalar>() {
    let (n, delta) = (36, usual_delta::<T>());
    let problem = Problem::<Complex<T>>::of(&ill_conditioned::<T>(n));
    let (a, turn) = (problem.dense(Triangle::Lower), Wide::new(0.6, -0.8));
    let truth = eigenhone::solve(a, delta).unwrap();
    let turned = |j: usize| truth.vector(j).unwrap().iter().map(move |&x| widened(x) * turn);
    let start: Vec<Complex<T>> = all_narrowed(&turned(30).chain(turned(2)).collect::<Vec<_>>());
    let start = MatRef::column_major(&start, n, 2).unwrap();
    let eigen = Solver::new(delta).keep_signs().refine_owned(a, start).unwrap();
    assert!(eigen.report().is_met() && eigen.matched() == [30, 2]);
    let off = turned(2).zip(eigen.vector(2).unwrap()).map(|(x, &y)| (x - widened(y)).norm());
    assert!(T::from(off.fold(0.0, f64::hypot)).unwrap() <= delta + delta);
}

fn what_is_not_hermitian_is_refused<T: Scalar>() {
    let case = || Case::<T, Complex<T>>::of(&ill_conditioned::<T>(4), None, 1e-3);
    let published = Case { method: Method::OgitaAishima { slices: 2 }, ..case() };
    assert!(matches!(published.solve().err(), Some(Error::Option { .. })));

    let mut a: [[Complex<T>; 4]; 4] = rows(&ill_conditioned::<T>(4));
    a[2][2].im = T::one();
    assert!(matches!(eigenhone::solve(&a, T::one()), Err(Error::NotHermitian { row: 2, .. })));
    (a[2][2].im, a[3][1].im) = (T::zero(), T::nan());
    let refusal = eigenhone::solve(&a, T::one());
    assert!(matches!(refusal, Err(Error::NonFinite { row: 3, column: 1, .. })));

    // In a pencil it is the scaled entry that counts, of either matrix.
    let diagonal = |imaginary: f64| {
        [(1e20, 0.0), (1.0, imaginary)]
            .map(|(re, im)| Complex::new(T::from(re).unwrap(), T::from(im).unwrap()))
    };
    let [real, complex] = [1e-17, 1e3].map(diagonal);
    let solve = |a: &[_], b: &[_]| {
        eigenhone::solve_generalized(Symmetric::diagonal(a), Symmetric::diagonal(b), T::one())
    };
    assert!(solve(&real, &real).is_ok());
    assert!(matches!(solve(&real, &complex), Err(Error::NotHermitian { row: 1, .. })));
    assert!(matches!(solve(&complex, &real), Err(Error::NotHermitian { row: 1, .. })));
}
