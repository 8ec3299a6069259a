//! What is drawn.

use ferrotone_song::TrackSettings;
use ratatui::crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseButton::Left, MouseEventKind::*,
};

use crate::rig::{LEFT, Rig};

#[test]
fn the_closest_zoom_gives_each_sample_a_column() {
    let screen = Rig::new().keys("+++++++").shows(" 1smp/column").screen();
    // The square wave's track fills lines 12 to 21, of which the first has its name.
    let top: String = screen.lines().nth(13).unwrap().chars().skip(LEFT.into()).take(17).collect();
    assert_eq!(top, "⠉⠉⠉⠉⡆   ⡏⠉⠉⠉⡆   ⡏", "{screen}");
}

#[test]
fn keys_move_the_caret_and_mark_an_area() {
    let mut rig = Rig::new();
    rig.keys("→→.").shows("caret 0:00.025 (201smp)");
    rig.press(KeyCode::Right, KeyModifiers::SHIFT).shows("area 0:00.025..0:00.038 (100smp)");
    rig.keys("a→,").shows("(199smp)").keys("0").shows(" 3smp/column");
    rig.keys("0").shows(" 100smp/column").press(KeyCode::Esc, KeyModifiers::NONE).shows("caret");
    rig.keys("f0\ng1000smp..2000smp\nc[").shows("(1000smp)").keys("]]").shows("(7999smp)");
}

#[test]
fn help_fits_a_standard_terminal() {
    let mut rig = Rig::new();
    rig.terminal.backend_mut().resize(80, 24);
    let help = rig.keys("?").shows("any key closes").shows("Ctrl+X Ctrl+C cut, copy").screen();
    assert!(help.contains("q Ctrl+Q"), "{help}");
    assert!(!rig.keys("q").screen().contains("any key closes"));
}

#[test]
fn names_cannot_drive_the_terminal() {
    let mut rig = Rig::new();
    let mut settings = TrackSettings::default();
    settings.name = Some("\x1b[2J".into());
    rig.project.set_tracks(&[0], &settings).unwrap();
    assert!(!rig.keys("uh").shows("?[2J").screen().contains('\x1b'));
}

#[test]
fn fuzz_events_at_any_size() {
    let cases = std::env::var("FERROTONE_FUZZ_CASES").map_or(1500, |cases| cases.parse().unwrap());
    let letters =
        " ,.[]ag+-0*/pPiImMc<>GNrwfFkztT1239vusnhH?界bB{}ASUeC".chars().map(KeyCode::Char);
    let moves = [KeyCode::Left, KeyCode::Right, KeyCode::Up, KeyCode::Down, KeyCode::PageDown];
    let others = [KeyCode::Home, KeyCode::End, KeyCode::Esc, KeyCode::Enter, KeyCode::Backspace];
    let codes: Vec<_> = letters.chain(moves).chain(others).collect();
    let buttons = [Down(Left), Drag(Left), Up(Left), ScrollUp, ScrollDown, ScrollRight];
    let (mut rig, mut random) = (Rig::new(), fastrand::Rng::with_seed(1));
    for case in 0..cases {
        if case % 500 == 499 {
            assert!(rig.project.check().unwrap().is_sound());
            rig = Rig::new();
        }
        match random.u8(..10) {
            0 => rig.terminal.backend_mut().resize(random.u16(..100), random.u16(..20)),
            1..=3 => drop(rig.mouse(
                random.choice(buttons).unwrap(),
                random.u16(..100),
                random.u16(..20),
            )),
            4 => drop(
                rig.keys(random.choice(["^a", "^x", "^c", "^v", "^z", "^y", "^t", "\n"]).unwrap()),
            ),
            _ => {
                let modifiers = random.choice([KeyModifiers::NONE, KeyModifiers::SHIFT]).unwrap();
                rig.send(Event::Key(KeyEvent::new(*random.choice(&codes).unwrap(), modifiers)));
            }
        }
    }
}
