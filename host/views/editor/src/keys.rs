//! The keys, declared once for the editor, its help and its manual.

use ferrotone_song::Edit;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::action::Action::{self, *};
use crate::action::{Stride, other_curve};
use crate::prompt::Question;

/// One line of help: what some keys do, and each key by its [`name`].
pub(crate) struct Binding {
    pub(crate) help: &'static str,
    keys: &'static [(&'static str, Action)],
}

impl Binding {
    pub(crate) fn names(&self) -> String {
        match self.keys {
            [(first, _), _, _, _, .., (last, _)] => format!("{first}-{last}"),
            keys => keys.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(" "),
        }
    }
}

macro_rules! bindings {
    ($($help:literal: $($name:literal => $action:expr),+;)+) => {
        &[$(Binding { help: $help, keys: &[$(($name, $action)),+] }),+]
    };
}

/// The headings of the help, with their keys.
pub(crate) static GROUPS: [(&str, &[Binding]); 5] =
    [("Caret and area", CARET), ("View", VIEW), ("Edit", EDIT), ("Tracks", TRACKS), ("Song", SONG)];

static CARET: &[Binding] = bindings! {
    "a column; Shift extends": "Left" => Move(Stride::Column, -1), "Right" => Move(Stride::Column, 1);
    "a sample": "," => Move(Stride::Frame, -1), "." => Move(Stride::Frame, 1);
    "half a screen": "PgUp" => Move(Stride::Screen, -1), "PgDn" => Move(Stride::Screen, 1);
    "previous, next join": "[" => Move(Stride::Join, -1), "]" => Move(Stride::Join, 1);
    "previous, next marker": "{" => Move(Stride::Marker, -1), "}" => Move(Stride::Marker, 1);
    "set, remove a marker": "b" => Ask(Question::Marker), "B" => Unmark;
    "start, end": "Home" => Move(Stride::Song, -1), "End" => Move(Stride::Song, 1);
    "moves extend the area": "a" => Mark;
    "go to a time or A..B": "g" => Ask(Question::Place);
    "mark all, nothing": "Ctrl+A" => SelectAll, "Esc" => Deselect;
};

static VIEW: &[Binding] = bindings! {
    "zoom in, out": "+" => ZoomIn, "=" => ZoomIn, "-" => ZoomOut;
    "fit the area, the song": "0" => ZoomToFit;
    "taller, flatter waves": "*" => Magnify(2.0), "/" => Magnify(0.5);
};

static EDIT: &[Binding] = bindings! {
    "cut, copy": "Ctrl+X" => OnArea(Edit::Cut), "Ctrl+C" => OnArea(Edit::Copy);
    "paste": "Ctrl+V" => Place(Edit::Paste, false), "p" => Place(Edit::Paste, false);
    "paste the clip's end": "P" => Place(Edit::Paste, true);
    "insert before, after": "i" => Place(Edit::Insert, false), "I" => Place(Edit::Insert, true);
    "mix, mix the clip's end": "m" => Place(Edit::Mix, false), "M" => Place(Edit::Mix, true);
    "clear": "Del" => OnArea(Edit::Clear), "c" => OnArea(Edit::Clear);
    "fade in, out": "<" => OnArea(Edit::FadeIn), ">" => OnArea(Edit::FadeOut);
    "gain, normalise": "G" => Ask(Question::Gain), "N" => Ask(Question::Peak);
    "reverse, trim": "r" => OnArea(Edit::Reverse), "Ctrl+T" => OnArea(Edit::Trim);
    "move to a time": "w" => Ask(Question::Move);
    "fade length, curve": "f" => Ask(Question::Fade), "F" => Switch(other_curve);
    "keep time, snap to zero":
        "k" => Switch(|options| options.keep_time ^= true),
        "z" => Switch(|options| options.snap ^= true);
    "preview edits, make it": "e" => Preview, "Enter" => Confirm;
};

static TRACKS: &[Binding] = bindings! {
    "go to a track": "Up" => Focus(-1), "Down" => Focus(1);
    "edit this track, all": "t" => ChooseTrack, "T" => ChooseAllTracks;
    "play a virtual track":
        "1" => VirtualTrack(0), "2" => VirtualTrack(1), "3" => VirtualTrack(2),
        "4" => VirtualTrack(3), "5" => VirtualTrack(4), "6" => VirtualTrack(5),
        "7" => VirtualTrack(6), "8" => VirtualTrack(7), "9" => VirtualTrack(8);
    "mute, solo":
        "u" => Set(|track, new| new.mute = Some(!track.mute)),
        "s" => Set(|track, new| new.solo = Some(!track.solo));
    "any virtual track, name": "v" => Ask(Question::VirtualTrack), "n" => Ask(Question::Name);
    "automate gain, pan; undo": "A" => Ask(Question::Level), "S" => Ask(Question::Pan), "U" => UndoTrack;
};

static SONG: &[Binding] = bindings! {
    "play; show the clipboard": "Space" => Play, "C" => Clipboard;
    "undo, redo": "Ctrl+Z" => Undo, "Ctrl+Y" => Redo;
    "history, go to an entry": "h" => History, "H" => Ask(Question::Entry);
    "help; save a plain file": "?" => Help, "Ctrl+S" => Save;
    "quit": "q" => Quit, "Ctrl+Q" => Quit;
};

pub(crate) fn action(key: KeyEvent) -> Option<Action> {
    let name = name(key)?;
    let mut keys = GROUPS.iter().flat_map(|(_, group)| *group).flat_map(|binding| binding.keys);
    let shifted = key.modifiers.contains(KeyModifiers::SHIFT) && key.code.as_char().is_none();
    keys.find(|(bound, _)| *bound == name).map(|&(_, action)| match action {
        Move(stride, direction) if shifted => Extend(stride, direction),
        action => action,
    })
}

/// The character that a key types, if it is not a command. Windows reports AltGr as Ctrl+Alt.
pub(crate) fn character(key: KeyEvent) -> Option<char> {
    let held = |modifier| key.modifiers.contains(modifier);
    key.code.as_char().filter(|_| held(KeyModifiers::CONTROL) == held(KeyModifiers::ALT))
}

fn name(key: KeyEvent) -> Option<String> {
    Some(match (key.code, character(key)) {
        (_, Some(' ')) => "Space".into(),
        (_, Some(letter)) => letter.into(),
        (KeyCode::Char(_), _) if key.modifiers.contains(KeyModifiers::ALT) => return None,
        (KeyCode::Char(letter), _) => format!("Ctrl+{}", letter.to_uppercase()),
        (KeyCode::PageUp, _) => "PgUp".into(),
        (KeyCode::PageDown, _) => "PgDn".into(),
        (KeyCode::Delete, _) => "Del".into(),
        (code, _) => code.to_string(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_has_two_meanings() {
        let keys = GROUPS.iter().flat_map(|(_, group)| *group).flat_map(|binding| binding.keys);
        let mut seen = std::collections::HashSet::new();
        keys.for_each(|(name, _)| assert!(seen.insert(name), "{name}"));
    }
}
