//! What the benchmarks share. It needs no peer, so that `wide` builds quickly with its own flags.

pub mod timing;

use std::hint::black_box;

use eigenhone::gemm::{Gemm, scratch_len};
use eigenhone::{Entry, MatMut, MatRef, Scalar};
use num_traits::Num;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

/// Seeded entries in (−1, 1), with full mantissas.
pub fn random<T: Scalar>(len: usize, seed: u64) -> Vec<T> {
    let mut rng = SmallRng::seed_from_u64(seed);
    (0..len).map(|_| T::from(rng.random_range(-1.0..1.0) / 1.1).unwrap()).collect()
}

/// A square product, with `layout` saying by N and T which factors are transposed.
pub struct Product<T> {
    pub n: usize,
    pub transposed: [bool; 2],
    pub factors: [Vec<T>; 2],
    pub c: Vec<T>,
    scratch: Vec<T>,
}

impl<T: Entry + Num> Product<T> {
    pub fn new(n: usize, layout: &str) -> Self {
        let parts = size_of::<T>() / size_of::<T::Real>();
        let random =
            |seed: u64| bytemuck::cast_slice(&random::<T::Real>(parts * n * n, seed)).to_vec();
        Self {
            n,
            transposed: [layout.starts_with('T'), layout.ends_with('T')],
            factors: [random(1), random(2)],
            c: random(3),
            scratch: vec![T::zero(); scratch_len(n, n, n).for_threads(2)],
        }
    }

    pub fn strides(&self, factor: usize) -> (usize, usize) {
        if self.transposed[factor] { (self.n, 1) } else { (1, self.n) }
    }

    #[inline]
    pub fn ours(&mut self, gemm: Gemm) {
        let n = black_box(self.n);
        let a = MatRef::strided(&self.factors[0], (n, n), self.strides(0)).unwrap();
        let b = MatRef::strided(&self.factors[1], (n, n), self.strides(1)).unwrap();
        let c = MatMut::column_major(&mut self.c, n, n).unwrap();
        gemm.multiply(T::one(), a, b, T::zero(), c, &mut self.scratch).unwrap();
    }
}
