//! Keeping the signs or the phases of a start that is about to be replaced.

use super::columns::Basis;
use super::tuning::SIGN_PROBES;
use crate::base::guarded::{Entries, Subslices};
use crate::base::probes::Probe;
use crate::base::scalar::{Scalar, ratio};
use crate::base::scratch::{ScratchLen, take};
use crate::problem::Column;

/// The columns of a start, or as many random projections of each as there was room for. Those
/// keep the angles between vectors, to about one over the root of their number.
pub(super) struct Sketch<'a, T> {
    /// The parts in each.
    height: usize,
    columns: &'a [T],
}

impl<'a, T: Scalar> Sketch<'a, T> {
    /// Takes its room from `scratch`, and leaves what is wanted `beside` it if it can.
    pub fn of<'s: 'a>(basis: &Basis<'_, T>, beside: ScratchLen, scratch: &mut &'s mut [T]) -> Self {
        let (n, parts) = (basis.high.columns(), basis.parts());
        let fit = |others: usize| scratch.len().saturating_sub(others) / (n * parts).max(1);
        let height = parts
            * if fit(beside.fastest()) >= n {
                n
            } else {
                fit(beside.least()).min(SIGN_PROBES).min(n)
            };
        let columns = take(scratch, height * n);
        for j in 0..n {
            project(basis.high.column(j), columns.part_mut(j * height..(j + 1) * height), parts);
        }
        Self { height, columns }
    }

    /// Gives each column of `basis` the sign of the old one that it is nearest to. `scratch` has room
    /// for a column.
    pub fn restore_signs(&self, basis: &mut Basis<'_, T>, scratch: &mut [T]) {
        for j in 0..basis.high.columns() {
            let new = scratch.part_mut(0..self.height);
            project(basis.high.column(j), new, basis.parts());
            let overlap = |old: &[T]| {
                let imaginary =
                    |_| Column::from(old).imaginary_dot(basis.kernel, (&*new).into()).high();
                [basis.kernel.dot(old, new), basis.phases().map_or(T::zero(), imaginary)]
            };
            let size = |[p, q]: [T; 2]| p * p + q * q;
            // Among whole orthonormal columns, one that holds over half of it is the nearest.
            let mut nearest = overlap(self.columns.part(j * self.height..(j + 1) * self.height));
            if !(self.height == basis.high.rows() && size(nearest) > ratio(1, 2)) {
                for cosine in self.columns.chunks_exact(self.height.max(1)).map(overlap) {
                    nearest = if size(cosine) > size(nearest) { cosine } else { nearest };
                }
            }
            basis.unturn(j, nearest, scratch);
        }
    }
}

/// Copies `x` if there is room for all of it, and otherwise projects it on fixed real random vectors.
fn project<T: Scalar>(x: &[T], into: &mut [T], parts: usize) {
    if into.len() == x.len() {
        return into.assign(x);
    }
    into.fill(T::zero());
    let mut probe = Probe::new();
    for sums in into.chunks_exact_mut(parts) {
        for entry in x.chunks_exact(parts) {
            let weight: T = probe.next();
            sums.iter_mut().zip(entry).for_each(|(sum, &part)| *sum += part * weight);
        }
    }
}
