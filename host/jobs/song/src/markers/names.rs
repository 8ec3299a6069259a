//! Times and ranges as users type them, in which a marker's name may stand for a time.

use std::ops::Range;

use ferrotone_audio::{ParseError, Time, TimeRange};

use crate::error::require;
use crate::run::length;
use crate::{Error, Result, Song};

/// The most names that an error lists.
const LISTED: usize = 8;

impl Song {
    /// Reads a time, or a marker's name. A named range stands for its start.
    pub fn time(&self, text: &str) -> Result<Time> {
        self.time_or(text, |span| span.start)
    }

    /// Reads a length. A named range stands for its length, and a marker for the time up to it.
    pub fn length(&self, text: &str) -> Result<Time> {
        self.time_or(text, |span| if span.is_empty() { span.start } else { length(&span) })
    }

    /// Reads a named range, or `A..B` with a time or a name on either side.
    pub fn range(&self, text: &str) -> Result<TimeRange> {
        let refusal = match text.parse() {
            Ok(range) => return Ok(range),
            Err(refusal) => refusal,
        };
        if let Some(span) = self.named(text)? {
            let name = text.trim();
            require!(!span.is_empty(), "{name:?} marks a point; write \"{name}..\" and an end");
            return Ok(TimeRange {
                start: Time::Frames(span.start),
                end: Some(Time::Frames(span.end)),
            });
        }
        let is_time = |side: &str| side.trim().is_empty() || side.parse::<Time>().is_ok();
        let Some((start, end)) = text.split_once("..").filter(|(a, b)| !(is_time(a) && is_time(b)))
        else {
            return Err(self.unknown(refusal));
        };
        let given = |side: &str| !side.trim().is_empty();
        Ok(TimeRange {
            start: if given(start) { self.time(start)? } else { Time::ZERO },
            end: given(end).then(|| self.time_or(end, |span| span.end)).transpose()?,
        })
    }

    fn time_or(&self, text: &str, frame: impl Fn(Range<u64>) -> u64) -> Result<Time> {
        text.parse().or_else(|refusal| {
            let span = self.named(text)?.ok_or_else(|| self.unknown(refusal))?;
            Ok(Time::Frames(frame(span)))
        })
    }

    fn named(&self, name: &str) -> Result<Option<Range<u64>>> {
        let name = name.trim();
        let mut found = self.markers.iter().filter(|it| it.name == name && !name.is_empty());
        let first = found.next();
        require!(found.next().is_none(), "several markers are called {name:?}; give the time");
        Ok(first.map(|marker| marker.span.clone()))
    }

    fn unknown(&self, refusal: ParseError) -> Error {
        let names = self.markers.iter().take(LISTED).map(|marker| format!("{:?}", marker.name));
        Error::Misspelt(match Vec::from_iter(names).join(", ") {
            _ if self.markers.is_empty() => refusal.to_string(),
            names => format!("{refusal}, or the name of a marker, such as {names}"),
        })
    }
}
