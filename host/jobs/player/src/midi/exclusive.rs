//! The system-exclusive messages of General MIDI, Roland's GS and Yamaha's XG.

use super::{EffectChange, Event, Message, Standard};
use crate::channel::controllers::{CHORUS, REVERB};

const UNIVERSAL: u8 = 0x7E;
const REAL_TIME: u8 = 0x7F;
const ROLAND: u8 = 0x41;
const YAMAHA: u8 = 0x43;
const USUAL_LEVEL: u8 = 64;

/// Hands `take` each event that the bytes after an `F0` stand for.
pub fn decode(body: &[u8], take: &mut dyn FnMut(Event)) {
    let body = body.strip_suffix(&[0xF7]).unwrap_or(body);
    if !body.is_ascii() {
        return;
    }
    let send = &mut |channel, message| take(Event { channel, message });
    match *body {
        [UNIVERSAL, _, 0x09, 0x01, ..] => send(0, Message::Reset),
        [UNIVERSAL, _, 0x09, 0x03, ..] => reset(Standard::Gm2, send),
        [REAL_TIME, _, 0x04, 0x01, low, high, ..] => {
            send(0, Message::MasterVolume(join(high, low)))
        }
        [REAL_TIME, _, 0x04, 0x03, low, high, ..] => {
            send(0, Message::MasterTuning(fine(high, low)))
        }
        [REAL_TIME, _, 0x04, 0x04, _, high, ..] => send(0, transpose(high)),
        [
            UNIVERSAL | REAL_TIME,
            _,
            0x08,
            form @ (0x08 | 0x09),
            top,
            middle,
            bottom,
            ref data @ ..,
        ] => {
            let channels = u16::from(top & 3) << 14 | join(middle, bottom);
            let steps = data.chunks_exact(if form == 0x08 { 1 } else { 2 });
            for (degree, step) in (0..12).zip(steps) {
                let hundredths =
                    if let [high, low] = *step { fine(high, low) } else { cents(step[0]) };
                send(0, Message::ScaleTuning { channels, degree, hundredths });
            }
        }
        [REAL_TIME, _, 0x04, 0x05, 1, 1, 1, 1, slot, ref pairs @ ..] => {
            for &[parameter, value] in pairs.as_chunks().0 {
                let change = match (slot, parameter) {
                    (1, 0) => EffectChange::ReverbType,
                    (1, 1) => EffectChange::ReverbTime,
                    (2, 0) => EffectChange::ChorusType,
                    (2, 1) => EffectChange::ChorusRate,
                    (2, 2) => EffectChange::ChorusDepth,
                    (2, 3) => EffectChange::ChorusFeedback,
                    _ => continue,
                };
                effect(change(value), send);
            }
        }
        [ROLAND, _, 0x42, 0x12, 0x00, 0x00, 0x7F, ..] => send(0, Message::Reset),
        [ROLAND, _, 0x42, 0x12, 0x40, block, address, ref data @ ..] => {
            // The last byte is a checksum, which some sequencers leave out.
            roland(
                block,
                address,
                &data[..data.len().saturating_sub(1).max(data.len().min(1))],
                send,
            )
        }
        [YAMAHA, _, 0x4C, block, part, address, ref data @ ..] => {
            yamaha([block, part], address, data, send)
        }
        _ => {}
    }
}

type Send<'a> = &'a mut dyn FnMut(u8, Message);

