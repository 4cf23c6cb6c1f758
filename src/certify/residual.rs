//! Step 1: a centre for each column, and its residual with a bound on the error.

use core::ops::Range;

use super::light::Plan;
use super::proof::Proof;
use super::upper::Upper;
use crate::arith::eft::lanewise::two_product;
use crate::arith::pair::Pair;
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::lists::{enumerate, sort_by_key};
use crate::base::scalar::{Ratio, Scalar, max, min, ratio, real};
use crate::gemm::DEPTH;
use crate::matrix::{MatMut, MatRef};
use crate::ozaki::{Scheme, absolute_error};
use crate::simd::vector::{add_multiple, dot};
use crate::simd::{Simd, dispatch};

/// Residuals are planned for gaps from this many √n·u·‖A‖₂ on. Closer eigenvalues are joined into a
/// group if they spoil the bound.
const RESOLVED_GAP: Ratio = Ratio(9, 1);
/// Rough residuals aim at this share of a gap, which then keeps its neighbours apart. This only plans.
const ROUGH_ERROR: Ratio = Ratio(1, 8);
/// They take no more slices than this.
const ROUGH_SLICES: usize = 2;

/// The least gap that a proof sets out to resolve.
pub(crate) fn resolved_gap<T: Scalar>(n: usize, norm: T) -> T {
    T::UNIT_ROUNDOFF * norm * real::<T>(n).square_root() * RESOLVED_GAP.get()
}

/// The error of a residual that still lets a bound reach `tolerance`, beside a `gap`. It only plans.
pub(super) fn allowed_error<T: Scalar>(tolerance: T, n: usize, gap: T, norm: T) -> T {
    let (u, root_n) = (T::UNIT_ROUNDOFF, real::<T>(n).square_root());
    let gap = max(gap, resolved_gap(n, norm));
    // Rounding the vectors takes up to √n·u/2 of the tolerance, and this may take most of the rest.
    let each = min(tolerance, T::one()) / root_n;
    let rest = (each - u * ratio(3, 5)) * ratio(3, 5);
    max(rest, max(each / real(4), u / root_n)) * min(gap, norm)
}

