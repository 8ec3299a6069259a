//! The driver of a core's finder: frames go in, and jumps come out.

use ferrotone_audio::Sample;
use ferrotone_contract::Register;
use ferrotone_contract::program::{self, INPUT_WORDS, Ring, log};
use ferrotone_device::Device;

use crate::settings::Rules;
use crate::{Error, Groups};

/// A move of one group's read pointer.
#[derive(Clone, Copy, Debug)]
pub struct Jump {
    /// The input frame that would have been played next.
    pub from: u64,
    /// The one that is played instead.
    pub to: u64,
    pub kind: JumpKind,
    /// Bit `n` is set if the group's `n`th channel is cross-faded.
    pub faded: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JumpKind {
    /// The flags allowed it.
    Flagged,
    /// The last resort.
    Forced,
    /// The host's own, which makes the programme end on its last frame.
    Closing,
}

/// The drift for each input frame, as the core counts it.
pub fn slip(speed: f64) -> u32 {
    ((1.0 / speed - 1.0).abs() * (1_u64 << program::SLIP_FRACTION_BITS) as f64).round() as u32
}

pub struct Finder<'a> {
    device: &'a mut dyn Device,
    ring: Ring,
    slower: bool,
    /// The channel on each of the core's tracks, as the core wants a group's tracks adjacent.
    channels: Vec<usize>,
    /// The first track of each group.
    first_tracks: Vec<usize>,
    words: Vec<u16>,
    written: u64,
}

impl<'a> Finder<'a> {
    pub fn start(
        device: &'a mut dyn Device,
        rules: Rules,
        groups: &Groups,
        speed: f64,
    ) -> Result<Self, Error> {
        let (mut channels, mut first_tracks, mut splits) = (Vec::new(), Vec::new(), 0_u64);
        for group in groups.iter() {
            first_tracks.push(channels.len());
            channels.extend(group);
            splits |= 1 << (channels.len() - 1);
        }
        let slower = speed < 1.0;
        let layout = program::LAST_TRACK.with(channels.len() as u32 - 1)
            | program::RING_SCALE.with(rules.ring.scale())
            | program::SLOWER.with(slower.into());
        // An interrupted run may have left the finder at work.
        ferrotone_device::stop_deck(device)?;
        device.wait_until_zero(program::FRAMES)?;
        device.set(program::LAYOUT, layout)?;
        device.set(program::LOW_LEVEL, rules.low_level)?;
        device.set(program::SHARE, rules.share)?;
        device.set(program::SLIP, slip(speed))?;
        device.set(program::SPLITS_LOW, splits as u32)?;
        device.set(program::SPLITS_HIGH, (splits >> 32) as u32)?;
        let (ring, words) = (rules.ring, Vec::new());
        Ok(Self { device, ring, slower, channels, first_tracks, words, written: 0 })
    }

    /// The most frames in one call of [`find`](Self::find). Their jumps fit in the log, and lie
    /// close enough together for the low bits of their positions to tell them apart.
    pub fn batch_frames(&self) -> usize {
        2 * self.ring.slots()
    }

    /// Frames given so far.
    pub fn written(&self) -> u64 {
        self.written
    }

    /// Writes frames to the rings. Returns the jumps made meanwhile, with their groups' indices.
    pub fn find<S: Sample>(&mut self, samples: &[S]) -> Result<Vec<(usize, Jump)>, Error> {
        let tracks = self.channels.len();
        for block in samples.chunks(INPUT_WORDS / tracks * tracks) {
            self.arrange(block);
            self.device.write_registers(program::INPUT.address, &self.words)?;
            self.device.set(program::FRAMES, (block.len() / tracks) as u32)?;
            self.device.wait_until_zero(program::FRAMES)?;
        }
        self.written += (samples.len() / tracks) as u64;
        let mut words = vec![0; self.device.get(program::JUMPS)? as usize * log::STRIDE];
        if !words.is_empty() {
            self.device.read_registers(log::PAGE.base, &mut words)?;
            self.device.set(program::JUMPS, 0)?;
        }
        words.chunks(log::STRIDE).map(|record| self.decode(record).ok_or(Error::BadJump)).collect()
    }

    fn arrange<S: Sample>(&mut self, block: &[S]) {
        let word = |sample: S| sample.convert::<i16>().cast_unsigned();
        self.words.clear();
        if self.channels.is_sorted() {
            return self.words.extend(block.iter().copied().map(word));
        }
        for frame in block.chunks_exact(self.channels.len()) {
            self.words.extend(self.channels.iter().map(|&channel| word(frame[channel])));
        }
    }

    fn decode(&self, record: &[u16]) -> Option<(usize, Jump)> {
        let get = |register: Register| {
            u64::from(register.join(&record[usize::from(register.address - log::PAGE.base)..]))
        };
        let first_track = get(log::FIRST_TRACK) as usize;
        let group = self.first_tracks.binary_search(&first_track).ok()?;
        let age = (self.written as u16).wrapping_sub(get(log::FROM) as u16);
        let from = self.written.checked_sub(age.into())?;
        let length = Some(get(log::LENGTH)).filter(|&length| length < self.ring.centre() as u64)?;
        let jump = Jump {
            from,
            to: if self.slower { from.checked_sub(length)? } else { from + length },
            kind: if get(log::FORCED) == 0 { JumpKind::Flagged } else { JumpKind::Forced },
            faded: (get(log::FADED_HIGH) << 32 | get(log::FADED_LOW)) >> first_track,
        };
        Some((group, jump))
    }
}
