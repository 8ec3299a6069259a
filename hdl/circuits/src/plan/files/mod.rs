//! What a core is handed over as, for use in another design.

mod header;
mod json;
mod svd;
mod verilog;

use ferrotone_contract::{Access, Bus, MemoryBus, Page, Register, register_manual, voice};

use super::Plan;

impl Plan {
    /// The name and text of each file: the Verilog, its lint waivers and its FuseSoC file, the
    /// registers as Markdown, C, SVD and JSON, the report, the full spec and, with a Wishbone
    /// slave, the LiteX wrapper.
    pub fn files(&self) -> Vec<(&'static str, String)> {
        let spec = &self.spec;
        let mut files = vec![
            ("ferrotone.v", self.verilog()),
            ("registers.md", register_manual()),
            ("schedule.md", self.report()),
            ("spec.toml", spec.to_toml()),
            ("ferrotone.vlt", verilog::WAIVERS.to_owned()),
            ("ferrotone.h", header::text(spec)),
            ("ferrotone.svd", svd::text(spec)),
            ("registers.json", json::text(spec)),
            ("ferrotone.core", self.fusesoc()),
        ];
        if spec.bus == [Bus::Wishbone] && spec.memory == MemoryBus::Wishbone {
            files.push(("ferrotone_litex.py", include_str!("ferrotone_litex.py").to_owned()));
        }
        files
    }

    fn fusesoc(&self) -> String {
        let (name, version) = (&self.spec.prefix, env!("CARGO_PKG_VERSION"));
        format!(
            r#"CAPI=2:
name: "ferrotone:audio:{name}:{version}"
description: A sampler and time-stretch core
filesets:
  rtl:
    files: [ferrotone.v]
    file_type: verilogSource
  waivers:
    files: [ferrotone.vlt]
    file_type: vlt
  registers:
    files: [ferrotone.h, ferrotone.svd, registers.json]
    file_type: user
targets:
  default:
    filesets: ["tool_verilator ? (waivers)", rtl, registers]
    toplevel: "{name}"
  lint:
    default_tool: verilator
    filesets: [waivers, rtl]
    toplevel: "{name}"
    tools:
      verilator:
        mode: lint-only
        verilator_options: [-Wall]
"#
        )
    }
}

/// A page's title as a C name.
fn page_name(page: &Page) -> String {
    page.title.to_uppercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

/// A doc comment without its Rust links.
fn plain(doc: &str) -> String {
    doc.trim().replace(['[', ']', '`'], "")
}

/// By its name in SVD.
fn access(register: &Register) -> &'static str {
    match register.access {
        Access::ReadOnly => "read-only",
        Access::ReadWrite => "read-write",
        Access::WriteOnly => "write-only",
    }
}

/// Where a bus has the word at a register address.
fn byte_offset(address: u16) -> u32 {
    2 * u32::from(address)
}

fn is_voice(page: &Page) -> bool {
    page.base >= voice::PAGE.base
}

/// The bits of `register` that the core keeps.
fn bits(spec: &ferrotone_contract::CoreSpec, page: &Page, register: Register) -> u32 {
    if is_voice(page) { voice::kept_bits(register, spec) } else { register.bits }
}
