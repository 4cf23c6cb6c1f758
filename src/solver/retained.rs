//! What fixed storage keeps from one call to the next, besides its results; and a solve in it.

use core::marker::PhantomData;

use super::options::MAX_ITERATIONS;
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_option};
use crate::base::guarded::catch_slips;
use crate::base::scalar::Scalar;
use crate::contract::{Completeness, Goal, Reason, Status, Summary};
use crate::problem::Formed;
use crate::simd::Kernel;
use crate::small::{
    self, AnyOrder, Arrays, InWords, Input, KnownOrder, Origin, Shape, Solve, Task, unobserved,
};

/// Up to this order, a fresh start costs less than projecting the matrix on the last result. From tuning.
const FRESH_ORDER: usize = 3;
/// On a vector unit, a larger order than this gains too little from code of its own. From tuning.
const OWN_CODE_ORDER: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Retained<T> {
    max_iterations: Option<u16>,
    /// Whether there is a result, which the summary is about.
    solved: bool,
    summary: Summary<T>,
}

/// The arrays for a matrix, and for a pencil.
pub(super) type StandardArrays<T, E, const N: usize> =
    Arrays<T, E, N, { small::lists(false) }, { small::squares(false) }>;
pub(super) type GeneralizedArrays<T, E, const N: usize> =
    Arrays<T, E, N, { small::lists(true) }, { small::squares(true) }>;

impl<T: Scalar> Retained<T> {
    /// All its bits are zeros, as the size of the test firmware checks.
    pub const fn new() -> Self {
        let (status, zero) = (Status::NotMet(Reason::Stalled), bytemuck::zeroed());
        let (estimate, products, condition) = (zero, zero, zero);
        let (restarted, completeness, cuts) = (false, Completeness::Counted, [false; 2]);
        let summary = Summary {
            status,
            estimate,
            iterations: 0,
            products,
            restarted,
            completeness,
            cuts,
            condition,
        };
        Self { max_iterations: None, solved: false, summary }
    }

    #[inline]
    pub fn limit(&mut self, max_iterations: usize) {
        self.max_iterations = Some(max_iterations.try_into().unwrap_or(u16::MAX));
    }

    /// What the last result is good for, if there is one.
    #[inline]
    pub fn origin(&self, n: usize) -> Option<Origin> {
        let Summary { status, iterations, .. } = self.summary;
        self.solved.then_some(match status {
            // More than one iteration shows close eigenvalues, whose vectors a fresh start would lose.
            Status::Met if n <= FRESH_ORDER && iterations == 1 => Origin::Signs,
            Status::Met => Origin::Earlier,
            Status::NotMet(_) => Origin::Unfinished,
        })
    }

    /// Solves in the `arrays`. A start keeps its signs.
    #[inline(always)]
    pub fn solve<E: Entry<Real = T>, const N: usize, const LISTS: usize, const SQUARES: usize>(
        &mut self,
        arrays: &mut Arrays<T, E, N, LISTS, SQUARES>,
        matrices: impl Input<T, E>,
        goal: Goal<T>,
        origin: Option<Origin>,
    ) -> Result<(), Error> {
        if const { N <= OWN_CODE_ORDER || !cfg!(vector_unit) } {
            self.solve_in(
                (KnownOrder::<E, N, LISTS, SQUARES>(PhantomData), arrays),
                matrices,
                goal,
                origin,
            )
        } else if const { SQUARES == small::squares(true) } {
            self.solve_in((AnyOrder::<E, true>::new(N, N), arrays.slices()), matrices, goal, origin)
        } else {
            self.solve_in(
                (AnyOrder::<E, false>::new(N, N), arrays.slices()),
                matrices,
                goal,
                origin,
            )
        }
    }

    /// The same for a matrix in three words.
    #[inline(always)]
    pub fn solve_formed<E: Entry<Real = T>, const N: usize>(
        &mut self,
        arrays: &mut StandardArrays<T, E, N>,
        formed: Formed<'_, T, E>,
        goal: Goal<T>,
        origin: Option<Origin>,
    ) -> Result<(), Error> {
        if const { cfg!(vector_unit) } {
            let storage = (AnyOrder::<E, false>::new(N, N), arrays.slices());
            self.solve_in(InWords::new(storage, formed), formed, goal, origin)
        } else {
            self.solve_in(
                InWords::new((KnownOrder(PhantomData), arrays), formed),
                formed,
                goal,
                origin,
            )
        }
    }

    #[inline(always)]
    fn solve_in<K: Shape<Real = T>>(
        &mut self,
        (shape, memory): (K, K::Memory<'_>),
        matrices: impl Input<T, K::Entry>,
        goal: Goal<T>,
        origin: Option<Origin>,
    ) -> Result<(), Error> {
        let max_iterations = self.max_iterations.map_or(MAX_ITERATIONS, usize::from);
        let mut task = Task::new(goal, Kernel::detect(), shape.order(), max_iterations);
        task.keep_signs = origin.is_some();
        let mut solve = Solve::new(shape, memory, task, unobserved);
        match catch_slips(|| solve.run(matrices, origin)) {
            Ok(ended) => ended?,
            Err(_) => {
                solve.summary =
                    Summary { status: Status::NotMet(Reason::InternalFault), ..Summary::new() }
            }
        }
        (self.solved, self.summary) = (true, solve.summary);
        Ok(())
    }

    #[inline]
    pub fn is_solved(&self) -> bool {
        self.solved
    }

    #[inline]
    pub fn check_solved(&self) -> Result<(), Error> {
        check_option(self.solved, "there is no result to prove before a solve")
    }

    #[inline]
    pub fn report<'a>(&self, findings: &'a [T], n: usize) -> Report<'a, T> {
        Report::new(self.summary, findings, n)
    }
}
