//! Crowds: many eigenvalues that the start could not tell apart, as kernels and matrices of low rank
//! have. Most of them end in one large tie, and steps on that would be nearly all of the cost.
//!
//! So a crowd is rotated once, and its tie then *rests* while the other columns are refined. In the
//! end it is found as their complement. Each stage is measured, and where one falls short the usual
//! iterations take over.

mod complement;
mod find;
mod gather;
mod rest;
mod sound;

use core::ops::Range;

use self::find::tie_small_blurs;
use self::gather::rotate_crowds;
use self::rest::Rest;
use super::pace::Pace;
use super::sweep::{Solve, Swept};
use crate::base::scalar::Scalar;
use crate::contract::Readiness;
use crate::ozaki::Factor;

/// How far the shortcut has got in one solve.
pub(crate) struct Crowds<'a, T> {
    /// A, for soundings. Without it, as for a pencil, no tie rests.
    a: Option<Factor<'a, T>>,
    /// Whether it has yet to see the start.
    fresh: bool,
    rest: Rest,
}

impl<'a, T: Scalar> Crowds<'a, T> {
    pub fn new(a: Option<Factor<'a, T>>) -> Self {
        Self { a, fresh: true, rest: Rest::new() }
    }

    /// Takes the place of the usual iteration where it is cheaper. It is given the columns that are judged.
    #[inline(never)]
    pub fn iterate(
        &mut self,
        solve: &mut Solve<'_, '_, '_, '_, T>,
        pace: &Pace<T>,
        mut judged: Range<usize>,
    ) -> Option<Swept> {
        let (state, fresh) = (&solve.state, core::mem::take(&mut self.fresh));
        if state.basis.low.is_some() || state.has_mixed_units() {
            return None;
        }
        let rotated = fresh && self.a.is_some() && rotate_crowds(solve, judged.clone());
        if rotated {
            solve.state.sort();
            // A column just too far from a large tie to join it is the hardest of all to show.
            solve.state.update_ties(solve.task.goal.tie_gaps(Readiness::Wide));
            judged = solve.state.closure(judged);
        } else if fresh {
            tie_small_blurs(solve.state, judged.clone());
        }
        let rested = self
            .a
            .filter(|_| !pace.thorough)
            .and_then(|a| self.rest.iterate((solve, a), pace, &judged));
        rested.or_else(|| rotated.then(|| solve.sweep_all(pace, judged, true)))
    }
}
