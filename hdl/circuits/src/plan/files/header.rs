//! The registers as a C header.

use ferrotone_contract::{CoreSpec, Page, Register, RegisterMap, bus, voice};

use super::{access, bits, byte_offset, is_voice, page_name, plain};

pub fn text(spec: &CoreSpec) -> String {
    let (upper, lower) = (spec.prefix.to_uppercase(), spec.prefix.to_lowercase());
    let map = RegisterMap::of(spec);
    let facts = [
        ("VOICES", spec.voices as u32),
        ("BUSES", spec.buses as u32),
        ("CLOCK_HZ", spec.clock_hz),
        ("SAMPLE_RATE", spec.sample_rate),
        ("MEMORY_WORDS", spec.memory_words),
        ("MEMORY_BASE", spec.memory_base),
        ("QUEUE_WRITES", 1 << bus::QUEUE_BITS),
    ];
    let facts = facts.map(|(name, value)| format!("#define {upper}_{name} {value}u\n")).concat();
    let pages = map.pages().map(|page| {
        let registers = map.registers(page).map(|it| register(spec, &upper, page, it));
        format!("\n/* {} */\n{}", page.title, registers.collect::<String>())
    });
    let pages: String = pages.collect();
    format!(
        r#"/* The registers of a ferrotone core. Generated; do not edit.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * A register's name gives its byte offset on the bus, which is twice its address on the link. */
#ifndef {upper}_H
#define {upper}_H

#include <stdint.h>

{facts}
/* For registers of up to 16 bits. */
static inline void {lower}_write16(uintptr_t base, uint32_t offset, uint16_t value) {{
    *(volatile uint16_t *)(base + offset) = value;
}}

static inline uint16_t {lower}_read16(uintptr_t base, uint32_t offset) {{
    return *(volatile uint16_t *)(base + offset);
}}

/* For wider ones. At a multiple of 4, both words change in the same frame. */
static inline void {lower}_write32(uintptr_t base, uint32_t offset, uint32_t value) {{
    if (offset % 4 == 0) {{
        *(volatile uint32_t *)(base + offset) = value;
    }} else {{
        {lower}_write16(base, offset, (uint16_t)value);
        {lower}_write16(base, offset + 2, (uint16_t)(value >> 16));
    }}
}}

static inline uint32_t {lower}_read32(uintptr_t base, uint32_t offset) {{
    if (offset % 4 == 0) return *(volatile uint32_t *)(base + offset);
    return {lower}_read16(base, offset) | (uint32_t){lower}_read16(base, offset + 2) << 16;
}}
{pages}
#endif
"#
    )
}

fn register(spec: &CoreSpec, prefix: &str, page: &Page, register: Register) -> String {
    let name = format!("{prefix}_{}_{}", page_name(page), register.name);
    let (offset, stride) = (byte_offset(register.address), byte_offset(voice::STRIDE));
    let place = match is_voice(page) {
        true => format!("(voice) ({offset:#07x}u + {stride}u * (voice))"),
        false => format!(" {offset:#07x}u"),
    };
    let flags = RegisterMap::of(spec).flags(register).map(|flag| {
        let (name, mask) = (format!("{name}_{}", flag.name), flag.mask());
        let shift = (flag.bits > 1).then(|| format!("#define {name}_SHIFT {}\n", flag.shift));
        format!(
            "#define {name} {mask:#x}u /* {} */\n{}",
            plain(flag.doc),
            shift.unwrap_or_default()
        )
    });
    format!(
        "/* {}-bit, {}. {} */\n#define {name}{place}\n{}",
        bits(spec, page, register),
        access(&register),
        plain(register.doc),
        flags.collect::<String>()
    )
}
