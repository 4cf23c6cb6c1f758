//! How the numbers of problems lie in vectors.

use core::marker::PhantomData;

use crate::base::scalar::Scalar;
use crate::simd::{Lanes, OneLane, Simd};

/// What the lanes of a vector hold.
///
/// Every matrix of a solve is stored by rows, so a row has a number for each eigenpair. Most of the work
/// is the same for each eigenpair and needs no sum across them, so it runs with one in each lane. Those
/// may be the pairs of one problem, or the j-th pairs of as many problems.
pub(super) trait Arrangement<T: Scalar>: Copy {
    /// What holds a number for each of some eigenpairs.
    type Pairs: Simd<T>;
    /// What holds one number of each problem.
    type Problems: Simd<T>;

    /// The scalars from one number of a problem to its next.
    const STRIDE: usize;

    fn pairs(self) -> Self::Pairs;

    fn problems(self) -> Self::Problems;

    /// Gives each eigenpair the number of its problem.
    fn spread(self, x: Lanes<T, Self::Problems>) -> Lanes<T, Self::Pairs>;
}

/// One problem, with some of its eigenpairs in the lanes of `S`.
#[derive(Clone, Copy)]
pub(super) struct Single<S>(pub S);

impl<T: Scalar, S: Simd<T>> Arrangement<T> for Single<S> {
    type Pairs = S;
    type Problems = OneLane;

    const STRIDE: usize = 1;

    #[inline(always)]
    fn pairs(self) -> S {
        self.0
    }

    #[inline(always)]
    fn problems(self) -> OneLane {
        OneLane
    }

    #[inline(always)]
    fn spread(self, x: Lanes<T, OneLane>) -> Lanes<T, S> {
        Lanes::splat(self.0, x.vector)
    }
}

/// A problem in each lane of `S`.
#[derive(Clone, Copy)]
pub(super) struct Abreast<S>(pub S);

impl<T: Scalar, S: Simd<T>> Arrangement<T> for Abreast<S> {
    type Pairs = S;
    type Problems = S;

    const STRIDE: usize = S::WIDTH;

    #[inline(always)]
    fn pairs(self) -> S {
        self.0
    }

    #[inline(always)]
    fn problems(self) -> S {
        self.0
    }

    #[inline(always)]
    fn spread(self, x: Lanes<T, S>) -> Lanes<T, S> {
        x
    }
}

/// One of the problems that lie [`Abreast`].
#[derive(Clone, Copy)]
pub(super) struct OneOf<S>(pub PhantomData<S>);

impl<T: Scalar, S: Simd<T>> Arrangement<T> for OneOf<S> {
    type Pairs = OneLane;
    type Problems = OneLane;

    const STRIDE: usize = S::WIDTH;

    #[inline(always)]
    fn pairs(self) -> OneLane {
        OneLane
    }

    #[inline(always)]
    fn problems(self) -> OneLane {
        OneLane
    }

    #[inline(always)]
    fn spread(self, x: Lanes<T, OneLane>) -> Lanes<T, OneLane> {
        x
    }
}

/// An arrangement with one number in a vector, for code that branches on its numbers.
pub(super) trait Alone<T: Scalar>:
    Arrangement<T, Pairs = OneLane, Problems = OneLane>
{
}

impl<T: Scalar, L: Arrangement<T, Pairs = OneLane, Problems = OneLane>> Alone<T> for L {}
