//! Where a solve puts its results.

use super::outputs::{check_outputs, turn_back, turn_to_columns};
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::matrix::MatMut;

/// Where a solve puts its results: n eigenvalues, and the eigenvectors as the columns of an n×n
/// matrix with contiguous rows or columns. [`Solver`](crate::Solver) has examples. The eigenvalues
/// are real, and the vectors have the entries `E` of the matrix.
pub struct Eigenpairs<'a, T, E = T> {
    pub(crate) values: &'a mut [T],
    pub(crate) vectors: MatMut<'a, E>,
    pub(crate) low: Option<(&'a mut [T], MatMut<'a, E>)>,
}

impl<'a, T: Scalar, E: Entry<Real = T>> Eigenpairs<'a, T, E> {
    /// Results in working precision.
    #[inline]
    pub fn new(values: &'a mut [T], vectors: MatMut<'a, E>) -> Self {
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
    pub fn with_low_words(self, values: &'a mut [T], vectors: MatMut<'a, E>) -> Self {
        Self { low: Some((values, vectors)), ..self }
    }

    /// Checks the shapes and layouts for order `n`.
    #[inline(always)]
    pub(crate) fn check(&self, n: usize) -> Result<(), Error> {
        check_outputs(n, self.values, &self.vectors)?;
        self.low.iter().try_for_each(|(values, vectors)| check_outputs(n, values, vectors))
    }

    /// The same places, as the parts of contiguous columns.
    #[inline]
    pub(crate) fn parts(&mut self) -> Eigenpairs<'_, T> {
        let low = self.low.as_mut().map(|(values, vectors)| (&mut **values, vectors.parts()));
        Eigenpairs { values: self.values, vectors: self.vectors.parts(), low }
    }

    /// Runs `work` with the vectors turned to contiguous columns. They are kept if they are to be `read`.
    /// If it gives an error, and has not touched them, they are as they were.
    #[inline]
    pub(crate) fn by_columns<R>(
        mut self,
        read: bool,
        work: impl FnOnce(&mut Self) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let turned = turn_to_columns(&mut self.vectors, read);
        let low_turned = self.low.as_mut().is_some_and(|(_, low)| turn_to_columns(low, false));
        let result = work(&mut self);
        turn_back(&mut self.vectors, turned && (read || result.is_ok()));
        if let Some((_, low)) = &mut self.low {
            turn_back(low, low_turned && result.is_ok());
        }
        result
    }
}

impl<T: Scalar, E: Entry> core::fmt::Debug for Eigenpairs<'_, T, E> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let Self { values, vectors, low } = self;
        f.debug_struct("Eigenpairs")
            .field("values", values)
            .field("vectors", vectors)
            .field("low", &low.as_ref())
            .finish()
    }
}
