//! One solve: a start, and then passes of measure, step and judge until it is met.

use core::ops::ControlFlow;

use super::arrangement::Single;
use super::estimate::Pass;
use super::judge::Judgement;
use super::load::Input;
use super::output::LowWords;
use super::shape::Shape;
use super::start::Origin;
use super::task::Task;
use super::work::{CORRECTION, Square, VALUE, Work, in_lanes, stage};
use crate::base::entry::Parts;
use crate::base::error::Error;
use crate::base::guarded::slip;
use crate::base::scalar::{Ratio, Scalar, max, real};
use crate::contract::{Ending, Event, Inspector, Iteration, Reason, Summary};
use crate::simd::OneLane;

// These come from tuning.

/// The passes after which a solve has stalled. Few take more than three, and each level of nested clusters
/// two more.
const PATIENCE: usize = 24;
/// Those after which it gives up what is not part of "met".
const PATIENCE_WITH_THE_REST: usize = 18;
/// The same for a start that was given, which is then replaced.
const PATIENCE_WITH_A_START: usize = 6;
/// A step is taken if ‖E‖_F² is under this. A larger one might not converge.
const LARGEST_SQUARED_STEP: Ratio = Ratio(1, 4);

/// The observer of a solve that has none.
#[inline(always)]
pub(crate) fn unobserved<T>(_: &Event<T>) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// A solve of one problem.
pub(crate) struct Solve<'a, 'o, 'm, K: Shape, O> {
    work: Work<'a, K, Single<OneLane>>,
    pub task: Task<K::Real>,
    /// Where the second words go, if they are wanted.
    pub low: Option<LowWords<'o, 'm, K::Real, K::Entry>>,
    pub summary: Summary<K::Real>,
    observer: O,
    pub inspector: Inspector<'o, K::Real>,
}

/// How a run of passes begins.
#[derive(Clone, Copy)]
struct Beginning<T> {
    is_careful: bool,
    /// Whether X̂ may be returned as it is, if that meets the goal.
    may_stay: bool,
    /// About the most that a column has been moved already.
    moved: T,
    patience: usize,
}

