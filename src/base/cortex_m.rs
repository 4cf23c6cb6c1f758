//! The square root of a Cortex-M's floating-point unit, which `core` gives no way to ask for.

/// Correctly rounded, as `libm`'s is, in a tenth of the instructions.
#[inline(never)]
pub(super) fn square_root(x: f32) -> f32 {
    let mut bits = x.to_bits();
    // Rust takes operands in floating-point registers only where there is double precision too.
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
