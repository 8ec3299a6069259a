//! Items of version 0.1 that have successors.

use std::ops::ControlFlow;

pub use crate::BuildStep as Progress;
use crate::{BuildStep, Design, Error, Simulation};

impl Design<'_> {
    /// [`start_with`](Self::start_with), for a closure that is told of each step.
    pub fn start(&self, progress: impl FnMut(BuildStep)) -> Result<Simulation, Error> {
        self.start_with(&mut BuildStep::listener(progress))
    }
}

impl BuildStep {
    /// The progress that tells `listen` of each step, and never cancels.
    #[doc(hidden)]
    pub fn listener(listen: impl FnMut(Self)) -> impl ferrotone_progress::Progress {
        Steps(listen)
    }
}

struct Steps<F>(F);

impl<F: FnMut(BuildStep)> ferrotone_progress::Progress for Steps<F> {
    fn advance(&mut self, _: u64, _: u64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn stage(&mut self, description: &str) {
        let steps = [BuildStep::Translating, BuildStep::CompilingRuntime, BuildStep::Compiling];
        steps.into_iter().filter(|step| step.to_string() == description).for_each(&mut self.0);
    }
}
