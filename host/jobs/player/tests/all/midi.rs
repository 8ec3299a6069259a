//! The MIDI file reader, on files that midly writes and on files written byte by byte.

use std::path::PathBuf;

use ferrotone_player::midi::{Event, FileError, Message, MidiFile, Score};
use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

fn file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes = b"MThd\0\0\0\x06".to_vec();
    bytes.extend([0, format, 0, tracks.len() as u8, division[0], division[1]]);
    for track in tracks {
        bytes.extend([b"MTrk", &(track.len() as u32).to_be_bytes(), *track].concat());
    }
    bytes
}

fn read(bytes: &[u8]) -> Result<Score, FileError> {
    Score::read(bytes).map(|(score, _)| score)
}

fn frames(bytes: &[u8], rate: u32) -> Vec<u64> {
    read(bytes).unwrap().events(rate).map(|(frame, _)| frame).collect()
}

/// Notes on one track under a tempo map on another, and each note's time in seconds.
fn rubato(notes: usize) -> (Vec<u8>, Vec<f64>) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut smf = Smf::new(Header::new(Format::Parallel, Timing::Metrical(384.into())));
    smf.tracks = vec![Vec::new(), Vec::new()];
    let (mut times, mut scaled_microseconds, mut tempo) = (Vec::new(), 0, 500_000);
    for _ in 0..notes {
        let delta = random.u32(0..500);
        scaled_microseconds += u64::from(delta) * u64::from(tempo);
        times.push(scaled_microseconds as f64 / 384e6);
        tempo = random.u32(200_000..900_000);
        let message = MidiMessage::NoteOn { key: 60.into(), vel: 99.into() };
        let note = TrackEventKind::Midi { channel: 3.into(), message };
        let change = TrackEventKind::Meta(MetaMessage::Tempo(tempo.into()));
        smf.tracks[0].push(TrackEvent { delta: delta.into(), kind: note });
        smf.tracks[1].push(TrackEvent { delta: delta.into(), kind: change });
    }
    let mut bytes = Vec::new();
    smf.write_std(&mut bytes).unwrap();
    (bytes, times)
}

#[test]
fn every_event_of_a_long_tempo_map_lands_on_its_nearest_frame() {
    let (bytes, times) = rubato(20_000);
    let frames = frames(&bytes, 46_875);
    assert_eq!(frames.len(), times.len());
    for (frame, seconds) in frames.into_iter().zip(times) {
        assert!((frame as f64 - seconds * 46_875.0).abs() <= 0.500_001);
    }
}

#[test]
fn timecode_ignores_the_tempo() {
    let track: &[u8] = b"\0\xFF\x51\x03\x01\0\0\x87\x68\x90\x3C\x40";
    assert_eq!(frames(&file(0, [-25i8 as u8, 40], &[track]), 48_000), [48_000]);
    assert_eq!(frames(&file(0, [-29i8 as u8, 100], &[track]), 48_000), [16_016]);
}

#[test]
fn running_status_survives_meta_and_system_events() {
    let track = b"\0\x91\x3C\x40\0\xFF\x01\x01x\x60\x3C\0\0\xF0\x01\xF7\0\xF8\0\x3E\xFF";
    let events: Vec<_> = read(&file(0, [0, 96], &[track])).unwrap().events(100).collect();
    let expected = [
        (0, Message::NoteOn { key: 60, velocity: 64 }),
        (50, Message::NoteOff { key: 60 }),
        (50, Message::NoteOn { key: 62, velocity: 127 }),
    ];
    assert_eq!(events, expected.map(|(frame, message)| (frame, Event { channel: 1, message })));
}

#[test]
fn format_two_plays_its_tracks_in_turn() {
    let track: &[u8] = b"\0\x90\x3C\x40\x60\xFF\x2F\0";
    assert_eq!(frames(&file(1, [0, 96], &[track, track]), 100), [0, 0]);
    assert_eq!(frames(&file(2, [0, 96], &[track, track]), 100), [0, 50]);
}

#[test]
fn wrappers_strange_chunks_and_padding_change_nothing() {
    let plain = file(0, [0, 96], &[b"\x10\xE0\0\0\x10\xFF\x2F\0"]);
    let size = (plain.len() as u32).to_le_bytes();
    let wrapped = [b"RIFF\0\0\0\0RMIDDISP\x01\0\0\0x\0data", &size[..], &plain].concat();
    let strange = [&plain[..14], b"XFIH\0\0\0\x01x", &plain[14..], b"\x1A\x1A\x1A"].concat();
    for bytes in [wrapped, strange] {
        assert_eq!(read(&bytes).unwrap(), read(&plain).unwrap());
    }
}

