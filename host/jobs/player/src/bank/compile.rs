//! An instrument as a bank's tables: for each program, key and velocity, the zones that play.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};

use ferrotone_contract::module::bank::{self, DIRECTORY, DRUMS, zone as at};
use ferrotone_contract::module::{GROUP_BITS, MOST_LAYERS};
use ferrotone_contract::voice::{ADDRESS, END, LOOP_END, LOOP_START, START};
use ferrotone_contract::{CoreSpec, Register};
use ferrotone_handle::words::{pack, unpack};
use ferrotone_instrument::{DRUM_BANK, Keyboard, Layout, Preset, Region, Stroke};
use ferrotone_progress::Progress;

use super::tables::{Pointer, address};
use super::zone::{Curves, Designer};
use crate::engine::{Output, Room};
use crate::{Effects, Error, Patch, Result};

/// Level and cutoff follow each velocity. All else is that of a band of this many.
const BAND: u8 = 16;
/// Words of the checksum.
pub const CHECKSUM_WORDS: usize = 2;
const ADDRESSES: [Register; 5] = [ADDRESS, START, END, LOOP_START, LOOP_END];

pub struct Compiled {
    /// The header and the tables.
    pub words: Vec<i16>,
    pub lacks: BTreeSet<&'static str>,
    zones: BTreeSet<Pointer>,
}

struct Compiler<'a> {
    patch: &'a Patch,
    designer: Designer,
    zones: BTreeSet<Pointer>,
    /// These three are of the preset in hand.
    curves: HashMap<*const Region, Curves>,
    groups: Vec<i64>,
    is_drums: bool,
}

impl Compiled {
    /// `progress` counts presets.
    pub fn new(
        patch: &Patch,
        spec: &CoreSpec,
        gain: f64,
        progress: &mut dyn Progress,
    ) -> Result<Self> {
        let mut compiler = Compiler {
            patch,
            designer: Designer::new(Output {
                rate: spec.sample_rate.into(),
                gain: 10_f64.powf(gain / 20.0),
                has_filter: spec.filter,
                has_sinc: false,
                has_effects: spec.effects,
                is_deep: false,
            }),
            zones: BTreeSet::new(),
            curves: HashMap::new(),
            groups: Vec::new(),
            is_drums: false,
        };
        let (instrument, mut keys) = (patch.instrument(), HashMap::new());
        for (done, preset) in (0..).zip(&instrument.presets) {
            let flow = progress.advance(done, instrument.presets.len() as u64);
            flow.continue_value().ok_or(Error::Interrupted)?;
            keys.insert(std::ptr::from_ref(preset), compiler.keys(preset)?);
        }
        let Designer { mut tables, mut lacks, .. } = compiler.designer;
        let is_unreachable = instrument.presets.iter().any(|preset| preset.bank > DRUM_BANK);
        lacks.extend(is_unreachable.then_some("banks above 128 cannot be selected"));
        for number in 0..=DRUMS {
            let mut programs = Vec::new();
            for preset in (0..128).map(|program| instrument.preset(number as u16, program)) {
                programs.push(match preset {
                    Some(preset) => keys[&std::ptr::from_ref(preset)],
                    None => tables.add([0; 128])?,
                });
            }
            tables.words[address(DIRECTORY.cast_signed()) + number] = tables.add(programs)?;
        }
        // It is filled in last, so nothing may share it.
        tables.words[bank::EFFECTS] = tables.add([i16::MIN; bank::EFFECTS_WORDS])?;
        tables.words[bank::HOME_KEY] = patch.home_key().into();
        Ok(Self { words: tables.words, lacks, zones: compiler.zones })
    }

    /// The whole bank, with `samples` behind the tables, and the effects' lines behind that.
    pub fn link(self, samples: &[i16], spec: &CoreSpec, effects: Effects) -> Vec<i16> {
        let Self { mut words, zones, .. } = self;
        let first_sample = words.len() as u32;
        let places = at::copied_words().zip(at::REGISTERS..);
        let places =
            places.filter(|((register, word), _)| *word == 0 && ADDRESSES.contains(register));
        for (_, place) in places {
            for &zone in &zones {
                let pair = &mut words[address(zone) + place..];
                put(pair, ADDRESS.join(bytemuck::cast_slice(pair)) + first_sample);
            }
        }
        words.extend(samples);

        let length = (words.len() + CHECKSUM_WORDS) as u32;
        let page = Room::page(effects, length, spec.sample_rate.into());
        let settings = address(words[bank::EFFECTS]);
        words[settings..][..page.len()].copy_from_slice(bytemuck::cast_slice(&page));
        words[..bank::SIGNATURE_WORDS]
            .copy_from_slice(bytemuck::cast_slice(&bank::signature(spec)));
        put(&mut words[bank::LAST..], length - 1);
        words.extend(pack(&crc32fast::hash(&unpack(&words)).to_le_bytes()));
        words
    }
}

