//! From one audio file to another.

use std::ops::ControlFlow;

use ferrotone_audio::{Reader, Sample, SampleFormat, Writer};

use crate::{Correlator, Error, Result, Settings, Stretcher, Work};

const BLOCK_SAMPLES: usize = 1 << 16;

/// Streams what is left in `reader` to `writer`, at the source's depth. `progress` is told the
/// frames read so far, and may break off. The caller finishes the writer.
pub fn stretch_file(
    reader: &mut Reader,
    writer: &mut Writer,
    settings: &Settings,
    correlator: Correlator,
    progress: &mut dyn FnMut(u64) -> ControlFlow<()>,
) -> Result<Work> {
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
    settings: &Settings,
    correlator: Correlator,
    progress: &mut dyn FnMut(u64) -> ControlFlow<()>,
) -> Result<Work> {
    let mut stretcher = Stretcher::<S>::with_correlator(settings, correlator)?;
    let mut block = vec![S::default(); BLOCK_SAMPLES.next_multiple_of(settings.channels)];
    let mut output = Vec::new();
    while let samples @ [_, ..] = reader.read_block(&mut block)? {
        stretcher.process(samples, &mut output)?;
        writer.write(&output)?;
        output.clear();
        if progress(reader.position()).is_break() {
            return Err(Error::Interrupted);
        }
    }
    let work = stretcher.finish(&mut output)?;
    writer.write(&output)?;
    Ok(work)
}
