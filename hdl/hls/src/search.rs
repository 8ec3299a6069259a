//! A search for the schedule with the least area.
//!
//! Running everything as early as possible leaves wide values waiting in registers. This anneals
//! the earliest cycle allowed to each node, in integers, so that every machine finds the same.

use super::graph::{Node, NodeId, Op};
use super::schedule::{Placement, Problem};

const TRIES_PER_NODE: usize = 60;
/// Costs are in quarters of a logic cell.
const CELL: usize = 4;
const BLOCK_RAM_COST: usize = 100 * CELL;
const CYCLE_COST: usize = 10 * CELL;
/// How much worse a step may make things at the start. It falls to nothing at the end.
const FIRST_TOLERANCE: usize = 10 * CELL;

pub(super) fn smallest(problem: &Problem) -> Placement {
    let movable = |&id: &NodeId| {
        !matches!(problem.nodes[id].op, Op::Constant(_) | Op::Input | Op::Output | Op::Slice(_))
    };
    let movable: Vec<NodeId> = (0..problem.nodes.len()).filter(movable).collect();
    let mut not_before = vec![0; problem.nodes.len()];
    let mut current = problem.place(&not_before);
    let mut current_cost = cost(problem, &current);
    let mut best = (current_cost, current.clone());
    let mut random = Random(1);
    let tries = TRIES_PER_NODE * movable.len();
    for tries_left in (0..tries).rev() {
        let node = movable[random.below(movable.len())];
        let (start, stride) = (current.starts[node], 1 + random.below(problem.interval));
        let proposal = match random.below(4) {
            0 => 0,
            1 => start.saturating_sub(stride),
            2 => start + stride,
            _ => latest_start(problem, &current, node).saturating_sub(random.below(2)),
        };
        let previous = std::mem::replace(&mut not_before[node], proposal);
        let candidate = problem.place(&not_before);
        let candidate_cost = cost(problem, &candidate);
        if candidate_cost > current_cost + random.below(FIRST_TOLERANCE * tries_left / tries + 1) {
            not_before[node] = previous;
            continue;
        }
        (current, current_cost) = (candidate, candidate_cost);
        if current_cost < best.0 {
            best = (current_cost, current.clone());
        }
    }
    best.1
}

/// The last cycle in which `node` can start without holding up the logic that uses it.
fn latest_start(problem: &Problem, placement: &Placement, node: NodeId) -> usize {
    let users =
        (node..problem.nodes.len()).filter(|&id| problem.nodes[id].operands.contains(&node));
    let needed = users.map(|user| match problem.nodes[user].op {
        Op::Slice(_) => latest_start(problem, placement, user),
        _ => placement.starts[user],
    });
    needed.min().unwrap_or(0).saturating_sub(problem.timings[node].latency)
}

/// The last cycle in which each node's result is used.
fn last_uses(problem: &Problem, placement: &Placement) -> Vec<Option<usize>> {
    let mut last_use = vec![None; problem.nodes.len()];
    for (node, &start) in problem.nodes.iter().zip(&placement.starts) {
        for &operand in &node.operands {
            last_use[operand] = last_use[operand].max(Some(start));
        }
    }
    last_use
}

pub(super) fn flip_flops(problem: &Problem, placement: &Placement) -> usize {
    let bits = |(id, last_use): (NodeId, Option<usize>)| match problem.nodes[id].op {
        Op::Constant(_) => None,
        _ => Some(problem.registers_until(placement, id, last_use?) * problem.widths[id]),
    };
    last_uses(problem, placement).into_iter().enumerate().filter_map(bits).sum()
}

/// A LUT for each bit of arithmetic, and for each bit that takes its turn at a shared port.
pub(super) fn luts(problem: &Problem) -> usize {
    let luts = |(node, &width): (&Node, &usize)| {
        let operands = || node.operands.iter().map(|&operand| problem.widths[operand]);
        match node.op {
            Op::Add | Op::Subtract | Op::Select | Op::Store(_) => width,
            Op::And | Op::Or | Op::Xor => width / 2,
            Op::Equal => operands().max().unwrap_or(0).div_ceil(2),
            Op::Multiply | Op::Fetch | Op::Load(_) => operands().sum(),
            Op::Constant(_) | Op::Input | Op::Output | Op::Slice(_) | Op::Join(_) => 0,
        }
    };
    problem.nodes.iter().zip(&problem.widths).map(luts).sum()
}

fn cost(problem: &Problem, placement: &Placement) -> usize {
    let last_use = last_uses(problem, placement);
    let register_cost = |(id, last_use): (NodeId, Option<usize>)| {
        let cells = CELL * problem.registers_until(placement, id, last_use?);
        // The register right behind a LUT shares that LUT's cell.
        let saved = match problem.nodes[id].op {
            Op::Constant(_) => cells,
            Op::Add | Op::Subtract | Op::And | Op::Or | Op::Xor | Op::Select => CELL - 1,
            _ => 0,
        };
        Some(cells.saturating_sub(saved) * problem.widths[id])
    };
    let registers: usize = last_use.into_iter().enumerate().filter_map(register_cost).sum();
    registers + BLOCK_RAM_COST * placement.banks.len() + CYCLE_COST * placement.latency
}

/// Our own generator, since a library's may change its sequence, and with it every bitstream.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % limit
    }
}
