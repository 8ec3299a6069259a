//! MP3 and Opus as we write them.

use ferrotone_audio::{Audio, AudioInfo, Cue, LossyCodec, LossyWriter, SampleFormat, Tag};

use crate::support::{Folder, music};

#[test]
fn a_lossy_file_reads_back_at_its_length_with_its_tags_and_chapters() {
    let folder = Folder::new();
    for name in ["a.mp3", "a.opus"] {
        for (channels, frames) in [(1, 20_011), (2, 19_200), (2, 19_200 - 312), (1, 1500)] {
            let codec = LossyCodec::from_extension(name).unwrap();
            let samples = music(channels, frames).samples;
            let samples = Vec::from_iter(samples.iter().map(|&it| f64::from(it) / 32_768.0));
            let mut info =
                AudioInfo::new(48_000, channels, SampleFormat::F32).with_frames(frames as u64);
            info.metadata.tags = vec![Tag::new("title", "Žal = 1")];
            info.metadata.cues = vec![Cue::new(0..0, "one"), Cue::new(960..960, "二")];
            let mut writer = LossyWriter::create(folder.path(name), codec, &info, None).unwrap();
            samples.chunks(700 * channels).for_each(|block| writer.write(block).unwrap());
            writer.finish().unwrap().commit().unwrap();

            let read = Audio::<f64>::load(folder.path(name)).unwrap();
            assert_eq!(read.frames(), frames, "{name}");
            let theirs = folder.run(&format!("ffmpeg -i {name} -f s16le -"));
            assert_eq!(theirs.len() / 2 / channels, frames, "{name}");
            let error: f64 = read.samples.iter().zip(&samples).map(|(a, b)| (a - b).powi(2)).sum();
            assert!(error < 0.01 * samples.iter().map(|it| it * it).sum::<f64>(), "{name}");
            assert_eq!(read.info.metadata.tag("TITLE"), Some("Žal = 1"));
            let cues = read.info.metadata.cues.iter().map(|cue| (cue.span.start, &*cue.name));
            assert_eq!(Vec::from_iter(cues), [(0, "one"), (960, "二")], "{name}");
        }
    }
}

#[test]
fn what_a_codec_lacks_is_refused_and_leaves_no_file() {
    let folder = Folder::new();
    for (name, rate, channels, kilobits, words) in [
        ("a.mp3", 96_000, 2, None, "use 48000 Hz"),
        ("a.opus", 44_100, 2, None, "use 48000 Hz"),
        ("a.mp3", 44_100, 3, None, "mono or stereo"),
        ("a.mp3", 44_100, 2, Some(100), "96, 112"),
        ("a.opus", 48_000, 1, Some(300), "6 to 256"),
    ] {
        let info = AudioInfo::new(rate, channels, SampleFormat::F32);
        let codec = LossyCodec::from_extension(name).unwrap();
        let error = LossyWriter::create(folder.path(name), codec, &info, kilobits).err().unwrap();
        assert!(error.to_string().contains(words), "{error}");
    }
    assert!(folder.names().is_empty());
}
