//! The register map as a page of the manual.

use crate::{Access, PAGES, Register, voice};

/// The register map, in Markdown.
pub fn register_manual() -> String {
    let mut text = format!(
        "# Registers\n\n\
         `ferrotone gateware generate` writes this page from the declarations in `hdl/contract`.\n\n\
         An address names a 16-bit word. A wider register takes two words, the low one first. \
         Unused bits and the pages of units that a core lacks read as zero. The last two tables show \
         voice 0; voice `n` is `{stride} * n` words further on. A voice keeps only as many address \
         bits as the core's memory needs.\n",
        stride = voice::STRIDE
    );
    for page in PAGES {
        text += &format!("\n## {}\n\n", page.title);
        text += "| Address | Name | Bits | Access | Meaning |\n|---|---|---|---|---|\n";
        text.extend(page.registers.iter().map(rows));
    }
    text
}

fn rows(register: &Register) -> String {
    let Register { address, name, bits, doc, .. } = register;
    let access = match register.access {
        Access::ReadOnly => "read",
        Access::ReadWrite => "read, write",
        Access::WriteOnly => "write",
    };
    let mut text = format!("| `{address:04x}` | `{name}` | {bits} | {access} | {} |\n", plain(doc));
    for flag in register.flags {
        let place = match flag.bits {
            1 => format!("bit {}", flag.shift),
            bits => format!("bits {}:{}", flag.shift + bits - 1, flag.shift),
        };
        text += &format!("| | `.{}` | {place} | | {} |\n", flag.name, plain(flag.doc));
    }
    text
}

/// A doc comment without its Rust links.
fn plain(doc: &str) -> String {
    doc.trim().replace("[`", "`").replace("`]", "`")
}
