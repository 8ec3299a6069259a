//! `gateware generate`.

use std::fs;
use std::path::Path;

use crate::support::Scratch;

#[test]
fn each_board_gets_lint_free_verilog_that_its_report_describes() {
    let scratch = Scratch::new();
    for board in ["icebreaker", "ulx3s"] {
        let summary = scratch.json(&format!("gateware generate --board {board} -o {board}"));
        assert_eq!(summary["voices"], 128);
        let text = |name| fs::read_to_string(scratch.path(&format!("{board}/{name}"))).unwrap();
        let (verilog, report) = (text("ferrotone.v"), text("schedule.md"));
        ferrotone_verilator::lint(&verilog, "ferrotone").unwrap();

        let additions = report.lines().filter_map(|row| row.split_once("| add | `"));
        let names: Vec<_> = additions.map(|(_, rest)| rest.split('`').next().unwrap()).collect();
        assert!(names.len() > 20);
        for name in names {
            assert!(verilog.contains(&format!(" {name} = ")), "{name} is not in the circuit");
        }
    }
}

#[test]
fn the_written_spec_gives_the_same_core_again() {
    let scratch = Scratch::new();
    fs::write(scratch.path("four.toml"), "\u{feff}board = \"iCEBreaker\"\r\nvoices = 4\r\n")
        .unwrap();
    scratch.run("gateware generate --spec four.toml -o first");
    let commented = [b"# Mine.\n", &scratch.read("first/spec.toml")[..]].concat();
    fs::create_dir(scratch.path("second")).unwrap();
    fs::write(scratch.path("second/spec.toml"), &commented).unwrap();
    scratch.run("gateware generate --spec second/spec.toml -o second");
    assert_eq!(scratch.read("second/spec.toml"), commented);
    assert!(scratch.read("first/ferrotone.v") == scratch.read("second/ferrotone.v"));

    let manual = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/registers.md");
    let current = scratch.read("first/registers.md") == fs::read(manual).unwrap();
    assert!(current, "copy registers.md from `gateware generate` into docs");
}

#[test]
fn a_bad_spec_names_its_file_and_the_remedy_and_writes_nothing() {
    let scratch = Scratch::new();
    let cases = [
        ("interpolation = 'cubic'", "the nearest spec that fits has voices = 7"),
        ("lanes = 0", "set splicer = false"),
        ("board = 'icebreaker'\nlanes = 16", "that fits has lanes = 3"),
        ("program_tracks = 16\nprogram_ring = 16384", "that fits has program_ring = 2048\n"),
        ("voices = 0", "try voices = 1"),
        ("sample_rate = 44100", "try sample_rate = 45000"),
        ("vioces = 4", "expected one of `board`, `voices`"),
        ("board = 'arty'", "choose icebreaker or ulx3s"),
    ];
    for (text, remedy) in cases {
        fs::write(scratch.path("core.toml"), text).unwrap();
        let message = scratch.error("gateware generate --spec core.toml -o out");
        assert!(message.contains("core.toml") && message.contains(remedy), "{message}");
        assert!(!scratch.path("out").exists());
    }
}
