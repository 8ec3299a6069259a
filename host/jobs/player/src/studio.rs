//! What happens to the mix: its depth, and the effects.

use ferrotone_audio::SampleFormat;
use ferrotone_contract::effects;
use ferrotone_device::Error as Lack;
use ferrotone_handle::Handle;

use crate::Result;

/// Settings that stand whatever a song asks for. Each that is absent follows the song.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Effects {
    /// The seconds in which the reverb's bass falls by 60 dB, held within 0.2 to 30.
    pub reverb_time: Option<f64>,
    /// From 0 to 1: how far apart its echoes are.
    pub reverb_size: Option<f64>,
    /// From 0 to 1: how much sooner its treble dies.
    pub reverb_damping: Option<f64>,
    /// From 0 to 2. At 1, a whole send comes back with about the dry sound's energy.
    pub reverb_level: Option<f64>,
    /// From 0 to 1.
    pub chorus_level: Option<f64>,
}

/// The depth and the effects with which a [`Patch`](crate::Patch) is played. The default is dry,
/// with 16 bits.
#[derive(Clone, Copy, Debug)]
pub struct Studio {
    pub(crate) format: SampleFormat,
    /// With the first word of their delay lines.
    pub(crate) effects: Option<(Effects, u32)>,
}

impl Default for Studio {
    fn default() -> Self {
        Self { format: SampleFormat::I16, effects: None }
    }
}

impl Studio {
    /// Renders will have `format`; past 16 bits, the core mixes at 24. The effects' memory is
    /// reserved now, so call this before a sound is fitted to what is free.
    pub fn new(
        device: &mut Handle,
        format: SampleFormat,
        effects: Option<Effects>,
    ) -> Result<Self> {
        let (device, directory) = device.parts();
        let mut studio = Self { format, effects: None };
        if studio.is_deep() && !device.spec().is_deep() {
            return Err(Lack::NotDeep.into());
        }
        if let Some(effects) = effects {
            device.spec().effects.then_some(()).ok_or(Lack::NoEffects)?;
            studio.effects = Some((effects, directory.reserve(effects::WORDS.into())?.start));
        }
        Ok(studio)
    }

    pub(crate) fn is_deep(&self) -> bool {
        self.format.bits() > 16
    }
}
