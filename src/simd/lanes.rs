//! What an instruction set has to offer, and the one that every target has.

use core::ops::{Add, Div, Mul, Sub};

use crate::base::scalar::{self, Scalar};

/// The most lanes that any kernel of this build has.
pub(crate) const MAX_WIDTH: usize = if !cfg!(vector_unit) {
    1
} else if cfg!(any(target_arch = "x86_64", target_arch = "x86")) {
    16
} else {
    4
};

/// The elements in a cache line.
pub(crate) const fn line_len<T>() -> usize {
    64_usize.div_ceil(size_of::<T>())
}

/// The four operations, on a scalar or on each lane of a vector.
pub(crate) trait Arithmetic:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
}

impl<V> Arithmetic for V where
    V: Copy + Add<Output = V> + Sub<Output = V> + Mul<Output = V> + Div<Output = V>
{
}

/// An instruction set. A value of the type is the proof that the processor has it.
pub(crate) trait Simd<T: Scalar>: Copy {
    type Vector: Arithmetic;

    /// The lanes in a vector.
    const WIDTH: usize;
    /// Whether there are 32 vector registers, not 16.
    const MANY_REGISTERS: bool;
    /// Whether [`mul_add`](Self::mul_add) rounds once.
    const FUSED: bool;

    fn splat(self, x: T) -> Self::Vector;
    /// The first lanes of `x`, padded with zeros if it is short.
    fn load(self, x: &[T]) -> Self::Vector;
    /// Writes as many lanes as `x` has room for.
    fn store(self, x: &mut [T], v: Self::Vector);
    /// `a * b + c`, the fastest way.
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    fn abs(self, v: Self::Vector) -> Self::Vector;
    /// The larger in each lane; either operand if one is NaN.
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The smaller in each lane; either operand if one is NaN.
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sqrt(self, v: Self::Vector) -> Self::Vector;
    /// In each lane, `then` if a < b and `otherwise` if not, as for a NaN.
    fn if_less(
        self,
        a: Self::Vector,
        b: Self::Vector,
        then: Self::Vector,
        otherwise: Self::Vector,
    ) -> Self::Vector;
    /// Whether a < b in some lane.
    fn any_less(self, a: Self::Vector, b: Self::Vector) -> bool;

    /// Runs `body`, which must be `#[inline(always)]`, as a function of its own. A loop that needs
    /// every register then shares none with its caller.
    #[inline(never)]
    fn apart<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    /// Runs `body`, which must be `#[inline(always)]`, as a function that all its callers share and
    /// may inline. It is then optimised once, where forced inlining does that at every call.
    #[inline]
    fn shared<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    /// The rounded product and its error, where there are instructions for them that are no use to
    /// [`mul_add`](Self::mul_add).
    #[inline(always)]
    fn own_two_product(
        self,
        _: Self::Vector,
        _: Self::Vector,
    ) -> Option<(Self::Vector, Self::Vector)> {
        None
    }

    /// Adds a·b to the two words of a sum, where instructions of its own give the bits of
    /// `two_product` and `two_sum` in less time.
    #[inline(always)]
    fn own_add_product(self, _: [Self::Vector; 4]) -> Option<[Self::Vector; 2]> {
        None
    }

    /// Asks for the cache line of `x[i]`, which need not exist.
    #[inline(always)]
    fn prefetch(self, _x: &[T], _i: usize) {}

    /// Transposes the square of side [`WIDTH`](Self::WIDTH) at the start of `vectors`.
    #[inline(always)]
    fn transpose(self, vectors: &mut [Self::Vector; MAX_WIDTH]) {
        let mut square = [[T::zero(); MAX_WIDTH]; MAX_WIDTH];
        for i in 0..Self::WIDTH {
            self.store(&mut square[i], vectors[i]);
        }
        for j in 0..Self::WIDTH {
            let column: [T; MAX_WIDTH] = core::array::from_fn(|i| square[i][j]);
            vectors[j] = self.load(&column);
        }
    }

    /// Exchanges each even lane with the next, if there is more than one.
    #[inline(always)]
    fn swap_neighbours(self, v: Self::Vector) -> Self::Vector {
        let lanes = self.lanes(v);
        let swapped: [T; MAX_WIDTH] = core::array::from_fn(|i| lanes[(i ^ 1).min(MAX_WIDTH - 1)]);
        self.load(&swapped)
    }

    #[inline(always)]
    fn zero(self) -> Self::Vector {
        self.splat(T::zero())
    }

