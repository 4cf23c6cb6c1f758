//! The scaled problem as the means to multiply: accurate residuals and duals, and ordinary products.
//!
//! It no longer knows how A and B are stored, or whether their entries are complex. Every matrix is the parts
//! of contiguous columns, and scratch is counted in scalars. Another kind of problem needs only to give its
//! [`Term`]s.

use core::cell::Cell;

use super::sum::{MatrixSum, subtract_multiple};
use super::words::Columns;
use crate::arith::pair::Pair;
use crate::base::scalar::{Scalar, Scale, in_products};
use crate::gemm::{Form, Update, multiply_form};
use crate::matrix::{Engine, MatMut, MatRef, Share};
use crate::ozaki::{Factor, Scheme, Slicing};
use crate::simd::vector::rescale;

/// This many cuts leave less than u of a line, so the low words of a column can go without them. From analysis.
const CUTS_IN_A_WORD: usize = 2;
/// About the operations for each entry of YΛ.
const SHIFT_WORK: usize = 32;

/// One matrix of the problem.
#[derive(Clone, Copy)]
pub(crate) struct Term<'a, T> {
    pub factor: Factor<'a, T>,
    /// The sum of the squares of its real form, as computed by rows.
    pub squares: T,
    pub longest_row: T,
}

pub(crate) struct Operator<'a, T> {
    pub engine: Engine,
    /// The scalars in an entry.
    pub parts: usize,
    /// What takes the caller's eigenvalues to those of the scaled problem.
    pub scale: Scale<T>,
    pub a: Term<'a, T>,
    pub b: Option<Term<'a, T>>,
    /// Those of all its products so far.
    pub multiply_adds: Cell<u64>,
}

/// A way to add a product to a sum, more accurately than one word could.
pub(crate) trait Summation<T> {
    /// Adds `factor` times `y`, and returns the multiply-adds.
    fn add(
        &self,
        engine: Engine,
        factor: &Factor<'_, T>,
        y: Columns<'_, T>,
        sum: &mut MatrixSum<'_, T>,
        scratch: &mut [T],
    ) -> u64;
}

impl<T: Scalar> Summation<T> for Slicing {
    fn add(
        &self,
        engine: Engine,
        factor: &Factor<'_, T>,
        y: Columns<'_, T>,
        sum: &mut MatrixSum<'_, T>,
        scratch: &mut [T],
    ) -> u64 {
        let mut add = |y: MatRef<'_, T>, scheme: Scheme| {
            let [high, middle, low] = sum.words.each_mut().map(MatMut::as_mut);
            match self.words {
                2 => factor.accumulate(engine, y, &scheme, [high, middle], scratch),
                _ => factor.accumulate(engine, y, &scheme, [high, middle, low], scratch),
            }
        };
        let slices = self.scheme.slices.saturating_sub(CUTS_IN_A_WORD).max(1);
        add(y.high, self.scheme) + y.low.map_or(0, |low| add(low, Scheme { slices, ..self.scheme }))
    }
}

/// Some columns Y, and the room for their residuals.
pub(crate) struct Residuals<'a, T> {
    pub y: MatMut<'a, T>,
    pub y_low: Option<MatMut<'a, T>>,
    /// For a pencil, the first two words of BY. The inner product of any x with a column y is that of x with
    /// its *dual* By.
    pub duals: Option<[MatMut<'a, T>; 2]>,
    /// It has as many words as the most that a product asks for.
    pub sum: MatrixSum<'a, T>,
}

impl<'a, T: Scalar> Residuals<'a, T> {
    /// For columns in one word, and no B.
    #[inline]
    pub fn new(y: MatMut<'a, T>, sum: MatrixSum<'a, T>) -> Self {
        Self { y, y_low: None, duals: None, sum }
    }

    #[inline]
    pub(super) fn columns_and_sum(&mut self) -> (Columns<'_, T>, &mut MatrixSum<'a, T>) {
        (
            Columns { high: self.y.as_ref(), low: self.y_low.as_ref().map(MatMut::as_ref) },
            &mut self.sum,
        )
    }
}

/// What goes with one column of a residual.
#[derive(Clone, Copy)]
pub(crate) struct Shift<T> {
    pub value: Pair<T>,
    /// For a [balanced](super::Balance) product: a power of two near ‖Dy‖, so that no slice underflows.
    pub unit: T,
}

impl<T: Scalar> From<Pair<T>> for Shift<T> {
    #[inline]
    fn from(value: Pair<T>) -> Self {
        Self { value, unit: T::one() }
    }
}

impl<'a, T: Scalar> Operator<'a, T> {
    #[inline]
    pub fn new(
        engine: Engine,
        parts: usize,
        scale: Scale<T>,
        a: Term<'a, T>,
        b: Option<Term<'a, T>>,
    ) -> Self {
        Self { engine, parts, scale, a, b, multiply_adds: Cell::new(0) }
    }

