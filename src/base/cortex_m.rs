//! Instructions of a Cortex-M's floating-point unit that `core` gives no way to ask for.
//!
//! Rust takes operands in floating-point registers only where there is double precision too, so they
//! pass through the integer ones.

use core::any::TypeId;

use bytemuck::{Pod, try_cast};

/// Correctly rounded, as `libm`'s is, in a tenth of the instructions.
#[inline(always)]
pub(super) fn square_root(x: f32) -> f32 {
    let mut bits = x.to_bits();
    // SAFETY: every target with this `cfg` has the instructions. They write the declared registers and
    // the status flags, and nothing else.
    unsafe {
        core::arch::asm!(
            "vmov s0, {bits}",
            "vsqrt.f32 s0, s0",
            "vmov {bits}, s0",
            bits = inout(reg) bits,
            out("s0") _,
            options(pure, nomem, nostack),
        );
    }
    f32::from_bits(bits)
}

/// The rounded product and its error by a fused multiply-add, if `T` is `f32`.
#[inline(always)]
pub(crate) fn two_product<T: Pod>(a: T, b: T) -> Option<(T, T)> {
    if TypeId::of::<T>() != TypeId::of::<f32>() {
        return None;
    }
    let (mut first, mut second): (u32, u32) = (try_cast(a).ok()?, try_cast(b).ok()?);
    // SAFETY: as above.
    unsafe {
        core::arch::asm!(
            "vmov s0, s1, {first}, {second}",
            "vmul.f32 s2, s0, s1",
            "vmov.f32 s3, s2",
            "vfnms.f32 s3, s0, s1",
            "vmov {first}, {second}, s2, s3",
            first = inout(reg) first,
            second = inout(reg) second,
            out("s0") _,
            out("s1") _,
            out("s2") _,
            out("s3") _,
            options(pure, nomem, nostack),
        );
    }
    Some((try_cast(first).ok()?, try_cast(second).ok()?))
}

/// One term of a sum in two words, if `T` is `f32`. The words stay in integer registers from term to term.
#[inline(always)]
pub(crate) fn add_product<T: Pod>(operands: [T; 4]) -> Option<[T; 2]> {
    if TypeId::of::<T>() != TypeId::of::<f32>() {
        return None;
    }
    let [a, b, mut high, mut low]: [u32; 4] = try_cast(operands).ok()?;
    // SAFETY: as above.
    unsafe {
        core::arch::asm!(
            "vmov s0, s1, {a}, {b}",
            "vmov s2, s3, {high}, {low}",
            "vmul.f32 s4, s0, s1",
            "vadd.f32 s5, s2, s4",
            // What that sum rounded away,
            "vsub.f32 s6, s5, s4",
            "vsub.f32 s2, s2, s6",
            "vsub.f32 s6, s5, s6",
            "vsub.f32 s6, s4, s6",
            "vadd.f32 s2, s2, s6",
            // and the product.
            "vfnms.f32 s4, s0, s1",
            "vadd.f32 s2, s2, s4",
            "vadd.f32 s6, s3, s2",
            "vmov {high}, {low}, s5, s6",
            a = in(reg) a,
            b = in(reg) b,
            high = inout(reg) high,
            low = inout(reg) low,
            out("s0") _,
            out("s1") _,
            out("s2") _,
            out("s3") _,
            out("s4") _,
            out("s5") _,
            out("s6") _,
            options(pure, nomem, nostack),
        );
    }
    try_cast([high, low]).ok()
}
