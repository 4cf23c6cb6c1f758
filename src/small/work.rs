//! The storage of a solve: lists and square matrices, whose rows have a number for each eigenpair.

use super::arrangement::{Alone, Arrangement};
use super::entries::EntryLanes;
use super::shape::{Shape, Slices, squares};
use super::sum::{Words, noise};
use crate::base::entry::Parts;
use crate::base::scalar::{Scalar, real};
use crate::problem::Formed;
use crate::simd::{Lanes, OneLane, Simd};

/// A list of n numbers. Those of the same place are never needed at the same time.
#[derive(Clone, Copy)]
pub(super) struct List(pub usize);

/// The two words of λ̂ⱼ.
pub(super) const VALUE: List = List(0);
pub(super) const VALUE_LOW: List = List(1);
/// The contract's sⱼ.
pub(super) const SCALE: List = List(2);
/// hⱼ, which bounds all that keeps λ̂ⱼ from being an eigenvalue.
pub(super) const UNCERTAINTY: List = List(3);
/// At least the error of x̂ᵢᴴrⱼ that comes from rⱼ, for any i.
pub(super) const RESIDUAL_NOISE: List = List(4);
/// The squared length of the error that rounding puts into a correction.
pub(super) const STEP_NOISE: List = List(4);
/// The squared length of x̂ⱼ, less 1.
pub(super) const DEFECT: List = List(5);
/// The estimate of the error of a column before it is rounded, or 1 if nothing is known.
pub(super) const ERROR: List = List(5);
/// The lists so far go with their columns, when those are sorted.
pub(super) const SORTED_LISTS: usize = 6;
/// The squared length of a correction, from above.
pub(super) const CORRECTION: List = List(6);
/// How many columns are too close to this one for a first-order step, with itself.
pub(super) const CLOSE: List = List(7);
/// The parts of one column of X̂ᴴR, on their way to the projection.
pub(super) const COUPLING: [List; 2] = [List(7), List(5)];
/// The first of the run of columns that it is rotated with, or itself.
pub(super) const RUN: List = List(7);
/// The first column of its cluster, or itself.
pub(super) const CLUSTER: List = List(8);
/// No rotation removes an entry that is under the product of these, for its row and its column.
pub(super) const FLOOR: List = List(9);
/// By row: ωₖ, with |x|ᵀ|A||y| ≤ √(Σωₖ|xₖ|²·Σωₖ|yₖ|²). It is n·|aₖₖ| for mixed units, and otherwise the
/// sum of the row, which is stored with a minus sign.
pub(super) const WEIGHT: List = List(10);
/// By row, for a pencil: what takes a component to the caller's units.
pub(super) const UNIT: List = List(11);

/// An n×n matrix, in the same way.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Square {
    /// X̂, and its second word.
    Vectors,
    Low,
    /// R = AX̂ − BX̂Λ̂.
    Residuals,
    /// The matrix that Jacobi's method works on. It takes the place of R.
    Projection,
    /// BX̂, and its second word.
    Duals,
    DualsLow,
    A,
    B,
    /// E, for the step to X̂ + X̂E. It lies where the caller's vectors will.
    Corrections,
}

/// A place in every row: of some eigenpairs, or of one in each problem.
#[derive(Clone, Copy)]
pub(super) struct Place<S> {
    pub simd: S,
    offset: usize,
    len: usize,
}

pub(super) struct Work<'a, K: Shape, L> {
    pub shape: K,
    pub arrangement: L,
    pub memory: K::Memory<'a>,
}

/// Runs `body` as a function of its own, with its own copy of the `work`'s pointers. Firmware then has its
/// code once, and the stack frames of stages do not add up.
macro_rules! stage {
    ($from:expr, |$work:ident| $body:expr) => {{
        let from = &mut *$from;
        $crate::simd::Simd::<T>::apart(
            $crate::small::arrangement::Arrangement::<T>::pairs(from.arrangement),
            #[inline(always)]
            move || {
                let $work = &mut from.on(from.arrangement);
                $body
            },
        )
    }};
}

