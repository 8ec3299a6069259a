//! Copying runs, and the takes that they play, into another project.

use std::collections::HashMap;

use super::{Run, View};
use crate::store::Store;
use crate::{CLUSTER_FRAMES, Result, Take, TakeWriter};

/// It copies each node and take once, so that the copies share what the originals share.
pub(crate) struct Copier<'a> {
    from: &'a Store,
    to: &'a Store,
    takes: HashMap<u64, u64>,
    runs: HashMap<(u64, u64), Run>,
}

impl<'a> Copier<'a> {
    pub fn new(from: &'a Store, to: &'a Store) -> Self {
        Self { from, to, takes: HashMap::new(), runs: HashMap::new() }
    }

    pub fn copy(&mut self, run: Run) -> Result<Run> {
        if let Some(&copy) = self.runs.get(&(run.address, run.frames)) {
            return Ok(copy);
        }
        let to = self.to;
        let copy = match self.from.view(run)? {
            View::Silence => run,
            View::Span { take, start } => to.span(self.take(take)?, start..start + run.frames)?,
            View::Join(a, b) => to.join(self.copy(a)?, self.copy(b)?)?,
            View::Cross(a, b, ramp) => {
                to.effect(View::Cross(self.copy(a)?, self.copy(b)?, ramp))?
            }
            View::Sum(a, b) => to.sum(self.copy(a)?, self.copy(b)?)?,
            View::Scale(child, gain) => to.effect(View::Scale(self.copy(child)?, gain))?,
            View::Reverse(child) => to.effect(View::Reverse(self.copy(child)?))?,
        };
        self.runs.insert((run.address, run.frames), copy);
        Ok(copy)
    }

    fn take(&mut self, id: u64) -> Result<u64> {
        if let Some(&copy) = self.takes.get(&id) {
            return Ok(copy);
        }
        let Take { name, origin, channels, format, frames, .. } = self.from.take(id)?;
        let mut writer = TakeWriter::new(self.to, &name, origin, channels, format)?;
        let clusters = frames.div_ceil(CLUSTER_FRAMES);
        for number in 0..clusters {
            self.from.progress(number, clusters)?;
            writer.write(&self.from.samples(id, number)?)?;
        }
        let copy = writer.id();
        writer.finish()?;
        self.takes.insert(id, copy);
        Ok(copy)
    }
}