    /// Counts some more multiply-adds.
    #[inline]
    pub fn count(&self, multiply_adds: u64) {
        self.multiply_adds.set(self.multiply_adds.get() + multiply_adds);
    }

    /// All so far, in products of order `n`.
    #[inline]
    pub fn products(&self, n: usize) -> T {
        in_products(self.multiply_adds.get(), (n * self.parts, n))
    }

    /// Some columns as a left factor.
    #[inline]
    pub fn form<'x>(&self, x: MatRef<'x, T>) -> Form<'x, T> {
        Form::of_parts(x, self.parts)
    }

    /// C ← XB, in working precision.
    #[inline(never)]
    pub fn multiply(&self, x: Form<'_, T>, b: MatRef<'_, T>, c: MatMut<'_, T>, scratch: &mut [T]) {
        self.count(c.rows() as u64 * b.rows() as u64 * b.columns() as u64);
        multiply_form(self.engine, x, b, Update::replacing(c), scratch);
    }

    /// Adds any `factor` times `y` to a `sum`.
    #[inline]
    pub fn add_product(
        &self,
        factor: &Factor<'_, T>,
        y: Columns<'_, T>,
        how: &impl Summation<T>,
        sum: &mut MatrixSum<'_, T>,
        scratch: &mut [T],
    ) {
        self.count(how.add(self.engine, factor, y, sum, scratch));
    }

    /// Sets a `sum` to such a product.
    #[inline]
    pub fn product(
        &self,
        factor: &Factor<'_, T>,
        y: Columns<'_, T>,
        how: &impl Summation<T>,
        sum: &mut MatrixSum<'_, T>,
        scratch: &mut [T],
    ) {
        sum.clear();
        self.add_product(factor, y, how, sum, scratch);
    }

    /// Sets a `sum` to BY, [renormalised](MatrixSum::renormalise).
    pub fn duals(
        &self,
        y: Columns<'_, T>,
        how: Slicing,
        sum: &mut MatrixSum<'_, T>,
        scratch: &mut [T],
    ) {
        self.b.iter().for_each(|b| self.product(&b.factor, y, &how, sum, scratch));
        sum.renormalise(self.engine.kernel);
    }

    /// Sets the sum of a `block` to AY − BYΛ, where `shift` gives Λ by columns, and its duals to BY. The two
    /// products are as accurate as `of_a` and `of_b` make them.
    #[inline]
    pub fn residuals(
        &self,
        block: &mut Residuals<'_, T>,
        shift: &(dyn Fn(usize) -> Shift<T> + Sync),
        of_a: &impl Summation<T>,
        of_b: Option<Slicing>,
        scratch: &mut [T],
    ) {
        self.subtract_shifts(block, of_b, shift, scratch);
        let (y, sum) = block.columns_and_sum();
        self.add_product(&self.a.factor, y, of_a, sum, scratch);
    }

    /// The first half of that, which leaves −BYΛ.
    #[inline]
    pub(super) fn subtract_shifts(
        &self,
        block: &mut Residuals<'_, T>,
        of_b: Option<Slicing>,
        shift: &(dyn Fn(usize) -> Shift<T> + Sync),
        scratch: &mut [T],
    ) {
        let Residuals { y, y_low, duals, sum } = block;
        let mut y = Columns { high: y.as_ref(), low: y_low.as_ref().map(MatMut::as_ref) };
        let mut has_third = false;
        if let Some((how, [high, low])) = of_b.zip(duals.as_mut()) {
            // The third word of the duals is in the place of that of the sum.
            let words = [high.as_mut(), low.as_mut(), sum.words[2].as_mut()];
            self.duals(y, how, &mut MatrixSum { words }, scratch);
            (y, has_third) = (Columns { high: high.as_ref(), low: Some(low.as_ref()) }, true);
        }
        let (kernel, share) =
            (self.engine.kernel, Share { scratch: 0, work: SHIFT_WORK * y.high.rows() });
        let words = sum.words.each_mut().map(MatMut::as_mut);
        self.engine.share_columns(words, &mut [], share, |columns, mut words, _| {
            for (at, j) in columns.enumerate() {
                let (value, y) = (shift(j).value, y.column(j));
                let mut sum = words.each_mut().map(|word| word.column_mut(at));
                sum.iter_mut()
                    .take(if has_third { 2 } else { 3 })
                    .for_each(|word| word.fill(T::zero()));
                if has_third {
                    rescale(sum[2], -value.high());
                }
                subtract_multiple(kernel, &mut sum, value, y.high);
                match y.low {
                    Some(low) if sum[2].is_empty() => {
                        kernel.add_multiple(sum[1], -value.high(), low)
                    }
                    Some(low) => subtract_multiple(kernel, &mut sum, value, low),
                    None => {}
                }
            }
            0
        });
    }
}
