//! What the two instruction sets share.

use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};

#[inline(always)]
pub(super) fn prefetch<T>(x: &[T], i: usize) {
    // SAFETY: SSE is part of x86-64, and a prefetch of any address has no effect but on the cache.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(x.as_ptr().wrapping_add(i).cast()) }
}

/// Defines a token, its register type, and the part of [`Simd`](crate::simd::Simd) that maps one to one
/// onto intrinsics. Each pair of intrinsics is for `f64`, then `f32`.
macro_rules! token_and_register {
    (
        $Token:ident, [$($feature:tt),*], $Doubles:ty, $Singles:ty,
        splat: $splat_d:ident $splat_s:ident,
        mul_add: $fma_d:ident $fma_s:ident,
        operators: [$($Operator:ident $operator:ident $op_d:ident $op_s:ident),*],
        max: $max_d:ident $max_s:ident,
        min: $min_d:ident $min_s:ident,
        sqrt: $sqrt_d:ident $sqrt_s:ident,
        $($rest:tt)*
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) struct $Token(());

        impl $Token {
            #[inline]
            pub fn detect() -> Option<Self> {
                // It also asks whether the operating system saves the registers.
                cpufeatures::new!(features, $($feature),*);
                features::get().then_some(Self(()))
            }

            /// Runs `body`, compiled for this instruction set as far as it is inlined.
            #[inline(always)]
            pub fn enter<R>(self, body: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])*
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

        impl<T: crate::base::scalar::Scalar> crate::simd::lanes::Simd<T> for $Token {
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
            fn sqrt(self, v: Register<T>) -> Register<T> {
                lanewise!($sqrt_d, $sqrt_s, v)
            }

            #[inline(always)]
            fn shared<R>(self, body: impl FnOnce() -> R) -> R {
                #[inline]
                $(#[target_feature(enable = $feature)])*
                fn enabled<R>(body: impl FnOnce() -> R) -> R {
                    body()
                }
                // SAFETY: `self` proves the features.
                unsafe { enabled(body) }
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
                super::token::prefetch(x, i);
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

pub(super) use lanewise;
pub(super) use token_and_register;
