//! What the mouse does.

use ratatui::crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use crate::action::Action;
use crate::{Attempt, Editor};

/// The wheel scrolls by this share of the screen.
const SCROLL_STEPS: u64 = 8;

/// Where the button went down.
#[derive(Clone, Copy)]
pub(crate) enum Drag {
    Ruler,
    Track(usize),
    /// On a fade, which grows from this frame.
    Fade(u64),
}

impl Editor {
    pub(crate) fn point(&mut self, mouse: MouseEvent) -> Attempt {
        let at = Position::new(mouse.column, mouse.row);
        let shifted = mouse.modifiers.contains(KeyModifiers::SHIFT);
        match mouse.kind {
            MouseEventKind::Down(_) if self.help.is_some() => self.help = None,
            MouseEventKind::Down(MouseButton::Left) => self.click(at, shifted)?,
            MouseEventKind::Drag(MouseButton::Left) => self.drag_to(at)?,
            MouseEventKind::Up(_) => self.let_go()?,
            MouseEventKind::ScrollUp => self.turn_wheel(at, -1, shifted)?,
            MouseEventKind::ScrollDown => self.turn_wheel(at, 1, shifted)?,
            MouseEventKind::ScrollLeft => self.scroll(-1),
            MouseEventKind::ScrollRight => self.scroll(1),
            _ => {}
        }
        Ok(())
    }

    fn click(&mut self, at: Position, extends: bool) -> Attempt {
        let (layout, track) = (&self.layout, self.layout.track_at(at.y));
        if layout.history.contains(at) {
            let mut listed = layout.entries(self.history.len(), self.current_entry());
            let line = usize::from(at.y - layout.history.y).checked_sub(1);
            if let Some(index) = line.and_then(|line| listed.nth(line)) {
                self.accept(self.project.go_to(self.history[index].number)?)?;
            }
        } else if layout.labels.contains(at) {
            self.focus = track;
            self.toggle_track();
        } else if let Some(anchor) = self.fade_under(at) {
            self.drag = Some(Drag::Fade(anchor));
        } else if layout.waves.contains(at) || layout.ruler.contains(at) {
            self.drag =
                Some(if layout.ruler.contains(at) { Drag::Ruler } else { Drag::Track(track) });
            self.drag_to(at)?;
            if !extends {
                self.anchor = self.caret;
            }
        }
        Ok(())
    }

    /// A drag marks the tracks that it crosses, or from the ruler all of them.
    fn drag_to(&mut self, at: Position) -> Attempt {
        match self.drag {
            None => return Ok(()),
            Some(Drag::Fade(anchor)) => return self.drag_fade(anchor, self.frame_under(at)),
            Some(Drag::Ruler) => self.chosen.clear(),
            Some(Drag::Track(first)) => {
                self.focus = self.layout.track_at(at.y);
                self.chosen = (first.min(self.focus)..=first.max(self.focus)).collect();
            }
        }
        self.select(self.anchor..self.frame_under(at));
        Ok(())
    }

    /// An edit that was made already gets the fade that was dragged.
    fn let_go(&mut self) -> Attempt {
        self.drag = None;
        if self.trial().is_some_and(|open| open.made.is_some()) { self.confirm() } else { Ok(()) }
    }

    /// Fades are held by the line above a waveform.
    fn fade_under(&self, at: Position) -> Option<u64> {
        let track = self.layout.track_at(at.y);
        let row =
            self.layout.waves.contains(at).then(|| self.layout.row(track, self.layout.waves))?;
        self.fade_anchor(track, at.x - row.x).filter(|_| at.y == row.y)
    }

    fn turn_wheel(&mut self, at: Position, direction: i8, shifted: bool) -> Attempt {
        match direction {
            _ if self.layout.labels.contains(at) => self.perform(Action::Focus(direction))?,
            _ if shifted => self.scroll(direction),
            ..0 => self.zoom(self.view.scale / 2, self.frame_under(at)),
            _ => self.zoom(self.view.scale * 2, self.frame_under(at)),
        }
        Ok(())
    }

    fn scroll(&mut self, direction: i8) {
        let frames = (self.view.columns.div_ceil(SCROLL_STEPS) * self.view.scale).cast_signed();
        self.view.start = self.view.start.saturating_add_signed(frames * i64::from(direction));
        self.view.confine(self.song.frames());
    }

    fn frame_under(&self, at: Position) -> u64 {
        let waves = self.layout.waves;
        self.view.frame_at(at.x.saturating_sub(waves.x).min(waves.width.saturating_sub(1)))
    }
}
