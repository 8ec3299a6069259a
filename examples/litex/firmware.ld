MEMORY {
    rom (rx) : ORIGIN = 0, LENGTH = 4K
    ram (rw) : ORIGIN = 0x40000000, LENGTH = 16K
}
SECTIONS {
    .text : { KEEP(*(.start)) *(.text* .rodata* .srodata*) } > rom
    .bss (NOLOAD) : { *(.bss* .sbss*) } > ram
}
stack_top = ORIGIN(ram) + LENGTH(ram);