impl<T: Scalar, const LIGHT: bool> Proof<'_, T, LIGHT> {
    /// What underflow may add to the error of a product of a column and a matrix of this norm.
    pub(super) fn underflow(&self, frobenius_norm: Upper<T>) -> Upper<T> {
        let root = Upper(real::<T>(self.height())).sqrt();
        Upper(absolute_error()) * (root * (Upper(T::one()) + self.lengths.column) + frobenius_norm)
    }

    /// Fails if a column is far from unit length. `scratch` has room for one.
    pub(super) fn check_lengths(&self, scratch: &mut [T]) -> Option<()> {
        let (n, x) = (self.n(), scratch.part_mut(0..self.height()));
        let is_near_one = |j: usize| {
            self.x.read_column(j, x);
            let squares = dispatch!(self.engine.kernel, T, |simd| dot(simd, x, x));
            squares > ratio(1, 2) && Upper::norm(squares, x.len()) <= self.lengths.column
        };
        (0..n).all(is_near_one).then_some(())
    }

    /// Ranks the columns by a guess at the centre of each. The proof holds for any centres, and is
    /// sharp for good ones.
    pub(super) fn adopt_centres(&mut self, guess: impl Fn(usize) -> T) {
        (0..self.n()).for_each(|j| self.centre[0].set(j, guess(j)));
        self.centre[1].fill(T::zero());
        enumerate(self.order, 0);
        sort_by_key(self.order, self.centre[0]);
    }

    /// The relative error of rough residuals that keep the wanted ranks apart from the rest, if the
    /// gaps are even, or as the centres say if they `are_guessed`.
    pub(super) fn rough_error(&self, are_guessed: bool) -> T {
        let n = real::<T>(self.n());
        let mut gap = (n * n.square_root()).recip();
        if are_guessed && !self.wanted.is_empty() {
            gap = min(gap, self.least_gap(self.wanted.clone()) / self.magnitude(self.norm()).0);
        }
        let finest = Scheme::symmetric::<T>(self.a.inner(DEPTH), ROUGH_SLICES).error(2);
        max(gap * ROUGH_ERROR.get(), min(finest, T::one()))
    }

    /// Finds the centres afresh, with rough residuals whose relative error is `wanted`.
    pub(super) fn guess_centres(&mut self, wanted: T, scratch: &mut [T]) -> Option<()> {
        let product = Plan::<T, LIGHT>::within(&self.a, wanted)?;
        self.adopt_centres(|_| T::zero());
        for ranks in steps(0..self.n(), self.block_width(scratch.len())) {
            self.bound_block(ranks, &product, scratch)?;
        }
        self.centre.swap(0, 1);
        sort_by_key(self.order, self.centre[0]);
        Some(())
    }

    /// Fills `residuals`, `residual_norm` and `residual_error` for the `sharp` ranks, as well as their
    /// gaps ask, and improves their centres.
    pub(super) fn bound_residuals(&mut self, scratch: &mut [T]) -> Option<()> {
        let (n, norm) = (self.n(), self.norm());
        let (magnitude, widest) =
            (self.magnitude(norm).0 * self.lengths.reach.0, self.sharp.len().div_ceil(8).max(32));
        for ranks in steps(self.sharp.clone(), self.block_width(scratch.len()).min(widest)) {
            let gap = self.least_gap(ranks.clone());
            // A few ranks can afford any gap, and may not join a neighbour that nobody has refined.
            let spare_nothing = !self.is_whole() && gap < resolved_gap(n, norm);
            let allowed =
                if spare_nothing { T::zero() } else { allowed_error(self.tolerance, n, gap, norm) };
            self.bound_block(
                ranks,
                &Plan::<T, LIGHT>::within(&self.a, allowed / magnitude)?,
                scratch,
            )?;
        }
        self.settle_centres();
        Some(())
    }

    /// What the relative error of a product (A − μB)y is of, if |μ| ≤ `norm` and y is a column.
    pub(super) fn magnitude(&self, norm: T) -> Upper<T> {
        self.frobenius_norm * self.lengths.column + Upper(norm) * self.lengths.dual
    }

    /// The residuals of one block. Each guess stays in the first word of its centre while later
    /// blocks plan from it, and the second gets the rest of the Rayleigh quotient.
    fn bound_block(
        &mut self,
        ranks: Range<usize>,
        product: &Plan<T, LIGHT>,
        mut scratch: &mut [T],
    ) -> Option<()> {
        let (height, u, dual_length) = (self.height(), Upper(T::UNIT_ROUNDOFF), self.lengths.dual);
        let product_error =
            product.error * self.magnitude(self.norm()) + self.underflow(self.frobenius_norm);
        let y = self.gather(ranks.clone(), &mut scratch);
        let mut words = [(); 3].map(|()| MatMut::take(&mut scratch, height, ranks.len()));
        let rows = if self.mass().is_some() { height } else { 0 };
        let [mut high, mut low] = [(); 2].map(|()| MatMut::take(&mut scratch, rows, ranks.len()));
        let (mut duals, mut dual_error) = (None, Upper::zero());
        if let Some(mass) = self.mass() {
            let largest =
                ranks.clone().map(|rank| self.centre(rank).high().abs()).fold(T::zero(), max);
            let of_b = &mut [high.as_mut(), low.as_mut(), words[0].as_mut()];
            dual_error = mass.duals(self, y.as_ref(), product_error.0 / largest, of_b, scratch)?;
            duals = Some([high.as_ref(), low.as_ref()]);
        }
        self.shifted_product((ranks.start, y.as_ref()), duals, product, &mut words, scratch);
        dispatch!(self.engine.kernel, T, |simd| for (at, rank) in ranks.clone().enumerate() {
            let (j, x) = (self.column(rank), y.column(at));
            let (r, dual) =
                (self.residuals.column_mut(j), duals.map_or(x, |[high, _]| high.column(at)));
            r.assign(words[0].column(at));
            // Each update of r rounds by u of its result at most.
            let mut rounded = Upper::zero();
            for word in words.iter().take(product.words).skip(1) {
                add_multiple(simd, r, T::one(), word.column(at));
                rounded = rounded + Upper::norm(dot(simd, r, r), height);
            }
            let shift = dot(simd, x, r) / dot(simd, x, dual);
            add_multiple(simd, r, -shift, dual);
            let (length, moved) = (Upper::norm(dot(simd, r, r), height), Upper(shift.abs()));
            let mut error = product_error + u * (rounded + length + moved * dual_length);
            if duals.is_some() {
                // The shift went without the second word of the dual.
                error = error
                    + (Upper(self.centre[0].at(j).abs()) + moved) * dual_error
                    + u * moved * dual_length;
            }
            self.residual_error.set(j, error.0);
            self.residual_norm.set(j, (length + error).0);
            self.centre[1].set(j, shift);
        });
        Some(())
    }

    /// Sets the `words` of a product to (A − μB)y, for each column y, with μ the first word of the
    /// centres of the ranks from `first` on. They start as the exact −μy, or as −μ times the `duals` By.
    pub(super) fn shifted_product(
        &mut self,
        (first, y): (usize, MatRef<'_, T>),
        duals: Option<[MatRef<'_, T>; 2]>,
        product: &Plan<T, LIGHT>,
        words: &mut [MatMut<'_, T>; 3],
        scratch: &mut [T],
    ) {
        let [high, middle, low] = words;
        dispatch!(self.engine.kernel, T, |simd| for at in 0..y.columns() {
            let minus_centre = -self.centre[0].at(self.column(first + at));
            let (y, factor) =
                (duals.map_or(y, |[high, _]| high).column(at), simd.splat(minus_centre));
            let (high, middle) = (high.column_mut(at), middle.column_mut(at));
            for i in Simd::<T>::offsets(simd, y.len()) {
                let (rounded, error) = two_product::<T, _>(simd, factor, simd.load_at(y, i));
                simd.store_at(high, i, rounded);
                simd.store_at(middle, i, error);
            }
            if let Some([_, low]) = duals {
                add_multiple(simd, middle, minus_centre, low.column(at));
            }
        });
        if product.words > 2 {
            low.fill(T::zero());
        }
        self.multiply_adds += product.add((self.engine, &self.a), y, words, scratch);
    }

    /// The least distance from a guess among `ranks` to its neighbour.
    pub(super) fn least_gap(&self, ranks: Range<usize>) -> T {
        let gap = |rank: usize| self.centre(rank).high() - self.centre(rank - 1).high();
        (ranks.start.max(1)..self.n().min(ranks.end + 1)).map(gap).fold(T::infinity(), min)
    }

    /// Makes each centre the exact sum of its guess and its shift, and ranks by that.
    pub(super) fn settle_centres(&mut self) {
        let [high, low] = &mut self.centre;
        for (high, low) in high.iter_mut().zip(low.iter_mut()) {
            [*high, *low] = Pair::from_sum(*high, *low).into();
        }
        for next in 1..self.n() {
            let mut rank = next;
            while rank > 0 && self.centre(rank) < self.centre(rank - 1) {
                self.order.exchange(rank, rank - 1);
                rank -= 1;
            }
        }
    }
}
