//! Files.

use std::ops::ControlFlow;
use std::path::Path;

use ferrotone_audio::{Audio, SampleFormat};
use ferrotone_program::{Error, Groups, Settings, Stems};
use ferrotone_stretch::{self as stretch, Correlator, stretch_to};

use crate::support::*;

fn save(path: &Path, channels: usize, format: SampleFormat, samples: Vec<i32>) {
    let mut audio = Audio::new(RATE, channels, samples);
    audio.info.format = format;
    audio.save(path).unwrap();
}

fn load(path: &Path) -> Audio<i32> {
    Audio::load(path).unwrap()
}

/// Signals with bits below the sixteenth, down to the twenty-fourth.
fn deep(signals: &[Vec<i16>], frames: usize) -> Vec<i32> {
    let samples = interleave(signals, 0..frames).into_iter().zip(0..);
    samples.map(|(sample, index)| i32::from(sample) << 16 | (index % 251) << 8).collect()
}

fn zero_cross(stems: Stems, progress: ControlFlow<()>) -> Result<(), Error> {
    let groups = Groups::new(&[], stems.info().channels)?;
    stems.zero_cross(&mut model(), &groups, 1.04, &Settings::default(), &mut |_| progress).map(drop)
}

#[test]
fn a_folder_of_stems_comes_out_as_one_file_of_them_would_at_each_ones_depth() {
    let (scratch, signals) = (tempfile::tempdir().unwrap(), hard_signals());
    let (folder, out) = (scratch.path(), scratch.path().join("out"));
    let pair = deep(&signals[..2], 50_000);
    let mut short = Vec::from_iter(signals[2][..30_000].iter().map(|&sample| stamped(sample, 0)));
    save(&folder.join("Stem 2.wav"), 2, SampleFormat::I24, pair.clone());
    save(&folder.join("stem 10.flac"), 1, SampleFormat::I16, short.clone());
    std::fs::write(folder.join("._Stem 2.wav"), "Finder's").unwrap();
    std::fs::write(folder.join("notes.txt"), "").unwrap();

    let stems = Stems::open(&[folder.into()], &out).unwrap();
    assert_eq!(
        Vec::from_iter(stems.list().iter().map(|stem| stem.channels.clone())),
        [1..=2, 3..=3]
    );
    zero_cross(stems, ControlFlow::Continue(())).unwrap();

    short.resize(50_000, 0);
    let whole = pair.chunks(2).zip(short).flat_map(|(pair, third)| [pair[0], pair[1], third]);
    let (expected, _) = fit(&Vec::from_iter(whole), &Groups::new(&[], 3).unwrap(), 1.04, 777);
    let (first, second) = (load(&out.join("Stem 2.wav")), load(&out.join("stem 10.flac")));
    assert_eq!((first.info.format, second.info.format), (SampleFormat::I24, SampleFormat::I16));
    assert_eq!((first.frames(), second.frames()), (48_077, 48_077));
    let rounded = |sample: i32, lost: u32| (sample + (1 << (lost - 1))) >> lost << lost;
    for ((wanted, pair), third) in
        expected.chunks(3).zip(first.samples.chunks(2)).zip(second.samples)
    {
        assert_eq!([pair[0], pair[1]], [0, 1].map(|channel| rounded(wanted[channel], 8)));
        assert_eq!(third, rounded(wanted[2], 16));
    }
}

#[test]
fn picola_treats_each_group_as_a_file_of_its_own() {
    let (scratch, signals) = (tempfile::tempdir().unwrap(), hard_signals());
    let [input, output] = ["in.wav", "out.wav"].map(|name| scratch.path().join(name));
    Audio::new(RATE, 3, interleave(&signals[..3], 0..25_000)).save(&input).unwrap();
    let (groups, settings) =
        (Groups::new(&named("1,3"), 3).unwrap(), stretch::Settings::new(RATE, 3));
    let go_on = &mut |_| ControlFlow::Continue(());
    let stems = Stems::open(&[input], &output).unwrap();
    stems.picola(&Correlator::software(), &groups, &settings.speed(1.25), go_on).unwrap();

    let found = Audio::<i16>::load(&output).unwrap().samples;
    for group in groups.iter() {
        let own = Vec::from_iter(group.iter().map(|&channel| signals[channel].clone()));
        let alone = stretch_to(&interleave(&own, 0..25_000), RATE, own.len(), 20_000).unwrap();
        assert!(
            found.chunks(3).flat_map(|frame| group.iter().map(|&channel| frame[channel])).eq(alone)
        );
    }
}

#[test]
fn no_source_is_overwritten_and_a_failure_leaves_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let path = |name: &str| scratch.path().join(name);
    std::fs::create_dir(path("more")).unwrap();
    for (name, rate) in [("a.wav", RATE), ("b.wav", RATE), ("more/A.wav", RATE), ("c.wav", 8000)] {
        Audio::new(rate, 1, vec![0_i16; 100]).save(path(name)).unwrap();
    }
    let open = |inputs: [&str; 2], output| Stems::open(&inputs.map(path), &path(output));
    let refusal = |inputs, output| open(inputs, output).err().unwrap().to_string();
    assert!(refusal(["a.wav", "b.wav"], "more/..").contains("would be overwritten"));
    assert!(refusal(["a.wav", "b.wav"], "out.wav").contains("into a folder"));
    assert!(refusal(["a.wav", "more/A.wav"], "out").contains("rename one"));
    assert!(refusal(["a.wav", "c.wav"], "out").contains("c.wav: its rate is 8000 Hz"));
    let stopped = zero_cross(open(["a.wav", "b.wav"], "out").unwrap(), ControlFlow::Break(()));
    assert!(matches!(stopped, Err(Error::Interrupted)) && !path("out").exists());
}
