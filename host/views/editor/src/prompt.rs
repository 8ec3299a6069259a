//! Values that are typed into the status line, in the spellings that the commands take.

use std::ops::Range;
use std::str::FromStr;

use ferrotone_audio::units;
use ferrotone_song::{Edit, Levels, Marker};
use ratatui::crossterm::event::{KeyCode, KeyEvent};

use crate::action::Action;
use crate::{Attempt, Editor, keys};

/// Enough for any path.
const MOST_CHARACTERS: usize = 4096;

#[derive(Clone, Copy)]
pub(crate) enum Question {
    Place,
    Fade,
    Gain,
    Peak,
    Move,
    VirtualTrack,
    Name,
    Entry,
    Marker,
    Level,
    Pan,
    File,
}

pub(crate) struct Prompt {
    question: Question,
    answer: String,
}

impl Prompt {
    pub(crate) fn new(question: Question) -> Self {
        Self { question, answer: String::new() }
    }

    pub(crate) fn append(&mut self, text: &str) {
        let room = MOST_CHARACTERS - self.answer.chars().count();
        self.answer.extend(text.chars().filter(|letter| !letter.is_control()).take(room));
    }

    pub(crate) fn line(&self) -> String {
        let question = match self.question {
            Question::Place => "Go to a time or a marker, or mark A..B",
            Question::Fade => "Fade length (10ms, 64smp, 0)",
            Question::Gain => "Gain in dB",
            Question::Peak => "Normalise to a peak in dBFS",
            Question::Move => "Move the area to the time",
            Question::VirtualTrack => "Virtual track",
            Question::Name => "Track name",
            Question::Entry => "Go to history entry",
            Question::Marker => "Marker name",
            Question::Level => "Automate the gain, in dB",
            Question::Pan => "Automate the pan, from -1 to 1",
            Question::File => "Save as",
        };
        format!("{question}: {}", self.answer)
    }
}

impl Editor {
    pub(crate) fn type_into(&mut self, mut prompt: Prompt, key: KeyEvent) -> Attempt {
        match (key.code, keys::character(key)) {
            (KeyCode::Enter, _) => return self.answer(prompt.question, prompt.answer.trim()),
            (KeyCode::Esc | KeyCode::Char('c'), None) => return Ok(()),
            (KeyCode::Backspace | KeyCode::Char('h'), None) => drop(prompt.answer.pop()),
            (_, Some(letter)) => prompt.append(&letter.to_string()),
            _ => {}
        }
        self.prompt = Some(prompt);
        Ok(())
    }

    fn answer(&mut self, question: Question, text: &str) -> Attempt {
        let frame = |text: &str| self.song.time(text).map(|time| time.frames(self.song.rate));
        match question {
            Question::Name => self.set_track(|_, new| new.name = Some(text.into()))?,
            _ if text.is_empty() => {}
            Question::Place => match self.song.range(text) {
                Err(_) if !text.contains("..") => self.go_to(frame(text)?..frame(text)?)?,
                range => self.go_to(self.song.area(&[], Some(range?)))?,
            },
            Question::Fade => {
                self.options.fade = text.parse()?;
                self.retry()?;
            }
            Question::Marker => {
                let span = self.area().unwrap_or(self.caret..self.caret);
                self.accept(self.project.mark(Marker::new(text, span))?)?;
            }
            Question::Level => {
                let mut levels = Levels::default();
                levels.gain = Some(decibels(text)?);
                self.automate(&levels)?;
            }
            Question::Pan => {
                let mut levels = Levels::default();
                levels.pan = Some(units::pan(text)?);
                self.automate(&levels)?;
            }
            Question::File => self.save(text)?,
            Question::Gain => {
                self.edit(&Edit::Gain(self.require_area()?, decibels(text)?), false)?
            }
            Question::Peak => {
                self.edit(&Edit::Normalise(self.require_area()?, decibels(text)?), false)?;
            }
            Question::Move => {
                let (area, to) = (self.require_area()?, frame(text)?);
                self.edit(&Edit::Move { area, to, to_track: None }, false)?;
            }
            // Zero wraps to a number that the project refuses with the right words.
            Question::VirtualTrack => {
                self.perform(Action::VirtualTrack(number::<usize>(text)?.wrapping_sub(1)))?;
            }
            Question::Entry => self.accept(self.project.go_to(number(text)?)?)?,
        }
        Ok(())
    }

    /// Goes as far towards `frames` as the song reaches, and says if that falls short.
    fn go_to(&mut self, frames: Range<u64>) -> Attempt {
        let (furthest, end) = (frames.start.max(frames.end), self.song.frames());
        self.select(frames);
        if furthest > end {
            let [asked, ends] = [furthest, end].map(|frame| self.song.clock(frame));
            return Err(
                format!("{asked} is past the end, so this stops at {ends} ({end}smp)").into()
            );
        }
        // A warning about an earlier place no longer holds.
        if self.status.is_err() {
            self.status = Ok(String::new());
        }
        Ok(())
    }
}

fn decibels(text: &str) -> Result<f64, String> {
    units::decibels(text).map_err(|_| format!("`{text}` is not a number of decibels"))
}

fn number<T: FromStr>(text: &str) -> Result<T, String> {
    text.parse().map_err(|_| format!("`{text}` is not a number that fits here"))
}
