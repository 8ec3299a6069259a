//! The core's Verilog file, and Verilator's waivers for it.

use ferrotone_contract::{AudioPort, Bus, MemoryBus};

use crate::SerialCore;
use crate::plan::Plan;

pub const WAIVERS: &str = r#"`verilator_config
// For `verilator --lint-only -Wall ferrotone.vlt ferrotone.v`.

// All the modules are in one file.
lint_off -rule DECLFILENAME -file "*ferrotone.v"
// A block has the same ports in every core, and synthesis drops the bits that this one does not use.
lint_off -rule UNUSED -file "*ferrotone.v"
// Assignments widen and cut on purpose. The file says so too, for builds without these waivers.
lint_off -rule WIDTH -file "*ferrotone.v"
"#;

impl Plan {
    pub(super) fn verilog(&self) -> String {
        let mut core = SerialCore::from_plan(self);
        let header = format!(
            "The ferrotone core, build {:08x}, generated from Rust-HDL. Do not edit.\n\
             SPDX-License-Identifier: MIT OR Apache-2.0\n\n{}\nThe spec:\n\n{}",
            core.identity().build,
            self.directions().join("\n"),
            self.spec.to_toml(),
        );
        let comment = header.lines().map(|line| format!("// {line}").trim_end().to_owned() + "\n");
        format!(
            "{}\n/* verilator lint_off WIDTH */\n{}/* verilator lint_on WIDTH */\n",
            comment.collect::<String>(),
            crate::verilog(&self.spec.prefix, &mut core)
        )
    }

    /// What the design around the core must do.
    fn directions(&self) -> Vec<String> {
        let (spec, cycles, memory) = (&self.spec, self.cycles(), self.spec.fixed_memory());
        let (name, clock) = (&spec.prefix, spec.clock_hz);
        let mut lines = vec![match spec.bus.contains(&Bus::Uart) {
            true => format!("Module `{name}` has a UART; `{name}_core` has byte streams instead."),
            false => format!("Module `{name}` is the core."),
        }];
        lines.push(match spec.audio {
            AudioPort::Held => format!(
                "Drive `clock` at {clock} Hz, and raise `frame` for one cycle in every {}.",
                cycles.frame
            ),
            _ => format!("Drive `clock` at {clock} Hz."),
        });
        if matches!(spec.memory, MemoryBus::Board | MemoryBus::Fixed) {
            lines.push(format!(
                "The memory must take a request every {} cycle(s), and have `memory_read_data`\n\
                 exactly {} cycle(s) after it.",
                memory.access_cycles, memory.read_latency
            ));
        }
        lines.extend(self.memory_shortfall());
        lines
    }

    /// Says so if the memory port cannot serve every voice an octave above its sample's rate.
    pub fn memory_shortfall(&self) -> Option<String> {
        let (spec, cycles) = (&self.spec, self.cycles());
        let remedy = match spec.memory {
            MemoryBus::Board => "memory = \"burst\" serves more",
            _ => "a faster clock serves more",
        };
        (cycles.bursts > cycles.frame).then(|| {
            let voices = spec.voices * cycles.frame / cycles.bursts;
            format!("An octave up, this memory port keeps up with about {voices} voices; {remedy}.")
        })
    }
}
