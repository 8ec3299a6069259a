//! SFZ instruments: headers that inherit opcodes from the headers above them.

mod lexer;
mod names;
mod opcodes;
mod paths;
mod preprocessor;
mod samples;
mod sound;
mod value;

use std::collections::BTreeMap;
use std::path::Path;

use self::opcodes::Opcodes;
use self::preprocessor::{Place, Statement};
use self::samples::{SILENCE, SINE, Samples};
use self::value::{Rejection, Value, numbered};
use crate::instrument::stem;
use crate::limits::{MAX_DESCRIPTION_BYTES, MAX_REGIONS, MAX_TOTAL_MODULATORS};
use crate::warnings::Warnings;
use crate::waveform::Source;
use crate::{Error, Instrument, Preset, Region};

/// The headers that hold a region's opcodes, from the outermost.
const LEVELS: [&str; 4] = ["global", "master", "group", "region"];
const REGION: usize = LEVELS.len() - 1;

/// Reads the file at `path`, or `bytes` as if they were there.
pub fn open(path: &Path, bytes: Option<&[u8]>) -> Result<Instrument, Error> {
    let mut loader = Loader {
        scopes: vec![(0, Opcodes::default())],
        section: Section::Scope,
        control: Control::default(),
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
    Unsupported,
}

/// What `<control>` sets.
#[derive(Default)]
struct Control {
    default_path: String,
    note_offset: i32,
    octave_offset: i32,
    controllers: BTreeMap<u8, u8>,
}

impl Control {
    fn set(&mut self, name: &str, value: Value) -> Result<(), Rejection> {
        let offset = || value.integer().map(|offset| offset.clamp(-127, 127) as i32);
        match (name, numbered(name)) {
            ("default_path", _) => self.default_path = value.text.to_owned(),
            ("note_offset", _) => self.note_offset = offset()?,
            ("octave_offset", _) => self.octave_offset = offset()?,
            (_, Some(("set_cc", number))) => drop(self.controllers.insert(number, value.midi()?)),
            (_, Some(("set_hdcc" | "set_realcc", number))) => {
                self.controllers
                    .insert(number, (127.0 * value.number()?.clamp(0.0, 1.0)).round() as u8);
            }
            _ => return Err(Rejection::UnknownOpcode),
        }
        Ok(())
    }
}

struct Loader<'a> {
    /// The open headers with their levels; never empty.
    scopes: Vec<(usize, Opcodes)>,
    section: Section,
    control: Control,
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
                self.scopes.push((level, inherited.unwrap_or_default()));
                self.region_place = (level == REGION).then(|| place.clone());
                self.headers[level] += 1;
                Section::Scope
            }
            None if name == "control" => Section::Control,
            None => {
                self.warnings.unsupported(format!("<{name:.40}>"));
                Section::Unsupported
            }
        };
    }

    fn opcode(&mut self, name: &str, text: &str, place: &Place) {
        let key_offset = self.control.note_offset + 12 * self.control.octave_offset;
        let value = Value { text, key_offset };
        let result = match (&self.section, self.scopes.last_mut()) {
            _ if is_annotation(name) => Ok(()),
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
            Err(Rejection::UnknownChoice) => {
                self.warnings.unsupported(format!("{name}={text:.40}"))
            }
            Err(Rejection::UnknownOpcode) => self.warnings.unsupported(format!("{name:.40}")),
        }
    }

    fn close_region(&mut self) {
        let Some(place) = self.region_place.take() else { return };
        let Some((_, opcodes)) = self.scopes.pop_if(|(level, _)| *level == REGION) else { return };
        if self.scopes.is_empty() {
            self.scopes.push((0, Opcodes::default()));
        }
        self.key_switch = self.key_switch.or(opcodes.default_key_switch);
        if opcodes.answers_keys()
            && let Err(why) = self.add_region(opcodes, &place)
        {
            self.warnings.problem(place, format_args!("skipped the region: {why}"));
        }
    }

    fn add_region(&mut self, mut opcodes: Opcodes, place: &Place) -> Result<(), &'static str> {
        let silence = opcodes.is_silent().then(|| (SILENCE.into(), place.clone()));
        let (spelling, sample_place) =
            silence.or(opcodes.sample.take()).ok_or("it has no sample")?;
        if spelling.starts_with('*') && ![SILENCE, SINE].contains(&&*spelling) {
            self.warnings.unsupported(format!("sample={spelling:.40}"));
            return Ok(());
        }
        let index = self.samples.index(&spelling, &sample_place, &mut self.warnings);
        let waveform = &self.samples.waveforms[index];
        if !matches!(waveform.source, Source::File { .. }) {
            opcodes.follow_waveform();
        }
        let region = opcodes.region(index, &waveform.info)?;
        if let Some(why) = opcodes.lost_loop(&region, &waveform.info) {
            self.warnings
                .problem(place, format_args!("the region plays without its loop, which {why}"));
        }
        self.modulators += region.modulators.len();
        self.regions.push(region);
        Ok(())
    }

    fn finish(self, path: &Path) -> Result<Instrument, Error> {
        let Self { regions, samples: Samples { waveforms, .. }, warnings, .. } = self;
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
        let controllers = self.control.controllers.into_iter().collect();
        let preset = Preset { key_switch, controllers, ..Preset::new(stem(path), regions) };
        let warnings = warnings.into_lines(path.display());
        Ok(Instrument { warnings, ..Instrument::new(stem(path), vec![preset], waveforms) })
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
