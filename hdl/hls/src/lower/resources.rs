//! The multipliers and the memory port, which operations take in turn.

use rust_hdl_core::ast::{VerilogExpression as Expression, VerilogOp as Operator};

use super::Lowering;
use super::arithmetic::binary;

use crate::graph::{NodeId, Op};
use crate::netlist::{TOP, Unit, assign, number, when};

const MULTIPLIERS: Unit = "multipliers";
const MEMORY: Unit = "memory_port";

impl Lowering<'_> {
    /// Each has registers on both sides, which the hard block can absorb.
    pub fn declare_multipliers(&mut self) {
        for multiplier in 0..self.schedule.multipliers() {
            let users = self.users_of(multiplier);
            let nodes = &self.schedule.problem.nodes;
            let widths = [0, 1].map(|side| {
                let width = |&user: &NodeId| nodes[nodes[user].operands[side]].range.signed_width();
                users.iter().map(width).max().unwrap_or(1)
            });
            let [a, b] = [0, 1].map(|side| {
                let name = factor_name(multiplier, side);
                self.netlist.register(MULTIPLIERS, &name, widths[side]);
                Expression::Signed(self.netlist.read(MULTIPLIERS, &name).into())
            });
            let name = product_name(multiplier);
            let product = self.netlist.register(MULTIPLIERS, &name, widths[0] + widths[1]);
            self.netlist.add(MULTIPLIERS, assign(&product, binary(a, Operator::Mul, b)));
        }
    }

    pub fn product(&mut self, unit: Unit, node: NodeId) -> Expression {
        self.netlist.read(unit, &product_name(self.schedule.multiplier_of(node)))
    }

    pub fn steer_multipliers(&mut self) {
        for multiplier in 0..self.schedule.multipliers() {
            let users = self.users_of(multiplier);
            for side in [0, 1] {
                let input = format!("{}_reg$d", factor_name(multiplier, side));
                self.take_turns(MULTIPLIERS, &input, &users, side);
            }
        }
    }

    pub fn declare_memory_port(&mut self) {
        if let Some(fetch) = self.schedule.nodes_of(Op::Fetch).next() {
            self.input("fetch_data", self.schedule.problem.nodes[fetch].range.width());
        }
    }

    pub fn steer_memory_port(&mut self) {
        let fetches: Vec<NodeId> = self.schedule.nodes_of(Op::Fetch).collect();
        let nodes = &self.schedule.problem.nodes;
        let widths = fetches.iter().map(|&fetch| nodes[nodes[fetch].operands[0]].range.width());
        let Some(width) = widths.max() else { return };
        let address = self.netlist.register(MEMORY, "read_address", width);
        self.take_turns(MEMORY, &address, &fetches, 0);
        let request = self.netlist.register(MEMORY, "read_request", 1);
        self.netlist.add(MEMORY, assign(&request, number(0, 1)));
        for &fetch in &fetches {
            self.in_turn(MEMORY, &request, fetch, 1);
        }
        for (port, net, width) in
            [("fetch", "read_request", 1), ("fetch_address", "read_address", width)]
        {
            let value = self.netlist.read(TOP, net);
            self.output(port, width, value);
        }
    }

    fn users_of(&self, multiplier: usize) -> Vec<NodeId> {
        let products = self.schedule.nodes_of(Op::Multiply);
        products.filter(|&node| self.schedule.multiplier_of(node) == multiplier).collect()
    }

    /// Drives `target` with an operand of whichever of `users` has its turn.
    fn take_turns(&mut self, unit: Unit, target: &str, users: &[NodeId], operand: usize) {
        let by_default = self.operand(unit, users[0], operand);
        self.netlist.add(unit, assign(target, by_default));
        users[1..].iter().for_each(|&user| self.in_turn(unit, target, user, operand));
    }

    /// Overrides `target` with an operand of `node` while an iteration is in that node's cycle.
    pub fn in_turn(&mut self, unit: Unit, target: &str, node: NodeId, operand: usize) {
        let turn = self.stage(unit, self.schedule.placement.starts[node]);
        let value = self.operand(unit, node, operand);
        self.netlist.add(unit, when(turn, vec![assign(target, value)]));
    }
}

fn factor_name(multiplier: usize, side: usize) -> String {
    format!("multiplier{multiplier}_{}", ["a", "b"][side])
}

fn product_name(multiplier: usize) -> String {
    format!("multiplier{multiplier}_product")
}
