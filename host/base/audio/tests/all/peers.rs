//! SoX, FFmpeg and the reference FLAC decoder as independent readers and writers.

use ferrotone_audio::{Audio, SampleFormat::*};

use crate::support::{Folder, music};

fn sox_decode(folder: &Folder, name: &str) -> Vec<i32> {
    let bytes = folder.run(&format!("sox -D {name} -t s32 -L -"));
    bytes.as_chunks().0.iter().map(|&word| i32::from_le_bytes(word)).collect()
}

#[test]
fn we_read_what_sox_writes() {
    let folder = Folder::new();
    music(2, 3001).save(folder.path("in.wav")).unwrap();
    for (options, name, format) in [
        ("-b 8", "x.wav", I8),
        ("-b 24", "x.wav", I24),
        ("-b 32", "x.wav", I32),
        ("-B", "x.wav", I16),
        ("-e float -b 32", "x.wav", F32),
        ("-e float -b 64", "x.wav", F64),
        ("-e a-law", "x.wav", ALaw),
        ("-e mu-law", "x.wav", MuLaw),
        ("-c 5", "x.wav", I16),
        ("-b 8", "x.aiff", I8),
        ("-b 24", "x.aiff", I24),
        ("-e float -b 32", "x.aifc", F32),
        ("-b 24", "x.flac", I24),
    ] {
        folder.run(&format!("sox -D in.wav {options} {name}"));
        let audio = Audio::<i32>::load(folder.path(name)).unwrap();
        assert_eq!((audio.info.format, audio.frames()), (format, 3001), "{options} {name}");
        assert!(audio.samples == sox_decode(&folder, name), "{options} {name}");
    }
}

#[test]
fn sox_reads_what_we_write() {
    let folder = Folder::new();
    for (format, channels) in
        [(I8, 1), (I16, 2), (I24, 3), (I32, 1), (F32, 2), (ALaw, 1), (MuLaw, 1)]
    {
        let mut audio = music(channels, 5001);
        (audio.info.format, audio.info.sample_loop) = (format, Some(1..4000));
        let integer = matches!(format, I8 | I16 | I24);
        for name in &["x.wav", "x.aiff", "x.flac"][..if integer { 3 } else { 1 }] {
            audio.save(folder.path(name)).unwrap();
            let ours = Audio::<i32>::load(folder.path(name)).unwrap().samples;
            assert!(ours == sox_decode(&folder, name), "{format} {name}");
            let near =
                |(&read, &written): (&i32, &i16)| ((read >> 16) - i32::from(written)).abs() <= 512;
            assert!(ours.len() == audio.samples.len() && ours.iter().zip(&audio.samples).all(near));
        }
    }
}

#[test]
fn our_flac_passes_the_reference_check_and_is_about_as_small() {
    let (folder, audio) = (Folder::new(), music(2, 50_000));
    audio.save(folder.path("ours.flac")).unwrap();
    audio.save(folder.path("in.wav")).unwrap();
    folder.run("flac --test --warnings-as-errors ours.flac");
    folder.run("flac --no-padding in.wav");
    assert!(folder.read("ours.flac").len() < folder.read("in.flac").len() * 105 / 100);
}

#[test]
fn lossy_files_keep_their_length_and_timing() {
    let (folder, original) = (Folder::new(), music(2, 6000));
    folder.specimens();
    for name in ["a.ogg", "a.mp3"] {
        let audio = Audio::<i16>::load(folder.path(name)).unwrap();
        assert_eq!(audio.frames(), 6000, "{name}");
        let error = |(&a, &b): (&i16, &i16)| (f64::from(a) - f64::from(b)).powi(2);
        let mean = audio.samples.iter().zip(&original.samples).map(error).sum::<f64>() / 12_000.0;
        assert!(mean.sqrt() < 600.0, "{name}: {}", mean.sqrt());
    }
}

#[test]
fn low_rate_mp3_and_joined_files_lose_nothing() {
    let folder = Folder::new();
    music(1, 22_050).save(folder.path("in.wav")).unwrap();
    folder.run("ffmpeg -i in.wav -ar 22050 x.mp3 -ar 22050 x.ogg");
    for name in ["x.mp3", "x.ogg"] {
        let bytes = folder.read(name);
        assert_eq!(folder.load::<i16>(&bytes).unwrap().frames(), 11_025, "{name}");
        let joined = folder.load::<i16>(&bytes.repeat(2)).unwrap().frames();
        assert!((22_050..26_000).contains(&joined), "{name}: {joined}");
    }
}

#[test]
fn files_that_were_written_to_a_pipe_are_read_to_their_end() {
    let (folder, audio) = (Folder::new(), music(2, 5000));
    audio.save(folder.path("in.wav")).unwrap();
    for writer in [
        "sox in.wav -t wav - trim 0",
        "sox in.wav -t aiff - trim 0",
        "ffmpeg -i in.wav -f wav -",
        "ffmpeg -i in.wav -f flac -",
        "ffmpeg -i in.wav -f aiff -",
    ] {
        let copy = folder.load::<i16>(&folder.run(writer)).unwrap();
        assert!(copy.samples == audio.samples, "{writer}");
    }
}
