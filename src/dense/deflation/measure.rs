//! Measuring a cluster Z through random combinations of columns, at O(n²) for each.
//!
//! With p = X̂g, the mean square of pᴴrⱼ is that of the components x̂ᵢᴴrⱼ, weighted by the variances
//! of g. And pᴴrⱼ = ((A − μB)p)ᴴx̂ⱼ − (λ̂ⱼ − μ)(Bp)ᴴx̂ⱼ needs accurate products with p alone.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::{Ratio, Scalar, min, ratio, real, sum_of_squares};
use crate::base::scratch::{block_width, take, take_each};
use crate::dense::duals::to_rounding;
use crate::dense::lengths::PROBES;
use crate::dense::plan::Planner;
use crate::dense::probes::{draw, norm_from_above};
use crate::dense::solve::Solve;
use crate::dense::tuning::MEASURING_NOISE;
use crate::matrix::MatMut;
use crate::problem::{AllWords, MatrixSum, Residuals};

/// (A − μB)p rounds to one word, and so do its products with the columns: by this many u of an
/// entry, at random as p is. From analysis.
const ROUNDING: Ratio = Ratio(4, 1);

/// The most matrices for some probes: p, its image in three words, and its dual in two, and what that sees.
const MATRICES: usize = 7;

impl<T: Scalar> Solve<'_, T> {
    /// Records how the residuals of a `cluster` lie along it, and along the other columns. Returns the
    /// Frobenius norm of Zᴴ(AZ − BZΛ̂), from above.
    pub fn measure(&mut self, cluster: &Range<usize>, mut scratch: &mut [T]) -> T {
        let ([inner, outer], state) = (take_each(&mut scratch, cluster.len()), &self.state);
        let (size, budget) =
            (real::<T>(cluster.len()), state.value_budget(&self.request.goal, cluster.start));
        let noise = budget * MEASURING_NOISE.get() / size;
        self.components(
            cluster,
            &|i| real(usize::from(cluster.contains(&i))),
            noise,
            inner,
            scratch,
        );
        // Each over the root of its distance, which gives the root of the energy.
        let by_distance = |i: usize| {
            if cluster.contains(&i) {
                T::zero()
            } else {
                state.distance_to(cluster, i).square_root().recip()
            }
        };
        let weights = (0..state.order()).fold(T::zero(), |sum, i| sum + by_distance(i).powi(2));
        let energy = min(noise, T::UNIT_ROUNDOFF.powi(2) * state.scales.least(cluster.clone()));
        self.components(cluster, &by_distance, (energy / weights).square_root(), outer, scratch);
        for (j, (&inner, &outer)) in cluster.clone().zip(inner.iter().zip(&*outer)) {
            self.state.note_measurement(j, inner, outer * outer);
        }
        sum_of_squares(inner).square_root()
    }

    /// The distance of Z from an orthonormal basis of the complement of the other columns Y, from
    /// above: the Frobenius norm of YᴴBZ and (ZᴴBZ − I)/2.
    pub fn departure(&self, cluster: &Range<usize>, mut scratch: &mut [T]) -> T {
        let lengths = take(&mut scratch, self.state.order());
        self.overlaps(cluster, 0..lengths.len(), lengths, scratch);
        lengths.part_mut(cluster.clone()).iter_mut().for_each(|length| *length *= ratio(1, 2));
        sum_of_squares(lengths).square_root()
    }

    /// Writes the `lengths` of some `rows` of X̂ᴴBZ − I, from above.
    pub fn overlaps(
        &self,
        cluster: &Range<usize>,
        rows: Range<usize>,
        lengths: &mut [T],
        scratch: &mut [T],
    ) {
        let (operator, state, parts) = (self.operator(), &self.state, self.operator().parts);
        let x = operator.form(state.basis.high.as_ref().some_columns(rows.clone()));
        lengths.fill(T::zero());
        for some in self.some_probes(scratch.len()) {
            let mut scratch = &mut *scratch;
            let [mut g, mut p, mut back] =
                MatMut::take_each(&mut scratch, (state.height(), some.len()));
            self.combine(
                some.clone(),
                &|i| real(usize::from(cluster.contains(&i))),
                [g.as_mut(), p.as_mut()],
                scratch,
            );
            if let Some(b) = &operator.b {
                let mut scratch = &mut *scratch;
                let mut sum = MatrixSum::take(&mut scratch, p.shape(), 3);
                operator.duals(p.as_ref().into(), to_rounding(b, state).slicing, &mut sum, scratch);
                p.assign(sum.words[0].as_ref());
            }
            let mut back = back.part(0..parts * rows.len(), 0..some.len());
            operator.multiply(x.adjoint(), p.as_ref(), back.as_mut(), scratch);
            for c in 0..some.len() {
                for (k, (&back, &g)) in
                    back.column(c).iter().zip(g.column(c).after(parts * rows.start)).enumerate()
                {
                    lengths
                        .set(k / parts.max(1), lengths.at(k / parts.max(1)) + (back - g).powi(2));
                }
            }
        }
        let hidden = state.scales.mass.roundoff;
        lengths
            .iter_mut()
            .for_each(|length| *length = norm_from_above(*length, PROBES * parts) + hidden);
    }

    /// Writes the length of the components of each residual of a `cluster`, from above, where each column has
    /// a `weight`. The products with a column of unit length may be off by a `noise`.
    fn components(
        &self,
        cluster: &Range<usize>,
        weight: &dyn Fn(usize) -> T,
        noise: T,
        lengths: &mut [T],
        scratch: &mut [T],
    ) {
        let (operator, state, parts) = (self.operator(), &self.state, self.operator().parts);
        let (height, norm, middle) =
            (state.height(), state.scales.norm(), cluster.start + cluster.len() / 2);
        let (z, centre) =
            (state.basis.high.as_ref().some_columns(cluster.clone()), state.spectrum.get(middle));
        let of_a = Planner::of_pencil(&operator.a, norm, state)
            .with(self.problem.low_words, norm)
            .whole(noise / norm);
        let of_b = operator
            .b
            .map(|b| Planner::of_pencil(&b, T::one(), state).whole(noise / centre.high().abs()));
        let words = of_a.slicing.words.max(of_b.map_or(0, |of_b| of_b.slicing.words));
        // The squared lengths of all p in B's norm, of their duals and of their images.
        let mut squares = [T::zero(); 3];
        lengths.fill(T::zero());
        for some in self.some_probes(scratch.len()) {
            let (shape, mut scratch) = ((height, some.len()), &mut *scratch);
            let [mut p, mut image, mut spare] = MatMut::take_each(&mut scratch, shape);
            self.combine(some.clone(), weight, [image.as_mut(), p.as_mut()], scratch);
            let duals = operator.b.map(|_| MatMut::take_each(&mut scratch, shape));
            let sum = MatrixSum::new(image, spare.as_mut(), words, &mut scratch);
            let mut found = Residuals { duals, ..Residuals::new(p, sum) };
            operator.residuals(
                &mut found,
                &|_| centre.into(),
                &AllWords(of_a.slicing, self.problem.low_words),
                of_b.map(|it| it.slicing),
                scratch,
            );
            found.sum.round(operator.engine.kernel);

            let Residuals { y: p, duals, sum: MatrixSum { words: [image, mut seen, _] }, .. } =
                found;
            let (duals, kernel) =
                (duals.as_ref().map_or(&p, |[high, _]| high), operator.engine.kernel);
            for c in 0..some.len() {
                let (dual, image) = (duals.column(c), image.column(c));
                let more = [
                    kernel.dot(p.column(c), dual),
                    kernel.dot(dual, dual),
                    kernel.dot(image, image),
                ];
                squares.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
            }
            let (mut of_image, mut of_duals) = (
                seen.part(0..parts * z.columns(), 0..some.len()),
                MatMut::take(&mut scratch, parts * z.columns(), some.len()),
            );
            operator.multiply(
                operator.form(z).adjoint(),
                image.as_ref(),
                of_image.as_mut(),
                scratch,
            );
            operator.multiply(
                operator.form(z).adjoint(),
                duals.as_ref(),
                of_duals.as_mut(),
                scratch,
            );
            for (at, j) in cluster.clone().enumerate() {
                let offset = state.spectrum.gap(middle, j);
                let square =
                    |k: usize, c: usize| (of_image.at(k, c) - offset * of_duals.at(k, c)).powi(2);
                let all = (0..some.len())
                    .flat_map(|c| (parts * at..parts * (at + 1)).map(move |k| square(k, c)));
                lengths.set(at, all.fold(lengths.at(at), T::add));
            }
        }
        let [of_p, of_duals, of_image] =
            squares.map(|squares| (squares.abs() / real(PROBES)).square_root());
        let rounded = (of_image + of_duals * state.spectrum.width(cluster.clone()))
            * state.scales.mass.reach
            / real::<T>(height).square_root();
        let of_products =
            of_a.noise * norm + of_b.map_or(T::zero(), |of_b| of_b.noise * centre.high().abs());
        let hidden = of_products * of_p + T::UNIT_ROUNDOFF * ROUNDING.get() * rounded;
        lengths
            .iter_mut()
            .for_each(|length| *length = norm_from_above(*length, PROBES * parts) + hidden);
    }

    /// The numbers of the probes, as many at a time as there is `room` for. They are not those of the survey.
    fn some_probes(&self, room: usize) -> impl Iterator<Item = Range<usize>> {
        steps(
            PROBES..2 * PROBES,
            block_width(room, MATRICES * self.state.height(), PROBES, self.room.products),
        )
    }

    /// Draws `some` vectors g, whose deviation for each column is its `weight`, and sets p = X̂g.
    fn combine(
        &self,
        some: Range<usize>,
        weight: &dyn Fn(usize) -> T,
        [mut g, p]: [MatMut<'_, T>; 2],
        scratch: &mut [T],
    ) {
        let (operator, n, parts) = (self.operator(), self.state.order(), self.operator().parts);
        draw(self.probes.seed, some, &mut g);
        for i in 0..n {
            let weight = weight(i);
            for (k, c) in
                (parts * i..parts * (i + 1)).flat_map(|k| (0..p.columns()).map(move |c| (k, c)))
            {
                g.set(k, c, g.at(k, c) * weight);
            }
        }
        let counts = |&i: &usize| !weight(i).is_zero();
        let used = (0..n).find(counts).unwrap_or(0)..(0..n).rfind(counts).unwrap_or(0) + 1;
        let x = operator.form(self.state.basis.high.as_ref().some_columns(used.clone()));
        operator.multiply(
            x,
            g.as_ref().part(parts * used.start..parts * used.end, 0..p.columns()),
            p,
            scratch,
        );
    }
}
