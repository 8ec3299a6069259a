//! The target that is faulty on purpose.

use crate::{WATCHDOG, fuzzer, run};

#[test]
fn each_kind_of_fault_is_caught_saved_and_repeated() {
    let folder = tempfile::tempdir().unwrap();
    let save = folder.path();
    assert!(run(&mut fuzzer(save, &["faulty", WATCHDOG])).passed);
    for (seed, input, cap, cause) in [
        (1, "overflow", WATCHDOG, "attempt to add with overflow"),
        (2, "stack", WATCHDOG, "overflowed its stack"),
        (3, "heap", WATCHDOG, "more than 64 MiB"),
        (4, "sqlite", WATCHDOG, "more than 64 MiB"),
        (5, "huge sqlite", WATCHDOG, "more than 64 MiB"),
        (6, "hang", "--time-cap=0.01", "took more than 10ms"),
    ] {
        let found = run(&mut fuzzer(save, &["faulty", cap, &format!("--seed={seed}")]));
        assert!(found.messages.contains(&format!("FAULT in faulty, seed {seed}")), "{input}");
        let saved = save.join(format!("faulty-{seed}"));
        assert_eq!(std::fs::read_to_string(&saved).unwrap(), input);
        let again = run(fuzzer(save, &["faulty", cap, "--input"]).arg(saved));
        for run in [found, again] {
            assert!(!run.passed && run.messages.contains(cause), "{input}: {}", run.messages);
        }
    }
}

#[test]
fn a_run_can_go_on_past_a_fault() {
    let folder = tempfile::tempdir().unwrap();
    let run = run(&mut fuzzer(folder.path(), &["faulty", WATCHDOG, "--cases=4", "--faults=9"]));
    assert!(run.figures.contains("| 4 | 25 % |") && run.figures.ends_with("| 3 |\n"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 3);
}
