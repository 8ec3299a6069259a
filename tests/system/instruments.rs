//! SFZ and SoundFont instruments, heard through `play`.

use ferrotone_audio::Audio;
use ferrotone_instrument::{DRUM_BANK, Format, Instrument};

use crate::support::{Scratch, corpus};

const RATE: usize = 48_000;
/// From the package `timgm6mb-soundfont`.
const BANK: &str = "/usr/share/sounds/sf2/TimGM6mb.sf2";
/// From `musescore-general-soundfont-small`.
const COMPRESSED_BANK: &str = "/usr/share/sounds/sf3/MuseScore_General_Lite.sf3";

/// A song from messages that each wait so many tenths of a second.
fn song(events: &[(u8, &[u8])]) -> Vec<u8> {
    let mut track =
        Vec::from_iter(events.iter().flat_map(|&(wait, bytes)| [&[wait], bytes].concat()));
    track.extend([0, 0xff, 0x2f, 0]);
    [b"MThd\0\0\0\x06\0\0\0\x01\0\x05MTrk", &(track.len() as u32).to_be_bytes()[..], &track]
        .concat()
}

/// The left channel in the middle of each tenth of a second, in thousands. The sample `dc.wav`
/// stays at 16 for a second, so a region's `amplitude` is its signature.
fn levels(sfz: &str, events: &[(u8, &[u8])]) -> Vec<i32> {
    let scratch = Scratch::new();
    Audio::new(RATE as u32, 1, vec![16_000i16; RATE]).save(scratch.path("dc.wav")).unwrap();
    std::fs::write(scratch.path("x.sfz"), format!("<global> sample=dc.wav pitch_keytrack=0 {sfz}"))
        .unwrap();
    std::fs::write(scratch.path("x.mid"), song(events)).unwrap();
    scratch.run(&format!("play x.sfz --midi x.mid --gain 0 --rate {RATE} -o x.wav"));
    let audio = Audio::<i16>::load(scratch.path("x.wav")).unwrap();
    let middles =
        audio.samples.iter().step_by(audio.info.channels).skip(RATE / 20).step_by(RATE / 10);
    middles.map(|&sample| (f64::from(sample) / 1000.0).round() as i32).collect()
}

const DOWN: &[u8] = &[0x90, 60, 127];
const UP: &[u8] = &[0x80, 60, 0];

#[test]
fn regions_take_turns() {
    let sfz = "seq_length=2 <region> <region> seq_position=2 amplitude=50";
    let events = [(0, DOWN), (1, UP), (0, DOWN), (1, UP), (0, DOWN), (1, UP)];
    assert_eq!(levels(sfz, &events)[..3], [16, 8, 16]);
}

#[test]
fn a_release_trigger_waits_for_the_pedal() {
    let sfz = "<region> <region> trigger=release amplitude=25 end=9599";
    let events = [(0, &[0xb0, 64, 127][..]), (0, DOWN), (1, UP), (1, &[0xb0, 64, 0]), (3, UP)];
    assert_eq!(levels(sfz, &events)[..5], [16, 16, 4, 4, 0]);
}

#[test]
fn a_closed_hi_hat_chokes_the_open_one() {
    let sfz = "loop_mode=one_shot <region> key=60 off_by=1 <region> key=61 group=1 amplitude=25";
    assert_eq!(levels(sfz, &[(0, DOWN), (1, UP), (1, &[0x90, 61, 127])])[..4], [16, 16, 4, 4]);
}

#[test]
fn the_envelope_has_all_its_stages() {
    let sfz =
        "<region> ampeg_delay=0.1 ampeg_attack=0.2 ampeg_hold=0.1 ampeg_decay=0.1 ampeg_sustain=50";
    assert_eq!(levels(sfz, &[(0, DOWN), (6, UP), (1, UP)])[..7], [0, 4, 12, 16, 8, 8, 0]);
}

#[test]
fn only_a_sample_that_is_played_has_to_exist() {
    assert_eq!(
        levels("<region> key=60 <region> key=61 sample=gone.wav", &[(0, DOWN), (1, UP)])[0],
        16
    );

    let scratch = Scratch::new();
    std::fs::write(
        scratch.path("x.sfz"),
        "<region> key=60 sample=*sine\n<region> key=61 sample=gone.wav",
    )
    .unwrap();
    let message = scratch.error("play x.sfz --note 61 -o x.wav");
    assert!(
        message.contains("error: x.sfz, line 2: the sample \"gone.wav\" is missing"),
        "{message}"
    );
    assert!(!scratch.path("x.wav").exists());
}

#[test]
fn knobs_are_listed_and_set_and_stems_add_up_to_the_mix() {
    let scratch = Scratch::new();
    Audio::new(RATE as u32, 1, vec![12_700i16; 999]).save(scratch.path("dc.wav")).unwrap();
    let knob = "<control> label_cc20=Swell set_cc20=5 <region> sample=dc.wav amplitude_oncc20=100";
    std::fs::write(scratch.path("a.sfz"), knob).unwrap();
    std::fs::write(scratch.path("b.sfz"), "<region> sample=dc.wav amplitude=50").unwrap();
    let events = [(0, DOWN), (0, &[0x92, 60, 127]), (1, UP)];
    std::fs::write(scratch.path("x.mid"), song(&events)).unwrap();
    assert!(String::from_utf8_lossy(&scratch.run("info a.sfz").stdout).contains("Swell"));

    scratch.run("play a.sfz --midi x.mid --gain 0 --cc 20=10 --channel 3=b.sfz --stems out");
    let [mix, first, third] = ["mix", "channel-01", "channel-03"]
        .map(|name| Audio::<i16>::load(scratch.path(&format!("out/{name}.wav"))).unwrap().samples);
    assert_eq!([mix[0], first[0], third[0]], [7350, 1000, 6350]);
    assert_eq!([first.len(), third.len()], [mix.len(); 2]);
}

