//! Views of other crates' matrices.

#![cfg(all(feature = "faer-0_24", feature = "nalgebra-0_35", feature = "ndarray-0_17"))]

use eigenhone::{
    Complex, Eigenpairs, Error, MatMut, MatRef, Solver, Symmetric, Triangle, solve_scratch_len,
};
use faer_0_24 as faer;
use nalgebra_0_35 as nalgebra;
use ndarray_0_17 as ndarray;

use crate::support::generators::places;
use crate::support::matrices::{geometric, rng};

fn entry(i: usize, j: usize) -> f64 {
    (10 * i + j) as f64
}

#[track_caller]
fn assert_entries(view: MatRef<'_, f64>, shape: (usize, usize)) {
    assert_eq!(view.shape(), shape);
    assert!(places(shape).all(|(i, j)| view.get(i, j) == Some(entry(i, j))));
    assert!(
        shape.0 < 2
            || view.transposed().block(1..shape.1, 1..2).unwrap().get(1, 0) == Some(entry(1, 2))
    );
}

#[test]
fn views_see_the_same_entries() {
    for shape @ (m, n) in [(3, 5), (1, 4), (0, 2)] {
        let mut matrix = nalgebra::DMatrix::from_fn(m, n, entry);
        assert_entries((&matrix).into(), shape);
        assert_entries(MatMut::from(&mut matrix).as_ref(), shape);
        assert_entries((&faer::Mat::from_fn(m, n, entry)).into(), shape);
        assert_entries(
            (&faer::Mat::from_fn(m + 2, n, entry).as_ref().subrows(0, m)).try_into().unwrap(),
            shape,
        );
        let turned = faer::Mat::from_fn(n, m, |j, i| entry(i, j));
        assert_entries((&turned.transpose()).try_into().unwrap(), shape);

        let mut array = ndarray::Array2::from_shape_fn(shape, |(i, j)| entry(i, j));
        assert_entries(array.view().try_into().unwrap(), shape);
        assert_entries(MatRef::try_from(array.t()).unwrap().transposed(), shape);
        assert_entries(MatMut::try_from(array.view_mut()).unwrap().as_ref(), shape);
    }
    assert_entries((&nalgebra::Matrix2x3::from_fn(entry)).into(), (2, 3));
}

#[test]
fn views_that_need_a_copy_are_refused() {
    let array = ndarray::Array2::<f32>::zeros((4, 4));
    for view in [array.slice(ndarray::s![..;2, ..]), array.slice(ndarray::s![..;-1, ..])] {
        assert!(matches!(MatRef::try_from(view), Err(Error::Layout { .. })));
    }
    let matrix = faer::Mat::<f32>::zeros(4, 4);
    assert!(matches!(MatRef::try_from(&matrix.as_ref().reverse_rows()), Err(Error::Layout { .. })));
}

#[test]
fn a_solve_reads_faer_and_writes_nalgebra() {
    let n = 43;
    let entries = geometric(n, 1e8, &mut rng(30));
    let plain =
        Symmetric::dense(MatRef::row_major(&entries, n, n).unwrap(), Triangle::Lower).unwrap();
    let expected = eigenhone::solve(plain, 1e-14).unwrap();
    let matrix = faer::Mat::from_fn(n, n, |i, j| entries[i * n + j]);
    for triangle in [Triangle::Lower, Triangle::Upper] {
        let (mut values, mut x) = (vec![0.0; n], nalgebra::DMatrix::zeros(n, n));
        let mut scratch = vec![0.0; solve_scratch_len(n, n).fastest()];
        let a = Symmetric::dense((&matrix).into(), triangle).unwrap();
        assert!(
            Solver::new(1e-14)
                .solve(a, Eigenpairs::new(&mut values, (&mut x).into()), &mut scratch)
                .unwrap()
                .is_met()
        );
        assert!(
            places((n, n))
                .all(|(i, j)| (x[(i, j)] - expected.vector(j).unwrap()[i]).abs() <= 2e-14)
        );
    }
}

#[test]
fn complex_matrices_are_viewed_too() {
    let (shape @ (m, n), at) = ((3, 5), |i, j| Complex::new(entry(i, j), entry(j, i)));
    let (ours, theirs) = (nalgebra::DMatrix::from_fn(m, n, at), faer::Mat::from_fn(m, n, at));
    let array = ndarray::Array2::from_shape_fn(shape, |(i, j)| at(i, j));
    for view in [MatRef::from(&ours), (&theirs).into(), array.view().try_into().unwrap()] {
        assert!(
            view.shape() == shape && places(shape).all(|(i, j)| view.get(i, j) == Some(at(i, j)))
        );
    }
}

#[test]
fn one_call_takes_each_as_it_is() {
    let at = |i: usize, j: usize| if i >= j { entry(i, j) } else { f64::NAN };
    let expected =
        eigenhone::solve(&[0, 1, 2].map(|i| [0, 1, 2].map(|j| at(i, j))), 1e-14).unwrap();
    let (array, theirs) =
        (ndarray::Array2::from_shape_fn((3, 3), |(i, j)| at(i, j)), faer::Mat::from_fn(3, 3, at));
    for eigen in [
        eigenhone::solve(&nalgebra::DMatrix::from_fn(3, 3, at), 1e-14),
        eigenhone::solve(&nalgebra::Matrix3::from_fn(at), 1e-14),
        eigenhone::solve(&array, 1e-14),
        eigenhone::solve(&array.view(), 1e-14),
        eigenhone::solve(&*array, 1e-14),
        eigenhone::solve(&theirs, 1e-14),
        eigenhone::solve(&theirs.as_ref(), 1e-14),
        eigenhone::solve(MatRef::from(&theirs), 1e-14),
    ] {
        assert_eq!(eigen.as_ref(), Ok(&expected));
    }
    let pencil =
        eigenhone::solve_generalized(&array, &nalgebra::Matrix3::identity(), 1e-13).unwrap();
    assert!((pencil.values()[2] - expected.values()[2]).abs() < 1e-11);
    assert!(matches!(
        eigenhone::solve(&faer::Mat::from_fn(2, 3, entry), 1e-9),
        Err(Error::Shape { .. })
    ));
}

#[test]
fn so_it_does_a_sparse_matrix() {
    use faer::sparse::{SparseColMat, SparseRowMat, Triplet};
    let at = |i: usize, j: usize| if i >= j { entry(i, j) } else { f64::NAN };
    let expected =
        eigenhone::solve(&[0, 1, 2].map(|i| [0, 1, 2].map(|j| at(i, j))), 1e-14).unwrap();
    let entries: Vec<_> = (0..9).map(|k| Triplet::new(k / 3, k % 3, at(k / 3, k % 3))).collect();
    let by_columns = SparseColMat::<usize, f64>::try_new_from_triplets(3, 3, &entries).unwrap();
    let by_rows = SparseRowMat::<usize, f64>::try_new_from_triplets(3, 3, &entries).unwrap();
    assert_eq!(eigenhone::solve(&by_columns, 1e-14).as_ref(), Ok(&expected));
    assert_eq!(eigenhone::solve(&by_rows, 1e-14), Ok(expected));
    let wide = SparseRowMat::<usize, f64>::try_new_from_triplets(3, 4, &entries).unwrap();
    assert!(matches!(eigenhone::solve(&wide, 1e-14), Err(Error::Shape { .. })));
}
