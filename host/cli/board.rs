//! What the commands that use a board as their sound card share.

use std::path::Path;

use anyhow::{anyhow, ensure};
use ferrotone::audio::{AudioInfo, SampleFormat, Writer};
use ferrotone::core::voice::MAX_BUSES;
use ferrotone::device::{DeviceName, Handle};
use ferrotone::gateware::Top;
use ferrotone::live::{Losses, Outlet, Spliced};
use ferrotone::soundcard::{Format, Pace, Speaker};

use crate::console;
use crate::options::Options;

/// Opens the board that `--device` names, if it names one. `computer` is a flag that was given and
/// that only the computer's sound heeds.
pub fn open(options: &Options, computer: Option<&str>) -> anyhow::Result<Option<Handle>> {
    let name = &options.device;
    if *name == DeviceName::Model {
        return Ok(None);
    }
    let flag = computer.unwrap_or_default();
    ensure!(computer.is_none(), "{flag} does not go through `{name}`; leave it out, or --device");
    options.open().map(Some)
}

/// The frames in the output queue of the board's core.
pub fn queue(device: &Handle) -> anyhow::Result<usize> {
    Ok(Top::queue_frames(device.spec())?)
}

/// Runs `play` into the file `output`, or else into the computer's output `name`.
pub fn hear(
    (output, name): (Option<&Path>, Option<&str>),
    (format, pace): (Format, Pace),
    play: impl FnOnce(Outlet) -> Result<Spliced, ferrotone::live::Error>,
) -> anyhow::Result<Spliced> {
    if let Some(path) = output {
        let info = AudioInfo::new(format.rate, format.channels, SampleFormat::I16);
        let mut writer = Writer::create(path, &info)?;
        let played = play(Outlet::File(&mut writer))?;
        return Ok(writer.finish().map(|_| played)?);
    }
    let mut speaker = Speaker::open(name, format, pace)
        .map_err(|error| anyhow!("{error}; or write a file with -o FILE"))?;
    if format.channels > speaker.channels().max(2) {
        let (has, all) = (speaker.channels(), format.channels);
        console::warn(format_args!(
            "the computer sounds {has} of {all} channels; -o writes them all"
        ));
    }
    let played = play(Outlet::Speaker(&mut speaker))?;
    crate::meter::warn_of_gaps(speaker.dropped());
    Ok(played)
}

/// The number of an output bus.
pub fn bus(text: &str) -> anyhow::Result<usize> {
    let bus = text.trim().parse().ok().filter(|&bus| bus < MAX_BUSES);
    bus.ok_or_else(|| anyhow!("expected a bus from 0 to {}, or `each`", MAX_BUSES - 1))
}

pub fn warn_of_losses(losses: Losses) {
    if losses.clipped > 0 {
        let samples = console::count(losses.clipped, "sample");
        console::warn(format_args!("{samples} clipped; lower the gain"));
    }
    if losses.underruns == 0 {
        return crate::meter::warn_of_gaps(losses.dropped);
    }
    console::warn(format_args!(
        "{}: the link or the computer fell behind, and {} frames were silence or old sound; \
         check the cable and the port with `ferrotone doctor`",
        console::count(losses.underruns, "underrun"),
        losses.dropped
    ));
}

pub fn warn_of_faults(played: Spliced) {
    if played.clipped {
        console::warn("the output clipped; turn the sound down first");
    }
    if played.late {
        console::warn(
            "the core fell behind, so some sound may have been heard twice; \
             try a speed or a pitch nearer the original's, or fewer groups",
        );
    }
}
