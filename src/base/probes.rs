//! Pseudo-random numbers, for probing matrices.

use bytemuck::Pod;

use super::scalar::{Scalar, ratio};

/// What random vectors are drawn from. Where a claim rests on them, it comes from the bits of the input: a result
/// then repeats, and yet no input can be made to suit them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Seed(u64);

impl Seed {
    /// Takes in an `entry` at some `place`. Entries may come in any order.
    #[inline(always)]
    pub fn absorb<E: Pod>(&mut self, place: usize, entry: E) {
        let mut hash = (place as u64).wrapping_mul(GOLDEN);
        for bytes in bytemuck::bytes_of(&entry).chunks(8) {
            let mut word = [0; 8];
            word.iter_mut().zip(bytes).for_each(|(to, &byte)| *to = byte);
            hash = (hash ^ u64::from_le_bytes(word)).wrapping_mul(GOLDEN);
            hash ^= hash >> 29;
        }
        self.0 = self.0.wrapping_add(hash.wrapping_mul(hash | 1));
    }

    /// That of two inputs together.
    pub fn and(self, other: Self) -> Self {
        Self(self.0.wrapping_mul(GOLDEN) ^ other.0)
    }

    /// Random vector number `k`.
    pub fn probe(mut self, k: usize) -> Probe {
        self.absorb(k, self.0);
        Probe { count: self.0 as u32, key: (self.0 >> 32) as u32 }
    }
}

/// 2⁶⁴ over the golden ratio.
const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

/// The entries of a random vector: a hash of their number, with the constants of Wellons's `lowbias32`.
pub(crate) struct Probe {
    count: u32,
    key: u32,
}

impl Probe {
    /// One that every run sees, for what no claim rests on.
    pub fn new() -> Self {
        Self { count: 0, key: 0 }
    }

    /// Uniform on (−√3, √3), for a mean of 0 and a variance of 1.
    #[inline]
    pub fn next<T: Scalar>(&mut self) -> T {
        self.count = self.count.wrapping_add(1);
        let x = (self.count ^ (self.count >> 16)).wrapping_mul(0x7FEB_352D) ^ self.key;
        let bits = (x ^ (x >> 15)).wrapping_mul(0x846C_A68B) >> 9;
        let odd = T::from(2 * bits as i32 + 1 - (1 << 23)).unwrap_or_else(T::zero);
        odd * (T::power_of_two(-23) * ratio(1351, 780))
    }

    pub fn fill<T: Scalar>(mut self, x: &mut [T]) {
        x.iter_mut().for_each(|x| *x = self.next());
    }
}
