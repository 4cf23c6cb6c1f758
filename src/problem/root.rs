//! A root R of the scaled B, with RRᴴ = B to working precision, and what it shows of B's condition.
//!
//! R is S·L, with S the roots of B's diagonal and L the Cholesky factor of what is left, whose
//! diagonal is 1.

use super::extremes::{SURE_STEPS, exceeds, norm_from_below};
use super::pencil::Pencil;
use super::reduction::{Metric, Reduction};
use super::scaled::Scaled;
use super::triangular::{Action, Elimination, apply, eliminate};
use crate::base::entry::{Entry, modulus};
use crate::base::error::Error;
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::probes::Seed;
use crate::base::scalar::{Ratio, Scalar, Scale, largest_or_nan, max, min, real};
use crate::base::scratch::take;
use crate::base::watch::{Stop, Watch};
use crate::contract::is_singular;
use crate::matrix::{Engine, MatMut, MatRef};

// These come from analysis.

/// A norm from below is multiplied by this, to be one from above. See [`SURE_STEPS`].
const NORM_MARGIN: Ratio = Ratio(5, 3);
/// The steps for the norm of A. One that comes out short only makes scales smaller.
const STIFFNESS_STEPS: usize = 5;
/// What is seen of a norm through R may be off by this many κu of it.
const ROOT_ERROR: Ratio = Ratio(4, 1);

/// The columns that share a pass over L.
const TOGETHER: usize = 16;

/// How far B's norm is from the 2-norm, for the scaled pencil.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conditioning<T> {
    /// κ, the condition number of B with its diagonal scaled to 1, a little from below.
    pub condition: T,
    /// u·√κ: what rounding its entries may take off a vector, in B's norm.
    pub roundoff: T,
    /// The most length in B's norm that a unit vector has: √‖B‖₂, from above.
    pub stretch: T,
    /// The most 2-norm that a vector of unit length in B's norm has: √‖B⁻¹‖₂.
    pub reach: T,
}

impl<T: Scalar> Conditioning<T> {
    /// That of the identity.
    pub fn none() -> Self {
        Self { condition: T::one(), roundoff: T::UNIT_ROUNDOFF, stretch: T::one(), reach: T::one() }
    }

    /// No eigenvalue of a scaled pencil with columns of this `height` reaches this. It has a margin of
    /// four, for the reach.
    #[inline]
    pub fn most_value(&self, height: usize) -> T {
        real::<T>(8 * height) * self.reach.powi(2)
    }

    /// What a norm that was measured through R is multiplied by.
    #[inline]
    pub fn margin(&self) -> T {
        T::one() + self.condition * T::UNIT_ROUNDOFF * ROOT_ERROR.get()
    }
}

/// What the scales of a pencil's pairs are made of, with B's diagonal scaled to 1.
#[derive(Clone, Copy)]
pub(crate) struct Norms<'a, T> {
    /// S, for each part of a column: it takes a vector there.
    pub roots: &'a [T],
    /// The least of S².
    pub least_mass: T,
    /// ‖A‖₂ and ‖B‖₂, from below. Neither is under 1, or under an entry of its diagonal.
    pub a: T,
    pub b: T,
}

/// The root of a pencil's B.
pub(crate) struct Root<'a, T, E> {
    pencil: Pencil<'a, T, E>,
    engine: Engine,
    /// L, unless B is diagonal.
    lower: Option<MatRef<'a, E>>,
    pub conditioning: Conditioning<T>,
    pub norms: Norms<'a, T>,
    /// That of both matrices.
    pub seed: Seed,
}