#[test]
fn the_gateware_follows_controllers_as_the_model_does_with_every_filter() {
    let scratch = Scratch::new();
    let filters = ["lpf", "hpf", "bpf", "brf"].map(|kind| format!("<region> fil_type={kind}_2p "));
    let text = "<global> sample=*saw volume=-18 cutoff=700 resonance=6 cutoff_oncc1=2400 \
                pan_oncc1=60 lfo1_freq=30 lfo1_pitch_oncc1=200 ";
    std::fs::write(scratch.path("x.sfz"), text.to_owned() + &filters.concat()).unwrap();
    let mut midi = song(&[(0, DOWN), (1, &[0xb0, 1, 127]), (1, &[0xe0, 0, 90]), (1, UP)]);
    // A tick of 10 ms keeps the simulation short.
    midi[13] = 50;
    std::fs::write(scratch.path("x.mid"), midi).unwrap();
    for board in ["ulx3s", "icebreaker"] {
        let [model, sim] = ["model", "sim"].map(|device| {
            let play = "play x.sfz --midi x.mid --gain 0 -o x.wav";
            scratch.run(&format!("--board {board} --device {device} {play}"));
            Audio::<i16>::load(scratch.path("x.wav")).unwrap().samples
        });
        assert!(model == sim && model.iter().any(|&sample| sample > 1000), "{board}");
    }
}

#[test]
fn a_compressed_bank_plays_and_its_expressive_presets_swell() {
    let scratch = Scratch::new();
    let events = [(0, &[0xb0, 2, 40][..]), (0, DOWN), (10, &[0xb0, 2, 127]), (10, UP)];
    std::fs::write(scratch.path("x.mid"), song(&events)).unwrap();
    let swell = |preset: &str| {
        scratch.run(&format!("play {COMPRESSED_BANK} --preset {preset} --midi x.mid -o x.wav"));
        let samples = Audio::<f64>::load(scratch.path("x.wav")).unwrap().samples;
        let power = |from: usize| samples[from..from + RATE].iter().map(|x| x * x).sum::<f64>();
        10.0 * (power(3 * RATE) / power(RATE)).log10()
    };
    let (plain, expressive) = (swell("0:71"), swell("17:71"));
    assert!(plain.abs() < 2.0 && expressive > 12.0, "{plain} and {expressive} dB");
}

#[test]
#[ignore = "needs FERROTONE_CORPUS"]
fn every_preset_of_every_corpus_instrument_is_heard() {
    let manifest = std::fs::read_to_string(corpus().join("MANIFEST.tsv")).unwrap();
    let paths = manifest.lines().map(|line| corpus().join(line.split('\t').next().unwrap()));
    let paths = Vec::from_iter(paths.filter(|path| Format::of(path).is_some()));
    assert!(!paths.is_empty());
    for path in paths {
        let (scratch, instrument) = (Scratch::new(), Instrument::open(&path).unwrap());
        instrument.waveforms.iter().for_each(|waveform| drop(waveform.load().unwrap()));
        let mut events = Vec::new();
        for preset in &instrument.presets {
            let (channel, bank) =
                if preset.bank == DRUM_BANK { (9, 0) } else { (0, preset.bank as u8) };
            let (region, control) = (&preset.regions[0], 0xb0 | channel);
            let key = 60.clamp(*region.keys.start(), *region.keys.end());
            events.extend([
                (0, vec![control, 0, bank]),
                (0, vec![0xc0 | channel, preset.program]),
                (0, vec![0x90 | channel, key, *region.velocities.end()]),
                (9, vec![control, 120, 0]),
                (1, vec![control, 123, 0]),
            ]);
        }
        let events = Vec::from_iter(events.iter().map(|(wait, bytes)| (*wait, &bytes[..])));
        std::fs::write(scratch.path("x.mid"), song(&events)).unwrap();
        let output =
            scratch.command("play --midi x.mid --rate 16000 -o x.wav").arg(&path).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let audio = Audio::<i16>::load(scratch.path("x.wav")).unwrap();
        let mut seconds = audio.samples.chunks(16_000 * audio.info.channels);
        for preset in &instrument.presets {
            assert!(
                seconds.next().unwrap().iter().any(|sample| sample.unsigned_abs() > 8),
                "{}",
                preset.name
            );
        }
    }
}

#[test]
fn the_model_and_the_gateware_agree_on_several_general_midi_programs() {
    // Piano, strings, a swept synthesiser bass and an open hi-hat that is choked.
    let events: [(u8, &[u8]); 11] = [
        (0, &[0xc1, 48]),
        (0, &[0xc2, 38]),
        (0, DOWN),
        (0, &[0x91, 67, 90]),
        (0, &[0x92, 36, 110]),
        (0, &[0x99, 46, 100]),
        (1, &[0x99, 42, 100]),
        (0, &[0xb1, 1, 127]),
        (1, &[0xb1, 120, 0]),
        (0, &[0xb2, 120, 0]),
        (0, &[0xb0, 120, 0]),
    ];
    let scratch = Scratch::new();
    std::fs::write(scratch.path("x.mid"), song(&[&events[..], &[(0, &[0xb9, 120, 0])]].concat()))
        .unwrap();
    for device in ["model", "sim"] {
        scratch.run(&format!(
            "--device {device} --board ulx3s play {BANK} --midi x.mid -o {device}.wav"
        ));
    }
    let audio = Audio::<i16>::load(scratch.path("sim.wav")).unwrap();
    assert!(audio.samples.iter().any(|&sample| sample > 1000));
    assert!(scratch.read("model.wav") == scratch.read("sim.wav"));
}
