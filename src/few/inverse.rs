//! The stand-in T for the inverse of A − σB, which every iteration applies. σ is its *pole*.

use super::aid::Aid;
use super::gradients::{self, Course, Equations, PROBE_RESIDUAL};
use super::norms::Weights;
use super::operands::Operands;
use super::panels::{PANEL, Recurrence, interleave, separate, take_panels};
use super::tuning::{
    BEARABLE_GROWTH, CHECKING_STEPS, DEGREE, FIRST_DEGREE, INNER_FAILURES, INNER_STEPS,
    LARGEST_DEGREE, POLE_BELOW, WIDEST_GAP,
};
use crate::base::guarded::steps;
use crate::base::scalar::{Scalar, max, min, ratio, real, worse};
use crate::base::watch::Cancelled;
use crate::contract::{Event, Observer};
use crate::matrix::{MatMut, MatRef};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Some steps of Chebyshev's iteration. It is definite wherever the pole is.
    Polynomial,
    /// The caller's preconditioner.
    Preconditioner,
    /// Solves by a factor.
    Factored,
    /// Solves by an inner iteration, for a pole inside the spectrum.
    Iterated,
}

pub(super) struct Inverse<'a, T> {
    pub operands: &'a Operands<'a, T>,
    pub aid: Option<&'a mut dyn Aid<T>>,
    pub kind: Kind,
    pub pole: T,
    /// D: at least the sum of the magnitudes in each row of A − σB, so that D⁻¹(A − σB) has no eigenvalue above 1.
    weights: &'a mut [T],
    /// The polynomial is near the inverse of that from this eigenvalue up.
    gap: T,
    degree: usize,
    /// The steps of refinement that each solve by the factor at the pole takes.
    pub refinements: usize,
    /// The inner iterations that have not converged.
    failures: usize,
    pub observer: Observer<'a, T>,
    /// What the observer is told before each product.
    pub event: Event<T>,
}

impl<'a, T: Scalar> Inverse<'a, T> {
    pub fn new(
        operands: &'a Operands<'a, T>,
        aid: Option<&'a mut dyn Aid<T>>,
        weights: &'a mut [T],
        observer: Observer<'a, T>,
    ) -> Self {
        let is_given = aid.as_ref().is_some_and(|aid| aid.is_preconditioner());
        let kind = if is_given { Kind::Preconditioner } else { Kind::Polynomial };
        let (gap, event) = (WIDEST_GAP.get(), Event::Start { done: 0, total: 1 });
        Self {
            operands,
            aid,
            kind,
            pole: T::zero(),
            weights,
            gap,
            degree: FIRST_DEGREE,
            refinements: 0,
            failures: 0,
            observer,
            event,
        }
    }