impl<'a, T: Scalar, E: Entry<Real = T>> Root<'a, T, E> {
    /// Factors B. It keeps n² + n entries of the `scratch`, and wants 4n more and what a GEMM does.
    ///
    /// # Errors
    ///
    /// [`Error::NotDefinite`], and [`Error::EigenvalueOverflow`].
    #[inline(never)]
    pub fn new<'s: 'a>(
        engine: Engine,
        pencil: Pencil<'a, T, E>,
        scratch: &mut &'s mut [E],
        watch: Watch<'_>,
    ) -> Result<Self, Stop> {
        let (n, b) = (pencil.order(), pencil.b);
        let (roots, room) = (take(scratch, n), take(scratch, n * n));
        for (k, root) in roots.iter_mut().enumerate() {
            let size = b.scaling.apply((k, k), b.matrix.at(k, k)).real_part().square_root();
            *root = E::of_parts(size, size);
        }
        let (roots, conditioning) = (E::parts(roots), Conditioning::none());
        let least_mass = roots.iter().copied().fold(T::one(), min).powi(2);
        let (norms, seed) =
            (Norms { roots, least_mass, a: T::one(), b: T::one() }, pencil.a.seed().and(b.seed()));
        let mut root = Self { pencil, engine, lower: None, conditioning, norms, seed };
        root.norms.a = root.norm_of_a(E::parts_mut(scratch));
        let mut inverse_norm = T::one();
        if !pencil.is_diagonal {
            let mut l = MatMut::packed(room, n, n);
            root.write_at_unit_diagonal(b, &mut l);
            eliminate(engine, Elimination::Factor, &mut l, scratch, watch)?;
            root.lower = Some(MatRef::packed(room, n, n));
            inverse_norm = root.find_condition(E::parts_mut(scratch))? * NORM_MARGIN.get();
        }
        let sums = E::parts_mut(scratch).part_mut(0..n);
        b.matrix.row_sums(sums, |place, value| modulus(b.scaling.apply(place, value)));
        let by_rows = largest_or_nan(sums);
        let frobenius_norm = (b.term(sums).squares / real(E::PARTS)).square_root();
        root.conditioning.stretch = min(by_rows, frobenius_norm).square_root();
        root.conditioning.reach = (inverse_norm / least_mass).square_root();
        if pencil.scale.inverse().apply(root.conditioning.most_value(roots.len())).is_infinite() {
            root.check_norm(E::parts_mut(scratch))?;
        }
        Ok(root)
    }

    /// Writes the lower triangle of S⁻¹MS⁻¹.
    fn write_at_unit_diagonal(&self, m: Scaled<'_, T, E>, into: &mut MatMut<'_, E>) {
        m.write_lower(into);
        let mut parts = into.parts();
        for (j, first) in (0..parts.columns()).map(|j| (j, j * E::PARTS)) {
            let (column, own) = (parts.column_mut(j).after_mut(first), self.norms.roots.at(first));
            column
                .iter_mut()
                .zip(self.norms.roots.after(first))
                .for_each(|(x, &root)| *x *= (root * own).recip());
        }
    }

    /// Takes each of the `actions` of L in turn on some columns.
    fn apply(&self, actions: &[Action], x: &mut MatMut<'_, T>) {
        for columns in steps(0..x.columns(), TOGETHER) {
            for (l, &action) in self.lower.into_iter().cycle().zip(actions) {
                apply(self.engine.kernel, l, action, &mut x.some_columns(columns.clone()).recast());
            }
        }
    }

    fn norm_of_a(&self, mut scratch: &mut [T]) -> T {
        let (roots, Scaled { matrix, scaling }) = (self.norms.roots, self.pencil.a);
        let divided = take(&mut scratch, roots.len());
        let operator = &mut |x: &[T], y: &mut [T]| {
            divided
                .iter_mut()
                .zip(x.iter().zip(roots))
                .for_each(|(to, (&x, &root))| *to = x / root);
            self.pencil.a.times(E::entries(divided), E::entries_mut(y));
            y.iter_mut().zip(roots).for_each(|(y, &root)| *y = *y / root);
        };
        let seen =
            norm_from_below((STIFFNESS_STEPS, self.seed.probe(0)), roots.len(), operator, scratch);
        let diagonal = |k: usize| {
            scaling.apply((k, k), matrix.at(k, k)).real_part().abs()
                / roots.at(k * E::PARTS).powi(2)
        };
        (0..matrix.order()).map(diagonal).fold(max(T::one(), seen), max)
    }

    /// Sets κ, and returns ‖(LLᴴ)⁻¹‖₂ from below.
    fn find_condition(&mut self, scratch: &mut [T]) -> Result<T, Error> {
        let ends = [[Action::Adjoint, Action::Factor], [Action::Inverse, Action::InverseAdjoint]];
        let [norm, inverse_norm] = ends.map(|actions| {
            let height = self.norms.roots.len();
            let operator = &mut |x: &[T], y: &mut [T]| {
                y.assign(x);
                self.apply(&actions, &mut MatMut::packed(y, height, 1));
            };
            // A unit diagonal has eigenvalues on both sides of 1.
            max(
                norm_from_below((SURE_STEPS, self.seed.probe(0)), height, operator, scratch),
                T::one(),
            )
        });
        (self.norms.b, self.conditioning.condition) = (norm, norm * inverse_norm);
        self.conditioning.roundoff *= self.conditioning.condition.square_root();
        if !is_singular(self.conditioning.condition) {
            return Ok(inverse_norm);
        }
        let pivot = |k: usize| self.lower.map_or(T::one(), |l| l.at(k, k).real_part());
        let least = |least, k| if pivot(k) < pivot(least) { k } else { least };
        Err(Error::NotDefinite { row: (0..self.pencil.order()).fold(0, least) })
    }

