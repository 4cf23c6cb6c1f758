/* The MPS2 board with the AN386 image. The workspaces are in its 16 MiB of PSRAM. */
ENTRY(reset)
SECTIONS {
  .text 0x00000000 : { KEEP(*(.vectors)) *(.text*) *(.rodata*) }
  .data 0x20000000 : { *(.data*) }
  .bss 0x21000000 : { *(.bss*) *(COMMON) }
  stack_top = 0x20400000;
  /DISCARD/ : { *(.ARM.exidx*) *(.ARM.extab*) }
}
