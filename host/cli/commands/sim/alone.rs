//! `sim serve --midi`: a virtual module that boots and plays a song, with no host.

use std::path::Path;
use std::time::Duration;

use anyhow::ensure;
use ferrotone::Progress;
use ferrotone::audio::{AudioInfo, SampleFormat};
use ferrotone::core::CoreSpec;
use ferrotone::sampler::Error;
use ferrotone::sampler::bank::Cable;
use ferrotone::sim::VirtualBoard;
use serde_json::json;

use crate::options::Options;
use crate::{console, progress};

/// Simulated time between two looks at the progress.
const SLICE: Duration = Duration::from_millis(5);

pub fn play(
    options: &Options,
    mut board: VirtualBoard,
    mut cable: Cable,
    spec: &CoreSpec,
    path: &Path,
) -> anyhow::Result<()> {
    console::prepare_output(options, path)?;
    let (mut watch, mut frames) = (progress::watch_files("booting"), 0_u32);
    while !board.boot_for_a_frame()? {
        ensure!(
            board.is_loading(),
            "the module did not take its bank; make it again with `ferrotone bank`"
        );
        ensure!(watch.advance(0, 0).is_continue(), Error::Interrupted);
        frames += 1;
    }
    drop(watch);
    board.send_midi(cable.bytes());
    let buses = board.audio_buses();
    let listen = |_: &mut Cable, audio: &mut Vec<i16>| {
        board.run(SLICE)?;
        audio.extend(board.take_audio().chunks(2 * buses).flat_map(|frame| &frame[..2]));
        anyhow::Ok(())
    };
    let info = AudioInfo::new(spec.sample_rate, 2, SampleFormat::I16);
    let played = cable.record(&info, path, &mut progress::watch_files("playing"), listen)?;

    let seconds = |frames: f64| frames / f64::from(spec.sample_rate);
    let (name, ready) = (path.display().to_string(), seconds(frames.into()));
    let text = format!(
        "{name}: {:.2} s from the I2S pins of a virtual {}, which was ready {ready:.2} s after power-up",
        seconds(played.frames as f64),
        spec.hardware().title
    );
    let json = json!({ "output": name, "frames": played.frames, "rate": played.rate, "ready_seconds": ready });
    console::report_beside(options, Some(path), &json, text)
}
