//! Views of other crates' matrices.

#![cfg(all(feature = "faer-0_24", feature = "nalgebra-0_35", feature = "ndarray-0_17"))]

use eigenhone::{
    Complex, Eigenpairs, Entry, Error, Few, Fixed, FixedGeneralized, MatMut, MatRef, Samples,
    Solver, Symmetric, Triangle, solve_scratch_len,
};
use faer_0_24 as faer;
use nalgebra_0_35 as nalgebra;
use ndarray_0_17 as ndarray;

use crate::support::entries::{nan, widened};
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
fn any_strides_are_read_in_place() {
    fn check<E: Entry<Real = f64>>(n: usize, at: impl Fn(usize, usize) -> E) {
        let expected = eigenhone::solve(&nalgebra::DMatrix::from_fn(n, n, &at), 1e-12).unwrap();
        let spread = |i: usize, j: usize| {
            if i.is_multiple_of(2) && j.is_multiple_of(3) { at(i / 2, j / 3) } else { nan() }
        };
        let (array, matrix) = (
            ndarray::Array2::from_shape_fn((2 * n, 3 * n), |(i, j)| spread(i, j)),
            nalgebra::DMatrix::from_fn(2 * n, 3 * n, spread),
        );
        let framed = ndarray::Array2::from_shape_fn((n + 2, n + 1), |(i, j)| {
            if i < n && j < n { at(i, j) } else { nan() }
        });
        let backwards = faer::Mat::from_fn(n, n, |i, j| at(n - 1 - i, n - 1 - j));
        for eigen in [
            eigenhone::solve(array.slice(ndarray::s![..;2, ..;3]), 1e-12),
            eigenhone::solve(framed.slice(ndarray::s![..n, ..n]), 1e-12),
            eigenhone::solve(matrix.view_with_steps((0, 0), (n, n), (1, 2)), 1e-12),
            eigenhone::solve(backwards.as_ref().reverse_rows_and_cols(), 1e-12),
        ] {
            let eigen = eigen.unwrap().require_met().unwrap();
            let apart = |place| {
                (widened(eigen.vectors()[place]) - widened(expected.vectors()[place])).norm()
            };
            assert!(places((n, n)).all(|place| apart(place) <= 2e-12));
        }
    }
    for n in [1, 5, 43] {
        let entries = geometric(n, 1e4, &mut rng(31));
        check(n, |i, j| entries[i * n + j]);
        check(n, |i, j| Complex::cis(i as f64 - j as f64) * entries[i * n + j]);
    }
    let mut array = ndarray::Array2::<f32>::zeros((4, 4));
    assert!(matches!(
        MatMut::try_from(array.slice_mut(ndarray::s![..;2, ..])),
        Err(Error::Layout { .. })
    ));
}

#[test]
fn the_features_take_no_trait_from_a_view() {
    fn has_all<V: Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe>(
        view: V,
    ) -> V {
        view
    }
    let matrix = faer::Mat::from_fn(3, 3, entry);
    let a = has_all(Symmetric::try_from(has_all(MatRef::from(&matrix))).unwrap());
    assert_eq!(std::panic::catch_unwind(move || a.get(0, 2)).unwrap(), Some(20.0));
}

/// A string of n beads, whose lowest mode is half a sine.
fn string(i: usize, j: usize) -> f64 {
    [2.0, -1.0, 0.0][i.abs_diff(j).min(2)]
}

#[track_caller]
fn assert_lowest(n: usize, value: f64, x: impl Fn(usize) -> f64) {
    let angle = std::f64::consts::PI / (n + 1) as f64;
    assert!((value / (2.0 * (angle / 2.0).sin()).powi(2) - 1.0).abs() < 1e-12);
    assert!(
        (0..n)
            .all(|i| (x(i) - (angle * (i + 1) as f64).sin() * (2.0 / (n + 1) as f64).sqrt()).abs()
                < 1e-12)
    );
}

/// From a crate's matrix to its types in one line, by the small solver, the dense one, and that for a few pairs.
macro_rules! there_and_back {
    ($($name:ident: $pair:ty, $make:expr;)*) => {$(
        #[test]
        fn $name() -> Result<(), Error> {
            let make = $make;
            let (small, dense, large) = (make(3, string), make(40, string), make(300, string));
            let (w, v): $pair = Fixed::<f64, 3>::new().eigen(&small, 1e-12)?.require_met()?.into();
            assert_lowest(3, w[0], |i| v[(i, 0)]);
            let (w, v): $pair = eigenhone::solve(Symmetric::checked(&dense)?, 1e-12)?.require_met()?.into();
            assert_lowest(40, w[0], |i| v[(i, 0)]);
            let mass = make(40, |i, j| f64::from(i == j));
            let (w, v): $pair = Solver::new(1e-12).columns(..10).eigen_generalized(&dense, &mass)?.require_met()?.into();
            assert_lowest(40, w[0], |i| v[(i, 0)]);
            let (w, v): $pair = eigenhone::solve_few(&large, Few::lowest(2), 1e-12)?.require_met()?.into();
            assert_lowest(300, w[0], |i| v[(i, 0)]);
            // The Gram matrix of a definite matrix has its vectors.
            let (w, v): $pair = eigenhone::solve_samples(Samples::gram(&dense), 1e-12)?.require_met()?.into();
            assert_lowest(40, w[0].sqrt(), |i| v[(i, 0)]);
            Ok(())
        }
    )*};
}

type Entries = fn(usize, usize) -> f64;

there_and_back! {
    from_nalgebra_and_back: (nalgebra::DVector<f64>, nalgebra::DMatrix<f64>), |n, at: Entries| nalgebra::DMatrix::from_fn(n, n, at);
    from_ndarray_and_back: (ndarray::Array1<f64>, ndarray::Array2<f64>), |n, at: Entries| ndarray::Array2::from_shape_fn((n, n), |(i, j)| at(i, j));
    from_faer_and_back: (faer::Col<f64>, faer::Mat<f64>), |n, at: Entries| faer::Mat::from_fn(n, n, at);
}

#[test]
fn fixed_storage_takes_and_gives_fixed_matrices() -> Result<(), Error> {
    use nalgebra::{Matrix2, Matrix3, Vector3};
    let (a, mut storage) = (Matrix3::from_fn(string), Fixed::<f64, 3>::new());
    let (w, v): (Vector3<f64>, Matrix3<f64>) = storage.eigen(&a, 1e-12)?.into();
    assert_lowest(3, w[0], |i| v[(i, 0)]);
    let (w, v): (Vector3<f64>, Matrix3<f64>) =
        FixedGeneralized::<f64, 3>::new().eigen_from_last(&a, &Matrix3::identity(), 1e-12)?.into();
    assert_lowest(3, w[0], |i| v[(i, 0)]);
    assert!(matches!(
        storage.eigen_from_last(&Matrix2::identity(), 1e-12),
        Err(Error::Shape { .. })
    ));
    Ok(())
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
