//! Drives the recorder's registers, and puts its ring and its take in order.

use std::ops::Range;

use ferrotone_contract::recorder::{self, ADDRESS, COMMAND, LAPS, MARK, PEAK, STATUS, table};
use ferrotone_contract::{Flag, Register};
use ferrotone_device::Device;

use super::Trigger;
use super::plan::Plan;
use crate::{Error, Level, Result};

/// Words that are moved through the host at a time.
const MOVE_WORDS: usize = 1 << 14;

pub(super) struct Recorder {
    pub plan: Plan,
    status: u32,
    /// Each channel's pre-roll, in order; empty until the trigger.
    pre_roll: Vec<Vec<i16>>,
    /// Frames recorded since the trigger.
    recorded: u64,
    /// Frames of the take that have been read.
    delivered: u64,
    /// The highest level since [`Self::take_level`].
    level: Level,
}

impl Recorder {
    pub fn arm(device: &mut dyn Device, plan: Plan) -> Result<Self> {
        let taps: Vec<u16> =
            plan.filter.coefficients.iter().map(|tap| tap.cast_unsigned()).collect();
        device.write_registers(table::COEFFICIENTS.address, &taps)?;
        if let Trigger::Over(level) = plan.trigger {
            device.set(recorder::THRESHOLD, recorder::threshold(level.magnitude()).into())?;
        }
        let at_once = recorder::TRIGGER.with((plan.trigger == Trigger::AtOnce).into());
        for (register, value) in [
            (recorder::RING, plan.ring),
            (recorder::TAKE, plan.take),
            (recorder::END, plan.take + plan.capacity),
            (recorder::RIGHT_OFFSET, plan.channel_offset()),
            (recorder::PITCH, plan.filter.pitch),
            (recorder::CONTROL, plan.control),
            (PEAK, 0),
            (COMMAND, recorder::ARM.mask() | at_once),
        ] {
            device.set(register, value)?;
        }
        let (status, level) = (recorder::RUNNING.mask(), Level::default());
        Ok(Self { plan, status, pre_roll: Vec::new(), recorded: 0, delivered: 0, level })
    }

    pub fn is(&self, flag: Flag) -> bool {
        flag.is_set(self.status)
    }

    /// Frames of the take so far.
    pub fn frames(&self) -> u64 {
        let all = (self.pre_roll_frames() + self.recorded).saturating_sub(self.delay());
        all.min(self.plan.length.unwrap_or(u64::MAX))
    }

    pub fn take_level(&mut self) -> Level {
        std::mem::take(&mut self.level)
    }

    pub fn pre_roll_frames(&self) -> u64 {
        self.pre_roll.first().map_or(0, Vec::len) as u64
    }

    /// The filter's delay, which is left out of the take's start.
    fn delay(&self) -> u64 {
        self.plan.filter.delay as u64
    }

    /// Catches up with the core.
    pub fn poll(&mut self, device: &mut dyn Device) -> Result<()> {
        let snapshot = Snapshot::steady(device)?;
        device.set(PEAK, 0)?;
        self.status = snapshot.get(STATUS);
        let peak = recorder::magnitude(snapshot.get(PEAK) as u16);
        self.level = self.level.max(Level::from_magnitude(peak));
        if !self.is(recorder::TRIGGERED) {
            return Ok(());
        }
        let Plan { ring, take, capacity, .. } = self.plan;
        let (mark, address) = (snapshot.get(MARK), snapshot.get(ADDRESS));
        if !(ring..take).contains(&mark) || !(take..take + capacity).contains(&address) {
            return Err(Error::Disturbed);
        }
        if self.pre_roll.is_empty() {
            self.pre_roll = (0..self.plan.channels)
                .map(|channel| self.read_ring(device, channel, mark))
                .collect::<Result<_>>()?;
        }
        let period = u64::from(capacity) << LAPS.bits;
        let now =
            u64::from(LAPS.get(self.status)) * u64::from(capacity) + u64::from(address - take);
        self.recorded += (now + period - self.recorded % period) % period;
        Ok(())
    }

    fn base(&self, channel: usize) -> u32 {
        self.plan.ring + channel as u32 * self.plan.channel_offset()
    }

