//! An x86-64 kernel, booted by PVH. SSE is never enabled, so a vector instruction would fault.

core::arch::global_asm!(
    r#"
    .section .note.Xen, "a", @note
    .balign 4
    .long 4, 8, 18                  # XEN_ELFNOTE_PHYS32_ENTRY
    .asciz "Xen"
    .quad _start

    .section .data.boot, "aw"
    .balign 4096
level4:
    .quad level3 + 3
    .balign 4096
level3:
    .quad level2 + 3
    .balign 4096
level2:                             # The first 32 MiB, mapped to themselves.
    .set page, 0
    .rept 16
    .quad page + 0x83
    .set page, page + 0x200000
    .endr
    .balign 4096
segments:
    .quad 0, 0x00af9a000000ffff
segments_pointer:
    .word 15
    .long segments

    .section .text.boot, "ax"
    .code32
    .globl _start
_start:
    mov $level4, %eax
    mov %eax, %cr3
    mov $0x20, %eax                 # Physical address extension.
    mov %eax, %cr4
    mov $0xc0000080, %ecx           # Long mode.
    rdmsr
    or $0x100, %eax
    wrmsr
    mov $0x80000005, %eax           # Paging, and no floating-point unit.
    mov %eax, %cr0
    lgdt segments_pointer
    ljmp $8, $2f
    .code64
2:  mov $stack_top, %esp
    call {boot}
    "#,
    boot = sym crate::boot,
    options(att_syntax),
);

const DEBUG_CONSOLE: u16 = 0xE9;
const DEBUG_EXIT: u16 = 0xF4;

fn send(port: u16, byte: u8) {
    // SAFETY: both ports are QEMU's debugging devices, which touch no memory.
    unsafe { core::arch::asm!("out dx, al", in("dx") port, in("al") byte, options(nomem, nostack)) }
}

pub fn write(text: &str) {
    text.bytes().for_each(|byte| send(DEBUG_CONSOLE, byte));
}

/// QEMU exits with twice the byte plus one: 33 for success.
pub fn exit(success: bool) -> ! {
    loop {
        send(DEBUG_EXIT, if success { 16 } else { 17 });
    }
}
