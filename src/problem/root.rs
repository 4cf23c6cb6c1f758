//! A root R of the scaled B, with RRᴴ = B to working precision, and what it shows of B's condition.
//!
//! R is S·L, with S the roots of B's diagonal and L the Cholesky factor of what is left, whose
//! diagonal is 1. Multiplying by Rᴴ takes a vector to *reduced* coordinates, where B's norm is the
//! 2-norm. R finds a start and measures lengths. No accurate residual goes through it.

use super::extremes::{exceeds, norm_from_below};
use super::metric::Metric;
use super::pencil::Pencil;
use super::triangular::{Elimination, Operator, apply, eliminate};
use crate::base::entry::{Entry, modulus, multiple};
use crate::base::error::Error;
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::scalar::{Ratio, Scalar, Scale, largest_or_nan, max, min, real};
use crate::base::scratch::take;
use crate::contract::is_singular;
use crate::matrix::{Engine, MatMut, MatRef};

// These come from analysis.

/// The steps of power iteration for each end of B's spectrum. From a random start they mostly come
/// within a tenth, and seldom miss by a third.
const CONDITION_STEPS: usize = 16;
/// What is seen of a norm through R may be off by this many κu of it.
const ROOT_ERROR: Ratio = Ratio(4, 1);

/// How far B's norm is from the 2-norm, for the scaled pencil.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conditioning<T> {
    /// κ, the condition number of B with its diagonal scaled to 1, a little from below.
    pub condition: T,
    /// u·√κ: what rounding its entries may take off a vector, in B's norm.
    pub roundoff: T,
    /// The most length in B's norm that a unit vector has: √‖B‖₂, from above.
    pub stretch: T,
    /// About the most 2-norm that a vector of unit length in B's norm has: √‖B⁻¹‖₂.
    pub reach: T,
}

