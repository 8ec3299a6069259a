//! `stretch --in-core` and `stretch --stored`: the core's splicer does the work.

use anyhow::Context;
use ferrotone::audio::{Audio, AudioInfo};
use ferrotone::device::{Device, Directory, Handle};
use ferrotone::stretch::{StoredWaveform, check_splicer, stretch_in_core};

use super::{Args, Report};
use crate::options::Options;
use crate::{console, progress, sampler};

impl Args {
    pub(super) fn stretch_stored(&self, options: &Options) -> anyhow::Result<Report> {
        let (from, to) = (self.input.to_string_lossy(), self.output.to_string_lossy());
        let mut device = self.open_splicer(options)?;
        sampler::check_listed(options, &device, &from)?;
        let (device, directory) = device.parts();
        directory.check_name(&to)?;
        let entry = directory.find(&from)?;
        let info = entry.info().with_context(|| format!("`{from}` is not a single waveform"))?;
        let source = StoredWaveform::new(entry.span().start, &info);
        let result_info = self.settings(&info)?.result_info(&info);
        let result = self.splice(device, directory, source, &info)?;
        directory.publish(device, &to, result.span(), &result_info)?;
        Ok(report(source, result))
    }

    pub(super) fn stretch_in_core(&self, options: &Options) -> anyhow::Result<Report> {
        let audio = Audio::<i16>::load(&self.input)?;
        let info = self.settings(&audio.info)?.result_info(&audio.info);
        if info.format.bits() > i16::BITS {
            console::note(format_args!("the core keeps 16 bits of this {} sound", info.format));
        }
        let mut device = self.open_splicer(options)?;
        let (device, directory) = device.parts();
        let span = directory.reserve(audio.samples.len() as u64).with_context(|| self.failure())?;
        let source = StoredWaveform::new(span.start, &audio.info);
        source.write(device, &audio.samples, &mut progress::watch("uploading"))?;
        let result = self.splice(device, directory, source, &audio.info)?;
        let samples = result.read(device, &mut progress::watch("downloading"))?;
        Audio { info, samples }.save(&self.output)?;
        Ok(report(source, result))
    }

    fn open_splicer(&self, options: &Options) -> anyhow::Result<Handle> {
        let device = options.open_core(&self.spec(options)?)?;
        check_splicer(device.spec()).with_context(|| self.failure())?;
        Ok(device)
    }

    fn splice(
        &self,
        device: &mut dyn Device,
        directory: &mut Directory,
        source: StoredWaveform,
        info: &AudioInfo,
    ) -> anyhow::Result<StoredWaveform> {
        let settings = self.settings(info)?;
        let words = settings.result_info(info).frames.unwrap_or(0) * info.channels as u64;
        let target = directory.reserve(words).with_context(|| self.failure())?;
        let progress = &mut progress::watch("stretching");
        stretch_in_core(device, source, target.start, settings.current_speed(), progress)
            .with_context(|| self.failure())
    }
}

fn report(source: StoredWaveform, result: StoredWaveform) -> Report {
    let StoredWaveform { rate, channels, .. } = source;
    Report {
        input_frames: source.frames.into(),
        frames: result.frames.into(),
        rate,
        channels,
        ..Report::default()
    }
}
