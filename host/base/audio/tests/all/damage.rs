use ferrotone_audio::ErrorKind;

use crate::support::Folder;

#[test]
fn a_file_cut_anywhere_is_called_truncated() {
    let folder = Folder::new();
    for (name, bytes) in folder.specimens() {
        // An MP3 may lose its last two frames unnoticed.
        let last = if name == "a.mp3" { bytes.len() / 2 } else { bytes.len() - 1 };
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
