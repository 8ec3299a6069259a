//! Copying a song into another project.

use ferrotone_audio::{Resampler, SampleFormat};

use crate::run::{Copier, Renderer};
use crate::song::{Lane, check_length};
use crate::store::format;
use crate::{Error, Origin, Project, Result, Song, TakeWriter};

impl Project {
    /// Copies the selected song as it is now, with the takes that it plays, into `other` as
    /// `name`. It takes the place of a song of that name that was never changed. At another rate,
    /// each virtual track is converted into one new take.
    pub fn copy_song_to(&self, other: &Self, name: &str) -> Result<()> {
        if let (Some(own), Some(path)) = (&self.path, &other.path)
            && same_file::is_same_file(own, path).unwrap_or(false)
        {
            return self.copy_song(name);
        }
        let copy = || {
            let mut song = self.song()?;
            let rate = self.rate()?.map(|own| other.settle_rate(own)).transpose()?;
            match rate.filter(|&rate| rate != song.rate) {
                Some(rate) => self.convert(&mut song, other, rate)?,
                None => {
                    let mut copier = Copier::new(&self.store, &other.store);
                    for lane in song.tracks.iter_mut().flat_map(|track| &mut track.lanes) {
                        lane.run = copier.copy(lane.run)?;
                    }
                }
            }
            let lanes = song.tracks.iter_mut().flat_map(|track| &mut track.lanes);
            other.store.save(lanes.map(|lane| &mut lane.run))?;
            let description = format!("Copy of {}", song.name);
            let Some(id) = other.untouched_song(name)? else {
                return other.insert_song(name, &description, &song).map(drop);
            };
            other.store.execute("DELETE FROM history WHERE song = ?", [id])?;
            other.insert_entry(id, 0, None, &description, &Song { takes_back: None, ..song })
        };
        other.store.write(|| self.store.read(copy))
    }

    /// The song of this name, if it is empty and has no history, like a new project's.
    fn untouched_song(&self, name: &str) -> Result<Option<u64>> {
        let sql = "SELECT id FROM songs WHERE name = ? AND id NOT IN (SELECT song FROM recordings)
                   AND (SELECT max(entry) FROM history WHERE song = id) = 0";
        let Some((id,)) = self.store.find(sql, [name])? else { return Ok(None) };
        Ok((self.load_entry(id, 0)? == Song::empty()).then_some(id))
    }

    fn convert(&self, song: &mut Song, other: &Self, rate: u32) -> Result<()> {
        let own = song.rate;
        let scale = |frame| rescale(frame, own, rate);
        let marked = song.markers.iter().map(|marker| marker.span.end);
        check_length(scale(marked.fold(song.frames(), u64::max)))?;
        for (index, track) in song.tracks.iter_mut().enumerate() {
            for lane in track.lanes.iter_mut().filter(|lane| lane.run.frames > 0) {
                let name = format!("{}, track {}", song.name, index + 1);
                // Floats, as fades and the conversion can pass full scale.
                let stored = format::widest(lane.format, SampleFormat::F32);
                let mut take =
                    TakeWriter::new(&other.store, &name, Origin::Rendered, lane.channels, stored)?;
                let mut resampler = Resampler::new(own, rate, lane.channels)
                    .map_err(|error| Error::Invalid(error.to_string()))?;
                let mut converted = Vec::new();
                let mut renderer = Renderer::new(&self.store, lane.channels);
                renderer.each_block(lane.run, 0..lane.run.frames, |block| {
                    resampler.process(block, &mut converted);
                    take.write(&converted).map(|()| converted.clear())
                })?;
                resampler.finish(&mut converted);
                take.write(&converted)?;
                *lane = Lane { format: lane.format, ..take.finish()? };
            }
            for envelope in track.automation.envelopes_mut() {
                envelope.rescale(|frame| scale(frame).min(crate::MAX_FRAMES));
            }
        }
        for marker in &mut song.markers {
            marker.span = scale(marker.span.start)..scale(marker.span.end);
        }
        log::warn!(
            "converted from {own} Hz to that project's {rate} Hz, so each track is one region"
        );
        Ok(())
    }
}

/// The nearest frame at another rate.
pub(crate) fn rescale(frame: u64, from: u32, to: u32) -> u64 {
    let scaled = (u128::from(frame) * u128::from(to) + u128::from(from / 2)) / u128::from(from);
    scaled.try_into().unwrap_or(u64::MAX)
}
