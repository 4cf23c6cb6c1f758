//! What a stack may be made of: matrices, or tables of samples.

use core::marker::PhantomData;
use core::ops::Range;

use super::arrangement::{Abreast, OneOf};
use super::driver::{Solve, unobserved};
use super::estimate::Pass;
use super::load::Input;
use super::shape::{AnyOrder, InWords, Shape, Slices};
use super::task::Task;
use super::work::{Square, Work};
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::guarded::Subslices;
use crate::base::scalar::{Scalar, Scale};
use crate::base::scratch::ScratchLen;
use crate::contract::Summary;
use crate::matrix::{Half, Symmetric};
use crate::samples::{Table, form_patches, patches_len};
use crate::simd::{MAX_WIDTH, OneLane, Simd};

/// The storage of one problem, or of one in each lane.
type Storage<'a, T, E, const N: usize = 0> = (AnyOrder<E, false, N>, Slices<'a, T>);

/// The scale of each lane that has a problem.
pub(super) type Scales<T> = [Option<Scale<T>>; MAX_WIDTH];

pub(crate) trait Members<T: Scalar, E: Entry<Real = T>>: Sync {
    /// Whether their eigenvalues are known not to be negative.
    const ARE_SEMIDEFINITE: bool = false;

    /// The entries of room that each lane wants for itself, at order `n`.
    fn room(_n: usize) -> ScratchLen {
        ScratchLen::matrix(0, 0)
    }

    /// Takes one cheap pass with some in the lanes. A's square has zeros.
    fn pass<S: Simd<T>, const N: usize>(
        &self,
        simd: S,
        indices: Range<usize>,
        storage: Storage<'_, T, E, N>,
        task: &Task<T>,
        room: &mut [T],
    ) -> Scales<T>;

    /// Solves one from end to end.
    fn solve(
        &self,
        index: usize,
        storage: Storage<'_, T, E>,
        task: Task<T>,
        room: &mut [T],
    ) -> Result<Summary<T>, Error>;
}

/// The matrix of each index.
pub(crate) struct Matrices<F>(pub F);

impl<'m, T: Scalar, E: Entry<Real = T>, F: Fn(usize) -> Symmetric<'m, E> + Sync> Members<T, E>
    for Matrices<F>
{
    #[inline(always)]
    fn pass<S: Simd<T>, const N: usize>(
        &self,
        simd: S,
        indices: Range<usize>,
        (shape, memory): Storage<'_, T, E, N>,
        task: &Task<T>,
        _: &mut [T],
    ) -> Scales<T> {
        let (mut work, mut scales) =
            (Work { shape, arrangement: Abreast(simd), memory }, [None; MAX_WIDTH]);
        for (lane, (index, scale)) in indices.zip(&mut scales).enumerate() {
            let (matrix, work) = (self.0(index), &mut work.lane(lane, &mut []));
            *scale = if N > 0 {
                let mut rows = [[E::zero(); N]; N];
                for (i, row) in rows.iter_mut().enumerate() {
                    row.iter_mut()
                        .enumerate()
                        .take(i + 1)
                        .for_each(|(j, entry)| *entry = matrix.at(i, j));
                }
                work.load_if_finite(&rows)
            } else {
                work.load_if_finite(matrix)
            };
        }
        work.take_one_pass(task);
        scales
    }

    #[inline(always)]
    fn solve(
        &self,
        index: usize,
        (shape, memory): Storage<'_, T, E>,
        task: Task<T>,
        _: &mut [T],
    ) -> Result<Summary<T>, Error> {
        let mut solve = Solve::new(shape, memory, task, unobserved);
        solve.run([self.0(index)], None).map(|()| solve.summary)
    }
}

/// The table of each index.
pub(crate) struct Tables<F>(pub F);

impl<'t, T: Scalar, E: Entry<Real = T>, F: Fn(usize) -> Table<'t, E> + Sync> Members<T, E>
    for Tables<F>
{
    const ARE_SEMIDEFINITE: bool = true;

    fn room(n: usize) -> ScratchLen {
        patches_len(n)
    }

    #[inline(always)]
    fn pass<S: Simd<T>, const N: usize>(
        &self,
        simd: S,
        indices: Range<usize>,
        (shape, memory): Storage<'_, T, E, N>,
        task: &Task<T>,
        room: &mut [T],
    ) -> Scales<T> {
        let all = form_patches(simd, (indices.len(), |lane| self.0(indices.start + lane)), room);
        let scales = all.scales.map(|scale| scale.and_then(Result::ok));
        let mut work = Work { shape, arrangement: Abreast(simd), memory };
        for (lane, scale) in scales.into_iter().enumerate() {
            scale.iter().for_each(|&scale| {
                work.lane(lane, &mut []).load_entries(all.formed.lane(lane, scale), scale)
            });
        }
        let (shape, memory) = InWords::new((shape, work.memory), all.formed);
        Work { shape, arrangement: Abreast(simd), memory }.take_one_pass(task);
        scales
    }

    fn solve(
        &self,
        index: usize,
        storage: Storage<'_, T, E>,
        task: Task<T>,
        room: &mut [T],
    ) -> Result<Summary<T>, Error> {
        let one = form_patches(OneLane, (1, |_| self.0(index)), room);
        let formed = one.formed.lane(0, one.scales[0].unwrap_or(Err(Error::InternalFault))?);
        let (shape, memory) = InWords::new(storage, formed);
        let mut solve = Solve::new(shape, memory, task, unobserved);
        solve.run(formed, None).map(|()| solve.summary)
    }
}

impl<T: Scalar, K: Shape<Real = T>, S: Simd<T>> Work<'_, K, OneOf<S>> {
    /// Returns its scale.
    #[inline(always)]
    fn load_if_finite(&mut self, matrix: impl Half<K::Entry>) -> Option<Scale<T>> {
        let scale = [matrix].scale().ok()?;
        self.load_entries([matrix], scale);
        Some(scale)
    }
}

impl<T: Scalar, K: Shape<Real = T>, S: Simd<T>> Work<'_, K, Abreast<S>> {
    #[inline(always)]
    fn take_one_pass(&mut self, task: &Task<T>) {
        self.weigh();
        self.project_on_identity(Square::A);
        self.jacobi(task.start_angle(self.order()));
        self.adopt_values();
        self.find_residuals::<false>(task);
        self.sort();
        self.find_corrections(task);
        self.estimate(task, Pass { is_careful: false, takes_step: true });
        self.take_step();
        self.orient(task);
    }
}

impl<T: Scalar, E: Entry<Real = T>, S: Simd<T>, const N: usize>
    Work<'_, AnyOrder<E, false, N>, Abreast<S>>
{
    /// The problem in one lane, with the place for its `values`.
    #[inline(always)]
    pub fn lane<'b>(
        &'b mut self,
        lane: usize,
        values: &'b mut [T],
    ) -> Work<'b, AnyOrder<E, false, N>, OneOf<S>> {
        let Slices { lists, squares, findings, .. } = &mut self.memory;
        let (lists, squares) = (lists.after_mut(lane), squares.after_mut(lane));
        let memory = Slices { lists, squares, vectors: &mut [], values, findings };
        Work { shape: self.shape, arrangement: OneOf(PhantomData), memory }
    }
}
