//! SFZ instruments: headers that inherit opcodes from the headers above them.

mod conditions;
mod curves;
mod lexer;
mod names;
mod opcodes;
mod paths;
mod preprocessor;
mod routes;
mod samples;
mod sound;
mod unsupported;
mod value;

use std::collections::BTreeMap;
use std::path::Path;

use self::curves::Curves;
pub use self::names::TIME_SCALE;
use self::opcodes::Opcodes;
use self::preprocessor::{Place, Statement};
use self::samples::{NOISE, SILENCE, Samples};
use self::value::{Rejection, Value, numbered};
use crate::instrument::stem;
use crate::limits::{MAX_ADDED_FRAMES, MAX_DESCRIPTION_BYTES, MAX_REGIONS, MAX_TOTAL_MODULATORS};
use crate::modulator::{Effect, Input, Modulator};
use crate::parameter::{Parameter, Stage};
use crate::warnings::Warnings;
use crate::waveform::Source;
use crate::{Error, Instrument, Knob, Preset, Region};

/// The headers that hold a region's opcodes, from the outermost.
const LEVELS: [&str; 4] = ["global", "master", "group", "region"];
const REGION: usize = LEVELS.len() - 1;

/// Reads the file at `path`, or `bytes` as if they were there.
pub fn open(path: &Path, bytes: Option<&[u8]>) -> Result<Instrument, Error> {
    let mut loader = Loader {
        scopes: vec![(0, Opcodes::default())],
        section: Section::Scope,
        control: Control::default(),
        curves: Curves::default(),
        region_place: None,
        headers: [0; _],
        modulators: 0,
        path_bytes: 0,
        regions: Vec::new(),
        key_switch: None,
        samples: Samples::new(paths::folder_of(path)),
        warnings: Warnings::default(),
    };
    preprocessor::run(path, bytes, |statement, place| loader.take(statement, place))?;
    loader.close_region();
    loader.finish(path)
}

enum Section {
    Scope,
    Control,
    Curve,
    Unsupported,
}

/// What `<control>` sets.
#[derive(Default)]
struct Control {
    default_path: String,
    note_offset: i32,
    octave_offset: i32,
    knobs: BTreeMap<u16, Knob>,
}

impl Control {
    fn set(&mut self, name: &str, value: Value) -> Result<(), Rejection> {
        let offset = || value.integer().map(|offset| offset.clamp(-127, 127) as i32);
        match (name, numbered(name)) {
            ("default_path", _) => self.default_path = value.text.to_owned(),
            ("note_offset", _) => self.note_offset = offset()?,
            ("octave_offset", _) => self.octave_offset = offset()?,
            (_, Some(("label_cc", number))) => self.knob(number).label = value.text.to_owned(),
            (_, Some(("set_cc", number))) => self.knob(number).position = Some(value.midi()?),
            (_, Some(("set_hdcc" | "set_realcc", number))) => {
                let position = (127.0 * value.number()?.clamp(0.0, 1.0)).round() as u8;
                self.knob(number).position = Some(position);
            }
            _ => return Err(Rejection::UnknownOpcode),
        }
        Ok(())
    }

    fn knob(&mut self, number: u16) -> &mut Knob {
        self.knobs.entry(number).or_insert(Knob { number, ..Knob::default() })
    }
}

struct Loader<'a> {
    /// The open headers with their levels; never empty.
    scopes: Vec<(usize, Opcodes)>,
    section: Section,
    control: Control,
    curves: Curves,
    /// Where the open region starts.
    region_place: Option<Place>,
    /// How many there have been of each level.
    headers: [usize; LEVELS.len()],
    modulators: usize,
    path_bytes: u64,
    regions: Vec<Region>,
    key_switch: Option<u8>,
    samples: Samples<'a>,
    warnings: Warnings,
}