/// Evaluates `body` with some eigenpairs of the one problem in each vector of the `kernel`.
#[cfg(vector_unit)]
macro_rules! in_lanes {
    ($from:expr, $kernel:expr, |$work:ident| $body:expr) => {
        $crate::simd::dispatch_long!($kernel, T, <K::Entry>::PARTS == 1 && !K::HAS_MASS, |simd| {
            let $work = &mut $from.on($crate::small::arrangement::Single(simd));
            $body
        })
    };
}

#[cfg(not(vector_unit))]
macro_rules! in_lanes {
    ($from:expr, $kernel:expr, |$work:ident| $body:expr) => {{
        let (_, $work) = ($kernel, &mut *$from);
        $body
    }};
}

pub(super) use {in_lanes, stage};

impl<T: Scalar, K: Shape<Real = T>, L: Arrangement<T>> Work<'_, K, L> {
    pub const PARTS: usize = <K::Entry>::PARTS;

    #[inline(always)]
    pub fn order(&self) -> usize {
        self.shape.order()
    }

    /// The scalars in a list, and in a row of the real or the imaginary parts of a square.
    #[inline(always)]
    pub fn row_len(&self) -> usize {
        self.order() * L::STRIDE
    }

    /// The same storage, seen another way.
    #[inline(always)]
    pub fn on<M>(&mut self, arrangement: M) -> Work<'_, K, M> {
        Work { shape: self.shape, arrangement, memory: K::reborrow(&mut self.memory) }
    }

    #[inline(always)]
    pub fn slices(&mut self) -> Slices<'_, T> {
        K::slices(&mut self.memory)
    }

    /// How many vectors it takes to hold all the eigenpairs.
    #[inline(always)]
    pub fn groups(&self) -> usize {
        (self.order() * L::Problems::WIDTH).div_ceil(L::Pairs::WIDTH)
    }

    /// The eigenpairs of one of those.
    #[inline(always)]
    pub fn group(&self, group: usize) -> Place<L::Pairs> {
        let (simd, width) = (self.arrangement.pairs(), L::Pairs::WIDTH);
        if width == L::Problems::WIDTH {
            return Place { simd, offset: group * L::STRIDE, len: width };
        }
        Place { simd, offset: group * width, len: width.min(self.order() - group * width) }
    }

    /// Eigenpair `j` of each problem.
    #[inline(always)]
    pub fn column(&self, j: usize) -> Place<L::Problems> {
        Place { simd: self.arrangement.problems(), offset: j * L::STRIDE, len: L::Problems::WIDTH }
    }

    #[inline(always)]
    pub fn get<S: Simd<T>>(&self, list: List, place: Place<S>) -> Lanes<T, S> {
        place.load(K::read(&self.memory)[0], list.0 * self.row_len())
    }

    #[inline(always)]
    pub fn set<S: Simd<T>>(&mut self, list: List, place: Place<S>, x: Lanes<T, S>) {
        let row = list.0 * self.row_len();
        place.store(self.slices().lists, row, x);
    }

    /// Number `j` of a list, for every eigenpair of its problem.
    #[inline(always)]
    pub fn get_spread(&self, list: List, j: usize) -> Lanes<T, L::Pairs> {
        self.arrangement.spread(self.get(list, self.column(j)))
    }

    /// Where row `k` of a square starts.
    #[inline(always)]
    pub fn row(&self, square: Square, k: usize) -> usize {
        let slot = match square {
            Square::Corrections => return k * self.shape.stride() * Self::PARTS * L::STRIDE,
            Square::Vectors => 0,
            Square::Low => 1,
            Square::Residuals | Square::Projection => 2,
            Square::Duals => 3,
            Square::DualsLow => 4,
            Square::B => 5,
            Square::A => squares(K::HAS_MASS) - 1,
        };
        (slot * self.order() + k) * Self::PARTS * self.row_len()
    }

    #[inline(always)]
    pub fn at<S: Simd<T>>(
        &self,
        square: Square,
        k: usize,
        place: Place<S>,
    ) -> EntryLanes<K::Entry, S> {
        let [_, squares, vectors] = K::read(&self.memory);
        let data = if square == Square::Corrections { vectors } else { squares };
        let row = self.row(square, k);
        if Self::PARTS > 1 {
            EntryLanes::new(place.load(data, row), place.load(data, row + self.row_len()))
        } else {
            EntryLanes::real(place.load(data, row))
        }
    }

    #[inline(always)]
    pub fn put<S: Simd<T>>(
        &mut self,
        square: Square,
        k: usize,
        place: Place<S>,
        x: EntryLanes<K::Entry, S>,
    ) {
        let (row, len) = (self.row(square, k), self.row_len());
        let Slices { squares, vectors, .. } = self.slices();
        let data = if square == Square::Corrections { vectors } else { squares };
        place.store(data, row, x.re);
        if Self::PARTS > 1 {
            place.store(data, row + len, x.im);
        }
    }

    /// Entry (k, j) of a square, for every eigenpair of its problem.
    #[inline(always)]
    pub fn at_spread(&self, square: Square, k: usize, j: usize) -> EntryLanes<K::Entry, L::Pairs> {
        let x = self.at(square, k, self.column(j));
        EntryLanes::new(self.arrangement.spread(x.re), self.arrangement.spread(x.im))
    }

    /// The same for a later `word` of a formed A.
    #[inline(always)]
    pub fn low_word(&self, word: usize, k: usize, j: usize) -> EntryLanes<K::Entry, L::Pairs> {
        let (words, first) =
            (K::words(&self.memory), Formed::<T, K::Entry>::place(self.order(), word, (k, j)));
        let re = self.column(first).load(words, 0);
        let im = self.column(first + Self::PARTS - 1).load(words, 0);
        EntryLanes::new(self.arrangement.spread(re), self.arrangement.spread(im))
    }

    /// What a residual may be off by, over the weights of its column.
    #[inline(always)]
    pub fn residual_noise(&self, is_careful: bool) -> T {
        if !K::IS_FORMED {
            return noise::<T, K::Entry>(self.order(), is_careful);
        }
        // A pass that is not careful leaves the last word out.
        let (words, last) = if is_careful { (3, 0) } else { (2, Self::PARTS) };
        noise::<T, K::Entry>(words * self.order(), is_careful)
            + T::UNIT_ROUNDOFF * T::UNIT_ROUNDOFF * real(last)
            + self.shape.inexactness() * real(Self::PARTS)
    }

    /// Row `k` of X̂, in two words.
    #[inline(always)]
    pub fn vectors<S: Simd<T>>(&self, k: usize, place: Place<S>) -> Words<K::Entry, S> {
        [self.at(Square::Vectors, k, place), self.at(Square::Low, k, place)]
    }

    #[inline(always)]
    pub fn put_vectors<S: Simd<T>>(&mut self, k: usize, place: Place<S>, x: Words<K::Entry, S>) {
        self.put(Square::Vectors, k, place, x[0]);
        self.put(Square::Low, k, place, x[1]);
    }

    /// Row `k` of BX̂, which without a B is X̂.
    #[inline(always)]
    pub fn duals<S: Simd<T>>(&self, k: usize, place: Place<S>) -> Words<K::Entry, S> {
        if K::HAS_MASS {
            [self.at(Square::Duals, k, place), self.at(Square::DualsLow, k, place)]
        } else {
            self.vectors(k, place)
        }
    }

    /// The two words of λ̂.
    #[inline(always)]
    pub fn value<S: Simd<T>>(&self, place: Place<S>) -> [Lanes<T, S>; 2] {
        [self.get(VALUE, place), self.get(VALUE_LOW, place)]
    }

    /// Those of λ̂ⱼ, for every eigenpair of its problem.
    #[inline(always)]
    pub fn value_spread(&self, j: usize) -> [Lanes<T, L::Pairs>; 2] {
        [self.get_spread(VALUE, j), self.get_spread(VALUE_LOW, j)]
    }

    /// λ̂ⱼ − λ̂ᵢ.
    #[inline(always)]
    pub fn gap(&self, i: usize, j: usize) -> Lanes<T, L::Problems> {
        difference(self.value(self.column(j)), self.value(self.column(i)))
    }

    /// max|λ|, as far as it is known. The scaled problem has at least 1, and a zero A gets that.
    #[inline(always)]
    pub fn norm(&self) -> Lanes<T, L::Problems> {
        let mut norm = Lanes::splat(self.arrangement.problems(), T::one());
        for j in 0..self.order() {
            norm = norm.max(self.get(VALUE, self.column(j)).abs());
        }
        norm
    }

    /// The sum of a list.
    #[inline(always)]
    pub fn total(&self, list: List) -> Lanes<T, L::Problems> {
        let mut sum = Lanes::zero(self.arrangement.problems());
        for j in 0..self.order() {
            sum += self.get(list, self.column(j));
        }
        sum
    }
}

