//! A scheduled circuit as a Rust-HDL block.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use rust_hdl_core::ast::VerilogBlock;
use rust_hdl_core::atom::{Atom, AtomKind};
use rust_hdl_core::prelude::*;

use super::sized::Part;
use super::{Schedule, lower};

/// A block whose parts and logic were put together while the program ran.
#[derive(Default)]
pub(super) struct Module {
    pub parts: Vec<(String, Part)>,
    pub logic: VerilogBlock,
}

impl Logic for Module {
    fn update(&mut self) {
        panic!("a generated circuit runs under Verilator, not in Rust-HDL's own simulator");
    }

    fn hdl(&self) -> Verilog {
        Verilog::Combinatorial(self.logic.clone())
    }
}

impl Block for Module {
    fn connect_all(&mut self) {
        self.parts.iter_mut().for_each(|(_, part)| part.connect_all());
    }

    fn update_all(&mut self) {
        self.update();
    }

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        self.parts.iter().for_each(|(name, part)| part.accept(name, probe));
        probe.visit_end_scope(name, self);
    }
}

impl Schedule {
    /// The circuit by itself, each port as wide as its range needs.
    pub fn circuit(&self) -> impl Block + use<> {
        lower::lower(self, &BTreeMap::new())
    }
}

/// The circuit of a [`Schedule`], for use inside another block.
///
/// `Ports` is a `LogicInterface` with a signal for each of the circuit's ports, through which the
/// parent's `update` reaches them. A signal may be wider than its range; `Vec` items are `name$0`.
pub struct Generated<Ports> {
    ports: Ports,
    module: Module,
}

impl<Ports: Block> Generated<Ports> {
    /// Builds the circuit.
    ///
    /// # Panics
    ///
    /// If a signal of `ports` is narrower than its port's range.
    pub fn new(schedule: &Schedule, ports: Ports) -> Self {
        Self { module: lower::lower(schedule, &PortList::of(&ports).widths), ports }
    }
}

impl<Ports> Deref for Generated<Ports> {
    type Target = Ports;

    fn deref(&self) -> &Ports {
        &self.ports
    }
}

impl<Ports> DerefMut for Generated<Ports> {
    fn deref_mut(&mut self) -> &mut Ports {
        &mut self.ports
    }
}

impl<Ports> Logic for Generated<Ports> {
    fn update(&mut self) {
        self.module.update();
    }
}

impl<Ports: Block> Block for Generated<Ports> {
    fn connect_all(&mut self) {
        let undriven = PortList::of(&self.ports).undriven;
        assert!(undriven.is_empty(), "nothing drives {undriven:?}");
        self.module.connect_all();
    }

    fn update_all(&mut self) {
        self.update();
    }

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.module.accept(name, probe);
    }
}

/// What a set of ports holds.
#[derive(Default)]
struct PortList {
    widths: BTreeMap<String, u32>,
    undriven: Vec<String>,
}

impl PortList {
    fn of(ports: &impl Block) -> Self {
        let mut survey = Self::default();
        ports.accept("ports", &mut survey);
        survey
    }
}

impl Probe for PortList {
    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        self.widths.insert(name.to_owned(), signal.bits() as u32);
        if signal.kind() == AtomKind::InputParameter && !signal.connected() {
            self.undriven.push(name.to_owned());
        }
    }
}
