//! Bad input is an error that says what and where, and touches no output.

use eigenhone::{
    Csr, Eigenpairs, Error, MatMut, MatRef, Method, Reason, Rule, Scalar, Solver, Status,
    Symmetric, Triangle, solve_scratch_len,
};

use crate::support::case::Case;
use crate::support::matrices::{geometric, rng};
use crate::support::problem::Problem;

crate::support::in_both_precisions!(
    bad_matrices_are_refused,
    bad_options_are_refused,
    a_start_that_is_no_basis_is_refused,
    the_ends_of_the_range_are_honest
);

/// The error of a solve, or of a refinement of `start`, which must have left the outputs alone.
fn refusal<T: Scalar>(
    mut solver: Solver<'_, T>,
    a: Symmetric<'_, T>,
    start: Option<&[T]>,
    short: usize,
) -> Error {
    let n = a.order();
    let before =
        (vec![T::max_value(); n], start.map_or(vec![T::max_value(); n * n], <[T]>::to_vec));
    let (mut values, mut x) = before.clone();
    let mut scratch = vec![T::zero(); solver.scratch_len(n, 0).least() - short];
    let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, n, n).unwrap());
    let outcome = if start.is_some() {
        solver.refine(a, pairs, &mut scratch)
    } else {
        solver.solve(a, pairs, &mut scratch)
    };
    assert_eq!(format!("{:?}", (values, x)), format!("{before:?}"));
    outcome.unwrap_err()
}

fn solver<T: Scalar>() -> Solver<'static, T> {
    Solver::new(T::power_of_two(-16))
}

fn bad_matrices_are_refused<T: Scalar>() {
    let (one, most) = (T::one(), T::max_value());
    for bad in [T::nan(), T::neg_infinity()] {
        let rows = [[one, bad], [one, one]];
        assert!(eigenhone::solve(&rows, one).unwrap().report().is_met());
        let dense = Symmetric::dense((&rows).into(), Triangle::Upper).unwrap();
        let sparse = Symmetric::sparse(
            Csr::new(&[0, 2, 4], &[0, 1, 0, 1], rows.as_flattened()).unwrap(),
            Triangle::Upper,
        );
        for a in [dense, sparse] {
            assert!(matches!(
                refusal(solver(), a, None, 0),
                Error::NonFinite { row: 0, column: 1, .. }
            ));
        }
    }
    assert_eq!(refusal(solver(), (&[[most; 3]; 3]).into(), None, 0), Error::EigenvalueOverflow);

    let a = [[one; 2]; 2];
    let outputs = |values: usize, shape, strides| {
        let (mut values, mut x, mut scratch) = (vec![one; values], [one; 16], [one; 99]);
        let pairs = Eigenpairs::new(&mut values, MatMut::strided(&mut x, shape, strides).unwrap());
        solver().solve((&a).into(), pairs, &mut scratch).unwrap_err()
    };
    assert!(matches!(outputs(3, (2, 2), (1, 2)), Error::Shape { found: (3, 1), .. }));
    assert!(matches!(outputs(2, (2, 3), (1, 2)), Error::Shape { found: (2, 3), .. }));
    assert!(matches!(outputs(2, (2, 2), (2, 4)), Error::Layout { .. }));
    let huge = Symmetric::dense(
        MatRef::strided(&a[0], (usize::MAX, usize::MAX), (0, 0)).unwrap(),
        Triangle::Lower,
    )
    .unwrap();
    assert!(matches!(eigenhone::solve(huge, one), Err(Error::TooLarge { .. })));
}