impl<T: Scalar> Conditioning<T> {
    /// That of the identity.
    #[inline]
    fn none() -> Self {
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

/// A pencil, with the root of its B.
#[derive(Clone, Copy)]
pub(crate) struct DefinitePencil<'a, T, E> {
    pub pencil: Pencil<'a, T, E>,
    engine: Engine,
    /// S, for each part of a column.
    roots: &'a [T],
    /// L, unless B is diagonal.
    lower: Option<MatRef<'a, E>>,
    pub conditioning: Conditioning<T>,
}

impl<'a, T: Scalar, E: Entry<Real = T>> DefinitePencil<'a, T, E> {
    /// Factors B, with n entries for its `roots` and n² of `room`. `scratch` has 4n, and what a GEMM wants.
    ///
    /// # Errors
    ///
    /// [`Error::NotDefinite`], and [`Error::EigenvalueOverflow`].
    #[inline(never)]
    pub fn new(
        engine: Engine,
        pencil: Pencil<'a, T, E>,
        [roots, room]: [&'a mut [E]; 2],
        scratch: &mut [E],
    ) -> Result<Self, Error> {
        let n = pencil.order();

        for (k, root) in roots.iter_mut().enumerate() {
            let size =
                pencil.b.scaling.apply((k, k), pencil.b.matrix.at(k, k)).real_part().square_root();
            *root = E::of_parts(size, size);
        }
        let mut root = Self {
            pencil,
            engine,
            roots: E::parts(roots),
            lower: None,
            conditioning: Conditioning::none(),
        };
        let mut inverse_norm = T::one();
        if !pencil.is_diagonal {
            let mut l = MatMut::packed(room, n, n);
            pencil.b.write_lower(&mut l, |place, value| root.at_unit_diagonal(place, value));
            eliminate(engine, Elimination::Factor, &mut l, scratch)
                .map_err(|row| Error::NotDefinite { row })?;
            root.lower = Some(MatRef::packed(room, n, n));
            inverse_norm = root.find_condition(scratch.part_mut(0..n))?;
        }
        let sums = E::parts_mut(scratch).part_mut(0..n);
        pencil
            .b
            .matrix
            .row_sums(sums, |place, value| modulus(pencil.b.scaling.apply(place, value)));
        let by_rows = largest_or_nan(sums);
        let frobenius =
            pencil.b.row_squares(sums).iter().fold(T::zero(), |sum, &row| sum + row).square_root();
        root.conditioning.stretch = min(by_rows, frobenius).square_root();
        root.conditioning.reach =
            inverse_norm.square_root() / root.roots.iter().copied().fold(T::one(), min);
        if pencil
            .scale
            .inverse()
            .apply(root.conditioning.most_value(root.roots.len()))
            .is_infinite()
        {
            root.check_norm(scratch)?;
        }
        Ok(root)
    }

    /// Entry (i, j) of S⁻¹MS⁻¹, given that of M.
    #[inline(always)]
    fn at_unit_diagonal(&self, (i, j): (usize, usize), value: E) -> E {
        multiple((self.roots.at(i * E::PARTS) * self.roots.at(j * E::PARTS)).recip(), value)
    }

    /// Multiplies some columns by each of the `operators` of L in turn.
    fn apply(&self, operators: &[Operator], x: &mut MatMut<'_, E>) {
        for (l, &operator) in self.lower.into_iter().cycle().zip(operators) {
            apply(self.engine.kernel, (l, operator), x);
        }
    }

    /// Sets κ, and returns ‖(LLᴴ)⁻¹‖₂.
    fn find_condition(&mut self, x: &mut [E]) -> Result<T, Error> {
        let n = x.len();
        let ends =
            [[Operator::Adjoint, Operator::Factor], [Operator::Inverse, Operator::InverseAdjoint]];
        let [norm, inverse_norm] = ends.map(|operators| {
            // A unit diagonal has eigenvalues on both sides of 1.
            let found = norm_from_below(x, CONDITION_STEPS, |x| {
                self.apply(&operators, &mut MatMut::packed(x, n, 1))
            });
            max(found, T::one())
        });
        self.conditioning.condition = norm * inverse_norm;
        self.conditioning.roundoff *= self.conditioning.condition.square_root();
        if !is_singular(self.conditioning.condition) {
            return Ok(inverse_norm);
        }
        let pivot = |k: usize| self.lower.map_or(T::one(), |l| l.at(k, k).real_part());
        let row = (0..n).fold(0, |least, k| if pivot(k) < pivot(least) { k } else { least });
        Err(Error::NotDefinite { row })
    }

    /// Looks for an eigenvalue that overflows.
    #[cold]
    fn check_norm(&self, mut scratch: &mut [E]) -> Result<(), Error> {
        let (pencil, n) = (&self.pencil, self.pencil.order());
        let (expanded, height) = (take(&mut scratch, n), self.roots.len());
        let rounding =
            self.conditioning.margin() * (T::one() + T::UNIT_ROUNDOFF * real(4 * height));
        let limit = pencil.scale.apply(T::max_value()) * rounding;
        let overflows = exceeds(limit, (height, E::parts_mut(scratch)), |x, y| {
            expanded.assign(E::entries(x));
            self.expand(&mut MatMut::packed(expanded, n, 1));
            pencil.a.times(expanded, E::entries_mut(y));
            let y = &mut MatMut::packed(E::entries_mut(y), n, 1);
            self.scale_rows(y, T::div);
            self.apply(&[Operator::Inverse], y);
        });
        if overflows { Err(Error::EigenvalueOverflow) } else { Ok(()) }
    }

    /// Multiplies or divides by S.
    #[inline]
    fn scale_rows(&self, x: &mut MatMut<'_, E>, by: impl Fn(T, T) -> T) {
        for j in 0..x.columns() {
            E::parts_mut(x.column_mut(j))
                .iter_mut()
                .zip(self.roots)
                .for_each(|(x, &root)| *x = by(*x, root));
        }
    }

    /// X ← RᴴX, to reduced coordinates.
    pub fn reduce(&self, x: &mut MatMut<'_, E>) {
        self.scale_rows(x, T::mul);
        for columns in steps(0..x.columns(), Self::TOGETHER) {
            self.apply(&[Operator::Adjoint], &mut x.some_columns(columns));
        }
    }

    /// X ← R⁻ᴴX, back from there, for a few columns.
    pub fn expand(&self, x: &mut MatMut<'_, E>) {
        self.apply(&[Operator::InverseAdjoint], x);
        self.scale_rows(x, T::div);
    }

    /// The same for a square X.
    pub fn expand_all(&self, x: &mut MatMut<'_, E>, scratch: &mut [E]) {
        if let Some(l) = self.lower {
            x.adjoin_in_place();
            let _ = eliminate(self.engine, Elimination::ByFactor { l }, x, scratch);
            x.adjoin_in_place();
        }
        self.scale_rows(x, T::div);
    }

    /// Writes R⁻¹AR⁻ᴴ to the lower triangle of `x`, times the scale that it returns, which takes the
    /// largest entry near 1.
    pub fn write_reduced(&self, x: &mut MatMut<'_, E>, scratch: &mut [E]) -> Scale<T> {
        let n = x.rows();
        self.pencil.a.write_lower(x, |place, value| self.at_unit_diagonal(place, value));
        if let Some(l) = self.lower {
            x.mirror_lower();
            let _ =
                eliminate(self.engine, Elimination::ByAdjoint { l, lower_only: false }, x, scratch);
            x.adjoin_in_place();
            let _ =
                eliminate(self.engine, Elimination::ByAdjoint { l, lower_only: true }, x, scratch);
        }
        let largest =
            (0..n).map(|j| largest_or_nan(E::parts(x.column(j).after(j)))).fold(T::zero(), max);
        let scale = Scale::normalising(largest);
        for j in 0..n {
            let (above, lower) = x.column_mut(j).cut(j);
            above.fill(E::zero());
            E::parts_mut(lower).iter_mut().for_each(|part| *part = scale.apply(*part));
        }
        scale
    }
}

impl<T: Scalar, E: Entry<Real = T>> Metric<T, E> for DefinitePencil<'_, T, E> {
    const TOGETHER: usize = 16;

    fn to_euclidean(&self, x: &mut MatMut<'_, E>) {
        self.pencil.divide_by_units(x);
        self.reduce(x);
    }

    fn adjoint(&self, x: &mut MatMut<'_, E>) {
        self.apply(&[Operator::Factor], x);
        self.scale_rows(x, T::mul);
        self.pencil.divide_by_units(x);
    }
}
