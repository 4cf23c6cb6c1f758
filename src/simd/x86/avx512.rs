//! AVX-512 Foundation: thirty-two registers of 64 bytes.

use core::arch::x86_64::*;

use super::token::{lanewise, token_and_register};
use crate::simd::lanes::shared;

/// One bit for each whole four-byte word in `bytes`, which is under 64.
#[inline(always)]
fn word_mask(bytes: usize) -> __mmask16 {
    (1 << (bytes / 4)) - 1
}

/// Stands in for an intrinsic that Miri lacks.
macro_rules! for_miri {
    ($($name:ident: $Register:ty, $Lanes:ty, $order:tt;)*) => {$(
        #[cfg(miri)]
        unsafe fn $name(a: $Register, b: $Register) -> $Register {
            // SAFETY: both types are plain bits of one size.
            unsafe {
                let [a, b]: [$Lanes; 2] = core::mem::transmute([a, b]);
                let picked: $Lanes = core::array::from_fn(|i| if a[i] $order b[i] { a[i] } else { b[i] });
                core::mem::transmute(picked)
            }
        }
    )*};
}

for_miri! {
    _mm512_max_pd: __m512d, [f64; 8], >;
    _mm512_max_ps: __m512, [f32; 16], >;
    _mm512_min_pd: __m512d, [f64; 8], <;
    _mm512_min_ps: __m512, [f32; 16], <;
}

token_and_register! {
    Avx512, ["avx512f", "avx2", "fma"], __m512d, __m512,
    splat: _mm512_set1_pd _mm512_set1_ps,
    mul_add: _mm512_fmadd_pd _mm512_fmadd_ps,
    operators: [
        Add add _mm512_add_pd _mm512_add_ps,
        Sub sub _mm512_sub_pd _mm512_sub_ps,
        Mul mul _mm512_mul_pd _mm512_mul_ps,
        Div div _mm512_div_pd _mm512_div_ps
    ],
    max: _mm512_max_pd _mm512_max_ps,
    min: _mm512_min_pd _mm512_min_ps,
    sqrt: _mm512_sqrt_pd _mm512_sqrt_ps,

    const MANY_REGISTERS: bool = true;

    #[inline(always)]
    fn load(self, x: &[T]) -> Register<T> {
        shared!(self, {
            let (from, bytes) = (x.as_ptr().cast::<f32>(), size_of_val(x));
            // SAFETY: `self` proves the features. A whole register is read only if `x` holds one, and
            // otherwise the mask keeps to the whole words of `x`.
            Register::of_singles(unsafe {
                if bytes >= 64 {
                    _mm512_loadu_ps(from)
                } else if bytes == 0 {
                    // An empty slice may point nowhere, and a masked access there is very slow.
                    _mm512_setzero_ps()
                } else {
                    _mm512_maskz_loadu_ps(word_mask(bytes), from)
                }
            })
        })
    }

    #[inline(always)]
    fn store(self, x: &mut [T], v: Register<T>) {
        shared!(self, {
            let (to, bytes) = (x.as_mut_ptr().cast::<f32>(), size_of_val(x));
            // SAFETY: as for `load`. Any bits are a `T`, which is `Pod`.
            unsafe {
                if bytes >= 64 {
                    _mm512_storeu_ps(to, v.singles());
                } else if bytes > 0 {
                    _mm512_mask_storeu_ps(to, word_mask(bytes), v.singles());
                }
            }
        })
    }

    #[inline(always)]
    fn swap_neighbours(self, v: Register<T>) -> Register<T> {
        // SAFETY: `self` proves the features.
        Register::of_singles(unsafe {
            if Register::<T>::DOUBLE {
                _mm512_permute_ps::<0x4E>(v.singles())
            } else {
                _mm512_permute_ps::<0xB1>(v.singles())
            }
        })
    }

    #[inline(always)]
    fn if_less(self, a: Register<T>, b: Register<T>, then: Register<T>, otherwise: Register<T>) -> Register<T> {
        // SAFETY: `self` proves the features.
        unsafe {
            if Register::<T>::DOUBLE {
                let less = _mm512_cmp_pd_mask::<_CMP_LT_OQ>(a.0, b.0);
                Register::of_doubles(_mm512_mask_blend_pd(less, otherwise.0, then.0))
            } else {
                let less = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(a.singles(), b.singles());
                Register::of_singles(_mm512_mask_blend_ps(less, otherwise.singles(), then.singles()))
            }
        }
    }

    #[inline(always)]
    fn any_less(self, a: Register<T>, b: Register<T>) -> bool {
        // SAFETY: `self` proves the features.
        unsafe {
            if Register::<T>::DOUBLE {
                _mm512_cmp_pd_mask::<_CMP_LT_OQ>(a.0, b.0) != 0
            } else {
                _mm512_cmp_ps_mask::<_CMP_LT_OQ>(a.singles(), b.singles()) != 0
            }
        }
    }

    #[inline(always)]
    fn abs(self, v: Register<T>) -> Register<T> {
        lanewise!(_mm512_abs_pd, _mm512_abs_ps, v)
    }
}
