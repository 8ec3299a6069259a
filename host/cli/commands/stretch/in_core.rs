//! `stretch --in-core` and `stretch --stored`: the core's splicer does the work.

use anyhow::Context;
use ferrotone::audio::{AudioInfo, Narrowed, Reader};
use ferrotone::stretch::{check_splicer, splice_listed, splice_sound};

use super::{Args, Report};
use crate::options::Options;
use crate::{console, progress, sampler};

impl Args {
    pub(super) fn stretch_stored(&self, options: &Options) -> anyhow::Result<Report> {
        let from = self.input.to_string_lossy();
        let to = self.output.to_string_lossy();
        let mut device = options.open_core(&self.spec(options)?)?;
        check_splicer(device.spec()).with_context(|| self.failure())?;
        sampler::check_listed(options, &device, &from)?;
        let source = device.directory().find(&from)?.info();
        let source = source.with_context(|| format!("`{from}` is not a single waveform"))?;
        let speed = self.settings(options, &source)?.current_speed();
        let entry =
            splice_listed(&mut device, &from, &to, speed, &mut progress::watch("stretching"));
        let result = entry.with_context(|| self.failure())?.info();
        Ok(report(&source, result.and_then(|info| info.frames).unwrap_or(0)))
    }

    pub(super) fn stretch_in_core(&self, options: &Options) -> anyhow::Result<Report> {
        let sound =
            Narrowed::read(Reader::open_seekable(&self.input)?)?.into_audio(self.input.display());
        let speed = self.settings(options, &sound.info)?.current_speed();
        if sound.info.format.bits() > i16::BITS {
            console::note(format_args!(
                "the core keeps 16 bits of this {} sound",
                sound.info.format
            ));
        }
        let mut device = options.open_core(&self.spec(options)?)?;
        let result = splice_sound(&mut device, &sound, speed, &mut progress::watch("stretching"));
        let result = result.with_context(|| self.failure())?;
        result.save(&self.output)?;
        Ok(report(&sound.info, result.frames() as u64))
    }
}

fn report(source: &AudioInfo, frames: u64) -> Report {
    Report {
        input_frames: source.frames.unwrap_or(0),
        frames,
        rate: source.rate,
        channels: source.channels,
        ..Report::default()
    }
}
