//! One accurate product from end to end: scale, slice, round, and mend what is left in doubt.

use super::exact::ExactSum;
use super::factor::accumulate_len;
use super::operand::Operand;
use super::recipe::{Recipe, Schedule};
use super::rounding::{if_correctly_rounded, scale_addend, scale_and_inverse, to_pair, unscale};
use super::split::cut;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_shape};
use crate::base::guarded::{Entries, catch_slips, steps};
use crate::base::scalar::{Scalar, Scale, max};
use crate::base::scratch::{ScratchLen, block_width, smaller, take, take_each};
use crate::gemm::{DEPTH, in_real_form};
use crate::matrix::{Engine, MatMut, MatRef, Taken};
use crate::simd::vector::rescale;
use crate::simd::{Kernel, dispatch};

/// The most columns computed at a time.
const WIDTH: usize = 512;

pub(super) const fn scratch_len(m: usize, n: usize, k: usize) -> ScratchLen {
    let block = ScratchLen::block(per_column(m, k), smaller(n, 8), smaller(n, WIDTH));
    ScratchLen::matrix(m, 3).and(block).and(accumulate_len(m, smaller(n, WIDTH), k, DEPTH))
}

/// A scaled column of the right factor, its unit, and three words of the result.
const fn per_column(m: usize, k: usize) -> usize {
    m.saturating_mul(3).saturating_add(k).saturating_add(1)
}

/// AB, or `minuend` − AB. It works on the real form of A, and on the parts of the others.
#[derive(Clone, Copy)]
pub(super) struct Multiplication<'a, E> {
    a: Operand<'a, E>,
    b: Taken<'a, E>,
    minuend: Option<Taken<'a, E>>,
    /// Whether the result is to be conjugated.
    conjugated: bool,
}

impl<'a, T: Scalar, E: Entry<Real = T>> Multiplication<'a, E> {
    /// To conjugate A, it conjugates all else.
    pub fn new(
        (a, b): (Operand<'a, E>, MatRef<'a, E>),
        [of_a, of_b]: [bool; 2],
        minuend: Option<MatRef<'a, E>>,
    ) -> Self {
        let minuend = minuend.map(|view| Taken { view, conjugated: of_a });
        Self { a, b: Taken { view: b, conjugated: of_a != of_b }, minuend, conjugated: of_a }
    }

    pub fn run(
        self,
        engine: Engine,
        recipe: Recipe,
        high: MatMut<'_, E>,
        low: Option<MatMut<'_, E>>,
        scratch: &mut [E],
    ) -> Result<(), Error> {
        catch_slips(|| self.write(engine, recipe, high, low, scratch))?
    }

    fn write(
        self,
        engine: Engine,
        recipe: Recipe,
        mut high: MatMut<'_, E>,
        mut low: Option<MatMut<'_, E>>,
        scratch: &mut [E],
    ) -> Result<(), Error> {
        let ((m, k), n, kernel) = (self.a.shape(), self.b.view.columns(), engine.kernel);
        check_shape("the right factor", self.b.view.shape(), (k, n))?;
        check_shape("the result", high.shape(), (m, n))?;
        check_len("the scratch", scratch.len(), scratch_len(m, n, k).least())?;
        self.b.view.check_finite("the right factor")?;
        let (m, k, mut scratch) = (m * E::PARTS, k * E::PARTS, E::parts_mut(scratch));
        let [row_factors, row_units, spare] = take_each(&mut scratch, m);
        self.a.row_sizes(kernel, row_factors)?;
        for (factor, unit) in row_factors.iter_mut().zip(&mut *row_units) {
            (*factor, *unit) = scale_and_inverse(*factor);
            *factor *= self.sign();
        }
        let a = self.a.scaled(row_factors, spare);
        let schedule =
            recipe.schedule::<T>(a.inner(DEPTH), self.minuend.is_some(), low.is_some())?;

        let slicing = accumulate_len(m, n.min(WIDTH), k, DEPTH);
        let width = block_width(scratch.len(), per_column(m, k), n.min(WIDTH), slicing);
        let mut outcome = Ok(());
        for columns in steps(0..if m == 0 { 0 } else { n }, width) {
            let mut scratch = &mut *scratch;
            let mut b = MatMut::take(&mut scratch, k, columns.len());
            let mut words = MatMut::take_each::<3>(&mut scratch, (m, columns.len()));
            let units = take(&mut scratch, columns.len());
            words.iter_mut().take(schedule.words).for_each(|word| word.fill(T::zero()));
            for (at, j) in columns.clone().enumerate() {
                let (b, start) = (b.column_mut(at), words[0].column_mut(at));
                units.set(at, self.load(kernel, &schedule, j, b, start, row_units));
            }

            let ([first, second, third], b) = (words.each_mut().map(MatMut::as_mut), b.as_ref());
            match schedule.words {
                2 => a.accumulate(engine, b, &schedule.scheme, [first, second], scratch),
                3 => a.accumulate(engine, b, &schedule.scheme, [first, second, third], scratch),
                _ => 0,
            };

            for (at, j) in columns.enumerate() {
                let [first, second, third] = words.each_mut().map(|word| word.column_mut(at));
                let unit = units.at(at);
                if round_column(kernel, &schedule, [first, second, third], row_units, unit) {
                    outcome = outcome.and(self.mend(&schedule, j, first, second));
                }
                self.store(first, high.some_columns(j..j + 1));
                if let Some(low) = &mut low {
                    self.store(second, low.some_columns(j..j + 1));
                }
            }
        }
        outcome
    }

