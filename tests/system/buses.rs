//! `play --bus`, SFZ's `output`, and the tempo of `play --speed`.

use ferrotone_audio::Audio;

use crate::record::{drum, save};
use crate::support::Scratch;

/// A sound, a kit whose second key has an output of its own, and a song with one note on each of
/// the channels 1 and 3, the second half a second in.
fn sounds() -> Scratch {
    let scratch = Scratch::new();
    save(&scratch, "hit.wav", 1, &drum(1, 0, 300));
    let kit = "<region> sample=hit.wav key=60 <region> sample=hit.wav key=62 output=2";
    std::fs::write(scratch.path("kit.sfz"), kit).unwrap();
    let track = [0, 0x90, 60, 99, 96, 0x92, 62, 99, 96, 0xFF, 0x2F, 0];
    let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0c";
    std::fs::write(scratch.path("two.mid"), [&header[..], &track].concat()).unwrap();
    scratch
}

/// The first frame that sounds on each bus.
fn onsets(scratch: &Scratch, words: &str) -> Vec<Option<usize>> {
    scratch.run(&format!("play {words} -o out.wav"));
    let Audio::<i16> { info, samples } = Audio::load(scratch.path("out.wav")).unwrap();
    let onset = |bus: usize| samples.chunks(info.channels).position(|frame| frame[2 * bus] != 0);
    (0..info.channels / 2).map(onset).collect()
}

#[test]
fn notes_channels_and_outputs_sound_on_their_buses() {
    let (scratch, first, second) = (sounds(), Some(0), Some(24_000));
    for (words, expected) in [
        ("hit.wav --bus 2", vec![None, None, first]),
        ("hit.wav --midi two.mid --bus each", vec![first, second]),
        ("hit.wav --midi two.mid --bus 2 --bus 3=0", vec![second, None, first]),
        ("kit.sfz --midi two.mid --bus 1", vec![None, first, None, second]),
        ("kit.sfz --midi two.mid", vec![first]),
        ("hit.wav --midi two.mid --bus each --speed 2", vec![first, Some(12_000)]),
    ] {
        assert_eq!(onsets(&scratch, words), expected, "{words}");
    }
    assert!(scratch.warnings("play kit.sfz -o out.wav").contains("3 outputs, which are mixed"));
}

#[test]
fn buses_that_cannot_be_heard_are_refused() {
    let scratch = sounds();
    for (words, expected) in [
        ("hit.wav --bus 1", "name one with --device"),
        ("hit.wav --bus 8 -o out.wav", "from 0 to 7"),
        ("hit.wav --bus 1 --bus 2 -o out.wav", "twice"),
        ("kit.sfz --note 62 --bus 6 -o out.wav", "9 output buses, and this core has 8"),
        ("hit.wav --board icebreaker --bus 1 -o out.wav", "this core has 1"),
    ] {
        let message = scratch.error(&format!("play {words}"));
        assert!(message.contains(expected) && !scratch.path("out.wav").exists(), "{message}");
    }
}
