//! The operations of one iteration, and what each depends on.

use std::cell::{Cell, RefCell};

use ferrotone_contract::CoreSpec;

use super::target::Target;
use super::{Range, Value};

pub(super) type NodeId = usize;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Op {
    Constant(i128),
    Input,
    Output,
    Add,
    Subtract,
    /// Of operands that fit a hard multiplier.
    Multiply,
    And,
    Or,
    Xor,
    Equal,
    /// Of a condition, the value if it holds, and the value if not.
    Select,
    /// The operand's bits from this one up, as many as the node's range needs.
    Slice(u32),
    /// The first operand shifted left by this much, above the second.
    Join(u32),
    /// A word of the state, at an index.
    Load(usize),
    /// Of an index, a condition and a value.
    Store(usize),
    /// A word of waveform memory; of an address and a condition.
    Fetch,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub op: Op,
    pub operands: Vec<NodeId>,
    pub range: Range,
    pub unit: &'static str,
    pub label: Option<String>,
}

/// The work of one iteration of a pipeline.
pub struct Graph {
    pub(super) target: Target,
    pub(super) nodes: RefCell<Vec<Node>>,
    unit: Cell<&'static str>,
}

impl Graph {
    /// An empty graph for the board and clock of `spec`.
    pub fn new(spec: &CoreSpec) -> Self {
        Self { target: Target::of(spec), nodes: RefCell::default(), unit: Cell::new("common") }
    }

    /// Puts the operations that `build` adds into the Verilog module `name`.
    pub fn unit<T>(&self, name: &'static str, build: impl FnOnce() -> T) -> T {
        let outer = self.unit.replace(name);
        let built = build();
        self.unit.set(outer);
        built
    }

    /// The port `name`, which must hold a value of `range` in the cycle of `start`.
    pub fn input(&self, name: &str, range: Range) -> Value<'_> {
        self.push(Op::Input, &[], range).named(name)
    }

    /// The port `name`, which holds `value` in the cycle of `done`.
    pub fn output(&self, name: &str, value: Value) {
        self.push(Op::Output, &[value], value.range()).named(name);
    }

    /// A number.
    pub fn constant(&self, number: impl Into<i128>) -> Value<'_> {
        let number = number.into();
        self.apply(Op::Constant(number), &[], Range::new(number, number))
    }

    /// The sample at `address` in waveform memory, or in the sample lines if the core has them.
    /// Unless `when` holds, nothing is read and the value is arbitrary.
    pub fn fetch(&self, address: Value, when: Value) -> Value<'_> {
        self.push(Op::Fetch, &[address, when], Range::signed(16))
    }

    /// As [`fetch`](Self::fetch), from a port that gives `bits` bits.
    pub fn fetch_wide(&self, address: Value, when: Value, bits: u32) -> Value<'_> {
        self.push(Op::Fetch, &[address, when], Range::unsigned(bits))
    }

    /// Cycles for which an iteration holds the memory port: no interval can be shorter.
    pub fn memory_cycles(&self) -> usize {
        let fetches = self.nodes.borrow().iter().filter(|node| node.op == Op::Fetch).count();
        fetches * self.target.memory.access_cycles
    }

    /// Adds a pure operation, unless it is there already or has only one possible result.
    pub(super) fn apply(&self, op: Op, operands: &[Value], range: Range) -> Value<'_> {
        if range.min == range.max && !operands.is_empty() {
            return self.constant(range.min);
        }
        let same_operands = |node: &Node| operands.iter().map(|v| &v.id).eq(&node.operands);
        let same = |node: &Node| node.op == op && node.range == range && same_operands(node);
        let known = self.nodes.borrow().iter().position(same);
        known.map_or_else(|| self.push(op, operands, range), |id| Value { graph: self, id })
    }

    pub(super) fn push(&self, op: Op, operands: &[Value], range: Range) -> Value<'_> {
        let operands = operands.iter().map(|operand| operand.id).collect();
        let mut nodes = self.nodes.borrow_mut();
        nodes.push(Node { op, operands, range, unit: self.unit.get(), label: None });
        Value { graph: self, id: nodes.len() - 1 }
    }

    /// The nodes that a port or the state depends on, operands first.
    pub(super) fn live_nodes(&self) -> Vec<Node> {
        let nodes = self.nodes.borrow();
        let mut live = vec![false; nodes.len()];
        for (id, node) in nodes.iter().enumerate().rev() {
            if live[id] || matches!(node.op, Op::Input | Op::Output | Op::Load(_) | Op::Store(_)) {
                live[id] = true;
                node.operands.iter().for_each(|&operand| live[operand] = true);
            }
        }
        let kept: Vec<NodeId> = (0..nodes.len()).filter(|&id| live[id]).collect();
        let renumber = |old: &NodeId| kept.partition_point(|id| id < old);
        let renumbered = |node: &Node| Node {
            operands: node.operands.iter().map(renumber).collect(),
            ..node.clone()
        };
        kept.iter().map(|&id| renumbered(&nodes[id])).collect()
    }
}
