//! Arm and RISC-V, which talk to QEMU by semihosting.

#[cfg(target_arch = "arm")]
#[cortex_m_rt::entry]
fn reset() -> ! {
    crate::boot()
}

#[cfg(target_arch = "riscv32")]
core::arch::global_asm!(
    ".section .text.boot, \"ax\"",
    ".globl _start",
    "_start:",
    "la sp, stack_top",
    "tail {boot}",
    boot = sym crate::boot,
);

#[cfg(target_arch = "aarch64")]
core::arch::global_asm!(
    ".section .text.boot, \"ax\"",
    ".globl _start",
    "_start:",
    // Let floating point and NEON run at EL1.
    "mov x0, #0x300000",
    "msr cpacr_el1, x0",
    "isb",
    "ldr x0, =stack_top",
    "mov sp, x0",
    "b {boot}",
    boot = sym crate::boot,
);

pub fn write(text: &str) {
    semihosting::print!("{text}");
}

pub fn exit(success: bool) -> ! {
    semihosting::process::exit(i32::from(!success))
}
