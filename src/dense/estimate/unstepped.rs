//! What residuals alone show: of a column that has had no step, and of an eigenvalue whose column
//! is unknown.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Ratio, Scalar, min, sum_of_squares};
use crate::dense::state::State;

/// With ‖I − X̂X̂ᵀ‖ under this, no singular value of X̂ is under √½.
const LARGEST_DEFECT: Ratio = Ratio(1, 2);
/// The residuals over their distances to a point must then be under √½ in all. This much is for the
/// column itself, and as much for the others.
const SHARE: Ratio = Ratio(1, 2);
/// Under this, a bound on the nearness that is the same for all columns is sharp enough.
const SLIGHT_NEARNESS: Ratio = Ratio(1, 128);
/// Each eigenvalue is within ‖R‖/√½ of the estimate of its rank.
const VALUE_REACH: Ratio = Ratio(3, 2);
/// Columns beside the wanted ones are judged too, until the residuals of the rest are under this share of
/// their gaps. Those may be unknown, and nothing else shows that they do not belong among the wanted. It is far
/// under [`SHARE`], as the wanted eigenvalues still move while they are refined.
const CLEAR_OF_THE_REST: Ratio = Ratio(1, 128);

impl<T: Scalar> State<'_, T> {
    /// √Σ(‖rᵢ‖/gap)², over some `others` and their gaps to column `j`. While it is small, no true
    /// eigenvalue of theirs is near λ̂ⱼ.
    pub(super) fn nearness(&self, j: usize, others: Range<usize>) -> T {
        let term = |i: usize| (self.estimate.residual.at(i) / self.spectrum.gap(i, j)).powi(2);
        others.filter(|&i| i != j).map(term).fold(T::zero(), T::add).square_root()
    }

    /// Bounds the error of each column that is not clustered by its residual over its gap, as Davis and Kahan
    /// do. `defect` is ‖I − X̂X̂ᵀ‖, and no column is further than `stretched` from unit length.
    ///
    /// The gap is to the true eigenvalues, and the eigenvector must be that of the column's rank. Both
    /// are shown at once: (A − z)X̂ = (X̂ + R(Λ̂ − z)⁻¹)(Λ̂ − z) stays regular as R grows from zero, if
    /// R(Λ̂ − z)⁻¹ is small. So no eigenvalue crosses a line Re z = λ̂ⱼ ± ρ on which it is.
    pub fn bound_by_residuals(&mut self, defect: T, stretched: T) {
        let (n, all) = (self.order(), sum_of_squares(self.estimate.residual).square_root());
        for j in 0..n {
            self.estimate.forget(j);
            if !(defect < LARGEST_DEFECT.get()) || self.clusters.around(j).len() > 1 {
                continue;
            }
            let below = if j > 0 { self.spectrum.gap(j - 1, j) } else { T::infinity() };
            let nearest =
                min(below, if j + 1 < n { self.spectrum.gap(j, j + 1) } else { T::infinity() });
            let mut nearness = all / nearest;
            if nearness > SLIGHT_NEARNESS.get() {
                nearness = self.nearness(j, 0..n);
            }
            let (residual, clear) =
                (self.estimate.residual.at(j), nearest * (T::one() - nearness / SHARE.get()));
            if residual < clear * SHARE.get() {
                self.estimate.error.set(j, residual / clear + stretched);
                self.estimate.energy.set(j, residual * (residual / clear));
            }
        }
    }

    /// The same for the columns of a `cluster`, whose rows of ZᴴBZ − I have these `lengths`. It replaces those by the
    /// errors, and returns a lower bound on the gap to the true eigenvalues outside, if there is one.
    pub fn bound_cluster(&self, cluster: &Range<usize>, defect: T, lengths: &mut [T]) -> Option<T> {
        let below = self.nearness(cluster.start, 0..cluster.start);
        let above = self.nearness(cluster.end - 1, cluster.end..self.order());
        let nearness = (below * below + above * above).square_root();
        let clear = self.nearest_gap(cluster.clone()) * (T::one() - nearness / SHARE.get());
        let residuals = self.estimate.residual.part(cluster.clone());
        let all = sum_of_squares(residuals).square_root() / clear;
        if !(defect < LARGEST_DEFECT.get() && clear > T::zero() && all < SHARE.get()) {
            return None;
        }
        // What is in the true subspace has the Gram matrix G = ZᴴBZ − EᴴE, and is √G − I from an orthonormal basis.
        let divisor = T::one() + (T::one() - defect - all * all).square_root();
        for (length, &residual) in lengths.iter_mut().zip(residuals) {
            let (outside, inside) =
                (residual / clear, (*length + all * residual / clear) / divisor);
            *length = (outside * outside + inside * inside).square_root();
        }
        Some(clear)
    }

    /// Bounds the error of each eigenvalue whose column is unknown, given that none reaches `most`.
    /// Its own residual shows only that
    /// some eigenvalue is near, where all of them together also show its rank.
    pub fn bound_unknown_values(&mut self, defect: T, most: T) {
        let (n, all) = (self.order(), sum_of_squares(self.estimate.residual).square_root());
        let reach =
            if defect < LARGEST_DEFECT.get() { all * VALUE_REACH.get() } else { T::infinity() };
        for j in 0..n {
            if !self.estimate.is_known(j) {
                let any = most + self.spectrum.get(j).high().abs();
                self.estimate.value_error.set(j, min(any, reach));
            }
        }
    }

    /// `wanted`, widened to whole clusters, and until the columns outside it are clear of it.
    pub fn closure(&self, wanted: Range<usize>) -> Range<usize> {
        if wanted.is_empty() {
            return wanted;
        }
        // Whether column j at an end is clear of its `neighbour`, and of all `outside` on that side.
        let is_clear = |j: usize, neighbour: usize, outside: Range<usize>| {
            let own = self.estimate.residual.at(j) / self.spectrum.gap(j, neighbour).abs();
            !self.clusters.joins(j.min(neighbour))
                && own + self.nearness(j, outside) < CLEAR_OF_THE_REST.get()
        };
        let n = self.order();
        let start = (1..wanted.start + 1).rfind(|&j| is_clear(j, j - 1, 0..j)).unwrap_or(0);
        start..(wanted.end..n).find(|&end| is_clear(end - 1, end, end..n)).unwrap_or(n)
    }
}
