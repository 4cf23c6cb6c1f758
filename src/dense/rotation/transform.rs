//! Multiplying a range of columns by a square matrix, in place.

use core::ops::Range;

use crate::arith::eft::two_sum;
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::Scalar;
use crate::base::scratch::block_width;
use crate::dense::solve::Solve;
use crate::dense::tuning::TRANSFORM_HEIGHT;
use crate::matrix::{MatMut, MatRef};

/// What [`Solve::transform`] does with the product XM.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Use {
    /// X ← X + XM.
    Add,
    /// X ← XM, in one word.
    Replace,
}

impl<T: Scalar> Solve<'_, T> {
    /// Forms XM for some `columns` X of the basis, some rows at a time.
    pub fn transform(
        &mut self,
        columns: Range<usize>,
        m: MatRef<'_, T>,
        how: Use,
        scratch: &mut [T],
    ) {
        self.first_defect = None;
        let (operator, basis, parts) =
            (self.operator(), &mut self.state.basis, self.problem.operator.parts.max(1));
        let height = parts
            * block_width(
                scratch.len(),
                parts * columns.len(),
                TRANSFORM_HEIGHT / parts,
                self.room.products,
            );
        self.duals.forget(columns.end);
        for rows in steps(0..basis.high.rows(), height) {
            let mut scratch = &mut *scratch;
            let mut product = MatMut::take(&mut scratch, rows.len(), columns.len());
            let x = basis.high.as_ref().part(rows.clone(), columns.clone());
            operator.multiply(operator.form(x), m, product.as_mut(), scratch);
            for (at, j) in columns.clone().enumerate() {
                let (x, product) =
                    (basis.high.column_mut(j).part_mut(rows.clone()), product.column(at));
                match (how, basis.low.as_mut().map(|low| low.column_mut(j).part_mut(rows.clone())))
                {
                    (Use::Add, None) => x.iter_mut().zip(product).for_each(|(x, &more)| *x += more),
                    (Use::Add, Some(low)) => {
                        for ((x, low), &more) in x.iter_mut().zip(low).zip(product) {
                            (*x, *low) = two_sum(*x, *low + more);
                        }
                    }
                    (Use::Replace, low) => {
                        x.assign(product);
                        low.into_iter().for_each(|low| low.fill(T::zero()));
                    }
                }
            }
        }
    }
}
