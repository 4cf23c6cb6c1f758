//! What kind of matrix B is, and whether it makes a pencil with A.

use super::gradients::{self, Course, Equations, PROBE_RESIDUAL, divide_rows};
use super::inverse::Inverse;
use super::norms::Weights;
use super::operands::Operands;
use super::panels::PANEL;
use super::rows::Rows;
use super::tuning::{DOMINANCE, EXAMINING_STEPS};
use crate::base::error::Error;
use crate::base::guarded::{Entries, steps};
use crate::base::scalar::{Ratio, Scalar, max};
use crate::base::scratch::take;
use crate::base::watch::{Cancelled, Stop};
use crate::matrix::{MatMut, MatRef};

/// An eigenvalue within this many u of the sums of the rows may be a zero that was rounded. From analysis.
const ROUNDED_ZERO: Ratio = Ratio(4, 1);

#[derive(Clone, Copy)]
pub(super) struct Mass<T> {
    /// Whether B is at least the diagonal matrix of its centres less their radii, and that is far from singular.
    pub is_dominant: bool,
    /// The dimension of its null space, if that is known. So many eigenvalues are infinite.
    pub nullity: Option<usize>,
    /// Whether A is negative there, if that is known.
    pub is_negative: Option<bool>,
    /// Roughly κ, from below, on the rows that have mass.
    pub condition: T,
}

impl<T: Scalar> Mass<T> {
    /// # Errors
    ///
    /// [`Error::Indefinite`] and [`Error::SingularPencil`].
    pub fn examine(inverse: &mut Inverse<'_, T>, scratch: &mut [T]) -> Result<Self, Stop> {
        let (operands, u) = (inverse.operands, T::UNIT_ROUNDOFF);
        let (of_a, of_b, parts) = (operands.of_a, operands.of_b, operands.parts.max(1));
        if let Some(row) =
            of_b.iter().position(|(centre, radius)| centre.is_zero() && radius > T::zero())
        {
            return Err(Error::Indefinite { row: Some(row / parts) }.into());
        }
        let massless = |&k: &usize| of_b.centres.at(k).is_zero();
        let nullity = (0..operands.height()).filter(massless).count() / parts;
        let is_dominant = of_b.iter().all(|(centre, radius)| radius <= centre * DOMINANCE.get());
        let mut mass = Self {
            is_dominant: is_dominant && nullity == 0,
            nullity: Some(nullity),
            is_negative: Some(false),
            condition: T::one(),
        };
        if let Some(row) = (0..operands.height()).find(massless) {
            let sign = of_a.centres.at(row).signum();
            let weight = |k: usize| of_a.centres.at(k).abs() + of_a.radii.at(k);
            if !(0..operands.height())
                .filter(massless)
                .all(|k| of_a.centres.at(k) * sign > T::zero())
                || !(Part { operands, rows: operands.a, sign, has_mass: false }
                    .test(inverse, &weight, scratch)?
                    .curvature
                    > T::zero())
            {
                return Err(Error::SingularPencil.into());
            }
            mass.is_negative = Some(sign < T::zero());
        }
        let Some(b) = operands.b.filter(|_| !is_dominant) else { return Ok(mass) };
        let weight = |k: usize| of_b.centres.at(k) + of_b.radii.at(k);
        let tested = Part { operands, rows: b, sign: T::one(), has_mass: true }
            .test(inverse, &weight, scratch)?;
        if tested.curvature < T::zero() {
            return Err(Error::Indefinite { row: None }.into());
        }
        mass.condition = max(T::one(), max(tested.curvature, u).recip());
        if !tested.is_converged {
            (mass.nullity, mass.is_negative) = (None, None);
        }
        Ok(mass)
    }

    /// Settles by inertia what the iteration has left open.
    ///
    /// # Errors
    ///
    /// [`Error::Indefinite`].
    pub fn count(&mut self, inverse: &mut Inverse<'_, T>) -> Result<(), Error> {
        let operands = inverse.operands;
        let Some(aid) = inverse.aid.as_mut().filter(|_| self.nullity.is_none()) else {
            return Ok(());
        };
        let norm =
            operands.of_b.iter().map(|(centre, radius)| centre + radius).fold(T::zero(), max);
        let zero = norm * T::UNIT_ROUNDOFF * ROUNDED_ZERO.get();
        if aid.factor_mass(operands, -zero).is_some_and(|negative| negative > 0) {
            return Err(Error::Indefinite { row: None });
        }
        self.nullity = aid.factor_mass(operands, zero);
        self.is_negative = self.is_definite().then_some(false);
        Ok(())
    }

