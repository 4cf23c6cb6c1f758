//! A basis V that is orthonormal in B, the problem projected on it, and its Ritz pairs. All is in one word.

use core::ops::Range;

use super::gradients::most_gained;
use super::inverse::Kind;
use super::norms::{normalising, scale};
use super::operands::{Operands, length};
use super::panels::PANEL;
use super::solve::Solve;
use super::tuning::ORTHOGONAL_SHARE;
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::{Ratio, Scalar, largest_or_nan, max, min};
use crate::base::scratch::take;
use crate::base::watch::Cancelled;
use crate::matrix::{MatMut, MatRef};
use crate::simd::vector::rescale;

// These come from analysis.

/// A squared length that is found as a difference is lost under this many u.
const LOST_SQUARE: Ratio = Ratio(256, 1);
/// Two passes take a direction from u of its column to within √u of orthonormal, and a third finishes.
const PASSES: usize = 3;

pub(super) struct Subspace<'a, T> {
    pub v: MatMut<'a, T>,
    /// The columns in use.
    pub len: usize,
    /// H = VᴴAV, or VᴴBTBV if the problem is inverted.
    projected: MatMut<'a, T>,
    /// Its eigenvectors and its eigenvalues, in the order of their keys.
    coefficients: MatMut<'a, T>,
    eigenvalues: &'a mut [T],
    /// The Ritz values that those stand for.
    pub values: &'a mut [T],
}

impl<'a, T: Scalar> Subspace<'a, T> {
    /// With room for `width` columns. V is at the very front of the `scratch`, and what is there stays.
    pub fn new(operands: &Operands<'_, T>, width: usize, scratch: &mut &'a mut [T]) -> Self {
        let v = MatMut::take(scratch, operands.height(), width);
        let [projected, coefficients] = MatMut::take_each(scratch, (operands.parts * width, width));
        let (eigenvalues, values) = (take(scratch, width), take(scratch, width));
        Self { v, len: 0, projected, coefficients, eigenvalues, values }
    }

    /// Takes in the next `count` columns of V, up to a panel, and returns how many new directions they had.
    ///
    /// Each pass projects them off the others and orthonormalises them, from one Gram matrix. So it reads V twice.
    pub fn absorb(
        &mut self,
        operands: &Operands<'_, T>,
        mut count: usize,
        scratch: &mut [T],
    ) -> usize {
        let (parts, kernel, len) = (operands.parts, operands.engine.kernel, self.len);
        for j in len..len + count {
            let x = self.v.column_mut(j);
            scale(x, normalising(kernel, x));
            if !kernel.dot(x, x).is_finite() {
                x.fill(T::zero());
            }
        }
        for pass in 0..PASSES {
            let (mut scratch, all) = (&mut *scratch, len + count);
            let [mut c, mut next] = MatMut::take_each(&mut scratch, (parts * all, count));
            let [mut gram, mut known] = MatMut::take_each(&mut scratch, (parts * count, count));
            {
                let (v, mut scratch) = (self.v.as_ref(), &mut *scratch);
                let duals = operands.duals(v.some_columns(len..all), &mut scratch);
                operands.overlaps(v.some_columns(0..all), duals, c.as_mut(), scratch);
            }
            // What is left of the columns has their Gram matrix less that of their parts along V.
            let old = c.as_ref().part(0..parts * len, 0..count);
            operands.overlaps(old, old, known.as_mut(), scratch);
            let size = |j: usize| {
                let squares = c.at(parts * (len + j), j);
                if pass > 0 {
                    T::one()
                } else if squares > T::zero() {
                    squares.square_root().recip()
                } else {
                    T::zero()
                }
            };
            for (i, j) in (0..parts * count).flat_map(|i| (0..count).map(move |j| (i, j))) {
                gram.set(
                    i,
                    j,
                    (c.at(parts * len + i, j) - known.at(i, j)) * size(i / parts.max(1)) * size(j),
                );
            }
            let squares = take(&mut scratch, count);
            operands.diagonalise(&mut gram, squares, scratch);
            // A direction that is lost twice was within u of the others.
            let lost = T::UNIT_ROUNDOFF * LOST_SQUARE.get();
            let first = squares.iter().take_while(|&&it| pass > 0 && !(it > lost)).count();
            let mut next = next.some_columns(0..count - first);
            for (at, j) in (first..count).enumerate() {
                let factor = max(lost, squares.at(j)).square_root().recip();
                (0..parts * count).for_each(|i| {
                    next.set(parts * len + i, at, gram.at(i, j) * size(i / parts.max(1)) * factor)
                });
            }
            let mut turn = known.some_columns(0..count - first);
            turn.assign(next.as_ref().part(parts * len..parts * all, 0..count - first));
            (0..turn.columns()).for_each(|j| rescale(turn.column_mut(j), -T::one()));
            let (width, top) = (turn.columns(), 0..parts * len);
            operands.combine(old, turn.as_ref(), (next.part(top, 0..width), T::zero()), scratch);
            operands.transform(&mut self.v.some_columns(0..all), next.as_ref(), len, scratch);
            count = width;
            if squares.after(first).first().is_none_or(|&least| least > ORTHOGONAL_SHARE.get()) {
                break;
            }
        }
        self.len += count;
        count
    }