fn put(pair: &mut [i16], value: u32) {
    pair[..2].copy_from_slice(&pack(&value.to_le_bytes()));
}

impl Compiler<'_> {
    fn keys(&mut self, preset: &Preset) -> Result<Pointer> {
        self.designer.lacks.extend(preset.regions.iter().flat_map(Region::beyond_tables));
        self.curves.clear();
        self.is_drums = preset.bank == DRUM_BANK;
        let groups =
            BTreeSet::from_iter(preset.regions.iter().filter_map(|region| region.choked_by));
        self.groups = Vec::from_iter(groups);
        if self.groups.len() >= 1 << GROUP_BITS {
            self.groups.truncate((1 << GROUP_BITS) - 1);
            self.designer.lacks.insert("a preset's choke groups past the fifteenth choke nothing");
        }
        let (layout, keyboard) = (Layout::new(preset), Keyboard::new(0));
        let rows: Result<Vec<_>> = (0..128).map(|key| self.row(&layout, &keyboard, key)).collect();
        self.designer.tables.add(rows?)
    }

    fn group(&self, group: Option<i64>) -> i16 {
        self.groups
            .iter()
            .position(|&known| Some(known) == group)
            .map_or(0, |index| index as i16 + 1)
    }

    fn row(&mut self, layout: &Layout, keyboard: &Keyboard, key: u8) -> Result<Pointer> {
        let (mut row, mut places, mut lists) = (vec![0], [0; 128], HashMap::new());
        let mut designed: HashMap<_, Vec<Pointer>> = HashMap::new();
        for velocity in 1..128 {
            let (mut layers, mut chokes) = (Vec::new(), BTreeSet::new());
            for stroke in keyboard.first_strokes(layout, key, velocity) {
                let band = (std::ptr::from_ref(stroke.region), velocity / BAND);
                layers.push(match designed.entry(band) {
                    Entry::Occupied(known) => known.get().clone(),
                    Entry::Vacant(new) => new.insert(self.zones_of(stroke)?).clone(),
                });
                chokes.extend(Some(self.group(stroke.region.group)).filter(|&group| group != 0));
            }
            // With the pairs first, none is split between two frames.
            layers.sort_by_key(|sides| Reverse(sides.len()));
            let layers = layers.concat();
            let lacks = [
                (layers.len() > MOST_LAYERS, "a note's voices past the eighth are left out"),
                (chokes.len() > 1, "a note chokes only one group"),
            ];
            self.designer.lacks.extend(lacks.into_iter().filter(|it| it.0).map(|it| it.1));
            let choked = chokes.first().copied().unwrap_or(0);
            let list = [choked].into_iter().chain(layers.into_iter().take(MOST_LAYERS)).chain([0]);
            places[usize::from(velocity)] =
                *lists.entry(Vec::from_iter(list)).or_insert_with_key(|list| {
                    row.extend(list);
                    (row.len() - list.len()) as i16
                });
        }
        if row.iter().all(|&word| word == 0) {
            return Ok(0);
        }
        row[0] = self.designer.tables.add(places)?;
        self.designer.tables.add(row)
    }

    /// The zones for `stroke`'s key and its band of velocities.
    fn zones_of(&mut self, stroke: Stroke) -> Result<Vec<Pointer>> {
        let (region, group) = (stroke.region, self.group(stroke.region.choked_by));
        let Some(&placement) = self.patch.placement(region) else { return Ok(Vec::new()) };
        let curves = self.curves.entry(region).or_insert_with(|| self.designer.curves(stroke));
        let first = stroke.velocity() / BAND * BAND;
        let band = (first.max(1)..=first + (BAND - 1)).filter(|it| region.velocities.contains(it));
        let heard = band.filter(|&velocity| curves.gains[usize::from(velocity)] > 0.0);
        let Some(middle) = heard.min_by_key(|velocity| velocity.abs_diff(first + BAND / 2)) else {
            return Ok(Vec::new());
        };
        let mut pointers = Vec::new();
        let stroke = stroke.at(stroke.key(), middle);
        for mut zone in self.designer.zones(stroke, curves, placement, self.is_drums)? {
            zone[at::GROUP] = group;
            pointers.push(self.designer.tables.add(zone)?);
        }
        self.zones.extend(&pointers);
        Ok(pointers)
    }
}
