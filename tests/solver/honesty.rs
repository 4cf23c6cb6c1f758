//! Starts and matrices that invite a false "met": symmetric, stale, or rounding all alike.

use eigenhone::{Method, Pair, Reason, Rule, Scalar, Status, Triangle};

use crate::support::case::Case;
use crate::support::claim::wide;
use crate::support::matrices::{
    geometric, kronecker_sum, mirrored_path, ring, rng, symmetric, uniform, with_spectrum,
};
use crate::support::oracle::norm;
use crate::support::problem::{Problem, narrow};
use crate::ways::{by_precision, dense_and_sparse, fixed, unit_roundoff};

crate::support::in_both_precisions!(
    an_exact_eigenvector_of_another_rank_is_not_returned,
    a_stale_start_finds_the_eigenvalue_that_overtook,
    a_symmetric_start_ties_no_wide_gap,
    rounding_that_adds_up_is_measured,
    two_words_hold_in_ties_after_a_rough_start,
    signs_are_kept_through_a_restart,
    a_proof_spoils_no_result_at_the_limit,
    a_published_method_returns_no_worse_than_its_start,
    no_iterations_leave_a_poor_start_alone
);

fn identity(n: usize) -> Vec<f64> {
    symmetric(n, |i, j| f64::from(i == j))
}

fn usual_delta<T: Scalar>() -> f64 {
    by_precision::<T, _>(1e-5, 1e-12)
}

/// In the identity, the column with the greatest quotient is exact for 15. But the block of ones has
/// the eigenvalue 16.
fn an_exact_eigenvector_of_another_rank_is_not_returned<T: Scalar>() {
    for n in [18, 42] {
        let ones = n - 2;
        let a =
            symmetric(n, |i, j| if i < ones { 1.0 } else { f64::from(i == j) * (i - 2) as f64 });
        let start = Some(narrow(&identity(n)));
        let case = Case::<T> { start, wanted: n - 1..n, ..Case::new(&a, usual_delta::<T>()) };
        for solved in dense_and_sparse(case) {
            assert!((wide(solved.values[n - 1]) / ones as f64 - 1.0).abs() <= usual_delta::<T>());
        }
    }
}

/// An update of rank one lifts an eigenvalue above the old greatest, whose vector it leaves alone.
fn a_stale_start_finds_the_eigenvalue_that_overtook<T: Scalar>() {
    for (seed, n) in [12, 40].into_iter().cycle().take(12).enumerate() {
        let rng = &mut rng(seed as u64);
        let old = with_spectrum(&(0..n).map(|i| i as f64 / n as f64).collect::<Vec<_>>(), rng);
        let start = Problem::<T>::new(&old).ordinary();
        let weights: Vec<f64> = (0..n - 1).map(|_| uniform(rng).signum()).collect();
        let entry = |i: usize| (0..n - 1).map(|j| weights[j] * wide(start[j * n + i])).sum::<f64>();
        let a = symmetric(n, |i, j| old[i * n + j] + entry(i) * entry(j) * 0.8 / n as f64);
        let case =
            Case { start: Some(start), wanted: n - 1..n, ..Case::new(&a, usual_delta::<T>()) };
        for solved in dense_and_sparse(case) {
            assert!(wide(solved.values[n - 1]) > 1.2);
        }
    }
}

/// Mirror images have equal quotients, however far apart their eigenvalues are.
fn a_symmetric_start_ties_no_wide_gap<T: Scalar>() {
    let diagonal = symmetric(5, |i, j| f64::from(i == j) * i as f64);
    for (depth, delta) in [(1e2, 1e-2), (1e2, usual_delta::<T>()), (1e4, usual_delta::<T>())] {
        for n in [5, 35] {
            let a = mirrored_path(n, 1.0, |x| depth * x);
            dense_and_sparse(Case::<T> {
                start: Some(narrow(&identity(n))),
                ..Case::new(&a, delta)
            });
        }
        let a = mirrored_path(5, 1.0, |x| depth * x);
        let judgement = fixed::<T, 5>(Some(&diagonal), &a, delta).judgement;
        assert!(judgement.is_sound(), "{judgement:?}");
    }
}

/// The eigenvectors of a Kronecker sum are products of the sine and the cosine of one angle, so the
/// truth needs no oracle.
fn rounding_that_adds_up_is_measured<T: Scalar>() {
    let ((p, q), n) = (by_precision::<T, _>((6.0, 19.0), (3.0, 22.0)), 256_usize);
    let radius = Pair::from(p * p + q * q).sqrt();
    let [cos, sin] = [p, -p].map(|p: f64| ((radius + p) / (radius * 2.0)).sqrt());
    let factor = |i: usize, j: usize| [[-sin, cos], [cos, sin]][j & 1][i & 1];
    let truth =
        |i: usize, j: usize| (0..8).fold(Pair::from(1.0), |x, k| x * factor(i >> k, j >> k));

    let problem = Problem::<T>::new(&kronecker_sum(n, p, q));
    for (share, status) in [(4.0, Status::NotMet(Reason::Rounding)), (16.0, Status::Met)] {
        let delta = share * unit_roundoff::<T>();
        for a in [problem.dense(Triangle::Lower), problem.sparse(Triangle::Upper)] {
            let eigen = eigenhone::solve(a, T::from(delta).unwrap()).unwrap();
            let column = |j: usize| {
                let x = eigen.vector(j).unwrap();
                let sign = (wide(x[0]) * truth(0, j).high()).signum();
                (0..n).map(|i| (truth(i, j) - sign * wide(x[i])).high()).collect()
            };
            let error = norm(&(0..n).map(column).collect::<Vec<_>>());
            let report = eigen.report();
            assert_eq!(report.status(), status);
            assert!(error > 4.0 * unit_roundoff::<T>(), "no test of the rounding: {error:e}");
            assert!(error <= wide(report.estimate()), "{error:e}, {report:?}");
        }
    }
}