    /// Fills in H for some `columns`, against those up to them.
    pub fn project(
        &mut self,
        solve: &mut Solve<'_, T>,
        columns: Range<usize>,
        scratch: &mut [T],
    ) -> Result<(), Cancelled> {
        let (operands, parts) = (solve.operands, solve.operands.parts);
        for j in columns.clone().filter(|_| solve.drops_massless_rows()) {
            let rows = self.v.column_mut(j).iter_mut().zip(operands.of_b.centres);
            rows.filter(|(_, mass)| mass.is_zero()).for_each(|(x, _)| *x = T::zero());
        }
        for some in steps(columns, PANEL) {
            let (v, mut scratch) = (self.v.as_ref(), &mut *scratch);
            let (w, mut image) =
                (v.some_columns(some.clone()), MatMut::take(&mut scratch, v.rows(), some.len()));
            let image = if solve.is_inverted {
                image.assign(operands.duals(w, &mut &mut *scratch));
                solve.inverse.apply(image.as_mut(), scratch)?;
                operands.duals(image.into_ref(), &mut scratch)
            } else {
                operands.image(operands.a, w.into(), (image.as_mut(), None), scratch);
                image.into_ref()
            };
            let mut h = MatMut::take(&mut scratch, parts * some.end, some.len());
            operands.overlaps(v.some_columns(0..some.end), image, h.as_mut(), scratch);
            // Only the lower triangle is read.
            let rows = &mut self.projected.part(parts * some.start..parts * some.end, 0..some.end);
            operands.write_adjoint(h.as_ref(), rows);
        }
        Ok(())
    }

    /// Finds the Ritz pairs, and puts the wanted ones first.
    pub fn extract(&mut self, solve: &Solve<'_, T>, scratch: &mut [T]) {
        let (len, parts) = (self.len, solve.operands.parts);
        let mut c = self.coefficients.part(0..parts * len, 0..len);
        for j in 0..len {
            let (above, lower) = c.column_mut(j).cut(parts * j);
            above.fill(T::zero());
            lower.assign(self.projected.column(j).part(parts * j..parts * len));
            lower.iter_mut().filter(|it| !it.is_finite()).for_each(|it| *it = T::zero());
        }
        let (eigenvalues, values) =
            (self.eigenvalues.part_mut(0..len), self.values.part_mut(0..len));
        solve.operands.diagonalise(&mut c, eigenvalues, scratch);
        values.assign(eigenvalues);
        if !solve.is_inverted {
            return;
        }
        for value in values.iter_mut() {
            // Beside an end of the spectrum, one of the other sign is noise.
            let is_noise = solve.target.centre.is_none() && *value < T::zero();
            *value = if is_noise { T::infinity() } else { solve.inverse.pole + value.recip() };
        }
        for j in 0..len {
            let key = |i: usize| solve.target.key(values.at(i));
            let least = (j..len).fold(j, |least, i| if key(i) < key(least) { i } else { least });
            if least != j {
                [&mut *values, eigenvalues].into_iter().for_each(|list| list.exchange(j, least));
                c.exchange_columns(j, least);
            }
        }
    }

