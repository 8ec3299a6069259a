//! Voices that go round rings.

use std::ops::Range;

use ferrotone_contract::voice::{self, Image};

use super::Route;

/// A voice that loops through `span` at full level, with its gains at zero.
pub fn held_voice(span: Range<u32>, pitch: u32) -> Image {
    let mut image = Image::default();
    image.set(voice::ADDRESS, span.start).set(voice::PITCH, pitch);
    image.set(voice::START, span.start).set(voice::END, span.end - 1);
    image.set(voice::LOOP_START, span.start).set(voice::LOOP_END, span.end - 1);
    image.set(voice::LEVEL, voice::FULL_LEVEL).set(voice::SUSTAIN, voice::UNITY);
    image.set(voice::CONTROL, voice::GATE.mask() | voice::LOOP.mask());
    image.set(voice::STATUS, voice::PLAYING.mask() | voice::PEAKED.mask());
    image
}

/// A voice that loops through `span` at unity gain, on the sides and the bus of `route`.
pub fn sounding_voice(span: Range<u32>, pitch: u32, route: Route) -> Image {
    let mut image = held_voice(span, pitch);
    let [left, right] = route.sides.map(|is_heard| voice::UNITY * u32::from(is_heard));
    image.set(voice::LEFT, left).set(voice::LEFT_NOW, left);
    image.set(voice::RIGHT, right).set(voice::RIGHT_NOW, right);
    let control = voice::GATE.mask() | voice::LOOP.mask() | voice::BUS.with(route.bus as u32);
    image.set(voice::CONTROL, control);
    image
}
