//! The scaled pencil, and what is done with blocks of vectors.
//!
//! Every matrix is the parts of contiguous columns. For the highest eigenvalues, A has been negated.

use core::cell::Cell;

use super::panels::{Accurate, PANEL, interleave, separate, take_panels};
use super::rows::{Discs, Rows};
use crate::arith::pair::Pair;
use crate::base::guarded::{Subslices, steps};
use crate::base::probes::Seed;
use crate::base::scalar::{Scalar, Scale, largest_or_nan, max};
use crate::base::watch::unwatched;
use crate::gemm::{Form, Update, multiply_form};
use crate::matrix::{Engine, MatMut, MatRef};
use crate::problem::Columns;
use crate::simd::vector::rescale;
use crate::start::Decompose;

/// The rows of a block that are transformed at a time.
pub(super) const TRANSFORM_HEIGHT: usize = 960;

pub(crate) struct Operands<'a, T> {
    pub engine: Engine,
    /// The scalars in an entry.
    pub parts: usize,
    pub a: Rows<'a, T>,
    pub b: Option<Rows<'a, T>>,
    pub(super) of_a: Discs<'a, T>,
    pub(super) of_b: Discs<'a, T>,
    pub(super) decompose: Decompose<T>,
    /// That of the input, and how many random vectors have come from it.
    pub(super) seed: Seed,
    pub(super) drawn: Cell<usize>,
    /// Whether products with one word are plain for the while.
    pub(super) is_rough: Cell<bool>,
    /// Those of all products so far.
    pub(super) multiply_adds: Cell<u64>,
}

