//! A few cases of every target.

use std::path::Path;

use crate::{Run, WATCHDOG, fuzzer, run};

fn saved() -> &'static Path {
    Path::new(concat!(env!("CARGO_TARGET_TMPDIR"), "/fuzz"))
}

/// There is no fault, and every target reaches both its parser's refusals and what lies past them.
fn check(Run { passed, figures, messages }: Run) {
    assert!(passed, "{messages}\n{figures}");
    let rows = Vec::from_iter(figures.lines().skip(2));
    assert!(!rows.is_empty());
    for row in rows {
        let accepted: u8 = row.split(" | ").nth(2).unwrap().trim_end_matches(" %").parse().unwrap();
        assert!((5..100).contains(&accepted), "{row}");
    }
}

#[test]
fn no_parser_has_a_fault() {
    check(run(&mut fuzzer(saved(), &[WATCHDOG])));
}

#[test]
#[ignore = "needs FERROTONE_CORPUS"]
fn nor_on_mutants_of_real_files() {
    let arguments = [WATCHDOG, "--cases=100", "wav", "aiff", "flac", "sfz", "soundfont", "midi"];
    let corpus = std::env::var_os("FERROTONE_CORPUS").unwrap();
    check(run(fuzzer(saved(), &arguments).env("FERROTONE_CORPUS", corpus)));
}
