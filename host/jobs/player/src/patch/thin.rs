//! Dropping regions so that every key which sounded still does.

use std::ops::RangeInclusive;

use ferrotone_instrument::{DRUM_BANK, Preset, Region};

/// The layer that is kept is the one nearest this velocity.
const TYPICAL_VELOCITY: u8 = 100;
/// Keys that differ by an octave play at least this much apart if a region is pitched.
const PITCHED_CENTS: f64 = 600.0;

/// Drops release sounds, and all but the first of the regions that take turns.
pub fn drop_extras(preset: &mut Preset) {
    let firsts: Vec<Region> =
        preset.regions.iter().filter(|region| region.is_first_alternative()).cloned().collect();
    preset.regions.retain(|region| {
        let replaced = !region.is_first_alternative()
            && firsts.iter().any(|first| {
                overlap(&first.keys, &region.keys) && overlap(&first.velocities, &region.velocities)
            });
        !replaced && !region.trigger.is_release()
    });
    preset.regions.iter_mut().for_each(Region::play_every_turn);
}

/// Keeps for each key the layer nearest a typical velocity, and lets it answer every velocity.
pub fn keep_one_layer(preset: &mut Preset) {
    let gap = |region: &Region| distance(&region.velocities, TYPICAL_VELOCITY);
    let mut nearest = [u8::MAX; 128];
    for region in &preset.regions {
        keys(region).for_each(|key| nearest[key] = nearest[key].min(gap(region)));
    }
    preset.regions.retain(|region| keys(region).any(|key| nearest[key] == gap(region)));
    preset.regions.iter_mut().for_each(|region| region.velocities = 0..=127);
}

/// Keeps zones at least `semitones` apart, each stretched over the neighbours that it replaces.
/// A drum kit's keys are different sounds, and stay.
pub fn widen_zones(preset: &mut Preset, semitones: u8) {
    let single_key = |region: &Region| region.keys.start() == region.keys.end();
    let mut zones: Vec<_> = preset.regions.iter().map(|region| region.keys.clone()).collect();
    zones.sort_by_key(|zone| (*zone.start(), *zone.end()));
    zones.dedup();
    // Only a run of keys as long as a keyboard's is taken for a note-by-note recording.
    let is_kit = preset.regions.iter().all(single_key) && zones.len() < 61;
    if preset.bank == DRUM_BANK || is_kit || !preset.regions.iter().all(is_pitched) {
        return;
    }
    while let Some(first) = zones.first().cloned() {
        // Zones that follow on from each other belong to one layer; stacked layers stay apart.
        let mut run = vec![zones.remove(0)];
        while let Some(next) = zones.iter().position(|zone| {
            let last = &run[run.len() - 1];
            zone.start() > last.end() && last.end() - first.start() + 1 < semitones
        }) {
            run.push(zones.remove(next));
        }
        let (kept, whole) = (&run[run.len() / 2], *first.start()..=*run[run.len() - 1].end());
        preset.regions.retain(|region| region.keys == *kept || !run.contains(&region.keys));
        for region in preset.regions.iter_mut().filter(|region| region.keys == *kept) {
            region.keys = whole.clone();
        }
    }
}

fn is_pitched(region: &Region) -> bool {
    let cents = |key| region.tone(key, TYPICAL_VELOCITY).cents;
    cents(72) - cents(60) >= PITCHED_CENTS
}

fn keys(region: &Region) -> impl Iterator<Item = usize> {
    region.keys.clone().map(usize::from).filter(|&key| key < 128)
}

fn overlap(one: &RangeInclusive<u8>, other: &RangeInclusive<u8>) -> bool {
    one.start() <= other.end() && other.start() <= one.end()
}

fn distance(range: &RangeInclusive<u8>, value: u8) -> u8 {
    range.start().saturating_sub(value).max(value.saturating_sub(*range.end()))
}
