//! Files with a codec that no library here decodes. `ffmpeg` turns them into WAV first.

use std::fs::File;
use std::io;

use super::input::Input;
use super::{Opened, open_input};
use crate::ffmpeg::{Ffmpeg, file, words};
use crate::{Container, ErrorKind};

/// Opens `input` through `ffmpeg`. `what` is what made that necessary.
pub fn open(input: &Input, container: Container, what: &str) -> Result<Opened, ErrorKind> {
    let folder = tempfile::tempdir()?;
    let (source, target) = (folder.path().join("source"), folder.path().join("target"));
    io::copy(&mut input.at(0), &mut File::create(&source)?)?;
    // Named, so that ffmpeg cannot take the file for a playlist and open others.
    let demuxer = match container {
        Container::Mp4 => "mov",
        Container::Matroska => "matroska",
        Container::Caf => "caf",
        Container::Aiff => "aiff",
        _ => "aac",
    };
    let arguments = [
        words(&format!("-f {demuxer} -i")),
        vec![file(&source)],
        words("-map 0:a:0 -c:a pcm_f32le -bitexact -rf64 auto -f wav"),
        vec![file(&target)],
    ];
    Ffmpeg::start(what, &arguments.concat())?.wait()?;
    // A copy without a name, which vanishes with the reader on every system.
    let mut decoded = tempfile::tempfile()?;
    io::copy(&mut File::open(&target)?, &mut decoded)?;
    Ok(Opened { container, ..open_input(Input::of_file(decoded)?)? })
}
