//! What a core is handed over as, for use in another design.

use ferrotone_contract::register_manual;

use super::Plan;
use crate::SerialCore;

impl Plan {
    /// The name and text of the Verilog, the register map, the report and the full spec.
    pub fn files(&self) -> Vec<(&'static str, String)> {
        vec![
            ("ferrotone.v", self.verilog()),
            ("registers.md", register_manual()),
            ("schedule.md", self.report()),
            ("spec.toml", self.spec.to_toml()),
        ]
    }

    fn verilog(&self) -> String {
        let mut core = SerialCore::from_plan(self);
        let (spec, memory) = (&self.spec, self.spec.hardware().memory);
        let header = format!(
            "The ferrotone core, build {build:08x}, generated from Rust-HDL. Do not edit.\n\
             SPDX-License-Identifier: MIT OR Apache-2.0\n\n\
             Module `ferrotone` has a UART; `ferrotone_core` has byte streams instead.\n\
             Drive `clock` at {clock} Hz, and raise `frame` for one cycle in every {frame}.\n\
             The memory must take a request every {access} cycle(s), and have `memory_read_data`\n\
             exactly {latency} cycle(s) after it. The spec:\n\n{toml}",
            build = core.identity().build,
            clock = spec.clock_hz,
            frame = spec.frame_cycles(),
            access = memory.access_cycles,
            latency = memory.read_latency,
            toml = spec.to_toml(),
        );
        let comment = header.lines().map(|line| format!("// {line}").trim_end().to_owned() + "\n");
        // Assignments widen and cut on purpose, so spare the user Verilator's warnings about that.
        format!(
            "{}\n/* verilator lint_off WIDTH */\n{}/* verilator lint_on WIDTH */\n",
            comment.collect::<String>(),
            crate::verilog("ferrotone", &mut core)
        )
    }
}
