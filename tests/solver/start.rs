//! The ordinary eigensolver: small residuals and orthonormal vectors, on both of its paths.

use eigenhone::start::{Ordinary, scratch_len, scratch_len_in_f32};
use eigenhone::{Kernel, MatMut, Scalar, Triangle};

use crate::support::claim::wide;
use crate::support::generators::places;
use crate::support::matrices::{KINDS, of_kind, rng};
use crate::support::oracle::worst;
use crate::support::problem::Problem;

crate::support::in_both_precisions!(is_backward_stable);

/// The largest entry of AX − XΛ over ‖A‖, or of XᵀX − I.
fn backward_error<T: Scalar>(problem: &Problem<T>, values: &[T], x: &[T]) -> f64 {
    assert!(values.is_sorted());
    let (n, norm) = (
        problem.n,
        values.iter().fold(f64::MIN_POSITIVE, |most, &value| most.max(wide(value).abs())),
    );
    let (a, x): (Vec<f64>, Vec<f64>) = (
        problem.entries.iter().map(|&a| wide(a) / norm).collect(),
        x.iter().map(|&x| wide(x)).collect(),
    );
    let dot = |m: &[f64], i: usize, j: usize| {
        m[i * n..][..n].iter().zip(&x[j * n..]).map(|(a, b)| a * b).sum::<f64>()
    };
    let errors = places((n, n)).flat_map(|(i, j)| {
        [dot(&a, i, j) - wide(values[j]) / norm * x[j * n + i], dot(&x, i, j) - f64::from(i == j)]
    });
    worst(errors.map(f64::abs))
}

fn is_backward_stable<T: Scalar>() {
    let (rng, u) = (&mut rng(13), wide(T::UNIT_ROUNDOFF));
    let sizes = [0, 1, 2, 3, 7, 20, 48, 49, 64, 97, 130, 161]
        .into_iter()
        .flat_map(|n| KINDS.map(|kind| (n, kind)));
    for (turn, (n, kind)) in sizes.chain([(300, "geometric"), (290, "tridiagonal")]).enumerate() {
        let scale = 2_f64.powi([0, T::MAX_EXPONENT - 12, T::MIN_EXPONENT + 30][turn / 5 % 3]);
        let problem = Problem::<T>::new(
            &of_kind(kind, n, -u.log10(), rng).iter().map(|x| x * scale).collect::<Vec<_>>(),
        );
        let kernel = Kernel::available().nth(turn / 2 % Kernel::available().count()).unwrap();
        for len in [scratch_len(n).least(), scratch_len(n).fastest()] {
            let (mut values, mut x) = (vec![T::nan(); n], vec![T::nan(); n * n]);
            let a = if turn % 7 == 0 {
                problem.sparse(Triangle::Upper)
            } else {
                problem.dense(Triangle::Upper)
            };
            let vectors = MatMut::column_major(&mut x, n, n).unwrap();
            Ordinary::new()
                .kernel(kernel)
                .solve(a, &mut values, vectors, &mut vec![T::nan(); len])
                .unwrap();
            let error = backward_error(&problem, &values, &x) / u;
            assert!(error <= (n + 16) as f64, "{kind}, n = {n}, {kernel}, scratch {len}: {error}u");
        }
    }
}

#[test]
fn an_f32_start_takes_the_whole_range_of_f64() {
    for (n, scale) in [(5, 1e300), (70, 1e-300)] {
        let problem = Problem::<f64>::new(
            &of_kind("signed", n, 4.0, &mut rng(14)).iter().map(|x| x * scale).collect::<Vec<_>>(),
        );
        for len in [scratch_len_in_f32(n).least(), scratch_len_in_f32(n).fastest()] {
            let (mut values, mut x) = (vec![0.0; n], vec![0.0; n * n]);
            let vectors = MatMut::column_major(&mut x, n, n).unwrap();
            Ordinary::new()
                .solve_in_f32(
                    problem.dense(Triangle::Lower),
                    &mut values,
                    vectors,
                    &mut vec![0.0; len],
                )
                .unwrap();
            assert!((1e-9..4e-6).contains(&backward_error(&problem, &values, &x)));
        }
    }
}