    /// Looks for an eigenvalue that overflows.
    #[cold]
    fn check_norm(&self, mut scratch: &mut [T]) -> Result<(), Error> {
        let (height, margin) = (self.norms.roots.len(), self.conditioning.margin());
        let (expanded, rounding) =
            (take(&mut scratch, height), T::UNIT_ROUNDOFF * real(4 * height));
        let limit = self.pencil.scale.apply(T::max_value()) * (margin * (T::one() + rounding));
        let reduced = &mut |x: &[T], y: &mut [T]| {
            expanded.assign(x);
            self.expand(&mut MatMut::packed(expanded, height, 1));
            self.pencil.a.times(E::entries(expanded), E::entries_mut(y));
            let y = &mut MatMut::packed(y, height, 1);
            scale_rows(y, self.norms.roots, T::div);
            self.apply(&[Action::Inverse], y);
        };
        if exceeds(limit, height, reduced, scratch) {
            Err(Error::EigenvalueOverflow)
        } else {
            Ok(())
        }
    }
}

/// Multiplies or divides each row by its factor.
fn scale_rows<T: Scalar>(x: &mut MatMut<'_, T>, factors: &[T], by: impl Fn(T, T) -> T) {
    for j in 0..x.columns() {
        x.column_mut(j).iter_mut().zip(factors).for_each(|(x, &factor)| *x = by(*x, factor));
    }
}

impl<T: Scalar, E: Entry<Real = T>> Metric<T> for Root<'_, T, E> {
    fn to_euclidean(&self, x: &mut MatMut<'_, T>) {
        scale_rows(x, self.pencil.units.factors, T::div);
        self.reduce(x);
    }

    fn adjoint(&self, x: &mut MatMut<'_, T>) {
        self.apply(&[Action::Factor], x);
        scale_rows(x, self.norms.roots, T::mul);
        scale_rows(x, self.pencil.units.factors, T::div);
    }
}

impl<T: Scalar, E: Entry<Real = T>> Reduction<T> for Root<'_, T, E> {
    fn write_reduced(
        &self,
        x: &mut MatMut<'_, T>,
        scratch: &mut [T],
        watch: Watch<'_>,
    ) -> Result<Scale<T>, Stop> {
        let (n, x, scratch) = (x.columns(), &mut x.as_mut().recast(), E::entries_mut(scratch));
        self.write_at_unit_diagonal(self.pencil.a, x);
        if let Some(l) = self.lower {
            x.mirror_lower();
            eliminate(
                self.engine,
                Elimination::ByAdjoint { l, lower_only: false },
                x,
                scratch,
                watch,
            )?;
            x.adjoin_in_place();
            eliminate(
                self.engine,
                Elimination::ByAdjoint { l, lower_only: true },
                x,
                scratch,
                watch,
            )?;
        }
        let largest = (0..n).map(|j| largest_or_nan(E::parts(x.column(j).after(j))));
        let scale = Scale::normalising(largest.fold(T::zero(), max));
        for j in 0..n {
            let (above, lower) = x.column_mut(j).cut(j);
            above.fill(E::zero());
            E::parts_mut(lower).iter_mut().for_each(|part| *part = scale.apply(*part));
        }
        Ok(scale)
    }

    fn reduce(&self, x: &mut MatMut<'_, T>) {
        scale_rows(x, self.norms.roots, T::mul);
        self.apply(&[Action::Adjoint], x);
    }

    fn expand(&self, x: &mut MatMut<'_, T>) {
        self.apply(&[Action::InverseAdjoint], x);
        scale_rows(x, self.norms.roots, T::div);
    }

    fn expand_all(
        &self,
        x: &mut MatMut<'_, T>,
        scratch: &mut [T],
        watch: Watch<'_>,
    ) -> Result<(), Stop> {
        if let Some(l) = self.lower {
            let x = &mut x.as_mut().recast();
            x.adjoin_in_place();
            eliminate(self.engine, Elimination::ByFactor { l }, x, E::entries_mut(scratch), watch)?;
            x.adjoin_in_place();
        }
        scale_rows(x, self.norms.roots, T::div);
        Ok(())
    }
}
