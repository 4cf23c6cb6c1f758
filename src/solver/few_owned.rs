//! A few eigenpairs in one call, by whichever solver is the cheaper.

use alloc::vec::Vec;
use core::ops::Range;

use super::eigen::Eigen;
use super::few::Few;
use super::matrices::Generalized;
use super::options::{Options, Solver};
use crate::base::columns::Span;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_option};
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, min, real};
use crate::base::scratch::zeros;
use crate::contract::{Findings, Reason, Status};
use crate::few::{self, Aid, Which};
use crate::matrix::{MatMut, Symmetric, view_of};
use crate::problem::Eigenpairs;

// These come from tuning.

/// All pairs are found up to this order, or if more than one in so many is wanted.
const DENSE_ORDER: usize = 256;
const DENSE_SHARE: usize = 8;
/// So they are up to this order, once the other way has stalled.
const LAST_RESORT_ORDER: usize = 4096;
/// A level that is too large for the block gets this many times the room, up to so many columns more than are wanted.
const GROWTH: usize = 3;
const WIDEST_LEVEL: usize = 400;

/// Finds a [`Few`] eigenpairs of `a` to the tolerance δ, with the default [`Solver`].
///
/// `a` is as for [`solve`](crate::solve). With its feature it may also be a sparse matrix of `faer`. Those of
/// `sprs` and `nalgebra-sparse` lend their three arrays to [`Csr::new`](crate::Csr::new).
///
/// ```
/// use eigenhone::{Csr, Few, Symmetric, Triangle};
///
/// // The lower triangle of a string of 2000 beads.
/// let n = 2000;
/// let offsets: Vec<usize> = (0..=n).map(|i: usize| (2 * i).saturating_sub(1)).collect();
/// let columns: Vec<usize> = (1..2 * n).map(|at| (at - 1) / 2).collect();
/// let values: Vec<f64> = (1..2 * n).map(|at| if at % 2 == 1 { 2.0 } else { -1.0 }).collect();
/// let a = Symmetric::sparse(Csr::new(&offsets, &columns, &values)?, Triangle::Lower);
///
/// let eigen = eigenhone::solve_few(a, Few::lowest(3), 1e-12)?;
/// let exact = (2.0 * (std::f64::consts::FRAC_PI_2 / 2001.0).sin()).powi(2);
/// assert!(eigen.report().is_met() && (eigen.values()[0] / exact - 1.0).abs() < 1e-12);
/// # Ok::<(), eigenhone::Error>(())
/// ```
///
/// # Errors
///
/// As [`Solver::eigen_few`].
pub fn solve_few<'a, E: Entry>(
    a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
    few: Few<'_, E>,
    tolerance: E::Real,
) -> Result<Eigen<E::Real, E>, Error> {
    Solver::new(tolerance).eigen_few(a, few)
}

