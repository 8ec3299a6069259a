//! What to record, and where in the core's memory it goes.

use ferrotone_audio::Time;
use ferrotone_contract::CoreSpec;
use ferrotone_contract::recorder::{self, Filter, PITCH_BITS};
use ferrotone_handle::Directory;

use super::Input;
use crate::{Error, Level, Result};

/// The most frames of a streamed take that wait in the core for the host.
const STREAM_FRAMES: u64 = 1 << 19;
/// The fewest with which streaming is tried.
const LEAST_STREAM_FRAMES: u64 = 256;
/// Bounds a take of no set length on the model, whose memory is larger than the host may have.
const OPEN_ENDED_FRAMES: u64 = 1 << 24;

/// Which channels of the input to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channels {
    /// The left, or a mono input's only one.
    Left,
    /// The right.
    Right,
    /// Both.
    Both,
}

/// What starts the take. The board's button and [`Action::Trigger`](crate::Action) always do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Trigger {
    /// It starts with the first frame.
    #[default]
    AtOnce,
    /// The first input sample that is over this level, in either polarity.
    Over(Level),
    /// Nothing else.
    Manual,
}

/// How to record. The default keeps all of the input, as it is.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SamplingOptions {
    /// What starts the take.
    pub trigger: Trigger,
    /// How much from before the trigger to keep.
    pub pre_roll: Option<Time>,
    /// The length of the take, its pre-roll included.
    pub length: Option<Time>,
    /// How long to wait for the trigger.
    pub timeout: Option<Time>,
    /// The take's rate, at most the input's.
    pub rate: Option<u32>,
    /// The channels to keep.
    pub channels: Option<Channels>,
}

/// Settings in frames and addresses. Each channel has a ring, and after it room for the take.
pub(super) struct Plan {
    pub trigger: Trigger,
    pub rate: u32,
    pub channels: usize,
    pub filter: Filter,
    pub control: u32,
    pub pre_roll: u32,
    pub length: Option<u64>,
    pub ring: u32,
    pub take: u32,
    /// Frames that fit after the ring.
    pub capacity: u32,
}

impl Plan {
    /// Reserves the memory. A take that does not `stay` there goes round in it, at any length.
    pub fn new(
        spec: &CoreSpec,
        directory: &mut Directory,
        input: &dyn Input,
        settings: &SamplingOptions,
        stays: bool,
    ) -> Result<Self> {
        if !spec.recorder {
            return Err(Error::NoRecorder);
        }
        let rate = settings.rate.unwrap_or(input.rate());
        let kept = settings.channels.unwrap_or(input.channels());
        let channels = if kept == Channels::Both { 2 } else { 1 };
        let filter = Filter::design(spec, channels, input.rate(), rate)?;
        let pre_roll = settings.pre_roll.filter(|_| settings.trigger != Trigger::AtOnce);
        let pre_roll = pre_roll.map_or(0, |time| time.frames(rate));
        let length = settings.length.map(|time| time.frames(rate));
        match length {
            Some(0) => return Err(Error::NoLength),
            Some(length) if length <= pre_roll => {
                return Err(Error::OnlyPreRoll { length, pre_roll });
            }
            _ => {}
        }

        // An early trigger leaves less pre-roll, so the take may have to make up all the length.
        let whole = length.map(|length| length + filter.delay as u64);
        let (least, most) = match (stays, whole) {
            (true, Some(whole)) => (whole, whole),
            (true, None) => (LEAST_STREAM_FRAMES, OPEN_ENDED_FRAMES),
            (false, _) => (LEAST_STREAM_FRAMES, STREAM_FRAMES),
        };
        let ring_frames = pre_roll.max(1);
        let room = u64::from(directory.free_words()) / channels as u64;
        if ring_frames + least > room {
            let [seconds, needed] =
                [room, ring_frames + least].map(|frames| frames as f64 / f64::from(rate));
            return Err(Error::NoRoom { seconds, needed });
        }
        let capacity = most.min(room - ring_frames);
        let ring = directory.reserve((ring_frames + capacity) * channels as u64)?.start;

        let flags = [
            (recorder::STEREO, kept == Channels::Both),
            (recorder::RIGHT, kept == Channels::Right),
            (recorder::FROM_MIX, input.is_mix()),
            (recorder::STREAM, !stays),
            (recorder::BY_LEVEL, matches!(settings.trigger, Trigger::Over(_))),
        ];
        let control = flags.iter().map(|&(flag, set)| flag.with(set.into())).sum::<u32>();
        Ok(Self {
            trigger: settings.trigger,
            rate,
            channels,
            control: control | filter.shape(),
            filter,
            pre_roll: pre_roll as u32,
            length,
            ring,
            take: ring + ring_frames as u32,
            capacity: capacity as u32,
        })
    }

    /// From a channel's words to the next's.
    pub fn channel_offset(&self) -> u32 {
        self.take - self.ring + self.capacity
    }

    /// Frames of silence that bring the last of `heard` input frames out of the filter.
    pub fn frames_to_flush(&self, heard: u64) -> usize {
        let pitch = u128::from(self.filter.pitch);
        let due = (u128::from(heard) * pitch + (1 << (PITCH_BITS - 1))) >> PITCH_BITS;
        let frames = ((due + self.filter.delay as u128) << PITCH_BITS).div_ceil(pitch);
        frames.saturating_sub(heard.into()) as usize
    }
}
