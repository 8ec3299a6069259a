//! `ferrotone edit`

use ferrotone_audio::{Audio, SampleFormat};

use crate::song::{RATE, samples, tone};
use crate::support::Scratch;

#[test]
fn the_format_root_and_loop_are_kept_and_the_loop_follows_its_audio() {
    let scratch = Scratch::new();
    let mut audio = Audio::new(RATE, 2, (0..20_000).map(|i| i << 8).collect::<Vec<i32>>());
    audio.info.format = SampleFormat::I24;
    (audio.info.root_note, audio.info.sample_loop) = (Some(57), Some(6000..9000));
    audio.save(scratch.path("in.wav")).unwrap();
    scratch.run("edit in.wav in.wav cut --range 1000smp..2000smp then insert --at 0 --fade 0");
    let edited = Audio::<i32>::load(scratch.path("in.wav")).unwrap();
    let info = &edited.info;
    assert_eq!((info.format, info.channels, info.root_note), (SampleFormat::I24, 2, Some(57)));
    assert_eq!(info.sample_loop, Some(6000 - 441..9000 - 441));
    assert_eq!(edited.samples[2 * 5559..], audio.samples[2 * 6000..]);
    assert_eq!(edited.samples[..2000], audio.samples[2000..4000]);
    audio.save(scratch.path("in.wav")).unwrap();
    let looped = |edit| scratch.json(&format!("edit in.wav moved.wav {edit}"))["loop"].clone();
    assert_eq!(looped("reverse"), serde_json::json!({ "start": 1000, "end": 4000 }));
    assert_eq!(looped("move --range 5000smp..9500smp --to 0")["start"], 1000);
    let lost = scratch.run("edit in.wav moved.wav cut --range 5000smp..9500smp").stderr;
    assert!(String::from_utf8_lossy(&lost).contains("removed the loop"));
    assert!(scratch.error("edit in.wav out.wav loop --range 0..10ms").contains("no steady pitch"));
    assert!(scratch.error("edit in.wav out.wav cut --range 0..").contains("no audio"));
    assert!(!scratch.path("out.wav").exists());
}

#[test]
fn a_found_loop_repeats_without_a_click() {
    let scratch = Scratch::new();
    // It dies away, so no loop joins up without a fade.
    let decay = |(i, x): (usize, i16)| (f32::from(x) * (1.0 - i as f32 / 60_000.0)) as i16;
    let note: Vec<_> = tone(131.3, RATE).into_iter().enumerate().map(decay).collect();
    Audio::new(RATE, 1, note.clone()).save(scratch.path("in.wav")).unwrap();
    let found = scratch.json("edit in.wav out.wav gain --db 0 then loop --fade 50ms --root C3");
    let [start, end] = ["start", "end"].map(|edge| found["loop"][edge].as_u64().unwrap() as usize);
    assert!(end - start > 20_000);
    assert_eq!(scratch.json("info out.wav")["root_note"], 48);

    let out = samples(&scratch, "out.wav");
    let played = [&out[..end], &out[start..]].concat();
    let step = |samples: &[i16]| samples.windows(2).map(|pair| pair[0].abs_diff(pair[1])).max();
    assert!(step(&played) <= step(&note));
    assert!(out[end - 1].abs_diff(note[start - 1]) <= 2);
}
