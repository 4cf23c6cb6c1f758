//! A matrix as the tests hold it.

use std::ops::Range;

use eigenhone::start::{Ordinary, scratch_len};
use eigenhone::{Csr, Eigen, MatMut, MatRef, Scalar, Symmetric, Triangle};

use super::claim::{Claim, Judgement, wide};
use super::oracle::Oracle;

pub fn narrow<T: Scalar>(x: &[f64]) -> Vec<T> {
    x.iter().map(|&x| T::from(x).unwrap()).collect()
}

/// A matrix in working precision, dense and sparse.
pub struct Problem<T> {
    pub n: usize,
    pub entries: Vec<T>,
    compressed: (Vec<u32>, Vec<u32>, Vec<T>),
}

impl<T: Scalar> Problem<T> {
    pub fn new(a: &[f64]) -> Self {
        let (n, entries) = (a.len().isqrt(), narrow::<T>(a));
        let mut compressed = (vec![0], Vec::new(), Vec::new());
        for row in entries.chunks(n.max(1)) {
            for (j, &value) in row.iter().enumerate().filter(|(_, value)| !value.is_zero()) {
                compressed.1.push(j as u32);
                compressed.2.push(value);
            }
            compressed.0.push(compressed.1.len() as u32);
        }
        Self { n, entries, compressed }
    }

    pub fn dense(&self, triangle: Triangle) -> Symmetric<'_, T> {
        Symmetric::dense(MatRef::column_major(&self.entries, self.n, self.n).unwrap(), triangle)
            .unwrap()
    }

    pub fn sparse(&self, triangle: Triangle) -> Symmetric<'_, T> {
        let (offsets, columns, values) = &self.compressed;
        Symmetric::sparse(Csr::new_u32(offsets, columns, values).unwrap(), triangle)
    }

    pub fn oracle(&self) -> Oracle {
        Oracle::new(&self.entries.iter().map(|&x| wide(x)).collect::<Vec<_>>(), self.n)
    }

    /// The truth of what a solve to `delta` claims of all its columns.
    pub fn judge(&self, eigen: &Eigen<T>, delta: T) -> Judgement {
        let (a, report, (values, vectors)) =
            (&self.entries, eigen.report(), &eigen.clone().into_vecs());
        Claim { a, delta, wanted: 0..self.n, report, values, vectors, low: None }.judge()
    }

    /// The ordinary solver's eigenvectors, one after another.
    pub fn ordinary(&self) -> Vec<T> {
        let (n, zeros) = (self.n, |len: usize| vec![T::zero(); len]);
        let mut x = zeros(n * n);
        let vectors = MatMut::column_major(&mut x, n, n).unwrap();
        let mut scratch = zeros(scratch_len(n).fastest());
        Ordinary::new()
            .solve(self.dense(Triangle::Lower), &mut zeros(n), vectors, &mut scratch)
            .unwrap();
        x
    }
}

/// The errors of single-word vectors, by columns.
pub fn errors<T: Scalar>(
    oracle: &Oracle,
    x: MatRef<'_, T>,
    groups: &[Range<usize>],
) -> Vec<Vec<f64>> {
    oracle.errors(|i, j| (wide(x.get(i, j).unwrap()), 0.0), groups)
}
