//! The widest vectors enabled at compile time, through `wide`.

use core::marker::PhantomData;
use core::ops::{Add, Div, Mul, Sub};

use bytemuck::{bytes_of, cast, cast_slice, cast_slice_mut, pod_read_unaligned};
#[cfg(not(any(target_feature = "avx", widest_lanes)))]
use wide::{f32x4 as Singles, f64x2 as Doubles};
#[cfg(all(target_feature = "avx", not(widest_lanes)))]
use wide::{f32x8 as Singles, f64x4 as Doubles};
#[cfg(widest_lanes)]
use wide::{f32x16 as Singles, f64x8 as Doubles};

use super::lanes::{MAX_WIDTH, Simd};
use crate::base::scalar::Scalar;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portable;

/// A register of `T`, which is `f32` or `f64`.
#[derive(Clone, Copy)]
pub(crate) struct Register<T>(Doubles, PhantomData<T>);

/// Evaluates `body` with the named registers seen as vectors of `T`.
macro_rules! lanewise {
    ($($register:ident),* => $body:expr) => {
        Register(
            if size_of::<T>() == 8 {
                $(let $register = $register.0;)*
                $body
            } else {
                $(let $register: Singles = cast($register.0);)*
                cast::<Singles, Doubles>($body)
            },
            PhantomData,
        )
    };
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<T> $name for Register<T> {
            type Output = Self;

            #[inline]
            fn $method(self, b: Self) -> Self {
                let a = self;
                lanewise!(a, b => a.$method(b))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<T: Scalar> Simd<T> for Portable {
    type Vector = Register<T>;

    const WIDTH: usize = size_of::<Doubles>() / if size_of::<T>() == 8 { 8 } else { 4 };
    const MANY_REGISTERS: bool = cfg!(any(widest_lanes, target_arch = "aarch64"));
    const FUSED: bool = cfg!(hardware_fma);

    #[inline]
    fn splat(self, x: T) -> Register<T> {
        let register = match size_of::<T>() {
            8 => Doubles::splat(cast(x)),
            _ => cast(Singles::splat(cast(x))),
        };
        Register(register, PhantomData)
    }

    #[inline]
    fn load(self, x: &[T]) -> Register<T> {
        let width = <Self as Simd<T>>::WIDTH;
        let read = |lanes: &[T]| Register(pod_read_unaligned(cast_slice(lanes)), PhantomData);
        match x.get(..width) {
            Some(lanes) => read(lanes),
            None => {
                let padded: [T; MAX_WIDTH] =
                    core::array::from_fn(|i| x.get(i).copied().unwrap_or_else(T::zero));
                read(&padded[..width])
            }
        }
    }

    #[inline]
    fn store(self, x: &mut [T], v: Register<T>) {
        let width = <Self as Simd<T>>::WIDTH;
        let write = |lanes: &mut [T]| cast_slice_mut(lanes).copy_from_slice(bytes_of(&v.0));
        match x.get_mut(..width) {
            Some(lanes) => write(lanes),
            None => {
                let mut lanes = [T::zero(); MAX_WIDTH];
                write(&mut lanes[..width]);
                for (i, &lane) in lanes[..width].iter().enumerate() {
                    if let Some(entry) = x.get_mut(i) {
                        *entry = lane;
                    }
                }
            }
        }
    }

    #[inline]
    fn mul_add(self, a: Register<T>, b: Register<T>, c: Register<T>) -> Register<T> {
        if cfg!(hardware_fma) { lanewise!(a, b, c => a.mul_add(b, c)) } else { a * b + c }
    }

    #[inline]
    fn abs(self, v: Register<T>) -> Register<T> {
        lanewise!(v => v.abs())
    }

    #[inline]
    fn max(self, a: Register<T>, b: Register<T>) -> Register<T> {
        lanewise!(a, b => a.fast_max(b))
    }

    #[inline]
    fn min(self, a: Register<T>, b: Register<T>) -> Register<T> {
        lanewise!(a, b => a.fast_min(b))
    }

    #[inline]
    fn sqrt(self, v: Register<T>) -> Register<T> {
        lanewise!(v => v.sqrt())
    }

    #[inline]
    fn if_less(
        self,
        a: Register<T>,
        b: Register<T>,
        then: Register<T>,
        otherwise: Register<T>,
    ) -> Register<T> {
        lanewise!(a, b, then, otherwise => a.simd_lt(b).select(then, otherwise))
    }

    #[inline]
    fn any_less(self, a: Register<T>, b: Register<T>) -> bool {
        match size_of::<T>() {
            8 => a.0.simd_lt(b.0).any(),
            _ => cast::<_, Singles>(a.0).simd_lt(cast::<_, Singles>(b.0)).any(),
        }
    }
}
