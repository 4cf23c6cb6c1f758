//! Where a solve puts its results.

use crate::base::scalar::Scalar;
use crate::matrix::MatMut;

/// Where a solve puts its results: n eigenvalues, and the eigenvectors as the columns of an n×n
/// matrix with contiguous rows or columns. [`Solver`](crate::Solver) has examples.
pub struct Eigenpairs<'a, T> {
    pub(super) values: &'a mut [T],
    pub(super) vectors: MatMut<'a, T>,
    pub(super) low: Option<(&'a mut [T], MatMut<'a, T>)>,
}

impl<'a, T: Scalar> Eigenpairs<'a, T> {
    /// Results in working precision.
    #[inline]
    pub fn new(values: &'a mut [T], vectors: MatMut<'a, T>) -> Self {
        Self { values, vectors, low: None }
    }

    /// Results in two words: each is the sum of its entry here and its entry in the first place.
    /// δ may then go down to 2048u², which is 7.3e-12 in `f32` and 2.6e-29 in `f64`, and the
    /// arithmetic stays in `T`. The low words are only written.
    ///
    /// ```
    /// use eigenhone::{Eigenpairs, Solver, solve_scratch_len};
    ///
    /// let a = [[0.0_f32, 1.0], [1.0, 0.0]];
    /// let (mut values, mut values_low) = ([0.0; 2], [0.0; 2]);
    /// let (mut x, mut x_low) = ([[0.0; 2]; 2], [[0.0; 2]; 2]);
    /// let pairs = Eigenpairs::new(&mut values, (&mut x).into())
    ///     .with_low_words(&mut values_low, (&mut x_low).into());
    /// let mut scratch = [0.0; solve_scratch_len(2, 2).least()];
    ///
    /// assert!(Solver::new(1e-11).solve((&a).into(), pairs, &mut scratch)?.is_met());
    /// assert!((f64::from(x[0][1]) + f64::from(x_low[0][1]) - 0.5_f64.sqrt()).abs() < 1e-11);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    #[must_use]
    pub fn with_low_words(self, values: &'a mut [T], vectors: MatMut<'a, T>) -> Self {
        Self { low: Some((values, vectors)), ..self }
    }
}

impl<T: Scalar> core::fmt::Debug for Eigenpairs<'_, T> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let Self { values, vectors, low } = self;
        f.debug_struct("Eigenpairs")
            .field("values", values)
            .field("vectors", vectors)
            .field("low", low)
            .finish()
    }
}
