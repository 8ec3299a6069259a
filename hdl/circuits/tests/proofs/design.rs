//! A part of a generated core's Verilog.

use std::collections::BTreeMap;

use ferrotone_contract::CoreSpec;
use ferrotone_hdl::{Core, verilog};

const TOP: &str = "core";
/// Where the behaviour of Rust-HDL's `RAM` starts.
const RAM_BODY: &str = "reg[15:0] mem[";

/// Modules by name, each without its `endmodule`.
#[derive(Clone)]
pub struct Design(BTreeMap<String, String>);

/// A deliberate fault: in the module at `path`, `to` takes the place of `from`.
pub struct Fault {
    pub path: &'static str,
    pub from: &'static str,
    pub to: &'static str,
}

impl Design {
    pub fn generate(spec: &CoreSpec) -> Self {
        let text = verilog(TOP, &mut Core::new(spec).unwrap());
        let module = |piece: &str| {
            let body = &piece[piece.find(&format!("module {TOP}"))?..];
            let name = body["module ".len()..].split('(').next()?;
            Some((name.to_owned(), body.to_owned()))
        };
        Self(text.split("endmodule").filter_map(module).collect())
    }

    /// The module of the instance at `path`, such as `link.inbox`.
    pub fn module_at(&self, path: &str) -> &str {
        path.split('.').fold(TOP, |parent, child| {
            let found = self.instances(parent).find(|&(_, instance)| instance == child);
            found.unwrap_or_else(|| panic!("{parent} has no instance {child}")).0
        })
    }

    /// The module and name of each instance in `parent`.
    fn instances(&self, parent: &str) -> impl Iterator<Item = (&str, &str)> {
        let lines = self.0[parent].lines().filter_map(|line| line.trim().strip_suffix('('));
        lines.filter_map(|line| line.split_once(' ')).filter(|(name, _)| self.0.contains_key(*name))
    }

    pub fn with(&self, fault: &Fault) -> Self {
        let (name, mut broken) = (self.module_at(fault.path), self.clone());
        assert!(self.0[name].contains(fault.from), "{name} no longer has `{}`", fault.from);
        broken.0.insert(name.to_owned(), self.0[name].replace(fault.from, fault.to));
        broken
    }

    /// The text of a module and of all those below it.
    pub fn text(&self, top: &str) -> String {
        let (mut needed, mut waiting) = (BTreeMap::new(), vec![top]);
        while let Some(name) = waiting.pop() {
            if needed.insert(name, &self.0[name]).is_none() {
                waiting.extend(self.instances(name).map(|(module, _)| module));
            }
        }
        needed.values().map(|body| format!("{body}endmodule\n\n")).collect()
    }

    /// The same with the RAM at `path` cut down to one word, which a solver finds far easier.
    pub fn following_one_word(&self, path: &str) -> Self {
        let (name, mut smaller) = (self.module_at(path), self.clone());
        let (ports, _) = self.0[name].split_once(RAM_BODY).expect("it is a RAM of words");
        smaller.0.insert(name.to_owned(), format!("{ports}{}", include_str!("one_word_ram.sv")));
        smaller
    }
}