    /// [`load`](Self::load) from `x[i..]`, which may be empty.
    #[inline(always)]
    fn load_at(self, x: &[T], i: usize) -> Self::Vector {
        self.load(x.get(i..).unwrap_or_default())
    }

    /// [`store`](Self::store) to `x[i..]`, which may be empty.
    #[inline(always)]
    fn store_at(self, x: &mut [T], i: usize, v: Self::Vector) {
        self.store(x.get_mut(i..).unwrap_or_default(), v);
    }

    /// [`load`](Self::load) for consecutive vectors.
    #[inline(always)]
    fn load_each<const V: usize>(self, x: &[T]) -> [Self::Vector; V] {
        let mut vectors = [self.zero(); V];
        for (v, vector) in vectors.iter_mut().enumerate() {
            *vector = self.load_at(x, v * Self::WIDTH);
        }
        vectors
    }

    /// [`store`](Self::store) for consecutive vectors.
    #[inline(always)]
    fn store_each<const V: usize>(self, x: &mut [T], vectors: [Self::Vector; V]) {
        for (v, &vector) in vectors.iter().enumerate() {
            self.store_at(x, v * Self::WIDTH, vector);
        }
    }

    /// The lanes of `v`, then zeros.
    #[inline(always)]
    fn lanes(self, v: Self::Vector) -> [T; MAX_WIDTH] {
        let mut lanes = [T::zero(); MAX_WIDTH];
        self.store(&mut lanes, v);
        lanes
    }

    /// The lanes of `v`, combined by halves.
    #[inline(always)]
    fn reduce(self, v: Self::Vector, combine: impl Fn(T, T) -> T) -> T {
        let mut lanes = self.lanes(v);
        for half in [8, 4, 2, 1] {
            if half < Self::WIDTH {
                for i in 0..half {
                    lanes[i] = combine(lanes[i], lanes[i + half]);
                }
            }
        }
        lanes[0]
    }

    #[inline(always)]
    fn sum(self, v: Self::Vector) -> T {
        self.reduce(v, T::add)
    }

    /// The offset of each vector in a slice of `len` elements.
    #[inline(always)]
    fn offsets(self, len: usize) -> impl Iterator<Item = usize> {
        (0..len.div_ceil(Self::WIDTH)).map(|i| i * Self::WIDTH)
    }
}

/// [`Simd::shared`], for the scalar `T`, with the closure written out.
macro_rules! shared {
    ($simd:expr, $body:expr) => {
        $crate::simd::Simd::<T>::shared(
            $simd,
            #[inline(always)]
            move || $body,
        )
    };
}

pub(crate) use shared;

/// One lane: plain scalar arithmetic, for any format and any target.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OneLane;

impl<T: Scalar> Simd<T> for OneLane {
    type Vector = T;

    const WIDTH: usize = 1;
    const MANY_REGISTERS: bool = false;
    const FUSED: bool = T::HAS_FMA;

    #[inline(always)]
    fn splat(self, x: T) -> T {
        x
    }

    #[inline(always)]
    fn load(self, x: &[T]) -> T {
        x.first().copied().unwrap_or_else(T::zero)
    }

    #[inline(always)]
    fn store(self, x: &mut [T], v: T) {
        if let Some(first) = x.first_mut() {
            *first = v;
        }
    }

    #[inline(always)]
    fn mul_add(self, a: T, b: T, c: T) -> T {
        if T::HAS_FMA { a.fused_mul_add(b, c) } else { a * b + c }
    }

    #[inline(always)]
    fn abs(self, v: T) -> T {
        v.abs()
    }

    #[inline(always)]
    fn max(self, a: T, b: T) -> T {
        scalar::max(a, b)
    }

    #[inline(always)]
    fn min(self, a: T, b: T) -> T {
        scalar::min(a, b)
    }

    #[inline(always)]
    fn sqrt(self, v: T) -> T {
        v.square_root()
    }

    #[inline(always)]
    fn if_less(self, a: T, b: T, then: T, otherwise: T) -> T {
        if a < b { then } else { otherwise }
    }

    #[inline(always)]
    fn any_less(self, a: T, b: T) -> bool {
        a < b
    }

    #[cfg(cortex_m_fpu)]
    #[inline(always)]
    fn own_two_product(self, a: T, b: T) -> Option<(T, T)> {
        crate::base::cortex_m::two_product(a, b)
    }

    #[cfg(cortex_m_fpu)]
    #[inline(always)]
    fn own_add_product(self, operands: [T; 4]) -> Option<[T; 2]> {
        crate::base::cortex_m::add_product(operands)
    }
}