fn roland(block: u8, first: u8, data: &[u8], send: Send) {
    // GS numbers the drum part first.
    let channel = match block & 0xF {
        0 => 9,
        part @ 1..=9 => part - 1,
        part => part,
    };
    if (block, first) == (0, 0) {
        master_tuning(data, send);
    }
    for (address, &value) in (first..128).zip(data) {
        match (block, address) {
            (0, 0x04) => send(0, volume(value)),
            (0, 0x05) => send(0, transpose(value)),
            (0, 0x7F) if value == 0 => send(0, Message::Reset),
            // GS's types come in General MIDI 2's order. Its delays get the last of each kind.
            (1, 0x30) => effect(EffectChange::ReverbType(if value < 5 { value } else { 8 }), send),
            (1, 0x33) => effect(EffectChange::ReverbLevel(value), send),
            (1, 0x34) => effect(EffectChange::ReverbTime(value), send),
            (1, 0x38) => effect(EffectChange::ChorusType(value.min(5)), send),
            (1, 0x3A) => effect(EffectChange::ChorusLevel(value), send),
            (1, 0x3B) => effect(EffectChange::ChorusFeedback(value), send),
            (1, 0x3D) => effect(EffectChange::ChorusRate(value), send),
            (1, 0x3E) => effect(EffectChange::ChorusDepth(value), send),
            (0x10..=0x1F, 0x21) => send(channel, Message::Control { number: CHORUS, value }),
            (0x10..=0x1F, 0x22) => send(channel, Message::Control { number: REVERB, value }),
            (0x10..=0x1F, 0x15) => send(channel, Message::Drums(value != 0)),
            (0x10..=0x1F, 0x40..=0x4B) => send(0, scale(channel, address - 0x40, value)),
            _ => {}
        }
    }
}

fn yamaha(block: [u8; 2], first: u8, data: &[u8], send: Send) {
    if (block, first) == ([0, 0], 0) {
        master_tuning(data, send);
    }
    for (address, &value) in (first..128).zip(data) {
        match (block, address) {
            ([0, 0], 0x04) => send(0, volume(value)),
            ([0, 0], 0x06) => send(0, transpose(value)),
            ([0, 0], 0x7E | 0x7F) if value == 0 => reset(Standard::Xg, send),
            ([2, 1], 0x00) => {
                // A hall, a room, a stage and a plate; then rooms again.
                let kind = [4, 4, 1, 3, 8].get(usize::from(value)).unwrap_or(&2);
                effect(EffectChange::ReverbType(*kind), send);
                effect(EffectChange::ReverbLevel(if value == 0 { 0 } else { USUAL_LEVEL }), send);
            }
            ([2, 1], 0x0C) => effect(EffectChange::ReverbLevel(value), send),
            ([2, 1], 0x20) => {
                // A chorus, a celeste and a flanger.
                let kind = [2, 3, 5].get(usize::from(value.wrapping_sub(0x41))).unwrap_or(&2);
                effect(EffectChange::ChorusType(*kind), send);
                effect(EffectChange::ChorusLevel(if value == 0 { 0 } else { USUAL_LEVEL }), send);
            }
            ([2, 1], 0x2C) => effect(EffectChange::ChorusLevel(value), send),
            ([8, part @ ..16], 0x12) => send(part, Message::Control { number: CHORUS, value }),
            ([8, part @ ..16], 0x13) => send(part, Message::Control { number: REVERB, value }),
            ([8, part @ ..16], 0x07) => send(part, Message::Drums(value != 0)),
            ([8, part @ ..16], 0x41..=0x4C) => send(0, scale(part, address - 0x41, value)),
            _ => {}
        }
    }
}

fn effect(change: EffectChange, send: Send) {
    send(0, Message::Effect(change));
}

fn reset(standard: Standard, send: Send) {
    send(0, Message::Reset);
    send(0, Message::Standard(standard));
}

/// Both makers send four nibbles, which count tenths of a cent from 1024.
fn master_tuning(data: &[u8], send: Send) {
    if let Some(nibbles) = data.first_chunk::<4>() {
        let tenths = nibbles.iter().fold(0, |sum, &nibble| sum << 4 | i32::from(nibble & 15));
        send(0, Message::MasterTuning(10 * (tenths - 1024).min(1024) as i16));
    }
}

fn volume(value: u8) -> Message {
    Message::MasterVolume(join(value, value))
}

fn transpose(value: u8) -> Message {
    Message::Transpose(value.cast_signed() - 64)
}

fn scale(channel: u8, degree: u8, value: u8) -> Message {
    Message::ScaleTuning { channels: 1 << channel, degree, hundredths: cents(value) }
}

fn join(high: u8, low: u8) -> u16 {
    u16::from(high) << 7 | u16::from(low)
}

/// Hundredths of a cent, from 14 bits that span a semitone either way.
fn fine(high: u8, low: u8) -> i16 {
    ((i32::from(join(high, low)) - 8192) * 10_000 / 8192) as i16
}

/// Hundredths of a cent, from whole cents around 64.
fn cents(value: u8) -> i16 {
    100 * (i16::from(value) - 64)
}