fn two_words_hold_in_ties_after_a_rough_start<T: Scalar>() {
    for n in [12, 20, 36] {
        for delta in by_precision::<T, _>([1e-9, 1e-11], [1e-21, 1e-23]) {
            let mut start = Problem::<T>::new(&ring(n)).ordinary();
            start[n] += T::from(0.01).unwrap();
            dense_and_sparse(Case {
                start: Some(start),
                two_words: true,
                ..Case::new(&ring(n), delta)
            });
        }
    }
}

/// Adding most of their mean to each eigenvector makes a start too skewed to refine.
fn signs_are_kept_through_a_restart<T: Scalar>() {
    for n in [12, 40] {
        let a = with_spectrum(&(0..n).map(|i| i as f64).collect::<Vec<_>>(), &mut rng(31));
        let mut truth = Problem::<T>::new(&a).ordinary();
        truth.chunks_mut(n).step_by(3).flatten().for_each(|x| *x = -*x);
        let sum = |i: usize| (0..n).map(|j| wide(truth[j * n + i])).sum::<f64>();
        let start: Vec<f64> = (0..n * n).map(|at| wide(truth[at]) + 0.4 * sum(at % n)).collect();
        let (start, delta) = (Some(narrow(&start)), usual_delta::<T>());
        let mut case = Case::<T> { start, keep_signs: true, ..Case::new(&a, delta) };
        for method in [Method::Auto, Method::OgitaAishima { slices: 3 }] {
            case.method = method;
            let solved = case.solve().unwrap();
            assert!(solved.restarted && solved.judgement.is_sound(), "{:?}", solved.judgement);
            assert!(solved.vectors.iter().zip(&truth).all(|(&x, &y)| wide(x - y).abs() < 1e-3));
        }
    }
}

/// A proof asks for more iterations than δ does. Whichever of them is the last, a met solve stays so.
fn a_proof_spoils_no_result_at_the_limit<T: Scalar>() {
    let (condition, delta) = by_precision::<T, _>((1e7, 1e-2), (1e16, 1e-6));
    for n in [12, 40] {
        let mut case = Case::<T>::new(&geometric(n, condition, &mut rng(32)), delta);
        let needed = case.solve().unwrap().judgement.iterations;
        case.certify = true;
        for limit in needed..needed + 3 {
            case.max_iterations = limit;
            let judgement = case.solve().unwrap().judgement;
            assert!(judgement.is_sound() && judgement.estimate <= delta, "{judgement:?}");
        }
    }
}

/// With two slices the method cannot reach δ, and moves good vectors far off in trying.
fn a_published_method_returns_no_worse_than_its_start<T: Scalar>() {
    let (a, u) =
        (geometric(40, by_precision::<T, _>(1e4, 1e12), &mut rng(33)), unit_roundoff::<T>());
    let mut start = Case::<T>::new(&a, 4.0 * u).solve().unwrap().vectors;
    start[7] += T::from(12.0 * u).unwrap();
    let mut case = Case { start: Some(start), ..Case::new(&a, 4.0 * u) };
    for method in [
        Method::TeraoOzaki { slices: 2, rule: Rule::Practical },
        Method::OgitaAishima { slices: 2 },
    ] {
        case.method = method;
        let judgement = case.solve().unwrap().judgement;
        assert!(!judgement.is_false() && judgement.error < 16.0 * u, "{method:?}: {judgement:?}");
    }
}

fn no_iterations_leave_a_poor_start_alone<T: Scalar>() {
    for n in [4, 40] {
        // Each column is a unit vector that leans far towards the sum of all.
        let start = symmetric(n, |i, j| f64::from(i == j) + 0.5);
        let a = symmetric(n, |i, j| if i == j { i as f64 } else { 1e-3 });
        let case =
            Case::<T> { start: Some(narrow(&start)), max_iterations: 0, ..Case::new(&a, 1e-3) };
        let solved = case.solve().unwrap();
        assert_eq!(solved.judgement.status, Status::NotMet(Reason::IterationLimit));
        assert!(!solved.restarted && !solved.judgement.is_underestimated());
        let length = (2.0 + n as f64 / 4.0).sqrt();
        let same = |x: &[T], y: &[f64]| (0..n).all(|i| (wide(x[i]) - y[i] / length).abs() < 1e-6);
        assert!(start.chunks(n).all(|y| solved.vectors.chunks(n).any(|x| same(x, y))));
    }
}
