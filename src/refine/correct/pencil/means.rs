//! The two ways to multiply by the matrices of a pencil: as [`Direct`](super::super::Direct) does,
//! and as [`Sliced`](super::super::Sliced).

use core::ops::Range;

use crate::base::entry::Entry;
use crate::base::scalar::Scalar;
use crate::base::scratch::take;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Factor, Scheme};
use crate::problem::{Conditioning, DefinitePencil, Scaled};
use crate::refine::correct::demand::Demand;
use crate::refine::correct::direct::{VALUE_TERMS, add_product};
use crate::refine::correct::plan::{Plan, Planner, Setting};
use crate::refine::correct::products::{Factors, by_columns, by_gemm, roughly};
use crate::refine::correct::residual::three_word_noise;
use crate::simd::{Kernel, dispatch};
use crate::start::{decompose, decompose_by_ql};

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
    /// That of A, if it is sliced.
    pub scheme: Option<Scheme>,
}

pub(crate) trait Means<T: Scalar> {
    /// Whether n is so small that nothing is left to chance or done by blocks.
    const IS_SMALL: bool;

    /// Plans A's product for the first columns in `slots`, and cuts those to what can share it.
    fn plan_a(&mut self, _slots: &mut Range<usize>, _: &dyn Fn(usize) -> Demand<T>, _: Setting<T>) {
    }

    /// Plans a product for an absolute `noise`. The columns are whole, unless they are `cut` as A's
    /// plan has it.
    fn plan(&mut self, _: Side, _noise: T, _: Setting<T>, _cut: bool) {}

    fn planned(&self) -> Planned<T>;

    /// Cuts a column as A's plan has it.
    fn shorten(&self, _: Kernel, _: &mut [T]) {}

