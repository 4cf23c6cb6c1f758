//! The block Z that is refined, in two words, and what is measured of it.

use super::norms::Weights;
use super::operands::{Operands, length};
use super::solve::Solve;
use crate::arith::eft::lanewise::two_sum;
use crate::arith::pair::Pair;
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::{Scalar, largest_or_nan, max, real};
use crate::base::scratch::{take, take_each};
use crate::gemm::DEPTH;
use crate::matrix::{MatMut, MatRef};
use crate::problem::{Column, Columns};
use crate::simd::vector::rescale;

/// The most matrices as large as Z that a [`Block`] takes, the small ones, and the lists with an entry for each column.
pub(super) const BLOCK_ROOM: [usize; 3] = [5, 2, 5];

pub(super) struct Block<'a, T> {
    operands: &'a Operands<'a, T>,
    pub high: MatMut<'a, T>,
    pub low: MatMut<'a, T>,
    /// The words of BZ. They have no columns if B is the identity.
    duals: [MatMut<'a, T>; 2],
    /// R = AZ − BZΘ, less BZW: the part of the residuals that lies outside the block.
    pub outer: MatMut<'a, T>,
    /// W = ZᴴR.
    pub inner: MatMut<'a, T>,
    /// Δ = ZᴴBZ − I.
    pub defects: MatMut<'a, T>,
    /// The words of Θ, which ascends once it is measured.
    values: [&'a mut [T]; 2],
    /// The diagonal N that lengths are taken in. It is under B if that needs no probes, and else above |A| + |θ||B|.
    weights: &'a [T],
    /// β: at least ‖N^-½·B^½‖₂.
    pub stretch: T,
    /// For each column: its length, that of its outer residual, and what rounding may have put into its residual.
    pub sizes: &'a mut [T],
    pub residuals: &'a mut [T],
    pub noise: &'a mut [T],
}

impl<'a, T: Scalar> Block<'a, T> {
    /// For the Ritz vectors at the front of the `scratch`, and their `ritz_values`.
    pub fn new<'s: 'a>(solve: &Solve<'s, T>, ritz_values: &[T], scratch: &mut &'a mut [T]) -> Self {
        let (operands, len) = (solve.operands, ritz_values.len());
        let [high, mut low, outer] = MatMut::take_each(scratch, (operands.height(), len));
        let duals = MatMut::take_each(scratch, (operands.height(), operands.b.map_or(0, |_| len)));
        let [inner, defects] = MatMut::take_each(scratch, (operands.parts * len, len));
        let [values, values_low, sizes, residuals, noise] = take_each(scratch, len);
        for (value, &ritz) in values.iter_mut().zip(ritz_values) {
            *value = if ritz.is_finite() { ritz } else { T::zero() };
        }
        values_low.fill(T::zero());
        low.fill(T::zero());

        let (weights, mut stretch) = (take(scratch, operands.height()), T::zero());
        let largest = max(largest_or_nan(values), solve.least_scale);
        for (weight, (a, b)) in
            weights.iter_mut().zip(operands.of_a.iter().zip(operands.of_b.iter()))
        {
            *weight = match solve.needs_no_probes() {
                true => b.0 - b.1,
                false => max(a.0.abs() + a.1 + largest * (b.0 + b.1), T::min_positive_value()),
            };
            stretch = max(stretch, (b.0 + b.1) / *weight);
        }
        let (values, stretch) = ([values, values_low], stretch.square_root());
        Self {
            operands,
            high,
            low,
            duals,
            outer,
            inner,
            defects,
            values,
            weights,
            stretch,
            sizes,
            residuals,
            noise,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.high.columns()
    }

    pub fn weights(&self) -> Weights<'a, T> {
        Weights(self.operands.engine.kernel, self.weights)
    }

    #[inline]
    pub fn value(&self, j: usize) -> Pair<T> {
        Pair::from_words((self.values[0].at(j), self.values[1].at(j)))
    }

    pub fn set_value(&mut self, j: usize, value: Pair<T>) {
        self.values[0].set(j, value.high());
        self.values[1].set(j, value.low());
    }

    /// θⱼ − θᵢ.
    #[inline]
    pub fn gap(&self, i: usize, j: usize) -> T {
        (self.value(j) - self.value(i)).high()
    }

    fn words(&self) -> Columns<'_, T> {
        Columns { high: self.high.as_ref(), low: Some(self.low.as_ref()) }
    }

    fn dual_words(&self) -> Columns<'_, T> {
        let [high, low] = self.duals.each_ref().map(MatMut::as_ref);
        self.operands.b.map_or(self.words(), |_| Columns { high, low: Some(low) })
    }

    /// Z and BZ, in one word.
    pub fn with_duals(&self) -> [MatRef<'_, T>; 2] {
        [self.high.as_ref(), self.dual_words().high]
    }

    /// Makes the high words the sums rounded, after a step has been added to the low ones.
    pub fn carry(&mut self) {
        for j in 0..self.len() {
            for (high, low) in self.high.column_mut(j).iter_mut().zip(self.low.column_mut(j)) {
                (*high, *low) = two_sum(*high, *low);
            }
        }
    }

    /// Takes Θ to the Rayleigh quotients, sorts the columns, and finds all else.
    pub fn measure(&mut self, scratch: &mut [T]) {
        self.find_residuals(scratch);
        self.sort();
        let (operands, len, weights) = (self.operands, self.len(), self.weights());
        let z = self.high.as_ref();
        let duals = operands.b.map_or(z, |_| self.duals[0].as_ref());
        operands.overlaps(z, self.outer.as_ref(), self.inner.as_mut(), scratch);
        (0..len).for_each(|j| rescale(self.inner.column_mut(j), -T::one()));
        operands.combine(duals, self.inner.as_ref(), (self.outer.as_mut(), T::one()), scratch);
        (0..len).for_each(|j| rescale(self.inner.column_mut(j), -T::one()));

        // A product sums in blocks, and the low words were left out of both.
        let rounding = T::UNIT_ROUNDOFF * real(DEPTH + z.rows() / DEPTH + operands.parts * len + 8);
        let of_sums = self.noise_of_sums(scratch);
        for j in 0..len {
            let inside = length(self.inner.column(j).iter().copied())
                * self.stretch
                * real::<T>(len).square_root();
            self.noise.set(j, (self.noise.at(j) + inside) * rounding + of_sums);
            self.residuals.set(j, weights.of_residual(self.outer.column(j)) + self.noise.at(j));
            self.sizes.set(j, weights.of_vector(self.high.column(j)));
        }
        self.find_defects();
    }

    /// It leaves the length of each, before its shift, as the noise.
    fn find_residuals(&mut self, scratch: &mut [T]) {
        let (operands, kernel, weights) =
            (self.operands, self.operands.engine.kernel, self.weights());
        let z = Columns { high: self.high.as_ref(), low: Some(self.low.as_ref()) };
        if let Some(b) = operands.b {
            let [high, low] = self.duals.each_mut().map(MatMut::as_mut);
            operands.image(b, z, (high, Some(low)), scratch);
        }
        let [high, low] = &self.values;
        operands.residuals(
            z,
            &|j| Pair::from_words((high.at(j), low.at(j))),
            self.outer.as_mut(),
            scratch,
        );
        for j in 0..self.len() {
            let (z, r) = (self.high.column(j), self.outer.column_mut(j));
            let dual = operands.b.map_or(z, |_| self.duals[0].column(j));
            let shift = Some(kernel.dot(z, r) / kernel.dot(z, dual)).filter(|it| it.is_finite());
            let shift = shift.unwrap_or_else(T::zero);
            self.noise.set(j, weights.of_residual(r) + shift.abs() * self.stretch);
            kernel.add_multiple(r, -shift, dual);
            self.set_value(j, self.value(j) + shift);
        }
    }

    fn sort(&mut self) {
        for j in 0..self.len() {
            let least = (j..self.len())
                .fold(j, |least, i| if self.gap(i, least) > T::zero() { i } else { least });
            if least != j {
                let matrices = [&mut self.high, &mut self.low, &mut self.outer]
                    .into_iter()
                    .chain(&mut self.duals);
                matrices.filter(|it| it.columns() > 0).for_each(|it| it.exchange_columns(j, least));
                self.values
                    .iter_mut()
                    .chain([&mut self.noise])
                    .for_each(|list| list.exchange(j, least));
            }
        }
    }

    /// What the sums in three words may have lost of any column's residual, underflow too.
    fn noise_of_sums(&self, mut scratch: &mut [T]) -> T {
        let (Operands { a, b, .. }, largest) = (self.operands, largest_or_nan(self.values[0]));
        let [envelope, lost] = take_each(&mut scratch, self.high.rows());
        envelope.fill(T::zero());
        for j in 0..self.len() {
            envelope
                .iter_mut()
                .zip(self.high.column(j))
                .for_each(|(most, x)| *most = max(*most, x.abs()));
        }
        for (i, lost) in lost.iter_mut().enumerate() {
            let add = |sum: T, (j, value): (usize, T)| sum + value.abs() * envelope.at(j);
            let of_b = b.map_or(envelope.at(i), |b| b.row(i).fold(T::zero(), add));
            let terms = real::<T>(a.row(i).len() + b.map_or(0, |b| b.row(i).len()) + 6);
            *lost = a.row(i).fold(of_b * largest, add) * (terms * T::UNIT_ROUNDOFF).powi(3)
                + terms * (T::one() + largest) * T::min_positive_value() * real(32);
        }
        self.weights().of_residual(lost)
    }

    fn find_defects(&mut self) {
        let (parts, kernel) = (self.operands.parts, self.operands.engine.kernel);
        for (i, j) in (0..self.len()).flat_map(|j| (0..=j).map(move |i| (i, j))) {
            let (z, dual) = (self.words().column(i), self.dual_words().column(j));
            let mut sums =
                [Pair::from(if i == j { -T::one() } else { T::zero() }), T::zero().into()];
            for rows in steps(0..z.high.len(), DEPTH) {
                let [z, dual] = [z, dual].map(|Column { high, low }| Column {
                    high: high.part(rows.clone()),
                    low: low.map(|low| low.part(rows.clone())),
                });
                sums[0] += z.dot(kernel, dual);
                if parts > 1 && i != j {
                    sums[1] += z.imaginary_dot(kernel, dual);
                }
            }
            for (part, sum) in sums.into_iter().enumerate().take(parts) {
                self.defects.set(parts * i + part, j, sum.high());
                self.defects.set(
                    parts * j + part,
                    i,
                    if part == 0 { sum.high() } else { -sum.high() },
                );
            }
        }
    }

    /// What rounding may have put into an entry in row `i` of Δ.
    pub fn noise_of_defect(&self, i: usize) -> T {
        let terms = real::<T>(DEPTH * DEPTH + self.high.rows());
        terms * T::UNIT_ROUNDOFF * T::UNIT_ROUNDOFF * self.sizes.at(i) * self.stretch
    }
}
