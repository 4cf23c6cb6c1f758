//! The description of one call, whichever way it came in.

use super::matrices::Matrices;
use super::partial::Partial;
use crate::base::entry::Entry;
use crate::base::scalar::Scalar;
use crate::contract::Iteration;
use crate::gemm::Form;
use crate::matrix::MatRef;
use crate::problem::Eigenpairs;

/// What a solve begins with.
pub(super) enum Start<'a, T> {
    None,
    /// All n vectors.
    InTheOutputs,
    Partial(Partial<'a, T>),
}

impl<'a, T: Scalar> Start<'a, T> {
    /// The columns of `start`, with room for the rank that each is matched to.
    pub fn partial<E: Entry<Real = T>>(start: MatRef<'a, E>, ranks: &'a mut [usize]) -> Self {
        Self::Partial(Partial { start: Form::new(start), ranks })
    }
}

pub(super) struct Call<'a, 'p, T, E> {
    pub matrices: &'a dyn Matrices<T>,
    pub start: Start<'a, T>,
    pub pairs: Eigenpairs<'p, T, E>,
    /// It is given each iteration, before the observer is.
    pub history: Option<&'a mut dyn FnMut(Iteration<T>)>,
}

impl<'a, 'p, T, E> Call<'a, 'p, T, E> {
    /// With no history.
    pub fn new(
        matrices: &'a dyn Matrices<T>,
        start: Start<'a, T>,
        pairs: Eigenpairs<'p, T, E>,
    ) -> Self {
        Self { matrices, start, pairs, history: None }
    }
}
