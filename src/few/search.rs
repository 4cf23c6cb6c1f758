//! Finding the block in one word, by Davidson's method with thick restarts.
//!
//! Each iteration adds T times the residuals of a panel of Ritz pairs to the basis. With a factor, that spans what block
//! Lanczos would. Nothing is claimed for what it finds, so all here only bears on the cost.

use super::inverse::Kind;
use super::panels::PANEL;
use super::solve::Solve;
use super::subspace::Subspace;
use super::tuning::{
    AIMING_ITERATIONS, BASIS_BESIDE, GAP_AHEAD, GAP_BEHIND, GAP_NOISE, HANDOVER, MAX_SEARCH,
    SEARCH_PATIENCE, SENTINEL, WORTH_A_FACTOR,
};
use crate::base::error::Error;
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::{Scalar, max, min, real};
use crate::base::scratch::take;
use crate::base::watch::{Cancelled, Stop};
use crate::contract::Event;
use crate::matrix::MatMut;

/// The most columns in the basis, for a block of this `len`.
pub(super) const fn basis_width(len: usize) -> usize {
    len.saturating_mul(2).saturating_add(BASIS_BESIDE)
}

/// What a search begins with, and how far it goes.
#[derive(Clone, Copy)]
pub(super) struct Outset<T> {
    /// The columns at the front of the scratch that are worth keeping,
    pub given: usize,
    /// and the random ones to add.
    pub random: usize,
    /// A wanted vector is done once an iteration moves it by under this,
    pub tolerance: T,
    /// and the first beyond them by under this share of the usual.
    pub strictness: T,
}

/// The Ritz vectors that a search has left at the front of its scratch.
#[derive(Clone, Copy)]
pub(super) struct Found<T> {
    /// The wanted ones, and their neighbours up to a gap.
    pub len: usize,
    /// The keys on both sides of that gap; or if there is none within the room, the rank where the last level begins.
    pub gap: Result<[T; 2], usize>,
}

struct Search<'a, T> {
    space: Subspace<'a, T>,
    /// By rank: how far the Ritz vector has moved, since it was last worked on.
    movements: &'a mut [T],
    /// Whether V has a direction for every finite eigenvalue.
    is_whole: bool,
}

impl<T: Scalar> Solve<'_, T> {
    /// Writes the Ritz `values` too.
    ///
    /// # Errors
    ///
    /// [`Error::TooMany`], and those of a first factor.
    pub fn search(
        &mut self,
        outset: Outset<T>,
        values: &mut [T],
        mut scratch: &mut [T],
    ) -> Result<Found<T>, Stop> {
        let (operands, count, width) =
            (self.operands, self.target.count, basis_width(self.capacity));
        let space = Subspace::new(operands, width, &mut scratch);
        let mut search = Search { space, movements: take(&mut scratch, width), is_whole: false };
        search.movements.fill(T::one());
        search.begin(self, outset, scratch)?;

        let (mut best, mut idle, mut aimed) = (T::infinity(), 0, 0);
        for iteration in 0.. {
            let seen = search.space.len.min(count + PANEL);
            if search.is_whole && !self.is_inverted && !self.mass.is_definite() {
                search.mend_massless_rows(self, scratch)?;
            }
            if search.is_whole && self.is_inverted && search.improve_inverse(self, seen, scratch)? {
                continue;
            }
            let (found, len) = (search.boundary(self), search.space.len);
            let turns = found.len.div_ceil(PANEL);
            let tolerance = |j: usize| match found.gap {
                Ok(_) if j == found.len => SENTINEL.get::<T>() * outset.strictness,
                // Nothing would be gained on a level that fills the block.
                Err(first) if j >= first && len > self.capacity => T::infinity(),
                _ => {
                    if j < found.len {
                        outset.tolerance
                    } else {
                        T::infinity()
                    }
                }
            };
            let is_open = |j: usize| !(search.movements.at(j) <= tolerance(j));
            let open = (0..len).filter(|&j| is_open(j)).count();
            let worst = search
                .movements
                .part(0..len.min(found.len + 1))
                .iter()
                .copied()
                .fold(T::zero(), max);
            // The sum of the logarithms falls whichever columns are worked on.
            let level = (0..len).filter(|&j| is_open(j)).map(|j| {
                T::from((search.movements.at(j) / tolerance(j)).floor_log2() + 1)
                    .unwrap_or_else(T::zero)
            });
            let level = level.fold(T::zero(), T::add);
            (best, idle) =
                if level < best || len <= found.len { (level, 0) } else { (best, idle + 1) };
            let patience =
                SEARCH_PATIENCE * turns * if worst < HANDOVER.get() { 1 } else { SEARCH_PATIENCE };
            if search.is_whole && len < count {
                return Err(Error::TooMany { count, most: len }.into());
            } else if search.is_whole
                || (len > count
                    && (open == 0
                        || self.inverse.is_broken()
                        || idle > patience
                        || iteration > MAX_SEARCH * turns))
            {
                search.space.restart(operands, found.len, scratch);
                let Subspace { v, values: ritz, .. } = &mut search.space;
                self.complete(v.some_columns(0..found.len), &|j| ritz.at(j), scratch)?;
                values.part_mut(0..found.len).assign(search.space.values.part(0..found.len));
                return Ok(found);
            }
            self.inverse.event =
                Event::Start { done: (found.len + 1).saturating_sub(open), total: found.len + 1 };

            // The first that are open, and then the nearest beyond.
            let (mut ranks, mut chosen) = ([0; PANEL], 0);
            let others = (found.len..len).chain(0..found.len.min(len)).filter(|&j| !is_open(j));
            for (rank, j) in ranks.iter_mut().zip((0..len).filter(|&j| is_open(j)).chain(others)) {
                (*rank, chosen) = (j, chosen + 1);
            }
            let seen = len.min(found.len + PANEL);
            if len + PANEL > basis_width(found.len) {
                let spare = basis_width(found.len) - seen;
                search.space.restart(operands, seen + spare / 4, scratch);
            }
            if iteration >= aimed + AIMING_ITERATIONS
                && len >= found.len + PANEL
                && search.improve_inverse(self, seen, scratch)?
            {
                (aimed, best) = (iteration, T::infinity());
                continue;
            }
            ranks
                .iter_mut()
                .for_each(|rank| *rank = (*rank).min(search.space.len.saturating_sub(1)));
            // A problem that a polynomial serves is not so stiff as to need more.
            operands.is_rough.set(self.inverse.kind == Kind::Polynomial);
            let expanded = search.expand(self, ranks.part(0..chosen), seen, scratch);
            operands.is_rough.set(false);
            expanded?;
        }
        Err(Error::InternalFault.into())
    }
}