#[test]
fn messages_from_a_cable_decode() {
    let message =
        |bytes: &[u8]| Event::from_bytes(bytes).map(|event| (event.channel, event.message));
    assert_eq!(message(b"\xE2\x7F\x7F"), Some((2, Message::PitchBend(8191))));
    assert_eq!(message(b"\xF0\x7E\x7F\x09\x01\xF7"), Some((0, Message::Reset)));
    let rhythm = b"\xF0\x41\x10\x42\x12\x40\x1A\x15\x02\x0F\xF7";
    assert_eq!(message(rhythm), Some((10, Message::Drums(true))));
    assert_eq!(message(b"\x90\x3C"), None);
    assert_eq!(message(b"\xF8"), None);
}

#[test]
fn bad_files_are_refused_with_their_cause() {
    assert!(matches!(read(b""), Err(FileError::Empty)));
    assert!(matches!(read(b"RIFF\0\0\0\0WAVEfmt "), Err(FileError::Foreign)));
    assert!(matches!(read(&file(0, [0, 0], &[])), Err(FileError::Header)));
    assert!(matches!(read(&file(0, [0x80, 1], &[])), Err(FileError::Header)));
    let no_status = file(1, [0, 96], &[b"", b"\0\x3C\x40"]);
    assert!(matches!(read(&no_status), Err(FileError::Damaged { track: 2, offset: 0 })));
    let endless = file(0, [0, 1], &[b"\xFF\xFF\xFF\x7F\xFF\x2F\0"]);
    assert!(matches!(read(&endless), Err(FileError::TooLong)));
    let (whole, _) = rubato(10);
    for length in 4..whole.len() {
        assert!(matches!(read(&whole[..length]), Err(FileError::Truncated)), "{length}");
    }
}

#[test]
#[ignore = "needs FERROTONE_CORPUS"]
fn the_corpus_agrees_with_its_manifest() {
    let corpus = PathBuf::from(std::env::var_os("FERROTONE_CORPUS").unwrap());
    let manifest = std::fs::read_to_string(corpus.join("MANIFEST.tsv")).unwrap();
    let rows: Vec<_> = manifest.lines().filter(|row| row.starts_with("midi/")).collect();
    assert_eq!(rows.len(), corpus.join("midi").read_dir().unwrap().count());
    for row in rows {
        let (path, _) = row.split_once('\t').unwrap();
        let (score, summary) =
            Score::read(std::fs::File::open(corpus.join(path)).unwrap()).unwrap();
        let count =
            |is: fn(Message) -> bool| score.events(1).filter(|(_, e)| is(e.message)).count();
        let found = format!(
            "format {}, tracks {}, ppq {}, note-ons {}, tempo events {}, CC64 events {}, \
             pitch bends {}, {:.3} s",
            summary.format,
            summary.tracks,
            summary.ticks_a_quarter.unwrap(),
            score.notes(),
            summary.tempo_changes,
            count(|message| matches!(message, Message::Control { number: 64, .. })),
            count(|message| matches!(message, Message::PitchBend(_))),
            score.seconds(),
        );
        assert!(row.ends_with(&found), "{row}\n{found}");
    }
}

#[test]
fn counts_and_lengths_that_are_a_little_off_play_whole_with_a_warning() {
    let track: &[u8] = b"\0\x90\x3C\x40\x60\x80\x3C\0\0\xFF\x2F\0";
    let clean = file(1, [0, 96], &[track, track]);
    let expected = MidiFile::from_bytes(&clean).unwrap();
    assert_eq!((expected.score.notes(), expected.warnings.len()), (2, 0));
    // The track count, and each track's length.
    for (place, errors) in [(11, [-2, -1, 1, 9]), (21, [-12, -1, 3, 20]), (41, [-12, -4, 1, 99])] {
        for error in errors {
            let mut bytes = clean.clone();
            bytes[place] = bytes[place].wrapping_add_signed(error);
            let found = MidiFile::from_bytes(&bytes).unwrap();
            assert_eq!(found.score, expected.score, "{error} at {place}");
            assert!(found.warnings[0].contains("track"), "{error} at {place}");
        }
    }
    let lacks_a_byte = MidiFile::from_bytes(&clean[..clean.len() - 1]).unwrap();
    assert_eq!((lacks_a_byte.score, lacks_a_byte.warnings.len()), (expected.score, 1));
    assert!(matches!(MidiFile::from_bytes(&clean[..clean.len() - 9]), Err(FileError::Truncated)));
    let empty = MidiFile::from_bytes(&file(1, [0, 96], &[])).unwrap();
    assert_eq!(empty.warnings, ["the song has no notes"]);
}
