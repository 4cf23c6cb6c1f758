//! The end of a solve: the outputs in their final form, and its status.

use core::ops::Range;

use super::block::Block;
use super::estimate::Estimate;
use super::norms::{normalising, scale};
use super::operands::length;
use super::panels::PANEL;
use super::solve::Solve;
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::{Ratio, Scalar, Scale, in_products, max, min, real};
use crate::base::scratch::take;
use crate::contract::{Delivery, Findings, Reason, find_pivot, no_estimate};
use crate::dense::{Basis, Phases};
use crate::gemm::Form;
use crate::matrix::MatMut;
use crate::problem::Units;

/// What is measured of the rounding is itself rounded, by far under this. From analysis.
const MEASURED_ROUNDING: Ratio = Ratio(65, 64);

/// The caller's side of a solve.
pub(super) struct Outputs<'a, T> {
    pub start: Option<Form<'a, T>>,
    pub values: &'a mut [T],
    /// Takes the parts of a column.
    pub write: &'a mut dyn FnMut(usize, &[T]),
    pub findings: &'a mut [T],
    /// What takes the caller's eigenvalues to those of the scaled pencil, and whether they were negated too.
    pub scale: Scale<T>,
    pub is_reversed: bool,
    pub units: Option<Units<'a, T>>,
}

impl<T: Scalar> Outputs<'_, T> {
    pub fn start_columns(&self) -> usize {
        self.start.map_or(0, |start| start.shape().1 / start.parts().max(1))
    }

    /// Fills `x` with the directions of the start, from its `first` on.
    pub fn read_start(&self, first: usize, mut x: MatMut<'_, T>) {
        for (start, j) in self.start.iter().cycle().zip(0..x.columns()) {
            start.read_column(first + j, x.column_mut(j));
            self.units.iter().for_each(|units| units.scale_direction(x.column_mut(j)));
        }
    }
}

