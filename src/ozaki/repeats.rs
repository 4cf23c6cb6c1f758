//! How many terms of one sum may be equal.
//!
//! Roundings add up at random only if the terms differ. Equal entries times a flat vector all round the same way, and in equal rows
//! that error lies along one eigenvector. Unequal entries can make equal terms too, as those of D·A·D do with D⁻¹x. But the rows of
//! a symmetric matrix then differ, so their errors spread over all eigenvectors.

use super::factor::Factor;
use crate::base::guarded::steps;
use crate::base::scalar::Scalar;
use crate::gemm::DEPTH;

/// Entries count as equal if their significands round to the same this many bits. The rounding of a sum of 256 sees no more of an
/// f32, and a slice holds no fewer of an f64.
const LEADING_BITS: u32 = 16;
/// They are counted in 2 to this power buckets. Chance then puts over eight of a block in one about once in 10⁸ blocks, which only costs time.
const BUCKET_BITS: u32 = 10;
/// 2³² over the golden ratio, for Knuth's multiplicative hash.
const MIXER: u32 = 0x9e37_79b9;

impl<T: Scalar> Factor<'_, T> {
    /// About the most entries of one row, within one block of a product, that are equal but for their signs and powers of two.
    /// Zeros do not count. A sparse row is taken to have all equal.
    #[inline(never)]
    pub fn most_repeats(&self) -> usize {
        let Self::Dense(left) = self else { return self.inner(DEPTH).terms };
        let ((rows, columns), mut most) = (left.form.shape(), 0);
        for block in steps(0..columns, DEPTH) {
            for i in steps(0..rows, left.form.parts()).map(|of_an_entry| of_an_entry.start) {
                let mut counts = [0_u8; 1 << BUCKET_BITS];
                for entry in block.clone().map(|j| left.at(i, j)).filter(|it| !it.is_zero()) {
                    let count = &mut counts[bucket(entry)];
                    *count = count.saturating_add(1);
                }
                most = counts.into_iter().fold(most, u8::max);
            }
        }
        most.into()
    }
}

#[inline(always)]
fn bucket<T: Scalar>(entry: T) -> usize {
    // Without the hidden bit, a significand that rounds up to 2 is as 1.
    let fraction = entry.integer_decode().0 << (u64::BITS + 1 - T::PRECISION as u32);
    let dropped = u64::BITS + 1 - LEADING_BITS;
    let key = (fraction.wrapping_add(1 << (dropped - 1)) >> dropped) as u32;
    (key.wrapping_mul(MIXER) >> (u32::BITS - BUCKET_BITS)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gemm::Form;
    use crate::matrix::MatRef;

    fn of_row<T: Scalar>(entry: impl Fn(usize) -> f64) -> usize {
        let row: [T; 200] = core::array::from_fn(|j| T::from(entry(j)).unwrap());
        Factor::general(Form::new(MatRef::packed(&row, 1, 200))).most_repeats()
    }

    #[test]
    fn entries_that_round_alike_are_counted_wherever_they_stand() {
        for of_row in [of_row::<f32> as fn(fn(usize) -> f64) -> usize, of_row::<f64>] {
            assert_eq!(of_row(|j| [0.3, 0.7, -0.6, 0.0][j % 4]), 100);
            assert_eq!(of_row(|j| 1.0 + (j as f64 - 100.0) * 1e-8), 200);
            assert_eq!(of_row(|j| if j == 9 { 0.3 } else { 0.0 }), 1);
            assert!(of_row(|j| (j as f64).sin()) <= 8);
        }
    }
}
