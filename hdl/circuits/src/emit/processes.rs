//! Rewrites a module's combinational process so that no signal glitches.
//!
//! Rust-HDL puts all of a block's logic in one `always @(*)`, where a signal gets a default and is
//! then overridden. An event-driven simulator sees both changes, so two such processes that read
//! each other wake each other for ever. Here, plain wiring becomes `assign`, and a signal that is
//! set more than once is worked out in a variable and set once, at the end.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::{is_name_character, names};

const PROCESS: &str = "    always @(*) begin";
const END: &str = "    end";
const JOINED_WIRE: &str = "    always @(*) ";
const STATEMENT_INDENT: usize = 8;

pub fn without_glitches(lines: &[&str]) -> Vec<String> {
    let Some(start) = lines.iter().position(|&line| line == PROCESS) else {
        return lines.iter().map(|&line| line.to_owned()).collect();
    };
    let end = start + lines[start..].iter().position(|&line| line == END).expect("a process ends");
    let (head, body, tail) = (&lines[..start], &lines[start + 1..end], &lines[end + 1..]);

    let (mut wiring, body) = separate_wiring(body);
    wiring.extend(tail.iter().filter_map(|line| line.strip_prefix(JOINED_WIRE)));
    let in_process: HashSet<&str> = body.iter().filter_map(|line| target(line)).map(name).collect();
    let wired: HashSet<&str> = wiring.iter().filter_map(|line| target(line)).collect();
    let shadowed = glitching(head, &body);

    let mut result = Vec::new();
    for &line in head {
        match register(line) {
            Some(signal) if shadowed.contains(signal) => {
                let variable = line.replace("output ", "").replace(';', "$next;");
                result.extend([line.to_owned(), variable]);
            }
            Some(signal) if wired.contains(signal) => {
                result.push(line.replacen("reg ", "wire ", 1))
            }
            // An input that its block lets a parent leave open.
            Some(signal) if !in_process.contains(signal) => {
                result.push(line.replacen("reg ", "wire ", 1).replace(';', " = 0;"));
            }
            _ => result.push(line.to_owned()),
        }
    }
    result.extend(wiring.iter().map(|statement| format!("    assign {statement}")));
    if !in_process.is_empty() {
        result.push(PROCESS.to_owned());
        result.extend(body.iter().map(|line| with_variables(line, &shadowed)));
        result.extend(shadowed.iter().map(|signal| format!("        {signal} = {signal}$next;")));
        result.push(END.to_owned());
    }
    result
}

/// Takes out each statement that alone sets its signal, from signals that the rest does not set.
fn separate_wiring<'a>(body: &[&'a str]) -> (Vec<&'a str>, Vec<&'a str>) {
    let mut unsettled = counts(body.iter().filter_map(|line| target(line)).map(name));
    let (mut wiring, mut rest) = (Vec::new(), Vec::new());
    for &line in body {
        let statement = line.trim_start();
        let is_wiring = |signal: &&str| {
            line.len() - statement.len() == STATEMENT_INDENT
                && unsettled.get(signal) == Some(&1)
                && names(statement).skip(1).all(|operand| !unsettled.contains_key(operand))
        };
        match target(line).filter(is_wiring) {
            Some(signal) => {
                unsettled.remove(signal);
                wiring.push(statement);
            }
            None => rest.push(line),
        }
    }
    (wiring, rest)
}

/// The signals that are set more than once, and that another process can see at once: neither
/// local ones nor the inputs of flip-flops.
fn glitching<'a>(head: &[&'a str], body: &[&'a str]) -> BTreeSet<&'a str> {
    let targets = counts(body.iter().filter_map(|line| target(line)));
    let repeats = |&(&target, &count): &(&&str, &usize)| {
        count > 1 || (name(target) != target && targets.contains_key(name(target)))
    };
    let repeated: HashSet<&str> =
        targets.iter().filter(repeats).map(|(&target, _)| name(target)).collect();
    let shared = head.iter().take_while(|line| !line.contains("// Local signals"));
    let shared = shared.filter_map(|line| register(line));
    shared.filter(|signal| repeated.contains(signal) && !signal.ends_with("$d")).collect()
}

fn with_variables(line: &str, shadowed: &BTreeSet<&str>) -> String {
    let rename = |piece: &str| {
        let word = piece.trim_end_matches(|c| !is_name_character(c));
        let suffix = if shadowed.contains(word) { "$next" } else { "" };
        [word, suffix, &piece[word.len()..]].concat()
    };
    line.split_inclusive(|c| !is_name_character(c)).map(rename).collect()
}

/// What a statement sets: a signal, or a slice of one.
fn target(line: &str) -> Option<&str> {
    line.trim_start().split_once(" = ").map(|(target, _)| target)
}

fn name(target: &str) -> &str {
    target.split('[').next().unwrap_or(target)
}

/// The signal that a line declares as a `reg`.
fn register(line: &str) -> Option<&str> {
    let line = line.trim_start();
    line.strip_prefix("output ")
        .unwrap_or(line)
        .strip_prefix("reg ")
        .and_then(|rest| names(rest).last())
}

fn counts<'a>(items: impl Iterator<Item = &'a str>) -> HashMap<&'a str, usize> {
    let mut counts = HashMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}
