//! The kinds of problem, and which solver each goes to. A program links only the kinds that it solves.

use super::lengths::SMALL_ORDER;
use crate::base::entry::{Entry, multiple};
use crate::base::error::Error;
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, Scale, largest_or_nan};
use crate::base::scratch::{ScratchLen, take};
use crate::base::watch::Stop;
use crate::certify::{Claim, Proved, Prover, prove_pencil};
use crate::dense::{self, Published};
use crate::gemm::Scaling;
use crate::matrix::{Engine, MatMut, Symmetric};
use crate::problem::{Job, Metric, PENCIL_LISTS, Pencil, Scaled, Standard};
use crate::small;

/// The matrices of a problem, unchecked. Their [`Metric`] is that of B's diagonal.
pub(super) trait Matrices<T>: Metric<T> {
    fn order(&self) -> usize;

    fn has_mass(&self) -> bool {
        false
    }

    /// The scratch that it wants, if that is not what its order and the options call for.
    ///
    /// # Errors
    ///
    /// If it cannot have a certificate or a published method and is not `plain`, or cannot have `low_words`.
    fn own_scratch(
        &self,
        _is_plain: bool,
        _has_low_words: bool,
    ) -> Result<Option<ScratchLen>, Error> {
        Ok(None)
    }

    /// Replaces `x` by a multiple of Bx. `spare` is as long.
    fn take_dual(&self, _x: &mut [T], _spare: &mut [T]) {}

    /// Checks the matrices and solves.
    fn solve(
        &self,
        published: Option<Published<T>>,
        job: &mut Job<'_, T>,
        scratch: &mut [T],
    ) -> Result<(), Stop>;

    /// Fills the `lists` of a certificate.
    fn prove(
        &self,
        prover: Prover<T>,
        engine: Engine,
        claim: Claim<'_, T>,
        lists: &mut [T],
        scratch: &mut [T],
    ) -> Result<Proved<T>, Error>;
}

impl<T, E> Metric<T> for Symmetric<'_, E> {}

impl<T: Scalar, E: Entry<Real = T>> Matrices<T> for Symmetric<'_, E> {
    fn order(&self) -> usize {
        Symmetric::order(*self)
    }

    fn solve(
        &self,
        published: Option<Published<T>>,
        job: &mut Job<'_, T>,
        scratch: &mut [T],
    ) -> Result<(), Stop> {
        if self.order() > SMALL_ORDER || published.is_some() {
            return dense::solve(*self, published, job, scratch);
        }
        let origin = job.request.has_start.then_some(small::Origin::Caller);
        Ok(small::solve::<T, E, false>([*self], origin, job, scratch)?)
    }

    fn prove(
        &self,
        prover: Prover<T>,
        engine: Engine,
        claim: Claim<'_, T>,
        lists: &mut [T],
        scratch: &mut [T],
    ) -> Result<Proved<T>, Error> {
        let operator = Standard::new(*self, E::entries_mut(scratch))?.operator(engine, scratch);
        Ok(prover(&operator, None, claim, lists, scratch))
    }
}

/// A x = λ B x.
pub(super) struct Generalized<'a, 'b, E> {
    pub a: Symmetric<'a, E>,
    pub b: Symmetric<'b, E>,
}

impl<T: Scalar, E: Entry<Real = T>> Generalized<'_, '_, E> {
    #[inline(always)]
    pub fn solve_small(
        &self,
        origin: Option<small::Origin>,
        job: &mut Job<'_, T>,
        scratch: &mut [T],
    ) -> Result<(), Error> {
        let (scratch, lists) =
            scratch.cut(scratch.len() - self.a.order() * PENCIL_LISTS * E::PARTS);
        let pencil = Pencil::new(self.a, self.b, E::entries_mut(lists))?;
        small::solve::<T, E, true>(&pencil, origin, job, scratch)
    }

    /// Takes a vector to the units in which B's diagonal is 1, or with `T::div` back.
    fn rescale(&self, x: &mut [T], by: fn(T, T) -> T) {
        for (k, entry) in E::entries_mut(x).iter_mut().enumerate() {
            let size = self.b.get(k, k).map(|size| size.real_part().square_root());
            *entry = multiple(
                by(T::one(), size.filter(|size| size.is_normal()).unwrap_or_else(T::one)),
                *entry,
            );
        }
    }
}

impl<T: Scalar, E: Entry<Real = T>> Metric<T> for Generalized<'_, '_, E> {
    fn to_euclidean(&self, x: &mut MatMut<'_, T>) {
        (0..x.columns()).for_each(|j| self.rescale(x.column_mut(j), T::mul));
    }

    fn adjoint(&self, x: &mut MatMut<'_, T>) {
        self.to_euclidean(x);
    }
}

impl<T: Scalar, E: Entry<Real = T>> Matrices<T> for Generalized<'_, '_, E> {
    fn order(&self) -> usize {
        self.a.order()
    }

    fn has_mass(&self) -> bool {
        true
    }

    fn take_dual(&self, x: &mut [T], spare: &mut [T]) {
        self.rescale(x, T::mul);
        bring_near_one(x);
        self.rescale(x, T::div);
        Scaled { matrix: self.b, scaling: Scaling::None }
            .times(E::entries(x), E::entries_mut(spare));
        x.assign(spare);
    }

    fn solve(
        &self,
        _: Option<Published<T>>,
        job: &mut Job<'_, T>,
        scratch: &mut [T],
    ) -> Result<(), Stop> {
        if self.order() > SMALL_ORDER {
            return dense::solve_pencil(self.a, self.b, job, scratch);
        }
        Ok(self.solve_small(
            job.request.has_start.then_some(small::Origin::Caller),
            job,
            scratch,
        )?)
    }

    fn prove(
        &self,
        prover: Prover<T>,
        engine: Engine,
        claim: Claim<'_, T>,
        lists: &mut [T],
        mut scratch: &mut [T],
    ) -> Result<Proved<T>, Error> {
        let kept = E::entries_mut(take(&mut scratch, self.order() * PENCIL_LISTS * E::PARTS));
        let pencil = Pencil::new(self.a, self.b, kept)?;
        Ok(prove_pencil(
            prover,
            &pencil.operator(engine, scratch),
            pencil.units,
            claim,
            lists,
            scratch,
        ))
    }
}

/// Scales by a power of two.
pub(super) fn bring_near_one<T: Scalar>(x: &mut [T]) {
    let scale = Scale::normalising(largest_or_nan(x));
    x.iter_mut().for_each(|x| *x = scale.apply(*x));
}
