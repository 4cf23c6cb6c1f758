//! Results as the vectors and matrices of other crates. The eigenvectors are their columns.

#[cfg(feature = "alloc")]
use super::eigen::Eigen;
use super::fixed::FixedEigen;
use crate::base::entry::Entry;
use crate::base::scalar::Scalar;
use crate::matrix::MatRef;

/// From the eigenvalues and the eigenvectors, by this function.
#[cfg(any(feature = "alloc", feature = "faer-0_24", feature = "ndarray-0_17"))]
macro_rules! conversions {
    ($pair:ty, $convert:expr) => {
        #[cfg(feature = "alloc")]
        impl<T: Scalar, E: Entry<Real = T>> From<Eigen<T, E>> for $pair {
            fn from(eigen: Eigen<T, E>) -> Self {
                $convert(eigen.values(), eigen.vectors())
            }
        }

        impl<T: Scalar, const N: usize, E: Entry<Real = T>> From<FixedEigen<'_, T, N, E>>
            for $pair
        {
            fn from(eigen: FixedEigen<'_, T, N, E>) -> Self {
                $convert(eigen.values.as_slice(), MatRef::from(eigen.vectors).transposed())
            }
        }
    };
}

#[cfg(feature = "faer-0_24")]
conversions!((faer_0_24::Col<T>, faer_0_24::Mat<E>), |values, x: MatRef<'_, E>| {
    let values =
        faer_0_24::Col::from_fn(x.columns(), |j| crate::base::guarded::Entries::at(values, j));
    (values, faer_0_24::Mat::from_fn(x.rows(), x.columns(), |i, j| x.at(i, j)))
});

#[cfg(feature = "ndarray-0_17")]
conversions!((ndarray_0_17::Array1<T>, ndarray_0_17::Array2<E>), |values, x: MatRef<'_, E>| {
    let by_columns =
        ndarray_0_17::Array2::from_shape_fn((x.columns(), x.rows()), |(j, i)| x.at(i, j));
    (ndarray_0_17::arr1(values), by_columns.reversed_axes())
});

#[cfg(feature = "nalgebra-0_35")]
mod nalgebra {
    use nalgebra_0_35::{SMatrix, SVector};

    use super::*;

    #[cfg(feature = "alloc")]
    conversions!(
        (nalgebra_0_35::DVector<T>, nalgebra_0_35::DMatrix<E>),
        |values, x: MatRef<'_, E>| {
            let vectors = nalgebra_0_35::DMatrix::from_fn(x.rows(), x.columns(), |i, j| x.at(i, j));
            (nalgebra_0_35::DVector::from_column_slice(values), vectors)
        }
    );

    impl<T: Scalar, const N: usize, E: Entry<Real = T>> From<FixedEigen<'_, T, N, E>>
        for (SVector<T, N>, SMatrix<E, N, N>)
    {
        fn from(eigen: FixedEigen<'_, T, N, E>) -> Self {
            let x = MatRef::from(eigen.vectors).transposed();
            ((*eigen.values).into(), SMatrix::from_fn(|i, j| x.at(i, j)))
        }
    }
}
