//! Modulo scheduling: the cycle of each operation, when iterations overlap.

use super::banks::{self, Bank, Word};
use super::graph::{Node, NodeId, Op};
use super::target::{Target, Timing};
use super::{Graph, Range, search};

/// When each operation of a [`Graph`] runs, and on what.
#[derive(Clone, Debug)]
pub struct Schedule {
    pub(super) problem: Problem,
    pub(super) placement: Placement,
}

/// A graph and the limits to schedule it under.
#[derive(Clone, Debug)]
pub(super) struct Problem {
    pub target: Target,
    pub nodes: Vec<Node>,
    pub timings: Vec<Timing>,
    pub widths: Vec<usize>,
    pub interval: usize,
    pub multipliers: usize,
    pub words: Vec<Word>,
    /// Bits of a record's index.
    pub index_bits: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Placement {
    /// The cycle in which each node takes its operands.
    pub starts: Vec<usize>,
    /// The cycle of `done`.
    pub latency: usize,
    pub banks: Vec<Bank>,
}

impl Schedule {
    /// The longest interval that can be scheduled.
    pub const MAX_INTERVAL: usize = 64;

    /// Schedules `graph` to start every `interval` cycles, on the fewest multipliers that allows.
    /// The same graph always gives the same schedule.
    ///
    /// # Panics
    ///
    /// Unless the interval lies between [`Graph::memory_cycles`] and [`Self::MAX_INTERVAL`].
    pub fn new(graph: &Graph, interval: usize) -> Self {
        assert!((graph.memory_cycles().max(1)..=Self::MAX_INTERVAL).contains(&interval));
        let problem = Problem::new(graph, interval);
        Self { placement: search::smallest(&problem), problem }
    }

    /// Cycles from one iteration's start to the next's.
    pub fn interval(&self) -> usize {
        self.problem.interval
    }

    /// Cycles from `start` to `done`.
    pub fn latency(&self) -> usize {
        self.placement.latency
    }

    /// Hard multipliers in the circuit.
    pub fn multipliers(&self) -> usize {
        self.problem.multipliers
    }

    /// Block RAMs that hold the state.
    pub fn block_rams(&self) -> usize {
        self.placement.banks.len()
    }

    /// Roughly how many LUTs and how many flip-flops the circuit takes.
    pub fn logic(&self) -> (usize, usize) {
        (search::luts(&self.problem), search::flip_flops(&self.problem, &self.placement))
    }

    /// The width that was derived for an output.
    ///
    /// # Panics
    ///
    /// If the graph has no such output.
    pub fn output_width(&self, name: &str) -> usize {
        let named = |node: &Node| node.op == Op::Output && node.label.as_deref() == Some(name);
        self.problem.widths[self.problem.nodes.iter().position(named).expect("the output exists")]
    }

    /// The name and range of each input, in the order of their declaration.
    pub fn inputs(&self) -> Vec<(String, Range)> {
        self.ports(Op::Input)
    }

    /// The name and range of each output, in the order of their declaration.
    pub fn outputs(&self) -> Vec<(String, Range)> {
        self.ports(Op::Output)
    }

    fn ports(&self, op: Op) -> Vec<(String, Range)> {
        let ports = self.nodes_of(op).map(|id| &self.problem.nodes[id]);
        ports.map(|port| (port.label.clone().unwrap_or_default(), port.range)).collect()
    }

    /// The nodes that `op` names, in the graph's order.
    pub(super) fn nodes_of(&self, op: Op) -> impl Iterator<Item = NodeId> {
        (0..self.problem.nodes.len()).filter(move |&id| self.problem.nodes[id].op == op)
    }

