//! Fixed-seed pseudo-random numbers, for probing matrices.

use super::scalar::{Scalar, ratio, real};

/// The entries of random vectors, from Marsaglia's 32-bit xorshift with a multiplied output.
/// Every run sees the same numbers.
pub(crate) struct Probe(u32);

impl Probe {
    pub fn new() -> Self {
        Self(0x9E37_79B9)
    }

    /// Uniform on (−√3, √3), for a mean of 0 and a variance of 1.
    #[inline]
    pub fn next<T: Scalar>(&mut self) -> T {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        let bits = self.0.wrapping_mul(0x2C1B_3C6D) >> 9;
        let centred = real::<T>(2 * bits as usize + 1) * T::power_of_two(-23) - T::one();
        centred * ratio(1351, 780)
    }
}