impl Loader<'_> {
    fn take(&mut self, statement: Statement, place: &Place) -> Result<(), Error> {
        match statement {
            Statement::Header(name) => self.open_header(name, place),
            Statement::Opcode { name, value } => self.opcode(name, value, place),
            Statement::Stray(text) => {
                self.warnings.problem(
                    place,
                    format_args!("ignored \"{text:.40}\", which is not opcode=value"),
                );
            }
        }
        if self.path_bytes > MAX_DESCRIPTION_BYTES {
            let most = MAX_DESCRIPTION_BYTES >> 20;
            let message = format!("the samples' paths come to more than {most} MiB; shorten them");
            return Err(Error::at(place, message));
        }
        let (count, what) = match self.headers.iter().position(|&count| count > MAX_REGIONS) {
            Some(level) => (MAX_REGIONS, LEVELS[level]),
            None if self.modulators > MAX_TOTAL_MODULATORS => (MAX_TOTAL_MODULATORS, "modulator"),
            None => return Ok(()),
        };
        Err(Error::at(place, format!("there are more than {count} {what}s; split the instrument")))
    }

    fn open_header(&mut self, name: &str, place: &Place) {
        self.close_region();
        self.section = match LEVELS.iter().position(|level| *level == name) {
            Some(level) => {
                self.scopes.retain(|&(outer, _)| outer < level);
                let inherited = self.scopes.last().map(|(_, opcodes)| opcodes.clone());
                let mut opcodes = inherited.unwrap_or_default();
                opcodes.header = self.headers.iter().sum();
                self.scopes.push((level, opcodes));
                self.region_place = (level == REGION).then(|| place.clone());
                self.headers[level] += 1;
                Section::Scope
            }
            None if name == "control" => Section::Control,
            None if name == "curve" && self.curves.open() => Section::Curve,
            None => {
                self.unsupported(format!("<{name:.40}>"));
                Section::Unsupported
            }
        };
    }

    fn opcode(&mut self, name: &str, text: &str, place: &Place) {
        let key_offset = self.control.note_offset + 12 * self.control.octave_offset;
        let value = Value { text, key_offset };
        let result = match (&self.section, self.scopes.last_mut()) {
            _ if name.starts_with("label_cc") => self.control.set(name, value),
            _ if is_annotation(name) => Ok(()),
            (Section::Curve, _) => self.curves.set(name, value),
            (Section::Scope, Some((_, opcodes))) if name == "sample" => {
                let path = sample_path(&self.control.default_path, text);
                self.path_bytes += path.len() as u64;
                opcodes.sample = Some((path.into(), place.clone()));
                Ok(())
            }
            (Section::Scope, Some((_, opcodes))) if name != "default_path" => {
                opcodes.set(name, value)
            }
            (Section::Unsupported, _) => Ok(()),
            _ => self.control.set(name, value),
        };
        match result {
            Ok(()) => {}
            Err(Rejection::Expected(what)) => {
                self.warnings
                    .problem(place, format_args!("ignored {name}={text:.40}, which is not {what}"));
            }
            Err(Rejection::UnknownChoice) => self.unsupported(format!("{name:.40}={text:.40}")),
            Err(Rejection::UnknownOpcode) => self.unsupported(format!("{name:.40}")),
            Err(Rejection::TooMany) => {
                let how = "a region has more oscillators, envelopes or routes than can play";
                self.warnings.differs(how, Some(format!("{name:.40}")));
            }
        }
    }

    fn unsupported(&mut self, opcode: String) {
        match unsupported::loss(&opcode) {
            Some(how) => self.warnings.differs(how, Some(opcode)),
            None => self.warnings.ignore(opcode),
        }
    }

    fn close_region(&mut self) {
        let Some(place) = self.region_place.take() else { return };
        let Some((_, opcodes)) = self.scopes.pop_if(|(level, _)| *level == REGION) else { return };
        if self.scopes.is_empty() {
            self.scopes.push((0, Opcodes::default()));
        }
        self.key_switch = self.key_switch.or(opcodes.default_key_switch);
        if opcodes.can_start()
            && let Err(why) = self.add_region(opcodes, &place)
        {
            self.warnings.problem(place, format_args!("skipped the region: {why}"));
        }
    }

    fn add_region(&mut self, mut opcodes: Opcodes, place: &Place) -> Result<(), &'static str> {
        let silence = opcodes.is_silent().then(|| (SILENCE.into(), place.clone()));
        let (spelling, sample_place) =
            silence.or(opcodes.sample.take()).ok_or("it has no sample")?;
        if spelling.starts_with('*') && samples::generator(&spelling).is_none() {
            self.unsupported(format!("sample={spelling:.40}"));
            return Ok(());
        }
        let index = self.samples.index(&spelling, &sample_place, &mut self.warnings);
        let waveform = &self.samples.waveforms[index];
        if !matches!(waveform.source, Source::File { .. }) {
            opcodes.follow_waveform();
        }
        let mut region = opcodes.region(index, &waveform.info)?;
        if let Some(why) = opcodes.lost_loop(&region, &waveform.info) {
            self.warnings
                .problem(place, format_args!("the region plays without its loop, which {why}"));
        }
        if &*spelling == NOISE {
            region.parameters.set(Parameter::CentsAKey, 0.0);
        }
        if region.parameters.has(Parameter::Dynamic) && region.modulators.iter().any(shapes_onset) {
            let how = "controllers move only the release of a sounding note's envelope";
            self.warnings.differs(how, Some("ampeg_dynamic".into()));
        }
        let rework = opcodes.rework(&region, waveform.info.rate);
        if rework.added_frames() > MAX_ADDED_FRAMES {
            return Err("its loop is too long to be written out; lower its count, or shorten it");
        } else if rework.changes_anything() {
            self.samples.rework(&mut region, rework);
        }
        self.modulators += region.modulators.len() + region.parameters.count() / 4;
        self.regions.push(region);
        Ok(())
    }

    fn finish(self, path: &Path) -> Result<Instrument, Error> {
        let Self { mut regions, samples: Samples { waveforms, .. }, mut warnings, .. } = self;
        if self.headers[REGION] == 0 {
            return Err(Error::at(
                path.display(),
                "it is empty or has no <region>; if it is a part of an SFZ instrument, open the main file",
            ));
        } else if regions.is_empty() {
            return Err(Error::at(
                path.display(),
                format!("no region can be played{}", warnings.reason()),
            ));
        } else if waveforms
            .iter()
            .all(|waveform| matches!(waveform.source, Source::Unreadable { .. }))
        {
            waveforms[0].load()?;
        }
        // Without a default, no key would sound until a switch was pressed.
        let switches = regions.iter().flat_map(|region| &region.conditions.key_switch);
        let key_switch = self.key_switch.or(switches.map(|keys| *keys.start()).min());
        resolve_curves(&mut regions, self.curves, &mut warnings);
        let knobs = self.control.knobs.into_values().collect();
        let preset = Preset { key_switch, knobs, ..Preset::new(stem(path), regions) };
        let harmless = warnings.harmless.iter().cloned().collect();
        let warnings = warnings.into_lines(path.display());
        let instrument = Instrument::new(stem(path), vec![preset], waveforms);
        Ok(Instrument { warnings, harmless, ..instrument })
    }
}

