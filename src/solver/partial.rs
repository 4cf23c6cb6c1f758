//! A start of fewer than n vectors: solve, and find which of ours they are.

use super::pairs::Eigenpairs;
use super::request::Request;
use crate::base::entry::{Entry, modulus, multiple};
use crate::base::error::{Error, check_option, check_shape};
use crate::base::guarded::{Element, Entries, Parts};
use crate::base::lists::{Flag, typed_mut};
use crate::base::scalar::{Scalar, Scale, largest_or_nan, min, real};
use crate::base::scratch::{take, take_each};
use crate::contract::{Findings, Reason, Status, Summary, no_estimate};
use crate::gemm::Scaling;
use crate::matrix::{MatMut, MatRef, Symmetric, times};
use crate::problem::{Metric, Scaled};
use crate::refine::{Basis, PhaseRule, examine_start};
use crate::simd::dispatch;

/// A few vectors, with room for the rank that each is matched to.
pub(super) struct Partial<'a, E> {
    pub start: MatRef<'a, E>,
    pub ranks: &'a mut [usize],
}

/// The units of B, if there is one: those in which its diagonal is 1. It need not have been checked.
struct Units<'a, E>(Option<Symmetric<'a, E>>);

impl<T: Scalar, E: Entry<Real = T>> Units<'_, E> {
    /// Takes a vector there, or with `T::div` back.
    fn apply(&self, x: &mut [E], by: impl Fn(T, T) -> T) {
        for (k, entry) in x.iter_mut().enumerate() {
            let size = self.0.and_then(|b| b.get(k, k)).map(|size| size.real_part().square_root());
            let size = size.filter(|size| size.is_normal()).unwrap_or_else(T::one);
            *entry = multiple(by(T::one(), size), *entry);
        }
    }
}

impl<T: Scalar, E: Entry<Real = T>> Metric<T, E> for Units<'_, E> {
    fn to_euclidean(&self, x: &mut MatMut<'_, E>) {
        (0..x.columns()).for_each(|j| self.apply(x.column_mut(j), T::mul));
    }

    fn adjoint(&self, x: &mut MatMut<'_, E>) {
        self.to_euclidean(x);
    }
}

impl<T: Scalar, E: Entry<Real = T>> Partial<'_, E> {
    /// Checks it for a problem of order `n`, before the outputs are touched.
    pub fn check(
        &self,
        request: &Request<T>,
        (n, b): (usize, Option<Symmetric<'_, E>>),
        scratch: &mut [E],
    ) -> Result<(), Error> {
        let count = self.ranks.len();
        check_shape("the start", self.start.shape(), (n, count.min(n)))?;
        check_shape("the list of ranks", (count, 1), (self.start.columns(), 1))?;
        check_option(
            count <= request.wanted.len(),
            "the start has more columns than were asked for",
        )?;
        examine_start(request.engine.kernel, (self.start, &Units(b)), scratch).map(drop)
    }

    /// Finds the ranks among solved `pairs`, and gives those columns the signs of the start if that is
    /// asked. `scratch` has the findings at its front, and then 4n entries.
    pub fn match_with(
        &mut self,
        (pairs, b): (&mut Eigenpairs<'_, T, E>, Option<Symmetric<'_, E>>),
        request: &Request<T>,
        summary: &mut Summary<T>,
        scratch: &mut [T],
    ) {
        let (n, kernel, rule) =
            (self.start.rows(), request.engine.kernel, PhaseRule::<T, E>::new(None, true));
        let (findings, mut scratch) = scratch.cut(n * Findings::<T>::LISTS);
        let [theirs, overlaps] = take_each(&mut scratch, n * E::PARTS).map(E::entries_mut);
        let taken: &mut [Flag<T>] = typed_mut(take(&mut scratch, n));
        taken.fill(Flag::storing(false));
        let low = pairs.low.as_mut().map(|(_, low)| low.parts());
        let mut basis = Basis { high: pairs.vectors.parts(), low, phases: rule.phases() };
        for (i, rank) in self.ranks.iter_mut().enumerate() {
            self.start.read_column(i, theirs);
            bring_near_one(theirs);
            if let Some(matrix) = b {
                Units(b).apply(theirs, T::mul);
                bring_near_one(theirs);
                Units(b).apply(theirs, T::div);
                Scaled { matrix, scaling: Scaling::None }.times(theirs, overlaps);
                theirs.assign(overlaps);
            }
            let ours = basis.high.as_ref().recast().adjoint();
            dispatch!(kernel, T, |simd| times(simd, ours, theirs, overlaps));
            let nearer =
                |j, k| if modulus(overlaps.at(k)) > modulus(overlaps.at(j)) { k } else { j };
            *rank =
                request.wanted.clone().filter(|&j| !taken.at(j)).reduce(nearer).unwrap_or_default();
            taken.set(*rank, true);
            if request.keep_signs {
                let overlap = overlaps.at(*rank);
                basis.unturn(
                    kernel,
                    *rank,
                    [overlap.real_part(), -overlap.imaginary_part()],
                    scratch,
                );
            }
        }
        if request.keep_signs && E::PARTS > 1 {
            self.charge_phases(request, findings, summary);
        }
    }

    /// Takes in that the matched columns have other phases, and so were rounded once more.
    fn charge_phases(&self, request: &Request<T>, errors: &mut [T], summary: &mut Summary<T>) {
        let goal = request.goal.with_mass(summary.condition);
        let each = goal.least_rounding() / real(2);
        self.ranks.iter().for_each(|&j| errors.set(j, min(T::one(), errors.at(j) + each)));
        let all = each * real::<T>(self.ranks.len()).square_root();
        summary.estimate = min(no_estimate(), summary.estimate + all);
        if summary.status == Status::Met && !(summary.estimate <= goal.tolerance()) {
            summary.status = Status::NotMet(Reason::Rounding);
        }
    }
}

fn bring_near_one<T: Scalar, E: Entry<Real = T>>(x: &mut [E]) {
    let scale = Scale::normalising(largest_or_nan(E::parts(x)));
    E::parts_mut(x).iter_mut().for_each(|x| *x = scale.apply(*x));
}
