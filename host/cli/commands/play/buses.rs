//! The option of `ferrotone play` that chooses output buses.

use std::fmt::Display;

use anyhow::{Context, bail, ensure};
use ferrotone::core::CoreSpec;
use ferrotone::sampler::midi::Score;
use ferrotone::sampler::{Patch, Routing};

use crate::{board, console};

#[derive(clap::Args)]
#[group(id = "buses")]
pub struct Args {
    /// The output bus, from 0: N for all, CHANNEL=N for one MIDI channel, or `each` for a bus a
    /// channel. An SFZ's `output` counts on from it, and -o gets two channels a bus
    #[arg(long, value_name = "N|CHANNEL=N|each", value_parser = choice)]
    #[arg(conflicts_with_all = ["record", "audio_out", "stems"])]
    bus: Vec<Choice>,
}

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    All(usize),
    Channel(u8, usize),
    Each,
}

fn choice(text: &str) -> anyhow::Result<Choice> {
    Ok(match text.split_once('=') {
        Some((channel, bus)) => {
            let channel = super::parts::channel_number(channel);
            Choice::Channel(channel.context("expected a channel from 1 to 256")?, board::bus(bus)?)
        }
        None if text.eq_ignore_ascii_case("each") => Choice::Each,
        None => Choice::All(board::bus(text)?),
    })
}

impl Args {
    pub fn is_given(&self) -> bool {
        !self.bus.is_empty()
    }

    /// The bus of a sound that has no channels of MIDI.
    pub fn only_one(&self) -> anyhow::Result<usize> {
        match self.bus[..] {
            [] => Ok(0),
            [Choice::All(bus)] => Ok(bus),
            _ => bail!("one waveform goes to one bus; give --bus N once"),
        }
    }

    /// Puts `patch`, which is called `name`, on its buses.
    pub fn route(
        &self,
        name: impl Display,
        patch: Patch,
        score: &Score,
        spec: &CoreSpec,
    ) -> anyhow::Result<Patch> {
        if !self.is_given() {
            if patch.outputs() > 1 {
                console::note(format_args!(
                    "{name} has {} outputs, which are mixed; `--bus 0` gives each its own bus",
                    patch.outputs()
                ));
            }
            return Ok(patch);
        }
        let (mut routing, mut all) = (Routing::default(), None);
        for &choice in &self.bus {
            let earlier = match choice {
                Choice::All(bus) => all.replace(bus),
                Choice::Channel(channel, bus) => {
                    if score.notes() > 0 && !score.channels().contains(&channel) {
                        let number = usize::from(channel) + 1;
                        console::warn(format_args!("channel {number} has no notes for bus {bus}"));
                    }
                    routing.channels.insert(channel, bus)
                }
                Choice::Each if self.bus.len() > 1 => bail!("`--bus each` takes no other --bus"),
                Choice::Each => {
                    routing.channels.extend(score.channels().into_iter().zip(0..));
                    ensure!(score.notes() > 0, "there are no channels yet; use --bus CHANNEL=N");
                    None
                }
            };
            ensure!(earlier.is_none(), "--bus is given twice for the same notes; keep one");
        }
        routing.bus = all.unwrap_or(0);
        Ok(patch.routed(routing, spec)?)
    }
}
