//! The easiest mistake to make: eigenvectors given as rows.

use crate::base::guarded::steps;
use crate::base::scalar::{Ratio, Scalar};
use crate::gemm::Form;
use crate::matrix::MatMut;
use crate::simd::dispatch;
use crate::simd::vector::{add_multiple, dot};

use super::proof::Proof;

/// The rows look like the eigenvectors if their residuals are under this share of the columns'.
/// It decides a hint only.
const FAR_BETTER: Ratio = Ratio(1, 16);

impl<T: Scalar, const LIGHT: bool> Proof<'_, T, LIGHT> {
    /// Compares the residuals of the rows and of the columns, in two ordinary products.
    pub(super) fn looks_transposed(&mut self, scratch: &mut [T]) -> bool {
        let of_rows = self.rough_residual(self.x.transposed(), scratch);
        of_rows < self.rough_residual(self.x, scratch) * FAR_BETTER.get()
    }

    /// The Frobenius norm of the residuals of `x`, were its columns at unit length.
    fn rough_residual(&mut self, x: Form<'_, T>, scratch: &mut [T]) -> T {
        let (n, mut squares) = (self.n(), T::zero());
        for block in steps(0..n, self.block_width(scratch.len())) {
            let mut scratch = &mut *scratch;
            let [mut y, mut r] =
                [(); 2].map(|()| MatMut::take(&mut scratch, self.height(), block.len()));
            block.clone().enumerate().for_each(|(at, j)| x.read_column(j, y.column_mut(at)));
            self.multiply_adds += self.a.multiply(self.engine, y.as_ref(), r.as_mut(), scratch);
            dispatch!(self.engine.kernel, T, |simd| for at in 0..block.len() {
                let (y, r) = (y.column(at), r.column_mut(at));
                let length_squared = dot(simd, y, y);
                add_multiple(simd, r, -dot(simd, y, r) / length_squared, y);
                squares += dot(simd, r, r) / length_squared;
            });
        }
        squares.sqrt()
    }
}
