//! The model, the simulated gateware and a served board write the same bytes.

use std::path::Path;

use ferrotone_audio::{Audio, SampleFormat};

use crate::play::{write_sine, write_song};
use crate::support::{Scratch, corpus};

/// Checks that `sound` is heard on the model, and is the same on `devices`.
fn assert_identical(scratch: &Scratch, devices: &[&str], board: &str, sound: &Path, flags: &str) {
    let render = |device: &str| {
        let words = format!("--device {device} --board {board} play -o out.wav {flags}");
        let output = scratch.command(&words).arg(sound).output().unwrap();
        assert!(output.status.success(), "{words}: {}", String::from_utf8_lossy(&output.stderr));
        scratch.read("out.wav")
    };
    let expected = render("model");
    let samples = Audio::<i16>::load(scratch.path("out.wav")).unwrap().samples;
    assert!(samples.iter().any(|sample| sample.unsigned_abs() > 20), "{sound:?} is silent");
    for device in devices {
        assert!(render(device) == expected, "{sound:?} {flags} differs on {device}");
    }
}

fn write_stereo(scratch: &Scratch, name: &str) {
    let sample = |index: i32| (index.wrapping_mul(index).wrapping_mul(40_503) >> 8) as i16;
    let mut audio = Audio::new(22_050, 2, (0..600).map(sample).collect());
    (audio.info.root_note, audio.info.sample_loop) = (Some(57), Some(40..290));
    audio.info.format = SampleFormat::I24;
    audio.save(scratch.path(name)).unwrap();
}

#[test]
fn a_song_on_an_instrument_is_identical_everywhere() {
    let scratch = Scratch::new();
    write_sine(&scratch, "sine.wav", 700);
    write_stereo(&scratch, "noise.wav");
    let sfz = "<global> ampeg_attack=0.002 ampeg_hold=0.005 ampeg_decay=0.05 ampeg_sustain=40 ampeg_release=0.02
        <region> sample=noise.wav hikey=64 cutoff=900 resonance=9 fileg_depth=2400 fileg_decay=0.03
        <region> sample=sine.wav lokey=60 direction=reverse pitchlfo_freq=20 pitchlfo_depth=80";
    std::fs::write(scratch.path("layers.sfz"), sfz).unwrap();
    let song = [
        (0, [0x90, 48, 100]),
        (3, [0x91, 62, 127]),
        (0, [0xb1, 64, 127]),
        (7, [0xe1, 0, 100]),
        (2, [0xb0, 10, 5]),
        (5, [0x81, 62, 0]),
        (1, [0x90, 100, 80]),
        (9, [0xb1, 7, 60]),
        (9, [0xb1, 64, 0]),
    ];
    write_song(&scratch, "song.mid", &song);
    let sfz = Path::new("layers.sfz");
    assert_identical(&scratch, &["sim"], "icebreaker", sfz, "--midi song.mid");
    assert_identical(&scratch, &["sim"], "ulx3s", sfz, "--midi song.mid");
    #[cfg(unix)]
    {
        let served = scratch.serve("--board icebreaker");
        assert_identical(&scratch, &[&served.port], "icebreaker", sfz, "--midi song.mid");
    }
}

#[cfg(unix)]
#[test]
fn a_board_keeps_plays_and_returns_an_upload() {
    let scratch = Scratch::new();
    let served = scratch.serve("--board icebreaker");
    let on_board = |words: &str| scratch.json(&format!("--device {} {words}", served.port));
    write_stereo(&scratch, "noise.wav");
    write_sine(&scratch, "sine.wav", 500);
    on_board("upload noise.wav");
    on_board("upload sine.wav --name other --rate 22050");
    on_board("play sine.wav -o out.wav");
    let sounds = &on_board("ls")["sounds"];
    assert!(sounds[0]["loop"]["end"] == 290 && sounds[1]["frames"] == 250, "{sounds}");

    on_board("download noise -o back.wav");
    assert!(scratch.read("back.wav") == scratch.read("noise.wav"));
    let notes = "--note 50 --note 81 --hold 20ms --release 20ms";
    on_board(&format!("play noise {notes} -o board.wav"));
    scratch.run(&format!("--board icebreaker play noise.wav {notes} -o model.wav"));
    assert!(scratch.read("board.wav") == scratch.read("model.wav"));

    on_board("unload noise");
    assert_eq!(on_board("ls")["sounds"][0]["name"], "other");
    assert!(
        scratch.error(&format!("--device {} unload noise", served.port)).contains("ferrotone ls")
    );
}

#[cfg(unix)]
#[test]
fn a_board_plays_a_chord_live_and_on_time() {
    let scratch = Scratch::new();
    let served = scratch.serve("--board icebreaker");
    write_stereo(&scratch, "noise.wav");
    let notes = "--note 48 --note 55 --note 60 --note 64 --hold 10ms --release 20ms";
    let report = scratch.json(&format!("--device {} play noise.wav {notes}", served.port));
    assert!(
        report["late"] == false && report["rate"] == 46_875 && report["peak_voices"] == 8,
        "{report}"
    );
}

#[cfg(unix)]
#[test]
#[ignore = "needs FERROTONE_CORPUS"]
fn real_sounds_and_songs_are_identical_everywhere() {
    let (scratch, corpus) = (Scratch::new(), corpus());
    let served = scratch.serve("--board icebreaker");
    for (sound, song) in [
        ("python-pluck-pcm24.wav", "midly-Clementi.mid"),
        ("sfizz-wavetable_with_loop_at_endings.wav", "jazz-test-c-major-scale.mid"),
        ("sfizz-root_key_62.flac", "jazz-test-control-40-damper.mid"),
    ] {
        std::fs::copy(corpus.join("midi").join(song), scratch.path("song.mid")).unwrap();
        let flags = "--midi song.mid --range 0..50ms --release 20ms";
        assert_identical(
            &scratch,
            &["sim", &served.port],
            "icebreaker",
            &corpus.join("audio").join(sound),
            flags,
        );
    }
}

#[test]
#[ignore = "needs FERROTONE_CORPUS"]
fn real_banks_are_identical_on_the_model_and_the_gateware() {
    let (scratch, folder) = (Scratch::new(), corpus().join("instruments"));
    let mut song = Vec::new();
    for (channel, program) in [(0, 2), (1, 40), (2, 55), (3, 75)] {
        song.extend([0, 0xc0 + channel, program, 4, 0x90 + channel, 55 + 4 * channel, 110]);
    }
    song.extend([0, 0x99, 38, 120, 30, 0xe1, 0, 90, 0, 0xff, 0x2f, 0]);
    let header = b"MThd\0\0\0\x06\0\0\0\x01\x01\xf4MTrk\0\0\0";
    std::fs::write(scratch.path("song.mid"), [header, &[song.len() as u8][..], &song].concat())
        .unwrap();
    for instrument in ["VintageDreamsWaves-v2.sf2", "florestan-subset.sf2"] {
        let flags = "--midi song.mid --release 20ms";
        assert_identical(&scratch, &["sim"], "ulx3s", &folder.join(instrument), flags);
    }
}
