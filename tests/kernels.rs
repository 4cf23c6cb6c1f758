//! The fastest kernel, on cases light enough for Miri.
//!
//! Miri checks the `unsafe` code, and has AVX-512 on any machine. `docs/contributing.md` has the command.
//! The reference is the exact product on the scalar kernel, which the other tests check.

use eigenhone::gemm::{self, Gemm};
use eigenhone::ozaki::{self, Accuracy, Product};
use eigenhone::{Kernel, MatMut, MatRef, Scalar, Solver, Symmetric, Triangle};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

fn random<T: Scalar>(len: usize) -> Vec<T> {
    let mut rng = SmallRng::seed_from_u64(len as u64);
    (0..len).map(|_| T::from(rng.random_range(-1.0..1.0)).unwrap()).collect()
}

fn products_are_right<T: Scalar>() {
    for (m, n, k, by_rows) in
        [(3, 2, 3, false), (19, 5, 2, false), (69, 9, 5, false), (35, 9, 17, true)]
    {
        let (a, b) = (random::<T>(m * k), random::<T>(k * n));
        let view = if by_rows { MatRef::row_major } else { MatRef::column_major };
        let (a, b) = (view(&a, m, k).unwrap(), view(&b, k, n).unwrap());
        let len = ozaki::scratch_len(m, n, k).least().max(gemm::scratch_len(m, n, k).least());
        let scratch = &mut vec![T::zero(); len];
        let [mut ordinary, mut exact, mut truth] = [(); 3].map(|()| vec![T::zero(); m * n]);
        let [c, d, e] =
            [&mut ordinary, &mut exact, &mut truth].map(|c| MatMut::column_major(c, m, n).unwrap());

        Gemm::new().multiply(T::one(), a, b, T::one(), c, scratch).unwrap();
        Product::new(Accuracy::Exact).multiply(a, b, d, scratch).unwrap();
        Product::new(Accuracy::Exact).kernel(Kernel::SCALAR).multiply(a, b, e, scratch).unwrap();
        assert_eq!(exact, truth, "{m}×{n}×{k}");
        let bound = T::UNIT_ROUNDOFF * T::from(k * (k + 4)).unwrap();
        assert!(ordinary.iter().zip(&truth).all(|(&x, &y)| (x - y).abs() <= bound), "{m}×{n}×{k}");
    }
}

/// The matrix with ones beside its diagonal, whose eigenvectors are sines. Its rows and columns are
/// shuffled, so that it has to be reduced.
fn sines_are_found<T: Scalar>(n: usize, tolerance: f64) {
    let place = |i: usize| i * 7 % n;
    let is_one = |at: usize| place(at / n).abs_diff(place(at % n)) == 1;
    let a: Vec<T> = (0..n * n).map(|at| if is_one(at) { T::one() } else { T::zero() }).collect();
    let a = Symmetric::dense(MatRef::column_major(&a, n, n).unwrap(), Triangle::Lower).unwrap();
    let eigen = Solver::new(T::from(tolerance).unwrap()).solve_owned(a).unwrap();
    assert!(eigen.report().is_met() && eigen.report().iterations() > 0);
    for j in 0..n {
        let turn = |i: usize| ((place(i) + 1) * (n - j) % (2 * n + 2)) as f64 / (n + 1) as f64;
        let sine =
            |i: usize| (turn(i) * std::f64::consts::PI).sin() * (2.0 / (n + 1) as f64).sqrt();
        let x: Vec<f64> = eigen.vector(j).unwrap().iter().map(|x| x.to_f64().unwrap()).collect();
        let sign = (x[0] * sine(0)).signum();
        assert!((0..n).all(|i| (x[i] - sign * sine(i)).abs() <= tolerance), "column {j}");
    }
}

#[test]
fn products_in_f32() {
    products_are_right::<f32>();
}

#[test]
fn products_in_f64() {
    products_are_right::<f64>();
}

#[test]
fn solves() {
    sines_are_found::<f32>(33, 1e-6);
    sines_are_found::<f64>(9, 2e-15);
}

#[cfg(all(feature = "dispatch", target_feature = "avx512f"))]
#[test]
fn a_build_for_avx512_runs_it() {
    assert_eq!(Kernel::detect().name(), "avx512");
}
