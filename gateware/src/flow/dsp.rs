//! nextpnr-ice40 times every port of a DSP as if it had a register. So its Fmax holds only if
//! synthesis has packed those registers into the DSPs.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

/// Values of a DSP's output selector: its accumulator's register, and its product.
const ACCUMULATOR: u32 = 1;
const PRODUCT: u32 = 3;

#[derive(Deserialize)]
struct Netlist {
    modules: BTreeMap<String, Module>,
}

#[derive(Deserialize)]
struct Module {
    cells: BTreeMap<String, Cell>,
}

#[derive(Deserialize)]
struct Cell {
    r#type: String,
    parameters: BTreeMap<String, Value>,
    /// A net is a number, and a constant bit is a string.
    connections: BTreeMap<String, Vec<Value>>,
}

impl Cell {
    fn parameter(&self, name: &str) -> u32 {
        let digits = self.parameters.get(name).and_then(Value::as_str);
        digits.and_then(|digits| u32::from_str_radix(digits, 2).ok()).unwrap_or(0)
    }

    fn is_registered(&self) -> bool {
        let input = |port: &str| {
            let is_constant =
                !self.connections.get(port).into_iter().flatten().any(Value::is_number);
            is_constant || self.parameter(&format!("{port}_REG")) == 1
        };
        let output = |half: &str| match self.parameter(&format!("{half}OUTPUT_SELECT")) {
            ACCUMULATOR => true,
            PRODUCT => self.parameter("PIPELINE_16x16_MULT_REG1") == 1,
            _ => false,
        };
        input("A") && input("B") && output("TOP") && output("BOT")
    }
}

/// The name of a DSP in Yosys's `netlist` whose operands or result have no register inside it.
pub(super) fn unregistered(netlist: &str) -> serde_json::Result<Option<String>> {
    let modules = serde_json::from_str::<Netlist>(netlist)?.modules.into_values();
    let mut cells = modules.flat_map(|module| module.cells);
    Ok(cells
        .find(|(_, cell)| cell.r#type == "SB_MAC16" && !cell.is_registered())
        .map(|(name, _)| name))
}

#[cfg(test)]
mod tests {
    use super::*;

    const PACKED: &str = r#"{"modules": {"top": {"cells": {"product": {"type": "SB_MAC16",
        "connections": {"A": [2, 3], "B": [4, "0"]},
        "parameters": {"A_REG": "1", "B_REG": "1", "PIPELINE_16x16_MULT_REG1": "1",
            "TOPOUTPUT_SELECT": "11", "BOTOUTPUT_SELECT": "11"}}}}}}"#;

    #[test]
    fn a_dsp_that_lacks_any_register_is_named() {
        assert_eq!(unregistered(PACKED).unwrap(), None);
        for register in ["A_REG", "B_REG", "PIPELINE", "TOPOUTPUT", "BOTOUTPUT"] {
            let found = unregistered(&PACKED.replace(register, "absent")).unwrap();
            assert_eq!(found.as_deref(), Some("product"), "{register}");
        }
    }
}
