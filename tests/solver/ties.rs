//! A tighter δ gives no worse vectors, in one word or in two.

use eigenhone::{Eigenpairs, MatMut, Reason, Scalar, Solver, Status, Triangle, solve_scratch_len};

use crate::support::case::Case;
use crate::support::claim::wide;
use crate::support::matrices::{mirrored_path, rng, with_spectrum};
use crate::support::oracle::norm;
use crate::support::problem::Problem;
use crate::ways::{by_precision, dense_and_sparse, in_all_ways, unit_roundoff};

crate::support::in_both_precisions!(
    a_tied_pair_is_still_resolved,
    two_words_tie_nothing_that_one_tells_apart
);

/// The lowest pair of a double well is split by tunnelling, too finely for the tighter δ to owe.
fn a_tied_pair_is_still_resolved<T: Scalar>() {
    let (n, u) = (15, unit_roundoff::<T>());
    let a = mirrored_path(n, -by_precision::<T, _>(0.4, 0.006), |x| (x - 5.0).abs());
    let oracle = Problem::<T>::new(&a).oracle();
    let owed = 100.0 * (n as f64).sqrt() * u * u / oracle.gap(0);
    assert!(100.0 * u < owed && owed < 1e-2, "{owed:e}");
    for delta in [2.0 * owed, owed / 10.0, 4.0 * u] {
        for solved in in_all_ways::<T, 15>(&a, delta) {
            let errors = oracle.errors(|i, j| (wide(solved.vectors[j * n + i]), 0.0), &[]);
            assert!(norm(&errors[..2]) <= owed, "δ = {delta:e}: {:e}", norm(&errors[..2]));
        }
    }
}

fn two_words_tie_nothing_that_one_tells_apart<T: Scalar>() {
    let u = unit_roundoff::<T>();
    for n in [7, 48] {
        let values: Vec<f64> = (0..n).map(|i| (i * i) as f64 - n as f64 * 3.1).collect();
        let a = with_spectrum(&values, &mut rng(34));
        for delta in [u, u.powf(1.3), 2048.0 * u * u] {
            for solved in dense_and_sparse(Case::<T> { two_words: true, ..Case::new(&a, delta) }) {
                let judgement = solved.judgement;
                assert!(judgement.tie_ratio == 0.0 && judgement.iterations <= 5, "{judgement:?}");
            }
        }
    }
}

#[test]
fn the_largest_cluster_beyond_the_scratch_is_named() {
    let n = 300;
    let values: Vec<f64> = (0..n).map(|i| f64::from(i >= 120) + f64::from(i >= 290)).collect();
    let problem = Problem::<f64>::new(&with_spectrum(&values, &mut rng(21)));
    let (mut values, mut x) = (vec![0.0; n], vec![0.0; n * n]);
    let mut solve = |max_close: usize| {
        let mut scratch = vec![0.0; solve_scratch_len(n, max_close).least()];
        let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, n, n).unwrap());
        let a = problem.dense(Triangle::Lower);
        Solver::new(1e-14).solve(a, pairs, &mut scratch).unwrap().status()
    };
    assert!(matches!(solve(16), Status::NotMet(Reason::ClusterTooLarge { size: 170, .. })));
    assert_eq!(solve(170), Status::Met);
}
