//! What B adds to a proof: with y = B^½x, the pencil is a standard problem whose residuals have the
//! norm of B⁻¹.

use super::defect::{GRAM_ERROR, mirrored_square, square, summed};
use super::product::Bounded;
use super::proof::{Lengths, Mass, Proof};
use super::upper::{Lower, Upper};
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::lists::run_around;
use crate::base::scalar::{Ratio, Scalar, max, min, ratio, real, sum_of_squares};
use crate::matrix::MatRef;
use crate::ozaki::{Factor, Slicing, absolute_error};
use crate::problem::MatrixSum;

/// The most that ‖X̂ᴴBX̂ − I‖ may be. No column is then longer than 9/8 in B's norm.
const MOST_DEFECT: Ratio = Ratio(1, 4);
/// The most error in B times a column. That is under 7/8 of √‖B‖_F, as B's diagonal is over 1/4.
const MOST_DUAL_ERROR: Ratio = Ratio(1, 4);
/// The two words of that round by 2u² of it, and their product with a centre by 4u² more.
const DUAL_ROUNDING: Ratio = Ratio(8, 1);
/// √κ is at least this share of the 2-norm of a column: half for B's diagonal, and 8/9 for its length.
const COARSENESS: Ratio = Ratio(2, 5);
/// Each product behind that defect may add this much to it. This only plans.
const DEFECT_ERROR: Ratio = Ratio(1, 64);

/// The scaled B.
pub(super) struct MassMatrix<'a, T> {
    pub b: Factor<'a, T>,
    pub frobenius_norm: Upper<T>,
}

impl<T: Scalar> MassMatrix<'_, T> {
    /// Sets a `sum` of three words to BY, and returns the error of its first two, which is near `wanted`.
    fn duals(
        &self,
        proof: &Proof<'_, T>,
        y: MatRef<'_, T>,
        wanted: T,
        sum: &mut MatrixSum<'_, T>,
        scratch: &mut [T],
    ) -> Option<Upper<T>> {
        let (slicing, error) = self.plan_duals(proof, wanted)?;
        proof.operator.duals(y.into(), slicing, sum, scratch);
        Some(error)
    }

    /// At least ‖X̂ᴴBX̂ − I‖_F, given ‖X̂‖_F.
    fn whole_defect(
        &self,
        proof: &mut Proof<'_, T>,
        all: Upper<T>,
        scratch: &mut [T],
    ) -> Option<Upper<T>> {
        let (n, height, parts, u) =
            (proof.n(), proof.height(), proof.x.parts(), Upper(T::UNIT_ROUNDOFF));
        let (adjoint, share) =
            (Factor::general(proof.x.adjoint()), DEFECT_ERROR.get::<T>() / real(height));
        let mut squares = Upper::zero();
        for columns in steps(0..n, proof.block_width(scratch.len())) {
            let mut scratch = &mut *scratch;
            let y = proof.gather(columns.clone(), &mut scratch);
            proof.announce(columns.start)?;
            let mut duals = MatrixSum::take(&mut scratch, y.shape(), 3);
            let dual_error = self.duals(proof, y.as_ref(), share / all.0, &mut duals, scratch)?;

            // Nothing is known yet of the lengths of the duals but what they are seen to be.
            let [high, low, spare] = duals.words;
            let length = |at: usize| Upper::norm(sum_of_squares(high.column(at)), height);
            let (longest, column) = (
                (0..columns.len()).map(length).fold(Upper::zero(), Upper::max),
                proof.lengths.column,
            );
            let product = Bounded::<T>::within(&adjoint, share / (column * longest).0)?;
            let mut words = MatrixSum { words: [y, low, spare] };
            proof.operator.product(&adjoint, high.as_ref().into(), &product, &mut words, scratch);
            let rounding = column * (dual_error + (product.error + u + u) * longest)
                + Upper(absolute_error()) * (Upper(T::one()) + column + longest);
            for (at, j) in columns.enumerate() {
                let entry = |i: usize| {
                    square((i, j), summed(&words, parts * i..parts * (i + 1), at), rounding)
                };
                squares = squares + (0..n).map(entry).sum();
            }
        }
        Some(squares.sqrt())
    }
}

