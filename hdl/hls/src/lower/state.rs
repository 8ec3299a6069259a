//! The state's block RAMs. The host has each port whenever no iteration does.

use rust_hdl_core::ast::{VerilogExpression as Expression, VerilogOp as Operator};

use super::Lowering;
use super::arithmetic::binary;
use crate::banks::Bank;
use crate::graph::NodeId;
use crate::netlist::{TOP, Unit, assign, number, signal, when};
use crate::sized;
use crate::state::WORD_BITS;

const STATE: Unit = "state";

impl Lowering<'_> {
    pub fn declare_banks(&mut self) {
        for (index, bank) in self.schedule.placement.banks.iter().enumerate() {
            let (name, data) = (format!("bank{index}"), data_name(index));
            let ram = sized::ram(self.address_bits(bank));
            self.netlist.part(STATE, &name, ram, &["read_clock", "write_clock"]);
            self.netlist.wire(STATE, &data, WORD_BITS);
            self.netlist.add(STATE, assign(&data, signal(format!("{name}$read_data"))));
        }
    }

    pub fn loaded(&mut self, unit: Unit, load: NodeId) -> Expression {
        let holds = |bank: &Bank| bank.words.iter().any(|word| word.load == load);
        let bank = self.schedule.placement.banks.iter().position(holds);
        self.netlist.read(unit, &data_name(bank.expect("every word has a bank")))
    }

    pub fn steer_banks(&mut self) {
        let banks = &self.schedule.placement.banks;
        if banks.is_empty() {
            return;
        }
        self.decode_host_word();
        self.netlist.wire(STATE, "host_value", WORD_BITS);
        self.netlist.add(STATE, assign("host_value", number(0, WORD_BITS)));
        for (index, bank) in banks.iter().enumerate() {
            self.lend_to_host(index);
            for (slot, word) in bank.words.iter().enumerate() {
                self.address_in_turn(&format!("bank{index}$read_address"), slot, word.load);
                let Some(store) = word.store else { continue };
                self.address_in_turn(&format!("bank{index}$write_address"), slot, store);
                self.in_turn(STATE, &format!("bank{index}$write_enable"), store, 1);
                self.in_turn(STATE, &format!("bank{index}$write_data"), store, 2);
            }
        }
        let mask = self.netlist.read(STATE, "host_mask");
        let kept = binary(signal("host_value"), Operator::BitAnd, mask);
        self.netlist.add(STATE, assign("host_value", kept));
        let value = self.netlist.read(TOP, "host_value");
        self.output("host_read_data", WORD_BITS, value);
    }

    /// Looks up the host's word: its bank, its place there, and the bits that it has.
    fn decode_host_word(&mut self) {
        let (problem, banks) = (&self.schedule.problem, &self.schedule.placement.banks);
        let last_word = problem.words.iter().map(|word| word.offset).max().unwrap_or(0);
        let word_bits = last_word.max(1).ilog2() + 1;
        self.input("host_index", problem.index_bits);
        self.input("host_word", word_bits);
        self.input("host_write", 1);
        self.input("host_write_data", WORD_BITS);
        let address_bits = banks.iter().map(|bank| self.address_bits(bank)).max().unwrap_or(1);
        let columns = [
            ("host_banks", banks.len() as u32),
            ("host_base", address_bits),
            ("host_mask", WORD_BITS),
        ];
        let row = |values: [i128; 3]| {
            let cells = columns.iter().zip(values);
            cells
                .map(|(&(name, width), value)| {
                    assign(&format!("{name}_reg$d"), number(value, width))
                })
                .collect::<Vec<_>>()
        };
        for (name, width) in columns {
            self.netlist.register(STATE, name, width);
        }
        row([0; 3]).into_iter().for_each(|cell| self.netlist.add(STATE, cell));
        let host_word = self.netlist.read(STATE, "host_word");
        for (index, bank) in banks.iter().enumerate() {
            for (slot, word) in bank.words.iter().enumerate() {
                let offset = number(word.offset as i128, word_bits);
                let mask = problem.nodes[word.load].range.max;
                let found = row([1 << index, (slot as i128) << problem.index_bits, mask]);
                self.netlist
                    .add(STATE, when(binary(host_word.clone(), Operator::Eq, offset), found));
            }
        }
    }

    fn lend_to_host(&mut self, index: usize) {
        let [host_index, write, data, base, banks] =
            ["host_index", "host_write", "host_write_data", "host_base", "host_banks"]
                .map(|net| self.netlist.read(STATE, net));
        let record = Expression::Cast(host_index.into(), self.schedule.problem.index_bits as usize);
        let address = binary(base, Operator::BitOr, record);
        let shifted = binary(banks, Operator::Shr, number(index as i128, 8));
        let chosen = Expression::Cast(shifted.into(), 1);
        let enable = binary(write, Operator::BitAnd, chosen.clone());
        let ports = ["read_address", "write_address", "write_enable", "write_data"];
        for (port, value) in ports.into_iter().zip([address.clone(), address, enable, data]) {
            self.netlist.add(STATE, assign(&format!("bank{index}${port}"), value));
        }
        let found = signal(format!("bank{index}$read_data"));
        let merged = binary(signal("host_value"), Operator::BitOr, found);
        self.netlist.add(STATE, when(chosen, vec![assign("host_value", merged)]));
    }

    fn address_in_turn(&mut self, port: &str, slot: usize, access: NodeId) {
        let turn = self.stage(STATE, self.schedule.placement.starts[access]);
        let base = number((slot as i128) << self.schedule.problem.index_bits, WORD_BITS);
        let address = binary(base, Operator::BitOr, self.operand(STATE, access, 0));
        self.netlist.add(STATE, when(turn, vec![assign(port, address)]));
    }

    fn address_bits(&self, bank: &Bank) -> u32 {
        self.schedule.problem.index_bits + bank.words.len().next_power_of_two().ilog2()
    }
}

fn data_name(bank: usize) -> String {
    format!("bank{bank}_data")
}
