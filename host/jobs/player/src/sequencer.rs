//! A whole score, rendered to a file or played live.

use std::path::Path;

use ferrotone_audio::{AudioInfo, Sample, is_stream};
use ferrotone_contract::control;
use ferrotone_device::Device;
use ferrotone_progress::Progress;

use crate::engine::LEAD;
use crate::midi::Score;
use crate::take::Take;
use crate::{Error, Live, Patch, Player, Result, Speed, Tally};

pub const RENDER_BLOCK: usize = 1 << 12;
/// With this many idle words in each, the core's queue holds at most 32 blocks: a third of a second.
pub const LIVE_BLOCK: usize = 512;
pub const LIVE_PADDING: usize = 28;
/// Frames of silence in which the core's queue first fills.
pub const RUN_UP: u16 = 4096;
/// The step by which an automatic gain drops after clipping, in decibels.
const BACK_OFF: f64 = 4.0;
/// How far below a gain that clipped the rest of the score is measured, and to what accuracy.
const PROBE_DECIBELS: f64 = 30.0;
const PROBE_ERROR: f64 = 0.3;
/// The first measurement takes in the notes that start this long before the clipping.
const PROBE_LEAD_SECONDS: u64 = 5;

/// The overall gain in decibels, as in [`Player::new`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gain {
    /// Exactly this.
    Fixed(f64),
    /// This, or less if the render would clip. A pipe and live play cannot start again, so there
    /// it is fixed.
    AtMost(f64),
}

impl Gain {
    /// The usual gain for a song, which leaves room for many notes at once.
    pub const SONG: Self = Self::AtMost(-18.0);

    /// Full level, shared among `notes` that sound together.
    pub fn for_chord(notes: usize) -> Self {
        Self::AtMost(20.0 * (notes.max(1) as f64).recip().log10())
    }
}

/// What was played.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct PlayReport {
    /// The length, with the tails of the last notes.
    pub frames: u64,
    /// Frames a second.
    pub rate: u32,
    /// The gain that was used, in decibels.
    pub gain: f64,
    /// Whether the output saturated.
    pub clipped: bool,
    /// Whether a free-running core got any write after its frame.
    pub late: bool,
    /// A render's highest sample, in dBFS. Silence and live play have none.
    pub peak_db: Option<f64>,
    /// Its true peak, in dBTP.
    pub true_peak: Option<f64>,
    /// Its integrated loudness in LUFS, if it lasts 0.4 s and passes -70.
    pub loudness: Option<f64>,
    /// Notes and voices.
    #[serde(flatten)]
    pub tally: Tally,
}

/// How one attempt at a render ended.
enum Pass {
    Whole(PlayReport),
    ClippedAt(u64),
}

/// Plays a score on a patch, into a file or in real time. Its [`Progress`] counts frames.
#[derive(Clone, Copy)]
pub struct Sequencer<'a> {
    patch: &'a Patch,
    score: &'a Score,
    gain: f64,
    may_back_off: bool,
    end: Option<u64>,
    tempo: Option<(&'a Speed, f64)>,
}

impl<'a> Sequencer<'a> {
    /// Frames that a core runs in [`play_live`](Self::play_live) before the score's first.
    pub const LIVE_DELAY: u64 = RUN_UP as u64 + LEAD;

    /// `patch` must be in the memory of the device that is to play.
    pub fn new(patch: &'a Patch, score: &'a Score, gain: Gain) -> Self {
        let (Gain::Fixed(decibels) | Gain::AtMost(decibels)) = gain;
        Self {
            patch,
            score,
            gain: decibels,
            may_back_off: matches!(gain, Gain::AtMost(_)),
            end: None,
            tempo: None,
        }
    }

    /// Has a render end at `frame`, and not with its tails, as a stem ends with its mix.
    pub fn ending_at(self, frame: u64) -> Self {
        Self { end: Some(frame), ..self }
    }

    /// Has the tempo follow `speed`. The score is taken to be [at](Score::at_speed) its present value.
    pub fn following(self, speed: &'a Speed) -> Self {
        Self { tempo: Some((speed, speed.get())), ..self }
    }

    /// The score's length at `rate`, without the tails of the last notes.
    pub fn frames(&self, rate: u32) -> u64 {
        self.score.frames(rate)
    }

    /// Steps the core through the score at `rate`, and writes its output to `path`.
    pub fn render(
        mut self,
        device: &mut dyn Device,
        rate: u32,
        path: &Path,
        progress: &mut dyn Progress,
    ) -> Result<PlayReport> {
        self.may_back_off &= !is_stream(path);
        let mut lead = PROBE_LEAD_SECONDS * u64::from(rate);
        loop {
            let info = AudioInfo::new(rate, 2 * self.patch.buses(), self.patch.studio().format);
            let take = Take::create(path, &info)?;
            let pass = match self.patch.studio().is_deep() {
                true => self.render_once(device, rate, take, Player::render_deeply, progress),
                false => self.render_once(device, rate, take, Player::render, progress),
            };
            let frame = match pass? {
                Pass::Whole(report) => return Ok(report),
                Pass::ClippedAt(frame) => frame,
            };
            let excess = self.excess(device, rate, frame.saturating_sub(lead), progress)?;
            self.gain -= BACK_OFF * ((excess - PROBE_ERROR) / BACK_OFF).ceil().max(1.0);
            // If it clips again, an earlier note had a part in it.
            lead = u64::MAX;
        }
    }

