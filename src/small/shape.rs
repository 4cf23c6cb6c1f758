//! What is known of a problem at compile time, and the memory that it is solved in.

use core::marker::PhantomData;

use num_traits::Zero;

use crate::base::entry::Entry;
use crate::base::guarded::Subslices;
use crate::base::scalar::Scalar;
use crate::base::scratch::ScratchLen;
use crate::contract::Findings;
use crate::problem::Formed;

/// How many lists of n numbers the work takes.
pub(crate) const fn lists(has_mass: bool) -> usize {
    if has_mass { 12 } else { 11 }
}

/// How many n×n matrices.
pub(crate) const fn squares(has_mass: bool) -> usize {
    if has_mass { 7 } else { 4 }
}

/// The entries of scratch that those take.
pub(crate) const fn room_len(n: usize, has_mass: bool) -> ScratchLen {
    ScratchLen::matrix(n, n.saturating_mul(squares(has_mass)).saturating_add(lists(has_mass)))
}

/// The memory of a solve, in scalars.
pub(crate) struct Slices<'a, T> {
    pub lists: &'a mut [T],
    pub squares: &'a mut [T],
    /// The caller's vectors, in contiguous columns. They hold a start, then E, and in the end the result.
    pub vectors: &'a mut [T],
    pub values: &'a mut [T],
    /// The lists of the [`Findings`].
    pub findings: &'a mut [T],
}

impl<T> Slices<'_, T> {
    #[inline(always)]
    fn reborrow(&mut self) -> Slices<'_, T> {
        let Self { lists, squares, vectors, values, findings } = self;
        Slices { lists, squares, vectors, values, findings }
    }
}

/// The entries, the order, whether there is a B, and the kind of memory.
pub(crate) trait Shape: Copy + 'static {
    type Real: Scalar;
    type Entry: Entry<Real = Self::Real>;
    type Memory<'a>;

    const HAS_MASS: bool;
    /// Whether a task may ask for some columns only, for two words, or for polish, and a matrix be sparse.
    const HAS_OPTIONS: bool;
    /// Whether A has two more words.
    const IS_FORMED: bool = false;

    fn order(self) -> usize;

    /// The entries from one column of the caller's vectors to the next.
    fn stride(self) -> usize;

    fn reborrow<'b>(memory: &'b mut Self::Memory<'_>) -> Self::Memory<'b>;

    fn slices<'b>(memory: &'b mut Self::Memory<'_>) -> Slices<'b, Self::Real>;

    /// The lists, the squares and the vectors, to read.
    fn read<'b>(memory: &'b Self::Memory<'_>) -> [&'b [Self::Real]; 3];

    /// The words of a [`Formed`] matrix,
    #[inline(always)]
    fn words<'b>(_: &'b Self::Memory<'_>) -> &'b [Self::Real] {
        &[]
    }

    /// and its inexactness.
    #[inline(always)]
    fn inexactness(self) -> Self::Real {
        Zero::zero()
    }
}

/// Another shape, for a [`Formed`] matrix.
#[derive(Clone, Copy)]
pub(crate) struct InWords<K: Shape> {
    shape: K,
    inexactness: K::Real,
}

impl<K: Shape> InWords<K> {
    /// With its memory.
    #[inline(always)]
    pub fn new<'a>(
        (shape, memory): (K, K::Memory<'a>),
        formed: Formed<'a, K::Real, K::Entry>,
    ) -> (Self, (K::Memory<'a>, &'a [K::Real])) {
        (Self { shape, inexactness: formed.inexactness }, (memory, formed.words))
    }
}

impl<K: Shape> Shape for InWords<K> {
    type Real = K::Real;
    type Entry = K::Entry;
    type Memory<'a> = (K::Memory<'a>, &'a [K::Real]);

    const HAS_MASS: bool = K::HAS_MASS;
    const HAS_OPTIONS: bool = K::HAS_OPTIONS;
    const IS_FORMED: bool = true;

    #[inline(always)]
    fn order(self) -> usize {
        self.shape.order()
    }

    #[inline(always)]
    fn stride(self) -> usize {
        self.shape.stride()
    }

    #[inline(always)]
    fn reborrow<'b>(memory: &'b mut Self::Memory<'_>) -> Self::Memory<'b> {
        (K::reborrow(&mut memory.0), memory.1)
    }

    #[inline(always)]
    fn slices<'b>(memory: &'b mut Self::Memory<'_>) -> Slices<'b, K::Real> {
        K::slices(&mut memory.0)
    }

    #[inline(always)]
    fn read<'b>(memory: &'b Self::Memory<'_>) -> [&'b [K::Real]; 3] {
        K::read(&memory.0)
    }

    #[inline(always)]
    fn words<'b>(memory: &'b Self::Memory<'_>) -> &'b [K::Real] {
        memory.1
    }

    #[inline(always)]
    fn inexactness(self) -> K::Real {
        self.inexactness
    }
}

