//! Fades, sums, gain and reversal as nodes, and the bound on how deep they pile up.

use ferrotone_audio::SampleFormat;

use super::{Body, Curve, Node, Ramp, Renderer, Run, View};
use crate::song::Lane;
use crate::store::{Origin, Store, TakeWriter, format};
use crate::{CLUSTER_FRAMES, Result};

/// The most nodes that a frame may pass through. It bounds the cost of reading and of editing.
pub(super) const MAX_LOAD: u8 = 32;

impl Store {
    /// Fades from one run to another of the same length. Either may be silence.
    pub fn cross(&self, from: Run, to: Run, curve: Curve) -> Result<Run> {
        self.effect(View::Cross(from, to, Ramp { curve, skipped: 0, length: from.frames }))
    }

    pub fn sum(&self, first: Run, second: Run) -> Result<Run> {
        self.effect(View::Sum(first, second))
    }

    pub fn scale(&self, run: Run, gain: f64) -> Result<Run> {
        match self.view(run)? {
            View::Scale(child, earlier) => self.effect(View::Scale(child, earlier * gain)),
            _ => self.effect(View::Scale(run, gain)),
        }
    }

    pub fn reverse(&self, run: Run) -> Result<Run> {
        match self.view(run)? {
            View::Reverse(child) => Ok(child),
            _ => self.effect(View::Reverse(run)),
        }
    }

    /// Makes the node for an effect, unless it would change nothing.
    pub(super) fn effect(&self, view: View) -> Result<Run> {
        let (body, first, second) = match view {
            View::Cross(from, to, ramp) => {
                (Body::Cross { from: from.address, to: to.address, ramp }, from, to)
            }
            View::Sum(run, other) | View::Sum(other, run) if other.is_silent() => return Ok(run),
            View::Sum(a, b) => (Body::Sum { first: a.address, second: b.address }, a, b),
            View::Scale(run, 1.0) => return Ok(run),
            View::Scale(run, gain) => (Body::Scale { child: run.address, gain }, run, Run::EMPTY),
            View::Reverse(run) => (Body::Reverse { child: run.address }, run, Run::EMPTY),
            View::Silence | View::Span { .. } | View::Join(..) => unreachable!("not an effect"),
        };
        if first.is_silent() && second.is_silent() {
            return Ok(first);
        }
        let load = self.traits(first)?.1.saturating_add(self.traits(second)?.1).saturating_add(1);
        let peak = self.peak_under(view, first.frames, 0..first.frames, 0)?.unwrap_or_default();
        let node = Node { height: 0, load, peak: peak.into(), body };
        Ok(Run { address: self.draft(node), frames: first.frames })
    }

    /// Renders those parts of a lane in which too many effects have piled up.
    pub fn lighten(&self, lane: &mut Lane) -> Result<()> {
        lane.run = self.lighten_to(lane.run, MAX_LOAD, lane)?;
        Ok(())
    }

    fn lighten_to(&self, run: Run, load: u8, lane: &Lane) -> Result<Run> {
        if self.traits(run)?.1 <= load {
            return Ok(run);
        }
        let one = |child| self.lighten_to(child, load - 1, lane);
        let half = |child| self.lighten_to(child, (load - 1) / 2, lane);
        // A long effect is often heavy only at some fade inside it, so look there first.
        let descend = run.frames > CLUSTER_FRAMES && load > MAX_LOAD / 4;
        match self.view(run)? {
            View::Join(a, b) => {
                self.join(self.lighten_to(a, load, lane)?, self.lighten_to(b, load, lane)?)
            }
            View::Scale(child, gain) if descend => self.scale(one(child)?, gain),
            View::Reverse(child) if descend => self.reverse(one(child)?),
            View::Sum(a, b) if descend => self.sum(half(a)?, half(b)?),
            View::Cross(a, b, ramp) if descend => {
                self.effect(View::Cross(half(a)?, half(b)?, ramp))
            }
            _ => self.bake(run, lane),
        }
    }

    fn bake(&self, run: Run, lane: &Lane) -> Result<Run> {
        // Floats, so that what is too loud now can still be turned down later.
        let format = format::widest(lane.format, SampleFormat::F32);
        let mut take =
            TakeWriter::new(self, "layered edits", Origin::Rendered, lane.channels, format)?;
        Renderer::new(self, lane.channels)
            .each_block(run, 0..run.frames, |block| take.write(block))?;
        Ok(take.finish()?.run)
    }
}
