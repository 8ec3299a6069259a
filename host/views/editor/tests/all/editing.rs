//! Each key makes the edit that its help names, and saves it at once.

use std::cell::Cell;
use std::rc::Rc;

use ferrotone_audio::Time;
use ferrotone_editor::{Playing, SoundError};
use ferrotone_song::{Curve, Edit, EditOptions, Place};
use ratatui::crossterm::event::{Event, MouseButton::Left, MouseEventKind::*};

use crate::rig::{FRAMES, LEFT, Rig};

#[test]
fn keys_make_the_librarys_edits() {
    type Options = fn(&mut EditOptions);
    let (area, plain): (_, Options) = (|| 2900..3700, |_| {});
    let place = || Place::Area(area());
    let cases: [(&str, Edit, Options); 20] = [
        ("^x", Edit::Cut(area()), plain),
        ("k^x", Edit::Cut(area()), |options| options.keep_time = true),
        ("z^x", Edit::Cut(area()), |options| options.snap = true),
        ("f0\n^x", Edit::Cut(area()), |options| options.fade = Time::ZERO),
        ("F^x", Edit::Cut(area()), |options| options.curve = Curve::EqualPower),
        ("t↓^x", Edit::Cut(area()), |options| options.tracks = vec![1]),
        ("^v", Edit::Paste(place()), plain),
        ("g7500smp\np", Edit::Paste(Place::Caret(7500)), plain),
        ("P", Edit::Paste(place()), |options| options.align_end = true),
        ("i", Edit::Insert(place()), plain),
        ("I", Edit::Insert(place()), |options| options.after = true),
        ("m", Edit::Mix(place()), plain),
        ("M", Edit::Mix(place()), |options| options.align_end = true),
        ("c", Edit::Clear(area()), plain),
        ("<", Edit::FadeIn(area()), plain),
        (">", Edit::FadeOut(area()), plain),
        ("G-6\n", Edit::Gain(area(), -6.0), plain),
        ("N-3\n", Edit::Normalise(area(), -3.0), plain),
        ("r", Edit::Reverse(area()), plain),
        ("w0.75\n", Edit::Move { area: area(), to: 6000, to_track: None }, plain),
    ];
    let (mut rig, mut results) = (Rig::new(), vec![]);
    for (keys, edit, adjust) in cases {
        rig.editor = ferrotone_editor::Editor::new(rig.project.reopen().unwrap()).unwrap();
        let by_keys = rig.keys("g0..1001smp\n^cg2900smp..3700smp\n").keys(keys).saved();
        assert!(!results.contains(&by_keys), "{keys:?} does what another key does");
        rig.keys("^z");

        let mut options = EditOptions::default();
        rig.project.edit(&Edit::Copy(0..1001), &options).unwrap();
        adjust(&mut options);
        rig.project.edit(&edit, &options).unwrap();
        assert!(by_keys == rig.saved(), "{keys:?}");
        rig.project.undo().unwrap();
        results.push(by_keys);
    }
}

#[test]
fn a_drag_marks_the_tracks_that_it_crosses() {
    let mut rig = Rig::new();
    rig.mouse(Down(Left), LEFT + 30, 15).mouse(Drag(Left), LEFT + 10, 15).mouse(Up(Left), 0, 0);
    let lengths = rig.keys("k^x").saved().map(|samples| samples.len() as u64);
    assert_eq!(lengths, [FRAMES, FRAMES - 2000]);
    rig.mouse(Down(Left), LEFT, 3).mouse(Drag(Left), 200, 200).shows("(7900smp) │ 2 tracks");
    rig.mouse(Down(Left), LEFT + 5, 1).shows("(500smp) │ all tracks");
}

#[test]
fn the_history_pane_reaches_every_branch() {
    let mut rig = Rig::new();
    let cut = rig.keys("g0.1..0.2\n^x").saved();
    rig.keys("^z^y");
    assert!(rig.saved() == cut);
    rig.keys("^zg0.5..0.6\nch").shows("2 Cut 0:00.100").shows("3 Clear 0:00.500");
    assert!(rig.mouse(Down(Left), 90, 4).saved() == cut);
    rig.keys("H3\n").shows("Go to 3: Clear");
}

#[test]
fn virtual_tracks_keep_their_own_audio() {
    let mut rig = Rig::new();
    let first = rig.saved();
    rig.keys("tg0..100smp\n^c3g0\n^v").shows("1·3·····");
    assert!(rig.saved()[0] == first[0][..100]);
    assert!(rig.keys("v1\n").saved() == first);
}

#[test]
fn a_refusal_says_why_and_changes_nothing() {
    let mut rig = Rig::new();
    rig.keys("^x").shows("mark an area first").keys("^v").shows("clipboard is empty");
    rig.keys("fsoon\n").shows("soon").shows("fade 10.0ms");
    rig.keys("v0\n").shows("they count from 1").keys("^aGloud\n").shows("`loud` is not a number");
    rig.send(Event::Paste("ccc".into())).keys(" ").shows("no sound output");
    assert_eq!(rig.project.history().unwrap().len(), 2);
}

#[test]
fn a_place_past_the_end_stops_there_and_says_so() {
    let mut rig = Rig::new();
    rig.keys("g5\n").shows("caret 0:01.000 (7999smp)").shows("0:05.000 is past the end");
    rig.keys("g0.5..1:00\n").shows("(3999smp)").shows("1:00.000 is past the end");
    assert!(!rig.keys("g7999smp\n").screen().contains("past the end"));
}

#[test]
fn space_plays_the_area_and_stops_it() {
    struct Speaker(Rc<Cell<u64>>);
    impl Playing for Speaker {
        fn heard(&mut self) -> Result<Option<u64>, SoundError> {
            Ok(Some(self.0.get()))
        }
    }
    let (mut rig, frames) = (Rig::new(), Rc::new(Cell::new(0)));
    let lent = frames.clone();
    rig.editor = rig.editor.with_sound(move |mut playback| {
        let channels = playback.info().channels;
        lent.set(playback.read(&mut vec![0.0; FRAMES as usize * channels]) as u64);
        Ok(Box::new(Speaker(lent.clone())))
    });
    rig.keys("g0.25..0.5\n ").shows("playing 0:00.250");
    assert_eq!((frames.get(), Rc::strong_count(&frames)), (2000, 3));
    assert!(!rig.keys(" ").screen().contains("playing") && Rc::strong_count(&frames) == 2);
}
