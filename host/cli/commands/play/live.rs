//! The ways of `ferrotone play` that are not a render: the computer's sound, a keyboard, a take.

use std::path::{Path, PathBuf};

use anyhow::anyhow;
use ferrotone::device::{Device, Handle};
use ferrotone::live::Performance;
use ferrotone::record::sampling::{Destination, SamplingOptions, Voices};
use ferrotone::record::{Accompanied, Ending, accompany};
use ferrotone::sampler::{PlayReport, Sequencer};
use ferrotone::soundcard::Keyboard;

use crate::commands::record;
use crate::options::Options;
use crate::{board, console, meter, progress, sampler};

#[derive(clap::Args)]
#[group(id = "live")]
pub struct Args {
    /// Play from a MIDI port whose name contains PORT, or a raw MIDI device [default: the first port]
    #[arg(long, value_name = "PORT", num_args = 0..=1)]
    #[arg(conflicts_with_all = ["notes", "hold", "velocity", "midi", "output", "record", "speed"])]
    midi_in: Option<Option<String>>,

    /// The computer's output whose name contains NAME [default: the system's]
    #[arg(long, value_name = "NAME", conflicts_with_all = ["output", "record"])]
    pub audio_out: Option<String>,

    /// Have the core's recorder resample what is played into a new waveform on the device
    #[arg(long, value_name = "NAME")]
    record: Option<String>,

    /// Record the board's left input to FILE while this plays, lined up with it
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["output", "record", "audio_out", "midi_in", "stems"])]
    pub take: Option<PathBuf>,

    /// Give the take both inputs
    #[arg(long, requires = "take")]
    stereo: bool,

    /// Have the recorder add what bus 0 plays to the take
    #[arg(long, requires = "take")]
    with_mix: bool,
}

impl Args {
    pub fn has_keyboard(&self) -> bool {
        self.midi_in.is_some()
    }

    /// Whether the device would play on its own outputs, at its own rate.
    pub fn runs_free(&self, device: &dyn Device) -> bool {
        device.is_persistent() && self.audio_out.is_none() && self.record.is_none()
    }

    pub fn open_keyboard(&self) -> anyhow::Result<Option<Keyboard>> {
        let Some(port) = &self.midi_in else { return Ok(None) };
        let keyboard = Keyboard::open(port.as_deref())?;
        console::note(format_args!("Playing from {}; Ctrl-C stops", keyboard.name()));
        Ok(Some(keyboard))
    }

    /// A failure of the computer's sound, with what can be done instead.
    pub fn with_way_round(&self, error: ferrotone::live::Error) -> anyhow::Error {
        match self.has_keyboard() {
            true => error.into(),
            false => anyhow!("{error}; or write a file with -o FILE"),
        }
    }

    /// Plays in real time.
    pub fn perform(
        &self,
        device: &mut dyn Device,
        sequencer: Sequencer,
        rate: u32,
    ) -> anyhow::Result<PlayReport> {
        let (keyboard, mut watch) = (self.open_keyboard()?, progress::watch("playing"));
        let runs_free = self.runs_free(device);
        if runs_free && keyboard.is_none() {
            return Ok(sequencer.play_live(device, &mut watch)?);
        }
        let performance = Performance::begin(device, sequencer, rate, keyboard)?;
        if runs_free {
            return Ok(performance.play_on_board(&mut watch)?);
        }
        let played = performance.play_on_computer(self.audio_out.as_deref(), &mut watch);
        let (outcome, dropped) = played.map_err(|error| self.with_way_round(error))?;
        meter::warn_of_gaps(dropped);
        Ok(outcome)
    }

    /// Plays on the board while it records its input.
    pub fn accompany(
        &self,
        options: &Options,
        device: &mut Handle,
        backing: Sequencer,
    ) -> anyhow::Result<()> {
        let path = self.take.as_deref().expect("there is a take");
        console::prepare_output(options, path)?;
        let (queue, mut watch) = (board::queue(device)?, progress::watch("recording"));
        let mut wanted = Accompanied::new(path);
        (wanted.stereo, wanted.with_mix) = (self.stereo, self.with_mix);
        let (take, played) = accompany(device, queue, backing, wanted, &mut watch)?;
        drop(watch);
        played.iter().for_each(sampler::warn_of_faults);
        meter::warn_of_damage(take.clipped, take.dropped);
        if matches!(take.ending, Ending::MemoryFull) {
            console::warn("the device's memory filled before the last notes had died away");
        }
        record::report(options, &take, Destination { file: Some(path), name: None })
    }

    /// Where the take goes, if there is to be one.
    pub fn destination<'a>(&'a self, file: Option<&'a Path>) -> Option<Destination<'a>> {
        self.record.as_deref().map(|name| Destination { file, name: Some(name) })
    }
}

/// Records the voices' mix as they play `sequencer`.
pub fn resample(
    options: &Options,
    device: &mut Handle,
    sequencer: Sequencer,
    rate: u32,
    destination: Destination,
) -> anyhow::Result<()> {
    let mut voices = Voices::of(sequencer.begin(&mut **device, rate)?, rate);
    record::take(options, device, &mut voices, &SamplingOptions::default(), destination)
}
