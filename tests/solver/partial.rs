//! A start of fewer than n columns.

use eigenhone::{Eigenpairs, Error, MatMut, MatRef, Scalar, Solver, Triangle, solve_scratch_len};

use crate::support::claim::wide;
use crate::support::matrices::{geometric, rng, uniform};
use crate::support::problem::{Problem, narrow};

crate::support::in_both_precisions!(each_column_finds_its_own, a_bad_partial_start_touches_nothing);

fn each_column_finds_its_own<T: Scalar>() {
    for n in [5, 40] {
        let (rng, delta) = (&mut rng(41), T::from(1e-6).unwrap());
        let problem = Problem::<T>::new(&geometric(n, 1e3, rng));
        let (x, ranks, lengths) = (problem.ordinary(), [n - 1, 0, 2], [-1e20, 1e-20, -1.0]);
        let entry = |at: usize| {
            (wide(x[ranks[at / n] * n + at % n]) + 0.02 * uniform(rng)) * lengths[at / n]
        };
        let start = narrow::<T>(&(0..3 * n).map(entry).collect::<Vec<_>>());
        let (a, view) =
            (problem.dense(Triangle::Lower), MatRef::column_major(&start, n, 3).unwrap());

        let eigen = Solver::new(delta).keep_signs().refine_owned(a, view).unwrap();
        assert!(eigen.matched() == ranks && problem.judge(&eigen, delta).is_sound());
        for (theirs, rank) in start.chunks(n).zip(ranks) {
            let ours = eigen.vector(rank).unwrap();
            assert!(theirs.iter().zip(ours).map(|(&x, &y)| wide(x) * wide(y)).sum::<f64>() > 0.0);
        }
        // No two get the same, and none a column that was not refined.
        let eigen = Solver::new(delta).columns(0..3).refine_owned(a, view).unwrap();
        let mut matched = eigen.matched().to_vec();
        matched.sort_unstable();
        assert_eq!(matched, [0, 1, 2]);
    }
}

fn a_bad_partial_start_touches_nothing<T: Scalar>() {
    let problem = Problem::<T>::new(&geometric(3, 10.0, &mut rng(42)));
    let refusal = |mut solver: Solver<'_, T>, start: &[f64], rows: usize, ranks: usize| {
        let (start, mut ranks) = (narrow::<T>(start), vec![9; ranks]);
        let view = MatRef::column_major(&start, rows, start.len() / rows).unwrap();
        let (mut values, mut x) = ([T::one(); 3], [T::one(); 9]);
        let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, 3, 3).unwrap());
        let scratch = &mut vec![T::nan(); solve_scratch_len(3, 3).least()];
        let outcome =
            solver.refine_some(problem.dense(Triangle::Lower), view, &mut ranks, pairs, scratch);
        assert!(x.iter().chain(&values).all(|x| x.is_one()) && ranks.iter().all(|&rank| rank == 9));
        outcome.unwrap_err()
    };
    let (solver, two) = (|| Solver::new(T::one()), [1.0, 2.0, 3.0, 0.0, 1.0, 0.0]);
    assert!(matches!(refusal(solver(), &two, 2, 3), Error::Shape { .. }));
    assert!(matches!(refusal(solver(), &two, 3, 1), Error::Shape { .. }));
    assert!(matches!(refusal(solver(), &[1.0; 12], 3, 4), Error::Shape { .. }));
    assert!(matches!(refusal(solver().columns(0..1), &two, 3, 2), Error::Option { .. }));
    assert!(matches!(
        refusal(solver(), &[1.0, f64::NAN, 0.0], 3, 1),
        Error::NonFinite { row: 1, .. }
    ));
    assert!(matches!(refusal(solver(), &[0.0; 3], 3, 1), Error::NoBasis { column: 0, .. }));
    assert!(matches!(refusal(solver(), &[0.3; 6], 3, 2), Error::NoBasis { column: 1, .. }));
}
