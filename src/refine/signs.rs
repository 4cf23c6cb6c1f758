//! Keeping the signs of a start that is about to be replaced.

use super::columns::Basis;
use super::tuning::SIGN_PROBES;
use crate::base::guarded::{Entries, Parts};
use crate::base::probes::Probe;
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, take};

/// The columns of a start, or as many random projections of each as there was room for. Those
/// keep the angles between vectors, to about one over the root of their number.
pub(super) struct Sketch<'a, T> {
    height: usize,
    columns: &'a [T],
}

impl<'a, T: Scalar> Sketch<'a, T> {
    /// Takes its room from `scratch`, and leaves what is wanted `beside` it if it can.
    #[inline(never)]
    pub fn of<'s: 'a>(basis: &Basis<'_, T>, beside: ScratchLen, scratch: &mut &'s mut [T]) -> Self {
        let n = basis.high.columns();
        let fit = |others: usize| scratch.len().saturating_sub(others) / n.max(1);
        let height = if fit(beside.fastest()) >= n {
            n
        } else {
            fit(beside.least()).min(SIGN_PROBES).min(n)
        };
        let columns = take(scratch, height * n);
        for j in 0..n {
            project(basis.high.column(j), columns.part_mut(j * height..(j + 1) * height));
        }
        Self { height, columns }
    }

    /// Gives each column of `basis` the sign of the old one that it is nearest to. `scratch` has n
    /// elements.
    #[inline(never)]
    pub fn restore_signs(&self, basis: &mut Basis<'_, T>, scratch: &mut [T]) {
        let new = scratch.part_mut(0..self.height);
        for j in 0..basis.high.columns() {
            project(basis.high.column(j), new);
            let mut nearest = T::zero();
            for old in self.columns.chunks_exact(self.height.max(1)) {
                let cosine = old.iter().zip(&*new).fold(T::zero(), |sum, (&a, &b)| sum + a * b);
                nearest = if cosine.abs() > nearest.abs() { cosine } else { nearest };
            }
            if nearest < T::zero() {
                basis.negate(j);
            }
        }
    }
}

/// Copies `x` if there is room for all of it, and otherwise projects it on fixed random vectors.
fn project<T: Scalar>(x: &[T], into: &mut [T]) {
    if into.len() == x.len() {
        return into.assign(x);
    }
    let mut probe = Probe::new();
    into.fill_with(|| x.iter().fold(T::zero(), |sum, &x| sum + x * probe.next()));
}
