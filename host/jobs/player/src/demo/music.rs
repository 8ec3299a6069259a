//! From Pachelbel's Canon in D: three parts follow each other over a ground bass and a harp.

use ferrotone_audio::Note;

use super::sounds::Sound;
use crate::channel::controllers::{CHORUS, PAN, REVERB};
use crate::midi::{Event, Message, Score};

/// Time counts thirty-second notes, in milliseconds each.
const STEP_MS: u64 = 132;
const BEAT: u64 = 8;
const ROUND: u64 = 8 * BEAT;
const ROUNDS: u64 = 4;
const LAST_CHORD: u64 = 3 * BEAT;

/// A line is a round's notes and the steps that each lasts; `~` ties on that many steps more.
type Line = (&'static str, u64);

const GROUND: Line = ("D3 A2 B2 F#2 G2 D2 G2 A2", 8);
const BROKEN_CHORDS: Line = (
    "D3 A3 D4 F#4  A2 E3 A3 C#4  B2 F#3 B3 D4  F#2 C#3 F#3 A3 \
     G2 D3 G3 B3  D3 F#3 A3 D4  G2 D3 G3 B3  A2 E3 A3 C#4",
    2,
);
const CANON: [Line; ROUNDS as usize] = [
    ("F#5 E5 D5 C#5 B4 A4 B4 C#5", 8),
    ("D5 C#5 B4 A4 G4 F#4 G4 E4", 8),
    ("D4 F#4 A4 G4 F#4 D4 F#4 E4 D4 B3 D4 A4 G4 B4 A4 G4", 4),
    (
        "A5~ F#5 G5 A5~ F#5 G5  A5 A4 B4 C#5 D5 E5 F#5 G5 \
         F#5~ D5 E5 F#5~ F#4 G4  A4 B4 A4 G4 A4 F#4 G4 A4 \
         G4~ B4 A4 G4~ F#4 E4  F#4 E4 D4 E4 F#4 G4 A4 B4 \
         G4~ B4 A4 B4~ C#5 D5  A4 B4 C#5 D5 E5 F#5 G5 A5",
        1,
    ),
];

struct Part {
    sound: Sound,
    pan: u8,
    velocity: u8,
    /// What it plays in each round, if it has come in.
    line: fn(usize) -> Option<Line>,
    last_chord: &'static str,
}

const PARTS: [Part; 5] = [
    Part {
        sound: Sound::Flute,
        pan: 70,
        velocity: 106,
        line: |round| Some(CANON[round]),
        last_chord: "F#5",
    },
    Part {
        sound: Sound::Strings,
        pan: 24,
        velocity: 84,
        line: |round| Some(CANON[round.checked_sub(1)?]),
        last_chord: "F#4",
    },
    Part {
        sound: Sound::Strings,
        pan: 104,
        velocity: 80,
        line: |round| Some(CANON[round.checked_sub(2)?]),
        last_chord: "D4",
    },
    Part {
        sound: Sound::Harp,
        pan: 46,
        velocity: 96,
        line: |_| Some(BROKEN_CHORDS),
        last_chord: "D3 A3 D4 F#4 A4 D5",
    },
    Part { sound: Sound::Strings, pan: 78, velocity: 88, line: |_| Some(GROUND), last_chord: "D2" },
];

/// The piece that `ferrotone demo` plays, for the [`instrument`](super::instrument) beside it.
pub fn score() -> Score {
    let mut events = Vec::new();
    for (channel, part) in (0..).zip(&PARTS) {
        let mut send =
            |step, message| events.push((milliseconds(step), Event { channel, message }));
        send(0, Message::Program(part.sound as u8));
        send(0, Message::Control { number: PAN, value: part.pan });
        send(0, Message::Control { number: REVERB, value: 64 });
        let is_section = matches!(part.sound, Sound::Strings);
        send(0, Message::Control { number: CHORUS, value: if is_section { 40 } else { 0 } });
        let mut play = |step, steps, name: &str| {
            let key = name.parse::<Note>().expect("the score names real notes").number();
            // Lean on the beat, and grow from round to round.
            let accent = if step % BEAT == 0 { 6 } else { 0 };
            let velocity = part.velocity + accent + 2 * (step / ROUND) as u8;
            send(step, Message::NoteOn { key, velocity });
            send(step + steps, Message::NoteOff { key });
        };
        for round in 0..ROUNDS {
            let Some((names, unit)) = (part.line)(round as usize) else { continue };
            let mut step = round * ROUND;
            for name in names.split_whitespace() {
                let steps = unit * (1 + name.matches('~').count() as u64);
                play(step, steps, name.trim_end_matches('~'));
                step += steps;
            }
            debug_assert_eq!(step, (round + 1) * ROUND, "a line fills its round");
        }
        for (rolled, name) in (0..).zip(part.last_chord.split_whitespace()) {
            play(ROUNDS * ROUND + rolled, LAST_CHORD - rolled, name);
        }
    }
    Score::new(1000, events)
}

/// When `step` falls, with a ritardando over the last two beats.
fn milliseconds(step: u64) -> u64 {
    let slowing = step.min(ROUNDS * ROUND).saturating_sub(ROUNDS * ROUND - 2 * BEAT);
    step * STEP_MS + 2 * slowing * slowing
}