/// The same, as plain numbers.
impl<T: Scalar, K: Shape<Real = T>, L: Alone<T>> Work<'_, K, L> {
    #[inline(always)]
    pub fn number(&self, list: List, j: usize) -> T {
        self.get(list, self.column(j)).vector
    }

    #[inline(always)]
    pub fn set_number(&mut self, list: List, j: usize, x: T) {
        self.set(list, self.column(j), x.into());
    }

    #[inline(always)]
    pub fn entry(&self, square: Square, k: usize, j: usize) -> K::Entry {
        self.at(square, k, self.column(j)).get()
    }

    #[inline(always)]
    pub fn set_entry(&mut self, square: Square, k: usize, j: usize, x: K::Entry) {
        self.put(square, k, self.column(j), EntryLanes::<_, OneLane>::of(x));
    }
}

/// a − b, for numbers in two words.
#[inline(always)]
pub(super) fn difference<T: Scalar, S: Simd<T>>(
    a: [Lanes<T, S>; 2],
    b: [Lanes<T, S>; 2],
) -> Lanes<T, S> {
    (a[0] - b[0]) + (a[1] - b[1])
}

// A slip here reads NaN, and no estimate survives that. So these leave it to debug builds to report one,
// and keep the call out of the loops.
impl<S> Place<S> {
    /// Its numbers in the row of `data` that starts at `row`.
    #[inline(always)]
    pub fn load<T: Scalar>(self, data: &[T], row: usize) -> Lanes<T, S>
    where
        S: Simd<T>,
    {
        let start = row + self.offset;
        debug_assert!(start + self.len <= data.len());
        let lanes = match S::WIDTH {
            1 => data.get(start).map(core::slice::from_ref),
            _ => data.get(start..start + self.len),
        };
        match lanes {
            Some(lanes) => Lanes { simd: self.simd, vector: self.simd.load(lanes) },
            None => Lanes::splat(self.simd, T::nan()),
        }
    }

    #[inline(always)]
    pub fn store<T: Scalar>(self, data: &mut [T], row: usize, x: Lanes<T, S>)
    where
        S: Simd<T>,
    {
        let start = row + self.offset;
        debug_assert!(start + self.len <= data.len());
        let lanes = match S::WIDTH {
            1 => data.get_mut(start).map(core::slice::from_mut),
            _ => data.get_mut(start..start + self.len),
        };
        if let Some(lanes) = lanes {
            self.simd.store(lanes, x.vector);
        }
    }
}
