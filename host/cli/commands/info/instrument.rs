//! `info` on an SFZ or SoundFont instrument.

use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

use ferrotone::instrument::{Format, Instrument, Knob, LoopMode, Preset, Region, Trigger};
use serde::Serialize;

use super::{Args, fields};
use crate::console;
use crate::options::Options;

pub fn describe(args: &Args, format: Format, options: &Options) -> anyhow::Result<()> {
    let mut instrument = Instrument::open(&args.file)?;
    instrument.warnings.iter().for_each(console::warn);
    if let Some(choice) = &args.preset {
        instrument.keep_preset(choice)?;
    }
    console::report(options, &report(&instrument, format), text(args, &instrument, format))
}

#[derive(Serialize)]
struct Report<'a> {
    kind: &'static str,
    format: String,
    name: &'a str,
    presets: Vec<PresetReport<'a>>,
    warnings: &'a [String],
    harmless: &'a [String],
}

#[derive(Serialize)]
struct PresetReport<'a> {
    bank: u16,
    program: u8,
    name: &'a str,
    regions: Vec<RegionReport<'a>>,
    knobs: &'a [Knob],
}

#[derive(Serialize)]
struct RegionReport<'a> {
    sample: &'a str,
    rate: u32,
    channels: usize,
    keys: [u8; 2],
    velocities: [u8; 2],
    root_note: u8,
    span: &'a Range<u64>,
    r#loop: &'a Option<Range<u64>>,
    loop_mode: LoopMode,
    reverse: bool,
    trigger: Trigger,
    group: Option<i64>,
    choked_by: Option<i64>,
}

fn report<'a>(instrument: &'a Instrument, format: Format) -> Report<'a> {
    let region = |region: &'a Region| {
        let waveform = &instrument.waveforms[region.waveform];
        RegionReport {
            sample: &waveform.name,
            rate: waveform.info.rate,
            channels: waveform.info.channels,
            keys: [*region.keys.start(), *region.keys.end()],
            velocities: [*region.velocities.start(), *region.velocities.end()],
            root_note: region.root,
            span: &region.span,
            r#loop: &region.sample_loop,
            loop_mode: region.loop_mode,
            reverse: region.reverse,
            trigger: region.trigger,
            group: region.group,
            choked_by: region.choked_by,
        }
    };
    let preset = |preset: &'a Preset| PresetReport {
        bank: preset.bank,
        program: preset.program,
        name: &preset.name,
        regions: preset.regions.iter().map(region).collect(),
        knobs: &preset.knobs,
    };
    Report {
        kind: "instrument",
        format: format.to_string(),
        name: &instrument.name,
        presets: instrument.presets.iter().map(preset).collect(),
        warnings: &instrument.warnings,
        harmless: &instrument.harmless,
    }
}

fn text(args: &Args, instrument: &Instrument, format: Format) -> String {
    let regions = || instrument.presets.iter().flat_map(|preset| &preset.regions);
    let used = BTreeSet::from_iter(regions().map(|region| region.waveform));
    let waveforms = used.iter().map(|&index| &instrument.waveforms[index]);
    let words: u64 =
        waveforms.map(|waveform| waveform.frames() * waveform.info.channels as u64).sum();
    let mut text = fields([
        ("file", args.file.display().to_string()),
        ("format", format.to_string()),
        ("name", instrument.name.clone()),
        ("presets", instrument.presets.len().to_string()),
        ("regions", regions().count().to_string()),
        ("samples", format!("{}, {} KiB at 16 bits", used.len(), words.div_ceil(512))),
    ]);
    if !instrument.harmless.is_empty() {
        text += &fields([("harmless", instrument.harmless.join(", "))]);
    }
    if let [Preset { knobs, .. }] = &instrument.presets[..]
        && !knobs.is_empty()
    {
        text += "\n--cc  starts at  label\n";
        text.extend(knobs.iter().map(knob_line));
    }
    let detailed = args.regions || instrument.presets.len() == 1;
    text += "\npreset   regions  name\n";
    for Preset { bank, program, regions, name, .. } in &instrument.presets {
        text += &format!("{:7}  {:7}  {name}\n", format!("{bank}:{program}"), regions.len());
        if detailed {
            text += &format!("\n  {:9}{:10}{:6}{:32}sample\n", "keys", "velocity", "root", "plays");
            text.extend(regions.iter().map(|region| region_line(instrument, region)));
            text += "\n";
        }
    }
    if !detailed {
        text += "\n--preset or --regions lists the regions.";
    }
    text
}

fn knob_line(Knob { number, label, position, .. }: &Knob) -> String {
    let position = position.map_or_else(String::new, |position| position.to_string());
    format!("{number:4}  {position:>9}  {label}\n")
}

fn region_line(instrument: &Instrument, region: &Region) -> String {
    let bounds = |range: &RangeInclusive<u8>| format!("{}-{}", range.start(), range.end());
    let plays = match (&region.sample_loop, region.loop_mode) {
        _ if region.trigger.is_release() => "on release".into(),
        _ if region.trigger == Trigger::Controller => "on a controller".into(),
        (Some(span), LoopMode::Sustain) => format!("sustain loop {span:?}"),
        (Some(span), _) => format!("loop {span:?}"),
        (None, LoopMode::OneShot) => "to its end".into(),
        (None, _) => "once".into(),
    };
    let (keys, velocities) = (bounds(&region.keys), bounds(&region.velocities));
    let name = &instrument.waveforms[region.waveform].name;
    format!("  {keys:9}{velocities:10}{:<6}{plays:31} {name}\n", region.root)
}
