//! A plan as a page to read.

use ferrotone_contract::MemoryBus;

use super::{Cycles, Plan, Share};

impl Plan {
    /// The spec, the cycle budget, the resources and the schedules, in Markdown.
    pub fn report(&self) -> String {
        let sections = [
            format!("# Schedule\n\n```toml\n{}```\n", self.spec.to_toml()),
            self.cycle_budget(),
            self.resources(),
        ];
        let effects =
            self.effects.as_ref().map(|it| format!("## A step of the effects\n\n{}", it.table()));
        let optional =
            [self.voice_schedule(), self.correlator_report(), self.splicer_report(), effects];
        sections.into_iter().chain(optional.into_iter().flatten()).collect::<Vec<_>>().join("\n")
    }

    fn cycle_budget(&self) -> String {
        let cycles = self.cycles();
        let Cycles { frame, slot, latency, voices, refresh, bursts, queue, .. } = cycles;
        let mut text = format!(
            "## Cycles in a frame\n\n| Use | Cycles |\n|---|---|\n\
             | {} slots of {slot} cycles, a pipeline of {latency} and the mix | {voices} |\n\
             | Refresh | {refresh} |\n\
             | Commands, and other units' memory accesses | {} |\n\
             | All | {frame} |\n",
            self.spec.voices,
            cycles.spare(),
        );
        if bursts > 0 {
            text += &format!(
                "\nBeside the sweep, the memory fills the sample lines. With every voice an octave \
                 up, that takes {} at most {bursts} cycles a frame.\n",
                if self.spec.memory == MemoryBus::Board { "the fixed port" } else { "SDRAM" },
            );
        }
        if queue > 0 {
            text += &format!("\nThe output queue holds {queue} frames.\n");
        }
        text
    }

    fn resources(&self) -> String {
        let row = |Share { unit, multipliers, block_rams, luts }| {
            format!("| {unit} | {multipliers} | {block_rams} | {luts} |\n")
        };
        let spec = &self.spec;
        format!(
            "## Resources\n\n| Unit | Multipliers | Block RAMs | LUTs, about |\n|---|---|---|---|\n{}\
             | the {} has | {} | {} | {} |\n",
            self.shares().into_iter().map(row).collect::<String>(),
            spec.hardware().title,
            spec.multipliers,
            spec.block_rams,
            spec.luts,
        )
    }

    fn voice_schedule(&self) -> Option<String> {
        let tables = match &self.voices[..] {
            [whole] => whole.table(),
            [mover, sounder] => {
                format!("### Mover\n\n{}\n### Sounder\n\n{}", mover.table(), sounder.table())
            }
            _ => return None,
        };
        Some(format!(
            "## Voice datapath\n\n\
             Each row is an operation of one voice. Voices overlap, so the rows with the same \
             slot cycle run at once. Units and results have these names in the Verilog.\n\n{tables}",
        ))
    }
}
