//! SoundFont banks, plain or compressed. Each preset's two levels of zones are flattened into regions.

mod generator;
mod modulators;
mod region;
mod tables;
mod zone;

use std::collections::HashMap;
use std::ops::Range;

use ferrotone_audio::{AudioInfo, MAX_RATE, SampleFormat};

pub use self::tables::has_signature;
use self::tables::{Fault, PresetHeader, SampleHeader, Tables};
use self::zone::Zone;
use crate::instrument::stem;
use crate::limits::{MAX_REGIONS, MAX_TOTAL_MODULATORS, MAX_ZONE_PAIRS};
use crate::warnings::Warnings;
use crate::waveform::{BankFile, Source};
use crate::{Error, Instrument, Preset, Region, Waveform};

/// Bits of a sample's kind.
const COMPRESSED: u16 = 0x10;
const IN_ROM: u16 = 0x8000;
/// The most that an Ogg page takes.
const LONGEST_PAGE: u64 = 65_307;
/// No Vorbis stream has more frames for each of its bytes.
const MOST_FRAMES_A_BYTE: u64 = 4096;
/// A loop may end this far past its sample, in the padding that follows each.
const PADDING_FRAMES: u64 = 46;

pub fn open(file: BankFile) -> Result<Instrument, Error> {
    let path = &*file.path;
    let fail = |fault: Fault| Error::at(path.display(), fault);
    let tables = file.open().map_err(Fault::Io).and_then(Tables::read).map_err(fail)?;
    let mut bank = Bank::new(file.clone(), &tables);
    bank.check_size().map_err(fail)?;
    let mut presets =
        Vec::from_iter(tables.presets.iter().filter_map(|header| bank.preset(header)));
    presets.sort_by_key(|preset| (preset.bank, preset.program));
    if presets.is_empty() {
        let message = format!("the bank has nothing to play{}", bank.warnings.reason());
        return Err(Error::at(path.display(), message));
    }
    let name = if tables.name.is_empty() { stem(path) } else { tables.name.clone() };
    let warnings = bank.warnings.into_lines(path.display());
    Ok(Instrument { warnings, ..Instrument::new(name, presets, bank.waveforms) })
}

struct Bank<'a> {
    file: BankFile,
    tables: &'a Tables,
    instruments: Vec<Vec<Zone>>,
    waveforms: Vec<Waveform>,
    /// For each sample met so far, its waveform unless it is unusable.
    adopted: HashMap<usize, Option<usize>>,
    warnings: Warnings,
}

impl<'a> Bank<'a> {
    fn new(file: BankFile, tables: &'a Tables) -> Self {
        let defaults = modulators::defaults();
        let zones = |zones| Zone::list(zones, generator::SAMPLE, &defaults);
        Self {
            file,
            tables,
            instruments: tables.instruments.iter().map(|layers| zones(&layers.zones)).collect(),
            waveforms: Vec::new(),
            adopted: HashMap::new(),
            warnings: Warnings::default(),
        }
    }

    /// Flattening multiplies, so a small file can describe more regions than memory holds.
    fn check_size(&self) -> Result<(), Fault> {
        let (mut pairs, mut regions, mut modulators) = (0, 0, 0);
        for outer in self.tables.presets.iter().flat_map(zones_of) {
            let zones = self.instruments.get(outer.target).map_or(&[][..], Vec::as_slice);
            pairs += zones.len();
            for zone in zones.iter().filter(|zone| zone.shared_ranges(&outer).is_some()) {
                regions += 1;
                modulators += zone.modulators.len() + outer.modulators.len();
            }
            if regions > MAX_REGIONS {
                return Err(Fault::Limit("regions", MAX_REGIONS as u64));
            } else if modulators > MAX_TOTAL_MODULATORS {
                return Err(Fault::Limit("modulators", MAX_TOTAL_MODULATORS as u64));
            } else if pairs > MAX_ZONE_PAIRS {
                return Err(Fault::Limit("pairs of zones", MAX_ZONE_PAIRS as u64));
            }
        }
        Ok(())
    }

    fn preset(&mut self, header: &PresetHeader) -> Option<Preset> {
        let (name, mut regions) = (&header.layers.name, Vec::new());
        let Ok(program @ ..128) = u8::try_from(header.program) else {
            self.skip(format_args!("preset {name:?}"), "its program is past 127");
            return None;
        };
        for outer in zones_of(header) {
            let Some(zones) = self.instruments.get(outer.target) else {
                self.skip(
                    format_args!("a zone of preset {name:?}"),
                    "its instrument does not exist",
                );
                continue;
            };
            regions.extend((0..zones.len()).filter_map(|index| self.region(&outer, index)));
        }
        (!regions.is_empty()).then(|| Preset {
            bank: header.bank,
            program,
            ..Preset::new(name, regions)
        })
    }

