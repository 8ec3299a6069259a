//! The splicer: the planner's steps, carried out on waveform memory.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::correlator::FRACTION_BITS;
use ferrotone_contract::splicer::{self as reg, CENTRE_TAP, Rules, Speed, TAPS};
use ferrotone_dsp::{Finding, Kernels, Planner, Step};

use crate::correlator::Correlator;
use crate::memory::Memory;
use crate::page::PageWords;

pub struct Splicer {
    spec: CoreSpec,
    registers: PageWords,
}

impl Splicer {
    pub fn new(spec: &CoreSpec) -> Self {
        Self { spec: spec.clone(), registers: PageWords::new(&reg::PAGE) }
    }

    pub fn write(
        &mut self,
        address: u16,
        word: u16,
        correlator: &mut Correlator,
        memory: &mut Memory,
    ) {
        self.registers.write(address, word);
        if address == reg::RUN.address && word & 1 != 0 && self.spec.splicer {
            self.run(correlator, memory);
        }
    }

    /// `None` if the registers ask for what the core cannot do.
    fn run(&self, correlator: &mut Correlator, memory: &mut Memory) -> Option<()> {
        let get = |register| self.registers.get(register);
        let speed = Speed { step: get(reg::SPEED), fade_ratio: get(reg::FADE_RATIO) };
        let first_period = get(reg::FIRST_PERIOD);
        if first_period == 0 {
            return None;
        }
        let mut planner = Planner::new(Rules {
            slack: get(reg::SLACK),
            lookahead: get(reg::LOOKAHEAD),
            first_period,
        });
        let (source, source_frames) = (get(reg::SOURCE), get(reg::SOURCE_FRAMES));
        let (target, target_frames) = (get(reg::TARGET), get(reg::TARGET_FRAMES));
        let channels = correlator.channels() as u32;
        let fits = |first: u32, frames: u32| {
            let end = u64::from(first) + u64::from(frames) * u64::from(channels);
            frames > 0 && end <= self.spec.memory_words.into()
        };
        let mut made = 0;
        while fits(source, source_frames) && fits(target, target_frames) && made < target_frames {
            let search = |frame| {
                let period = correlator.search(source + frame as u32, memory).ok_or(())?;
                Ok::<_, ()>(Finding::at(frame, period, |frames| {
                    let planes = (0..channels).map(|channel| source + channel * source_frames);
                    let addresses =
                        planes.flat_map(|plane| frames.clone().map(move |at| plane + at as u32));
                    let samples = addresses.map(|address| memory.get(address));
                    samples.map(|sample| sample.max(!sample).cast_unsigned()).max().unwrap_or(0)
                }))
            };
            let left = (target_frames - made).into();
            let step = planner.next(source_frames.into(), left, speed, search).ok()?;
            // A lookahead too short for the periods leads out of the target or the source.
            if step.frames() > left {
                return None;
            }
            for channel in 0..channels {
                let plane =
                    Plane { first: source + channel * source_frames, frames: source_frames };
                let audio = plane.render(memory, planner.position(), &step);
                memory.write(target + channel * target_frames + made, &audio);
            }
            planner.played(step.frames(), speed);
            planner.jumped(step.jump);
            made += step.frames() as u32;
            let frame = planner.position() / (1 << FRACTION_BITS);
            if !(0..=source_frames.into()).contains(&frame) {
                return None;
            }
        }
        Some(())
    }
}

/// One channel of the source.
struct Plane {
    first: u32,
    frames: u32,
}

impl Plane {
    fn render(&self, memory: &Memory, position: i64, step: &Step) -> Vec<i16> {
        let mut audio = self.read(memory, position, step.frames());
        let landing = position + ((step.copy as i64) << FRACTION_BITS) + step.jump;
        let into = self.read(memory, landing, step.faded);
        Kernels::detect().cross_fade(
            &mut audio[step.copy as usize..],
            &into,
            1,
            step.fade as usize,
        );
        audio
    }

    /// Beyond its ends, the source holds its first and last samples.
    fn read(&self, memory: &Memory, position: i64, frames: u64) -> Vec<i16> {
        let places =
            ((position >> FRACTION_BITS) - CENTRE_TAP as i64..).take(frames as usize + TAPS - 1);
        let address = |place: i64| self.first + place.clamp(0, i64::from(self.frames) - 1) as u32;
        let input: Vec<i16> = places.map(|place| memory.get(address(place))).collect();
        let mut audio = vec![0; frames as usize];
        Kernels::detect().interpolate(&input, 1, position as u8, &mut audio);
        audio
    }
}

#[cfg(test)]
mod tests {
    use ferrotone_contract::correlator;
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
                (reg::RUN, 1),
            ];
            settings.into_iter().for_each(|(register, value)| model.set(register, value).unwrap());
            let mut beyond = [0; 100];
            model.read_memory(2000 + target_frames, &mut beyond).unwrap();
            assert_eq!(beyond, [0; 100], "seed {seed}");
        }
    }
}