    /// Adds a matrix times `y`, which may be `low` words, to the `words` of its plan. Returns the
    /// multiply-adds, as the next two do.
    fn add(
        &self,
        engine: Engine,
        what: (Side, bool),
        y: MatRef<'_, T>,
        words: [MatMut<'_, T>; 3],
        scratch: &mut [T],
    ) -> u64;

    fn multiply(
        engine: Engine,
        factors: Factors<'_, T>,
        c: MatMut<'_, T>,
        scratch: &mut [T],
    ) -> u64;

    /// As [`roughly`].
    fn multiply_roughly(
        engine: Engine,
        factors: Factors<'_, T>,
        c: MatMut<'_, T>,
        _limits: (T, impl Fn(&T) -> bool),
        scratch: &mut [T],
    ) -> (u64, T) {
        (Self::multiply(engine, factors, c, scratch), T::zero())
    }

    fn decompose(engine: Engine, values: &mut [T], x: MatMut<'_, T>, scratch: &mut [T]);
}

/// Copies of both matrices, and sums in three words.
pub(crate) struct Compensated<'a, T, E> {
    matrices: [&'a [E]; 2],
    noise: [T; 2],
}

impl<'a, T: Scalar, E: Entry<Real = T>> Compensated<'a, T, E> {
    /// It keeps `room`, of 2n² entries. `scratch` has n elements.
    pub fn new(
        problem: &DefinitePencil<'_, T, E>,
        mut room: &'a mut [E],
        scratch: &mut [T],
    ) -> Self {
        let (pencil, height) = (&problem.pencil, problem.pencil.order() * E::PARTS);
        let [a, b] = [pencil.a, pencil.b].map(|matrix| {
            let norm = Scaled::<T, E>::frobenius_norm(matrix.row_squares(scratch));
            let copy = take(&mut room, pencil.order() * pencil.order());
            matrix.write_whole(copy);
            // Each of the three words of the product with B is multiplied by the eigenvalue.
            let noise = three_word_noise::<T>(2 * height + 3 * VALUE_TERMS);
            (&*copy, noise * norm * problem.conditioning.reach.powi(2))
        });
        Self { matrices: [a.0, b.0], noise: [a.1, b.1] }
    }
}

impl<T: Scalar, E: Entry<Real = T>> Means<T> for Compensated<'_, T, E> {
    const IS_SMALL: bool = true;

    fn planned(&self) -> Planned<T> {
        Planned { noise: self.noise, three_words: true, scheme: None }
    }

    fn add(
        &self,
        engine: Engine,
        (side, _): (Side, bool),
        y: MatRef<'_, T>,
        mut words: [MatMut<'_, T>; 3],
        _: &mut [T],
    ) -> u64 {
        let [a, b] = self.matrices;
        let matrix = if matches!(side, Side::A) { a } else { b };
        dispatch!(engine.kernel, T, |simd| for j in 0..y.columns() {
            let mut sum = words.each_mut().map(|word| word.column_mut(j));
            add_product(simd, (matrix, y.column(j)), &mut sum, true);
        });
        2 * (y.rows() * y.rows()) as u64 * y.columns() as u64
    }

    fn multiply(engine: Engine, factors: Factors<'_, T>, c: MatMut<'_, T>, _: &mut [T]) -> u64 {
        by_columns::<T, E>(engine.kernel, factors, c)
    }

    fn decompose(engine: Engine, values: &mut [T], x: MatMut<'_, T>, scratch: &mut [T]) {
        decompose_by_ql(engine.kernel, values, &mut x.recast(), E::entries_mut(scratch));
    }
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
pub(crate) struct Slices<'a, T, E> {
    a: Sliced<'a, T>,
    b: Sliced<'a, T>,
    entries: core::marker::PhantomData<E>,
}

impl<'a, T: Scalar, E: Entry<Real = T>> Slices<'a, T, E> {
    /// `scratch` has n elements.
    pub fn new(problem: &DefinitePencil<'a, T, E>, scratch: &mut [T]) -> Self {
        let [a, b] = [problem.pencil.a, problem.pencil.b]
            .map(|matrix| Sliced::new(matrix, &problem.conditioning, scratch));
        Self { a, b, entries: core::marker::PhantomData }
    }
}

impl<T: Scalar, E: Entry<Real = T>> Means<T> for Slices<'_, T, E> {
    const IS_SMALL: bool = false;

    fn plan_a(
        &mut self,
        slots: &mut Range<usize>,
        demand: &dyn Fn(usize) -> Demand<T>,
        setting: Setting<T>,
    ) {
        self.a.adopt(self.a.planner.block(slots, demand, setting), setting);
    }

    fn plan(&mut self, side: Side, noise: T, setting: Setting<T>, cut: bool) {
        let cut = cut.then_some(self.a.plan.scheme);
        let (matrix, setting) = match side {
            Side::A => (&mut self.a, setting),
            Side::B => (&mut self.b, Setting { norm: T::one(), ..setting }),
        };
        let demand = Demand::whole(noise / setting.norm);
        matrix.adopt(matrix.planner.cheapest(&demand, setting, cut.as_ref()), setting);
    }

    fn planned(&self) -> Planned<T> {
        let (a, b) = (&self.a.plan, &self.b.plan);
        Planned {
            noise: [a.noise, b.noise],
            three_words: a.three_words || b.three_words,
            scheme: Some(a.scheme),
        }
    }

    fn shorten(&self, kernel: Kernel, y: &mut [T]) {
        dispatch!(kernel, T, |simd| self.a.plan.shorten(simd, y));
    }

    fn add(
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

    fn multiply(
        engine: Engine,
        factors: Factors<'_, T>,
        c: MatMut<'_, T>,
        scratch: &mut [T],
    ) -> u64 {
        by_gemm::<E>(engine, factors, c, scratch)
    }

    fn multiply_roughly(
        engine: Engine,
        factors: Factors<'_, T>,
        c: MatMut<'_, T>,
        limits: (T, impl Fn(&T) -> bool),
        scratch: &mut [T],
    ) -> (u64, T) {
        roughly::<T, E>(engine, factors, c, limits, scratch)
    }

    fn decompose(engine: Engine, values: &mut [T], x: MatMut<'_, T>, scratch: &mut [T]) {
        decompose(engine, values, &mut x.recast(), E::entries_mut(scratch));
    }
}