impl<T: Scalar> Search<'_, T> {
    fn begin(
        &mut self,
        solve: &mut Solve<'_, T>,
        outset: Outset<T>,
        scratch: &mut [T],
    ) -> Result<(), Cancelled> {
        for some in steps(0..outset.given, PANEL) {
            // Those that were dropped have left their places.
            let (len, v) = (self.space.len, &mut self.space.v);
            some.clone()
                .zip(len..)
                .filter(|(from, to)| from != to)
                .for_each(|(from, to)| v.exchange_columns(to, from));
            if solve.is_graded() && !solve.is_inverted {
                solve.inverse.apply(v.some_columns(len..len + some.len()), scratch)?;
            }
            self.space.absorb(solve.operands, some.len(), scratch);
        }
        let room = self.space.v.columns() - self.space.len - PANEL;
        for _ in 0..outset.random.div_ceil(PANEL).min(room / PANEL) {
            self.add_random(solve, scratch)?;
        }
        self.space.project(solve, 0..self.space.len, scratch)?;
        self.space.extract(solve, scratch);
        Ok(())
    }

    /// Adds a panel of random vectors, smoothed by T unless that leaves nothing new.
    fn add_random(&mut self, solve: &mut Solve<'_, T>, scratch: &mut [T]) -> Result<(), Cancelled> {
        let (operands, len) = (solve.operands, self.space.len);
        let finite = operands.order() - solve.mass.nullity.unwrap_or(0);
        let count = PANEL.min(finite.saturating_sub(len));
        for is_smoothed in [true, false] {
            let mut w = self.space.v.some_columns(len..len + count);
            operands.draw(&mut w, operands.of_b.centres);
            if is_smoothed {
                solve.inverse.apply(w, scratch)?;
            }
            if self.space.absorb(operands, count, scratch) > 0 {
                self.is_whole = self.space.len >= finite;
                return Ok(());
            }
        }
        self.is_whole = true;
        Ok(())
    }

    /// Works on the Ritz pairs of some `ranks`. The first `seen` are near enough to matter.
    fn expand(
        &mut self,
        solve: &mut Solve<'_, T>,
        ranks: &[usize],
        seen: usize,
        scratch: &mut [T],
    ) -> Result<(), Cancelled> {
        let (operands, len) = (solve.operands, self.space.len);
        let finite = operands.order() - solve.mass.nullity.unwrap_or(0);
        let ranks = ranks.part(0..ranks.len().min(finite.saturating_sub(len)));
        {
            let mut scratch = &mut *scratch;
            let mut x = MatMut::take(&mut scratch, operands.height(), ranks.len());
            self.space.write(operands, ranks, x.as_mut(), scratch);
            solve.complete(
                x.as_mut(),
                &|at| self.space.values.at(ranks.get(at).map_or(0, |&j| j)),
                scratch,
            )?;
            let values = self.space.values.part(0..seen);
            if !solve.is_inverted && solve.inverse.kind != Kind::Factored && !ranks.is_empty() {
                let least = solve.scale(values.at(0)) * T::UNIT_ROUNDOFF.square_root();
                solve.inverse.fit(
                    values.at(0),
                    max(least, values.at(seen - 1) - values.at(0)),
                    x.column(0),
                );
            }
            let (pole, values) = (solve.inverse.pole, &*self.space.values);
            let value =
                |at: usize| ranks.get(at).map(|&j| values.at(j)).filter(|it| it.is_finite());
            let mut w = self.space.v.some_columns(len..len + ranks.len());
            operands.residuals(
                x.as_ref().into(),
                &|at| value(at).unwrap_or(pole).into(),
                w.as_mut(),
                scratch,
            );
            solve.inverse.apply(w, scratch)?;
        }
        // Residuals with nothing new in them are those of an invariant subspace.
        if self.space.absorb(operands, ranks.len(), scratch) == 0 {
            self.add_random(solve, scratch)?;
        }
        self.is_whole |= self.space.len >= finite;
        self.space.project(solve, len..self.space.len, scratch)?;
        self.space.extract(solve, scratch);
        for j in 0..self.space.len {
            let moved = self.space.movement(operands.parts, j, self.space.len - len);
            let before = if ranks.contains(&j) { T::zero() } else { self.movements.at(j) };
            self.movements.set(j, max(before, moved));
        }
        self.movements.after_mut(self.space.len).fill(T::one());
        Ok(())
    }

    /// A basis that is whole can take in nothing more, though B has not seen whether its massless rows are right.
    fn mend_massless_rows(
        &mut self,
        solve: &mut Solve<'_, T>,
        scratch: &mut [T],
    ) -> Result<(), Cancelled> {
        let all = 0..self.space.len;
        if solve.inverse.kind == Kind::Factored {
            solve.is_inverted = true;
        } else {
            // Twice, as they may have been far off.
            for _ in 0..2 {
                solve.mass.condense(
                    &mut solve.inverse,
                    self.space.v.some_columns(all.clone()),
                    scratch,
                )?;
            }
        }
        self.space.project(solve, all, scratch)?;
        self.space.extract(solve, scratch);
        Ok(())
    }

    /// Takes up a factor once the products have cost as much, or moves its pole. Returns whether T has changed.
    fn improve_inverse(
        &mut self,
        solve: &mut Solve<'_, T>,
        seen: usize,
        scratch: &mut [T],
    ) -> Result<bool, Stop> {
        let spent = solve.operands.multiply_adds.get().saturating_mul(WORTH_A_FACTOR);
        let has_changed = match solve.inverse.kind {
            Kind::Polynomial => {
                solve.is_worth_factoring(spent) && solve.factor_first(scratch).map(|()| true)?
            }
            Kind::Preconditioner => false,
            Kind::Factored | Kind::Iterated => {
                solve.improve_pole(self.space.values.part(0..seen), scratch)?
            }
        };
        if has_changed && solve.is_inverted {
            if !self.is_whole {
                self.space.restart(solve.operands, seen, scratch);
            }
            self.space.project(solve, 0..self.space.len, scratch)?;
            self.space.extract(solve, scratch);
            self.movements.fill(T::one());
        }
        Ok(has_changed)
    }

    /// Where the block should end: at the first gap from the wanted pairs on that is not small beside those around it.
    fn boundary(&self, solve: &Solve<'_, T>) -> Found<T> {
        let (count, len) = (solve.target.count, self.space.len);
        let key = |j: usize| solve.target.key(self.space.values.at(j));
        if len <= count && !self.is_whole {
            return Found { len: count, gap: Err(0) };
        }
        let is_real = |end: usize| {
            key(end) - key(end - 1)
                > max(self.space.noise(solve, end - 1), solve.seen_noise) * GAP_NOISE.get()
        };
        let share = |end: usize| {
            let behind = (key(end - 1) - key(0)) / real(end) * GAP_BEHIND.get();
            let ahead = (end..len.min(end + PANEL)).map(key).rfind(|key| key.is_finite());
            let ahead = ahead.map_or(T::zero(), |ahead| (ahead - key(end)) * GAP_AHEAD.get());
            min(T::one(), (key(end) - key(end - 1)) / max(behind, ahead))
        };
        let ends = (count..len.min(solve.capacity + 1)).filter(|&end| is_real(end));
        let end = ends.reduce(|best, end| if share(end) > share(best) { end } else { best });
        let far = |end: usize| {
            let last = key(end - 1);
            last + max(last - key(0), solve.scale(self.space.values.at(end - 1)))
        };
        let takes_all = self.is_whole && len <= solve.capacity;
        match end.filter(|&end| !(takes_all && share(end) < T::one())) {
            Some(end) => Found {
                len: end,
                gap: Ok([key(end - 1), if key(end).is_finite() { key(end) } else { far(end) }]),
            },
            None if takes_all => {
                Found { len, gap: Ok([key(len.saturating_sub(1)), far(len.max(1))]) }
            }
            None => {
                let first = (1..count).rfind(|&end| is_real(end)).unwrap_or(0);
                Found { len: len.min(solve.capacity), gap: Err(first) }
            }
        }
    }
}
