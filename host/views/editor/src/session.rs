//! The editor on a real terminal.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{
    self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
    Event, MouseEventKind,
};
use ratatui::crossterm::execute;

use crate::{Editor, Error};

const IDLE_TICK: Duration = Duration::from_millis(200);
const PLAYING_TICK: Duration = Duration::from_millis(33);

impl Editor {
    /// Takes over the terminal until the user quits or `stop` is set, as by a signal handler.
    /// The terminal is put back on any way out, a panic included.
    pub fn run(mut self, stop: &AtomicBool) -> Result<(), Error> {
        if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
            return Err(Error::NoTerminal);
        }
        let mut screen = Screen::take()?;
        let events = screen.listen();
        let mut stale = true;
        while !stop.load(Ordering::Relaxed) {
            if stale {
                screen.terminal.draw(|frame| self.draw(frame))?;
            }
            let playing = self.sound.playhead().is_some();
            match events.recv_timeout(if playing { PLAYING_TICK } else { IDLE_TICK }) {
                // A burst, as from a held key, is drawn once.
                Ok(first) => {
                    for event in [first].into_iter().chain(events.try_iter()) {
                        if self.handle(&event?).is_break() {
                            return Ok(());
                        }
                    }
                    stale = true;
                }
                Err(RecvTimeoutError::Timeout) => stale = self.reload()? || playing,
                Err(RecvTimeoutError::Disconnected) => break,
            }
            let attempt = self.follow_sound();
            self.report(attempt);
        }
        Ok(())
    }
}

/// The terminal in raw mode, on its alternate screen and reporting the mouse, until dropped.
struct Screen {
    terminal: DefaultTerminal,
    closed: Arc<AtomicBool>,
}

impl Screen {
    fn take() -> io::Result<Self> {
        let terminal = ratatui::try_init().inspect_err(|_| ratatui::restore())?;
        let screen = Self { terminal, closed: Arc::default() };
        execute!(io::stdout(), EnableMouseCapture)?;
        // The old Windows console lacks it, and there a paste arrives as keys.
        let _ = execute!(io::stdout(), EnableBracketedPaste);
        Ok(screen)
    }

    /// Reads on another thread, because a read from a terminal that has hung up never returns.
    fn listen(&self) -> Receiver<io::Result<Event>> {
        let ((sender, receiver), closed) = (mpsc::channel(), self.closed.clone());
        let next = || event::poll(PLAYING_TICK)?.then(event::read).transpose();
        std::thread::spawn(move || {
            while !closed.load(Ordering::Relaxed) {
                match next().transpose() {
                    None => {}
                    Some(Ok(Event::Mouse(mouse))) if mouse.kind == MouseEventKind::Moved => {}
                    Some(event) => drop(sender.send(event)),
                }
            }
        });
        receiver
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        self.closed.store(true, Ordering::Relaxed);
        // If these fail, there is no terminal left to restore.
        let _ = execute!(io::stdout(), DisableMouseCapture, DisableBracketedPaste);
        let _ = ratatui::try_restore();
    }
}