impl<T: Scalar> Mass<T> for MassMatrix<'_, T> {
    fn bound_lengths(&self, proof: &mut Proof<'_, T>, scratch: &mut [T]) -> Option<()> {
        let (x, mut squares, mut longest) =
            (scratch.part_mut(0..proof.height()), Upper::zero(), Upper::zero());
        for j in 0..proof.n() {
            proof.x.read_column(j, x);
            let length = Upper::norm(sum_of_squares(x), x.len());
            (squares, longest) = (squares + length.squared(), longest.max(length));
        }
        // Slices of longer columns could overflow, and B would be singular to working precision.
        if !(longest.0 * T::UNIT_ROUNDOFF < T::one()) {
            return None;
        }
        let dual = self.frobenius_norm.sqrt() * Upper(real(2));
        proof.lengths = Lengths { column: longest, dual, ..proof.lengths };
        proof.adopt_centres(|_| T::zero());
        let defect = self
            .whole_defect(proof, squares.sqrt(), scratch)
            .filter(|defect| defect.0 <= MOST_DEFECT.get())?;
        let by_components = (Upper(T::one()) / Lower(T::one()).less(defect)).sqrt();
        let coarseness = max(T::one(), longest.0 * COARSENESS.get());
        proof.lengths = Lengths {
            reach: squares.sqrt() * by_components,
            by_components,
            coarseness,
            ..proof.lengths
        };
        Some(())
    }

    fn plan_duals(&self, proof: &Proof<'_, T>, wanted: T) -> Option<(Slicing, Upper<T>)> {
        let (u, column) = (Upper(T::UNIT_ROUNDOFF), proof.lengths.column);
        // However little is asked, the length of a column must come out near enough to give its centre.
        let wanted = min(ratio::<T>(1, 1024) / column.0, wanted);
        let magnitude = self.frobenius_norm * column;
        let product = Bounded::<T>::within(&self.b, wanted / magnitude.0)?;
        let rounded = u * u * Upper(DUAL_ROUNDING.get()) * magnitude;
        let error = product.error * magnitude + proof.underflow(self.frobenius_norm) + rounded;
        Some((product.slicing?, error)).filter(|_| error.0 <= MOST_DUAL_ERROR.get())
    }

    fn weigh_residuals(&self, proof: &mut Proof<'_, T>) {
        let (n, Lengths { reach, by_components, .. }) = (proof.n(), proof.lengths);
        for j in 0..n {
            let components = Upper::norm(sum_of_squares(proof.residuals.column(j).part(0..n)), n);
            let error = Upper(proof.residual_error.at(j)) * reach;
            proof.residual_error.set(j, error.0);
            proof.residual_norm.set(j, (Upper::quotients(components) * by_components + error).0);
        }
    }

    fn square_defects(&self, proof: &mut Proof<'_, T>, scratch: &mut [T]) -> Option<()> {
        let (height, u, Lengths { column, dual, .. }) =
            (proof.height(), Upper(T::UNIT_ROUNDOFF), proof.lengths);
        for ranks in steps(0..proof.n(), proof.block_width(scratch.len())) {
            let mut scratch = &mut *scratch;
            let y = proof.gather(ranks.clone(), &mut scratch);
            proof.announce(ranks.start)?;
            let mut sum = MatrixSum::take(&mut scratch, y.shape(), 3);
            let largest =
                ranks.clone().map(|rank| run_around(proof.joined, rank).len()).max().unwrap_or(1);
            let wanted =
                min(proof.tolerance, T::one()) * GRAM_ERROR.get() / real(largest) / column.0;
            let dual_error = self.duals(proof, y.as_ref(), wanted, &mut sum, scratch)?;
            // The last term is for adding the sums of the two words, which come to under 2.
            let dot_error = proof.dot_error(dual);
            let rounding = column * dual_error + dot_error + dot_error + u * u * Upper(real(16));
            let x = scratch.part_mut(0..height);
            for (at, j) in ranks.enumerate() {
                let (later, mut squares) = (j..run_around(proof.joined, j).end, Upper::zero());
                proof.operator.count(4 * (height * proof.x.parts()) as u64 * later.len() as u64);
                for i in later {
                    proof.x.read_column(proof.column(i), x);
                    let [high, low] = [&sum.words[0], &sum.words[1]]
                        .map(|word| proof.overlap(x, word.column(at)));
                    squares = squares
                        + mirrored_square((i, j), high.zip(low).map(|(a, b)| a + b), rounding);
                }
                proof.defect.set(j, squares.0);
            }
        }
        Some(())
    }
}