    fn render_once<S: Sample>(
        &self,
        device: &mut dyn Device,
        rate: u32,
        mut take: Take,
        render: impl Fn(&mut Player<'a>, &mut dyn Device, usize, &mut Vec<S>) -> Result<()>,
        progress: &mut dyn Progress,
    ) -> Result<Pass> {
        let mut player = self.begin(device, rate)?;
        let has_tail = self.patch.studio().effects.is_some() && self.end.is_none();
        let mut audio = Vec::new();
        let mut is_over = player.notes_ended_at().is_some();
        while !is_over {
            self.report(&player, rate, progress)?;
            audio.clear();
            render(&mut player, device, RENDER_BLOCK, &mut audio)?;
            if self.may_back_off && at_full_scale(&audio) && clipped(device)? {
                return Ok(Pass::ClippedAt(take.frames()));
            }
            let end = self.end.or(player.notes_ended_at()).unwrap_or(u64::MAX);
            let rest = take.add_until(&audio, end)?;
            is_over = take.frames() >= end && (!has_tail || take.add_tail(rest)?);
        }
        let report = self.outcome(device, &player, rate, take.frames())?;
        let (peak_db, levels) = take.finish()?;
        let (true_peak, loudness) = (levels.true_peak, levels.integrated);
        Ok(Pass::Whole(PlayReport { peak_db, true_peak, loudness, ..report }))
    }

    /// The decibels by which the notes that start from frame `start` on pass full scale.
    fn excess(
        &self,
        device: &mut dyn Device,
        rate: u32,
        start: u64,
        progress: &mut dyn Progress,
    ) -> Result<f64> {
        let score = &self.score.passage(start..u64::MAX, rate);
        let quiet = Sequencer { score, gain: self.gain - PROBE_DECIBELS, ..*self };
        let mut player = quiet.begin(device, rate)?;
        let mut audio = Vec::new();
        let mut peak = 1;
        while player.finished_at().is_none() {
            quiet.report(&player, rate, progress)?;
            audio.clear();
            player.render(device, RENDER_BLOCK, &mut audio)?;
            peak = audio.iter().map(|sample| sample.unsigned_abs()).fold(peak, u16::max);
        }
        Ok(PROBE_DECIBELS + 20.0 * (f64::from(peak) / f64::from(i16::MAX)).log10())
    }

    /// Plays the score on the core's own outputs, and silences the core however that ends.
    pub fn play_live(
        self,
        device: &mut dyn Device,
        progress: &mut dyn Progress,
    ) -> Result<PlayReport> {
        let played = self.stream(device, progress);
        if let Ok(_) | Err(Error::Interrupted) = played {
            device.cancel()?;
            device.silence()?;
            device.flush()?;
        }
        played
    }

    fn stream(&self, device: &mut dyn Device, progress: &mut dyn Progress) -> Result<PlayReport> {
        let rate = device.spec().sample_rate;
        let mut player = self.begin(device, rate)?;
        let mut live = Live::start(device, &player, RUN_UP)?;
        loop {
            if let Some(frames) = player.finished_at() {
                live.finish(device, &player)?;
                return self.outcome(device, &player, rate, frames);
            }
            self.report(&player, rate, progress)?;
            live.send_block(device, &mut player, LIVE_BLOCK, LIVE_PADDING)?;
        }
    }

    /// Silences the core, and gives a player that has the score queued.
    pub fn begin(&self, device: &mut dyn Device, rate: u32) -> Result<Player<'a>> {
        if device.spec().voices == 0 {
            return Err(Error::NoVoices);
        }
        device.silence()?;
        let mut player = Player::new(self.patch, device.spec(), rate, self.gain);
        player.queue_score(self.score);
        if let Some((speed, timed_for)) = self.tempo {
            player.follow(speed, timed_for);
        }
        Ok(player)
    }

    /// Tells `progress` how far `player` is.
    pub fn report(&self, player: &Player, rate: u32, progress: &mut dyn Progress) -> Result<()> {
        let total = if self.tempo.is_some() { player.queued_until() } else { self.frames(rate) };
        progress
            .advance(player.frame().min(total), total)
            .continue_value()
            .ok_or(Error::Interrupted)
    }

    /// Sums up a performance of `frames` frames by a player from [`begin`](Self::begin).
    pub fn outcome(
        &self,
        device: &mut dyn Device,
        player: &Player,
        rate: u32,
        frames: u64,
    ) -> Result<PlayReport> {
        let events = device.get(control::EVENTS)?;
        let (clipped, late) = (control::CLIPPED.is_set(events), control::LATE.is_set(events));
        Ok(PlayReport {
            frames,
            rate,
            gain: self.gain,
            clipped,
            late,
            peak_db: None,
            true_peak: None,
            loudness: None,
            tally: player.tally(),
        })
    }
}

/// Only such a block can have clipped, so others need no question to the core.
fn at_full_scale<S: Sample>(audio: &[S]) -> bool {
    let top = f32::from(i16::MAX) / -f32::from(i16::MIN);
    audio.iter().fold(false, |found, sample| found | (sample.convert::<f32>().abs() >= top))
}

fn clipped(device: &mut dyn Device) -> Result<bool> {
    Ok(control::CLIPPED.is_set(device.get(control::EVENTS)?))
}
