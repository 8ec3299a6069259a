//! `ferrotone play --in-core`: the core changes a waveform's speed as it plays.

use anyhow::{Context, bail, ensure};
use ferrotone::audio::{Narrowed, Reader, is_standard_stream};
use ferrotone::device::Handle;
use ferrotone::instrument;
use ferrotone::live::Varispeed;
use ferrotone::program_play::{Groups, SPEEDS};
use ferrotone::sampler::Speed;
use ferrotone::soundcard::{Format, Pace};
use ferrotone::stretch::StoredWaveform;
use serde_json::json;

use super::Args;
use crate::options::Options;
use crate::speed_keys::{Keys, STEP};
use crate::{board, console, progress};

const HEEDED: [&str; 8] =
    ["in-core", "programme", "group", "speed", "pitch", "bus", "output", "audio-out"];

pub fn check_flags(options: &Options) -> anyhow::Result<()> {
    match options.unheeded(&HEEDED) {
        Some(flag) => bail!(
            "--in-core plays a waveform as it is stored, and takes only --{}; leave out --{flag}",
            HEEDED[1..].join(", --")
        ),
        None => Ok(()),
    }
}

impl Args {
    pub(super) fn play_in_core(&self, options: &Options) -> anyhow::Result<()> {
        let bus = self.buses.only_one()?;
        let mut device = options.open()?;
        let runs_free = self.output.is_none() && self.live.runs_free(&*device);
        self.check_outputs(runs_free)?;
        device.spec().live.then_some(()).ok_or(ferrotone::device::Error::NotLive)?;
        let (source, rate) = (self.waveform(&mut device)?, device.spec().sample_rate);
        let speed = Speed::new(self.speed.speed.unwrap_or(1.0));
        let pace = (speed.get(), self.pitch.unwrap_or(0.0));
        let varispeed = if self.programme {
            let (least, most) = SPEEDS.into_inner();
            ensure!(
                SPEEDS.contains(&speed.get()),
                "--programme goes from {least} to {most}; choose such a --speed"
            );
            let groups = Groups::new(&self.group, source.channels)?;
            Varispeed::start_programme(&mut device, source, &groups, speed.get())
        } else {
            let (name, channels) = (self.sound.display(), source.channels);
            ensure!(
                channels <= 2,
                "{name} has {channels} channels, and a bus two; add --programme"
            );
            Varispeed::start(&mut device, source, pace, bus)
        };
        let varispeed =
            varispeed.with_context(|| format!("cannot play {}", self.sound.display()))?;
        let channels = 2 * varispeed.buses().len();
        if source.channels > channels {
            console::note(format_args!(
                "the core has {channels} outputs, so the channels after those are added to the first"
            ));
        }
        let step = if self.programme { 0.01 } else { STEP };
        let speeds = varispeed.speeds();
        let listen = || self.output.is_none().then(|| Keys::listen_within(&speed, step, speeds));
        let played = if runs_free {
            let _keys = listen();
            varispeed.play(&mut *device, &speed, &mut progress::watch("playing"))?
        } else {
            let place = (self.output.as_deref(), self.live.audio_out.as_deref());
            board::hear(place, (Format { rate, channels }, Pace::Steady), |outlet| {
                let _keys = listen();
                varispeed.step(&mut *device, outlet, &speed, &mut progress::watch_files("playing"))
            })?
        };
        board::warn_of_faults(played);
        let name = self.output.as_ref().map(|path| path.display().to_string());
        let seconds = played.frames as f64 / f64::from(rate);
        let text = format!("{}: {seconds:.2} s at {rate} Hz", name.as_deref().unwrap_or("played"));
        let value = json!({ "output": name, "frames": played.frames, "rate": rate, "late": played.late, "clipped": played.clipped });
        console::report_beside(options, self.output.as_deref(), &value, text)
    }

    /// The upload of that name, unless there is such a file.
    fn waveform(&self, device: &mut Handle) -> anyhow::Result<StoredWaveform> {
        let name = self.sound.to_string_lossy();
        if !is_standard_stream(&self.sound) && !self.sound.exists() {
            self.check_uploaded(device)?;
            let entry = device.directory().find(&name)?;
            let info =
                entry.info().with_context(|| format!("`{name}` is not a single waveform"))?;
            return Ok(StoredWaveform::new(entry.span().start, &info));
        }
        ensure!(
            instrument::Format::of(&self.sound).is_none(),
            "{name} is an instrument, and --in-core plays one waveform; leave that out"
        );
        let sound = Narrowed::read(Reader::open_seekable(&self.sound)?)?.into_audio(&name);
        ensure!(sound.frames() > 0, "{name} is empty; give a sound with some frames");
        let span = device.parts().1.reserve(sound.samples.len() as u64);
        let span = span.map_err(|error| anyhow::anyhow!("{name}: {error}; play a part of it"))?;
        let info = sound.info.clone().with_frames(sound.frames() as u64);
        let waveform = StoredWaveform::new(span.start, &info);
        waveform.write(&mut **device, &sound.samples, &mut progress::watch("uploading"))?;
        Ok(waveform)
    }
}