impl<T: Scalar> Solver<'_, T> {
    /// As [`solve_few`](Self::solve_few), allocating what it needs. With the `factor` feature it factors the matrix,
    /// where that is predicted to pay.
    ///
    /// A small problem, or one with many pairs wanted, is solved whole. So is one that is to be
    /// [certified](Self::certify), and its certificate counts ranks in the whole spectrum. Up to n = 4096, so is one
    /// that has stalled.
    ///
    /// # Errors
    ///
    /// As [`solve_few`](Self::solve_few), and [`Error::OutOfMemory`].
    pub fn eigen_few<'a, E: Entry<Real = T>>(
        &mut self,
        a: impl TryInto<Symmetric<'a, E>, Error: Into<Error>>,
        few: Few<'_, E>,
    ) -> Result<Eigen<T, E>, Error> {
        self.choose_solver(view_of(a)?, few)
    }

    fn choose_solver<E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        mut few: Few<'_, E>,
    ) -> Result<Eigen<T, E>, Error> {
        self.check_few()?;
        check_option(!self.options.two_words, "a few pairs have no low words")?;
        let (n, count, nonzeros) = (a.order(), few.count, few.problem(a)?.check()?);
        let whole = self.options.scratch_len(n, n, few.mass.is_some()).fastest();
        let fits = whole.saturating_add(n.saturating_mul(n)) <= few.max_memory / size_of::<E>();
        let is_cheaper = few.given.is_none() && (n <= DENSE_ORDER || count > n / DENSE_SHARE);
        let is_first = is_cheaper || self.options.certify.is_some();
        if is_first && fits {
            match self.solve_whole(a, &few) {
                // B may be semidefinite.
                Err(Error::NotDefinite { .. }) if self.options.certify.is_none() => {}
                Err(Error::OutOfMemory | Error::TooLarge { .. }) => {}
                solved => return solved,
            }
        }
        let found = self.solve_block(a, &mut few, nonzeros)?;
        let is_stuck = matches!(
            found.summary.status,
            Status::NotMet(Reason::Stalled | Reason::LevelTooLarge { .. })
        );
        let again = is_stuck && fits && !is_first && n <= LAST_RESORT_ORDER;
        let again = again.then(|| self.solve_whole(a, &few).ok()).flatten();
        Ok(again.filter(|it| it.report().is_met()).unwrap_or(found))
    }

    fn solve_block<E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        few: &mut Few<'_, E>,
        nonzeros: usize,
    ) -> Result<Eigen<T, E>, Error> {
        let (n, count) = (a.order(), few.count);
        let (room, threads) = (few.max_memory / size_of::<E>(), self.options.choice.threads);
        let len = |capacity: usize| few::scratch_len(n, capacity, nonzeros).for_threads(threads);
        let left = |capacity: usize| {
            room.checked_sub(len(capacity).saturating_add(n.saturating_mul(count)))
        };
        let mut capacity = few::least_capacity(n, count);
        let _for_a_factor = left(capacity).ok_or(Error::OutOfMemory)? * size_of::<E>();
        #[cfg(feature = "factor")]
        let mut own: Option<&mut dyn Aid<T>> = Some(&mut few::Factors::new(_for_a_factor));
        #[cfg(not(feature = "factor"))]
        let mut own: Option<&mut dyn Aid<T>> = None;
        let (mut values, mut vectors) = (zeros(count)?, zeros(n.saturating_mul(count))?);
        let mut scratch = zeros(len(capacity))?;
        loop {
            let (pairs, mut history) =
                (Eigenpairs::new(&mut values, MatMut::packed(&mut vectors, n, count)), Vec::new());
            let own = own.as_mut().map(|own| &mut **own as &mut dyn Aid<T>);
            let report = self.run_few(
                few.problem(a)?,
                own,
                &mut |it| history.push(it),
                pairs,
                &mut scratch,
            )?;
            let eigen = Eigen::new(values, vectors, report, history);
            let wider = (count + GROWTH * (capacity - count)).min(count + WIDEST_LEVEL).min(n);
            let is_cut =
                matches!(eigen.summary.status, Status::NotMet(Reason::LevelTooLarge { .. }));
            drop(scratch);
            match (is_cut && wider > capacity && left(wider).is_some()).then(|| zeros(len(wider))) {
                Some(Ok(more)) => {
                    ((values, vectors), scratch, capacity) = (eigen.into_vecs(), more, wider)
                }
                _ => return Ok(eigen),
            }
        }
    }

    fn solve_whole<E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        few: &Few<'_, E>,
    ) -> Result<Eigen<T, E>, Error> {
        let (n, count, options) = (a.order(), few.count, self.options);
        // A start would save nothing here, but it may have signs to give.
        let start = few
            .start
            .filter(|_| options.keep_signs)
            .map(|it| it.some_columns(0..it.columns().min(count)));
        let mut solve = |wanted: Range<usize>, options: Options<T>| {
            self.options = Options { wanted: Some(Span::of(wanted)), ..options };
            match few.mass {
                Some(b) => self.run_owned(&Generalized { a, b }, start),
                None => self.run_owned(&a, start),
            }
        };
        let wanted = match few.which {
            Which::Lowest => Ok(0..count),
            Which::Highest => Ok(n - count..n),
            Which::Nearest(shift) => solve(0..n, Options { certify: None, ..options })
                .map(|all| nearest(&all, count, shift)),
        };
        let solved = wanted.and_then(|wanted| Ok(solve(wanted.clone(), options)?.clipped(wanted)));
        self.options = options;
        solved
    }
}

/// The ranks of the `count` eigenvalues nearest a `shift`.
fn nearest<T: Scalar, E: Entry<Real = T>>(
    all: &Eigen<T, E>,
    count: usize,
    shift: T,
) -> Range<usize> {
    let (values, errors, mut ranks) =
        (all.values(), all.report().value_errors(), 0..all.values().len());
    while ranks.len() > count {
        let [first, last] = [ranks.start, ranks.end - 1].map(|j| values.at(j));
        let doubt = min(
            errors.at(ranks.start) + errors.at(ranks.end - 1),
            (last - first) * T::UNIT_ROUNDOFF * real(4),
        );
        match (first - shift) + (last - shift) < -doubt {
            true => ranks.start += 1,
            false => ranks.end -= 1,
        }
    }
    ranks
}

impl<T: Scalar, E: Entry<Real = T>> Eigen<T, E> {
    /// With some `columns` alone.
    fn clipped(mut self, columns: Range<usize>) -> Self {
        let (report, n, count) = (self.report(), self.values.len(), columns.len());
        let joins =
            |j: usize| report.clusters().any(|cluster| cluster.start < j && j < cluster.end);
        let (cuts, mut findings) = (
            [columns.start, columns.end].map(joins),
            alloc::vec![T::zero(); count * Findings::<T>::LISTS],
        );
        for (at, j) in columns.clone().enumerate() {
            let errors = [report.column_estimates().at(j), report.value_errors().at(j)];
            Findings::write(&mut findings, (count, at), errors, at + 1 < count && joins(j + 1));
        }
        self.values = self.values.part(columns.clone()).to_vec();
        self.vectors = self.vectors.part(n * columns.start..n * columns.end).to_vec();
        (self.summary.cuts, self.findings, self.matched) = (cuts, findings, Vec::new());
        self
    }
}
