//! `bank`, and the commands that take one.

use crate::support::Scratch;

const GENERAL_MIDI: &str = "/usr/share/sounds/sf2/TimGM6mb.sf2";
/// A program change, a note, a bend and the sostenuto pedal, in a fifth of a second.
const SONG: &[u8] = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x17\
    \0\xC0\x05\0\x90\x3C\x70\x10\xE0\0\x50\0\xB0\x42\x7F\x10\x80\x3C\0\0\xFF\x2F\0";

fn with_bank() -> Scratch {
    let scratch = Scratch::new();
    std::fs::write(scratch.path("saw.sfz"), "<region> sample=*saw ampeg_release=0.02").unwrap();
    std::fs::write(scratch.path("song.mid"), SONG).unwrap();
    scratch.run("--board icebreaker bank saw.sfz -o saw.bank");
    scratch
}

#[test]
fn a_bank_names_its_core_and_sounds_alike_on_every_device_and_at_the_pins() {
    let scratch = with_bank();
    let about = scratch.json("info saw.bank");
    assert_eq!((&about["kind"], &about["board"]), (&"bank".into(), &"icebreaker".into()));
    assert_eq!(about["polyphony"], 64);

    let warnings = scratch.warnings("play saw.bank --midi song.mid -o model.wav");
    assert!(warnings.contains("takes no notice of the sostenuto pedal"), "{warnings}");
    assert!(scratch.json("info model.wav")["true_peak"].as_f64().unwrap() > -30.0);
    scratch.run("--device sim play saw.bank --midi song.mid -o sim.wav");
    let booted = scratch.json("sim serve --bank saw.bank --midi song.mid -o pins.wav");
    assert!(booted["ready_seconds"].as_f64().unwrap() < 0.1);
    assert!(scratch.read("sim.wav") == scratch.read("model.wav"));
    assert!(scratch.read("pins.wav") == scratch.read("model.wav"));
}

#[cfg(unix)]
#[test]
fn a_served_module_takes_a_bank_into_its_flash_and_plays_what_a_host_sends() {
    let scratch = with_bank();
    scratch.run("play saw.bank --midi song.mid -o model.wav");
    let served = scratch.serve("--board icebreaker --core module -o pins.wav");
    let device = format!("--device {}", served.port);
    let written = scratch.json(&format!("{device} flash --bank saw.bank"));
    assert_eq!(written["bank_bytes"], scratch.json("info saw.bank")["bytes"]);
    scratch.run(&format!("{device} play saw.bank --midi song.mid -o board.wav"));
    assert!(scratch.read("board.wav") == scratch.read("model.wav"));
    assert_eq!(scratch.json(&format!("{device} play saw.bank --midi song.mid"))["late"], false);
    assert!(scratch.error(&format!("{device} --core sampler ls")).contains("has no sampler core"));
    scratch.run(&format!("{device} upload model.wav"));
    assert!(scratch.error(&format!("{device} flash --bank saw.bank")).contains("uploads"));
    drop(served);
    let peak = |name| scratch.json(&format!("info {name}"))["true_peak"].as_f64().unwrap();
    assert!((peak("pins.wav") - peak("model.wav")).abs() < 1.0);
}

#[test]
fn bank_says_what_the_engine_cannot_do_and_what_does_not_fit() {
    let scratch = Scratch::new();
    let sfz = "<region> sample=*saw cutoff=500 seq_length=2 <region> sample=*sine seq_length=2 seq_position=2
        <region> sample=*sine trigger=release volume_oncc20=6";
    std::fs::write(scratch.path("rich.sfz"), sfz).unwrap();
    let warnings = scratch.warnings("--board icebreaker bank rich.sfz -o rich.bank");
    let listed = String::from_utf8(scratch.run("info rich.bank").stdout).unwrap();
    for lack in ["unfiltered", "take turns", "release sounds", "controllers"] {
        assert!(warnings.contains(lack) && listed.contains(lack), "{lack}: {warnings}");
    }

    let strings = format!("--board icebreaker bank {GENERAL_MIDI} --preset 48 -o strings.bank");
    assert!(scratch.error(&strings).contains("--fit") && !scratch.path("strings.bank").exists());
    let fitted = scratch.json(&format!("{strings} --fit"));
    assert!((100_000..=131_072).contains(&fitted["bytes"].as_u64().unwrap()));
    assert!(!fitted["fitted"].as_array().unwrap().is_empty());
}

#[test]
fn a_shrunk_bank_clips_no_sample_and_each_of_its_presets_can_be_heard() {
    let scratch = Scratch::new();
    let warnings = scratch.warnings(&format!("bank {GENERAL_MIDI} --size 2 --fit -o gm.bank"));
    assert!(!warnings.contains("clipped"), "{warnings}");
    let sounds = ["0", "violin", "40", "128:0"].map(|preset| {
        scratch.run(&format!("play gm.bank --preset {preset} --hold 0.1 -o note.wav"));
        scratch.read("note.wav")
    });
    assert!(sounds[1] == sounds[2] && sounds[0] != sounds[1] && sounds[0] != sounds[3]);
}

#[test]
fn a_bad_bank_or_a_flag_that_cannot_apply_is_refused() {
    let scratch = with_bank();
    let good = scratch.read("saw.bank");
    let changed = |at: usize| [&good[..at], &[good[at] ^ 2], &good[at + 1..]].concat();
    let files = [
        (good[..1000].to_vec(), "cut short"),
        (changed(1000), "checksum"),
        (changed(good.len() - 20), "description"),
        (changed(4), "upgrade"),
        (Vec::new(), "no bank"),
    ];
    for (bytes, cause) in files {
        std::fs::write(scratch.path("bad.bank"), bytes).unwrap();
        for command in ["info", "play -o x.wav", "flash --bank", "sim serve --bank"] {
            let message = scratch.error(&format!("{command} bad.bank"));
            assert!(
                message.contains("bad.bank") && message.contains(cause),
                "{command}: {message}"
            );
        }
    }
    for (command, remedy) in [
        ("play saw.bank --gain -3 -o x.wav", "--gain cannot apply"),
        ("--board ulx3s play saw.bank -o x.wav", "another core"),
        ("--core sampler play saw.bank -o x.wav", "only a module"),
        ("--board icebreaker bank saw.sfz --reverb-time 1 -o x.bank", "no effects"),
        ("bank saw.sfz --cc 7=20 -o x.bank", "from MIDI alone"),
        ("play saw.bank --preset 0 --midi song.mid -o x.wav", "leave out --preset"),
        ("bank saw.bank -o x.bank", "is a bank"),
    ] {
        assert!(scratch.error(command).contains(remedy), "{command}");
    }
    assert!(!scratch.path("x.wav").exists() && !scratch.path("x.bank").exists());
}
