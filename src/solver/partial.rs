//! A start of fewer than n vectors: solve, and find which of ours they are.

use core::ops::Range;

use super::options::Solver;
use super::pairs::Eigenpairs;
use super::report::Report;
use crate::base::error::{Error, check_len, check_option, check_shape};
use crate::base::guarded::{Element, Entries};
use crate::base::lists::{Flag, typed_mut};
use crate::base::scalar::{Scalar, Scale, largest_or_nan};
use crate::base::scratch::take_each;
use crate::matrix::{MatMut, MatRef, Symmetric, times};
use crate::refine::{Event, examine_start};
use crate::simd::{Kernel, dispatch};

impl<T: Scalar> Solver<'_, T> {
    /// Refines a few vectors, such as those of Lanczos or LOBPCG: the k columns of `start`, in any
    /// order and with any signs and lengths.
    ///
    /// It is a whole [`solve`](Self::solve) at its whole cost, and n² multiply-adds for each column.
    /// `ranks[i]` is then the column of the result that is nearest to column i of the start, of
    /// those that no earlier one took. With [`columns`](Self::columns), only they are refined and
    /// looked among. Inside a [cluster](Report::clusters) the nearest need not be near.
    ///
    /// ```
    /// use eigenhone::{Eigenpairs, Solver, solve_scratch_len};
    ///
    /// let a = [[2.0_f64, 1.0, 0.0], [1.0, 2.0, 0.0], [0.0, 0.0, 5.0]];
    /// let (start, mut ranks) = ([[0.7], [0.72], [0.01]], [0]);
    /// let (mut values, mut x) = ([0.0; 3], [[0.0; 3]; 3]);
    /// let mut scratch = [0.0; solve_scratch_len(3, 3).least()];
    ///
    /// let (start, pairs) = (((&start).into(), &mut ranks[..]), Eigenpairs::new(&mut values, (&mut x).into()));
    /// assert!(Solver::new(1e-14).refine_some((&a).into(), start, pairs, &mut scratch)?.is_met());
    /// assert!(ranks == [1] && (values[1] - 3.0).abs() < 1e-14);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`refine`](Self::refine). There must be a rank for each column of the start, and no more
    /// of those than columns to look among.
    pub fn refine_some<'s>(
        &mut self,
        a: Symmetric<'_, T>,
        (start, ranks): (MatRef<'_, T>, &mut [usize]),
        pairs: Eigenpairs<'_, T>,
        scratch: &'s mut [T],
    ) -> Result<Report<'s, T>, Error> {
        self.run_matched(a, (start, ranks), pairs, scratch, &mut |_| {})
    }

    /// [`refine_some`](Self::refine_some), with a `listener` as for [`run`](Self::run).
    pub(super) fn run_matched<'s>(
        &mut self,
        a: Symmetric<'_, T>,
        (start, ranks): (MatRef<'_, T>, &mut [usize]),
        pairs: Eigenpairs<'_, T>,
        scratch: &'s mut [T],
        listener: &mut dyn FnMut(&Event<T>),
    ) -> Result<Report<'s, T>, Error> {
        let (n, kernel, keep_signs) = (a.order(), self.kernel.unwrap_or_default(), self.keep_signs);
        let among = self.wanted_of(n);
        check_shape("the start", start.shape(), (n, ranks.len().min(n)))?;
        check_shape("the list of ranks", (ranks.len(), 1), (start.columns(), 1))?;
        check_option(ranks.len() <= among.len(), "the start has more columns than were asked for")?;
        check_len("the scratch", scratch.len(), self.scratch_len(n, 0).least())?;
        examine_start(kernel, start, scratch)?;
        let matching = Matching { kernel, start, among, keep_signs };
        let afterwards = &mut |pairs: &mut Eigenpairs<'_, T>, scratch: &mut [T]| {
            matching.run(pairs, ranks, scratch);
        };
        self.run(a, (pairs, false), scratch, listener, afterwards)
    }
}

struct Matching<'a, T> {
    kernel: Kernel,
    start: MatRef<'a, T>,
    /// The columns of the result that may be matched.
    among: Range<usize>,
    keep_signs: bool,
}

impl<T: Scalar> Matching<'_, T> {
    /// `scratch` has 3n elements.
    fn run(&self, pairs: &mut Eigenpairs<'_, T>, ranks: &mut [usize], mut scratch: &mut [T]) {
        let [theirs, overlaps, taken] = take_each(&mut scratch, self.start.rows());
        let taken: &mut [Flag<T>] = typed_mut(taken);
        taken.fill(Flag::storing(false));
        for (i, rank) in ranks.iter_mut().enumerate() {
            self.start.read_column(i, theirs);
            let scale = Scale::normalising(largest_or_nan(theirs));
            theirs.iter_mut().for_each(|x| *x = scale.apply(*x));
            let ours = pairs.vectors.as_ref().transposed();
            dispatch!(self.kernel, T, |simd| times(simd, ours, theirs, overlaps));
            let nearer = |j, k| if overlaps.at(k).abs() > overlaps.at(j).abs() { k } else { j };
            *rank = self.among.clone().filter(|&j| !taken.at(j)).reduce(nearer).unwrap_or_default();
            taken.set(*rank, true);
            if self.keep_signs && overlaps.at(*rank) < T::zero() {
                negate(&mut pairs.vectors, *rank);
                pairs.low.iter_mut().for_each(|(_, low)| negate(low, *rank));
            }
        }
    }
}

fn negate<T: Scalar>(x: &mut MatMut<'_, T>, j: usize) {
    (0..x.rows()).for_each(|i| x.set(i, j, -x.at(i, j)));
}
