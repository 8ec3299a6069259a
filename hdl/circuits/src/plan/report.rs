//! A plan as a page to read.

use super::{Cycles, Plan, Share};

impl Plan {
    /// The spec, the cycle budget, the hard blocks and the schedules, in Markdown.
    pub fn report(&self) -> String {
        let sections = [
            format!("# Schedule\n\n```toml\n{}```\n", self.spec.to_toml()),
            self.cycle_budget(),
            self.hard_blocks(),
            self.voice_schedule(),
        ];
        let optional = [self.correlator_report(), self.splicer_report()];
        sections.into_iter().chain(optional.into_iter().flatten()).collect::<Vec<_>>().join("\n")
    }

    fn cycle_budget(&self) -> String {
        let cycles = self.cycles();
        let Cycles { frame, slot, latency, voices, refresh } = cycles;
        format!(
            "## Cycles in a frame\n\n| Use | Cycles |\n|---|---|\n\
             | {} slots of {slot} cycles, a pipeline of {latency} and the mix | {voices} |\n\
             | Refresh | {refresh} |\n\
             | Commands, and other units' memory accesses | {} |\n\
             | All | {frame} |\n",
            self.spec.voices,
            cycles.spare(),
        )
    }

    fn hard_blocks(&self) -> String {
        let row = |Share { unit, multipliers, block_rams }| {
            format!("| {unit} | {multipliers} | {block_rams} |\n")
        };
        let board = self.spec.hardware();
        format!(
            "## Hard blocks\n\n| Unit | Multipliers | Block RAMs |\n|---|---|---|\n{}\
             | the {} has | {} | {} |\n",
            self.shares().into_iter().map(row).collect::<String>(),
            board.title,
            board.fabric.multipliers,
            board.fabric.block_rams,
        )
    }

    fn voice_schedule(&self) -> String {
        format!(
            "## Voice datapath\n\n\
             Each row is an operation of one voice. Voices overlap, so the rows with the same \
             slot cycle run at once. Units and results have these names in the Verilog.\n\n{}",
            self.voices.table()
        )
    }
}