impl<T: Scalar> Operands<'_, T> {
    /// The parts in a column.
    #[inline]
    pub fn height(&self) -> usize {
        self.a.height()
    }

    #[inline]
    pub(super) fn order(&self) -> usize {
        self.height() / self.parts.max(1)
    }

    /// The values that a product with A − σB reads.
    pub fn nonzeros(&self) -> usize {
        self.a.len() + self.b.map_or(0, |b| b.len())
    }

    pub(super) fn count(&self, multiply_adds: u64) {
        self.multiply_adds.set(self.multiply_adds.get().saturating_add(multiply_adds));
    }

    /// Fills `x` with new random vectors. Entry k has a variance of `variances[k]`.
    pub(super) fn draw(&self, x: &mut MatMut<'_, T>, variances: &[T]) {
        for j in 0..x.columns() {
            let mut probe = self.seed.probe(self.drawn.replace(self.drawn.get() + 1));
            for (x, &variance) in x.column_mut(j).iter_mut().zip(variances) {
                *x = probe.next::<T>() * variance.square_root();
            }
        }
    }

    /// R ← AX − BXΛ, [accurate entry by entry](Accurate), where `shift` gives Λ by columns.
    pub(super) fn residuals(
        &self,
        x: Columns<'_, T>,
        shift: &dyn Fn(usize) -> Pair<T>,
        r: MatMut<'_, T>,
        scratch: &mut [T],
    ) {
        self.accurate((self.a, Some(shift)), x, (r, None), scratch);
    }

    /// The same with A or B alone, and perhaps the low words too.
    pub(super) fn image(
        &self,
        matrix: Rows<'_, T>,
        x: Columns<'_, T>,
        into: (MatMut<'_, T>, Option<MatMut<'_, T>>),
        scratch: &mut [T],
    ) {
        self.accurate((matrix, None), x, into, scratch);
    }

    /// BX, which takes as many columns of the `scratch` if there is a B.
    pub(super) fn duals<'s>(&self, x: MatRef<'s, T>, scratch: &mut &'s mut [T]) -> MatRef<'s, T> {
        let Some(b) = self.b else { return x };
        let mut duals = MatMut::take(scratch, x.rows(), x.columns());
        self.image(b, x.into(), (duals.as_mut(), None), scratch);
        duals.into_ref()
    }

    #[allow(clippy::type_complexity)]
    fn accurate(
        &self,
        (a, shift): (Rows<'_, T>, Option<&dyn Fn(usize) -> Pair<T>>),
        x: Columns<'_, T>,
        (mut high, mut low): (MatMut<'_, T>, Option<MatMut<'_, T>>),
        scratch: &mut [T],
    ) {
        let (height, [x_high, sum, x_low, rest]) =
            (self.height(), take_panels(scratch, self.height()));
        let x_low = x_low.get_mut(..x.low.map_or(0, |_| height)).unwrap_or_default();
        let rest = rest.get_mut(..low.as_ref().map_or(0, |_| height)).unwrap_or_default();
        for some in steps(0..x.high.columns(), PANEL) {
            let x = x.some(some.clone());
            interleave(x.high, x_high);
            x.low.into_iter().for_each(|low| interleave(low, x_low));
            let shifts = shift.map(|shift| {
                let shifts =
                    core::array::from_fn(|lane| shift((some.start + lane).min(some.end - 1)));
                [shifts.map(Pair::high), shifts.map(Pair::low)]
            });
            Accurate { a, b: self.b, shifts, x: [x_high, x_low], is_rough: self.is_rough.get() }
                .write(self.engine, [sum, rest]);
            separate(sum, &mut high.some_columns(some.clone()));
            low.iter_mut().for_each(|low| separate(rest, &mut low.some_columns(some.clone())));
            self.count(
                if shift.is_some() { self.nonzeros() } else { a.len() } as u64 * PANEL as u64,
            );
        }
    }

    /// C ← XᴴY. It is fastest for a narrow Y.
    pub(super) fn overlaps(
        &self,
        x: MatRef<'_, T>,
        y: MatRef<'_, T>,
        mut c: MatMut<'_, T>,
        mut scratch: &mut [T],
    ) {
        // The left factor is packed, and the right one read where it is. So this forms the adjoint.
        let mut adjoint = MatMut::take(&mut scratch, self.parts * y.columns(), x.columns());
        let left = Form::of_parts(y, self.parts).adjoint();
        multiply_form(self.engine, left, x, Update::replacing(adjoint.as_mut()), scratch);
        self.write_adjoint(adjoint.as_ref(), &mut c);
        self.count(self.height() as u64 * (c.rows() * c.columns()) as u64);
    }

    pub(super) fn write_adjoint(&self, from: MatRef<'_, T>, to: &mut MatMut<'_, T>) {
        for j in 0..to.columns() {
            for i in 0..from.columns() {
                for (part, &x) in self.entry(from, j, i).iter().enumerate() {
                    to.set(self.parts * i + part, j, if part == 0 { x } else { -x });
                }
            }
        }
    }

    /// Y ← XC + `kept`·Y.
    pub(super) fn combine(
        &self,
        x: MatRef<'_, T>,
        c: MatRef<'_, T>,
        (y, kept): (MatMut<'_, T>, T),
        scratch: &mut [T],
    ) {
        self.count(x.rows() as u64 * (c.rows() * c.columns()) as u64);
        let sink = Update { alpha: T::one(), beta: kept, c: y };
        multiply_form(self.engine, Form::of_parts(x, self.parts), c, sink, scratch);
    }

    /// Y ← Y − X(WᴴY).
    pub(super) fn project(
        &self,
        [x, w]: [MatRef<'_, T>; 2],
        y: MatMut<'_, T>,
        mut scratch: &mut [T],
    ) {
        let mut c = MatMut::take(&mut scratch, self.parts * x.columns(), y.columns());
        self.overlaps(w, y.as_ref(), c.as_mut(), scratch);
        (0..c.columns()).for_each(|j| rescale(c.column_mut(j), -T::one()));
        self.combine(x, c.as_ref(), (y, T::one()), scratch);
    }

    /// Sets the columns of `x` from `first` on to XC, in place.
    pub(super) fn transform(
        &self,
        x: &mut MatMut<'_, T>,
        c: MatRef<'_, T>,
        first: usize,
        scratch: &mut [T],
    ) {
        for rows in steps(0..x.rows(), TRANSFORM_HEIGHT) {
            let mut scratch = &mut *scratch;
            let mut product = MatMut::take(&mut scratch, rows.len(), c.columns());
            let some = x.as_ref().part(rows.clone(), 0..x.columns());
            self.combine(some, c, (product.as_mut(), T::zero()), scratch);
            x.part(rows, first..first + c.columns()).assign(product.as_ref());
        }
    }

    /// Replaces a small Hermitian `h` by its eigenvectors, and writes its ascending `values`.
    pub(super) fn diagonalise(&self, h: &mut MatMut<'_, T>, values: &mut [T], scratch: &mut [T]) {
        let largest = (0..h.columns()).map(|j| largest_or_nan(h.column(j))).fold(T::zero(), max);
        let scale = Scale::normalising(largest);
        for j in 0..h.columns() {
            h.column_mut(j).iter_mut().for_each(|entry| *entry = scale.apply(*entry));
            (1..self.parts).for_each(|part| h.set(self.parts * j + part, j, T::zero()));
        }
        // If it fails to converge, the residuals show that.
        let _ = (self.decompose)(self.engine, values, h, scratch, &mut unwatched);
        values.iter_mut().for_each(|value| *value = scale.inverse().apply(*value));
    }

    /// The parts of entry (i, j) of a small matrix.
    #[inline]
    pub(super) fn entry<'m>(&self, m: MatRef<'m, T>, i: usize, j: usize) -> &'m [T] {
        m.column(j).part(self.parts * i..self.parts * (i + 1))
    }

    /// Its modulus, at any size.
    #[inline]
    pub(super) fn modulus(&self, m: MatRef<'_, T>, i: usize, j: usize) -> T {
        length(self.entry(m, i, j).iter().copied())
    }
}

/// The 2-norm of some numbers, whose squares may be out of range.
pub(super) fn length<T: Scalar>(numbers: impl Iterator<Item = T> + Clone) -> T {
    let largest = numbers.clone().fold(T::zero(), |most, x| max(most, x.abs()));
    let scale = Scale::normalising(if largest.is_finite() { largest } else { T::one() });
    let squares = numbers.fold(T::zero(), |sum, x| sum + scale.apply(x).powi(2));
    scale.inverse().apply(squares.square_root())
}