    fn region(&mut self, outer: &Zone, index: usize) -> Option<Region> {
        let (keys, velocities) = self.instruments[outer.target][index].shared_ranges(outer)?;
        let instrument = &self.tables.instruments[outer.target].name;
        let waveform = self.waveform(self.instruments[outer.target][index].target, instrument)?;
        let zone = &self.instruments[outer.target][index];
        let sample = &self.tables.samples[zone.target];
        let mut region =
            Region { keys, velocities, ..Region::new(waveform, &self.waveforms[waveform].info) };
        region::place(&mut region, zone, sample);
        region::voice(&mut region, outer, zone, sample, &mut self.warnings);
        if region.span.is_empty() {
            self.skip(
                format_args!("a zone of instrument {instrument:?}"),
                "its offsets leave no audio",
            );
            return None;
        }
        Some(region)
    }

    fn waveform(&mut self, sample: usize, instrument: &str) -> Option<usize> {
        if let Some(&known) = self.adopted.get(&sample) {
            return known;
        }
        // The last header only marks the table's end.
        let described = match self.tables.samples.get(sample..) {
            Some([header, _, ..]) => {
                self.describe(header).map_err(|why| (format!("sample {:?}", header.name), why))
            }
            _ => Err((format!("a zone of instrument {instrument:?}"), "its sample does not exist")),
        };
        let index = described.map_err(|(what, why)| self.skip(what, why)).ok().map(|waveform| {
            self.waveforms.push(waveform);
            self.waveforms.len() - 1
        });
        self.adopted.insert(sample, index);
        index
    }

    fn describe(&self, sample: &SampleHeader) -> Result<Waveform, &'static str> {
        let audio = &self.tables.audio;
        let (start, end) = (u64::from(sample.frames.start), u64::from(sample.frames.end));
        let file = self.file.clone();
        let outside = Err("it is empty, or lies outside the bank's audio");
        let (frames, source) = if sample.kind & IN_ROM != 0 {
            return Err("it lies in a sound card's ROM");
        } else if !(1..=MAX_RATE).contains(&sample.rate) {
            return Err("its rate is out of range");
        } else if sample.kind & COMPRESSED != 0 {
            // Such a header counts bytes. Some writers mean its end inclusively.
            let bytes = audio.start + start..audio.end.min(audio.start + end + 1);
            if bytes.is_empty() {
                return outside;
            }
            let (frames, end) = self.last_page(&bytes).ok_or("its compressed audio is damaged")?;
            (frames, Source::Compressed { file, bytes: bytes.start..end })
        } else if start >= end || audio.start + 2 * end > audio.end {
            return outside;
        } else {
            let reach = (end + PADDING_FRAMES).min((audio.end - audio.start) / 2);
            let loop_end = Some(u64::from(sample.sample_loop.end)).filter(|&at| at <= reach);
            let frames = end.max(loop_end.unwrap_or(0)) - start;
            let low_bytes = self.tables.low_bytes.map(|first| first + start);
            (frames, Source::Bank { file, offset: audio.start + 2 * start, low_bytes })
        };
        let info = AudioInfo::new(sample.rate, 1, SampleFormat::I16).with_frames(frames);
        Ok(Waveform { name: sample.name.clone(), info, source })
    }

    /// The frames of an Ogg stream and the byte after it, from its last page alone. Opening each
    /// stream of a bank would take a second.
    fn last_page(&self, bytes: &Range<u64>) -> Option<(u64, u64)> {
        const IS_LAST: u8 = 4;
        let from = bytes.start.max(bytes.end.saturating_sub(LONGEST_PAGE));
        let tail = self.file.read(from..bytes.end).ok()?;
        let at =
            tail.windows(6).rposition(|it| it.starts_with(b"OggS\0") && it[5] & IS_LAST != 0)?;
        let (header, rest) = tail[at..].split_first_chunk::<27>()?;
        let frames = u64::from_le_bytes(*header[6..].first_chunk()?);
        let segments = rest.get(..header[26].into())?.iter().map(|&size| 1 + u64::from(size));
        let end = from + (at + header.len()) as u64 + segments.sum::<u64>();
        let most = MOST_FRAMES_A_BYTE * (bytes.end - bytes.start);
        (end <= bytes.end && (1..=most).contains(&frames)).then_some((frames, end))
    }

    fn skip(&mut self, what: impl std::fmt::Display, why: &str) {
        self.warnings.problem(self.file.path.display(), format_args!("skipped {what}: {why}"));
    }
}

fn zones_of(preset: &PresetHeader) -> Vec<Zone> {
    Zone::list(&preset.layers.zones, generator::INSTRUMENT, &[])
}
