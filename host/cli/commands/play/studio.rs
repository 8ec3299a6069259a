//! The options of `ferrotone play` for the mix: its depth and its effects.

use anyhow::{anyhow, ensure};
use ferrotone::audio::SampleFormat;
use ferrotone::core::effects::Reverb;
use ferrotone::device::Handle;
use ferrotone::sampler::{Effects, Studio};
use ferrotone::units::Time;

use crate::sampler;

#[derive(clap::Args)]
#[group(id = "studio")]
pub struct Args {
    /// The bits of the file, or of a board's outputs; `float` clips where the others do [default: 16]
    #[arg(long, conflicts_with_all = ["record", "audio_out"])]
    depth: Option<Depth>,

    /// Add reverb and chorus, as much as the instrument and controllers 91 and 93 send
    #[arg(long)]
    effects: bool,

    #[command(flatten)]
    room: Room,
}

// The settings of the effects. In `play`, a song can change those that are left out.
#[derive(clap::Args)]
#[group(id = "room")]
pub struct Room {
    /// How long the reverb takes to fall by 60 dB, from 0.2 to 30 s [default: 1.8s]
    #[arg(long, value_name = "TIME")]
    reverb_time: Option<Time>,

    /// How far apart its echoes are, from 0 to 1 [default: 0.7]
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true, value_parser = up_to::<1>)]
    reverb_size: Option<f64>,

    /// How much sooner its treble dies, from 0 to 1 [default: 0.3]
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true, value_parser = up_to::<1>)]
    reverb_damping: Option<f64>,

    /// How loud it is, from 0 to 2 [default: 1]
    #[arg(long, value_name = "GAIN", allow_hyphen_values = true, value_parser = up_to::<2>)]
    reverb_level: Option<f64>,

    /// How loud the chorus is, from 0 to 1 [default: 1]
    #[arg(long, value_name = "GAIN", allow_hyphen_values = true, value_parser = up_to::<1>)]
    chorus_level: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Depth {
    #[value(name = "16")]
    Bits16,
    #[value(name = "24")]
    Bits24,
    Float,
}

fn up_to<const MOST: u8>(text: &str) -> anyhow::Result<f64> {
    let number = ferrotone::units::number(text).ok().filter(|it| (0.0..=MOST.into()).contains(it));
    number.ok_or_else(|| anyhow!("expected a number from 0 to {MOST}, such as 0.5"))
}

impl Room {
    pub fn is_given(&self) -> bool {
        let shares = [self.reverb_size, self.reverb_damping, self.reverb_level, self.chorus_level];
        self.reverb_time.is_some() || shares.iter().any(Option::is_some)
    }

    pub fn effects(&self, rate: u32) -> anyhow::Result<Effects> {
        let mut effects = Effects::default();
        effects.reverb_time = self.reverb_time.map(|time| time.seconds(rate));
        (effects.reverb_size, effects.reverb_damping) = (self.reverb_size, self.reverb_damping);
        (effects.reverb_level, effects.chorus_level) = (self.reverb_level, self.chorus_level);
        ensure!(
            effects.reverb_time.is_none_or(|seconds| Reverb::SECONDS.contains(&seconds)),
            "--reverb-time must be from {} to {} s",
            Reverb::SECONDS.start(),
            Reverb::SECONDS.end()
        );
        Ok(effects)
    }
}

impl Args {
    pub fn is_deep(&self) -> bool {
        self.depth.is_some_and(|depth| depth != Depth::Bits16)
    }

    pub fn open(&self, device: &mut Handle, rate: u32) -> anyhow::Result<Studio> {
        ensure!(
            self.effects || !self.room.is_given(),
            "the reverb's and the chorus's options need --effects; add that"
        );
        let effects = self.room.effects(rate)?;
        let format = match self.depth {
            None | Some(Depth::Bits16) => SampleFormat::I16,
            Some(Depth::Bits24) => SampleFormat::I24,
            Some(Depth::Float) => SampleFormat::F32,
        };
        Studio::new(device, format, self.effects.then_some(effects))
            .map_err(|error| sampler::explain("the effects", error, || sampler::UNLOAD.to_owned()))
    }
}
