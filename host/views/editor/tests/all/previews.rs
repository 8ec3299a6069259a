//! An edit's fades are seen before it is made, and can be dragged.

use ferrotone_audio::Time;
use ferrotone_song::{Edit, EditOptions};
use ratatui::crossterm::event::{KeyCode, KeyModifiers, MouseButton::Left, MouseEventKind::*};

use crate::rig::{LEFT, Rig};

fn with_fade(edit: &Edit, frames: u64) -> [Vec<i16>; 2] {
    let (rig, mut options) = (Rig::new(), EditOptions::default());
    options.fade = Time::Frames(frames);
    rig.project.edit(edit, &options).unwrap();
    rig.saved()
}

#[test]
fn a_preview_changes_nothing_until_enter() {
    let mut rig = Rig::new();
    let before = rig.saved();
    rig.keys("ef300smp\ng3000smp..4000smp\n^x").shows("Preview: Cut").shows("┐╳╳╳┌");
    rig.keys("f500smp\n").shows("┐╳╳╳╳╳┌");
    assert!(rig.saved() == before && rig.project.clipboard().unwrap().is_none());
    assert!(!rig.press(KeyCode::Esc, KeyModifiers::NONE).keys("\n").screen().contains('╳'));
    assert_eq!(rig.project.history().unwrap().len(), 2);

    rig.keys("^x").mouse(Down(Left), LEFT + 26, 2).mouse(Drag(Left), LEFT + 20, 2).mouse(
        Up(Left),
        0,
        0,
    );
    assert!(rig.shows("fade 125.0ms").saved() == before);
    assert!(rig.keys("\n").saved() == with_fade(&Edit::Cut(3000..4000), 1000));
}

#[test]
fn dragging_a_fade_of_the_last_edit_makes_that_edit_again() {
    let mut rig = Rig::new();
    let before = rig.saved();
    rig.keys("g3000smp..4000smp\nc").mouse(Down(Left), LEFT + 40, 2).mouse(
        Drag(Left),
        LEFT + 47,
        5,
    );
    assert!(
        rig.shows("╱╱╱╱╱╱╱").mouse(Up(Left), 0, 0).saved()
            == with_fade(&Edit::Clear(3000..4000), 700)
    );
    assert!(rig.keys("^z").saved() == before);
    // There is no fade here now, so the same drag marks an area.
    rig.mouse(Down(Left), LEFT + 40, 2).mouse(Drag(Left), LEFT + 47, 5).shows("(700smp)");
}
