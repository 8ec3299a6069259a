//! The core and its registers in JSON.

use ferrotone_contract::{CoreSpec, Flag, Page, Register, RegisterMap, bus, voice};
use serde_json::{Value, json};

use super::{access, bits, byte_offset, is_voice, page_name, plain};

pub fn text(spec: &CoreSpec) -> String {
    let pages = RegisterMap::of(spec).pages().map(|it| page(spec, it));
    let core = json!({
        "module": spec.prefix,
        "voices": spec.voices,
        "buses": spec.buses,
        "clock_hz": spec.clock_hz,
        "sample_rate": spec.sample_rate,
        "memory_words": spec.memory_words,
        "memory_base": spec.memory_base,
        "audio": spec.audio,
        "bus_bytes": 1 << bus::ADDRESS_BITS,
        "pages": Vec::from_iter(pages),
    });
    format!("{core:#}\n")
}

fn page(spec: &CoreSpec, page: &'static Page) -> Value {
    let registers = RegisterMap::of(spec).registers(page).map(|it| register(spec, page, it));
    let (count, stride) = if is_voice(page) { (spec.voices, voice::STRIDE) } else { (1, 0) };
    json!({
        "name": page_name(page),
        "count": count,
        "stride": stride,
        "byte_stride": byte_offset(stride),
        "registers": Vec::from_iter(registers),
    })
}

fn register(spec: &CoreSpec, page: &Page, register: Register) -> Value {
    let flag = |Flag { name, shift, bits, doc }| json!({ "name": name, "shift": shift, "bits": bits, "description": plain(doc) });
    json!({
        "name": register.name,
        "address": register.address,
        "byte_offset": byte_offset(register.address),
        "words": register.words(),
        "bits": bits(spec, page, register),
        "access": access(&register),
        "description": plain(register.doc),
        "flags": Vec::from_iter(RegisterMap::of(spec).flags(register).map(flag)),
    })
}
