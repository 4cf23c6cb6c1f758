//! What every stage of a solve works with, and what each may ask of it.

use core::ops::Range;

use super::columns::Measures;
use super::duals::Duals;
use super::lengths::Room;
use super::plan::{Plan, Planner};
use super::probes::Probes;
use super::state::State;
use super::tuning::HARMLESS_DEFECT;
use crate::base::guarded::Entries;
use crate::base::probes::Seed;
use crate::base::scalar::{Scalar, max, real};
use crate::contract::{Event, Inspector, Iteration, Observer, Reason, Summary};
use crate::problem::{Balance, KnownResiduals, LowWords, Operator, Reduction, Request, Units};
use crate::start::Decompose;

/// The scaled problem. Nothing here knows how it is stored, or what its entries are.
pub(crate) struct Problem<'a, T> {
    pub operator: Operator<'a, T>,
    pub reduction: &'a dyn Reduction<T>,
    pub(super) decompose: Decompose<T>,
    pub measures: Measures<'a, T>,
    /// For mixed units, the product that suits them.
    pub balance: Option<Balance<'a, T>>,
    /// For a matrix in more than one word. The operator has the first.
    pub low_words: Option<LowWords<'a, T>>,
    pub seed: Seed,
    /// For a pencil.
    pub units: Option<Units<'a, T>>,
}

pub(crate) struct Solve<'a, T> {
    pub problem: &'a Problem<'a, T>,
    pub request: &'a Request<T>,
    pub room: Room,
    pub probes: Probes<'a, T>,
    pub duals: Duals<'a, T>,
    pub state: State<'a, T>,
    /// Its products are those from before this solve.
    pub summary: Summary<T>,
    pub observer: Observer<'a, T>,
    pub inspector: Inspector<'a, T>,
    pub known: Option<KnownResiduals<'a, T>>,
    /// The defect of the start, until a column changes.
    pub first_defect: Option<T>,
    /// The costliest plan of this iteration, for the history.
    pub costliest: Option<Plan<T>>,
}

impl<'a, T: Scalar> Solve<'a, T> {
    #[inline(always)]
    pub fn operator(&self) -> &'a Operator<'a, T> {
        &self.problem.operator
    }

    /// That of A, as of now.
    pub fn planner(&self) -> Planner<T> {
        Planner::of_a(&self.operator().a, self.problem.balance.as_ref(), &self.state)
            .with(self.problem.low_words, self.state.scales.norm())
    }

    /// Estimates ‖I − X̂ᴴBX̂‖ from above.
    pub fn defect(&self, scratch: &mut [T]) -> T {
        self.probes.defect(self.state.basis.high.as_ref(), true, scratch)
    }

    /// The same for half the cost, where it is of the second order.
    pub fn rough_defect(&self, scratch: &mut [T]) -> T {
        self.first_defect
            .unwrap_or_else(|| self.probes.defect(self.state.basis.high.as_ref(), false, scratch))
    }

    /// Columns within ε of an orthonormal basis have a defect under 2ε + ε². This is that, after a first iteration
    /// and where it is too small to matter.
    pub fn implied_defect(&self) -> Option<T> {
        let (state, goal) = (&self.state, &self.request.goal);
        let distance =
            state.estimate.total(0..state.order()) + goal.roundoff() * goal.root() * real(2);
        let is_plain = !(state.scales.has_mass() || state.scales.are_local())
            && state.clusters.iter().next().is_none();
        let defect = distance * (distance + real(2));
        (is_plain
            && self.summary.iterations > 0
            && self.first_defect.is_none()
            && defect < goal.tolerance().square_root() * HARMLESS_DEFECT.get())
        .then_some(defect)
    }

    /// Estimates the residuals of some columns cheaply, and measures their scales. If it is to `fit`, it
    /// estimates their eigenvalues first.
    pub fn survey(&mut self, columns: Range<usize>, fit: bool, scratch: &mut [T]) {
        let Self { probes, state: State { basis, spectrum, scales, estimate, .. }, .. } = self;
        let x = basis.high.as_ref().some_columns(columns.clone());
        probes.sample(x, scratch, &mut |at, sample| {
            let j = columns.start + at;
            if fit {
                spectrum.set(j, sample.value().into());
            }
            estimate.residual.set(j, sample.seen(spectrum.get(j).high()));
        });
        scales.note(spectrum);
        for (at, j) in columns.enumerate() {
            let (x, value) = (x.column(at), spectrum.get(j).high());
            estimate
                .residual
                .set(j, probes.residual(estimate.residual.at(j), x, value, scales.norm()));
            scales.measure(j, x, value);
        }
    }

    /// Tells the observer that a block is about to be worked on.
    pub fn announce(&mut self, done: usize, total: usize) -> Result<(), Reason> {
        self.tell(&Event::Progress { done, total })
    }

    /// Counts an iteration on some `columns`, unless it was `check_only`, and tells the observer.
    pub fn record(&mut self, columns: usize, check_only: bool) -> Result<(), Reason> {
        self.summary.iterations += usize::from(!check_only);
        let scheme = self.costliest.map(|plan| plan.slicing.scheme);
        let iteration = Iteration {
            number: self.summary.iterations,
            check_only,
            columns,
            correction: self
                .state
                .estimate
                .correction
                .iter()
                .fold(T::zero(), |most, &one| max(most, one)),
            estimate: self.summary.estimate,
            slices: scheme.map_or(0, |scheme| scheme.slices),
            alpha: scheme.map_or(0, |scheme| scheme.left.shift::<T>()),
            beta: scheme.map_or(0, |scheme| scheme.right.shift::<T>()),
            products: self.summary.products + self.operator().products(self.state.order()),
        };
        let Self { problem, state, inspector, .. } = self;
        inspector.show(iteration, state.basis.high.shape(), &|j, x| {
            x.assign(state.basis.high.column(j));
            problem.units.iter().for_each(|units| units.unscale(x));
            problem.operator.scale.inverse().apply(state.spectrum.get(j).high())
        });
        self.tell(&Event::Iteration(iteration))
    }

    fn tell(&mut self, event: &Event<T>) -> Result<(), Reason> {
        (self.observer)(event).continue_value().ok_or(Reason::Cancelled)
    }
}
