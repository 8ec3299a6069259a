//! The splicer: the planner's steps, carried out on waveform memory.

mod live;
mod source;

use ferrotone_contract::CoreSpec;
use ferrotone_contract::splicer::{self as reg, Rules, Speed};
use ferrotone_dsp::Planner;

use self::live::Live;
use self::source::{RING, Source};
use crate::correlator::Correlator;
use crate::memory::Memory;
use crate::pacer::Pacer;
use crate::page::PageWords;

pub struct Splicer {
    spec: CoreSpec,
    registers: PageWords,
    pacer: Pacer,
    live: Option<Live>,
}

impl Splicer {
    pub fn new(spec: &CoreSpec) -> Self {
        let registers = PageWords::new(&reg::PAGE);
        Self { spec: spec.clone(), registers, pacer: Pacer::default(), live: None }
    }

    pub fn write(
        &mut self,
        address: u16,
        word: u16,
        correlator: &mut Correlator,
        memory: &mut Memory,
    ) {
        self.registers.write(address, word);
        let is_free = self.spec.splicer && self.live.is_none();
        if address == reg::RUN.address && word & 1 == 0 {
            self.live = None;
        } else if address == reg::RUN.address && is_free {
            self.run(correlator, memory);
        } else if address == reg::PLAY.address && is_free && self.spec.live {
            self.pacer.restart();
            self.live = self.begin(correlator, reg::FROM_RING.is_set(word.into()));
        }
    }

    /// Takes any write to a voice.
    pub fn overhear(&mut self, address: u16, word: u16) {
        self.pacer.overhear(self.registers.get(reg::VOICE), address, word);
    }

    pub fn read(&self, address: u16) -> u16 {
        match &self.live {
            Some(_) if address == reg::RUN.address => 1,
            Some(live) if address == reg::STATUS.address => {
                reg::ENDED.with(live.has_ended.into()) as u16
            }
            _ => 0,
        }
    }

    /// The frames until a live run's block ends.
    pub fn block_left(&self) -> Option<usize> {
        self.live.as_ref().map(|_| self.pacer.block_left(self.registers.get(reg::BLOCK)))
    }

    /// Follows frames, of which there are at most [`block_left`](Self::block_left).
    pub fn pass(&mut self, frames: usize, correlator: &mut Correlator, memory: &mut Memory) {
        let (speed, is_open_ended) = (self.speed(), self.registers.get(reg::OPEN_ENDED) != 0);
        if let Some(live) = &mut self.live
            && let Some(allowed) = self.pacer.pass(frames, self.registers.get(reg::BLOCK))
            && live.make(allowed, speed, is_open_ended, correlator, memory).is_none()
        {
            self.live = None;
        }
    }

    fn speed(&self) -> Speed {
        let [step, fade_ratio] = [reg::SPEED, reg::FADE_RATIO].map(|it| self.registers.get(it));
        Speed { step, fade_ratio }
    }

    /// `None`, here and below, if the registers ask for what the core cannot do.
    fn job(&self, correlator: &Correlator, is_ring: bool, stride: u32) -> Option<(Source, Rules)> {
        let get = |register| self.registers.get(register);
        let (first, frames) = (get(reg::SOURCE), get(reg::SOURCE_FRAMES));
        let channels = correlator.channels() as u32;
        let fits = |first: u32, frames: u32| {
            let end = u64::from(first) + u64::from(frames) * u64::from(channels);
            frames > 0 && end <= self.spec.memory_words.into()
        };
        let [slack, lookahead, first_period] =
            [reg::SLACK, reg::LOOKAHEAD, reg::FIRST_PERIOD].map(get);
        (first_period > 0 && fits(first, frames) && fits(get(reg::TARGET), stride)).then_some((
            Source { first, frames, channels, is_ring },
            Rules { slack, lookahead, first_period },
        ))
    }

    fn begin(&self, correlator: &Correlator, is_ring: bool) -> Option<Live> {
        let (source, rules) = self.job(correlator, is_ring, RING)?;
        let [target, frames] = [reg::TARGET, reg::TARGET_FRAMES].map(|it| self.registers.get(it));
        Some(Live::new(source, target, frames, rules))
    }

    fn run(&self, correlator: &mut Correlator, memory: &mut Memory) -> Option<()> {
        let [target, frames] = [reg::TARGET, reg::TARGET_FRAMES].map(|it| self.registers.get(it));
        let (source, rules) = self.job(correlator, false, frames)?;
        let (mut planner, speed, mut made) = (Planner::new(rules), self.speed(), 0);
        while made < frames {
            let search = |frame| source.find(frame, correlator, memory).ok_or(());
            let left = (frames - made).into();
            let step = planner.next(source.frames.into(), left, speed, search).ok()?;
            // A lookahead too short for the periods leads out of the target or the source.
            if step.frames() > left {
                return None;
            }
            for channel in 0..source.channels {
                let audio = source.render(memory, channel, planner.position(), &step);
                memory.write(target + channel * frames + made, &audio);
            }
            planner.played(step.frames(), speed);
            planner.jumped(step.jump);
            made += step.frames() as u32;
            source.holds(planner.position()).then_some(())?;
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use ferrotone_contract::{correlator, voice};
    use ferrotone_device::Device;

    use super::*;
    use crate::Model;

    #[test]
    fn a_run_ends_whatever_the_registers_hold() {
        for seed in 0..3000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut model = Model::new(&CoreSpec::software());
            let sound = Vec::from_iter((0..500).map(|_| random.i16(..)));
            model.write_memory(0, &sound).unwrap();
            let mut below = |bits: u32| random.u32(..1 << bits) >> random.u32(..bits);
            let (source_frames, target_frames) = (below(10), below(10));
            let settings = [
                (correlator::DECIMATION, 1),
                (correlator::MIN_LAG, 2),
                (correlator::MAX_LAG, 20),
                (reg::SOURCE_FRAMES, source_frames),
                (reg::TARGET, 2000),
                (reg::TARGET_FRAMES, target_frames),
                (reg::SPEED, below(7) << 22),
                (reg::FADE_RATIO, below(16)),
                (reg::SLACK, below(8)),
                (reg::LOOKAHEAD, below(8)),
                (reg::FIRST_PERIOD, below(8)),
                (reg::BLOCK, below(8)),
                (voice::PITCH, below(26)),
                if seed % 4 == 0 { (reg::PLAY, below(1)) } else { (reg::RUN, 1) },
            ];
            settings.into_iter().for_each(|(register, value)| model.set(register, value).unwrap());
            model.step(500, 0).unwrap();
            let mut beyond = [0; 100];
            model
                .read_memory(2000 + if seed % 4 == 0 { RING } else { target_frames }, &mut beyond)
                .unwrap();
            assert_eq!(beyond, [0; 100], "seed {seed}");
        }
    }
}
