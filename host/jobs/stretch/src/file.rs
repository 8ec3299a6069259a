//! From one audio file to another.

use ferrotone_audio::{Reader, Sample, SampleFormat, Writer};
use ferrotone_progress::Progress;

use crate::{Correlator, Error, Result, StretchSettings, Stretcher, Work};

const BLOCK_SAMPLES: usize = 1 << 16;

/// Streams what is left in `reader` to `writer`, at the source's depth. `progress` counts the
/// frames read. The caller finishes the writer.
pub fn stretch_into(
    reader: &mut Reader,
    writer: &mut Writer,
    settings: &StretchSettings,
    correlator: Correlator,
    progress: &mut dyn Progress,
) -> Result<Work> {
    // Only PICOLA gives every bit back at speed 1.
    let unchanged = StretchSettings::new(settings.rate, settings.channels);
    let settings = if settings.changes_nothing() { &unchanged } else { settings };
    let stream = match reader.info().format {
        SampleFormat::F64 => stream::<f64>,
        SampleFormat::F32 => stream::<f32>,
        format if format.bits() > i16::BITS => stream::<i32>,
        _ => stream::<i16>,
    };
    stream(reader, writer, settings, correlator, progress)
}

fn stream<S: Sample>(
    reader: &mut Reader,
    writer: &mut Writer,
    settings: &StretchSettings,
    correlator: Correlator,
    progress: &mut dyn Progress,
) -> Result<Work> {
    let mut stretcher = Stretcher::<S>::with_correlator(settings, correlator)?;
    let frames = reader.prompt_frames().unwrap_or(BLOCK_SAMPLES.div_ceil(settings.channels));
    let mut block = vec![S::default(); frames * settings.channels];
    let mut output = Vec::new();
    while let samples @ [_, ..] = reader.read_block(&mut block)? {
        stretcher.process(samples, &mut output)?;
        writer.write(&output)?;
        output.clear();
        if reader.prompt_frames().is_some() {
            writer.flush()?;
        }
        if progress.advance(reader.position(), reader.info().frames.unwrap_or(0)).is_break() {
            return Err(Error::Interrupted);
        }
    }
    let work = stretcher.finish(&mut output)?;
    writer.write(&output)?;
    Ok(work)
}
