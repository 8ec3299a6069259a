//! Seeded mutations. `FERROTONE_FUZZ_CASES` raises the count.

use fastrand::Rng;
use ferrotone_instrument::{Instrument, Keyboard, LoopMode};

use crate::bank::{Bank, zone};
use crate::support::Library;

const SFZ: &str = "#define $K 60 <control> set_cc1=9 note_offset=1 default_path=./ <global> cutoff=900
    resonance=3 fil_keytrack=50 /* x */ <group> seq_length=2 seq_position=1 lorand=0 hicc1=99 sw_last=$K
    <region> sample=a.wav lokey=0 hikey=127 offset=5 end=900 loop_mode=loop_sustain loop_start=10
    loop_end=800 tune=1 transpose=1 volume=1 amplitude=90 pan=1 amp_velcurve_9=1 xfin_hivel=9 // y
    ampeg_attack=1 ampeg_sustain=9 fileg_depth=9 fileg_decay=1 pitchlfo_depth=9 pitchlfo_fade=1
    cutoff_cc1=9 <region> sample=\"Soft Layer/G#1.flac\" trigger=release rt_decay=1 #include \"part\" ";
const SPLICES: [&str; 20] = [
    "",
    "-1",
    "0",
    "1e308",
    "-1e30",
    "nan",
    "99999999999999999999",
    "128",
    "=",
    "<",
    ">",
    "\"",
    "$K",
    "/*",
    "\n",
    "é",
    "#define ",
    "#include ",
    "<group>",
    "*sine",
];

/// Runs each case, and checks whatever loads against what a player relies on.
fn fuzz(name: &str, mutant: impl Fn(&mut Rng) -> Vec<u8>) {
    let cases = std::env::var("FERROTONE_FUZZ_CASES").map_or(2000, |count| count.parse().unwrap());
    let (library, mut loaded) = (Library::new(), 0);
    library.write("part", "<region> sample=a.wav");
    for seed in 0..cases {
        let bytes = mutant(&mut Rng::with_seed(seed));
        let case = || library.open(name, &bytes).map(|instrument| check(&instrument)).is_ok();
        loaded +=
            u64::from(std::panic::catch_unwind(case).unwrap_or_else(|_| panic!("seed {seed}")));
    }
    assert!(loaded > cases / 4, "only {loaded} mutants load, so little is being tested");
}

fn check(instrument: &Instrument) {
    for preset in &instrument.presets {
        let mut keyboard = Keyboard::new(0);
        let mut tones = [keyboard.press(preset, 61, 1), keyboard.release(preset, 61, 1.0)].concat();
        for region in &preset.regions {
            let waveform = &instrument.waveforms[region.waveform];
            assert!(!region.span.is_empty() && region.span.end <= waveform.frames());
            let loops = matches!(region.loop_mode, LoopMode::Continuous | LoopMode::Sustain);
            assert_eq!(region.sample_loop.is_some(), loops);
            assert!(
                region
                    .sample_loop
                    .iter()
                    .all(|span| !span.is_empty() && span.end <= region.span.end)
            );
            assert!(waveform.load().iter().all(|audio| audio.frames() as u64 == waveform.frames()));
            tones.push((region, region.tone(127, 127)));
        }
        for (_, tone) in tones {
            let (e, m) = (tone.envelope, tone.motion(0.3, Some(0.2), 1.0));
            let filter = tone.filter.map_or(0.0, |filter| filter.cutoff + filter.q + filter.gain);
            let sum =
                tone.cents + tone.gain + tone.pan + filter + m.cents + m.cutoff_cents + m.decibels;
            assert!(
                (sum + e.delay + e.attack + e.hold + e.decay + e.sustain + e.release).is_finite()
            );
        }
    }
}

#[test]
fn fuzz_sfz() {
    let values = Vec::from_iter(SFZ.match_indices('=').map(|(at, _)| at + 1));
    fuzz("x.sfz", |random| {
        let mut bytes = SFZ.as_bytes().to_vec();
        for _ in 0..random.u8(1..5) {
            let at = if random.bool() {
                *random.choice(&values).unwrap()
            } else {
                random.usize(..SFZ.len())
            };
            let span = at.min(bytes.len())..bytes.len().min(at + random.usize(..4));
            bytes.splice(span, random.choice(SPLICES).unwrap().bytes());
        }
        bytes
    });
}

#[test]
fn fuzz_soundfont() {
    let mut generators =
        zone(&[(0, 1), (2, 1), (6, 9), (8, 9000), (11, 9), (36, 1), (40, 9), (54, 1)]);
    generators.extend([(1008, -900, 0x0102), (1034, 900, 0x0a03)]);
    let bank =
        Bank::simple([zone(&[(48, 9)]), zone(&[(51, 1)])], [zone(&[(17, 9)]), generators]).bytes();
    let tables = bank.windows(4).position(|name| name == b"pdta").unwrap();
    fuzz("x.sf2", |random| {
        let mut bytes = bank.clone();
        for _ in 0..random.u8(1..5) {
            let at = if random.u8(..10) == 0 {
                random.usize(..80)
            } else {
                random.usize(tables..bytes.len())
            };
            bytes[at] = [0, 0x7f, 0x80, 0xff, random.u8(..60), random.u8(..)][random.usize(..6)];
        }
        bytes
    });
}
