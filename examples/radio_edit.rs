//! Makes a shorter copy of a song, and exports both versions.
//!
//! `cargo run --example radio_edit -- FOLDER`

use std::f32::consts::TAU;
use std::path::PathBuf;

use ferrotone::audio::Audio;
use ferrotone::song::{Edit, EditOptions, Project, Selection};
use ferrotone::units::Time;

const RATE: u32 = 44_100;
const SECOND: u64 = RATE as u64;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name a folder to work in")?);
    let stems = [folder.join("low.wav"), folder.join("high.wav")];
    for (stem, hertz) in stems.iter().zip([110.0, 165.0]) {
        let tone = (0..8 * RATE).map(|i| 0.4 * (TAU * hertz * i as f32 / RATE as f32).sin());
        Audio::new(RATE, 1, tone.collect()).save(stem)?;
    }

    let mut project = Project::create(folder.join("demo.ferro"), None)?;
    println!("{}", project.import(&stems, None, Time::ZERO)?);

    // The copy shares the audio, and has a history of its own.
    project.copy_song("radio")?;
    project.select_song("radio")?;
    let mut options = EditOptions::default();
    options.keep_time = true;
    for edit in [Edit::Cut(2 * SECOND..5 * SECOND), Edit::FadeOut(4 * SECOND..5 * SECOND)] {
        println!("{}", project.edit(&edit, &options)?);
    }

    for name in project.songs()? {
        project.select_song(&name)?;
        let mix = project.stream(&project.song()?, &Selection::default())?;
        mix.export(folder.join(format!("{name}.wav")), None)?;
    }
    Ok(())
}
