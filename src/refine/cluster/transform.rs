//! Multiplying a range of columns by a square matrix, in place.

use core::ops::Range;

use crate::arith::eft::two_sum;
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::scalar::Scalar;
use crate::base::scratch::block_width;
use crate::matrix::{MatMut, MatRef};
use crate::refine::columns::Basis;
use crate::refine::correct::Corrector;
use crate::refine::tuning::TRANSFORM_HEIGHT;

/// What [`transform`] does with the product XM.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Use {
    /// X ← X + XM.
    Add,
    /// X ← XM, in one word.
    Replace,
}

/// Forms XM for some `columns` X of the basis, some rows at a time.
pub(crate) fn transform<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    basis: &mut Basis<'_, T>,
    columns: Range<usize>,
    (m, how): (MatRef<'_, T>, Use),
    scratch: &mut [T],
) {
    let beside = corrector.room().products;
    let parts = basis.parts();
    let height =
        parts * block_width(scratch.len(), parts * columns.len(), TRANSFORM_HEIGHT / parts, beside);
    for rows in steps(0..basis.high.rows(), height) {
        let mut scratch = &mut *scratch;
        let mut product = MatMut::take(&mut scratch, rows.len(), columns.len());
        let x = basis.high.as_ref().part(rows.clone(), columns.clone());
        corrector.multiply(x, m, product.as_mut(), scratch);
        for (at, j) in columns.clone().enumerate() {
            let (x, product) =
                (basis.high.column_mut(j).part_mut(rows.clone()), product.column(at));
            match (how, basis.low.as_mut().map(|low| low.column_mut(j).part_mut(rows.clone()))) {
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
