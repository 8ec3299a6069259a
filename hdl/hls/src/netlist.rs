//! Nets, registers and logic, grouped into one Rust-HDL block for each unit.

use std::collections::{BTreeMap, BTreeSet};

use rust_hdl_core::ast::{
    VerilogBlockOrConditional, VerilogConditional, VerilogExpression as Expression,
    VerilogStatement as Statement,
};
use rust_hdl_core::prelude::*;

use super::generated::Module;
use super::sized::{self, Part};

pub(super) type Unit = &'static str;
/// The module that holds the units and has the circuit's ports.
pub(super) const TOP: Unit = "";

struct Net {
    owner: Unit,
    width: u32,
    is_register: bool,
    /// The other units that read it.
    readers: BTreeSet<Unit>,
}

#[derive(Default)]
pub(super) struct Netlist {
    nets: BTreeMap<String, Net>,
    modules: BTreeMap<Unit, Module>,
    ports: Vec<(String, Part)>,
    output_drivers: Vec<Statement>,
}

impl Netlist {
    pub fn input(&mut self, name: &str, width: u32) {
        self.declare(TOP, name, width, false);
        self.ports.push((name.to_owned(), sized::signal::<In>(width)));
    }

    /// `value` must have been read from [`TOP`].
    pub fn output(&mut self, name: &str, width: u32, value: Expression) {
        self.ports.push((name.to_owned(), sized::signal::<Out>(width)));
        self.output_drivers.push(assign(name, value));
    }

    /// Declares a net for `unit`'s logic to assign.
    pub fn wire(&mut self, unit: Unit, name: &str, width: u32) {
        self.declare(unit, name, width, false);
    }

    /// Declares a register, and returns its input for `unit`'s logic to assign.
    pub fn register(&mut self, unit: Unit, name: &str, width: u32) -> String {
        self.declare(unit, name, width, true);
        self.part(unit, &format!("{name}_reg"), sized::register(width), &["clock"]);
        format!("{name}_reg$d")
    }

    pub fn part(&mut self, unit: Unit, name: &str, part: Part, clocks: &[&str]) {
        for port in clocks {
            let clock = self.read(unit, "clock");
            self.add(unit, assign(&format!("{name}${port}"), clock));
        }
        self.module(unit).parts.push((name.to_owned(), part));
    }

    pub fn add(&mut self, unit: Unit, statement: Statement) {
        self.module(unit).logic.push(statement);
    }

    pub fn has(&self, name: &str) -> bool {
        self.nets.contains_key(name)
    }

    /// The net `name` as `unit` sees it.
    pub fn read(&mut self, unit: Unit, name: &str) -> Expression {
        let net = self.nets.get_mut(name).unwrap_or_else(|| panic!("`{name}` is not declared"));
        if unit != net.owner {
            net.readers.insert(unit);
        }
        signal(match unit {
            _ if unit == net.owner && net.is_register => format!("{name}_reg$q"),
            TOP => net.name_in_top(name),
            _ => name.to_owned(),
        })
    }

    /// Gives each unit a port for every net that crosses its boundary, and wires them up.
    pub fn into_module(mut self) -> Module {
        let mut top = Module { parts: std::mem::take(&mut self.ports), logic: Vec::new() };
        for (name, net) in std::mem::take(&mut self.nets) {
            for &reader in net.readers.iter().filter(|&&reader| reader != TOP) {
                self.module(reader).parts.push((name.clone(), sized::signal::<In>(net.width)));
                top.logic.push(assign(&format!("{reader}${name}"), signal(net.name_in_top(&name))));
            }
            if net.owner != TOP {
                net.declare_in(self.module(net.owner), name);
            }
        }
        top.logic.extend(self.output_drivers);
        let units = self.modules.into_iter();
        top.parts.extend(units.map(|(name, unit)| (name.to_owned(), Box::new(unit) as Part)));
        top
    }

    fn declare(&mut self, owner: Unit, name: &str, width: u32, is_register: bool) {
        let net = Net { owner, width, is_register, readers: BTreeSet::new() };
        assert!(self.nets.insert(name.to_owned(), net).is_none(), "`{name}` is declared twice");
    }

    fn module(&mut self, unit: Unit) -> &mut Module {
        self.modules.entry(unit).or_default()
    }
}

impl Net {
    fn name_in_top(&self, name: &str) -> String {
        if self.owner == TOP { name.to_owned() } else { format!("{}${name}", self.owner) }
    }

    fn declare_in(&self, owner: &mut Module, name: String) {
        let exported = !self.readers.is_empty();
        if exported && self.is_register {
            owner.logic.push(assign(&name, signal(format!("{name}_reg$q"))));
        }
        if exported {
            owner.parts.push((name, sized::signal::<Out>(self.width)));
        } else if !self.is_register {
            owner.parts.push((name, sized::signal::<Local>(self.width)));
        }
    }
}

pub(super) fn signal(name: impl Into<String>) -> Expression {
    Expression::Signal(name.into())
}

pub(super) fn number(value: i128, width: u32) -> Expression {
    Expression::Literal(sized::literal(value, width))
}

pub(super) fn assign(target: &str, value: Expression) -> Statement {
    Statement::Assignment(signal(target), value)
}

pub(super) fn when(test: Expression, then: Vec<Statement>) -> Statement {
    Statement::If(VerilogConditional { test, then, otherwise: VerilogBlockOrConditional::None })
}

pub(super) fn choose(target: &str, test: Expression, values: [Expression; 2]) -> Statement {
    let [then, otherwise] = values.map(|value| vec![assign(target, value)]);
    let otherwise = VerilogBlockOrConditional::Block(otherwise);
    Statement::If(VerilogConditional { test, then, otherwise })
}
