//! `info` on an audio file.

use ferrotone::audio::{Loudness, Reader};
use ferrotone::plot::{Format, Spectrogram, Waveform};
use ferrotone::units::Note;
use serde_json::json;

use super::{Args, fields};
use crate::options::Options;
use crate::{console, loudness};

pub fn describe(args: &Args, options: &Options) -> anyhow::Result<()> {
    args.plot.as_deref().map(Format::of).transpose()?;
    args.spectrogram.as_deref().map(Format::of).transpose()?;
    let mut reader = Reader::open_seekable(&args.file)?;
    // Reading it all also finds damage that the header does not show.
    let waveform = Waveform::read(args.file.display().to_string(), &mut reader)?;
    if let Some(path) = &args.plot {
        waveform.picture().save(path)?;
    }
    if let Some(path) = &args.spectrogram {
        reader.seek(0)?;
        Spectrogram::read(waveform.title.clone(), &mut reader, waveform.frames)?
            .picture()
            .save(path)?;
    }
    reader.seek(0)?;
    let levels = Loudness::read(&mut reader)?;

    let (info, frames) = (reader.info(), waveform.frames);
    let seconds = info.seconds().unwrap_or(0.0);
    let peak = Some(20.0 * f64::from(waveform.peak()).log10()).filter(|peak| peak.is_finite());
    let mut value = json!({
        "kind": "audio",
        "format": reader.container().to_string(),
        "encoding": info.format.to_string(),
        "bits": info.format.bits(),
        "rate": info.rate,
        "channels": info.channels,
        "frames": frames,
        "seconds": seconds,
        "peak_db": peak,
        "root_note": info.root_note,
        "root_cents": info.root_cents,
        "loop": info.sample_loop,
    });
    loudness::add_to(&mut value, levels);
    let root = info.root_note.and_then(Note::new).map(|note| match info.root_cents {
        0.0 => format!("{} ({note})", note.number()),
        cents => format!("{} ({note}) {cents:+.1} cents", note.number()),
    });
    let sample_loop = info.sample_loop.as_ref().map(|span| format!("frames {span:?}"));
    let text = fields([
        ("file", waveform.title.clone()),
        ("format", format!("{}, {}", reader.container(), info.format)),
        ("rate", format!("{} Hz", info.rate)),
        ("channels", info.channels.to_string()),
        ("length", format!("{seconds:.3} s, {frames} frames")),
        ("peak", peak.map_or("silent".into(), |peak| format!("{peak:.1} dBFS"))),
        ("loudness", levels.to_string()),
        ("root note", root.unwrap_or("none".into())),
        ("loop", sample_loop.unwrap_or("none".into())),
    ]);
    console::report(options, &value, format_args!("{text}\n{}", waveform.text(console::width())))
}
