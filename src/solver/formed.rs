//! Problems whose matrix is first formed in three words: samples, and sums of matrices.

use core::fmt;

use super::call::{Call, Start};
#[cfg(feature = "alloc")]
use super::eigen::Eigen;
use super::lengths::{SMALL_ORDER, samples_scratch_len, sum_scratch_len};
use super::matrices::Matrices;
use super::options::Solver;
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_option};
use crate::base::guarded::Subslices;
use crate::base::scalar::Scalar;
use crate::base::scratch::ScratchLen;
use crate::base::watch::Stop;
use crate::certify::{Claim, Proved, Prover};
use crate::contract::{Event, clamp_variances, watching};
use crate::dense::{self, Published};
use crate::matrix::{Engine, MatRef, Symmetric};
use crate::problem::{Eigenpairs, Formed, Job, Metric, formed_len};
use crate::samples::{Table, form_table};
use crate::small;

/// A table with a sample in each row and a variable in each column, and which matrix of it is meant.
///
/// The problem is that matrix exactly, of the numbers as they are stored. Forming it in working precision would lose
/// the small variances and their axes. There may be fewer samples than variables.
///
/// ```
/// use eigenhone::Samples;
///
/// // Four points of a plane, far from the origin.
/// let points = [[1e3_f32, 1e3, 1e3], [1001.0, 1e3, 999.0], [1e3, 1001.0, 999.0], [1002.0, 1001.0, 997.0]];
/// let eigen = eigenhone::solve_samples(Samples::covariance(&points), 1e-6)?;
/// assert!(eigen.report().is_met());
/// assert!(eigen.vector(0).unwrap().iter().all(|x| (x - 3_f32.sqrt().recip()).abs() <= 1e-6));
/// # Ok::<(), eigenhone::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Samples<'a, E>(pub(super) Table<'a, E>);

impl<'a, E: Entry> Samples<'a, E> {
    /// The sample covariance of m rows x: Σ(x − x̄)(x − x̄)ᴴ / (m − 1), with x̄ their mean.
    pub fn covariance(table: impl Into<MatRef<'a, E>>) -> Self {
        Self(Table { rows: table.into(), is_centred: true })
    }

    /// The Gram matrix Σxxᴴ, which is DᵀD for a real table D. Its eigenvectors are the right singular vectors of that.
    pub fn gram(table: impl Into<MatRef<'a, E>>) -> Self {
        Self(Table { rows: table.into(), is_centred: false })
    }

    /// The table.
    pub fn table(self) -> MatRef<'a, E> {
        self.0.rows
    }
}

impl<E: Entry> fmt::Debug for Samples<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Table { rows, is_centred } = self.0;
        f.debug_struct("Samples")
            .field("shape", &rows.shape())
            .field("centred", &is_centred)
            .finish()
    }
}

/// The principal axes of some [`Samples`] and their variances, ascending, to the tolerance δ.
///
/// # Errors
///
/// As [`Solver::eigen_samples`].
#[cfg(feature = "alloc")]
pub fn solve_samples<E: Entry>(
    samples: Samples<'_, E>,
    tolerance: E::Real,
) -> Result<Eigen<E::Real, E>, Error> {
    Solver::new(tolerance).eigen_samples(samples)
}

