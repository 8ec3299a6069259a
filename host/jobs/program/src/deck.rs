//! Sets up a core's deck, which plays a stored programme in real time.

use ferrotone_contract::program::deck::{self, FADE_BITS};
use ferrotone_device::Device;
use ferrotone_stretch::StoredWaveform;

use crate::finder::{Finder, slip};
use crate::{Error, Groups, JumpSettings, SPEEDS};

/// The value of the deck's `PACE` for one of [`SPEEDS`].
pub fn deck_pace(speed: f64) -> Result<u32, Error> {
    SPEEDS.contains(&speed).then_some(()).ok_or(Error::Speed { speed })?;
    Ok(deck::SLIP.with(slip(speed)) | deck::SLOWER.with((speed < 1.0).into()))
}

/// Gives the finder a new programme, and the deck its tracks and its first ring. Returns the frames
/// of silence that it will play first.
pub fn cue_deck(
    device: &mut dyn Device,
    (source, groups): (StoredWaveform, &Groups),
    target: u32,
    speed: f64,
) -> Result<u32, Error> {
    let pace = deck_pace(speed)?;
    let rules = JumpSettings::default().rules(device.spec(), source.rate, source.channels)?;
    if !groups.iter().flatten().copied().eq(0..source.channels) {
        return Err(Error::ScatteredGroups);
    } else if rules.ring.longest_fade() < 1 << FADE_BITS {
        return Err(Error::ShortRing);
    }
    Finder::start(device, rules, groups, speed)?;
    for (register, value) in [
        (deck::SOURCE, source.address),
        (deck::SOURCE_FRAMES, source.frames),
        (deck::TARGET, target),
        (deck::PACE, pace),
    ] {
        device.set(register, value)?;
    }
    Ok(rules.ring.centre() as u32)
}
