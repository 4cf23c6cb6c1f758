//! The conveniences of the calls: ranges, checks, errors for `?`, and what an owning call can show.

use eigenhone::{
    Complex, Csr, Eigenpairs, Error, Few, Iterate, MatMut, MatRef, Reason, Solver, Symmetric,
    Triangle, small_generalized_scratch_len, solve_scratch_len,
};

use crate::support::matrices::{geometric, rng, symmetric};
use crate::support::problem::Problem;

#[test]
fn any_kind_of_range_names_columns() {
    let a = Problem::<f64>::new(&geometric(40, 1e12, &mut rng(50)));
    let solve = |mut solver: Solver<'_, f64>| solver.eigen(a.dense(Triangle::Lower));
    let new = || Solver::new(1e-13);
    for (range, same) in [
        (0..10, new().columns(..10)),
        (0..10, new().columns(..=9)),
        (3..5, new().columns(3..=4)),
        (35..40, new().columns(35..)),
        (0..40, new().columns(..)),
    ] {
        assert_eq!(solve(new().columns(range)).unwrap(), solve(same).unwrap());
    }
    assert_ne!(solve(new().columns(..10)), solve(new().columns(35..)));
    for beyond in [
        new().columns(41..),
        new().columns(..=40),
        new().columns(0..usize::MAX),
        new().columns(..=usize::MAX),
    ] {
        assert!(matches!(solve(beyond), Err(Error::Option { .. })));
    }
}

#[test]
fn a_checked_matrix_has_two_triangles_that_agree() {
    let place = |checked: Result<Symmetric<'_, f64>, Error>| match checked {
        Err(Error::Asymmetric { row, column, .. }) => Some((row, column)),
        checked => checked.map(|_| None).unwrap(),
    };
    for (upper, fault) in [
        (1.0, None),
        (1.0 + 1e-12, None),
        (1.001, Some((1, 0))),
        (0.0, Some((1, 0))),
        (f64::NAN, Some((1, 0))),
    ] {
        assert_eq!(place(Symmetric::checked(&[[2.0, upper], [1.0, 3.0]])), fault);
    }
    assert_eq!(
        place(Symmetric::checked(&[[0.0, 1e-17, 1.0], [0.0, 0.0, 1.0], [1.0, 1.0, 0.0]])),
        None
    );
    for (offsets, columns, fault) in [
        ([0, 1, 2], [1, 0], None),
        ([0, 2, 2], [0, 1], Some((1, 0))),
        ([0, 0, 2], [0, 1], Some((1, 0))),
    ] {
        let rows = Csr::new(&offsets, &columns, &[1.0; 2]).unwrap();
        assert_eq!(place(Symmetric::checked(Symmetric::sparse(rows, Triangle::Lower))), fault);
    }
    let [one, i] = [Complex::new(1.0, 0.0), Complex::new(0.0, 1.0)];
    assert!(
        Symmetric::checked(&[[one, -i], [i, one]]).is_ok()
            && Symmetric::checked(&[[one, i], [i, one]]).is_err()
    );
    let unfinished = [[f64::NAN, 1.0], [1.0, 0.0]];
    assert!(matches!(
        eigenhone::solve(Symmetric::checked(&unfinished).unwrap(), 1e-9),
        Err(Error::NonFinite { .. })
    ));
}

#[test]
fn not_met_can_be_an_error() {
    let a = [[1.0, 1e-9], [1e-9, 1.0]];
    let error = Solver::new(1e-15)
        .max_iterations(0)
        .eigen_from(&a, &[[1.0, 0.1], [0.0, 1.0]])
        .unwrap()
        .require_met()
        .unwrap_err();
    assert_eq!(error, Error::NotMet(Reason::IterationLimit));
    assert!(error.to_string().ends_with("the limit on iterations was reached"));
    let wide = MatRef::row_major(&[1.0; 6], 2, 3).unwrap();
    assert!(matches!(
        eigenhone::solve_few(&a, Few::lowest(1).mass(wide), 1e-9),
        Err(Error::Shape { .. })
    ));
}