    fn store(self, parts: &mut [T], mut column: MatMut<'_, E>) {
        let entries = E::entries_mut(parts);
        if E::PARTS > 1 && self.conjugated {
            // Adding zero keeps a zero positive.
            entries.iter_mut().for_each(|entry| *entry = entry.conjugate() + E::zero());
        }
        column.assign(MatRef::packed(entries, entries.len(), 1));
    }

    fn sign(self) -> T {
        if self.minuend.is_some() { -T::one() } else { T::one() }
    }

    /// Scales column `j` of B, and of the minuend. Returns the unit of the first.
    fn load(
        self,
        kernel: Kernel,
        schedule: &Schedule<T>,
        j: usize,
        b: &mut [T],
        start: &mut [T],
        row_units: &[T],
    ) -> T {
        self.b.read_column(j, E::entries_mut(b));
        let (factor, unit) = scale_and_inverse(kernel.largest(b));
        rescale(b, factor);
        if schedule.scheme.one_sided {
            schedule.scheme.right.shorten(kernel, b);
        }
        if let Some(minuend) = self.minuend {
            minuend.read_column(j, E::entries_mut(start));
            for (x, &row_unit) in start.iter_mut().zip(row_units) {
                *x = scale_addend(*x, row_unit * unit);
            }
        }
        unit
    }

    /// Replaces each NaN of column `j` by the exact sum, rounded.
    #[inline(never)]
    fn mend(
        self,
        schedule: &Schedule<T>,
        j: usize,
        high: &mut [T],
        low: &mut [T],
    ) -> Result<(), Error> {
        let part = |m: Taken<'_, E>, i: usize| in_real_form(m.at(i / E::PARTS, j), (i, 0));
        let column = (0..self.b.view.rows() * E::PARTS).map(|p| part(self.b, p));
        let size = column.clone().fold(T::zero(), |size, x| max(size, x.abs()));
        let scale = Scale::normalising(size);
        let rounder = schedule.scheme.right.rounder(scale.apply(size));
        let mut outcome = Ok(());
        for (i, (high, low)) in
            high.iter_mut().zip(low).enumerate().filter(|(_, (x, _))| x.is_nan())
        {
            let mut sum = ExactSum::new();
            if let Some(minuend) = self.minuend {
                sum.add_product(part(minuend, i), T::one());
            }
            for (p, b) in column.clone().enumerate() {
                let a = self.sign() * self.a.at(i, p);
                if !schedule.scheme.one_sided {
                    sum.add_product(a, b);
                    continue;
                }
                // The slice may round up to infinity; what it leaves cannot.
                let (leading, left) = cut(scale.apply(b), rounder);
                if !leading.is_zero() {
                    sum.add_product(a, b);
                    sum.add_product(-a, scale.inverse().apply(left));
                }
            }
            *high = sum.take_rounded();
            *low = if high.is_finite() { sum.take_rounded() } else { T::zero() };
            if !high.is_finite() {
                outcome = outcome.and(Err(Error::Overflow {
                    what: "the result",
                    row: i / E::PARTS,
                    column: j,
                }));
            }
        }
        outcome
    }
}

/// Turns a column's words into the result's pair, in the first two. Returns whether any is NaN.
#[inline(never)]
fn round_column<T: Scalar>(
    kernel: Kernel,
    schedule: &Schedule<T>,
    [first, second, third]: [&mut [T]; 3],
    row_units: &[T],
    unit: T,
) -> bool {
    dispatch!(kernel, T, |_simd| round(schedule, first, second, third, row_units, unit))
}

#[inline(always)]
fn round<T: Scalar>(
    schedule: &Schedule<T>,
    first: &mut [T],
    second: &mut [T],
    third: &[T],
    row_units: &[T],
    unit: T,
) -> bool {
    if schedule.words == 0 {
        first.fill(T::nan());
        return true;
    }
    let mut doubtful = false;
    for (((high, low), &last), &row_unit) in first.iter_mut().zip(second).zip(third).zip(row_units)
    {
        let mut pair = to_pair([*high, *low, if schedule.words == 3 { last } else { T::zero() }]);
        if let Some((constant, factor)) = schedule.doubt {
            pair.0 = if_correctly_rounded(pair, constant + factor * pair.0.abs());
        }
        (*high, *low) = unscale(pair, row_unit * unit);
        doubtful |= high.is_nan();
    }
    doubtful
}