impl<'a, 'o, 'm, T: Scalar, K: Shape<Real = T>, O> Solve<'a, 'o, 'm, K, O>
where
    O: FnMut(&Event<T>) -> ControlFlow<()>,
{
    #[inline(always)]
    pub fn new(shape: K, memory: K::Memory<'a>, task: Task<T>, observer: O) -> Self {
        let work = Work { shape, arrangement: Single(OneLane), memory };
        Self {
            work,
            task,
            low: None,
            summary: Summary::new(),
            observer,
            inspector: Inspector::none(),
        }
    }

    /// Solves afresh, or from the vectors in the output if they have an `origin`. An error leaves the
    /// outputs as they were.
    #[inline(always)]
    pub fn run(
        &mut self,
        matrices: impl Input<T, K::Entry>,
        origin: Option<Origin>,
    ) -> Result<(), Error> {
        let Self { work, task, summary, .. } = self;
        if work.order() == 0 {
            summary.estimate = task.goal.least_rounding();
            let _ = summary.conclude(
                &task.goal,
                Ending { reached: Ok(()), excess: Reason::Rounding },
                false,
            );
            return Ok(());
        }
        task.scale = matrices.scale()?;
        work.load(matrices, task.scale);
        work.weigh();
        work.check_environment(matrices, task)?;
        if K::HAS_MASS {
            work.examine_mass(task)?;
            summary.condition = task.mass.condition;
        }
        match origin {
            Some(origin) => self.go_on_from(origin),
            None => self.go_on_afresh(),
        }
    }

    #[inline(always)]
    fn go_on_afresh(&mut self) -> Result<(), Error> {
        self.work.start_afresh(&self.task)?;
        self.work.check_range(&self.task)?;
        let (is_careful, may_stay) = (false, false);
        self.begin(Beginning { is_careful, may_stay, moved: T::zero(), patience: PATIENCE });
        Ok(())
    }

    /// A start that stalls is replaced, once.
    #[inline(always)]
    fn go_on_from(&mut self, mut origin: Origin) -> Result<(), Error> {
        loop {
            let adopted = match self.work.start_from(origin, &self.task) {
                // Vectors that were wrongly taken for orthonormal may seem to overflow.
                Err(_) if K::HAS_OPTIONS && origin == Origin::Earlier => {
                    (origin, self.summary.restarted) = (Origin::Signs, true);
                    continue;
                }
                adopted => adopted?,
            };
            let is_fresh = adopted.is_replaced || origin == Origin::Signs;
            self.summary.restarted |= adopted.is_replaced;
            let has_stalled = self.begin(Beginning {
                is_careful: origin == Origin::Unfinished,
                may_stay: origin == Origin::Caller && adopted.moved.is_zero(),
                moved: if is_fresh { T::zero() } else { adopted.moved },
                patience: if is_fresh { PATIENCE } else { PATIENCE_WITH_A_START },
            });
            if is_fresh || !has_stalled {
                return Ok(());
            }
            (origin, self.summary.restarted) = (Origin::Signs, true);
        }
    }

    /// Goes on from X̂ and λ̂ in one word.
    #[inline(always)]
    fn begin(&mut self, mut beginning: Beginning<T>) -> bool {
        beginning.is_careful |= K::HAS_OPTIONS && self.task.goal.has_two_words();
        if beginning.is_careful {
            self.work.clear_low();
        }
        self.iterate(beginning)
    }

    /// Takes passes, and writes the outputs. Returns whether they have stalled.
    #[inline(never)]
    fn iterate(&mut self, beginning: Beginning<T>) -> bool {
        let Beginning { mut is_careful, mut may_stay, mut moved, patience } = beginning;
        let (mut passes, mut judged, mut measured) = (0, Judgement::default(), None);
        let ending = loop {
            let has_close = match measured.take() {
                Some(has_close) => has_close,
                None => self.measure(is_careful),
            };
            may_stay &= K::HAS_OPTIONS;
            let hindrance = if may_stay { None } else { self.hindrance() };
            self.conclude(
                Pass { is_careful, takes_step: !may_stay && hindrance.is_none() },
                &mut judged,
            );
            if let Some(reason) = hindrance {
                judged.values_are_met &= reason != Reason::Cancelled;
                break reason;
            }
            let (is_enough, is_settled) =
                (judged.is_enough(&self.task), judged.is_settled(&self.task, K::HAS_OPTIONS));
            if core::mem::take(&mut may_stay) {
                if is_enough && is_settled {
                    break Reason::Rounding;
                }
                measured = Some(has_close);
                continue;
            }

            (passes, self.summary.iterations) = (passes + 1, self.summary.iterations + 1);
            let is_last = self.summary.iterations >= self.task.max_iterations;
            let is_done = is_enough && (is_settled || is_last || passes >= PATIENCE_WITH_THE_REST);
            let has_rotated = !is_done && has_close && self.work.rotate_close();
            if has_rotated {
                self.work.judge(&self.task, &mut judged);
            }
            let observed = self.tell_iteration(&judged, core::mem::replace(&mut moved, T::zero()));
            match () {
                () if is_done => break Reason::Rounding,
                () if observed.is_break() => break Reason::Cancelled,
                () if is_last => break Reason::IterationLimit,
                () if passes >= patience && !is_enough => break Reason::Stalled,
                // After a rotation the vectors have one word, and a cheap pass may be all that they need.
                () => is_careful |= !has_rotated || judged.has_cluster || passes > 1,
            }
        };
        if K::HAS_OPTIONS
            && passes > 0
            && ending != Reason::Cancelled
            && !judged.is_enough(&self.task)
        {
            self.salvage(&mut judged);
        }
        self.finish(&judged, ending)
    }

    /// A long step that falls short may have left the columns less orthogonal than it found them. This makes them so
    /// again, and measures them as they then are.
    #[inline(always)]
    fn salvage(&mut self, judged: &mut Judgement<T>) {
        let usual = self.task.goal.roundoff() * real(self.work.order());
        if judged.error > usual && self.work.total(CORRECTION).vector > usual * usual {
            self.work.orthonormalise(self.task.goal.roundoff());
            self.work.clear_low();
            self.measure(true);
            self.conclude(Pass { is_careful: true, takes_step: false }, judged);
        }
    }

    /// Finds the residuals and E. Returns whether some columns are close.
    #[inline(always)]
    fn measure(&mut self, is_careful: bool) -> bool {
        let Self { work, task, summary, .. } = self;
        in_lanes!(work, task.kernel, |work| match is_careful {
            true => work.find_residuals::<true>(task),
            false => work.find_residuals::<false>(task),
        });
        work.sort();
        in_lanes!(work, task.kernel, |work| work.find_corrections(task));
        summary.products += products::<K>(is_careful);
        let has_close = work.has_close();
        if has_close {
            work.correct_close(&task.goal);
        }
        has_close
    }

    /// Why the step may not be taken.
    #[inline(always)]
    fn hindrance(&mut self) -> Option<Reason> {
        if self.summary.iterations >= self.task.max_iterations {
            Some(Reason::IterationLimit)
        } else if !(self.work.total(CORRECTION).vector < LARGEST_SQUARED_STEP.get()) {
            Some(Reason::Stalled)
        } else {
            let progress = Event::Progress { done: 0, total: self.work.order() };
            (self.observer)(&progress).break_value().map(|()| Reason::Cancelled)
        }
    }

    /// The rest of a pass that has been measured.
    #[inline(always)]
    fn conclude(&mut self, pass: Pass, judged: &mut Judgement<T>) {
        let Self { work, task, summary, .. } = self;
        in_lanes!(work, task.kernel, |work| work.estimate(task, pass));
        if pass.takes_step {
            in_lanes!(work, task.kernel, |work| work.take_step());
            summary.products += T::one();
        }
        work.judge(task, judged);
    }

    /// The columns were `moved` before this iteration by about that much.
    #[inline(always)]
    fn tell_iteration(&mut self, judged: &Judgement<T>, moved: T) -> ControlFlow<()> {
        let n = self.work.order();
        let squares = (0..n).map(|j| self.work.number(CORRECTION, j)).fold(T::zero(), max);
        let iteration = Iteration {
            number: self.summary.iterations,
            check_only: false,
            columns: n,
            correction: max(moved, squares.square_root()),
            estimate: judged.estimate(self.task.worst_rounding),
            slices: 0,
            alpha: 0,
            beta: 0,
            products: self.summary.products,
        };
        let Self { work, task, inspector, .. } = self;
        inspector.show(iteration, (n * <K::Entry>::PARTS, n), &|j, x| {
            let entries = <K::Entry>::entries_mut(x).iter_mut().enumerate();
            entries.for_each(|(k, x)| *x = work.delivered(Square::Vectors, k, j));
            task.scale.inverse().apply(work.number(VALUE, j))
        });
        (self.observer)(&Event::Iteration(iteration))
    }

    /// Writes the outputs. The `ending` is the reason to give, if they are not met.
    #[inline(always)]
    fn finish(&mut self, judged: &Judgement<T>, ending: Reason) -> bool {
        let Self { work, task, low, summary, .. } = self;
        if !task.keep_signs {
            in_lanes!(work, task.kernel, |work| work.orient(task));
        }
        let has_stalled = work.deliver(task, (judged, ending), low.as_deref_mut(), summary);
        stage!(work, |work| for j in 0..work.order() {
            for k in 0..work.order() {
                let (entry, place) =
                    (work.delivered(Square::Vectors, k, j), j * work.shape.stride() + k);
                <K::Entry>::entries_mut(work.slices().vectors)
                    .get_mut(place)
                    .map_or_else(slip, |to| *to = entry);
            }
        });
        has_stalled
    }
}

/// The n³ multiply-adds of measuring: two for each word and matrix of the residual, and one for X̂ᴴR.
#[inline(always)]
pub(super) fn products<K: Shape>(is_careful: bool) -> K::Real {
    real(1 + 2 * (1 + usize::from(is_careful)) * (1 + usize::from(K::HAS_MASS)))
}
