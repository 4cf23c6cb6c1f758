//! A matrix as the tests hold it.

use std::ops::Range;

use eigenhone::start::{Ordinary, scratch_len};
use eigenhone::{Csr, Eigen, Entry, MatMut, MatRef, Scalar, Symmetric, Triangle};

use super::claim::{Claim, Judgement, wide};
use super::entries::{Wide, all_narrowed};
use super::oracle::Oracle;
use super::pencils::complex;

pub fn narrow<T: Scalar>(x: &[f64]) -> Vec<T> {
    x.iter().map(|&x| T::from(x).unwrap()).collect()
}

/// A matrix in working precision, dense and sparse.
pub struct Problem<E> {
    pub n: usize,
    /// Column after column.
    pub entries: Vec<E>,
    compressed: (Vec<u32>, Vec<u32>, Vec<E>),
}

impl<T: Scalar, E: Entry<Real = T>> Problem<E> {
    pub fn new(a: &[f64]) -> Self {
        Self::of(&complex(a))
    }

    pub fn of(a: &[Wide]) -> Self {
        let (n, entries) = (a.len().isqrt(), all_narrowed::<E>(a));
        let mut compressed = (vec![0], Vec::new(), Vec::new());
        for i in 0..n {
            for (j, value) in
                (0..n).map(|j| (j, entries[j * n + i])).filter(|(_, value)| !value.is_zero())
            {
                compressed.1.push(j as u32);
                compressed.2.push(value);
            }
            compressed.0.push(compressed.1.len() as u32);
        }
        Self { n, entries, compressed }
    }

    pub fn dense(&self, triangle: Triangle) -> Symmetric<'_, E> {
        Symmetric::dense(MatRef::column_major(&self.entries, self.n, self.n).unwrap(), triangle)
            .unwrap()
    }

    pub fn sparse(&self, triangle: Triangle) -> Symmetric<'_, E> {
        let (offsets, columns, values) = &self.compressed;
        Symmetric::sparse(Csr::new_u32(offsets, columns, values).unwrap(), triangle)
    }

    /// The truth of what a solve to `delta` claims of all its columns.
    pub fn judge(&self, eigen: &Eigen<T, E>, delta: T) -> Judgement {
        let (a, report, (values, vectors)) =
            (&self.entries, eigen.report(), &eigen.clone().into_vecs());
        Claim { a, b: None, delta, wanted: 0..self.n, report, values, vectors, low: None }.judge()
    }

    /// The ordinary solver's eigenvectors, one after another.
    pub fn ordinary(&self) -> Vec<E> {
        let (n, zeros) = (self.n, |len: usize| vec![E::zero(); len]);
        let mut x = zeros(n * n);
        let vectors = MatMut::column_major(&mut x, n, n).unwrap();
        let mut scratch = zeros(scratch_len(n).fastest());
        Ordinary::new()
            .solve(self.dense(Triangle::Lower), &mut vec![T::zero(); n], vectors, &mut scratch)
            .unwrap();
        x
    }
}

impl<T: Scalar> Problem<T> {
    pub fn oracle(&self) -> Oracle {
        Oracle::new(&self.entries.iter().map(|&x| wide(x)).collect::<Vec<_>>(), self.n)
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