fn bad_options_are_refused<T: Scalar>() {
    let problem = Problem::<T>::new(&geometric(40, 10.0, &mut rng(27)));
    let (a, floor) = (problem.dense(Triangle::Lower), T::power_of_two(2 - T::PRECISION));
    for delta in [floor * (T::one() - T::UNIT_ROUNDOFF), T::zero(), -T::one(), T::nan()] {
        let message = refusal(Solver::new(delta), a, None, 0).to_string();
        assert!(
            message.ends_with(if T::PRECISION == 53 {
                "2^-51 (about 4.45e-16)"
            } else {
                "2^-22 (about 2.39e-7)"
            }),
            "{message}"
        );
    }
    assert!(
        [floor, T::infinity()]
            .iter()
            .all(|&delta| eigenhone::solve(a, delta).unwrap().report().is_met())
    );
    let published = |slices| solver().method(Method::OgitaAishima { slices });
    for solver in [solver(), solver().certify(), published(2)] {
        assert!(matches!(refusal(solver, a, None, 1), Error::TooShort { .. }));
    }
    for solver in [
        solver().columns(0..41),
        published(0),
        published(9),
        published(2).columns(0..1),
        solver().certify().columns(40..41),
    ] {
        assert!(matches!(refusal(solver, a, None, 0), Error::Option { .. }));
    }
}

fn a_start_that_is_no_basis_is_refused<T: Scalar>() {
    for n in [4, 60] {
        let problem = Problem::<T>::new(&geometric(n, 10.0, &mut rng(28)));
        let good = problem.ordinary();
        let with_third_column = |entry: &dyn Fn(usize) -> T| {
            let mut start = good.clone();
            (0..n).for_each(|i| start[2 * n + i] = entry(i));
            refusal(solver(), problem.dense(Triangle::Lower), Some(&start), 0)
        };
        assert!(matches!(with_third_column(&|_| T::zero()), Error::NoBasis { column: 2, .. }));
        assert!(matches!(with_third_column(&|i| -good[i]), Error::NoBasis { column: 2, .. }));
        assert!(matches!(
            with_third_column(&|i| good[i] + good[n + i] - good[3 * n + i]),
            Error::NoBasis { column: 2 | 3, .. }
        ));
        assert!(matches!(
            with_third_column(&|i| T::one() / T::from(i.abs_diff(1)).unwrap()),
            Error::NonFinite { row: 1, column: 2, .. }
        ));
    }
}

fn the_ends_of_the_range_are_honest<T: Scalar>() {
    let (zero, most, delta) = (T::zero(), T::max_value(), T::power_of_two(-16));
    let eigen = eigenhone::solve(&[[most, zero], [zero, -most]], delta).unwrap();
    assert!(eigen.report().is_met() && eigen.values() == [-most, most]);
    // The eigenvalues are (1 ± √5)/2 times the least subnormal number.
    let least = T::power_of_two(T::MIN_EXPONENT - T::PRECISION + 1);
    let eigen = eigenhone::solve(&[[least, least], [least, zero]], delta).unwrap();
    assert_eq!(eigen.report().status(), Status::NotMet(Reason::Underflow));
}

#[test]
fn scratch_lengths_saturate() {
    for n in [usize::MAX, usize::MAX / 2, 1 << (usize::BITS / 2)] {
        let with_options =
            Solver::new(1.0).method(Method::OgitaAishima { slices: 2 }).certify().scratch_len(n, n);
        for len in [
            solve_scratch_len(n, n),
            with_options,
            eigenhone::certify::scratch_len(n),
            eigenhone::start::scratch_len_in_f32(n),
        ] {
            assert_eq!((len.least(), len.for_threads(9)), (usize::MAX, usize::MAX));
        }
        // It is ¾n², which just fits for the last of these.
        assert!(eigenhone::start::scratch_len(n).fastest() > usize::MAX / 4 * 3);
        assert!(
            eigenhone::ozaki::scratch_len(n, n, n).least() > n / 2
                && eigenhone::gemm::scratch_len(n, n, n).fastest() < 1 << 20
        );
    }
}

#[test]
fn an_empty_matrix_is_met_by_every_method() {
    let published =
        [Method::OgitaAishima { slices: 2 }, Method::TeraoOzaki { slices: 2, rule: Rule::Sparse }];
    for method in published.into_iter().chain([Method::Auto]) {
        for (sparse, start) in [(false, None), (true, None), (true, Some(Vec::new()))] {
            let case = Case::<f64> { method, sparse, start, certify: true, ..Case::new(&[], 1e-9) };
            assert_eq!(case.solve().unwrap().judgement.status, Status::Met);
        }
    }
}