    /// Sets the massless rows of some columns `x` so that A takes them to zeros there, as it does an eigenvector.
    pub fn condense(
        &self,
        inverse: &mut Inverse<'_, T>,
        mut x: MatMut<'_, T>,
        mut scratch: &mut [T],
    ) -> Result<(), Cancelled> {
        let (operands, sign) =
            (inverse.operands, if self.is_negative == Some(true) { -T::one() } else { T::one() });
        let (kernel, weights) = (operands.engine.kernel, take(&mut scratch, x.rows()));
        (0..x.rows()).for_each(|k| {
            weights.set(k, max(operands.of_a.centres.at(k).abs(), T::min_positive_value()))
        });
        for some in steps(0..x.columns(), PANEL) {
            let (mut x, mut scratch) = (x.some_columns(some), &mut *scratch);
            let [mut s, mut y] = MatMut::take_each(&mut scratch, x.shape());
            let part = Part { operands, rows: operands.a, sign, has_mass: false };
            let equations = &mut Tested { part, weights, tell: &mut || inverse.tell() };
            equations.times(x.as_ref(), s.as_mut(), scratch);
            let weights = Weights(kernel, weights);
            let targets = core::array::from_fn(|j| {
                weights.of_residual(s.column(j.min(s.columns() - 1))) * gradients::most_gained()
            });
            let course = Course {
                weights,
                targets,
                max_steps: EXAMINING_STEPS,
                least_curvature: T::zero(),
                is_in_mass: false,
            };
            gradients::solve(operands, equations, [s, y.as_mut()], &course, scratch)?;
            (0..x.columns())
                .for_each(|j| kernel.add_multiple(x.column_mut(j), -T::one(), y.column(j)));
        }
        Ok(())
    }

    pub fn is_definite(&self) -> bool {
        self.nullity == Some(0)
    }
}

/// A `sign` times a matrix, on the rows and columns that have mass or on those that have none.
struct Part<'a, T> {
    operands: &'a Operands<'a, T>,
    rows: Rows<'a, T>,
    sign: T,
    has_mass: bool,
}

impl<T: Scalar> Part<'_, T> {
    /// [Tests](gradients) whether it is definite, with the `weight` of each row. A curvature that rounding could have made
    /// is given as zero.
    fn test(
        self,
        inverse: &mut Inverse<'_, T>,
        weight: &dyn Fn(usize) -> T,
        mut scratch: &mut [T],
    ) -> Result<gradients::Solved<T>, Cancelled> {
        let (operands, height) = (self.operands, self.operands.height());
        let (weights, zero) = (take(&mut scratch, height), T::UNIT_ROUNDOFF * ROUNDED_ZERO.get());
        let [mut s, y] = MatMut::take_each(&mut scratch, (height, PANEL));
        (0..height).for_each(|k| weights.set(k, max(weight(k), T::min_positive_value())));
        operands.draw(&mut s, weights);
        self.restrict(&mut s);
        let course = Course {
            weights: Weights(operands.engine.kernel, weights),
            targets: [PROBE_RESIDUAL.get(); PANEL],
            max_steps: EXAMINING_STEPS,
            least_curvature: zero,
            is_in_mass: false,
        };
        let equations = &mut Tested { part: self, weights, tell: &mut || inverse.tell() };
        let mut solved = gradients::solve(operands, equations, [s, y], &course, scratch)?;
        if solved.curvature.abs() <= zero {
            solved.curvature = T::zero();
        }
        Ok(solved)
    }

    fn restrict(&self, x: &mut MatMut<'_, T>) {
        for j in 0..x.columns() {
            for (x, centre) in x.column_mut(j).iter_mut().zip(self.operands.of_b.centres) {
                *x = if centre.is_zero() == self.has_mass { T::zero() } else { *x * self.sign };
            }
        }
    }
}

struct Tested<'a, T> {
    part: Part<'a, T>,
    weights: &'a [T],
    tell: &'a mut dyn FnMut() -> Result<(), Cancelled>,
}

impl<T: Scalar> Equations<T> for Tested<'_, T> {
    fn times(&mut self, p: MatRef<'_, T>, mut q: MatMut<'_, T>, scratch: &mut [T]) {
        self.part.operands.image(self.part.rows, p.into(), (q.as_mut(), None), scratch);
        self.part.restrict(&mut q);
    }

    fn precondition(&mut self, mut x: MatMut<'_, T>, _: &mut [T]) -> Result<(), Cancelled> {
        divide_rows(&mut x, self.weights);
        (self.tell)()
    }
}
