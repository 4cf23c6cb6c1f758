//! Many matrices of one order, with one in each SIMD lane.
//!
//! The lanes take one cheap pass together, and nothing in it looks across them. A matrix that needs more is
//! then solved again, alone.

use core::marker::PhantomData;
use core::ops::Range;

use super::arrangement::{Abreast, OneOf};
use super::driver::{Solve, products, unobserved};
use super::estimate::Pass;
use super::judge::Judgement;
use super::load::Input;
use super::shape::{AnyOrder, Slices, room_len, squares};
use super::task::Task;
use super::work::{Square, Work};
use crate::arith::self_test::keeps_subnormals;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::guarded::{Subslices, catch_slips, steps};
use crate::base::scalar::{Scalar, Scale};
use crate::base::scratch::{ScratchLen, take};
use crate::contract::{Findings, Reason, Status, Summary};
use crate::matrix::Half;
use crate::simd::{MAX_WIDTH, Simd, dispatch};

/// The entries of scratch for matrices of order `n`. With the least they are solved one at a time.
pub(crate) const fn batch_len(n: usize) -> ScratchLen {
    let findings = ScratchLen::matrix(n, Findings::<f32>::LISTS);
    let abreast = room_len(n, false).and(ScratchLen::matrix(n, n)).in_parts(MAX_WIDTH);
    findings.and(room_len(n, false).or(if MAX_WIDTH > 1 { abreast.optional() } else { findings }))
}

/// What became of one matrix.
type Fate<'a, T> = Result<(Summary<T>, Findings<'a, T>), Error>;

/// Some matrices, with the places for their results.
pub(crate) struct Batch<'a, T, E, M> {
    pub order: usize,
    pub count: usize,
    /// The matrix of each index.
    pub matrix: M,
    /// n values and n contiguous vectors for each.
    pub values: &'a mut [T],
    pub vectors: &'a mut [E],
    pub record: &'a mut dyn FnMut(usize, Fate<'_, T>),
}

impl<T: Scalar, E: Entry<Real = T>, H: Half<E>, M: Fn(usize) -> H> Batch<'_, T, E, M> {
    pub fn solve(mut self, task: &Task<T>, scratch: &mut [E]) {
        let n = self.order;
        let has_room = scratch.len() >= batch_len(n).fastest();
        let may_share = has_room && n > 0 && task.max_iterations > 0 && keeps_subnormals::<T>();
        let scratch = E::parts_mut(scratch);
        let width = task.kernel.width::<T>();
        for indices in steps(0..self.count, width) {
            let mut is_met = [false; MAX_WIDTH];
            if may_share && width > 1 {
                // After a slip the rest are solved alone, and so is the one at fault.
                let _ = catch_slips(|| {
                    dispatch!(task.kernel, T, |simd| {
                        self.solve_abreast(simd, indices.clone(), task, scratch, &mut is_met)
                    })
                });
            }
            for (index, _) in indices.zip(is_met).filter(|&(_, is_met)| !is_met) {
                self.solve_alone(index, task, scratch);
            }
        }
    }

    /// Hands over those that are met after one pass, and says which they are.
    #[inline(always)]
    fn solve_abreast<S: Simd<T>>(
        &mut self,
        simd: S,
        indices: Range<usize>,
        task: &Task<T>,
        mut scratch: &mut [T],
        is_met: &mut [bool],
    ) {
        if const { S::WIDTH == 1 } {
            return;
        }
        let (n, square) = (self.order, self.order * self.order * E::PARTS * S::WIDTH);
        let (shape, corrections) = (AnyOrder::<E, false>::new(n, n), take(&mut scratch, square));
        let memory = shape.memory(S::WIDTH, [&mut [], corrections], scratch);
        // A lane with no matrix, or a bad one, has zeros.
        memory
            .squares
            .part_mut((squares(false) - 1) * square..squares(false) * square)
            .fill(T::zero());
        let mut work = Work { shape, arrangement: Abreast(simd), memory };
        let mut scales: [Option<Scale<T>>; MAX_WIDTH] = [None; MAX_WIDTH];
        for (lane, (index, scale)) in indices.clone().zip(&mut scales).enumerate() {
            let matrix = [(self.matrix)(index)];
            *scale = matrix.scale().ok();
            scale.iter().for_each(|&scale| work.lane(lane, &mut []).load_entries(matrix, scale));
        }

        work.weigh();
        work.project_on_identity(Square::A);
        work.jacobi(task.start_angle(n));
        work.adopt_values();
        work.find_residuals::<false>(task);
        work.sort();
        work.find_corrections(task);
        work.estimate(task, Pass { is_careful: false, takes_step: true });
        work.take_step();
        work.orient(task);

        let mut task = task.clone();
        for (lane, (index, (scale, is_met))) in
            indices.zip(scales.into_iter().zip(is_met)).enumerate()
        {
            let mut work = work.lane(lane, self.values.part_mut(index * n..(index + 1) * n));
            let Some(scale) = scale else { continue };
            task.scale = scale;
            if work.has_close() || work.check_range(&task).is_err() {
                continue;
            }
            let products = products::<AnyOrder<E, false>>(false) + T::one();
            let (mut judged, mut summary) =
                (Judgement::default(), Summary { iterations: 1, products, ..Summary::new() });
            work.judge(&task, &mut judged);
            work.deliver(&task, (&judged, Reason::Stalled), None, &mut summary);
            *is_met = summary.status == Status::Met;
            if *is_met {
                let columns = self
                    .vectors
                    .part_mut(index * n * n..(index + 1) * n * n)
                    .chunks_exact_mut(n.max(1));
                for (j, column) in columns.enumerate() {
                    (0..)
                        .zip(column)
                        .for_each(|(k, entry)| *entry = work.delivered(Square::Vectors, k, j));
                }
                (self.record)(index, Ok((summary, Findings::new(work.memory.findings, n))));
            }
        }
    }

    #[inline(never)]
    fn solve_alone(&mut self, index: usize, task: &Task<T>, scratch: &mut [T]) {
        let (n, shape) = (self.order, AnyOrder::<E, false>::new(self.order, self.order));
        let values = self.values.part_mut(index * n..(index + 1) * n);
        let vectors = E::parts_mut(self.vectors.part_mut(index * n * n..(index + 1) * n * n));
        let mut solve = Solve::new(
            shape,
            shape.memory(1, [values, vectors], scratch),
            task.clone(),
            unobserved,
        );
        let summary = catch_slips(|| solve.run([(self.matrix)(index)], None))
            .flatten()
            .map(|()| solve.summary);
        (self.record)(index, summary.map(|summary| (summary, Findings::new(scratch, n))));
    }
}

impl<T: Scalar, E: Entry<Real = T>, S: Simd<T>> Work<'_, AnyOrder<E, false>, Abreast<S>> {
    /// The problem in one lane, with the place for its `values`.
    #[inline(always)]
    fn lane<'b>(
        &'b mut self,
        lane: usize,
        values: &'b mut [T],
    ) -> Work<'b, AnyOrder<E, false>, OneOf<S>> {
        let Slices { lists, squares, findings, .. } = &mut self.memory;
        let (lists, squares) = (lists.after_mut(lane), squares.after_mut(lane));
        let memory = Slices { lists, squares, vectors: &mut [], values, findings };
        Work { shape: self.shape, arrangement: OneOf(PhantomData), memory }
    }
}
