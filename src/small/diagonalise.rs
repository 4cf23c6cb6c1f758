//! Solving the projected problem: by Jacobi's method, or on a vector unit by tridiagonal QL.
//!
//! Each of Jacobi's rotations waits for two roots, and there are three times as many. So QL is the faster
//! wherever its code costs nothing.

use super::arrangement::Single;
use super::shape::{Shape, Slices};
use super::work::Square::{self, Low, Projection, Vectors};
use super::work::{VALUE, VALUE_LOW, WEIGHT, Work, stage};
use crate::base::entry::Parts;
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, max, min};
use crate::base::watch::unwatched;
use crate::matrix::MatMut;
use crate::simd::{Kernel, OneLane};
use crate::start::decompose_by_ql;

/// Under this order, Jacobi's method is the faster. From tuning.
const LEAST_ORDER: usize = 4;

impl<T: Scalar, K: Shape<Real = T>> Work<'_, K, Single<OneLane>> {
    /// Whether the rows are too different in size for any method but Jacobi's, which keeps the digits of the
    /// small ones. From tuning: that is from a ratio of u^¼ on.
    #[inline(always)]
    pub fn is_graded(&self) -> bool {
        let weights = (0..self.order()).map(|k| self.number(WEIGHT, k));
        let (least, most) = weights
            .fold((T::infinity(), T::zero()), |(a, b), weight| (min(a, weight), max(b, weight)));
        T::zero() < least && least < most * T::power_of_two(-T::PRECISION / 4)
    }

    /// Turns X̂, which may still be the `identity`, to the eigenvectors of the projection, and sets λ̂.
    #[inline(always)]
    pub fn diagonalise(&mut self, kernel: Kernel, angle: T, is_graded: bool, is_identity: bool) {
        if !cfg!(vector_unit) || kernel == Kernel::SCALAR || self.order() < LEAST_ORDER || is_graded
        {
            self.jacobi(angle);
            self.adopt_values();
        } else if is_identity {
            self.decompose(kernel, Vectors);
        } else {
            self.decompose(kernel, Projection);
            self.transform(kernel);
        }
    }

    /// Writes the eigenvectors of the projection to a square. They are found in the second word of X̂.
    #[inline(always)]
    fn decompose(&mut self, kernel: Kernel, into: Square) {
        stage!(self, |work| {
            let (n, [low, projection]) =
                (work.order(), [Low, Projection].map(|it| work.row(it, 0)));
            let place = |k: usize, j: usize| j * n + k;
            for j in 0..n {
                for k in j..n {
                    let entry = work.entry(Projection, k, j);
                    <K::Entry>::entries_mut(work.slices().squares.after_mut(low))
                        .set(place(k, j), entry);
                }
            }
            let Slices { lists, squares, .. } = work.slices();
            let (x, scratch) = squares.after_mut(low).cut(projection - low);
            let values = lists.part_mut(VALUE.0 * n..(VALUE.0 + 1) * n);
            let scratch = Parts::entries_mut(scratch).part_mut(0..n * n);
            // If it fails to converge, the residuals show that.
            let _ = decompose_by_ql::<T, K::Entry>(
                kernel,
                values,
                &mut MatMut::packed(Parts::entries_mut(x), n, n),
                scratch,
                &mut unwatched,
            );
            for k in 0..n {
                work.set_number(VALUE_LOW, k, T::zero());
                for j in 0..n {
                    let entry =
                        <K::Entry>::entries(work.slices().squares.after(low)).at(place(k, j));
                    work.set_entry(into, k, j, entry);
                }
            }
        });
    }
}
