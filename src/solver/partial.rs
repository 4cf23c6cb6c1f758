//! A start of fewer than n vectors: solve, and find which of ours they are.

use super::matrices::{Matrices, bring_near_one};
use crate::base::error::{Error, check_option, check_shape};
use crate::base::guarded::{Element, Entries, Subslices};
use crate::base::lists::{Flag, typed_mut};
use crate::base::scalar::{Scalar, min, real, sum_of_squares};
use crate::base::scratch::{take, take_each};
use crate::contract::{Ending, Findings, Reason, Status, no_estimate};
use crate::dense::{Basis, Phases, examine_start};
use crate::gemm::Form;
use crate::problem::{Job, Request};

/// A few vectors, with room for the rank that each is matched to.
pub(super) struct Partial<'a, T> {
    pub start: Form<'a, T>,
    pub ranks: &'a mut [usize],
}

impl<T: Scalar> Partial<'_, T> {
    /// Checks it, before the outputs are touched.
    pub fn check(
        &self,
        matrices: &dyn Matrices<T>,
        request: &Request<T>,
        scratch: &mut [T],
    ) -> Result<(), Error> {
        let (n, count, (rows, columns), parts) =
            (matrices.order(), self.ranks.len(), self.start.shape(), self.start.parts());
        check_shape("the start", (rows / parts, columns / parts), (n, count.min(n)))?;
        check_shape("the list of ranks", (count, 1), (columns / parts, 1))?;
        check_option(
            count <= request.wanted.len(),
            "the start has more columns than were asked for",
        )?;
        examine_start(request.engine.kernel, self.start, matrices, scratch).map(drop)
    }

    /// Finds the ranks among the pairs of a solved `job`, and gives those columns the signs of the start if it is
    /// to `keep_signs`. `scratch` has the findings at its front, and then 4n entries.
    pub fn match_with(
        &mut self,
        matrices: &dyn Matrices<T>,
        job: &mut Job<'_, T>,
        keep_signs: bool,
        scratch: &mut [T],
    ) {
        let (n, parts, kernel) = (matrices.order(), self.start.parts(), job.request.engine.kernel);
        let (findings, mut scratch) = scratch.cut(n * Findings::<T>::LISTS);
        let [theirs, overlaps, spare] = take_each(&mut scratch, n * parts);
        let taken: &mut [Flag<T>] = typed_mut(take(&mut scratch, n));
        taken.fill(Flag::storing(false));
        let (high, low) =
            (job.pairs.vectors.as_mut(), job.pairs.low.as_mut().map(|(_, low)| low.as_mut()));
        let phases = (parts > 1).then_some(Phases { kernel, units: None, keep: true });
        let mut basis = Basis { kernel, high, low, phases };
        for (i, rank) in self.ranks.iter_mut().enumerate() {
            self.start.read_column(i, theirs);
            bring_near_one(theirs);
            matrices.take_dual(theirs, spare);
            Form::of_parts(basis.high.as_ref(), parts)
                .adjoint_times(kernel, theirs, overlaps, spare);
            bring_near_one(overlaps);
            let overlap = |j: usize| overlaps.part(parts * j..parts * (j + 1));
            let nearer =
                |j, k| if sum_of_squares(overlap(k)) > sum_of_squares(overlap(j)) { k } else { j };
            *rank = job
                .request
                .wanted
                .clone()
                .filter(|&j| !taken.at(j))
                .reduce(nearer)
                .unwrap_or_default();
            taken.set(*rank, true);
            if keep_signs {
                let imaginary = overlap(*rank).get(1).map_or(T::zero(), |&part| -part);
                basis.unturn(*rank, [overlap(*rank).at(0), imaginary], spare);
            }
        }
        if keep_signs && parts > 1 {
            // The matched columns have other phases, and so were rounded once more.
            let (goal, summary) =
                (job.request.goal.with_mass(job.summary.condition), &mut job.summary);
            let each = goal.least_rounding() / real(2);
            self.ranks.iter().for_each(|&j| findings.set(j, min(T::one(), findings.at(j) + each)));
            summary.estimate = min(
                no_estimate(),
                summary.estimate + each * real::<T>(self.ranks.len()).square_root(),
            );
            if summary.status == Status::Met {
                let ending = Ending { reached: Ok(()), excess: Reason::Rounding };
                let _ = summary.conclude(&goal, ending, matrices.has_mass());
            }
        }
    }
}
