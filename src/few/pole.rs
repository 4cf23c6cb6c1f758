//! Choosing whether to factor, and where. The caller chooses neither.

use super::inverse::Kind;
use super::panels::PANEL;
use super::solve::{Fence, Solve};
use super::tuning::{
    APPROACH, FARTHEST_POLE, FREE_PRODUCTS, INTERIOR_PRODUCTS, LEAST_OFFSET, NEAREST_POLE, OFFSETS,
    ROW_WORK,
};
use crate::base::error::{Error, check_option};
use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, max, min, ratio, real};
use crate::base::watch::{Cancelled, Stop};

impl<T: Scalar> Solve<'_, T> {
    /// Sets T up, with nothing known of the spectrum.
    ///
    /// # Errors
    ///
    /// Those of a pencil that has no definite member.
    pub fn aim(&mut self, scratch: &mut [T]) -> Result<(), Stop> {
        let (operands, n) = (self.operands, self.operands.order() as u64);
        self.is_inverted = self.target.centre.is_some() || self.mass.is_negative == Some(true);
        // Inside the spectrum, an iteration takes about n products for each solve.
        let products =
            if self.is_inverted || self.mass.nullity.is_none() { INTERIOR_PRODUCTS * n } else { 0 };
        let each = (PANEL * (operands.nonzeros() + ROW_WORK * operands.height())) as u64;
        if self.is_worth_factoring(each.saturating_mul(FREE_PRODUCTS + products)) {
            return self.factor_first(scratch);
        }
        check_option(
            self.target.centre.is_some() || !self.is_inverted,
            "with massless unknowns, that end of the spectrum needs a factor; or ask for the pairs nearest a shift",
        )?;
        let ratios =
            operands.of_a.centres.iter().zip(operands.of_b.centres).filter(|(_, b)| !b.is_zero());
        self.inverse.pole = ratios.map(|(&a, &b)| a / b).fold(T::infinity(), min);
        if let Some(centre) = self.target.centre {
            // It may be an eigenvalue itself, and its neighbours are likely about this far.
            let offset = self.scale(centre) / real(operands.order()) * NEAREST_POLE.get();
            (self.inverse.kind, self.inverse.pole) = (Kind::Iterated, centre - offset);
        }
        self.inverse.weigh(self.least_scale * ratio(1, 16));
        Ok(())
    }

    pub fn is_worth_factoring(&mut self, multiply_adds: u64) -> bool {
        self.inverse
            .aid
            .as_mut()
            .is_some_and(|aid| aid.is_worth_factoring(self.operands, multiply_adds))
    }

    /// Finds a first pole.
    pub fn factor_first(&mut self, scratch: &mut [T]) -> Result<(), Stop> {
        self.inverse.kind = Kind::Factored;
        self.mass.count(&mut self.inverse)?;
        let (u, nullity) = (T::UNIT_ROUNDOFF, self.mass.nullity);
        if let Some(centre) = self.target.centre {
            let mut offset = self.scale(centre) * u * LEAST_OFFSET.get();
            for tried in 0..OFFSETS {
                if self.try_pole(centre - offset, None, Some(scratch))? {
                    return Ok(());
                }
                // The heavy rows may be singular there too, to their own rounding.
                let least = if tried < OFFSETS / 4 { offset } else { self.norm * u };
                offset = max(offset, least) * real(16);
            }
            return Err(Error::SingularPencil.into());
        }

        // Most matrices are semidefinite, or have their spectrum near the end of their discs.
        let (of_a, of_b) = (self.operands.of_a, self.operands.of_b);
        let discs = of_a.iter().zip(of_b.centres).filter(|(_, b)| !b.is_zero());
        let end =
            discs.map(|((centre, radius), &b)| (centre - radius) / b).fold(T::infinity(), min);
        let may_be_definite = end < T::zero() && of_a.centres.iter().all(|&a| a >= T::zero());
        let offset = |from: T| self.scale(from) * u * LEAST_OFFSET.get();
        let near = [-offset(T::zero()), -offset(T::zero()) * real(1 << 10)]
            .into_iter()
            .filter(|_| may_be_definite);
        let (first, step) = (end - offset(end), self.scale(end));
        let far = (0..OFFSETS as i32).map(|k| first - step * (T::power_of_two(2 * k) - T::one()));
        // Below all finite eigenvalues, A − σB has the sign of A where B vanishes.
        let bases = [
            (self.mass.is_negative != Some(true)).then_some(0),
            nullity.filter(|_| self.mass.is_negative != Some(false)),
        ];
        for below in bases.into_iter().flatten() {
            for pole in near.clone().chain(far.clone()) {
                // A null vector that A and B share may have left a tiny pivot of either sign.
                let check = (!self.mass.is_definite()).then_some(&mut *scratch);
                if self.try_pole(pole, Some(below), check)? {
                    self.is_inverted = below > 0 || self.is_graded();
                    return Ok(());
                }
            }
        }
        Err(Error::SingularPencil.into())
    }

    /// Factors at a `pole`, and returns whether that serves: it has some number of eigenvalues `below` it, if that is
    /// asked, and is sound, if there is scratch to `check` that.
    fn try_pole(
        &mut self,
        pole: T,
        below: Option<usize>,
        check: Option<&mut [T]>,
    ) -> Result<bool, Cancelled> {
        let Some(count) =
            self.inverse.factor(pole)?.filter(|&count| below.is_none_or(|it| it == count))
        else {
            return Ok(false);
        };
        (self.inverse.pole, self.below_pole) = (pole, count);
        self.inverse.weigh(self.scale(pole) * T::UNIT_ROUNDOFF.square_root());
        let Some(scratch) = check else { return Ok(true) };
        let refinements = self.inverse.check(pole, scratch)?;
        self.inverse.refinements = refinements.unwrap_or(self.inverse.refinements);
        Ok(refinements.is_some())
    }

    /// A pole inside the spectrum serves a block only from well inside its `fence`.
    pub fn bring_pole_inside(
        &mut self,
        fence: Fence<T>,
        scratch: &mut [T],
    ) -> Result<(), Cancelled> {
        let Some(centre) = self.target.centre else { return Ok(()) };
        let (before, reach) = (self.inverse.pole, fence.distance(centre));
        if fence.distance(before) < reach / real(16) {
            let pole = centre + (reach / real(29)).copysign(before - centre);
            if self.inverse.kind != Kind::Factored {
                self.inverse.pole = pole;
            } else if !self.try_pole(pole, None, Some(scratch))? {
                self.try_pole(before, None, None)?;
            }
        }
        Ok(())
    }

    /// Moves the pole of a solver, if the `values` of a search show that it is far from them, or all but on one. They come
    /// by their keys. Returns whether it did.
    pub fn improve_pole(&mut self, values: &[T], scratch: &mut [T]) -> Result<bool, Cancelled> {
        let (Some(&first), Some(&last)) = (values.first(), values.last()) else { return Ok(false) };
        let (pole, below, is_factored) =
            (self.inverse.pole, self.below_pole, self.inverse.kind == Kind::Factored);
        let spread = self.target.key(last) - self.target.key(first);
        if self.moves == 0
            || !(spread > self.scale(first) * T::UNIT_ROUNDOFF * LEAST_OFFSET.get()
                && spread.is_finite())
        {
            return Ok(false);
        }
        let is_outside =
            self.target.centre.is_none() || below == 0 || below == self.operands.order();
        let distance = (first - pole).abs();
        if is_factored && is_outside && distance > spread * FARTHEST_POLE.get() {
            // The first may still be far from the end of the spectrum, which the count then shows.
            let mut next =
                first + max(spread / real(2), distance * APPROACH.get()).copysign(pole - first);
            for _ in 0..3 {
                self.moves = self.moves.saturating_sub(1);
                if self.try_pole(next, Some(below), None)? {
                    return Ok(true);
                }
                next = (next + pole) / real(2);
            }
        } else if let Some(centre) = self.target.centre.filter(|_| spread > self.target.key(first))
        {
            let radius = self.target.key(last);
            let clearance =
                |pole: T| values.iter().map(|&value| (value - pole).abs()).fold(radius, min);
            if clearance(pole) >= radius * NEAREST_POLE.get() / real(16)
                && (pole - centre).abs() < radius / real(4)
            {
                return Ok(false);
            }
            // The fence will be at least this far, and must have the pole well inside.
            let within = self.target.key(values.at(self.target.count.min(values.len() - 1)));
            let step = max(within, radius * NEAREST_POLE.get()) / real(29);
            let poles = (1..4).flat_map(|k| [centre - step * real(k), centre + step * real(k)]);
            let next =
                poles.fold(
                    centre - step,
                    |best, it| if clearance(it) > clearance(best) { it } else { best },
                );
            self.moves = self.moves.saturating_sub(OFFSETS / 4);
            if !is_factored {
                self.inverse.pole = next;
                return Ok(true);
            } else if self.try_pole(next, None, Some(scratch))? {
                return Ok(true);
            }
        } else {
            return Ok(false);
        }
        self.try_pole(pole, None, None).map(|_| false)
    }
}
