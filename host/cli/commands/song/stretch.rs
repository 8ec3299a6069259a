//! Stretching an area in place.

use std::ops::Range;

use ferrotone_audio::Time;
use ferrotone_song::{EditOptions, Outcome, Project, Stream, TakeWriter};
use ferrotone_stretch::{Settings, Stretcher};

const BLOCK_FRAMES: usize = 4096;

// How much to stretch.
#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub struct Amount {
    /// Play this many times as fast, from 0.25 to 4
    #[arg(long, value_name = "R")]
    speed: Option<f64>,

    /// Make the area this long
    #[arg(long, value_name = "TIME")]
    to: Option<Time>,
}

impl Amount {
    /// Stretches all tracks as the channels of one sound, so that they stay locked together.
    pub fn apply(
        &self,
        project: &Project,
        area: Range<u64>,
        options: &EditOptions,
    ) -> anyhow::Result<Outcome> {
        project.rewrite("Stretch", area, options, |areas, takes| {
            let (rate, frames) = (areas[0].info().rate, areas[0].remaining());
            let channels = takes.iter().map(TakeWriter::channels).sum();
            let settings = Settings::new(rate, channels).speed(self.speed.unwrap_or(1.0));
            let mut stretcher = Stretcher::new(&match self.to {
                Some(length) => settings.fit(frames, length.frames(rate))?,
                None => settings,
            })?;
            let mut output = Vec::new();
            while areas[0].remaining() > 0 {
                stretcher.process(&interleave(areas, channels)?, &mut output)?;
                deal(&output, channels, takes)?;
                output.clear();
            }
            stretcher.finish(&mut output)?;
            deal(&output, channels, takes)
        })
    }
}

fn interleave(areas: &mut [Stream], channels: usize) -> anyhow::Result<Vec<f64>> {
    let frames = areas[0].remaining().min(BLOCK_FRAMES as u64) as usize;
    let (mut all, mut first) = (vec![0.0; frames * channels], 0);
    for area in areas {
        let own = area.info().channels;
        let mut block = vec![0.0; frames * own];
        area.read(&mut block)?;
        for (wide, frame) in all.chunks_exact_mut(channels).zip(block.chunks_exact(own)) {
            wide[first..first + own].copy_from_slice(frame);
        }
        first += own;
    }
    Ok(all)
}

fn deal(all: &[f64], channels: usize, takes: &mut [TakeWriter]) -> anyhow::Result<()> {
    let mut own = 0..0;
    for take in takes {
        own = own.end..own.end + take.channels();
        let frames = all.chunks_exact(channels).flat_map(|frame| &frame[own.clone()]);
        take.write(&frames.copied().collect::<Vec<_>>())?;
    }
    Ok(())
}
