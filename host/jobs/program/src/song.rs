//! Fits a song. Its jumps become links, so no audio is copied.

use ferrotone_audio::{Interleaver, Time};
use ferrotone_device::Device;
use ferrotone_song::{EditOutcome, Project, Selection, Song};

use crate::finder::Jump;
use crate::{Error, Group, Groups, JumpSettings, ProgramPlay, Report, speed_to_fit};

/// Makes the selected song `length` long, as one undo step. `groups` are of tracks.
///
/// The jumps are found on the virtual tracks that play, muted or not, and the other virtual tracks
/// take them too, so that they stay in step. A track's channels are faded all or none.
pub fn fit_song(
    project: &Project,
    device: &mut dyn Device,
    length: Time,
    groups: &[Group],
    settings: &JumpSettings,
) -> Result<(EditOutcome, Report), Error> {
    let song = project.song()?;
    let speed = speed_to_fit(song.frames(), length.frames(song.rate), song.rate)?;
    let mut fitted = Vec::new();
    let mut report: Option<Report> = None;
    for tracks in Groups::of_tracks(groups, song.tracks.len())?.iter() {
        let heard =
            Vec::from_iter(tracks.iter().copied().filter(|&index| song.tracks[index].frames() > 0));
        if heard.is_empty() {
            continue;
        }
        let (mut own, jumps) = find(project, &song, &heard, device, speed, settings)?;
        own.groups[0].members = heard.iter().map(|index| index + 1).collect();
        match &mut report {
            Some(report) => report.groups.append(&mut own.groups),
            None => report = Some(own),
        }
        fitted.push((heard, tracks.to_vec(), jumps));
    }
    let jumps_of = |track: usize| {
        // Spare takes in a group that plays nothing follow the first group.
        let group = fitted.iter().find(|(_, tracks, _)| tracks.contains(&track));
        let (heard, _, jumps) = group.unwrap_or(&fitted[0]);
        let channels = channel_mask(&song, heard, track);
        let spare_takes =
            song.tracks[track].virtual_frames().iter().filter(|&&frames| frames > 0).count() > 1;
        let link = |&(jump, fade): &(Jump, usize)| {
            // Flags say nothing about takes that the finder never saw.
            let is_flagged = channels != 0 && jump.faded & channels == 0 && !spare_takes;
            let fade = if is_flagged { 0 } else { fade as u64 };
            ferrotone_song::Jump { from: jump.from, to: jump.to, fade }
        };
        jumps.iter().map(link).collect()
    };
    let report = report.ok_or(Error::Empty)?;
    let description = format!("Fit to {}", song.clock(report.frames));
    Ok((project.retime(&song, &description, jumps_of)?, report))
}

/// A bit for each channel of `track` among those of `heard`.
fn channel_mask(song: &Song, heard: &[usize], track: usize) -> u64 {
    let owners =
        heard.iter().flat_map(|&index| std::iter::repeat_n(index, song.tracks[index].channels()));
    owners.enumerate().map(|(bit, owner)| u64::from(owner == track) << bit).sum()
}

/// The jumps of one group, as if it ran to the end of the song.
fn find(
    project: &Project,
    song: &Song,
    tracks: &[usize],
    device: &mut dyn Device,
    speed: f64,
    settings: &JumpSettings,
) -> Result<(Report, Vec<(Jump, usize)>), Error> {
    let stream = |&track: &usize| {
        let mut selection = Selection::track(track);
        selection.range = Some(0..song.frames());
        selection.before_faders = true;
        project.stream(song, &selection)
    };
    let mut streams = tracks.iter().map(stream).collect::<Result<Vec<_>, _>>()?;
    let mut all = Interleaver::new(streams.iter().map(|stream| stream.info().channels));
    let whole = Groups::new(&[], all.channels())?;
    let mut play = ProgramPlay::<i16>::new(device, song.rate, &whole, speed, settings)?;
    play.keep_jumps();
    let mut unwanted = Vec::new();
    for _ in (0..song.frames()).step_by(Interleaver::<i16>::BLOCK_FRAMES) {
        play.push(all.read(|track, block| streams[track].read(block))?, &mut unwanted)?;
        unwanted.clear();
    }
    play.finish_with_jumps(&mut unwanted)
}
