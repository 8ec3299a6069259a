//! Seeded mutations. `FERROTONE_FUZZ_CASES` raises the count.

use fastrand::Rng;
use ferrotone_audio::{Note, Time, TimeRange};

use crate::support::Folder;

fn cases(default: u64) -> u64 {
    std::env::var("FERROTONE_FUZZ_CASES").map_or(default, |count| count.parse().unwrap())
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    // Headers are where the decisions are made.
    let reach = if random.u8(..4) > 0 { bytes.len().min(200) } else { bytes.len() };
    let at = random.usize(..reach);
    let end = bytes.len().min(at + random.usize(1..9));
    match random.u8(..6) {
        0 => bytes[at] = random.u8(..),
        1 => bytes[at] ^= 1 << random.u8(..8),
        2 => bytes[at..end].fill(0),
        3 => bytes[at..end].fill(0xff),
        4 => bytes.truncate(at + 1),
        _ => drop(bytes.splice(at..end, [random.u8(..)])),
    }
}

#[test]
fn fuzz_audio_files() {
    let folder = Folder::new();
    let specimens = folder.specimens();
    for seed in 0..cases(1500) {
        let mut random = Rng::with_seed(seed);
        let (name, mut bytes) = random.choice(&specimens).unwrap().clone();
        (0..random.u8(1..4)).for_each(|_| mutate(&mut bytes, &mut random));
        let loaded = std::panic::catch_unwind(|| folder.load::<f32>(&bytes));
        if let Ok(audio) = loaded.unwrap_or_else(|_| panic!("{name}, seed {seed}")) {
            let frames = audio.frames() as u64;
            assert_eq!(audio.info.frames, Some(frames), "{name}, seed {seed}");
            assert!(
                audio
                    .info
                    .sample_loop
                    .is_none_or(|span| span.start < span.end && span.end <= frames)
            );
            assert!(audio.samples.iter().all(|sample| sample.is_finite()));
        }
    }
}

#[test]
fn fuzz_times_and_notes() {
    let pieces = [
        "0",
        "1",
        "59",
        "60",
        "18446744073",
        "999999999999",
        ".",
        "..",
        ":",
        "s",
        "ms",
        "smp",
        "-",
        "+",
        " ",
        "C",
        "b",
        "#",
        "♯",
        "é",
    ];
    for seed in 0..cases(20_000) {
        let mut random = Rng::with_seed(seed);
        let text = String::from_iter((0..random.u8(..7)).map(|_| random.choice(pieces).unwrap()));
        if let Ok(time) = text.parse::<Time>() {
            assert_eq!(time.to_string().parse(), Ok(time), "{text}");
            assert!(time.frames(u32::MAX) <= 1 << 56);
        }
        if let Ok(range) = text.parse::<TimeRange>() {
            assert_eq!(range.to_string().parse(), Ok(range), "{text}");
        }
        if let Ok(note) = text.parse::<Note>() {
            assert_eq!(note.to_string().parse(), Ok(note), "{text}");
        }
    }
}
