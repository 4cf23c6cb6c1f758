//! A start of fewer than n vectors: solve, and find which of ours they are.

use super::call::Call;
use super::options::Solver;
use super::pairs::Eigenpairs;
use super::report::Report;
use crate::base::entry::{Entry, modulus};
use crate::base::error::{Error, check_option, check_shape};
use crate::base::guarded::{Element, Entries, Parts};
use crate::base::lists::{Flag, typed_mut};
use crate::base::rare::{Rare, START};
use crate::base::scalar::{Scalar, Scale, largest_or_nan};
use crate::base::scratch::{take, take_each};
use crate::matrix::{MatMut, MatRef, Symmetric, times};
use crate::problem::Metric;
use crate::refine::{Task, charge_phases, examine_start};
use crate::simd::dispatch;

/// What a solve begins with. A `bool` says whether that is a whole start, in the outputs.
pub(super) trait Beginning<T, E> {
    fn in_the_outputs(&self) -> Rare<(), START>;

    /// Checks it, before the outputs are touched.
    fn check(
        &self,
        _: &Task<'_, T>,
        _: &impl Metric<T, E>,
        _scratch: &mut [E],
    ) -> Result<(), Error> {
        Ok(())
    }

    /// Has its say on the result, before any proof. The `bool` is whether signs are to be kept, and it
    /// returns whether it has set some.
    fn finish(
        &mut self,
        _: &mut Call<'_, '_, T>,
        _: (&impl Metric<T, E>, bool),
        _scratch: &mut [T],
    ) -> bool {
        false
    }
}

impl<T, E> Beginning<T, E> for Rare<(), START> {
    fn in_the_outputs(&self) -> Rare<(), START> {
        *self
    }
}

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
    /// let (a, pairs) = ((&a).into(), Eigenpairs::new(&mut values, (&mut x).into()));
    /// assert!(Solver::new(1e-14).refine_some(a, (&start).into(), &mut ranks, pairs, &mut scratch)?.is_met());
    /// assert!(ranks == [1] && (values[1] - 3.0).abs() < 1e-14);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`refine`](Self::refine). There must be a rank for each column of the start, and no more
    /// of those than columns to look among.
    pub fn refine_some<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        start: MatRef<'_, E>,
        ranks: &mut [usize],
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run(a, (pairs, Partial { start, ranks }), scratch, &mut |_| {})
    }

    /// The same for the problem of [`solve_generalized`](Self::solve_generalized). Nearness is in B's
    /// inner product.
    ///
    /// # Errors
    ///
    /// Those of both.
    pub fn refine_some_generalized<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        b: Symmetric<'_, E>,
        start: MatRef<'_, E>,
        ranks: &mut [usize],
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run([a, b], (pairs, Partial { start, ranks }), scratch, &mut |_| {})
    }
}

/// A few vectors, with room for the rank that each is matched to.
pub(super) struct Partial<'a, E> {
    pub start: MatRef<'a, E>,
    pub ranks: &'a mut [usize],
}

impl<T: Scalar, E: Entry<Real = T>> Beginning<T, E> for Partial<'_, E> {
    fn in_the_outputs(&self) -> Rare<(), START> {
        Rare::NONE
    }

    fn check(
        &self,
        task: &Task<'_, T>,
        metric: &impl Metric<T, E>,
        scratch: &mut [E],
    ) -> Result<(), Error> {
        let (n, count) = (metric.order(), self.ranks.len());
        check_shape("the start", self.start.shape(), (n, count.min(n)))?;
        check_shape("the list of ranks", (count, 1), (self.start.columns(), 1))?;
        check_option(count <= task.wanted.len(), "the start has more columns than were asked for")?;
        examine_start(task.engine.kernel, (self.start, metric), scratch).map(drop)
    }

    /// `scratch` has 4n entries.
    fn finish(
        &mut self,
        call: &mut Call<'_, '_, T>,
        (metric, keep_signs): (&impl Metric<T, E>, bool),
        mut scratch: &mut [T],
    ) -> bool {
        let (n, kernel) = (self.start.rows(), call.task.engine.kernel);
        let [theirs, overlaps] = take_each(&mut scratch, n * E::PARTS).map(E::entries_mut);
        let taken: &mut [Flag<T>] = typed_mut(take(&mut scratch, n));
        taken.fill(Flag::storing(false));
        for (i, rank) in self.ranks.iter_mut().enumerate() {
            self.start.read_column(i, theirs);
            bring_near_one(theirs);
            metric.to_euclidean(&mut MatMut::packed(theirs, n, 1));
            bring_near_one(theirs);
            metric.adjoint(&mut MatMut::packed(theirs, n, 1));
            bring_near_one(theirs);
            let ours = call.basis.high.as_ref().recast().adjoint();
            dispatch!(kernel, T, |simd| times(simd, ours, theirs, overlaps));
            let nearer =
                |j, k| if modulus(overlaps.at(k)) > modulus(overlaps.at(j)) { k } else { j };
            *rank = call
                .task
                .wanted
                .clone()
                .filter(|&j| !taken.at(j))
                .reduce(nearer)
                .unwrap_or_default();
            taken.set(*rank, true);
            if keep_signs {
                let overlap = overlaps.at(*rank);
                call.basis.unturn(
                    kernel,
                    *rank,
                    [overlap.real_part(), -overlap.imaginary_part()],
                    scratch,
                );
            }
        }
        if keep_signs && E::PARTS > 1 {
            let errors = call.lists.part_mut(0..n);
            charge_phases(&call.task.goal, self.ranks, errors, &mut call.journal.summary);
        }
        keep_signs
    }
}

fn bring_near_one<T: Scalar, E: Entry<Real = T>>(x: &mut [E]) {
    let scale = Scale::normalising(largest_or_nan(E::parts(x)));
    E::parts_mut(x).iter_mut().for_each(|x| *x = scale.apply(*x));
}
