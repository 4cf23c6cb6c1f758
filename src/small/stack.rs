//! Many matrices of one order, with one in each SIMD lane.
//!
//! The lanes take one cheap pass together, and nothing in it looks across them. A matrix that needs more is
//! then solved again, alone.

use core::ops::Range;

use super::arrangement::Abreast;
use super::driver::products;
use super::judge::Judgement;
use super::members::Members;
use super::shape::{AnyOrder, Shape, room_len, squares};
use super::task::Task;
use super::work::{Square, Work};
use crate::arith::self_test::keeps_subnormals;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::guarded::{Subslices, catch_slips, steps};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, take};
use crate::contract::{Findings, Reason, Status, Summary, clamp_variances};
use crate::simd::{MAX_WIDTH, Simd, dispatch};

/// The entries of scratch for members of order `n`, each of which wants some `room` of its own. With the least they are
/// solved one at a time.
pub(crate) const fn batch_len(n: usize, room: ScratchLen) -> ScratchLen {
    let (findings, alone) =
        (ScratchLen::matrix(n, Findings::<f32>::LISTS), room_len(n, false).and(room));
    let abreast = alone.and(ScratchLen::matrix(n, n)).in_parts(MAX_WIDTH);
    findings.and(alone.or(if MAX_WIDTH > 1 { abreast.optional() } else { findings }))
}

/// Real matrices of this order are the commonest by far, and their loops are so short that a copy of the code for them alone
/// takes a third less time.
const OWN_CODE_ORDER: usize = 3;

/// What became of one matrix.
pub(crate) type Fate<'a, T> = Result<(Summary<T>, Findings<'a, T>), Error>;

/// Some matrices, with the places for their results.
pub(crate) struct Batch<'a, T, E, M> {
    pub order: usize,
    pub members: &'a M,
    /// Those that are to be solved. The outputs count from the first.
    pub indices: Range<usize>,
    /// n values and n contiguous vectors for each.
    pub values: &'a mut [T],
    pub vectors: &'a mut [E],
    pub record: &'a mut dyn FnMut(usize, Fate<'_, T>),
}

impl<T: Scalar, E: Entry<Real = T>, M: Members<T, E>> Batch<'_, T, E, M> {
    /// This is compiled once, whatever the records are.
    #[inline(never)]
    pub fn solve(mut self, task: &Task<T>, scratch: &mut [E]) {
        let n = self.order;
        let has_room = scratch.len() >= batch_len(n, M::room(n)).fastest();
        let may_share = has_room && n > 0 && task.max_iterations > 0 && keeps_subnormals::<T>();
        let scratch = E::parts_mut(scratch);
        let width = task.kernel.width::<T>();
        for indices in steps(0..self.indices.len(), width) {
            let mut is_met = [false; MAX_WIDTH];
            if may_share && width > 1 {
                // After a slip the rest are solved alone, and so is the one at fault.
                let _ = catch_slips(|| {
                    let some = indices.clone();
                    if const { E::PARTS == 1 && !M::ARE_SEMIDEFINITE } && n == OWN_CODE_ORDER {
                        dispatch!(task.kernel, T, |simd| self.solve_abreast::<_, OWN_CODE_ORDER>(
                            simd,
                            some,
                            task,
                            scratch,
                            &mut is_met
                        ))
                    } else {
                        dispatch!(task.kernel, T, |simd| self.solve_abreast::<_, 0>(
                            simd,
                            some,
                            task,
                            scratch,
                            &mut is_met
                        ))
                    }
                });
            }
            for (index, _) in indices.zip(is_met).filter(|&(_, is_met)| !is_met) {
                self.solve_alone(index, task, scratch);
            }
        }
    }

    /// Hands over those that are met after one pass, and says which they are. A positive `N` is their order.
    #[inline(always)]
    fn solve_abreast<S: Simd<T>, const N: usize>(
        &mut self,
        simd: S,
        indices: Range<usize>,
        task: &Task<T>,
        scratch: &mut [T],
        is_met: &mut [bool],
    ) {
        if const { S::WIDTH == 1 } {
            return;
        }
        let shape = AnyOrder::<E, false, N>::new(self.order, self.order);
        let (n, square) = (shape.order(), shape.order().pow(2) * E::PARTS * S::WIDTH);
        let (mut scratch, room) =
            scratch.cut(scratch.len() - M::room(n).least() * E::PARTS * S::WIDTH);
        let corrections = take(&mut scratch, square);
        let mut memory = shape.memory(S::WIDTH, [&mut [], corrections], scratch);
        // A lane with no matrix, or a bad one, has zeros.
        memory
            .squares
            .part_mut((squares(false) - 1) * square..squares(false) * square)
            .fill(T::zero());
        let members = self.indices.start + indices.start..self.indices.start + indices.end;
        let storage = (shape, AnyOrder::<E, false>::reborrow(&mut memory));
        let scales = self.members.pass(simd, members, storage, task, room);

        let mut work = Work { shape, arrangement: Abreast(simd), memory };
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
                if M::ARE_SEMIDEFINITE {
                    clamp_variances(work.memory.values);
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
        let (scratch, room) = scratch.cut(scratch.len() - M::room(n).least() * E::PARTS);
        let storage = (shape, shape.memory(1, [values, vectors], scratch));
        let summary = catch_slips(|| {
            self.members.solve(self.indices.start + index, storage, task.clone(), room)
        });
        if M::ARE_SEMIDEFINITE && matches!(summary, Ok(Ok(_))) {
            clamp_variances(values);
        }
        (self.record)(index, summary.flatten().map(|summary| (summary, Findings::new(scratch, n))));
    }
}
