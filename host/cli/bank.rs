//! What the commands that take a bank share.

use std::path::Path;

use anyhow::{Context, anyhow};
use ferrotone::core::CoreSpec;
use ferrotone::sampler::bank::{Bank, Cable};
use ferrotone::sampler::midi::Score;
use serde_json::{Value, json};

use crate::console;
use crate::options::{Kind, Options};

pub fn open(path: &Path) -> anyhow::Result<Bank> {
    Bank::open(path).with_context(|| path.display().to_string())
}

/// The bank's own core, unless the flags name another that can play it.
pub fn core(options: &Options, bank: &Bank, path: &Path) -> anyhow::Result<CoreSpec> {
    anyhow::ensure!(
        options.kind != Some(Kind::Sampler),
        "{}: only a module plays a bank; leave out --core",
        path.display()
    );
    let spec = match options.board {
        _ if options.spec_file.is_some() => options.hardware_spec(),
        Some(board) if board != bank.spec().hardware() => CoreSpec::module_for(board),
        _ => bank.spec().clone(),
    };
    check(bank, path, &spec).map(|()| spec)
}

pub fn check(bank: &Bank, path: &Path, core: &CoreSpec) -> anyhow::Result<()> {
    let (name, board) = (path.display(), bank.spec().hardware().title);
    bank.check(core).map_err(|error| anyhow!("{name}, made for the {board}: {error}"))
}

/// `score` on its way to `bank`, with a warning of whatever will not be heard. Also returns how
/// many of its notes have no sound.
pub fn cable(bank: &Bank, score: &Score) -> (Cable, usize) {
    let cable = Cable::of(score, bank.spec().sample_rate);
    let ignored = Vec::from_iter(cable.ignored());
    if !ignored.is_empty() {
        console::warn(format_args!("a module takes no notice of {}", ignored.join("; ")));
    }
    let (unmapped, notes) = (bank.unmapped_notes(score), score.notes());
    if unmapped > 0 {
        console::warn(format_args!("the bank has no sound for {unmapped} of {notes} notes"));
    }
    (cable, unmapped)
}

pub fn json(bank: &Bank) -> Value {
    let (spec, about) = (bank.spec(), bank.description());
    let presets = about.presets.iter();
    let presets = presets
        .map(|(bank, program, name)| json!({ "bank": bank, "program": program, "name": name }));
    json!({
        "kind": "bank", "name": about.name, "bytes": bank.bytes(), "board": spec.hardware().name,
        "voices": spec.voices, "polyphony": ferrotone::core::module::polyphony(spec),
        "rate": spec.sample_rate, "filter": spec.filter, "effects": spec.effects, "gain": about.gain,
        "presets": Vec::from_iter(presets), "fitted": about.fitted, "lacks": about.lacks,
    })
}
