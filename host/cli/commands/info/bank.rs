//! `ferrotone info` on a bank.

use std::path::Path;

use ferrotone::core::module::polyphony;

use super::fields;
use crate::options::Options;
use crate::{bank, console};

pub fn describe(path: &Path, options: &Options) -> anyhow::Result<()> {
    let bank = bank::open(path)?;
    let (spec, about) = (bank.spec(), bank.description());
    let extras = [(spec.filter, ", filters"), (spec.effects, ", reverb and chorus")];
    let core = format!(
        "the {}'s module: {} voices at {} Hz{}",
        spec.hardware().title,
        polyphony(spec),
        spec.sample_rate,
        String::from_iter(extras.into_iter().filter(|it| it.0).map(|it| it.1))
    );
    let rows = [
        ("bank", about.name.clone()),
        ("core", core),
        ("size", ferrotone::device::Size(bank.bytes() as u64 / 2).to_string()),
        ("gain", format!("{:.1} dB", about.gain)),
    ];
    let fitted = about.fitted.iter().map(|step| ("to fit", step.clone()));
    let lacks = about.lacks.iter().map(|lack| ("differs", lack.clone()));
    let presets = about
        .presets
        .iter()
        .map(|(bank, program, name)| ("preset", format!("{bank:3}:{program:<3} {name}")));
    let text = fields(rows.into_iter().chain(fitted).chain(lacks).chain(presets));
    console::report(options, &bank::json(&bank), text.trim_end())
}
