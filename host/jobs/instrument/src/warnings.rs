//! Gathering what was ignored or repaired, so that each thing is said once.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

/// More lines than this would bury the result.
const MAX_PROBLEMS: usize = 20;
const MAX_FEATURES: usize = 100;
/// How many of the opcodes behind one difference are named.
const MAX_CAUSES: usize = 6;

#[derive(Default)]
pub struct Warnings {
    problems: Vec<String>,
    further_problems: usize,
    /// What will sound different, in words, and the opcodes behind each.
    differences: BTreeMap<&'static str, BTreeSet<String>>,
    pub harmless: BTreeSet<String>,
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

    /// Notes that the instrument will sound different, as `how` says.
    pub fn differs(&mut self, how: &'static str, cause: Option<String>) {
        let causes = self.differences.entry(how).or_default();
        causes.extend(cause.filter(|_| causes.len() < MAX_FEATURES));
    }

    pub fn ignore(&mut self, opcode: String) {
        self.harmless.extend(Some(opcode).filter(|_| self.harmless.len() < MAX_FEATURES));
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
        for (how, causes) in self.differences {
            let more = (causes.len() > MAX_CAUSES).then(|| "and more".to_owned());
            let named = Vec::from_iter(causes.into_iter().take(MAX_CAUSES).chain(more)).join(", ");
            let named = if named.is_empty() { named } else { format!(" ({named})") };
            lines.push(format!("{file}: {how}{named}"));
        }
        lines
    }
}