    fn read_ring(&self, device: &mut dyn Device, channel: usize, mark: u32) -> Result<Vec<i16>> {
        let newer = (mark - self.plan.ring) as usize;
        let filled = self.is(recorder::FILLED);
        let mut samples = vec![0; if filled { self.plan.pre_roll as usize } else { newer }];
        device.read_memory(self.base(channel), &mut samples)?;
        samples.rotate_left(newer);
        Ok(samples)
    }

    /// The frames that have come since the last call, interleaved.
    pub fn read(&mut self, device: &mut dyn Device) -> Result<Vec<i16>> {
        let (channels, early) = (self.plan.channels, self.pre_roll_frames());
        let [start, end] = [self.delivered, self.frames()].map(|frame| frame + self.delay());
        if start == end {
            return Ok(Vec::new());
        }
        let late = start.max(early) - early..end.max(early) - early;
        self.check_kept(late.start)?;
        let mut samples = vec![0; (end - start) as usize * channels];
        for (channel, pre_roll) in self.pre_roll.iter().enumerate() {
            let before = &pre_roll[start.min(early) as usize..end.min(early) as usize];
            let after = self.read_take(device, channel, late.clone())?;
            let slots = samples.iter_mut().skip(channel).step_by(channels);
            slots.zip(before.iter().chain(&after)).for_each(|(slot, &sample)| *slot = sample);
        }
        // The recorder went on during the reads.
        self.poll(device)?;
        self.check_kept(late.start)?;
        self.delivered += end - start;
        Ok(samples)
    }

    fn check_kept(&self, frame: u64) -> Result<()> {
        let streams = recorder::STREAM.is_set(self.plan.control);
        match streams && self.recorded - frame >= self.plan.capacity.into() {
            true => Err(Error::Overrun),
            false => Ok(()),
        }
    }

    fn read_take(
        &self,
        device: &mut dyn Device,
        channel: usize,
        frames: Range<u64>,
    ) -> Result<Vec<i16>> {
        let start = self.base(channel) + (self.plan.take - self.plan.ring);
        let first = (frames.start % u64::from(self.plan.capacity)) as u32;
        let mut samples = vec![0; (frames.end - frames.start) as usize];
        let to_end = samples.len().min((self.plan.capacity - first) as usize);
        let (head, wrapped) = samples.split_at_mut(to_end);
        device.read_memory(start + first, head)?;
        device.read_memory(start, wrapped)?;
        Ok(samples)
    }

    /// Makes a stopped take that stayed in memory into a waveform, one channel after the other.
    /// Only the pre-roll and a second channel have to move.
    pub fn arrange(&self, device: &mut dyn Device) -> Result<Range<u32>> {
        let (early, frames) = (self.pre_roll_frames() as u32, self.frames() as u32);
        let start = self.plan.take - early + self.delay() as u32;
        let mut block = vec![0; MOVE_WORDS];
        for (channel, pre_roll) in (0..).zip(&self.pre_roll) {
            let offset = channel * self.plan.channel_offset();
            device.write_memory(self.plan.take - early + offset, pre_roll)?;
            let (from, to) = (start + offset, start + channel * frames);
            for done in (0..frames).step_by(MOVE_WORDS).filter(|_| from != to) {
                let block = &mut block[..MOVE_WORDS.min((frames - done) as usize)];
                device.read_memory(from + done, block)?;
                device.write_memory(to + done, block)?;
            }
        }
        Ok(start..start + frames * self.plan.channels as u32)
    }
}

/// The readable registers, from `ADDRESS` to `MARK`.
struct Snapshot([u16; (MARK.address - ADDRESS.address) as usize + MARK.words()]);

impl Snapshot {
    /// Words are read one by one while the recorder runs. The address's low word can be trusted if
    /// its high word and the status were the same before it and after it.
    fn steady(device: &mut dyn Device) -> Result<Self> {
        let mut earlier = Self::read(device)?;
        loop {
            let later = Self::read(device)?;
            let slow = |words: &Self| (words.get(ADDRESS) >> 16, words.get(STATUS));
            if slow(&earlier) == slow(&later) {
                return Ok(later);
            }
            earlier = later;
        }
    }

    fn read(device: &mut dyn Device) -> Result<Self> {
        let mut snapshot = Self(Default::default());
        device.read_registers(ADDRESS.address, &mut snapshot.0)?;
        Ok(snapshot)
    }

    fn get(&self, register: Register) -> u32 {
        register.join(&self.0[usize::from(register.address - ADDRESS.address)..])
    }
}
