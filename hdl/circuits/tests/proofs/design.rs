//! A part of a generated design's Verilog.

use std::collections::BTreeMap;

use ferrotone_contract::CoreSpec;
use ferrotone_hdl::{Core, verilog};

const CORE: &str = "core";
/// Where the behaviour of Rust-HDL's `RAM` starts.
const RAM_BODY: &str = "    reg[";

/// Generated Verilog, split into its modules.
#[derive(Clone)]
pub struct Design {
    top: &'static str,
    /// By name, each without its `endmodule`.
    modules: BTreeMap<String, String>,
}

/// A deliberate fault: in the module at `path`, `to` takes the place of `from`.
pub struct Fault {
    pub path: &'static str,
    pub from: &'static str,
    pub to: &'static str,
}

impl Design {
    pub fn generate(spec: &CoreSpec) -> Self {
        Self::parse(CORE, &verilog(CORE, &mut Core::new(spec).unwrap()))
    }

    pub fn parse(top: &'static str, text: &str) -> Self {
        let module = |piece: &str| {
            let body = &piece[piece.find(&format!("module {top}"))?..];
            let name = body["module ".len()..].split('(').next()?;
            Some((name.to_owned(), body.to_owned()))
        };
        Self { top, modules: text.split("endmodule").filter_map(module).collect() }
    }

    /// The module of the instance at `path`, such as `link.inbox`.
    pub fn module_at(&self, path: &str) -> &str {
        path.split('.').fold(self.top, |parent, child| {
            let found = self.instances(parent).find(|&(_, instance)| instance == child);
            found.unwrap_or_else(|| panic!("{parent} has no instance {child}")).0
        })
    }

    /// The module and name of each instance in `parent`.
    fn instances(&self, parent: &str) -> impl Iterator<Item = (&str, &str)> {
        let lines = self.modules[parent].lines().filter_map(|line| line.trim().strip_suffix('('));
        lines
            .filter_map(|line| line.split_once(' '))
            .filter(|(name, _)| self.modules.contains_key(*name))
    }

    pub fn with(&self, fault: &Fault) -> Self {
        let (name, mut broken) = (self.module_at(fault.path), self.clone());
        assert!(self.modules[name].contains(fault.from), "{name} no longer has `{}`", fault.from);
        broken.modules.insert(name.to_owned(), self.modules[name].replace(fault.from, fault.to));
        broken
    }

    /// The text of a module and of all those below it.
    pub fn text(&self, top: &str) -> String {
        let (mut needed, mut waiting) = (BTreeMap::new(), vec![top]);
        while let Some(name) = waiting.pop() {
            if needed.insert(name, &self.modules[name]).is_none() {
                waiting.extend(self.instances(name).map(|(module, _)| module));
            }
        }
        needed.values().map(|body| format!("{body}endmodule\n\n")).collect()
    }

    /// The same with the RAM at `path` cut down to one word, which a solver finds far easier.
    pub fn following_one_word(&self, path: &str) -> Self {
        let (name, mut smaller) = (self.module_at(path), self.clone());
        let (ports, body) = self.modules[name].split_once(RAM_BODY).expect("it is a RAM");
        let (top_bit, _) = body.split_once(':').expect("its words have a width");
        let body = include_str!("one_word_ram.sv").replace("TOP_BIT", top_bit);
        smaller.modules.insert(name.to_owned(), format!("{ports}{body}"));
        smaller
    }

    /// The name and the value of each constant in the module at `path`.
    pub fn constants(&self, path: &str) -> impl Iterator<Item = (&str, &str)> {
        let lines = self.modules[self.module_at(path)].lines();
        lines.filter_map(|line| {
            line.trim().strip_prefix("localparam ")?.strip_suffix(';')?.split_once(" = ")
        })
    }

    /// The contents of the ROM at `path`.
    pub fn rom(&self, path: &str) -> Vec<u32> {
        let lines = self.modules[self.module_at(path)]
            .lines()
            .filter(|line| line.trim().starts_with("mem["));
        let digits = lines.filter_map(|line| line.rsplit_once("'h")?.1.strip_suffix(';'));
        digits.map(|digits| u32::from_str_radix(digits, 16).unwrap()).collect()
    }
}
