//! A song's state as a history entry stores it.

use serde::{Deserialize, Serialize};

use crate::automation::Automation;
use crate::song::FIRST_TRACKS;
use crate::store::{seal, unseal_with};
use crate::tracks::{check_decibels, check_groups};
use crate::{Error, MAX_TRACKS, Marker, Result, Song, Track};

/// What format 2 puts after the tracks. It is left out where it would be empty.
#[derive(Default, PartialEq, Serialize, Deserialize)]
struct Additions {
    master_gain: f32,
    markers: Vec<Marker>,
    groups: Vec<Vec<usize>>,
    automation: Vec<(usize, Automation)>,
    takes_back: Option<u64>,
}

pub fn encode(song: &Song) -> Vec<u8> {
    let automation = song.tracks.iter().map(|track| track.automation.clone()).enumerate();
    let additions = Additions {
        master_gain: song.master_gain,
        markers: song.markers.clone(),
        groups: song.groups.clone(),
        automation: automation.filter(|(_, own)| *own != Automation::default()).collect(),
        takes_back: song.takes_back,
    };
    if additions == Additions::default() {
        seal(&song.tracks)
    } else {
        seal(&(&song.tracks, additions))
    }
}

/// The song at `entry`, but for its name and rate.
pub fn decode(bytes: &[u8], entry: u64) -> Result<Song> {
    let what = format!("history entry {entry}");
    let (mut tracks, additions) = unseal_with(bytes, &what, |body| {
        Some(match postcard::take_from_bytes::<Vec<Track>>(body).ok()? {
            (tracks, []) => (tracks, Additions::default()),
            (tracks, rest) => (tracks, postcard::from_bytes(rest).ok()?),
        })
    })?;
    let out_of_range = || Error::Damaged(format!("{what} is out of range"));
    let Additions { master_gain, markers, groups, automation, takes_back } = additions;
    tracks.resize(tracks.len().max(FIRST_TRACKS), Track::default());
    for (index, own) in automation {
        tracks.get_mut(index).ok_or_else(out_of_range)?.automation = own;
    }
    let is_sound = tracks.len() <= MAX_TRACKS
        && tracks.iter().all(Track::is_sound)
        && markers.iter().all(Marker::is_sound)
        && check_decibels(master_gain.into()).is_ok()
        && check_groups(&groups).is_ok();
    let song = Song { entry, tracks, markers, master_gain, groups, takes_back, ..Song::empty() };
    is_sound.then_some(song).ok_or_else(out_of_range)
}
