//! The fused multiply-add of `f32`, where the build has no instruction for it.

use core::cmp::Ordering;

/// `libm`'s rounds twice where the result is subnormal. The product is exact in `f64`, and a sum that is
/// rounded to odd there rounds again as the exact one would (Boldo and Melquiond, 2008).
pub(super) fn mul_add(a: f32, b: f32, c: f32) -> f32 {
    let (product, c) = (f64::from(a) * f64::from(b), f64::from(c));
    let sum = product + c;
    let error = (product - (sum - (sum - product))) + (c - (sum - product));
    let odd = match (sum.to_bits() % 2, error.partial_cmp(&0.0)) {
        (0, Some(Ordering::Greater)) => sum.next_up(),
        (0, Some(Ordering::Less)) => sum.next_down(),
        _ => sum,
    };
    odd as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each product is a hair under half of the least subnormal, which `f64` loses in the sum.
    #[test]
    fn a_subnormal_result_is_rounded_once() {
        let (up, down) = (1.0 + f32::EPSILON, 1.0 - f32::EPSILON);
        let root = f32::from_bits((127 - 75) << 23);
        for c in [0x40_0001, 0x7F_FFFF, 0x40_0002, 0x80_0001].map(f32::from_bits) {
            assert_eq!(mul_add(root * up, root * down, c), c);
            assert_eq!(mul_add(root * up, -root * down, c), c);
            assert_eq!(mul_add(root * up, root * up, -c), (-c).next_up());
        }
    }
}
