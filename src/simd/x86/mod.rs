//! AVX2 and AVX-512, chosen at run time. This folder holds all of the crate's `unsafe` code.
//!
//! An intrinsic is sound to call once the processor is known to have it. The tokens [`Avx2`] and
//! [`Avx512`] come only from their `detect`, and a register comes only from a token, so to hold
//! either is that knowledge. Memory is reached only through slices whose length was just checked.

mod avx2;
mod avx512;

use core::arch::x86_64::{__cpuid, __cpuid_count, _MM_HINT_T0, _mm_prefetch, _xgetbv};
use core::sync::atomic::{AtomicU8, Ordering};

pub(crate) use avx2::Avx2;
pub(crate) use avx512::Avx512;

const NEITHER: u8 = 1;
const AVX2: u8 = 2;
const AVX512: u8 = 3;

/// The best instruction set, asked of the processor once.
#[inline]
fn level() -> u8 {
    static LEVEL: AtomicU8 = AtomicU8::new(0);
    let mut level = LEVEL.load(Ordering::Relaxed);
    if level == 0 {
        level = ask_processor();
        LEVEL.store(level, Ordering::Relaxed);
    }
    level
}

#[cold]
#[allow(unused_unsafe)] // `cpuid` is safe in recent versions of Rust only.
fn ask_processor() -> u8 {
    // An enclave faults on `cpuid`, and Miri has none. They get what the build was promised.
    if cfg!(any(target_env = "sgx", miri)) {
        let avx2 = cfg!(all(target_feature = "avx2", target_feature = "fma"));
        return if cfg!(target_feature = "avx512f") {
            AVX512
        } else if avx2 {
            AVX2
        } else {
            NEITHER
        };
    }
    let has = |register: u64, bits: &[u8]| bits.iter().all(|bit| register >> bit & 1 == 1);
    // SAFETY: every x86-64 processor has `cpuid`, and answers a leaf that it lacks harmlessly.
    let (highest, basic, extended) =
        unsafe { (__cpuid(0).eax, __cpuid(1).ecx.into(), __cpuid_count(7, 0).ebx.into()) };
    // FMA, XSAVE, OSXSAVE, AVX and F16C; then AVX2.
    if highest < 7 || !has(basic, &[12, 26, 27, 28, 29]) || !has(extended, &[5]) {
        return NEITHER;
    }
    // SAFETY: OSXSAVE is set, so `xgetbv` is enabled.
    let saved = unsafe { _xgetbv(0) };
    // The operating system must save the registers: XMM and YMM, then the masks and all of ZMM.
    if !has(saved, &[1, 2]) {
        NEITHER
    } else if has(extended, &[16]) && has(saved, &[5, 6, 7]) {
        AVX512
    } else {
        AVX2
    }
}

#[inline(always)]
fn prefetch<T>(x: &[T], i: usize) {
    // SAFETY: SSE is part of x86-64, and a prefetch of any address has no effect but on the cache.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(x.as_ptr().wrapping_add(i).cast()) }
}

/// Defines a token, its register type, and the part of [`Simd`](super::Simd) that maps one to one
/// onto intrinsics. Each pair of intrinsics is for `f64`, then `f32`.
macro_rules! token_and_register {
    (
        $Token:ident, $level:expr, $features:literal, $Doubles:ty, $Singles:ty,
        splat: $splat_d:ident $splat_s:ident,
        mul_add: $fma_d:ident $fma_s:ident,
        operators: [$($Operator:ident $operator:ident $op_d:ident $op_s:ident),*],
        max: $max_d:ident $max_s:ident,
        min: $min_d:ident $min_s:ident,
        $($rest:tt)*
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) struct $Token(());

        impl $Token {
            #[inline]
            pub fn detect() -> Option<Self> {
                (super::level() >= $level).then_some(Self(()))
            }

            /// Runs `body`, compiled for this instruction set as far as it is inlined.
            #[inline(always)]
            pub fn enter<R>(self, body: impl FnOnce() -> R) -> R {
                #[target_feature(enable = $features)]
                fn enabled<R>(body: impl FnOnce() -> R) -> R {
                    body()
                }
                // SAFETY: `self` proves the features.
                unsafe { enabled(body) }
            }
        }

        /// A register of `T`, which is `f32` or `f64`.
        #[derive(Clone, Copy)]
        pub(crate) struct Register<T>($Doubles, core::marker::PhantomData<T>);

        impl<T> Register<T> {
            const DOUBLE: bool = size_of::<T>() == 8;

            #[inline(always)]
            fn of_doubles(register: $Doubles) -> Self {
                Self(register, core::marker::PhantomData)
            }

            #[inline(always)]
            fn of_singles(register: $Singles) -> Self {
                // SAFETY: both types are plain bits of one size.
                Self::of_doubles(unsafe { core::mem::transmute::<$Singles, $Doubles>(register) })
            }

            #[inline(always)]
            fn singles(self) -> $Singles {
                // SAFETY: both types are plain bits of one size.
                unsafe { core::mem::transmute::<$Doubles, $Singles>(self.0) }
            }
        }

        $(impl<T> core::ops::$Operator for Register<T> {
            type Output = Self;

            #[inline(always)]
            fn $operator(self, b: Self) -> Self {
                lanewise!($op_d, $op_s, self, b)
            }
        })*

        impl<T: crate::base::scalar::Scalar> crate::simd::Simd<T> for $Token {
            type Vector = Register<T>;

            const WIDTH: usize = size_of::<$Doubles>() / if Register::<T>::DOUBLE { 8 } else { 4 };
            const FUSED: bool = true;

            #[inline(always)]
            fn splat(self, x: T) -> Register<T> {
                // SAFETY: `self` proves the features.
                unsafe {
                    if Register::<T>::DOUBLE {
                        Register::of_doubles($splat_d(bytemuck::cast(x)))
                    } else {
                        Register::of_singles($splat_s(bytemuck::cast(x)))
                    }
                }
            }

            #[inline(always)]
            fn mul_add(self, a: Register<T>, b: Register<T>, c: Register<T>) -> Register<T> {
                lanewise!($fma_d, $fma_s, a, b, c)
            }

            #[inline(always)]
            fn max(self, a: Register<T>, b: Register<T>) -> Register<T> {
                lanewise!($max_d, $max_s, a, b)
            }

            #[inline(always)]
            fn min(self, a: Register<T>, b: Register<T>) -> Register<T> {
                lanewise!($min_d, $min_s, a, b)
            }

            #[inline(always)]
            fn apart<R>(self, body: impl FnOnce() -> R) -> R {
                // A function with target features ignores `inline(never)`; one without cannot
                // inline it.
                #[inline(never)]
                fn plain<R>(token: $Token, body: impl FnOnce() -> R) -> R {
                    token.enter(body)
                }
                plain(self, body)
            }

            #[inline(always)]
            fn prefetch(self, x: &[T], i: usize) {
                super::prefetch(x, i);
            }

            $($rest)*
        }
    };
}

/// Applies the first intrinsic to registers of `f64`, or the second to registers of `f32`.
macro_rules! lanewise {
    ($doubles:ident, $singles:ident, $($register:ident),*) => {
        // SAFETY: a register proves the features.
        unsafe {
            if Register::<T>::DOUBLE {
                Register::of_doubles($doubles($($register.0),*))
            } else {
                Register::of_singles($singles($($register.singles()),*))
            }
        }
    };
}

use lanewise;
use token_and_register;