    pub fn weights(&self) -> Weights<'_, T> {
        Weights(self.operands.engine.kernel, self.weights)
    }

    /// Finds D for the pole as it is, with at least `floor` times B's diagonal in it.
    pub fn weigh(&mut self, floor: T) {
        let Operands { of_a, of_b, .. } = self.operands;
        for (weight, (a, b)) in self.weights.iter_mut().zip(of_a.iter().zip(of_b.iter())) {
            let sum = (a.0 - self.pole * b.0).abs() + a.1 + self.pole.abs() * b.1;
            *weight = max(sum + floor * b.0, T::min_positive_value());
        }
    }

    /// Fits a polynomial to eigenvalues from `lowest` up that are to stand out from those a `spread` above it. `x` is
    /// one of their vectors.
    pub fn fit(&mut self, lowest: T, spread: T, x: &[T]) {
        self.pole = lowest - spread * POLE_BELOW.get();
        self.weigh(spread * POLE_BELOW.get());
        self.gap = min(WIDEST_GAP.get(), spread / self.weights().of_vector(x).powi(2));
        // An eigenvalue far under the pole grows with each step, so they are added only as they prove safe.
        let most = LARGEST_DEGREE.min(2 * self.degree);
        let degree = (DEGREE.get::<T>() / self.gap.square_root()).to_usize();
        self.degree = degree.map_or(most, |degree| degree.min(most).max(1));
        self.gap = max(self.gap, (DEGREE.get::<T>() / real(self.degree + 1)).powi(2))
            .min(WIDEST_GAP.get());
    }

    /// Whether it has been given up, and does nothing any more.
    pub fn is_broken(&self) -> bool {
        self.failures >= INNER_FAILURES
    }

    pub fn tell(&mut self) -> Result<(), Cancelled> {
        (self.observer)(&self.event).continue_value().ok_or(Cancelled)
    }

    /// Factors A − `shift`·B, and returns its number of negative eigenvalues. T is of no use until that is done for
    /// the pole.
    pub fn factor(&mut self, shift: T) -> Result<Option<usize>, Cancelled> {
        self.tell()?;
        Ok(self.aid.as_mut().and_then(|aid| aid.factor(self.operands, shift)))
    }

    /// X ← TX.
    pub fn apply(&mut self, mut x: MatMut<'_, T>, scratch: &mut [T]) -> Result<(), Cancelled> {
        for some in steps(0..x.columns(), PANEL) {
            let x = x.some_columns(some);
            self.tell()?;
            match (self.kind, &mut self.aid) {
                (Kind::Iterated, _) if self.failures >= INNER_FAILURES => {}
                (Kind::Iterated, _) => self.iterate(x, scratch)?,
                (Kind::Factored, _) if self.refinements > 0 => self.refine(x, scratch),
                (Kind::Preconditioner | Kind::Factored, Some(aid)) => aid.apply(self.operands, x),
                _ => self.smooth(x, scratch)?,
            }
        }
        Ok(())
    }

    fn smooth(&mut self, mut x: MatMut<'_, T>, scratch: &mut [T]) -> Result<(), Cancelled> {
        let Operands { engine, a, b, .. } = *self.operands;
        let [s, mut y, mut before] = take_panels(scratch, x.rows());
        let (centre, radius) =
            ((T::one() + self.gap) * ratio(1, 2), (T::one() - self.gap) * ratio(1, 2));
        interleave(x.as_ref(), s);
        for ((y, s), &weight) in y.iter_mut().zip(&*s).zip(&*self.weights) {
            let factor = (centre * weight).recip();
            *y = s.map(|s| s * factor);
        }
        before.fill([T::zero(); PANEL]);
        // The quotient of two Chebyshev polynomials in a row, at the image of zero.
        let mut last = radius / centre;
        for _ in 0..self.degree {
            self.tell()?;
            let next = ((centre + centre) / radius - last).recip();
            let (momentum, length) = (next * last, (next + next) / radius);
            Recurrence { a, b, shift: self.pole, weights: self.weights, s, y, momentum, length }
                .step(engine, before);
            (y, before, last) = (before, y, next);
        }
        self.operands.count((self.degree * PANEL) as u64 * self.operands.nonzeros() as u64);
        separate(y, &mut x);
        Ok(())
    }

    /// Conjugate gradients serve an indefinite matrix too, as Lanczos's method, if less steadily.
    fn iterate(&mut self, mut x: MatMut<'_, T>, mut scratch: &mut [T]) -> Result<(), Cancelled> {
        let (operands, mut s) = (self.operands, MatMut::take(&mut scratch, x.rows(), x.columns()));
        let weights = Weights(operands.engine.kernel, self.weights);
        s.assign(x.as_ref());
        let share = gradients::most_gained();
        let target = |j: usize| weights.of_residual(s.column(j.min(s.columns() - 1))) * share;
        let course = Course {
            weights,
            targets: core::array::from_fn(target),
            max_steps: INNER_STEPS * operands.order(),
            least_curvature: T::neg_infinity(),
            is_in_mass: false,
        };
        let (aid, pole) =
            (self.aid.as_deref_mut().filter(|aid| aid.is_preconditioner()), self.pole);
        let tell = &mut || (self.observer)(&self.event).continue_value().ok_or(Cancelled);
        let mut shifted = Shifted { operands, pole, aid, weights: weights.1, tell };
        let solved = gradients::solve(operands, &mut shifted, [s, x.as_mut()], &course, scratch)?;
        self.failures += usize::from(!solved.is_converged);
        Ok(())
    }

    /// Solves by the factor of K = A − `shift`·B for a residual `s`, into `y`, and takes Ky off that.
    fn correct(&mut self, shift: T, [s, y]: [&mut MatMut<'_, T>; 2], mut scratch: &mut [T]) {
        let (operands, mut image) =
            (self.operands, MatMut::take(&mut scratch, s.rows(), s.columns()));
        y.assign(s.as_ref());
        self.aid.iter_mut().for_each(|aid| aid.apply(operands, y.as_mut()));
        operands.residuals(y.as_ref().into(), &|_| shift.into(), image.as_mut(), scratch);
        for j in 0..s.columns() {
            operands.engine.kernel.add_multiple(s.column_mut(j), -T::one(), image.column(j));
        }
    }

    fn refine(&mut self, mut x: MatMut<'_, T>, mut scratch: &mut [T]) {
        let [mut s, mut y] = MatMut::take_each(&mut scratch, x.shape());
        s.assign(x.as_ref());
        x.fill(T::zero());
        for _ in 0..=self.refinements {
            self.correct(self.pole, [&mut s, &mut y], scratch);
            (0..x.columns()).for_each(|j| {
                self.operands.engine.kernel.add_multiple(x.column_mut(j), T::one(), y.column(j))
            });
        }
    }

    /// Checks that the factor of K = A − `shift`·B, which was the last, is so near to K that they have one inertia. If so,
    /// it returns the steps of refinement that would make up for the growth in its pivots.
    ///
    /// They do if I − KT has no eigenvalue of modulus 1 or more, as no matrix between them is then singular. Such an
    /// eigenvalue would keep its part of a random residual through any number of steps of refinement.
    pub fn check(&mut self, shift: T, mut scratch: &mut [T]) -> Result<Option<usize>, Cancelled> {
        let [mut s, mut y] = MatMut::take_each(&mut scratch, (self.operands.height(), PANEL));
        self.operands.draw(&mut s, self.weights);
        let (mut stable, mut is_sound, mut refinements) = (T::zero(), false, None);
        for step in 0..CHECKING_STEPS {
            self.tell()?;
            self.correct(shift, [&mut s, &mut y], scratch);
            let left =
                (0..PANEL).map(|j| self.weights().of_residual(s.column(j))).fold(T::zero(), worse);
            if step == 0 {
                stable = self.weights().of_vector(y.column(0))
                    * T::UNIT_ROUNDOFF
                    * BEARABLE_GROWTH.get();
            }
            is_sound |= left <= PROBE_RESIDUAL.get();
            refinements = refinements.or((left <= stable).then_some(step));
            if is_sound && refinements.is_some() {
                return Ok(refinements);
            }
        }
        Ok(is_sound.then_some(CHECKING_STEPS))
    }
}

/// (A − σB)Y = S, with D or the caller's preconditioner.
struct Shifted<'a, 'd, T> {
    operands: &'a Operands<'a, T>,
    pole: T,
    aid: Option<&'a mut (dyn Aid<T> + 'd)>,
    weights: &'a [T],
    tell: &'a mut dyn FnMut() -> Result<(), Cancelled>,
}

impl<T: Scalar> Equations<T> for Shifted<'_, '_, T> {
    fn times(&mut self, p: MatRef<'_, T>, q: MatMut<'_, T>, scratch: &mut [T]) {
        self.operands.residuals(p.into(), &|_| self.pole.into(), q, scratch);
    }

    fn precondition(&mut self, mut x: MatMut<'_, T>, _: &mut [T]) -> Result<(), Cancelled> {
        match &mut self.aid {
            Some(aid) => aid.apply(self.operands, x),
            None => gradients::divide_rows(&mut x, self.weights),
        }
        (self.tell)()
    }
}