impl<T: Scalar> Solve<'_, T> {
    /// Writes the wanted pairs of a measured `block`, and completes the summary.
    pub fn finish(
        &mut self,
        mut block: Block<'_, T>,
        estimate: &Estimate<'_, T>,
        mut reached: Result<(), Reason>,
        outputs: &mut Outputs<'_, T>,
        mut scratch: &mut [T],
    ) {
        let (operands, goal, wanted) = (self.operands, &self.request.goal, estimate.wanted.clone());
        let error = |j: usize| {
            min(T::one(), length(estimate.errors.part(estimate.cluster(j)).iter().copied()))
        };
        match self.request.keep_signs {
            true => self.restore_signs(&mut block, wanted.clone(), outputs, scratch),
            false => wanted.clone().for_each(|j| self.fix_sign(&mut block, j, error(j), scratch)),
        }
        let roundings = take(&mut scratch, wanted.len());
        let rounding = self.measure_rounding(&block, wanted.clone(), roundings, scratch);
        let total = estimate.total() + rounding;
        self.summary.estimate = if total < T::one() { total } else { no_estimate() };
        if reached.is_ok() && !(total <= goal.largest_estimate()) {
            reached = Err(Reason::Rounding);
        }

        let (count, is_reversed) = (wanted.len(), outputs.is_reversed);
        let norm = wanted.clone().fold(self.norm, |norm, j| max(norm, block.value(j).high().abs()));
        let mut delivery = Delivery::new(goal, outputs.scale, norm, false);
        for (at, j) in wanted.clone().enumerate() {
            let (place, cluster) =
                (if is_reversed { count - 1 - at } else { at }, estimate.cluster(j));
            let value = delivery.value(block.value(j), estimate.value_errors.at(j), true);
            // Adding zero clears the sign of a zero.
            outputs
                .values
                .set(place, if is_reversed { -value.high } else { value.high } + T::zero());
            let goes_on = if is_reversed { j > cluster.start } else { j + 1 < cluster.end };
            // The nearest basis of a cluster shares the rounding out.
            let rounding = if cluster.len() > 1 { rounding } else { roundings.at(at) };
            let errors = [min(T::one(), error(j) + rounding), value.error];
            Findings::write(outputs.findings, (count, place), errors, goes_on && place + 1 < count);
            let x = block.high.column_mut(j);
            outputs.units.iter().for_each(|units| units.unscale(x));
            if !x.iter().all(|x| x.is_finite()) {
                reached = reached.and(Err(Reason::Diverged));
                x.fill(T::zero());
            }
            x.iter_mut().for_each(|x| *x += T::zero());
            (outputs.write)(place, x);
        }
        let mut cuts = [
            estimate.cluster(wanted.start).start < wanted.start,
            estimate.cluster(wanted.end - 1).end > wanted.end,
        ];
        if is_reversed {
            cuts.reverse();
        }
        self.summary.cuts = cuts;
        self.summary.condition = self.mass.condition;
        self.summary.products =
            in_products(operands.multiply_adds.get(), (operands.height(), operands.order()));
        let ending = delivery.close(reached, &mut self.summary);
        let _ = self.summary.conclude(goal, ending, false);
    }

    fn basis<'b>(&'b self, block: &'b mut Block<'_, T>) -> Basis<'b, T> {
        let kernel = self.operands.engine.kernel;
        let phases =
            (self.operands.parts > 1).then_some(Phases { kernel, units: self.units, keep: false });
        Basis { kernel, high: block.high.as_mut(), low: Some(block.low.as_mut()), phases }
    }

    /// Makes the pivot of column `j` real and positive.
    fn fix_sign(&self, block: &mut Block<'_, T>, j: usize, error: T, scratch: &mut [T]) {
        let reach = self.units.map_or(T::one(), |_| self.mass.condition.square_root() * real(2));
        let error =
            (if error < T::one() { error } else { T::zero() } + T::UNIT_ROUNDOFF * real(2)) * reach;
        let mut basis = self.basis(block);
        if basis.parts() > 1 {
            basis.orient(j, error, scratch);
            return;
        }
        let (x, unit) =
            (basis.high.column(j), |k: usize| self.units.map_or(T::one(), |units| units.at(k)));
        let pivot = find_pivot(x.len(), |k| (x.at(k) * unit(k)).powi(2), |k| error * unit(k));
        basis.unturn(j, [pivot.map_or(T::one(), |k| x.at(k)), T::zero()], scratch);
    }

    /// Gives each of some `columns` the sign of the column of the start that it is nearest to.
    fn restore_signs(
        &self,
        block: &mut Block<'_, T>,
        columns: Range<usize>,
        outputs: &Outputs<'_, T>,
        mut scratch: &mut [T],
    ) {
        let (operands, parts, kernel) =
            (self.operands, self.operands.parts, self.operands.engine.kernel);
        let nearest = take(&mut scratch, 2 * columns.len()).as_chunks_mut::<2>().0;
        nearest.fill([T::zero(); 2]);
        for some in steps(0..outputs.start_columns(), PANEL) {
            let mut scratch = &mut *scratch;
            let mut start = MatMut::take(&mut scratch, operands.height(), some.len());
            let mut overlaps = MatMut::take(&mut scratch, parts * columns.len(), some.len());
            outputs.read_start(some.start, start.as_mut());
            for x in 0..some.len() {
                let x = start.column_mut(x);
                scale(x, normalising(kernel, x));
                scale(x, Scale::normalising(kernel.length(x)));
            }
            operands.overlaps(
                block.with_duals()[1].some_columns(columns.clone()),
                start.as_ref(),
                overlaps.as_mut(),
                scratch,
            );
            for (i, at) in (0..columns.len()).flat_map(|i| (0..some.len()).map(move |at| (i, at))) {
                let overlap = operands.entry(overlaps.as_ref(), i, at);
                let theirs = [overlap.at(0), overlap.get(1).map_or(T::zero(), |&part| -part)];
                let own = nearest
                    .get_mut(i)
                    .filter(|own| length(theirs.into_iter()) > length(own.iter().copied()));
                own.into_iter().for_each(|own| *own = theirs);
            }
        }
        columns
            .zip(nearest)
            .for_each(|(j, &mut overlap)| self.basis(block).unturn(j, overlap, scratch));
    }

    /// ‖B^½·D‖₂ from above, for the low words D of some `columns`. It writes the same for `each`.
    fn measure_rounding(
        &self,
        block: &Block<'_, T>,
        columns: Range<usize>,
        each: &mut [T],
        scratch: &mut [T],
    ) -> T {
        let (operands, low, mut most) =
            (self.operands, block.low.as_ref().some_columns(columns), T::zero());
        // The phases and the sums here have lost no more than this.
        let root = |squares: T| {
            squares.square_root() * MEASURED_ROUNDING.get() + T::UNIT_ROUNDOFF / real(64)
        };
        for some in steps(0..low.columns(), PANEL) {
            let mut scratch = &mut *scratch;
            let mut gram = MatMut::take(&mut scratch, operands.parts * low.columns(), some.len());
            let duals = operands.duals(low.some_columns(some.clone()), &mut scratch);
            operands.overlaps(low, duals, gram.as_mut(), scratch);
            for (at, j) in some.enumerate() {
                let size = |i: usize| operands.modulus(gram.as_ref(), i, at);
                each.set(j, root(size(j)));
                most = max((0..low.columns()).map(size).fold(T::zero(), T::add), most);
            }
        }
        root(most)
    }
}
