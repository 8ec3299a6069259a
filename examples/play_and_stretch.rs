//! Plays a chord on an instrument, and slows the recording down. It needs no feature.
//!
//! `cargo run --no-default-features --example play_and_stretch -- bank.sf2 chord.wav slower.wav`

use std::path::PathBuf;

use ferrotone::Unwatched;
use ferrotone::audio::{Reader, Writer};
use ferrotone::instrument::Instrument;
use ferrotone::sampler::{Gain, Plan, Sequencer};
use ferrotone::stretch::{Correlator, StretchSettings, stretch_into};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths = Vec::from_iter(std::env::args_os().skip(1).map(PathBuf::from));
    let [instrument, played, slower] = &paths[..] else {
        return Err("usage: play_and_stretch INSTRUMENT PLAYED SLOWER".into());
    };

    let mut device = ferrotone::open("model")?;
    let rate = device.spec().sample_rate;
    let patch =
        Plan::to_play(Instrument::open(instrument)?).load_into(&mut device, &mut Unwatched)?;
    let notes = ["C4".parse()?, "E4".parse()?, "G4".parse()?];
    let chord = patch.chord(&notes, 100, Some("1s".parse()?), rate);
    let sequencer = Sequencer::new(&patch, &chord, Gain::for_chord(notes.len()));
    sequencer.render(&mut *device, rate, played, &mut Unwatched)?;

    let mut reader = Reader::open(played)?;
    let settings = StretchSettings::new(rate, reader.info().channels).speed(0.5);
    let mut writer = Writer::create(slower, &settings.result_info(reader.info()))?;
    stretch_into(&mut reader, &mut writer, &settings, Correlator::of(device), &mut Unwatched)?;
    println!("{} frames became {}", reader.position(), writer.finish()?);
    Ok(())
}