    /// About what rounding H may have done to Ritz value `j`.
    pub fn noise(&self, solve: &Solve<'_, T>, j: usize) -> T {
        let largest = largest_or_nan(self.eigenvalues.part(0..self.len));
        let (value, pole) = (self.values.at(j), solve.inverse.pole);
        if !solve.is_inverted {
            let is_rough = solve.inverse.kind == Kind::Polynomial;
            return T::UNIT_ROUNDOFF
                * (largest + if is_rough { solve.scale(value) } else { value.abs() });
        }
        // T is that of a nearby matrix.
        let of_solves =
            if solve.inverse.kind == Kind::Iterated { most_gained() } else { T::UNIT_ROUNDOFF };
        let of_values =
            solve.scale(value) + pole.abs() + solve.target.centre.map_or(T::zero(), T::abs);
        largest * of_solves / self.eigenvalues.at(j).powi(2) + T::UNIT_ROUNDOFF * of_values
    }

    /// How much Ritz vector `j` has of the last `count` columns: about how far they have moved it.
    pub fn movement(&self, parts: usize, j: usize, count: usize) -> T {
        let rows = parts * (self.len - count)..parts * self.len;
        min(T::one(), length(self.coefficients.column(j).part(rows).iter().copied()))
    }

    /// Writes the Ritz vectors of some `ranks` to `x`.
    pub fn write(
        &self,
        operands: &Operands<'_, T>,
        ranks: &[usize],
        x: MatMut<'_, T>,
        mut scratch: &mut [T],
    ) {
        let rows = operands.parts * self.len;
        let mut c = MatMut::take(&mut scratch, rows, ranks.len());
        for (at, &j) in ranks.iter().enumerate() {
            c.column_mut(at).assign(self.coefficients.column(j).part(0..rows));
        }
        let v: MatRef<'_, T> = self.v.as_ref().some_columns(0..self.len);
        operands.combine(v, c.as_ref(), (x, T::zero()), scratch);
    }

    /// Makes the first `len` Ritz vectors the basis.
    pub fn restart(&mut self, operands: &Operands<'_, T>, len: usize, scratch: &mut [T]) {
        let (parts, before) = (operands.parts, core::mem::replace(&mut self.len, len));
        let c = self.coefficients.as_ref().part(0..parts * before, 0..len);
        operands.transform(&mut self.v.some_columns(0..before), c, 0, scratch);
        for m in [&mut self.coefficients, &mut self.projected] {
            m.part(0..parts * len, 0..len).fill(T::zero());
        }
        for j in 0..len {
            self.coefficients.set(parts * j, j, T::one());
            self.projected.set(parts * j, j, self.eigenvalues.at(j));
        }
    }
}

impl<T: Scalar> Solve<'_, T> {
    /// Nothing in an inverted problem sees the rows that have no mass, and rounding would fill them with anything. So V has
    /// zeros there.
    fn drops_massless_rows(&self) -> bool {
        self.is_inverted && self.operands.of_b.centres.iter().any(T::is_zero)
    }

    /// Gives Ritz vectors those rows back, from (λ − σ)·TBx.
    pub fn complete(
        &mut self,
        mut x: MatMut<'_, T>,
        value: &dyn Fn(usize) -> T,
        scratch: &mut [T],
    ) -> Result<(), Cancelled> {
        let operands = self.operands;
        for some in steps(0..if self.drops_massless_rows() { x.columns() } else { 0 }, PANEL) {
            let mut scratch = &mut *scratch;
            let mut image = MatMut::take(&mut scratch, x.rows(), some.len());
            image.assign(operands.duals(x.as_ref().some_columns(some.clone()), &mut &mut *scratch));
            self.inverse.apply(image.as_mut(), scratch)?;
            for (at, j) in some.enumerate().filter(|&(_, j)| value(j).is_finite()) {
                let rows =
                    x.column_mut(j).iter_mut().zip(image.column(at)).zip(operands.of_b.centres);
                rows.filter(|(_, mass)| mass.is_zero())
                    .for_each(|((x, &y), _)| *x = y * (value(j) - self.inverse.pole));
            }
        }
        Ok(())
    }
}
