//! Runs: audio as an immutable tree over spans of takes.
//!
//! `Join` nodes form a height-balanced rope, so cutting or joining makes a logarithmic number of
//! nodes and shares the rest with the earlier song. The other nodes are its leaves: a span of a
//! take, or an effect on further runs, computed when it is read. No edit therefore writes audio.

mod bounds;
mod copy;
mod effect;
pub(crate) mod items;
mod peaks;
mod regions;
mod render;
mod rope;
mod trail;

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use serde::{Deserialize, Serialize};

pub(crate) use bounds::MAX_PIECES;
pub(crate) use copy::Copier;
pub use regions::{Region, RegionKind};
pub(crate) use render::Renderer;

use crate::store::{Rough, Store};
use crate::{Error, Result};

/// A stretch of audio. Its length is kept here, by whatever points at the node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Run {
    pub address: u64,
    pub frames: u64,
}

impl Run {
    /// The address of silence, which needs no node.
    pub const SILENT: u64 = 0;
    pub const EMPTY: Self = Self::silence(0);

    pub const fn silence(frames: u64) -> Self {
        Self { address: Self::SILENT, frames }
    }

    pub fn is_silent(self) -> bool {
        self.address == Self::SILENT
    }
}

/// A node as stored, with what is known of all the audio under it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Node {
    /// How many joins deep the rope is.
    height: u8,
    /// The most nodes other than joins that one frame passes through.
    load: u8,
    peak: Rough,
    pub body: Body,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Body {
    Span { take: u64, start: u64 },
    Join { left: u64, right: u64, left_frames: u64 },
    Cross { from: u64, to: u64, ramp: Ramp },
    Sum { first: u64, second: u64 },
    Scale { child: u64, gain: f64 },
    Reverse { child: u64 },
}

impl Body {
    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut u64> {
        let children = match self {
            Self::Span { .. } => [None, None],
            Self::Scale { child, .. } | Self::Reverse { child } => [Some(child), None],
            Self::Join { left: a, right: b, .. }
            | Self::Cross { from: a, to: b, .. }
            | Self::Sum { first: a, second: b } => [Some(a), Some(b)],
        };
        children.into_iter().flatten()
    }
}

/// The top of a run, with the lengths of its parts filled in.
#[derive(Clone, Copy, Debug)]
pub(crate) enum View {
    Silence,
    Span { take: u64, start: u64 },
    Join(Run, Run),
    Cross(Run, Run, Ramp),
    Sum(Run, Run),
    Scale(Run, f64),
    Reverse(Run),
}

impl Store {
    pub fn view(&self, run: Run) -> Result<View> {
        if run.is_silent() {
            return Ok(View::Silence);
        }
        let alike = |address| Run { address, ..run };
        let node = self.node(run.address)?;
        let view = match node.body {
            Body::Span { take, start } => View::Span { take, start },
            Body::Join { left, right, left_frames } if (1..run.frames).contains(&left_frames) => {
                let right = Run { address: right, frames: run.frames - left_frames };
                View::Join(Run { address: left, frames: left_frames }, right)
            }
            Body::Join { .. } => return Err(Error::Damaged("a link has the wrong length".into())),
            Body::Cross { from, to, ramp } => View::Cross(alike(from), alike(to), ramp),
            Body::Sum { first, second } => View::Sum(alike(first), alike(second)),
            Body::Scale { child, gain } => View::Scale(alike(child), gain),
            Body::Reverse { child } => View::Reverse(alike(child)),
        };
        if !run.is_draft() {
            self.check_node(run, node, view)?;
        }
        Ok(view)
    }

    /// A run's height, load and peak.
    fn traits(&self, run: Run) -> Result<(u8, u8, Rough)> {
        if run.is_silent() {
            return Ok(Default::default());
        }
        self.node(run.address).map(|node| (node.height, node.load, node.peak))
    }
}

/// The shape of a fade.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Curve {
    /// The two gains add up to one, which suits sides that are alike.
    #[default]
    Linear,
    /// The two powers add up to one, which suits sides that are unrelated.
    EqualPower,
}

/// The part of a fade that a node covers, which is all of it until a later edit cuts into it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Ramp {
    curve: Curve,
    skipped: u64,
    length: u64,
}

impl Ramp {
    /// The gains of the side that leaves and of the side that comes, at a frame of the node.
    fn gains(self, frame: u64) -> (f64, f64) {
        self.curve.gains(((self.skipped + frame) as f64 + 0.5) / self.length as f64)
    }
}

impl Curve {
    /// The gains of the side that leaves and of the side that comes, from 0 to 1 of the way.
    fn gains(self, progress: f64) -> (f64, f64) {
        match self {
            Curve::Linear => (1.0 - progress, progress),
            Curve::EqualPower => ((progress * FRAC_PI_2).cos(), (progress * FRAC_PI_2).sin()),
        }
    }
}

pub(crate) fn length(range: &Range<u64>) -> u64 {
    range.end - range.start
}

/// The parts of `range` before and after `middle`, each counted from its own side's start.
fn divide(range: &Range<u64>, middle: u64) -> (Range<u64>, Range<u64>) {
    let after = range.start.saturating_sub(middle)..range.end.saturating_sub(middle);
    (range.start.min(middle)..range.end.min(middle), after)
}

/// Where `range` lies once `frames` of audio are reversed.
pub(crate) fn mirror(range: &Range<u64>, frames: u64) -> Range<u64> {
    frames - range.end..frames - range.start
}
