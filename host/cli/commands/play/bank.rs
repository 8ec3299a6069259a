//! `ferrotone play` on a bank, which a module's own engine plays from MIDI bytes.

use anyhow::{bail, ensure};
use ferrotone::core::control;
use ferrotone::device::Handle;
use ferrotone::live::ModulePerformance;
use ferrotone::sampler::bank::{Bank, Cable, CableReport};
use ferrotone::sampler::midi::Score;

use super::Args;
use crate::options::Options;
use crate::{bank, console, meter, progress, sampler};

/// The flags of `play` that leave the sound as the bank has it.
const HEEDED: [&str; 9] =
    ["note", "hold", "velocity", "preset", "midi", "range", "output", "midi-in", "audio-out"];
const USUAL_HOLD_SECONDS: u64 = 2;

pub fn check_flags(options: &Options) -> anyhow::Result<()> {
    match options.unheeded(&HEEDED) {
        Some(flag) => bail!(
            "a bank sounds as it was compiled, so --{flag} cannot apply; play the instrument \
             itself, or use only --{}",
            HEEDED.join(", --")
        ),
        None => Ok(()),
    }
}

impl Args {
    pub(super) fn play_bank(&self, options: &Options) -> anyhow::Result<()> {
        let bank = bank::open(&self.sound)?;
        let core = bank::core(options, &bank, &self.sound)?;
        let score = self.score_for(&bank)?;
        let (mut cable, unmapped) = bank::cable(&bank, &score);
        let mut device = options.open_core(&core)?;
        bank::check(&bank, &self.sound, device.spec())?;
        bank.start_on(&mut device, &mut progress::watch("uploading"))?;
        let played = match &self.output {
            Some(path) => {
                Ok(cable.render(&mut *device, path, &mut progress::watch_files("playing"))?)
            }
            None => self.perform_bank(&mut device, &mut cable),
        };
        // A board is left as a keyboard would find it.
        if device.is_persistent() {
            device.set(control::MODE, control::FREE_RUNNING.mask())?;
            device.flush()?;
        }
        self.report_bank(options, &bank, (score.notes(), unmapped), played?)
    }

    fn score_for(&self, bank: &Bank) -> anyhow::Result<Score> {
        let rate = bank.spec().sample_rate;
        ensure!(
            self.preset.is_none() || (self.midi.is_none() && !self.live.has_keyboard()),
            "MIDI chooses a bank's presets itself; leave out --preset, or give it to `bank`"
        );
        if let Some(path) = &self.midi {
            return self.passage(sampler::open_midi(path)?.score, rate);
        }
        if self.live.has_keyboard() {
            return Ok(Score::new(1, Vec::new()));
        }
        let mut keys = Vec::from_iter(self.notes.iter().map(|note| note.number()));
        keys.extend(keys.is_empty().then(|| bank.home_key()));
        let hold = self.hold.map_or(USUAL_HOLD_SECONDS * u64::from(rate), |hold| hold.frames(rate));
        let chord = Score::chord(&keys, self.velocity, hold, rate);
        Ok(match &self.preset {
            Some(choice) => bank.on_preset(choice, &chord)?,
            None => chord,
        })
    }

    fn perform_bank(&self, device: &mut Handle, cable: &mut Cable) -> anyhow::Result<CableReport> {
        let keyboard = self.live.open_keyboard()?;
        let (runs_free, mut watch) = (self.live.runs_free(&**device), progress::watch("playing"));
        let performance = ModulePerformance::new(&mut **device, cable, keyboard);
        if runs_free {
            return Ok(performance.play_on_board(&mut watch)?);
        }
        let (report, gaps) = performance
            .play_on_computer(self.live.audio_out.as_deref(), &mut watch)
            .map_err(|error| self.live.with_way_round(error))?;
        meter::warn_of_gaps(gaps);
        Ok(report)
    }

    fn report_bank(
        &self,
        options: &Options,
        bank: &Bank,
        (notes, unmapped): (usize, usize),
        played: CableReport,
    ) -> anyhow::Result<()> {
        let gain = bank.description().gain;
        if played.clipped {
            console::warn(format_args!(
                "the output clipped; make the bank with `--gain {:.0}`",
                gain - 6.0
            ));
        }
        if played.late {
            console::warn("the link fell behind, so some notes were late; -o renders them exactly");
        }
        if played.dropped {
            console::warn(
                "the module lost some MIDI bytes, as they came faster than a cable brings them",
            );
        }
        let name = self.output.as_ref().map(|path| path.display().to_string());
        let text = format!(
            "{}: {:.2} s at {} Hz, gain {gain:.1} dB; notes {notes}{}",
            name.as_deref().unwrap_or("played"),
            played.frames as f64 / f64::from(played.rate),
            played.rate,
            sampler::levels(played.peak_db, played.loudness),
        );
        let mut json = serde_json::to_value(played)?;
        (json["output"], json["gain"]) = (name.into(), gain.into());
        (json["notes"], json["unmapped_notes"]) = (notes.into(), unmapped.into());
        console::report_beside(options, self.output.as_deref(), &json, text)
    }
}
