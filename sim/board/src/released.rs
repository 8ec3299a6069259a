//! Items of version 0.1 that have successors.

use std::ops::ControlFlow;
use std::path::Path;

use ferrotone_contract::CoreSpec;
use ferrotone_gateware::Top;
use ferrotone_progress::Progress;
use ferrotone_verilator::BuildStep;

use crate::{BoardOptions, Error, Simulator, VirtualBoard};

impl Simulator {
    /// [`open_with`](Self::open_with), for a closure that is told of each step of a build.
    pub fn open(
        spec: &CoreSpec,
        trace: Option<&Path>,
        progress: impl FnMut(BuildStep),
    ) -> Result<Self, Error> {
        Self::open_with(spec, trace, &mut BuildStep::listener(progress))
    }
}

impl VirtualBoard {
    /// [`open_with`](Self::open_with), for a closure that is told of each step of a build.
    pub fn open(
        source: &Top,
        options: &BoardOptions,
        progress: impl FnMut(String),
    ) -> Result<Self, Error> {
        Self::open_with(source, options, &mut Stages(progress))
    }
}

struct Stages<F>(F);

impl<F: FnMut(String)> Progress for Stages<F> {
    fn advance(&mut self, _: u64, _: u64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn stage(&mut self, description: &str) {
        self.0(description.to_owned());
    }
}
