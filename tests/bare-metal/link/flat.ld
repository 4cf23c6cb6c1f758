/* One image in RAM at BASE, with the stack after it. */
ENTRY(_start)

SECTIONS {
  . = BASE;
  .text : { KEEP(*(.text.boot)) *(.text .text.*) }
  .note.Xen : { KEEP(*(.note.Xen)) }
  .rodata : { *(.rodata .rodata.* .srodata .srodata.*) }
  .data : { *(.data .data.* .sdata .sdata.* .got) }
  .bss : {
    *(.bss .bss.* .sbss .sbss.*)
    . = ALIGN(16) + 64K;
    stack_top = .;
  }
  /DISCARD/ : { *(.eh_frame*) }
}