#[test]
fn an_owned_result_has_the_two_words_of_the_buffers() {
    let (n, delta) = (40, 1e-11);
    let a = Problem::<f32>::new(&geometric(n, 1e3, &mut rng(51)));
    let eigen = Solver::new(delta)
        .two_words()
        .eigen(a.dense(Triangle::Lower))
        .unwrap()
        .require_met()
        .unwrap();
    let ([mut w, mut w_low], [mut x, mut x_low]) =
        ([n; 2].map(|n| vec![0.0; n]), [n * n; 2].map(|len| vec![0.0; len]));
    let pairs = Eigenpairs::new(&mut w, MatMut::column_major(&mut x, n, n).unwrap())
        .with_low_words(&mut w_low, MatMut::column_major(&mut x_low, n, n).unwrap());
    let scratch = &mut vec![0.0; solve_scratch_len(n, n).fastest()];
    assert!(Solver::new(delta).solve(a.dense(Triangle::Lower), pairs, scratch).unwrap().is_met());
    let (values, vectors) = eigen.low_words().unwrap();
    assert!(values == w_low && (0..n * n).all(|at| vectors[(at % n, at / n)] == x_low[at]));
    assert_eq!(eigen.into_vecs(), (w, x));
    assert!(matches!(
        Solver::new(delta).two_words().eigen_few(a.dense(Triangle::Lower), Few::lowest(1)),
        Err(Error::Option { .. })
    ));
}

/// A pencil whose B has units that differ widely.
fn pencil(n: usize) -> [Problem<f64>; 2] {
    let unit = |i: usize| 10_f64.powi(i as i32 % 5);
    let a = geometric(n, 1e9, &mut rng(52));
    let b = symmetric(n, |i, j| [4.0, 1.0, 0.0][(i - j).min(2)] * unit(i) * unit(j));
    [Problem::new(&symmetric(n, |i, j| 1e7 * a[i * n + j] * unit(i) * unit(j))), Problem::new(&b)]
}

#[test]
fn a_pencil_has_a_small_call_at_any_order() {
    let (n, [a, b]) = (36, pencil(36));
    let (a, b, mut solver) =
        (a.dense(Triangle::Lower), b.dense(Triangle::Upper), Solver::new(1e-12));
    let expected = solver.eigen_generalized(a, b).unwrap().into_vecs().1;
    let (mut w, mut x, mut scratch) =
        (vec![0.0; n], vec![0.0; n * n], vec![0.0; small_generalized_scratch_len(n).least()]);
    assert_eq!(scratch.len(), 7 * n * n + 17 * n);
    for call in [Solver::solve_small_generalized, Solver::refine_small_generalized] {
        let pairs = Eigenpairs::new(&mut w, MatMut::column_major(&mut x, n, n).unwrap());
        assert!(call(&mut solver, a, b, pairs, &mut scratch).unwrap().is_met());
        assert!(x.iter().zip(&expected).all(|(x, y)| (x - y).abs() <= 2e-12));
    }
}

#[test]
fn the_last_iterate_is_the_result_but_for_its_signs() {
    for n in [6, 40] {
        let ([a, b], mut seen) = (pencil(n), Vec::new());
        let mut keep = |iterate: &Iterate<'_, f64>| {
            assert!(matches!(iterate.to_vecs::<Complex<f64>>(), Err(Error::Option { .. })));
            seen.push((iterate.iteration(), iterate.to_vecs::<f64>().unwrap()));
        };
        let eigen = Solver::new(1e-13)
            .inspect(&mut keep)
            .eigen_generalized(a.dense(Triangle::Lower), b.dense(Triangle::Lower))
            .unwrap();
        assert!(seen.iter().map(|it| &it.0).eq(eigen.history()));
        let ((_, (values, x)), result) = (seen.pop().unwrap(), eigen.into_vecs());
        assert!(values == result.0 && x.iter().zip(result.1).all(|(x, y)| x.abs() == y.abs()));
    }
}