impl<T: Scalar> Solver<'_, T> {
    /// Solves the eigenproblem of the exact covariance or Gram matrix of some [`Samples`]. No eigenvalue is negative.
    ///
    /// The time is in proportion to the samples, and the scratch does not depend on them.
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), with the length from [`samples_scratch_len`]. A covariance of one sample, a certificate,
    /// a published method or low words are [`Error::Option`].
    pub fn solve_samples<'s, E: Entry<Real = T>>(
        &mut self,
        samples: Samples<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run(Call::new(&Source::Samples(samples.0), Start::None, pairs), scratch)
    }

    /// Solves the eigenproblem of the exact sum of up to three `terms`, such as the two words of a matrix. Three words of
    /// `f32` hold an `f64`, so this solves such a matrix in `f32` arithmetic without rounding it.
    ///
    /// ```
    /// use eigenhone::{Eigenpairs, Solver, sum_scratch_len};
    ///
    /// // In one word, the diagonal would be even and the vectors at 45°.
    /// let (high, low) = ([[1.0_f32, 0.0], [1e-10, 1.0]], [[0.0, 0.0], [0.0, 1e-8]]);
    /// let (mut values, mut x) = ([0.0; 2], [[0.0; 2]; 2]);
    /// let (pairs, scratch) = (Eigenpairs::new(&mut values, (&mut x).into()), &mut [0.0; sum_scratch_len(2).least()]);
    /// assert!(Solver::new(1e-4).solve_sum(&[(&high).into(), (&low).into()], pairs, scratch)?.is_met());
    /// assert!((x[1][0] + 0.01).abs() <= 1e-4);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), for each term and with the length from [`sum_scratch_len`]. A certificate or a published
    /// method is [`Error::Option`].
    pub fn solve_sum<'s, E: Entry<Real = T>>(
        &mut self,
        terms: &[Symmetric<'_, E>],
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run(Call::new(&Source::Sum(terms), Start::None, pairs), scratch)
    }

    /// As [`refine`](Self::refine), for the problem of [`solve_sum`](Self::solve_sum).
    ///
    /// # Errors
    ///
    /// Those of both.
    pub fn refine_sum<'s, E: Entry<Real = T>>(
        &mut self,
        terms: &[Symmetric<'_, E>],
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run(Call::new(&Source::Sum(terms), Start::InTheOutputs, pairs), scratch)
    }

    /// As [`solve_samples`](Self::solve_samples), allocating the outputs and the scratch.
    ///
    /// # Errors
    ///
    /// Those of that, and [`Error::OutOfMemory`].
    #[cfg(feature = "alloc")]
    pub fn eigen_samples<E: Entry<Real = T>>(
        &mut self,
        samples: Samples<'_, E>,
    ) -> Result<Eigen<T, E>, Error> {
        self.run_owned(&Source::Samples(samples.0), None)
    }

    /// The same for [`solve_sum`](Self::solve_sum).
    ///
    /// # Errors
    ///
    /// Those of both.
    #[cfg(feature = "alloc")]
    pub fn eigen_sum<E: Entry<Real = T>>(
        &mut self,
        terms: &[Symmetric<'_, E>],
    ) -> Result<Eigen<T, E>, Error> {
        self.run_owned(&Source::Sum(terms), None)
    }
}

const NO_PROOF: &str = "samples and sums of matrices have no certificate and no other method";

enum Source<'a, 'm, E> {
    Samples(Table<'m, E>),
    Sum(&'a [Symmetric<'m, E>]),
}

impl<T, E> Metric<T> for Source<'_, '_, E> {}

impl<T: Scalar, E: Entry<Real = T>> Matrices<T> for Source<'_, '_, E> {
    fn order(&self) -> usize {
        match self {
            Self::Samples(table) => table.rows.columns(),
            Self::Sum(terms) => terms.first().map_or(0, |term| Symmetric::order(*term)),
        }
    }

    fn own_scratch(
        &self,
        is_plain: bool,
        has_low_words: bool,
    ) -> Result<Option<ScratchLen>, Error> {
        check_option(is_plain, NO_PROOF)?;
        let Self::Samples(_) = self else { return Ok(Some(sum_scratch_len(self.order()))) };
        check_option(!has_low_words, "samples have no result in two words")?;
        Ok(Some(samples_scratch_len(self.order())))
    }

    fn solve(
        &self,
        _: Option<Published<T>>,
        job: &mut Job<'_, T>,
        scratch: &mut [T],
    ) -> Result<(), Stop> {
        let n = self.order();
        let (scratch, words) = scratch.cut(scratch.len() - formed_len(n).least() * E::PARTS);
        let formed = match *self {
            Self::Samples(table) => {
                let watch = &mut watching(job.observer, |done, total| Event::Start { done, total });
                form_table(job.request.engine, table, words, scratch, watch)?
            }
            Self::Sum(terms) => Formed::sum(terms, words)?,
        };
        match n > SMALL_ORDER {
            true => dense::solve_formed(formed, job, scratch)?,
            false => small::solve_formed(
                formed,
                job.request.has_start.then_some(small::Origin::Caller),
                job,
                scratch,
            )?,
        }
        if let Self::Samples(_) = self {
            clamp_variances(job.pairs.values);
        }
        Ok(())
    }

    fn prove(
        &self,
        _: Prover<T>,
        _: Engine,
        _: Claim<'_, T>,
        _: &mut [T],
        _: &mut [T],
    ) -> Result<Proved<T>, Error> {
        Err(Error::Option { rule: NO_PROOF })
    }
}
