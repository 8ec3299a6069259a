//! The picture of an audio file.

use ferrotone_audio::Reader;

use crate::{Lane, Mark, Peak, Waveform};

const BLOCK_SAMPLES: usize = 1 << 14;

impl Waveform {
    /// Reads a file of known length from start to end, into a lane for each channel. The first
    /// lane shows the loop.
    pub fn read(title: String, reader: &mut Reader) -> Result<Self, ferrotone_audio::Error> {
        let info = reader.info().clone();
        let (frames, channels) = (info.frames.unwrap_or(0), info.channels);
        let lane = |index: usize| {
            let label = if channels == 2 {
                ["left", "right"][index].into()
            } else {
                (index + 1).to_string()
            };
            Lane { label, ..Lane::default() }
        };
        let mut lanes = Vec::from_iter((0..channels).map(lane));
        lanes[0].marks.extend(info.sample_loop.map(|span| (span, Mark::Loop)));

        let (columns, mut block) = (frames.min(Self::COLUMNS as u64), Vec::new());
        for column in 1..=columns {
            let end = (u128::from(frames) * u128::from(column) / u128::from(columns)) as u64;
            let mut peaks = vec![Peak { low: f32::INFINITY, high: f32::NEG_INFINITY }; channels];
            while let left @ 1.. = end - reader.position() {
                block.resize(left.min((BLOCK_SAMPLES / channels) as u64) as usize * channels, 0.0);
                let samples = reader.read_block(&mut block)?;
                for (channel, peak) in peaks.iter_mut().enumerate() {
                    let levels = samples[channel..].iter().step_by(channels);
                    *peak = levels
                        .fold(*peak, |peak, &level| peak.merge(Peak { low: level, high: level }));
                }
            }
            for (lane, peak) in lanes.iter_mut().zip(peaks) {
                lane.peaks.push(Some(peak));
            }
        }
        Ok(Self { title, rate: info.rate, frames, lanes })
    }

    /// The largest magnitude in any lane, where full scale is 1.
    pub fn peak(&self) -> f32 {
        let peaks = self.lanes.iter().flat_map(|lane| lane.peaks.iter().flatten());
        peaks.fold(0.0, |most, peak| most.max(peak.high).max(-peak.low))
    }
}
