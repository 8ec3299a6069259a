//! The system's devices. No backend needs a development package to build.

// cpal and midir would link to ALSA, which takes its headers.
#[cfg_attr(target_os = "linux", path = "alsa/mod.rs")]
#[cfg_attr(not(target_os = "linux"), path = "portable.rs")]
mod system;

use std::fmt::Display;

pub use system::{Endpoint, MidiPort, Stream};

use crate::{Error, keyboard};

/// The first device whose label starts with `name`, or else contains it, in any letter case.
fn pick<T>(
    kind: &'static str,
    name: &str,
    mut all: Vec<(String, T)>,
) -> Result<(String, T), Error> {
    let wanted = name.to_lowercase();
    let labels = all.iter().map(|(label, _)| label.to_lowercase()).enumerate();
    let matches = labels.filter_map(|(index, label)| Some((label.find(&wanted)? > 0, index)));
    match matches.min() {
        Some((_, index)) => Ok(all.swap_remove(index)),
        None => {
            let available = all.into_iter().map(|(label, _)| label).collect();
            Err(Error::NotFound { kind, name: name.to_owned(), available })
        }
    }
}

fn unavailable<Cause: Display>(kind: &'static str) -> impl Fn(Cause) -> Error {
    move |cause| Error::Unavailable { kind, cause: cause.to_string() }
}

/// The MIDI port that `name` picks, or else the first.
fn choose_port<T>(name: Option<&str>, ports: Vec<(String, T)>) -> Result<(String, T), Error> {
    match name {
        Some(name) => pick(keyboard::KIND, name, ports),
        // ALSA always offers this loop-back, which is nobody's keyboard.
        None => (ports.into_iter().find(|(label, _)| !label.starts_with("Midi Through")))
            .ok_or_else(|| unavailable(keyboard::KIND)("the system has none")),
    }
}
