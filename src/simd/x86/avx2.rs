//! AVX2 with FMA: sixteen registers of 32 bytes.

use core::arch::x86_64::*;

use super::token::{lanewise, token_and_register};
use crate::simd::lanes::{MAX_WIDTH, shared};

/// All ones in the lanes where a < b.
#[inline(always)]
fn less<T>(a: Register<T>, b: Register<T>) -> Register<T> {
    // SAFETY: a register proves the features.
    unsafe {
        if Register::<T>::DOUBLE {
            Register::of_doubles(_mm256_cmp_pd::<_CMP_LT_OQ>(a.0, b.0))
        } else {
            Register::of_singles(_mm256_cmp_ps::<_CMP_LT_OQ>(a.singles(), b.singles()))
        }
    }
}

token_and_register! {
    Avx2, ["avx2", "fma"], __m256d, __m256,
    splat: _mm256_set1_pd _mm256_set1_ps,
    mul_add: _mm256_fmadd_pd _mm256_fmadd_ps,
    operators: [
        Add add _mm256_add_pd _mm256_add_ps,
        Sub sub _mm256_sub_pd _mm256_sub_ps,
        Mul mul _mm256_mul_pd _mm256_mul_ps,
        Div div _mm256_div_pd _mm256_div_ps
    ],
    max: _mm256_max_pd _mm256_max_ps,
    min: _mm256_min_pd _mm256_min_ps,
    sqrt: _mm256_sqrt_pd _mm256_sqrt_ps,

    const MANY_REGISTERS: bool = false;

    #[inline(always)]
    fn load(self, x: &[T]) -> Register<T> {
        shared!(self, {
            let (from, bytes) = (x.as_ptr().cast::<f32>(), size_of_val(x));
            // SAFETY: `self` proves the features. A register, or half of one, is read only if `x` holds
            // it, and otherwise the mask keeps to the whole words of `x`.
            Register::of_singles(unsafe {
                if bytes >= 32 {
                    _mm256_loadu_ps(from)
                } else if bytes == 16 {
                    // A masked load waits for stores to the lanes that it leaves out.
                    _mm256_zextps128_ps256(_mm_loadu_ps(from))
                } else if bytes == 0 {
                    // An empty slice may point nowhere, and a masked access there is very slow.
                    _mm256_setzero_ps()
                } else {
                    let words = _mm256_set1_epi32((bytes / 4) as i32);
                    let mask = _mm256_cmpgt_epi32(words, _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
                    _mm256_maskload_ps(from, mask)
                }
            })
        })
    }

    #[inline(always)]
    fn store(self, x: &mut [T], v: Register<T>) {
        shared!(self, {
            let (mut to, bytes) = (x.as_mut_ptr().cast::<f32>(), size_of_val(x));
            // SAFETY: `self` proves the features. Each store is guarded by a distinct bit of `bytes`,
            // so together they stay within `x`. Any bits are a `T`, which is `Pod`.
            unsafe {
                if bytes >= 32 {
                    return _mm256_storeu_ps(to, v.singles());
                }
                // In pieces, as a masked store is microcoded on AMD.
                let mut rest = _mm256_castps256_ps128(v.singles());
                if bytes & 16 != 0 {
                    _mm_storeu_ps(to, rest);
                    (to, rest) = (to.add(4), _mm256_extractf128_ps::<1>(v.singles()));
                }
                if bytes & 8 != 0 {
                    to.cast::<f64>().write_unaligned(_mm_cvtsd_f64(_mm_castps_pd(rest)));
                    (to, rest) = (to.add(2), _mm_movehl_ps(rest, rest));
                }
                if bytes & 4 != 0 {
                    to.write_unaligned(_mm_cvtss_f32(rest));
                }
            }
        })
    }

    #[inline(always)]
    fn swap_neighbours(self, v: Register<T>) -> Register<T> {
        // SAFETY: `self` proves the features.
        Register::of_singles(unsafe {
            if Register::<T>::DOUBLE {
                _mm256_permute_ps::<0x4E>(v.singles())
            } else {
                _mm256_permute_ps::<0xB1>(v.singles())
            }
        })
    }

    #[inline(always)]
    fn if_less(self, a: Register<T>, b: Register<T>, then: Register<T>, otherwise: Register<T>) -> Register<T> {
        let less = less(a, b);
        lanewise!(_mm256_blendv_pd, _mm256_blendv_ps, otherwise, then, less)
    }

    #[inline(always)]
    fn any_less(self, a: Register<T>, b: Register<T>) -> bool {
        // SAFETY: `self` proves the features.
        unsafe { _mm256_movemask_ps(less(a, b).singles()) != 0 }
    }

    #[inline(always)]
    fn abs(self, v: Register<T>) -> Register<T> {
        let sign = self.splat(T::neg_zero());
        lanewise!(_mm256_andnot_pd, _mm256_andnot_ps, sign, v)
    }

    #[inline(always)]
    fn transpose(self, v: &mut [Register<T>; MAX_WIDTH]) {
        // Rows 1, then 2, then 4 apart trade ever larger pieces.
        let half = <Self as crate::simd::lanes::Simd<T>>::WIDTH / 2;
        // SAFETY: `self` proves the features.
        unsafe {
            if Register::<T>::DOUBLE {
                for i in [0, 2] {
                    let (a, b) = (v[i].0, v[i + 1].0);
                    (v[i].0, v[i + 1].0) = (_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
                }
            } else {
                for i in [0, 4] {
                    let (a, b) = (v[i].singles(), v[i + 1].singles());
                    let (c, d) = (v[i + 2].singles(), v[i + 3].singles());
                    let front = (_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d));
                    let back = (_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d));
                    for (j, (ab, cd)) in [(i, front), (i + 2, back)] {
                        v[j] = Register::of_singles(_mm256_shuffle_ps::<0x44>(ab, cd));
                        v[j + 1] = Register::of_singles(_mm256_shuffle_ps::<0xEE>(ab, cd));
                    }
                }
            }
            for i in 0..half {
                let (a, b) = (v[i].0, v[i + half].0);
                v[i].0 = _mm256_permute2f128_pd::<0x20>(a, b);
                v[i + half].0 = _mm256_permute2f128_pd::<0x31>(a, b);
            }
        }
    }
}

impl From<super::avx512::Avx512> for Avx2 {
    /// Its features include these.
    #[inline(always)]
    fn from(_: super::avx512::Avx512) -> Self {
        Self(())
    }
}
