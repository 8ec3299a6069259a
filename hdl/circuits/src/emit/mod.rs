//! Rust-HDL's Verilog, made fit to read and to place in another design.

mod processes;

use std::collections::{HashMap, HashSet};

use rust_hdl_core::prelude::*;

/// Verilog for `block`, as module `name` and modules whose names start with it.
///
/// Rust-HDL writes a module for every instance and joins names with `$`. Here, equal modules
/// become one, and `$` becomes `_` wherever that keeps names apart. No signal changes twice in one
/// evaluation, so an event-driven simulator settles.
///
/// # Panics
///
/// If the circuit has an undriven signal or a loop of logic, which is a fault in its source.
pub fn verilog(name: &str, block: &mut impl Block) -> String {
    block.connect_all();
    check_all(block).expect("the circuit is well formed");
    let mut modules = ModuleDefines::default();
    block.accept(name, &mut modules);
    plain_names(&merge_equal_modules(name, &modules.defines()))
}

fn merge_equal_modules(top: &str, text: &str) -> String {
    let mut modules: Vec<(&str, &str)> = Vec::new();
    let mut rest = text;
    while let Some((_, module)) = rest.split_once(&format!("module {top}"))
        && let Some((body, after)) = module.split_once(&format!("endmodule // {top}"))
    {
        let (path, body) = body.split_at(body.find('(').unwrap_or(0));
        modules.push((path, body));
        rest = &after[path.len()..];
    }

    // Children sort after their parents, so going backwards settles a child's name first.
    let mut names: HashMap<String, String> = HashMap::new();
    let mut by_body: HashMap<String, String> = HashMap::new();
    let mut kept = Vec::new();
    for (path, body) in modules.into_iter().rev() {
        let body = map_names(body, |word| names.get(word).cloned());
        let name = by_body.entry(body).or_insert_with_key(|body| {
            let name = match flip_flop_width(body) {
                Some(width) => format!("{top}$dff{width}"),
                None => format!("{top}{path}"),
            };
            kept.push(format!("module {name}{}\nendmodule\n\n", tidy(body)));
            name
        });
        names.insert(format!("{top}{path}"), name.clone());
    }
    kept.into_iter().rev().chain([rest.trim_start().to_owned()]).collect()
}

/// Rust-HDL's `DFF` is named by its width, and not after one of its many instances.
fn flip_flop_width(body: &str) -> Option<usize> {
    if !body.starts_with("(d,q,clock)") || body.contains("localparam") || body.contains("signed") {
        return None;
    }
    let (_, first_value) = body.split_once("q = ")?;
    first_value.split_once("'h0;")?.0.parse().ok()
}

fn tidy(body: &str) -> String {
    let body =
        body.replace("wire  ", "wire ").replace("reg  ", "reg ").replace("param  ", "param ");
    let (ports, rest) = body.split_once(';').unwrap_or_default();
    let rest = zeroed_for_simulation(rest.trim_end());
    let lines = used_constants_only(rest.lines().map(str::trim_end).collect());
    format!("{};{}", ports.replace(',', ", "), processes::without_glitches(&lines).join("\n"))
}

/// An FPGA's block RAMs start at zero, and a simulator with unknown values must be told so. Yosys
/// is not, so that the proofs hold for any contents.
fn zeroed_for_simulation(body: &str) -> String {
    let last_word = body.split_once("] mem[").and_then(|(_, rest)| rest.split_once(":0];"));
    let (Some((last_word, _)), false) = (last_word, body.contains("initial")) else {
        return body.to_owned();
    };
    format!(
        "{body}\n`ifndef YOSYS\n    integer word;\n    initial begin\n        read_data = 0;\n        \
         for (word = 0; word <= {last_word}; word = word + 1) mem[word] = 0;\n    end\n`endif"
    )
}

fn used_constants_only(mut lines: Vec<&str>) -> Vec<&str> {
    let constant = |line: &str| line.trim_start().starts_with("localparam");
    let used: HashSet<&str> =
        lines.iter().filter(|line| !constant(line)).flat_map(|line| names(line)).collect();
    let is_used = |line: &str| {
        line.split(" =")
            .next()
            .and_then(|head| names(head).last())
            .is_some_and(|name| used.contains(name))
    };
    lines.retain(|line| !constant(line) || is_used(line));
    lines
}

fn names(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_name_character(c)).filter(|word| !word.is_empty())
}

fn plain_names(text: &str) -> String {
    let words: HashSet<&str> = names(text).collect();
    let mut spellings: HashMap<String, usize> = HashMap::new();
    words.iter().for_each(|word| *spellings.entry(word.replace('$', "_")).or_default() += 1);
    map_names(text, |word| {
        let plain = word.replace('$', "_");
        let system_function = word.starts_with('$');
        (!system_function && (spellings[&plain] == 1 || !clashes(text, word, &plain)))
            .then_some(plain)
    })
}

/// Whether one module uses both `word` and another name that `plain` would also stand for.
fn clashes(text: &str, word: &str, plain: &str) -> bool {
    text.split("endmodule").filter(|module| module.contains(word)).any(|module| {
        let alike = |name: &str| name.len() == plain.len() && name.replace('$', "_") == plain;
        names(module).any(|name| name == word)
            && names(module).any(|name| name != word && alike(name))
    })
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '$')
}

/// Replaces each name for which `rename` gives another, asking once for each.
fn map_names(text: &str, rename: impl Fn(&str) -> Option<String>) -> String {
    let mut answers: HashMap<&str, Option<String>> = HashMap::new();
    let mut result = String::with_capacity(text.len());
    for piece in text.split_inclusive(|c| !is_name_character(c)) {
        let word = piece.trim_end_matches(|c| !is_name_character(c));
        let renamed = match word.contains('$') {
            true => answers.entry(word).or_insert_with(|| rename(word)).as_deref(),
            false => None,
        };
        result.extend([renamed.unwrap_or(word), &piece[word.len()..]]);
    }
    result
}
