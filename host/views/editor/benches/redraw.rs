//! What a redraw of 16 tracks costs at one minute and at one hour.
//!
//! Every track has a take of its own, so the long project needs 5 GB of temporary space. Each
//! figure is the least CPU time of many tries, made on the two projects in turn.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::Duration;

use cpu_time::ThreadTime;
use ferrotone_audio::{AudioInfo, SampleFormat, Time, Writer};
use ferrotone_editor::Editor;
use ferrotone_song::{Edit, EditOptions, Project};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::{Event, KeyCode};

const RATE: u32 = 44_100;
const TRACKS: usize = 16;
const CUTS: u64 = 20;
const TRIES: usize = 100;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (minute, hour) = (project(folder.path(), 60)?, project(folder.path(), 3600)?);
    println!("{:34} {:>9} {:>9} {:>6}", "200 x 68 characters", "1 minute", "1 hour", "ratio");
    for (case, keys, cold) in [
        ("whole song", "", false),
        ("whole song, just opened", "", true),
        ("a quarter of it", "]]]]]]++", false),
        ("single samples", "]]]]]]++++++++++++++++++++", false),
    ] {
        let [short, long] = redraw([&minute, &hour], keys, cold)?;
        println!("{case:34} {short:>9.2?} {long:>9.2?} {:>6.2}", long.div_duration_f64(short));
    }
    Ok(())
}

/// Tracks of noise that swells once a second, with some cuts through all of them.
fn project(folder: &Path, seconds: u64) -> Result<PathBuf> {
    let (file, path) = (folder.join("take.wav"), folder.join(format!("{seconds}.ferro")));
    let mut random = fastrand::Rng::with_seed(1);
    let second: Vec<f32> =
        (0..RATE).map(|at| (random.f32() - 0.5) * at as f32 / RATE as f32).collect();
    let mut writer = Writer::create(&file, &AudioInfo::new(RATE, 1, SampleFormat::I16))?;
    (0..seconds).try_for_each(|_| writer.write(&second))?;
    writer.finish()?;

    let project = Project::create(&path, None)?;
    project.import(&[&file; TRACKS], None, Time::ZERO)?;
    for cut in 1..=CUTS {
        let at = project.song()?.frames() * cut / (CUTS + 1);
        project.edit(&Edit::Cut(at..at + 1000), &EditOptions::default())?;
    }
    Ok(path)
}

fn redraw(paths: [&Path; 2], keys: &str, cold: bool) -> Result<[Duration; 2]> {
    let mut terminal = Terminal::new(TestBackend::new(200, 68))?;
    let open = |path| -> Result<Editor> { Ok(Editor::new(Project::open(path)?)?) };
    let mut editors = [open(paths[0])?, open(paths[1])?];
    for editor in &mut editors {
        terminal.draw(|frame| editor.draw(frame))?;
        for key in keys.chars() {
            let _ = editor.handle(&Event::Key(KeyCode::Char(key).into()));
        }
    }
    let mut fastest = [Duration::MAX; 2];
    for turn in (0..2).cycle().take(2 * TRIES) {
        if cold {
            editors[turn] = open(paths[turn])?;
        }
        terminal.clear()?;
        let start = ThreadTime::now();
        terminal.draw(|frame| editors[turn].draw(frame))?;
        fastest[turn] = fastest[turn].min(start.elapsed());
    }
    Ok(fastest)
}
