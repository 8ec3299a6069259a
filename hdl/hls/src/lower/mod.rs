//! From a schedule to a circuit.
//!
//! A token follows each iteration down a chain of `stage` bits. It enables the registers that
//! carry values on, and steers the shared resources.

mod arithmetic;
mod resources;
mod state;

use std::collections::BTreeMap;

use rust_hdl_core::ast::VerilogExpression as Expression;

use super::Schedule;
use super::generated::Module;
use super::graph::{NodeId, Op};
use super::netlist::{Netlist, TOP, Unit, assign, choose, number};

const STAGES: Unit = "stages";

/// `port_widths` may widen the ports that it names.
pub(super) fn lower(schedule: &Schedule, port_widths: &BTreeMap<String, u32>) -> Module {
    let names = schedule.names();
    let mut lowering = Lowering { schedule, port_widths, names, netlist: Netlist::default() };
    lowering.stages();
    lowering.declare_multipliers();
    lowering.declare_banks();
    lowering.declare_memory_port();
    (0..schedule.problem.nodes.len()).for_each(|node| lowering.node(node));
    lowering.steer_multipliers();
    lowering.steer_banks();
    lowering.steer_memory_port();
    lowering.netlist.into_module()
}

struct Lowering<'a> {
    schedule: &'a Schedule,
    port_widths: &'a BTreeMap<String, u32>,
    names: Vec<String>,
    netlist: Netlist,
}

impl Lowering<'_> {
    fn stages(&mut self) {
        self.input("clock", 1);
        self.input("start", 1);
        for cycle in 1..=self.schedule.latency() {
            let next = self.netlist.register(STAGES, &stage_name(cycle), 1);
            let previous = self.stage(STAGES, cycle - 1);
            self.netlist.add(STAGES, assign(&next, previous));
        }
        let last = self.stage(TOP, self.schedule.latency());
        self.output("done", 1, last);
    }

    /// High while an iteration is in `cycle`.
    fn stage(&mut self, unit: Unit, cycle: usize) -> Expression {
        self.netlist.read(unit, &stage_name(cycle))
    }

    fn input(&mut self, name: &str, least_width: u32) {
        self.netlist.input(name, self.port_width(name, least_width));
    }

    fn output(&mut self, name: &str, least_width: u32, value: Expression) {
        self.netlist.output(name, self.port_width(name, least_width), value);
    }

    fn port_width(&self, name: &str, least: u32) -> u32 {
        let width = self.port_widths.get(name).copied().unwrap_or(least);
        assert!(width >= least, "port `{name}` needs {least} bits");
        width
    }

    /// Operand `index` of `node`, in the cycle of `node`, extended by its own sign if it has one.
    fn operand(&mut self, unit: Unit, node: NodeId, index: usize) -> Expression {
        let nodes = &self.schedule.problem.nodes;
        self.operand_as(unit, node, index, nodes[nodes[node].operands[index]].range.is_signed())
    }

    /// Verilog extends by sign only if all of an expression is signed, so `signed` makes any
    /// operand so.
    fn operand_as(&mut self, unit: Unit, node: NodeId, index: usize, signed: bool) -> Expression {
        let Schedule { problem, placement } = self.schedule;
        let source = problem.nodes[node].operands[index];
        let range = problem.nodes[source].range;
        let width = if signed { range.signed_width() } else { range.width() };
        let bits = match problem.nodes[source].op {
            Op::Constant(value) => number(value, width),
            _ => {
                let registers = problem.registers_until(placement, source, placement.starts[node]);
                let name = self.delayed(source, registers);
                match self.netlist.read(unit, &name) {
                    net if width > range.width() => Expression::Cast(net.into(), width as usize),
                    net => net,
                }
            }
        };
        if signed { Expression::Signed(bits.into()) } else { bits }
    }

    /// The net that holds a node's result behind this many registers, which are made on demand.
    fn delayed(&mut self, node: NodeId, registers: usize) -> String {
        if registers == 0 {
            return self.names[node].clone();
        }
        let name = format!("{}_d{registers}", self.names[node]);
        if self.netlist.has(&name) {
            return name;
        }
        let Schedule { problem, placement } = self.schedule;
        let (unit, source) = (problem.nodes[node].unit, self.delayed(node, registers - 1));
        let input = self.netlist.register(unit, &name, problem.nodes[node].range.width());
        let (source, held) = (self.netlist.read(unit, &source), self.netlist.read(unit, &name));
        let ready = placement.starts[node] + problem.timings[node].latency;
        let update = match problem.interval {
            1 => assign(&input, source),
            interval => {
                choose(&input, self.stage(unit, ready + (registers - 1) * interval), [source, held])
            }
        };
        self.netlist.add(unit, update);
        name
    }
}

fn stage_name(cycle: usize) -> String {
    if cycle == 0 { "start".to_owned() } else { format!("stage{cycle}") }
}
