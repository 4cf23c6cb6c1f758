//! Measuring a cluster Z through random combinations of columns, at O(n²) for each.
//!
//! With p = X̂g, the mean square of pᵀrⱼ is that of the components x̂ᵢᵀrⱼ, weighted by the variances
//! of g. And pᵀrⱼ = ((A − μ)p)ᵀx̂ⱼ − (λ̂ⱼ − μ)pᵀx̂ⱼ needs an accurate product with p alone.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices};
use crate::base::probes::Probe;
use crate::base::scalar::{Ratio, Scalar, ratio, real, sum_of_squares};
use crate::base::scratch::{take, take_each};
use crate::dense::columns::ALONE;
use crate::dense::lengths::PROBES;
use crate::dense::plan::Planner;
use crate::dense::probes::SAFETY;
use crate::dense::solve::Solve;
use crate::dense::tuning::MEASURING_NOISE;
use crate::matrix::{MatMut, MatRef};
use crate::problem::{MatrixSum, Residuals};

/// (A − μ)p rounds to one word, and so do its products with the columns: by this many u of an
/// entry, at random as p is. From analysis.
const ROUNDING: Ratio = Ratio(4, 1);

/// The scratch that these take for each row, beside that of a product.
pub(super) const ROW_LEN: usize = 2 + 4 * PROBES;

impl<T: Scalar> Solve<'_, T> {
    /// Records how the residuals of a `cluster` lie along it, and along the other columns. Returns the
    /// Frobenius norm of Zᵀ(AZ − ZΛ̂), from above.
    pub fn measure(&mut self, cluster: &Range<usize>, mut scratch: &mut [T]) -> T {
        let [inner, outer] = take_each(&mut scratch, cluster.len());
        self.components(cluster, &|i| real(usize::from(cluster.contains(&i))), inner, scratch);
        // Each over the root of its distance, which gives the root of the energy.
        let by_distance = |i: usize| self.state.distance_to(cluster, i).square_root().recip();
        self.components(
            cluster,
            &|i| if cluster.contains(&i) { T::zero() } else { by_distance(i) },
            outer,
            scratch,
        );
        for (j, (&inner, &outer)) in cluster.clone().zip(inner.iter().zip(&*outer)) {
            self.state.note_measurement(j, inner, outer * outer);
        }
        sum_of_squares(inner).square_root() * real(ALONE)
    }

    /// The distance of Z from an orthonormal basis of the complement of the other columns Y, from
    /// above: the Frobenius norm of YᵀZ and (ZᵀZ − I)/2.
    pub fn departure(&self, cluster: &Range<usize>, mut scratch: &mut [T]) -> T {
        let (operator, height, parts) =
            (self.operator(), self.state.height(), self.operator().parts);
        let is_inside =
            |i: usize| usize::from((parts * cluster.start..parts * cluster.end).contains(&i));
        let [mut g, mut p, mut back] = MatMut::take_each(&mut scratch, (height, PROBES));
        draw(g.as_mut(), 1, &|i| real(is_inside(i)));
        let x = operator.form(self.state.basis.high.as_ref());
        operator.multiply(x, g.as_ref(), p.as_mut(), scratch);
        operator.multiply(x.adjoint(), p.as_ref(), back.as_mut(), scratch);
        let square = |i: usize, c: usize| {
            ((back.at(i, c) - g.at(i, c)) * ratio(1, 1 + is_inside(i))).powi(2)
        };
        let squares = (0..PROBES)
            .flat_map(|c| (0..height).map(move |i| square(i, c)))
            .fold(T::zero(), T::add);
        let hidden = T::UNIT_ROUNDOFF * real::<T>(height).square_root();
        (squares / real(PROBES * parts)).square_root() * real(SAFETY) + hidden
    }

    /// Writes the length of the components of each residual of a `cluster`, from above, where each column has
    /// a `weight`.
    fn components(
        &self,
        cluster: &Range<usize>,
        weight: &dyn Fn(usize) -> T,
        lengths: &mut [T],
        mut scratch: &mut [T],
    ) {
        let (operator, state, parts) = (self.operator(), &self.state, self.operator().parts);
        let (height, size, norm) = (state.height(), cluster.len(), state.scales.norm());
        let (x, spectrum, middle) =
            (state.basis.high.as_ref(), &state.spectrum, cluster.start + size / 2);
        let probes = take(&mut scratch, height * 2 * PROBES);
        let [mut p, mut image] = MatMut::take_each(&mut &mut *probes, (height, PROBES));
        draw(image.as_mut(), parts, weight);
        operator.multiply(operator.form(x), image.as_ref(), p.as_mut(), scratch);

        let wanted = state.value_budget(&self.request.goal, cluster.start) / norm
            * MEASURING_NOISE.get()
            / real(size);
        let plan = Planner::new(&operator.a.factor, operator.a.squares.square_root() / norm, state)
            .whole(wanted);
        let mut rest = &mut *scratch;
        let sum = MatrixSum::new(
            image,
            MatMut::take(&mut rest, height, PROBES),
            plan.slicing.words,
            &mut rest,
        );
        let mut found = Residuals::new(p, sum);
        operator.residuals(&mut found, &|_| spectrum.get(middle).into(), &plan.slicing, None, rest);
        found.sum.round(operator.engine.kernel);

        let [of_p, of_image] = [0, height * PROBES].map(|first| {
            (sum_of_squares(probes.part(first..first + height * PROBES)) / real(PROBES))
                .square_root()
        });
        let rounded =
            (of_image + of_p * spectrum.width(cluster.clone())) / real::<T>(height).square_root();
        let hidden = plan.noise * norm * of_p + T::UNIT_ROUNDOFF * ROUNDING.get() * rounded;
        let mut seen = MatMut::take(&mut scratch, parts * 2 * PROBES, size);
        let both = operator.form(MatRef::packed(probes, height, 2 * PROBES)).adjoint();
        operator.multiply(both, x.some_columns(cluster.clone()), seen.as_mut(), scratch);
        for (at, j) in cluster.clone().enumerate() {
            let (seen, offset) = (seen.column(at), spectrum.gap(middle, j));
            let square =
                |c: usize| (seen.at(parts * (PROBES + c)) - offset * seen.at(parts * c)).powi(2);
            let mean_square = (0..PROBES).map(square).fold(T::zero(), T::add) / real(PROBES);
            lengths.set(at, mean_square.square_root() * ratio(SAFETY, ALONE) + hidden);
        }
    }
}

/// Fills `g` with random numbers, whose deviation in the `parts` of each row is its `weight`.
fn draw<T: Scalar>(mut g: MatMut<'_, T>, parts: usize, weight: &dyn Fn(usize) -> T) {
    let mut probe = Probe::new();
    for i in 0..g.rows() {
        let weight = weight(i / parts.max(1));
        (0..g.columns()).for_each(|c| g.set(i, c, probe.next::<T>() * weight));
    }
}
