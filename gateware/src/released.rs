//! Items of version 0.1 that have successors.

use std::ops::ControlFlow;

use ferrotone_progress::Progress;

use crate::flow::SEEDS;
use crate::{Bitstream, Chip, Error, Step, Top};

impl Top {
    /// [`build_with`](Self::build_with), for a closure that is told of each step.
    pub fn build(&self, chip: &Chip, progress: impl FnMut(Step)) -> Result<Bitstream, Error> {
        self.build_with(chip, &mut Steps(progress))
    }

    /// [`netlist_with`](Self::netlist_with), for a closure that is told of each step.
    pub fn netlist(&self, progress: impl FnMut(Step)) -> Result<String, Error> {
        self.netlist_with(&mut Steps(progress))
    }
}

struct Steps<F>(F);

impl<F: FnMut(Step)> Progress for Steps<F> {
    fn advance(&mut self, _: u64, _: u64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn stage(&mut self, description: &str) {
        let routings = (1..=SEEDS).map(|attempt| Step::Routing { attempt });
        let steps = routings.chain([Step::Synthesising, Step::Packing]);
        steps.filter(|step| step.to_string() == description).for_each(&mut self.0);
    }
}
