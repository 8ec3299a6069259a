//! Markers, automation and the clipboard on the screen.

use crate::rig::{LEFT, Rig};

fn line(rig: &mut Rig, number: usize) -> Vec<char> {
    rig.screen().lines().nth(number).unwrap().chars().skip(LEFT.into()).collect()
}

#[test]
fn markers_are_set_shown_visited_and_removed() {
    let mut rig = Rig::new();
    rig.keys("g1000smp\nbintro\ng3000smp..5000smp\nbverse\n");
    assert_eq!(String::from_iter(&line(&mut rig, 2)[10..36]), "▼intro              [verse");
    rig.keys("g0\n}").shows("(1000smp)").keys("}}{").shows("(3000smp)");
    rig.keys("gintro..verse\n").shows("(4000smp)").keys("gverse\n").shows("(2000smp)");
    rig.keys("gintro\nB").shows("Remove the marker").keys("B").shows("go to a marker first");
    assert_eq!(rig.project.song().unwrap().markers.len(), 1);
}

#[test]
fn automation_is_a_line_over_the_waveform_and_one_track_can_undo_it() {
    let mut rig = Rig::new();
    let depth =
        |rig: &mut Rig, column: usize, sign| (3..12).find(|&y| line(rig, y)[column] == sign);
    assert_eq!(depth(&mut rig, 10, '─'), None);
    rig.keys("g3000smp..5000smp\nA-24\nS1\n↓A-3\n");
    assert_eq!([10, 40].map(|column| depth(&mut rig, column, '─')), [Some(4), Some(10)]);
    assert_eq!([10, 40].map(|column| depth(&mut rig, column, '┄')), [Some(7), Some(11)]);
    let second = rig.saved()[1].clone();
    rig.press(
        ratatui::crossterm::event::KeyCode::Up,
        ratatui::crossterm::event::KeyModifiers::NONE,
    );
    assert!(rig.keys("UU").saved()[1] == second);
    assert_eq!(depth(&mut rig, 40, '─'), None);
}

#[test]
fn the_clipboard_has_a_waveform() {
    let mut rig = Rig::new();
    rig.keys("C").shows("Clipboard: empty");
    let dots = |rig: &mut Rig| line(rig, 19).iter().filter(|it| ('⠁'..='⣿').contains(it)).count();
    assert_eq!(dots(&mut rig), 0);
    rig.keys("g0..0.5\n^c").shows("Clipboard: 0:00.500, 2 tracks");
    assert_eq!(dots(&mut rig), 80);
}
