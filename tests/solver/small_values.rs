//! Each eigenvalue is held to its own size, and mixed units to their own scale.

use eigenhone::Scalar;
use rand::seq::SliceRandom;

use crate::support::case::{Case, Solved};
use crate::support::claim::wide;
use crate::support::matrices::{geometric, rng, with_diagonal, with_spectrum};
use crate::support::oracle::{Oracle, norm, worst};
use crate::support::problem::Problem;
use crate::ways::{by_precision, dense_and_sparse, in_all_ways, unit_roundoff};

crate::support::in_both_precisions!(
    a_stiff_hessian_keeps_its_least_eigenvalue,
    a_tiny_eigenvalue_keeps_its_sign,
    mixed_units_beat_jacobi
);

/// Two stiff springs in a row, on a soft support: K·[[1, −1, 0], [−1, 2, −1], [0, −1, 1]] + k·I has the
/// least eigenvalue k.
fn a_stiff_hessian_keeps_its_least_eigenvalue<T: Scalar>() {
    let (stiff, soft) = (8.0 / unit_roundoff::<T>(), 32.0);
    let springs = [1.0, -1.0, 0.0, -1.0, 2.0, -1.0, 0.0, -1.0, 1.0];
    let a: Vec<f64> =
        (0..9).map(|at| stiff * springs[at] + f64::from(at % 4 == 0) * soft).collect();
    for delta in [1e-2, 1e-4] {
        for solved in in_all_ways::<T, 3>(&a, delta) {
            assert!((wide(solved.values[0]) / soft - 1.0).abs() <= delta);
        }
    }
}

/// Rounding the matrix moves the eigenvalue to either side of zero, by about u.
fn a_tiny_eigenvalue_keeps_its_sign<T: Scalar>() {
    for (seed, n) in [3, 3, 3, 3, 12, 40].into_iter().enumerate() {
        let value =
            |i: usize| if i == 0 { unit_roundoff::<T>() } else { 1.0 + i as f64 / n as f64 };
        let a = with_spectrum(&(0..n).map(value).collect::<Vec<_>>(), &mut rng(seed as u64));
        let oracle = Problem::<T>::new(&a).oracle();
        let results = if n == 3 {
            in_all_ways::<T, 3>(&a, 1e-3)
        } else {
            dense_and_sparse(Case::new(&a, 1e-3))
        };
        for solved in results {
            let relative = oracle.relative(wide(solved.values[0])) / oracle.value(0);
            assert!((relative - 1.0).abs() <= 1e-3, "{seed}: {relative}");
        }
    }
}

/// Cyclic Jacobi in working precision: ascending eigenvalues, and their vectors one after another.
fn jacobi<T: Scalar>(mut a: Vec<T>, n: usize) -> (Vec<T>, Vec<T>) {
    let mut x: Vec<T> =
        (0..n * n).map(|at| T::from(u8::from(at % (n + 1) == 0)).unwrap()).collect();
    for (p, q) in (0..12).flat_map(|_| (0..n).flat_map(|q| (0..q).map(move |p| (p, q)))) {
        let (app, aqq, apq) = (a[p * n + p], a[q * n + q], a[p * n + q]);
        if apq.abs() <= T::UNIT_ROUNDOFF * app.abs().sqrt() * aqq.abs().sqrt() {
            continue;
        }
        let theta = (aqq - app) / (apq + apq);
        let t = theta.signum() / (theta.abs() + theta.hypot(T::one()));
        let c = t.hypot(T::one()).recip();
        let turn = |m: &mut [T], i: usize, j: usize| {
            (m[i], m[j]) = (c * (m[i] - t * m[j]), c * (m[j] + t * m[i]));
        };
        (0..n).for_each(|k| turn(&mut x, p * n + k, q * n + k));
        (0..n).for_each(|k| turn(&mut a, p * n + k, q * n + k));
        (0..n).for_each(|k| turn(&mut a, k * n + p, k * n + q));
        (a[p * n + p], a[q * n + q]) = (app - t * apq, aqq + t * apq);
        (a[p * n + q], a[q * n + p]) = (T::zero(), T::zero());
    }
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&i, &j| wide(a[i * n + i]).total_cmp(&wide(a[j * n + j])));
    let vectors = order.iter().flat_map(|&j| x[j * n..][..n].to_vec()).collect();
    (order.iter().map(|&j| a[j * n + j]).collect(), vectors)
}

fn mixed_units_beat_jacobi<T: Scalar>() {
    for span in by_precision::<T, [f64; 3]>([1e6, 1e10, 1e20], [1e16, 1e30, 1e60]) {
        for n in [15, 36] {
            let rng = &mut rng(n as u64);
            let mut diagonal: Vec<f64> =
                (0..n).map(|i| span.powf(0.5 - i as f64 / (n - 1) as f64)).collect();
            diagonal.shuffle(rng);
            let a = with_diagonal(&geometric(n, 1e3, rng), &diagonal);
            let entries = Problem::<T>::new(&a).entries;
            let oracle =
                Oracle::<8>::with_digits(&entries.iter().map(|&x| wide(x)).collect::<Vec<_>>(), n);
            // The worst relative error of an eigenvalue, and the error of the vectors.
            let errors = |values: &[T], x: &[T]| {
                let relative =
                    |j: usize| oracle.value_offset(j, wide(values[j]), 0.0) / oracle.value(j);
                let vectors = norm(&oracle.errors(|i, j| (wide(x[j * n + i]), 0.0), &[]));
                [worst((0..n).map(|j| relative(j).abs())), vectors]
            };
            let (values, x) = jacobi(entries, n);
            let (theirs, delta) = (errors(&values, &x), by_precision::<T, _>(1e-5, 1e-12));
            assert!(worst(theirs) < 1e4 * unit_roundoff::<T>(), "Jacobi is accurate: {theirs:?}");
            let results = if n == 15 {
                in_all_ways::<T, 15>(&a, delta)
            } else {
                dense_and_sparse(Case::new(&a, delta))
            };
            for Solved { values, vectors, .. } in results {
                assert!(worst(errors(&values, &vectors)) <= delta);
            }
            let floor = 4.0 * unit_roundoff::<T>();
            for Solved { values, vectors, .. } in dense_and_sparse(Case::new(&a, floor)) {
                let ours = errors(&values, &vectors);
                assert!(ours[0] < theirs[0] && ours[1] < theirs[1], "{ours:?}, {theirs:?}");
            }
        }
    }
}
