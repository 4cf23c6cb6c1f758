//! The easiest mistake to make: eigenvectors given as rows.

use super::proof::Proof;
use crate::base::guarded::steps;
use crate::base::scalar::{Ratio, Scalar};
use crate::gemm::Form;
use crate::matrix::MatMut;
use crate::problem::Operator;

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
            if self.announce(block.start).is_none() {
                break;
            }
            let mut scratch = &mut *scratch;
            let [mut y, mut r] = MatMut::take_each(&mut scratch, (self.height(), block.len()));
            block.clone().enumerate().for_each(|(at, j)| x.read_column(j, y.column_mut(at)));
            let Operator { engine, a, .. } = self.operator;
            self.operator.count(a.factor.multiply(*engine, y.as_ref(), r.as_mut(), scratch));
            let kernel = self.kernel();
            for at in 0..block.len() {
                let (y, r) = (y.column(at), r.column_mut(at));
                let length_squared = kernel.dot(y, y);
                kernel.add_multiple(r, -kernel.dot(y, r) / length_squared, y);
                squares += kernel.dot(r, r) / length_squared;
            }
        }
        squares.sqrt()
    }
}
