//! The options of `ferrotone play` for an instrument's knobs and a song's channels.

use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail, ensure};
use ferrotone::device::Device;
use ferrotone::instrument::Instrument;
use ferrotone::sampler::midi::Score;
use ferrotone::sampler::{Gain, Patch, PlayReport, Sequencer, Shape};

use crate::files::spare_sources;
use crate::{console, progress, sampler};

#[derive(clap::Args)]
#[group(id = "parts")]
pub struct Args {
    /// Where a controller stands until the song moves it; `info` lists an instrument's
    #[arg(long = "cc", value_name = "N=VALUE", value_parser = knob)]
    pub knobs: Vec<(u16, u8)>,

    /// Give a MIDI channel, from 1, a sound or an instrument of its own
    #[arg(long = "channel", value_name = "N=FILE", value_parser = channel)]
    channels: Vec<(u8, PathBuf)>,

    /// Also write each channel of the song to this folder [default -o: DIR/mix.wav]
    #[arg(long, value_name = "DIR", requires = "midi", conflicts_with_all = ["record", "audio_out"])]
    stems: Option<PathBuf>,
}

pub fn knob(text: &str) -> anyhow::Result<(u16, u8)> {
    let parsed = text.split_once('=').and_then(|(number, position)| {
        Some((number.trim().parse().ok()?, position.trim().parse().ok()?))
    });
    parsed.filter(|&(number, position)| number < 1024 && position < 128).ok_or_else(|| {
        anyhow!("expected a controller up to 1023 and a position up to 127, such as 1=100")
    })
}

/// A channel as it is counted from 1.
pub fn channel_number(text: &str) -> Option<u8> {
    text.trim().parse::<u16>().ok()?.checked_sub(1)?.try_into().ok()
}

fn channel(text: &str) -> anyhow::Result<(u8, PathBuf)> {
    let parsed = text.split_once('=').and_then(|(number, file)| {
        Some((channel_number(number)?, file.into())).filter(|_| !file.is_empty())
    });
    parsed.ok_or_else(|| anyhow!("expected a channel from 1 to 256 and a file, such as 10=kit.sfz"))
}

impl Args {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.channels.iter().map(|(_, file)| file)
    }

    /// Adds the channels' own instruments to `instrument`, which is `None` for an upload.
    pub fn assign(
        &self,
        mut instrument: Option<&mut Instrument>,
        main: &Shape,
    ) -> anyhow::Result<()> {
        let mut shape = Shape::default();
        shape.knobs.clone_from(&main.knobs);
        (shape.attack, shape.release, shape.reverse) = (main.attack, main.release, main.reverse);
        for (index, (channel, file)) in self.channels.iter().enumerate() {
            ensure!(
                self.channels[..index].iter().all(|(other, _)| other != channel),
                "--channel {} is given twice; keep one",
                u16::from(*channel) + 1
            );
            let Some(instrument) = &mut instrument else {
                bail!("--channel needs the other channels' sound as a file; check its path");
            };
            instrument.assign(*channel, sampler::open_instrument(file, &shape)?);
        }
        Ok(())
    }

    /// Makes the stems' folder, and gives the mix a place in it unless it has one.
    pub fn prepare_stems(&self, output: Option<PathBuf>) -> anyhow::Result<Option<PathBuf>> {
        let Some(folder) = &self.stems else { return Ok(output) };
        std::fs::create_dir_all(folder).with_context(|| {
            format!("{}: cannot make this folder for the stems", folder.display())
        })?;
        Ok(output.or_else(|| Some(folder.join("mix.wav"))))
    }

    /// Renders each channel alone, at the gain and to the length of the `mix`.
    pub fn render_stems(
        &self,
        device: &mut dyn Device,
        patch: &Patch,
        score: &Score,
        mix: &PlayReport,
        inputs: &[&PathBuf],
    ) -> anyhow::Result<()> {
        let Some(folder) = &self.stems else { return Ok(()) };
        let channels = score.channels();
        for &channel in &channels {
            let path = stem(folder, channel);
            let name = path.display();
            spare_sources(&path, inputs)?;
            let solo = score.solo(channel, mix.frames, mix.rate);
            let sequencer =
                Sequencer::new(patch, &solo, Gain::Fixed(mix.gain)).ending_at(mix.frames);
            let mut watch = progress::watch_files("writing a stem");
            if sequencer.render(device, mix.rate, &path, &mut watch)?.clipped {
                console::warn(format_args!("{name} clipped; try `--gain {:.0}`", mix.gain - 6.0));
            }
        }
        let others = (0..=u8::MAX).filter(|it| !channels.contains(it)).map(|it| stem(folder, it));
        for path in others.filter(|path| path.exists()) {
            console::warn(format_args!("{} is not of this song; remove it", path.display()));
        }
        console::note(format_args!("{}: {} stems", folder.display(), channels.len()));
        Ok(())
    }
}

fn stem(folder: &Path, channel: u8) -> PathBuf {
    folder.join(format!("channel-{:02}.wav", u16::from(channel) + 1))
}
