//! The logic of each node.

use rust_hdl_core::ast::{VerilogExpression as Expression, VerilogOp as Operator};

use super::Lowering;
use crate::graph::{NodeId, Op};
use crate::netlist::{TOP, assign, choose, number};

impl Lowering<'_> {
    pub fn node(&mut self, id: NodeId) {
        let node = &self.schedule.problem.nodes[id];
        let (unit, name, width) = (node.unit, self.names[id].clone(), node.range.width());
        let port = node.label.as_deref().unwrap_or_default();
        let value = match node.op {
            Op::Constant(_) | Op::Store(_) => return,
            Op::Output => {
                let value = self.operand(TOP, id, 0);
                return self.output(port, width, value);
            }
            Op::Select => {
                let [test, then, otherwise] = [0, 1, 2].map(|index| self.operand(unit, id, index));
                self.netlist.wire(unit, &name, width);
                return self.netlist.add(unit, choose(&name, test, [then, otherwise]));
            }
            Op::Input => {
                self.input(port, width);
                self.netlist.read(unit, port)
            }
            Op::Add => self.binary(id, Operator::Add),
            Op::Subtract => self.binary(id, Operator::Sub),
            Op::And => self.binary(id, Operator::BitAnd),
            Op::Or => self.binary(id, Operator::BitOr),
            Op::Xor => self.binary(id, Operator::BitXor),
            Op::Equal => self.binary(id, Operator::Eq),
            Op::Slice(0) => self.operand(unit, id, 0),
            Op::Slice(lowest) => {
                let whole = self.operand_as(unit, id, 0, false);
                Expression::Slice(whole.into(), width as usize, number(lowest.into(), 8).into())
            }
            Op::Join(bits) => {
                let [high, low] = self.operand_pair(id);
                let high = binary(high, Operator::Shl, number(bits.into(), 8));
                binary(Expression::Paren(high.into()), Operator::BitOr, low)
            }
            Op::Multiply => self.product(unit, id),
            Op::Load(_) => self.loaded(unit, id),
            Op::Fetch => self.netlist.read(unit, "fetch_data"),
        };
        self.netlist.wire(unit, &name, width);
        self.netlist.add(unit, assign(&name, value));
    }

    fn binary(&mut self, id: NodeId, operator: Operator) -> Expression {
        let [left, right] = self.operand_pair(id);
        binary(left, operator, right)
    }

    fn operand_pair(&mut self, id: NodeId) -> [Expression; 2] {
        let nodes = &self.schedule.problem.nodes;
        let signed = nodes[id].operands.iter().any(|&operand| nodes[operand].range.is_signed());
        [0, 1].map(|index| self.operand_as(nodes[id].unit, id, index, signed))
    }
}

pub(super) fn binary(left: Expression, operator: Operator, right: Expression) -> Expression {
    Expression::Binary(left.into(), operator, right.into())
}