    /// Which multiplier a multiplication runs on.
    pub(super) fn multiplier_of(&self, node: NodeId) -> usize {
        let phase = |id: NodeId| self.placement.starts[id] % self.interval();
        self.nodes_of(Op::Multiply).filter(|&id| id < node && phase(id) == phase(node)).count()
    }
}

impl Problem {
    fn new(graph: &Graph, interval: usize) -> Self {
        let (target, nodes) = (graph.target, graph.live_nodes());
        let word = |(load, node): (NodeId, &Node)| {
            let Op::Load(offset) = node.op else { return None };
            let store = nodes.iter().position(|node| node.op == Op::Store(offset));
            Some(Word { offset, load, store })
        };
        let words: Vec<Word> = nodes.iter().enumerate().filter_map(word).collect();
        let index_width = |word: &Word| nodes[nodes[word.load].operands[0]].range.width();
        let products = nodes.iter().filter(|node| node.op == Op::Multiply).count();
        Self {
            timings: nodes.iter().map(|node| target.timing(node, &nodes)).collect(),
            widths: nodes.iter().map(|node| node.range.width() as usize).collect(),
            multipliers: products.div_ceil(interval),
            index_bits: words.first().map_or(0, index_width),
            target,
            nodes,
            interval,
            words,
        }
    }

    /// Starts each node in the first cycle from `not_before` that its operands, the clock period
    /// and the shared resources allow.
    pub fn place(&self, not_before: &[usize]) -> Placement {
        let mut starts = vec![0; self.nodes.len()];
        // The cycle of each result, and how far into that cycle it settles.
        let mut results: Vec<(usize, u32)> = Vec::with_capacity(self.nodes.len());
        let mut reservations = Reservations::new(self);
        for (id, (node, timing)) in self.nodes.iter().zip(&self.timings).enumerate() {
            let operands = node.operands.iter().map(|&operand| results[operand]);
            let (ready, delay) = operands.max().unwrap_or_default();
            let too_slow = delay > 0 && delay + timing.before > self.target.budget;
            let mut start = not_before[id].max(ready + usize::from(too_slow));
            if let Op::Store(offset) = node.op {
                let word = self.words.iter().find(|word| word.offset == offset);
                start = start.max(starts[word.expect("a stored word is loaded").load] + 1);
            }
            while !reservations.take(&node.op, start % self.interval) {
                start += 1;
            }
            starts[id] = start;
            results.push(match timing.latency {
                0 if start == ready => (start, delay + timing.before),
                0 => (start, timing.before),
                latency => (start + latency, timing.after),
            });
        }
        let latency = results.iter().map(|&(cycle, _)| cycle).max().unwrap_or(0).max(1);
        for (start, node) in starts.iter_mut().zip(&self.nodes) {
            if node.op == Op::Output {
                *start = latency;
            }
        }
        let capacity = (self.target.fabric.block_ram_words >> self.index_bits).max(1);
        let banks = banks::pack(&self.words, &starts, self.interval, capacity);
        Placement { starts, latency, banks }
    }

    /// Registers that carry a node's result to `cycle`. Each holds it for one interval.
    pub fn registers_until(&self, placement: &Placement, node: NodeId, cycle: usize) -> usize {
        (cycle - placement.starts[node] - self.timings[node].latency).div_ceil(self.interval)
    }
}

/// The shared resources that are still free in each cycle of the interval.
struct Reservations {
    multipliers: [usize; Schedule::MAX_INTERVAL],
    memory: [usize; Schedule::MAX_INTERVAL],
}

impl Reservations {
    fn new(problem: &Problem) -> Self {
        let access = problem.target.memory.access_cycles;
        let starts_access = |phase| phase % access == 0 && phase + access <= problem.interval;
        Self {
            multipliers: [problem.multipliers; _],
            memory: std::array::from_fn(|phase| usize::from(starts_access(phase))),
        }
    }

    fn take(&mut self, op: &Op, phase: usize) -> bool {
        let free = match op {
            Op::Multiply => &mut self.multipliers[phase],
            Op::Fetch => &mut self.memory[phase],
            _ => return true,
        };
        free.checked_sub(1).map(|left| *free = left).is_some()
    }
}
