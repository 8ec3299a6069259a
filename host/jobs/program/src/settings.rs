//! What a user may set, and what that comes to at a sample rate on a core.

use ferrotone_audio::Time;
use ferrotone_contract::CoreSpec;
use ferrotone_contract::program::{Ring, WHOLE_SHARE};

use crate::Error;

/// The rate at which a ring has [`Ring::STANDARD`] slots and a fade [`STANDARD_FADE`] frames.
const STANDARD_RATE: u64 = 48_000;
const STANDARD_FADE: u64 = 256;
const QUIETEST_LEVEL: f64 = -120.0;

/// How jumps are found and faded.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct JumpSettings {
    /// The length of each ring, rounded to a power of two of frames. A group strays from its
    /// ideal time by about half of it. `None` is 2048 frames at 48 kHz, or what the core holds.
    pub ring: Option<Time>,
    /// The level up to which a sample is flagged as low, in dBFS.
    pub low_level: f64,
    /// The length of a cross-fade, up to a quarter of the ring. `None` is 256 frames at 48 kHz.
    pub fade: Option<Time>,
    /// The percentage of a group's channels that must be flagged for an urgent jump.
    pub share: u32,
}

impl Default for JumpSettings {
    fn default() -> Self {
        Self { ring: None, low_level: -60.0, fade: None, share: WHOLE_SHARE / 2 }
    }
}

/// [`JumpSettings`] in frames and register values.
#[derive(Clone, Copy)]
pub struct Rules {
    pub ring: Ring,
    pub low_level: u32,
    pub fade: usize,
    pub share: u32,
}

impl JumpSettings {
    pub(crate) fn rules(
        &self,
        spec: &CoreSpec,
        rate: u32,
        channels: usize,
    ) -> Result<Rules, Error> {
        match spec.program_tracks {
            0 => return Err(Error::NoFinder),
            most if channels > most => return Err(Error::TooManyChannels { channels, most }),
            _ => {}
        }
        let scaled = |frames: u64| frames * u64::from(rate) / STANDARD_RATE;
        let room = spec.program_tracks * spec.program_ring as usize / channels;
        let largest = Ring::nearest(1 << room.ilog2());
        let ring = match self.ring {
            Some(time) => {
                let allowed = [Ring::SMALLEST, largest].map(|ring| ring.slots() as u64);
                Ring::nearest(within("the ring", time.frames(rate), allowed, "smp")?)
            }
            None => Ring::nearest(scaled(Ring::STANDARD.slots() as u64)).min(largest),
        };
        let longest_fade = ring.longest_fade() as u64;
        let fade = match self.fade {
            Some(time) => {
                within("with this ring, the fade", time.frames(rate), [0, longest_fade], "smp")?
            }
            None => scaled(STANDARD_FADE).min(longest_fade),
        };
        let decibels = within("the low level", self.low_level, [QUIETEST_LEVEL, 0.0], " dB")?;
        Ok(Rules {
            ring,
            low_level: (10_f64.powf(decibels / 20.0) * f64::from(i16::MAX)) as u32,
            fade: fade as usize,
            share: within("the share", self.share, [1, WHOLE_SHARE], " %")?,
        })
    }
}

fn within<T: PartialOrd + std::fmt::Display>(
    name: &'static str,
    value: T,
    [least, most]: [T; 2],
    unit: &str,
) -> Result<T, Error> {
    match least <= value && value <= most {
        true => Ok(value),
        false => Err(Error::Setting {
            name,
            least: format!("{least}{unit}"),
            most: format!("{most}{unit}"),
        }),
    }
}
