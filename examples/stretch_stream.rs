//! Stretches a stream block by block, slowing down smoothly from full speed to half.
//!
//! `cargo run --example stretch_stream -- in.wav out.wav`; `-` is a pipe.

use ferrotone::audio::{Reader, Writer};
use ferrotone::stretch::{StretchSettings, Stretcher};

const BLOCK_FRAMES: usize = 512;
const SECONDS_TO_HALF_SPEED: f64 = 5.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<_> = std::env::args_os().skip(1).collect();
    let [input, output] = &paths[..] else { return Err("usage: stretch_stream IN OUT".into()) };
    let mut reader = Reader::open(input)?;
    let info = reader.info().clone().with_frames(None);
    let mut writer = Writer::create(output, &info)?;

    let mut stretcher = Stretcher::<f32>::new(&StretchSettings::new(info.rate, info.channels))?;
    let mut block = vec![0.0; BLOCK_FRAMES * info.channels];
    let mut stretched = Vec::new();
    while let samples @ [_, ..] = reader.read_block(&mut block)? {
        let seconds = reader.position() as f64 / f64::from(info.rate);
        stretcher.set_speed(1.0 - 0.5 * (seconds / SECONDS_TO_HALF_SPEED).min(1.0))?;
        stretcher.process(samples, &mut stretched)?;
        writer.write(&stretched)?;
        stretched.clear();
    }
    stretcher.finish(&mut stretched)?;
    writer.write(&stretched)?;
    writer.finish()?;
    Ok(())
}
