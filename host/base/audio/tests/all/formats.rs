//! The formats of phones, browsers and recorders, beside ffmpeg.

use ferrotone_audio::SampleFormat::{self, ALaw, F32, F64, I16, I24, I32, MuLaw};
use ferrotone_audio::{Audio, ErrorKind, Reader};

use crate::support::{Folder, music};

/// No multiple of any codec's block.
const FRAMES: usize = 20_004;

fn source(channels: usize) -> Folder {
    let folder = Folder::new();
    let mut audio = music(channels, FRAMES);
    audio.info.rate = 48_000;
    audio.save(folder.path("in.wav")).unwrap();
    folder
}

/// Encodes the source, and returns our decoding and ffmpeg's.
fn both(folder: &Folder, name: &str, options: &str) -> (Audio<f64>, Vec<f64>) {
    folder.run(&format!("ffmpeg -y -i in.wav {options} {name}"));
    let decoder = if options.contains("libopus") { "-c:a libopus" } else { "" };
    let theirs = folder.run(&format!("ffmpeg {decoder} -i {name} -f f64le -"));
    let theirs = theirs.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
    (Audio::load(folder.path(name)).unwrap_or_else(|error| panic!("{options}: {error}")), theirs)
}

fn worst(ours: &[f64], theirs: &[f64]) -> f64 {
    ours.iter().zip(theirs).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn lossless_formats_have_ffmpegs_samples() {
    let cases: [(&str, &str, SampleFormat); 19] = [
        ("a.m4a", "alac", I16),
        ("a.m4a", "alac -sample_fmt s32p", I24),
        ("a.mov", "pcm_s16le", I16),
        ("a.caf", "alac", I16),
        ("a.caf", "pcm_s16be", I16),
        ("a.caf", "pcm_s24le", I24),
        ("a.caf", "pcm_f32be", F32),
        ("a.caf", "pcm_mulaw", MuLaw),
        ("a.caf", "pcm_alaw", ALaw),
        ("a.mka", "flac", I16),
        ("a.mka", "pcm_s24le", I24),
        ("a.w64", "pcm_s16le", I16),
        ("a.w64", "pcm_s32le", I32),
        ("a.w64", "pcm_f64le", F64),
        ("a.au", "pcm_s16be", I16),
        ("a.au", "pcm_s24be", I24),
        ("a.au", "pcm_f32be", F32),
        ("a.au", "pcm_mulaw", MuLaw),
        ("a.au", "pcm_alaw", ALaw),
    ];
    let folder = source(2);
    for (name, codec, format) in cases {
        // The gain fills the bits past the source's sixteen.
        let gain = if format.bytes() > 2 { "-af volume=0.9" } else { "" };
        let (ours, theirs) = both(&folder, name, &format!("{gain} -c:a {codec}"));
        assert_eq!((ours.info.format, ours.frames()), (format, FRAMES), "{codec} in {name}");
        assert!(ours.samples == theirs, "{codec} in {name}");
    }
    let (ours, theirs) = both(&source(6), "a.m4a", "-c:a alac");
    assert!(ours.samples == theirs, "ALAC's channels come in WAV's order");
}

#[test]
fn gapless_files_have_the_length_of_their_source() {
    let cases = [
        ("a.m4a", "aac", 1, 1e-5),
        ("a.m4a", "aac", 2, 1e-5),
        ("a.m4a", "aac -movflags faststart", 2, 1e-5),
        ("a.opus", "libopus", 1, 1e-3),
        ("a.opus", "libopus -b:a 12k -application voip", 1, 1e-3),
        ("a.opus", "libopus -frame_duration 2.5", 2, 1e-3),
        ("a.opus", "libopus", 6, 1e-3),
        ("a.webm", "libopus", 2, 1e-3),
        ("a.webm", "libopus -live 1", 1, 1e-3),
        ("a.mp4", "libopus -strict -2", 2, 1e-3),
    ];
    for (name, codec, channels, tolerance) in cases {
        let (ours, theirs) = both(&source(channels), name, &format!("-c:a {codec}"));
        assert_eq!(ours.frames(), FRAMES, "{codec} in {name}");
        // Some versions of ffmpeg leave the padding of an MP4's last packet in.
        let padding = (theirs.len() / channels).abs_diff(FRAMES);
        assert!(padding <= if name.contains("4") { 1024 } else { 0 }, "{codec} in {name}");
        let worst = worst(&ours.samples, &theirs);
        assert!(worst < tolerance, "{codec} in {name}: {worst}");
    }
}

#[test]
fn other_lossy_files_have_ffmpegs_length_and_sound() {
    let cases = [
        ("a.aac", "aac", 2),
        ("a.aac", "aac -ar 22050", 1),
        ("a.mp4", "aac -movflags frag_keyframe+empty_moov", 2),
        ("a.m4a", "aac", 6),
        ("a.webm", "libvorbis", 2),
        ("a.mka", "aac", 1),
        ("a.wav", "adpcm_ms", 1),
        ("a.wav", "adpcm_ms", 2),
        ("a.wav", "adpcm_ima_wav", 1),
        ("a.wav", "adpcm_ima_wav", 2),
        ("a.aiff", "adpcm_ima_qt", 2),
        ("a.caf", "adpcm_ima_qt", 1),
    ];
    for (name, codec, channels) in cases {
        let (ours, theirs) = both(&source(channels), name, &format!("-c:a {codec}"));
        assert_eq!(ours.samples.len(), theirs.len(), "{codec} in {name}");
        assert!(worst(&ours.samples, &theirs) < 1e-5, "{codec} in {name}");
    }
}

#[test]
fn adpcm_ends_where_its_file_says() {
    let folder = source(1);
    for encoding in ["ima-adpcm", "ms-adpcm"] {
        folder.run(&format!("sox in.wav -e {encoding} a.wav"));
        assert_eq!(Audio::<i16>::load(folder.path("a.wav")).unwrap().frames(), FRAMES);
    }
}

#[test]
fn each_seeks_keeps_its_tags_and_knows_when_it_is_cut_short() {
    let folder = source(2);
    let cases = [
        ("a.m4a", "aac -movflags faststart", true),
        ("b.m4a", "alac", true),
        ("a.opus", "libopus", true),
        ("a.webm", "libopus", true),
        ("a.caf", "pcm_s16be", true),
        ("a.w64", "pcm_s16le", false),
        ("a.au", "pcm_s16be", false),
        ("a.wav", "adpcm_ms", true),
    ];
    for (name, codec, has_title) in cases {
        let (whole, _) = both(&folder, name, &format!("-metadata title=Žal -c:a {codec}"));
        assert!(
            !has_title || whole.info.metadata.tag("TITLE") == Some("Žal"),
            "{name}: {:?}",
            whole.info.metadata
        );
        let mut reader = Reader::open(folder.path(name)).unwrap();
        for frame in [15_000, 77] {
            reader.seek(frame as u64).unwrap();
            assert!(reader.read_to_end::<f64>().unwrap() == whole.samples[2 * frame..], "{name}");
        }
        let bytes = folder.read(name);
        let error = folder.load::<f64>(&bytes[..bytes.len() * 3 / 4]).map(drop).unwrap_err();
        assert!(matches!(error.kind, ErrorKind::Truncated(_)), "{name}: {error}");
    }
}
