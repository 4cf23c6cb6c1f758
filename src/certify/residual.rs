//! Step 1: a centre for each column, and its residual with a bound on the error.

use core::ops::Range;

use super::product::Bounded;
use super::proof::Proof;
use super::upper::Upper;
use crate::arith::pair::Pair;
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::lists::{enumerate, sort_by_key};
use crate::base::scalar::{Ratio, Scalar, max, min, ratio, real};
use crate::gemm::DEPTH;
use crate::matrix::MatMut;
use crate::ozaki::{Scheme, Slicing, absolute_error};
use crate::problem::{MatrixSum, Residuals};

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
            let squares = self.kernel().dot(x, x);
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
        let finest =
            Scheme::symmetric::<T>(self.operator.a.factor.inner(DEPTH), ROUGH_SLICES).error(2);
        max(gap * ROUGH_ERROR.get(), min(finest, T::one()))
    }

    /// Finds the centres afresh, with rough residuals whose relative error is `wanted`.
    pub(super) fn guess_centres(&mut self, wanted: T, scratch: &mut [T]) -> Option<()> {
        let product = Bounded::<T, LIGHT>::within(&self.operator.a.factor, wanted)?;
        self.adopt_centres(|_| T::zero());
        for ranks in steps(0..self.n(), self.block_width(scratch.len())) {
            self.bound_block(ranks, &product, false, scratch)?;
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
        let (mut next, width) = (self.sharp.start, self.block_width(scratch.len()).min(widest));
        while next < self.sharp.end {
            let allowed = |ranks: Range<usize>| match self.least_gap(ranks) {
                // A few ranks can afford any gap, and may not join a neighbour that nobody has refined.
                gap if !self.is_whole() && gap < resolved_gap(n, norm) => T::zero(),
                gap => allowed_error(self.tolerance, n, gap, norm),
            };
            let mut ranks = next..self.sharp.end.min(next + width.max(1));
            let distance = match self.known.filter(|_| !LIGHT) {
                Some(_) => self.plan_reuse(&mut ranks, &|rank| allowed(rank..rank + 1), scratch),
                None => None,
            };
            let size = distance.map_or(magnitude, |distance| magnitude * (distance + distance));
            let wanted = allowed(ranks.clone()) / size;
            let product = Bounded::<T, LIGHT>::within(&self.operator.a.factor, wanted)?;
            next = ranks.end;
            self.bound_block(ranks, &product, distance.is_some(), scratch)?;
        }
        self.settle_centres();
        Some(())
    }

    /// What the relative error of a product (A − μB)y is of, if |μ| ≤ `norm` and y is a column.
    pub(super) fn magnitude(&self, norm: T) -> Upper<T> {
        self.frobenius_norm * self.lengths.column + Upper(norm) * self.lengths.dual
    }

    /// The residuals of one block. Each guess stays in the first word of its centre while later
    /// blocks plan from it, and the second gets the rest of the Rayleigh quotient. If it `reuses` known
    /// residuals, each rank has one.
    fn bound_block(
        &mut self,
        ranks: Range<usize>,
        product: &Bounded<T, LIGHT>,
        reuses: bool,
        mut scratch: &mut [T],
    ) -> Option<()> {
        let (height, u, dual_length) = (self.height(), Upper(T::UNIT_ROUNDOFF), self.lengths.dual);
        let norm = self.norm();
        let product_error =
            product.error * self.magnitude(norm) + self.underflow(self.frobenius_norm);
        self.announce(ranks.start)?;
        let (mut of_b, mut dual_error) = (None, Upper::zero());
        if let Some(mass) = self.mass() {
            let largest =
                ranks.clone().map(|rank| self.centre(rank).high().abs()).fold(T::zero(), max);
            let (slicing, error) = mass.plan_duals(self, product_error.0 / largest)?;
            (of_b, dual_error) = (Some(slicing), error);
        }
        let (mut y, reuses) = (self.gather(ranks.clone(), &mut scratch), reuses && !LIGHT);
        for (at, rank) in ranks.clone().enumerate().filter(|_| reuses) {
            self.reuse(rank, norm, scratch)?.subtract_from(y.column_mut(at));
        }
        let (shape, words) = (y.shape(), product.words().max(of_b.map_or(0, |of_b| of_b.words)));
        let mut block = Residuals::new(y, MatrixSum::take(&mut scratch, shape, words));
        block.duals = of_b.map(|_| MatMut::take_each(&mut scratch, shape));
        self.shifted_product(ranks.start, &mut block, product, of_b, scratch);
        let Residuals { y, duals, sum, .. } = &mut block;
        let kernel = self.kernel();
        for (at, rank) in ranks.clone().enumerate() {
            let reuse = if reuses { Some(self.reuse(rank, norm, scratch)?) } else { None };
            let (j, mut product_error) = (self.column(rank), product_error);
            if reuses {
                // The product was with d.
                let d = y.column_mut(at);
                let length = Upper::norm(kernel.dot(d, d), height);
                product_error = product.error * self.magnitude(norm) * length
                    + self.underflow(self.frobenius_norm);
                self.x.read_column(j, d);
            }
            let (x, r) = (y.column(at), self.residuals.column_mut(j));
            let dual = duals.as_ref().map_or(x, |[high, _]| high.column(at));
            r.assign(sum.words[0].column(at));
            // Each update of r rounds by u of its result at most.
            let mut rounded = Upper::zero();
            for word in sum.column(at).skip(1) {
                kernel.add_multiple(r, T::one(), word);
                rounded = rounded + Upper::norm(kernel.dot(r, r), height);
            }
            if let Some(reuse) = reuse {
                product_error = product_error
                    + reuse.add_to(kernel, r, self.centre[0].at(j), self.lengths.column);
            }
            let shift = kernel.dot(x, r) / kernel.dot(x, dual);
            kernel.add_multiple(r, -shift, dual);
            let (length, moved) = (Upper::norm(kernel.dot(r, r), height), Upper(shift.abs()));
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
        }
        Some(())
    }

    /// Sets the sum of a `block` to (A − μB)y, for each column y, with μ the first word of the centres of the
    /// ranks from `first` on. It starts as the exact −μy, or as −μ times the dual By.
    #[inline]
    pub(super) fn shifted_product(
        &self,
        first: usize,
        block: &mut Residuals<'_, T>,
        of_a: &Bounded<T, LIGHT>,
        of_b: Option<Slicing>,
        scratch: &mut [T],
    ) {
        let (centres, order) = (&*self.centre[0], &*self.order);
        let shift = |at: usize| Pair::from(centres.at(order.at(first + at))).into();
        self.operator.residuals(block, &shift, of_a, of_b, scratch);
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
