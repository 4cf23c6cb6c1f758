//! The products with the matrices of a pencil, each by a plan of its own.

use core::ops::Range;

use crate::base::entry::Entry;
use crate::base::scalar::Scalar;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Factor, Scheme};
use crate::problem::{Conditioning, DefinitePencil, Scaled};
use crate::refine::correct::demand::Demand;
use crate::refine::correct::plan::{Plan, Planner, Setting};
use crate::simd::{Kernel, dispatch};

/// A matrix of the pencil.
#[derive(Clone, Copy)]
pub(crate) enum Side {
    A,
    B,
}

/// What a plan has come to.
#[derive(Clone, Copy)]
pub(crate) struct Planned<T> {
    /// The errors of x̂ᵢᴴAy and of x̂ᵢᴴBy.
    pub noise: [T; 2],
    /// Whether either product needs a third word.
    pub three_words: bool,
    /// That of A.
    pub scheme: Scheme,
}

/// One matrix as the factor of sliced products.
struct Sliced<'a, T> {
    factor: Factor<'a, T>,
    planner: Planner<T>,
    /// Its noise is absolute.
    plan: Plan<T>,
}

impl<'a, T: Scalar> Sliced<'a, T> {
    fn new<E: Entry<Real = T>>(
        matrix: Scaled<'a, T, E>,
        mass: &Conditioning<T>,
        scratch: &mut [T],
    ) -> Self {
        let norm = Scaled::<T, E>::frobenius_norm(matrix.row_squares(scratch));
        let factor = matrix.factor(scratch);
        Self { factor, planner: Planner::of_pencil(&factor, norm, mass), plan: Plan::none(&factor) }
    }

    fn adopt(&mut self, plan: Plan<T>, setting: Setting<T>) {
        self.plan = Plan { noise: plan.noise * setting.norm, ..plan };
    }
}

/// Sliced products, each with a plan of its own.
pub(crate) struct Means<'a, T> {
    a: Sliced<'a, T>,
    b: Sliced<'a, T>,
}

impl<'a, T: Scalar> Means<'a, T> {
    /// `scratch` has n elements.
    pub fn new<E: Entry<Real = T>>(problem: &DefinitePencil<'a, T, E>, scratch: &mut [T]) -> Self {
        let [a, b] = [problem.pencil.a, problem.pencil.b]
            .map(|matrix| Sliced::new(matrix, &problem.conditioning, scratch));
        Self { a, b }
    }

    /// Plans A's product for the first columns in `slots`, and cuts those to what can share it.
    pub fn plan_a(
        &mut self,
        slots: &mut Range<usize>,
        demand: &dyn Fn(usize) -> Demand<T>,
        setting: Setting<T>,
    ) {
        self.a.adopt(self.a.planner.block(slots, demand, setting), setting);
    }

    /// Plans a product for an absolute `noise`. The columns are whole, unless they are `cut` as A's
    /// plan has it.
    pub fn plan(&mut self, side: Side, noise: T, setting: Setting<T>, cut: bool) {
        let cut = cut.then_some(self.a.plan.scheme);
        let (matrix, setting) = match side {
            Side::A => (&mut self.a, setting),
            Side::B => (&mut self.b, Setting { norm: T::one(), ..setting }),
        };
        let demand = Demand::whole(noise / setting.norm);
        matrix.adopt(matrix.planner.cheapest(&demand, setting, cut.as_ref()), setting);
    }

    pub fn planned(&self) -> Planned<T> {
        let (a, b) = (&self.a.plan, &self.b.plan);
        Planned {
            noise: [a.noise, b.noise],
            three_words: a.three_words || b.three_words,
            scheme: a.scheme,
        }
    }

    /// Cuts a column as A's plan has it.
    pub fn shorten(&self, kernel: Kernel, y: &mut [T]) {
        dispatch!(kernel, T, |simd| self.a.plan.shorten(simd, y));
    }

    /// Adds a matrix times `y`, which may be `low` words, to the `words` of its plan. Returns the
    /// multiply-adds.
    pub fn add(
        &self,
        engine: Engine,
        (side, low): (Side, bool),
        y: MatRef<'_, T>,
        words: [MatMut<'_, T>; 3],
        scratch: &mut [T],
    ) -> u64 {
        let Sliced { factor, plan, .. } = if matches!(side, Side::A) { &self.a } else { &self.b };
        (if low { plan.for_low_words() } else { *plan }).add((engine, factor), y, words, scratch)
    }
}
