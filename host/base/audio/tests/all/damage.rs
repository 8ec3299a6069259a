use ferrotone_audio::ErrorKind;

use crate::support::Folder;

#[test]
fn a_file_cut_anywhere_is_called_truncated() {
    let folder = Folder::new();
    for (name, bytes) in folder.specimens() {
        // An MP3 may lose its last two frames unnoticed.
        let last = if name == "a.mp3" { bytes.len() / 2 } else { bytes.len() - 8 };
        for length in [20, 41, 100, bytes.len() / 3, last] {
            let error =
                folder.load::<i16>(&bytes[..length]).map(|audio| audio.frames()).unwrap_err();
            assert!(matches!(error.kind, ErrorKind::Truncated(_)), "{name} at {length}: {error}");
        }
    }
}

#[test]
fn empty_and_foreign_files_are_told_apart() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(3));
    assert!(matches!(folder.load::<i16>(b"").unwrap_err().kind, ErrorKind::Empty));
    let noise = Vec::from_iter((0..50_000).map(|_| random.u8(..)));
    for bytes in
        [&b"hello"[..], b"RIFF\x04\0\0\0AVI ", b"MThd\0\0\0\x06\0\0\0\x01", &noise, &[0xff; 9000]]
    {
        let error = folder.load::<i16>(bytes).unwrap_err();
        assert!(matches!(error.kind, ErrorKind::Foreign), "{error}");
        assert!(error.to_string().contains("input: not a WAV"));
    }
}

#[test]
fn damage_inside_a_flac_file_is_never_played() {
    let folder = Folder::new();
    let (_, mut bytes) =
        folder.specimens().into_iter().find(|(name, _)| *name == "a.flac").unwrap();
    let middle = bytes.len() / 3;
    bytes[middle] ^= 0x10;
    assert!(folder.load::<i16>(&bytes).is_err());
}

#[test]
fn a_file_that_lacks_part_of_its_last_frame_opens_without_it() {
    let folder = Folder::new();
    for (name, bytes) in folder.specimens().into_iter().take(3) {
        let frames = folder.load::<i16>(&bytes[..bytes.len() - 3]).map(|audio| audio.frames());
        assert_eq!(frames.unwrap(), 5999, "{name}");
    }
}

#[test]
fn a_trailing_tag_changes_no_sample() {
    let folder = Folder::new();
    let id3 = [&b"TAGA title"[..], &[0; 117], &[0xff]].concat();
    let ape = [&b"APETAGEX\xd0\x07\0\0\x20"[..], &[0; 19]].concat();
    let mut specimens = folder.specimens();
    specimens.push(("of unknown length", folder.run("ffmpeg -i a.wav -f flac -")));
    for (name, bytes) in specimens {
        let plain = folder.load::<i16>(&bytes).unwrap();
        for tag in [&id3, &ape, &[&ape[..], &id3].concat()] {
            let tagged = folder.load::<i16>(&[&bytes[..], tag].concat());
            let tagged = tagged.unwrap_or_else(|error| panic!("{name}: {error}"));
            assert!(tagged.samples == plain.samples, "{name}");
            assert_eq!(tagged.info.metadata.tag("title").is_some(), tag != &ape, "{name}");
        }
    }
}

#[test]
fn a_flac_that_goes_on_past_its_stated_end_is_refused() {
    let folder = Folder::new();
    folder.specimens();
    folder.run("ffmpeg -i a.wav -ac 1 mono.flac");
    let stereo = folder.read("a.flac");
    let mut undercounted = stereo.clone();
    undercounted[24..26].copy_from_slice(&4096_u16.to_be_bytes());
    let mono = folder.read("mono.flac");
    let mono_frames = &mono[mono.windows(2).position(|sync| sync == [0xff, 0xf8]).unwrap()..];
    for (case, bytes) in
        [undercounted, stereo.repeat(2), [&stereo, mono_frames].concat()].iter().enumerate()
    {
        assert!(folder.load::<i16>(bytes).is_err(), "{case}");
    }
}
