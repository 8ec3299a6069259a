//! A schedule in words, with the names that its Verilog uses.

use std::collections::HashSet;

use super::Schedule;
use super::graph::{NodeId, Op};

impl Schedule {
    /// The schedule as a Markdown table, an operation a row.
    pub fn table(&self) -> String {
        let names = self.names();
        let is_logic = |&id: &NodeId| self.problem.timings[id].before > 0;
        let mut rows: Vec<NodeId> = (0..names.len()).filter(is_logic).collect();
        rows.sort_by_key(|&id| self.placement.starts[id]);
        let row = |id: NodeId| {
            let (node, cycle) = (&self.problem.nodes[id], self.placement.starts[id]);
            let (slot, name, bits) = (cycle % self.interval(), &names[id], node.range.width());
            let (unit, verb, resource) = (node.unit, verb(&node.op), self.resource_of(id));
            format!("| {cycle} | {slot} | {unit} | {verb} | `{name}` | {bits} | {resource} |\n")
        };
        let head = "| Cycle | Slot cycle | Unit | Operation | Result | Bits | Shared resource |\n";
        format!("{head}{}|\n{}", "|---".repeat(7), rows.into_iter().map(row).collect::<String>())
    }

    fn resource_of(&self, id: NodeId) -> String {
        let bank = self.placement.banks.iter().position(|bank| {
            bank.words.iter().any(|word| word.load == id || word.store == Some(id))
        });
        match (&self.problem.nodes[id].op, bank) {
            (_, Some(bank)) => format!("bank {bank}"),
            (Op::Multiply, _) => format!("multiplier {}", self.multiplier_of(id)),
            (Op::Fetch, _) => "memory port".to_owned(),
            _ => String::new(),
        }
    }

    /// A distinct name for each node's result.
    pub(super) fn names(&self) -> Vec<String> {
        let nodes = &self.problem.nodes;
        let is_port = |op: &Op| matches!(op, Op::Input | Op::Output);
        let ports = nodes.iter().filter(|node| is_port(&node.op));
        let mut taken: HashSet<String> = ports.filter_map(|node| node.label.clone()).collect();
        let label_of_load =
            |word| nodes.iter().find(|node| node.op == Op::Load(word))?.label.clone();
        let name = |id: NodeId| match (&nodes[id].op, &nodes[id].label) {
            (Op::Input, Some(port)) => format!("{}_in", port.replace('$', "")),
            (Op::Output, Some(port)) => port.clone(),
            (Op::Store(word), _) => label_of_load(*word).unwrap_or_default(),
            (_, Some(label)) if taken.insert(label.clone()) => label.clone(),
            (_, Some(label)) => format!("{label}_{id}"),
            (op, None) => format!("{}_{id}", verb(op)),
        };
        (0..nodes.len()).map(name).collect()
    }
}

fn verb(op: &Op) -> &'static str {
    match op {
        Op::Constant(_) => "constant",
        Op::Input => "input",
        Op::Output => "output",
        Op::Add => "add",
        Op::Subtract => "subtract",
        Op::Multiply => "multiply",
        Op::And => "and",
        Op::Or => "or",
        Op::Xor => "xor",
        Op::Equal => "equal",
        Op::Select => "select",
        Op::Slice(_) => "slice",
        Op::Join(_) => "join",
        Op::Load(_) => "load",
        Op::Store(_) => "store",
        Op::Fetch => "fetch",
    }
}