/// An order that is known only at run time, unless it is a positive `N`.
#[derive(Clone, Copy)]
pub(crate) struct AnyOrder<E, const HAS_MASS: bool, const N: usize = 0> {
    order: usize,
    stride: usize,
    entries: PhantomData<E>,
}

impl<E: Entry, const HAS_MASS: bool, const N: usize> AnyOrder<E, HAS_MASS, N> {
    #[inline(always)]
    pub fn new(order: usize, stride: usize) -> Self {
        Self { order, stride, entries: PhantomData }
    }

    /// The memory for this many `problems` side by side. The findings of one are at the front of `scratch`.
    #[inline(always)]
    pub fn memory<'a>(
        self,
        problems: usize,
        [values, vectors]: [&'a mut [E::Real]; 2],
        scratch: &'a mut [E::Real],
    ) -> Slices<'a, E::Real> {
        let (findings, scratch) = scratch.cut(Findings::<E::Real>::LISTS * self.order);
        let (lists, squares) = scratch.cut(lists(HAS_MASS) * self.order * problems);
        Slices { lists, squares, vectors, values, findings }
    }
}

impl<E: Entry, const HAS_MASS: bool, const N: usize> Shape for AnyOrder<E, HAS_MASS, N> {
    type Real = E::Real;
    type Entry = E;
    type Memory<'a> = Slices<'a, E::Real>;

    const HAS_MASS: bool = HAS_MASS;
    const HAS_OPTIONS: bool = true;

    #[inline(always)]
    fn order(self) -> usize {
        if N > 0 { N } else { self.order }
    }

    #[inline(always)]
    fn stride(self) -> usize {
        if N > 0 { N } else { self.stride }
    }

    #[inline(always)]
    fn reborrow<'b>(memory: &'b mut Slices<'_, E::Real>) -> Slices<'b, E::Real> {
        memory.reborrow()
    }

    #[inline(always)]
    fn slices<'b>(memory: &'b mut Slices<'_, E::Real>) -> Slices<'b, E::Real> {
        memory.reborrow()
    }

    #[inline(always)]
    fn read<'b>(memory: &'b Slices<'_, E::Real>) -> [&'b [E::Real]; 3] {
        [memory.lists, memory.squares, memory.vectors]
    }
}

/// The memory for order `N`, with `LISTS` lists and `SQUARES` squares.
#[derive(Clone, Debug)]
pub(crate) struct Arrays<T, E, const N: usize, const LISTS: usize, const SQUARES: usize> {
    pub values: [T; N],
    pub vectors: [[E; N]; N],
    pub findings: [[T; N]; Findings::<f32>::LISTS],
    lists: [[T; N]; LISTS],
    squares: [[[E; N]; N]; SQUARES],
}

impl<T: Scalar, E: Entry<Real = T>, const N: usize, const LISTS: usize, const SQUARES: usize>
    Arrays<T, E, N, LISTS, SQUARES>
{
    pub const fn zeroed() -> Self {
        let (list, square) = ([bytemuck::zeroed(); N], [[bytemuck::zeroed(); N]; N]);
        Self {
            values: list,
            vectors: square,
            findings: [list; _],
            lists: [list; _],
            squares: [square; _],
        }
    }

    #[inline(always)]
    pub fn slices(&mut self) -> Slices<'_, T> {
        Slices {
            lists: self.lists.as_flattened_mut(),
            squares: E::parts_mut(self.squares.as_flattened_mut().as_flattened_mut()),
            vectors: E::parts_mut(self.vectors.as_flattened_mut()),
            values: &mut self.values,
            findings: self.findings.as_flattened_mut(),
        }
    }
}

/// The order of some [`Arrays`]. It is a constant, which frees most loops of their bounds checks.
#[derive(Clone, Copy)]
pub(crate) struct KnownOrder<E, const N: usize, const LISTS: usize, const SQUARES: usize>(
    pub PhantomData<E>,
);

impl<E: Entry, const N: usize, const LISTS: usize, const SQUARES: usize> Shape
    for KnownOrder<E, N, LISTS, SQUARES>
{
    type Real = E::Real;
    type Entry = E;
    type Memory<'a> = &'a mut Arrays<E::Real, E, N, LISTS, SQUARES>;

    const HAS_MASS: bool = SQUARES == squares(true);
    const HAS_OPTIONS: bool = false;

    #[inline(always)]
    fn order(self) -> usize {
        N
    }

    #[inline(always)]
    fn stride(self) -> usize {
        N
    }

    #[inline(always)]
    fn reborrow<'b>(memory: &'b mut Self::Memory<'_>) -> Self::Memory<'b> {
        memory
    }

    #[inline(always)]
    fn slices<'b>(memory: &'b mut Self::Memory<'_>) -> Slices<'b, E::Real> {
        memory.slices()
    }

    #[inline(always)]
    fn read<'b>(memory: &'b Self::Memory<'_>) -> [&'b [E::Real]; 3] {
        let squares = memory.squares.as_flattened().as_flattened();
        [memory.lists.as_flattened(), E::parts(squares), E::parts(memory.vectors.as_flattened())]
    }
}
