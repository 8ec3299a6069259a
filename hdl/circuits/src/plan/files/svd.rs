//! The registers in CMSIS-SVD.

use ferrotone_contract::{CoreSpec, Page, Register, RegisterMap, bus, voice};

use super::{access, bits, byte_offset, is_voice, page_name, plain};

pub fn text(spec: &CoreSpec) -> String {
    let clusters: String = RegisterMap::of(spec).pages().map(|page| cluster(spec, page)).collect();
    format!(
        r#"<?xml version="1.0" encoding="utf-8"?>
<device schemaVersion="1.2">
<name>{name}</name>
<version>{version}</version>
<description>A ferrotone core. Set baseAddress to its place on the bus.</description>
<addressUnitBits>8</addressUnitBits>
<width>32</width>
<peripherals>
<peripheral>
<name>{name}</name>
<baseAddress>0x0</baseAddress>
<addressBlock><offset>0x0</offset><size>{size:#x}</size><usage>registers</usage></addressBlock>
<registers>
{clusters}</registers>
</peripheral>
</peripherals>
</device>
"#,
        name = spec.prefix.to_uppercase(),
        version = env!("CARGO_PKG_VERSION"),
        size = 1 << bus::ADDRESS_BITS,
    )
}

fn cluster(spec: &CoreSpec, page: &'static Page) -> String {
    let mut name = format!("<name>{}</name>", page_name(page));
    if is_voice(page) {
        let (count, stride) = (spec.voices, byte_offset(voice::STRIDE));
        name = format!(
            "<dim>{count}</dim><dimIncrement>{stride}</dimIncrement><name>{}[%s]</name>",
            page_name(page)
        );
    }
    let registers = RegisterMap::of(spec).registers(page).map(|it| register(spec, page, it));
    format!(
        "<cluster>\n{name}\n{}\n<addressOffset>{:#x}</addressOffset>\n{}</cluster>\n",
        description(page.title),
        byte_offset(page.base),
        registers.collect::<String>()
    )
}

fn register(spec: &CoreSpec, page: &Page, register: Register) -> String {
    let element = |name: &str, word: u16, size: usize, fields: &str| {
        format!(
            "<register><name>{name}</name>{}<addressOffset>{:#x}</addressOffset>\
             <size>{size}</size><access>{}</access>{fields}</register>\n",
            description(register.doc),
            byte_offset(register.address + word - page.base),
            access(&register),
        )
    };
    // A processor cannot reach two words at an odd address at once.
    if register.words() > 1 && register.address % 2 == 1 {
        let halves = [0, 1].map(|word| element(&format!("{}_{word}", register.name), word, 16, ""));
        return halves.concat();
    }
    let field = |name: &str, doc: &str, shift: u32, bits: u32| {
        format!(
            "<field><name>{name}</name>{}<bitOffset>{shift}</bitOffset><bitWidth>{bits}</bitWidth></field>",
            description(doc)
        )
    };
    let flags = RegisterMap::of(spec).flags(register);
    let mut fields: String = flags.map(|it| field(it.name, it.doc, it.shift, it.bits)).collect();
    if fields.is_empty() {
        fields = field("VALUE", register.doc, 0, bits(spec, page, register));
    }
    element(register.name, 0, 16 * register.words(), &format!("<fields>{fields}</fields>"))
}

fn description(doc: &str) -> String {
    format!("<description>{}</description>", plain(doc).replace('&', "&amp;").replace('<', "&lt;"))
}
