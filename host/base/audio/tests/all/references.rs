//! Every format, depth and channel count that we claim, beside its reference decoder.

use ferrotone_audio::{Audio, Reader, SampleFormat};

use crate::support::{Folder, music};

const FRAMES: usize = 9000;

fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&word| f64::from_le_bytes(word)).collect()
}

#[track_caller]
fn assert_near(folder: &Folder, name: &str, expected: &[f64], tolerance: f64, case: &str) {
    let ours =
        Audio::<f64>::load(folder.path(name)).unwrap_or_else(|error| panic!("{case}: {error}"));
    assert_eq!((ours.frames(), ours.samples.len()), (FRAMES, expected.len()), "{case}");
    let error = ours.samples.iter().zip(expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(error <= tolerance, "{case}: off by {error}");
}

/// Channels that are much alike, so that an encoder stores their difference, with noise down to the
/// last of `bits`.
fn raw(channels: usize, bits: u32) -> (Vec<u8>, Vec<f64>) {
    let mut random = fastrand::Rng::with_seed(bits.into());
    let scale = f64::from(bits - 1).exp2();
    let sample = |index: usize| {
        let wave =
            0.99 * ((index / channels) as f64 * 0.03).sin() * [1.0, -0.97][index % channels % 2];
        ((wave + 0.005 * random.f64()) * scale) as i32
    };
    let samples = Vec::from_iter((0..FRAMES * channels).map(sample));
    let bytes =
        samples.iter().flat_map(|sample| sample.to_le_bytes().into_iter().take(bits as usize / 8));
    (bytes.collect(), samples.iter().map(|&sample| f64::from(sample) / scale).collect())
}

#[test]
fn flac_is_exact_both_ways_bare_and_in_ogg() {
    let folder = Folder::new();
    for (bits, channels) in
        [8, 16, 24, 32].into_iter().flat_map(|bits| (1..=8).map(move |n| (bits, n)))
    {
        let (bytes, expected) = raw(channels, bits);
        std::fs::write(folder.path("in.raw"), &bytes).unwrap();
        let raw = "--force-raw-format --endian=little --sign=signed";
        let shape = format!("--bps={bits} --channels={channels} --sample-rate=48000");
        for (flags, name) in [("-8", "x.flac"), ("--ogg", "x.oga")] {
            folder.run(&format!("flac -f {flags} {raw} {shape} in.raw -o {name}"));
            assert_near(&folder, name, &expected, 0.0, &format!("{name} {shape}"));
        }
        Audio::<i32>::load(folder.path("x.flac")).unwrap().save(folder.path("ours.flac")).unwrap();
        assert!(folder.run(&format!("flac -dcw {raw} ours.flac")) == bytes, "{shape}");
    }
}

#[test]
fn vorbis_is_as_libvorbis_decodes_it_in_wavs_order() {
    const WAV_ORDER: [&[usize]; 8] = [
        &[0],
        &[0, 1],
        &[0, 2, 1],
        &[0, 1, 2, 3],
        &[0, 2, 1, 3, 4],
        &[0, 2, 1, 5, 3, 4],
        &[0, 2, 1, 6, 5, 3, 4],
        &[0, 2, 1, 7, 5, 6, 3, 4],
    ];
    let folder = Folder::new();
    for channels in 1..=8 {
        music(channels, FRAMES).save(folder.path("in.wav")).unwrap();
        for quality in [0, 6] {
            folder.run(&format!("oggenc -q {quality} in.wav -o x.ogg"));
            // SoX decodes with libvorbis, and keeps Vorbis's order of channels.
            let decoded = floats(&folder.run("sox x.ogg -t f64 -L -"));
            let order = WAV_ORDER[channels - 1];
            let frames =
                decoded.chunks(channels).flat_map(|frame| order.iter().map(|&at| frame[at]));
            assert_near(
                &folder,
                "x.ogg",
                &Vec::from_iter(frames),
                1e-4,
                &format!("{channels} at {quality}"),
            );
        }
    }
}

#[test]
fn mp3_is_as_mpg123_decodes_it() {
    let folder = Folder::new();
    for (rate, channels) in [8000, 11_025, 22_050, 32_000, 44_100, 48_000]
        .into_iter()
        .flat_map(|rate| [(rate, 1), (rate, 2)])
    {
        Audio::new(rate, channels, music(channels, FRAMES).samples)
            .save(folder.path("in.wav"))
            .unwrap();
        folder.run("ffmpeg -y -i in.wav x.mp3");
        folder.run("mpg123 -e f32 -w reference.wav x.mp3");
        let reference = Audio::<f64>::load(folder.path("reference.wav")).unwrap().samples;
        assert_near(&folder, "x.mp3", &reference, 1e-4, &format!("{channels} at {rate}"));
    }
}

#[test]
fn wav_and_aiff_are_as_ffmpeg_decodes_them() {
    let folder = Folder::new();
    let wav = ["u8", "s16le", "s24le", "s32le", "f32le", "f64le", "alaw", "mulaw"]
        .map(|it| (it, "x.wav"));
    let aiff = ["s8", "u8", "s16be", "s16le", "s24be", "s32be", "f32be", "f64be", "alaw", "mulaw"];
    for channels in [1, 2, 6] {
        let mut audio = Audio::new(48_000, channels, raw(channels, 32).1);
        audio.info.format = SampleFormat::I32;
        audio.save(folder.path("in.wav")).unwrap();
        for (codec, name) in wav.into_iter().chain(aiff.map(|it| (it, "x.aiff"))) {
            folder.run(&format!("ffmpeg -y -i in.wav -c:a pcm_{codec} {name}"));
            let reference = floats(&folder.run(&format!("ffmpeg -i {name} -f f64le -")));
            assert_near(
                &folder,
                name,
                &reference,
                0.0,
                &format!("{channels} of {codec} in {name}"),
            );
        }
    }
}

#[test]
fn bytes_in_memory_read_as_their_file_does() {
    let folder = Folder::new();
    for (name, bytes) in folder.specimens() {
        let from_file = Audio::<f32>::load(folder.path(name)).unwrap();
        assert!(Audio::from_bytes(name, &bytes[..]).unwrap() == from_file, "{name}");
    }
    let error = Reader::from_bytes("a name", &b"hello"[..]).map(drop).unwrap_err();
    assert!(error.to_string().starts_with("a name: not a WAV"));
}
