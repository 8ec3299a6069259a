//! A plain audio file in the editor.

use ferrotone_audio::{Audio, Cue, SampleFormat, Tag};
use ferrotone_editor::Editor;
use ferrotone_progress::Unwatched;
use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};

use crate::rig::Rig;

#[test]
fn a_file_changes_only_when_saved_and_keeps_what_it_says_of_itself() {
    let mut rig = Rig::new();
    let path = rig.folder.path().join("note.flac");
    let mut audio = Audio::new(8000, 1, Vec::from_iter((0..8000).map(|at| at << 8)));
    (audio.info.format, audio.info.sample_loop) = (SampleFormat::I24, Some(5000..6000));
    audio.info.metadata.tags = vec![Tag::new("title", "A")];
    audio.info.metadata.cues = vec![Cue::new(4000..4000, "cue")];
    audio.save(&path).unwrap();
    let bytes = std::fs::read(&path).unwrap();

    rig.editor = Editor::open_file(&path, Unwatched).unwrap();
    rig.shows("▼cue").keys("f0\ng0..2000smp\n^x^zg0..1000smp\n^xbnew\n").shows("not saved");
    rig.keys("q").shows("q again quits").keys("^s").press(KeyCode::Esc, KeyModifiers::NONE);
    assert!(std::fs::read(&path).unwrap() == bytes);
    rig.keys("^s\n").shows("Saved");
    let saved = Audio::<i32>::load(&path).unwrap();
    assert!(saved.samples == audio.samples[1000..]);
    assert_eq!((saved.info.format, saved.info.sample_loop), (SampleFormat::I24, Some(4000..5000)));
    assert_eq!(saved.info.metadata.tag("title"), Some("A"));
    assert_eq!(saved.info.metadata.cues, [Cue::new(0..0, "new"), Cue::new(3000..3000, "cue")]);

    rig.keys("^zq");
    assert!(rig.editor.handle(&Event::Key(KeyEvent::from(KeyCode::Char('q')))).is_break());
}
