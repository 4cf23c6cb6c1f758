//! The record of a solve: its counts, and what its observer is told.

use super::state::State;
use crate::base::scalar::{Scalar, in_products, max};
use crate::contract::{Event, Iteration, Observer, Reason, Summary};
use crate::ozaki::Scheme;

/// What a corrector has spent. Nothing but the history reads more than the first field.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spent {
    pub multiply_adds: u64,
    /// The fields of the same names in [`Iteration`].
    pub slices: usize,
    pub alpha: u32,
    pub beta: u32,
}

impl Spent {
    /// Makes the history show this scheme.
    pub fn describe<T: Scalar>(&mut self, scheme: &Scheme) {
        (self.slices, self.alpha, self.beta) =
            (scheme.slices, scheme.left.shift::<T>(), scheme.right.shift::<T>());
    }
}

pub(crate) struct Journal<'a, T> {
    pub summary: Summary<T>,
    observer: Observer<'a, T>,
}

impl<'a, T: Scalar> Journal<'a, T> {
    #[inline]
    pub fn new(observer: Observer<'a, T>) -> Self {
        Self { summary: Summary::new(), observer }
    }

    /// Tells the observer that a block is about to be worked on.
    pub(super) fn announce(&mut self, done: usize, total: usize) -> Result<(), Reason> {
        self.tell(&Event::Progress { done, total })
    }

    /// Takes over the multiply-adds that were spent since the last time.
    pub(super) fn charge(&mut self, spent: &mut Spent, state: &State<'_, T>) {
        self.summary.products +=
            in_products(core::mem::take(&mut spent.multiply_adds), state.basis.high.shape());
    }

    /// Counts an iteration on some `columns`, unless it was `check_only`, and tells the observer.
    #[inline(never)]
    pub(super) fn record(
        &mut self,
        state: &State<'_, T>,
        spent: &Spent,
        columns: usize,
        check_only: bool,
    ) -> Result<(), Reason> {
        self.summary.iterations += usize::from(!check_only);
        let corrections = state.estimate.corrections().iter();
        self.tell(&Event::Iteration(Iteration {
            number: self.summary.iterations,
            check_only,
            columns,
            correction: corrections.fold(T::zero(), |most, &one| max(most, one)),
            estimate: self.summary.estimate,
            slices: spent.slices,
            alpha: spent.alpha,
            beta: spent.beta,
            products: self.summary.products
                + in_products(spent.multiply_adds, state.basis.high.shape()),
        }))
    }

    fn tell(&mut self, event: &Event<T>) -> Result<(), Reason> {
        (self.observer)(event).continue_value().ok_or(Reason::Cancelled)
    }
}
