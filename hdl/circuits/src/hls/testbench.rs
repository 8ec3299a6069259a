//! Runs a graph's circuit under Verilator, with its pipeline full.

use std::collections::VecDeque;

use ferrotone_contract::{Board, CoreSpec};
use ferrotone_verilator::Simulation;

use super::{Graph, Range, Schedule};

/// An empty graph for the board with the narrowest multipliers.
pub fn small_graph() -> Graph {
    Graph::new(&CoreSpec::for_board(&Board::ICEBREAKER))
}

pub struct Testbench {
    schedule: Schedule,
    pub simulation: Simulation,
}

impl Testbench {
    pub fn new(graph: &Graph, interval: usize) -> Self {
        let schedule = Schedule::new(graph, interval);
        let verilog = crate::verilog("unit", &mut schedule.circuit());
        Self { simulation: Simulation::new(&verilog, "unit").unwrap(), schedule }
    }

    /// Inputs in the order of their declaration, drawn from their ranges and often at the ends.
    pub fn random_inputs(&self, count: usize) -> Vec<Vec<i64>> {
        let mut random = fastrand::Rng::with_seed(1);
        let ports = self.schedule.inputs();
        let mut draw = |&(_, Range { min, max }): &(String, Range)| match random.u8(..8) {
            0 => min as i64,
            1 => max as i64,
            2 => (random.i128(min..=max) >> random.u32(..24)).max(min) as i64,
            _ => random.i128(min..=max) as i64,
        };
        (0..count).map(|_| ports.iter().map(&mut draw).collect()).collect()
    }

    /// The outputs of each iteration, in the order of their declaration.
    pub fn run(&mut self, inputs: &[Vec<i64>]) -> Vec<Vec<i64>> {
        let (input_ports, output_ports) = (self.schedule.inputs(), self.schedule.outputs());
        let mut waiting = VecDeque::from_iter(inputs);
        let mut outputs = Vec::new();
        let (interval, simulation) = (self.schedule.interval(), &mut self.simulation);
        for cycle in 0..inputs.len() * interval + self.schedule.latency() {
            let next = waiting.pop_front_if(|_| cycle % interval == 0);
            simulation.set("start", next.is_some().into());
            for (index, (port, _)) in input_ports.iter().enumerate() {
                // Noise between starts shows an input that is taken in the wrong cycle.
                simulation.set_signed(port, next.map_or(cycle as i64, |values| values[index]));
            }
            simulation.tick();
            let read = |(port, range): &(String, Range)| match range.is_signed() {
                true => simulation.get_signed(port),
                false => simulation.get(port) as i64,
            };
            if simulation.is_high("done") {
                outputs.push(output_ports.iter().map(read).collect());
            }
        }
        assert_eq!(outputs.len(), inputs.len());
        outputs
    }

    /// Checks the circuit against `expected` on random inputs.
    pub fn check<const N: usize>(&mut self, expected: impl Fn([i64; N]) -> Vec<i64>) {
        let inputs = self.random_inputs(4000);
        for (outputs, inputs) in self.run(&inputs).into_iter().zip(inputs) {
            assert_eq!(outputs, expected(inputs.clone().try_into().unwrap()), "for {inputs:?}");
        }
    }
}
