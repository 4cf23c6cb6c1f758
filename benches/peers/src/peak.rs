//! The processor's rate of fused multiply-adds, with nothing else to do.

/// The peak in `f64` GFLOP/s, or NaN where there is no AVX2 to measure.
pub fn gigaflops() -> f64 {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::*;
        use std::hint::black_box;

        const TURNS: usize = 100_000;
        macro_rules! measure {
            ($feature:tt, $lanes:expr, $splat:ident, $fma:ident) => {
                #[allow(clippy::items_after_statements)]
                if is_x86_feature_detected!($feature) {
                    #[target_feature(enable = $feature)]
                    fn spin() {
                        let (a, b) = (black_box($splat(0.5)), black_box($splat(0.25)));
                        let mut sums = black_box([$splat(1.0); 12]);
                        for _ in 0..TURNS {
                            for sum in &mut sums {
                                *sum = $fma(a, b, *sum);
                            }
                        }
                        black_box(sums);
                    }
                    // SAFETY: the feature was just detected.
                    let [seconds] = eigenhone_peers::timing::race([&mut || unsafe { spin() }]);
                    return (2 * $lanes * 12 * TURNS) as f64 / seconds * 1e-9;
                }
            };
        }
        measure!("avx512f", 8, _mm512_set1_pd, _mm512_fmadd_pd);
        measure!("fma", 4, _mm256_set1_pd, _mm256_fmadd_pd);
    }
    f64::NAN
}
