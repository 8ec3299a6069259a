//! The remedy in an error message works. `Scratch::error` checks the spelling of every one that any
//! test meets; here they are carried out.

use ferrotone_audio::Audio;

use crate::play::write_sine;
use crate::support::Scratch;

/// A command that fails, the remedy that it must give, and the commands that follow that advice.
const CASES: &[(&str, &str, &[&str])] = &[
    (
        "song fit p --to 1 --method zero-cross",
        "--method picola",
        &["song fit p --to 1 --method picola", "song undo p"],
    ),
    (
        "stretch a.wav o.wav --speed 2 --method zero-cross",
        "--method picola",
        &["stretch a.wav o.wav --speed 2 --method picola"],
    ),
    (
        "stretch a.wav o.wav --speed 1.01 --share 50",
        "--method zero-cross",
        &["stretch a.wav o.wav --speed 1.01 --share 50 --method zero-cross"],
    ),
    (
        "--board icebreaker stretch a.wav o.wav --speed 1.01 --method zero-cross",
        "without --board",
        &["stretch a.wav o.wav --speed 1.01 --method zero-cross"],
    ),
    (
        "edit silence.wav o.wav loop --range 0..0.5",
        "add --exact",
        &["edit silence.wav o.wav loop --range 0..0.5 --exact"],
    ),
    ("edit a.wav o.webm reverse", "name the output .wav", &["edit a.wav o.wav reverse"]),
    (
        "--board icebreaker play long.wav -o o.wav",
        "`--fit`",
        &["--board icebreaker play long.wav -o o.wav --fit"],
    ),
    (
        "--board icebreaker upload long.wav",
        "`--rate 17350`",
        &["--board icebreaker upload long.wav --rate 17350"],
    ),
    ("--board icebreaker song upload p", "`--fit`", &["--board icebreaker song upload p --fit"]),
    ("song show q", "`song new`", &["song new q", "song show q"]),
    ("song takes p --delete 9", "`song takes`", &["song takes p"]),
    ("song gc p --forget-history", "add --yes", &["song gc p --forget-history --yes"]),
    ("--device sim song export p -o o.wav", "leave out --device", &["song export p -o o.wav"]),
    ("--trace t.vcd info a.wav", "leave out --trace", &["info a.wav"]),
];

#[test]
fn each_remedy_cures_its_error() {
    let scratch = Scratch::new();
    write_sine(&scratch, "a.wav", 20_000);
    Audio::new(48_000, 1, vec![0_i16; 48_000]).save(scratch.path("silence.wav")).unwrap();
    Audio::new(48_000, 2, vec![9_i16; 180_000]).save(scratch.path("long.wav")).unwrap();
    scratch.run("song new p");
    scratch.run("song import p long.wav");
    for (failing, remedy, cure) in CASES {
        let message = scratch.error(failing);
        assert!(message.contains(remedy), "{failing}: {message}");
        cure.iter().for_each(|words| drop(scratch.run(words)));
    }
}