/// Whether a controller moves the amplitude envelope between its attack and its sustain.
fn shapes_onset(modulator: &Modulator) -> bool {
    use Stage::{Attack, Decay, Hold, Sustain};
    matches!(modulator.target, Parameter::Envelope(Attack | Hold | Decay | Sustain))
        && modulator.sources.iter().any(|(input, _)| input.is_live())
}

/// A file may define a curve after the regions that use it.
fn resolve_curves(regions: &mut [Region], curves: Curves, warnings: &mut Warnings) {
    let curves = curves.into_shapes();
    for modulator in regions.iter_mut().flat_map(|region| &mut region.modulators) {
        for (_, shape) in &mut modulator.sources {
            if let Some(index) = curves::resolve(shape, &curves) {
                let how = "controllers follow straight lines where their curves are missing";
                warnings.differs(how, Some(format!("curve_index={index}")));
            }
        }
        // Like the default route, one from the channel's volume leaves the level as it is at 100.
        if let [(Input::Controller(7), shape)] = &modulator.sources[..]
            && (modulator.target, modulator.effect) == (Parameter::Amplitude, Effect::Multiply)
            && shape.at(100.0) > 0.1
        {
            modulator.amount /= shape.at(100.0) as f32;
        }
    }
}

/// Whether an opcode is only for a player's display or memory use.
fn is_annotation(name: &str) -> bool {
    name.starts_with("label_")
        || name.starts_with("hint_")
        || name.ends_with("_label")
        || name == "image"
}

fn sample_path(default_path: &str, sample: &str) -> String {
    match sample.starts_with('*') {
        true => sample.to_ascii_lowercase(),
        false => format!("{default_path}{sample}"),
    }
}
