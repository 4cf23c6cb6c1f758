//! Which instruction set runs.

use core::any::TypeId;
use core::fmt;

#[cfg(x86_dispatch)]
use super::x86;
use crate::base::scalar::Scalar;

/// An instruction set that this processor can run.
///
/// | name | what it is |
/// |---|---|
/// | `scalar` | one lane; always there |
/// | `wide` | the [`wide`](https://docs.rs/wide) crate, with the instructions enabled at compile time |
/// | `avx2`, `avx512` | found at run time on x86-64, with the `dispatch` feature |
///
/// Where there is no operating system, and in an enclave, the processor is not asked: there the last
/// two are available only if they are enabled at compile time.
///
/// A Windows driver is built for an ordinary target, so `dispatch` picks AVX there, whose registers the
/// system does not save for it. It must call `KeSaveExtendedProcessorState` first, or leave the feature off.
///
/// Kernels may round differently, since some fuse multiplication and addition. Scalars other than
/// `f32` and `f64` always run on `scalar`.
///
/// ```
/// use eigenhone::Kernel;
///
/// println!("running on {}", Kernel::detect());
/// assert_eq!(Kernel::available().last(), Some(Kernel::detect()));
/// assert_eq!(Kernel::named("scalar"), Some(Kernel::SCALAR));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Isa);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Isa {
    OneLane,
    #[cfg(vector_unit)]
    Portable,
    #[cfg(x86_dispatch)]
    Avx2(x86::Avx2),
    #[cfg(x86_dispatch)]
    Avx512(x86::Avx512),
}

#[cfg(x86_dispatch)]
impl Isa {
    /// AVX2, if this includes it.
    #[inline(always)]
    pub fn avx2(self) -> Option<x86::Avx2> {
        match self {
            Self::Avx2(avx2) => Some(avx2),
            Self::Avx512(avx512) => Some(avx512.into()),
            Self::OneLane | Self::Portable => None,
        }
    }
}

impl Kernel {
    /// The kernel with no vector instructions.
    pub const SCALAR: Self = Self(Isa::OneLane);

    /// The fastest kernel, which every routine uses unless told otherwise.
    #[inline]
    pub fn detect() -> Self {
        Self::candidates().into_iter().flatten().next_back().map_or(Self::SCALAR, Self)
    }

    /// Every kernel that can run here, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::candidates().into_iter().flatten().map(Self)
    }

    /// The kernel of this name, if it can run here.
    pub fn named(name: &str) -> Option<Self> {
        Self::available().find(|kernel| kernel.name() == name)
    }

    /// The name in the table above.
    pub fn name(self) -> &'static str {
        match self.0 {
            Isa::OneLane => "scalar",
            #[cfg(vector_unit)]
            Isa::Portable => "wide",
            #[cfg(x86_dispatch)]
            Isa::Avx2(_) => "avx2",
            #[cfg(x86_dispatch)]
            Isa::Avx512(_) => "avx512",
        }
    }

    #[inline]
    fn candidates() -> impl IntoIterator<Item = Option<Isa>, IntoIter: DoubleEndedIterator> {
        [
            Some(Isa::OneLane),
            #[cfg(vector_unit)]
            Some(Isa::Portable),
            #[cfg(x86_dispatch)]
            x86::Avx2::detect().map(Isa::Avx2),
            #[cfg(x86_dispatch)]
            x86::Avx512::detect().map(Isa::Avx512),
        ]
    }

    /// The instruction set for `T`. The vector ones tell `f32` from `f64` by size alone.
    #[inline(always)]
    pub(crate) fn isa<T: Scalar>(self) -> Isa {
        let id = TypeId::of::<T>();
        if id == TypeId::of::<f32>() || id == TypeId::of::<f64>() { self.0 } else { Isa::OneLane }
    }
}

impl Default for Kernel {
    #[inline]
    fn default() -> Self {
        Self::detect()
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Evaluates `body` with `simd` bound to the kernel's instruction set for the scalar `T`.
/// Only what is inlined into `body` is compiled for that instruction set.
macro_rules! dispatch {
    ($kernel:expr, $T:ty, |$simd:ident| $body:expr) => {
        match $kernel.isa::<$T>() {
            $crate::simd::Isa::OneLane => {
                let $simd = $crate::simd::OneLane;
                $body
            }
            #[cfg(vector_unit)]
            $crate::simd::Isa::Portable => {
                let $simd = $crate::simd::portable::Portable;
                $body
            }
            #[cfg(x86_dispatch)]
            $crate::simd::Isa::Avx2($simd) => $simd.enter(
                #[inline(always)]
                || $body,
            ),
            #[cfg(x86_dispatch)]
            $crate::simd::Isa::Avx512($simd) => $simd.enter(
                #[inline(always)]
                || $body,
            ),
        }
    };
}

/// [`dispatch!`] for long code on short vectors, which is slow to compile and gains little from each
/// instruction set. Where those are found at run time, it is compiled for one lane, for AVX2, and only if it is
/// worth the `widest` for AVX-512.
#[cfg(x86_dispatch)]
macro_rules! dispatch_long {
    ($kernel:expr, $T:ty, $widest:expr, |$simd:ident| $body:expr) => {
        match $kernel.isa::<$T>() {
            $crate::simd::Isa::Avx512($simd) if const { $widest } => $simd.enter(
                #[inline(always)]
                || $body,
            ),
            isa => match isa.avx2() {
                Some($simd) => $simd.enter(
                    #[inline(always)]
                    || $body,
                ),
                None => {
                    let $simd = $crate::simd::OneLane;
                    $body
                }
            },
        }
    };
}

#[cfg(not(x86_dispatch))]
macro_rules! dispatch_long {
    ($kernel:expr, $T:ty, $widest:expr, |$simd:ident| $body:expr) => {
        $crate::simd::dispatch!($kernel, $T, |$simd| $body)
    };
}

pub(crate) use {dispatch, dispatch_long};
