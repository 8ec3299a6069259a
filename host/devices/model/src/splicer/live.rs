//! A live run, which makes each block's frames as the block ends.

use ferrotone_contract::splicer::{Rules, Speed};
use ferrotone_dsp::{Planner, Step};

use super::source::{RING, Source};
use crate::correlator::Correlator;
use crate::memory::Memory;

/// The length that a ring seems to have.
const ENDLESS: u64 = 1 << 50;

/// A step, with where and at what speed it began.
struct InHand {
    step: Step,
    position: i64,
    speed: Speed,
    done: u64,
}

pub struct Live {
    source: Source,
    target: u32,
    planner: Planner,
    made: u64,
    left: u64,
    in_hand: Option<InHand>,
    pub has_ended: bool,
}

impl Live {
    pub fn new(source: Source, target: u32, target_frames: u32, rules: Rules) -> Self {
        let mut planner = Planner::new(rules);
        if source.is_ring {
            // A ring has audio before its first frame.
            planner.played(RING.into(), Speed::new(1.0));
        }
        let left = target_frames.into();
        Self { source, target, planner, made: 0, left, in_hand: None, has_ended: false }
    }

    /// Goes on until it has made `allowed` frames in all. `None` if the registers ask for what the
    /// core cannot do.
    pub fn make(
        &mut self,
        allowed: u64,
        speed: Speed,
        is_open_ended: bool,
        correlator: &mut Correlator,
        memory: &mut Memory,
    ) -> Option<()> {
        while self.made < allowed {
            let owed = allowed - self.made;
            let mut work = match self.in_hand.take() {
                Some(work) => work,
                None => {
                    let step = self.plan(owed, speed, is_open_ended, correlator, memory)?;
                    InHand { step, position: self.planner.position(), speed, done: 0 }
                }
            };
            let frames = owed.min(work.step.frames() - work.done);
            for channel in 0..self.source.channels {
                let audio = match self.has_ended {
                    true => vec![0; frames as usize],
                    false => self.source.render(memory, channel, work.position, &work.step),
                };
                let ring = self.target + channel * RING;
                for (frame, &sample) in
                    (self.made..self.made + frames).zip(&audio[work.done as usize..])
                {
                    memory.write(ring + frame as u32 % RING, &[sample]);
                }
            }
            (self.made, work.done) = (self.made + frames, work.done + frames);
            if work.done < work.step.frames() {
                self.in_hand = Some(work);
            } else if !self.has_ended {
                self.left = self.left.checked_sub(work.done)?;
                self.planner.played(work.done, work.speed);
                self.planner.jumped(work.step.jump);
                self.source.holds(self.planner.position()).then_some(())?;
            }
        }
        Some(())
    }

    /// A copy stops at the `owed` frames, as the speed may be another after them.
    fn plan(
        &mut self,
        owed: u64,
        speed: Speed,
        is_open_ended: bool,
        correlator: &mut Correlator,
        memory: &Memory,
    ) -> Option<Step> {
        let Self { source, planner, .. } = self;
        let frames = if source.is_ring { ENDLESS } else { source.frames.into() };
        if (is_open_ended || source.is_ring) && !planner.is_ending() && !self.has_ended {
            self.left = planner.input_left(frames);
        }
        self.has_ended = self.left == 0;
        if self.has_ended {
            return Some(Step { copy: owed, ..Step::default() });
        }
        let search = |frame| source.find(frame, correlator, memory).ok_or(());
        let step = planner.next(frames, self.left, speed, search).ok()?;
        Some(if step.jump == 0 { Step { copy: step.copy.min(owed), ..step } } else { step })
    }
}
