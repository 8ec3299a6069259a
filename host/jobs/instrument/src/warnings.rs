//! Gathering what was ignored or repaired, so that each thing is said once.

use std::collections::BTreeSet;
use std::fmt::Display;

/// More lines than this would bury the result.
const MAX_PROBLEMS: usize = 20;
const MAX_FEATURES: usize = 100;

#[derive(Default)]
pub struct Warnings {
    problems: Vec<String>,
    further_problems: usize,
    unsupported: BTreeSet<String>,
}

impl Warnings {
    pub fn problem(&mut self, place: impl Display, message: impl Display) {
        let text = format!("{place}: {message}");
        if self.problems.contains(&text) {
            return;
        }
        match self.problems.len() < MAX_PROBLEMS {
            true => self.problems.push(text),
            false => self.further_problems += 1,
        }
    }

    pub fn unsupported(&mut self, feature: impl Into<String>) {
        if self.unsupported.len() < MAX_FEATURES {
            self.unsupported.insert(feature.into());
        }
    }

    /// The first problem, as the likely reason why nothing is left to play.
    pub fn reason(&self) -> String {
        self.problems.first().map_or_else(String::new, |first| format!(" ({first})"))
    }

    pub fn into_lines(self, file: impl Display) -> Vec<String> {
        let mut lines = self.problems;
        if self.further_problems > 0 {
            lines.push(format!("{file}: {} more problems are not shown", self.further_problems));
        }
        if !self.unsupported.is_empty() {
            let features = Vec::from_iter(self.unsupported).join(", ");
            lines.push(format!("{file}: ignored as unsupported: {features}"));
        }
        lines
    }
}
