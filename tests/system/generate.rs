//! `gateware generate`.

use std::fs;
use std::path::Path;

use crate::support::Scratch;

#[test]
fn each_board_gets_lint_free_verilog_that_its_report_describes() {
    let scratch = Scratch::new();
    for (board, voices) in [("icebreaker", 128), ("ulx3s", 256), ("generic", 64)] {
        let summary = scratch.json(&format!("gateware generate --board {board} -o {board}"));
        assert_eq!(summary["voices"], voices);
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
        ("memory = 'fixed'", "the nearest spec that fits has voices = 9"),
        ("lanes = 0", "set splicer = false"),
        ("board = 'icebreaker'\nlanes = 16", "that fits has lanes = "),
        ("program_tracks = 16\nprogram_ring = 16384", "program_ring = 2048\n"),
        ("voices = 257", "try voices = 256"),
        ("sample_rate = 44100", "try clock_hz = 45158400"),
        ("board = 'generic'\nclock_hz = 12288000\nbus = 'uart'", "bus = \"stream\""),
        ("board = 'generic'\nclock_hz = 25000000", "try clock_hz = 24576000"),
        ("board = 'generic'\nluts = 5000", "LUTs and the FPGA has 5000"),
        ("prefix = 'module'", "cannot name a Verilog module"),
        ("prefix = 'a(); b'", "cannot name a Verilog module"),
        ("vioces = 4", "`voices`, `buses`"),
        ("board = 'arty'", "choose icebreaker or ulx3s"),
    ];
    for (text, remedy) in cases {
        fs::write(scratch.path("core.toml"), text).unwrap();
        let message = scratch.error("gateware generate --spec core.toml -o out");
        assert!(message.contains("core.toml") && message.contains(remedy), "{message}");
        assert!(!scratch.path("out").exists());
    }
}

#[test]
fn a_core_that_its_board_cannot_run_is_written_with_a_warning() {
    let scratch = Scratch::new();
    for (text, warning) in [
        ("clock_hz = 48000000\nsample_rate = 48000", "cannot run its PLL"),
        ("board = 'icebreaker'\nlanes = 2\nbuses = 4", "LUTs and the FPGA has 5280"),
    ] {
        fs::write(scratch.path("core.toml"), text).unwrap();
        let warnings = scratch.warnings("gateware generate --spec core.toml -o out");
        assert!(warnings.contains(warning), "{warnings}");
    }
    for board in ["icebreaker", "ulx3s", "generic"] {
        let notes = scratch.warnings(&format!("gateware generate --board {board} -o out"));
        assert!(!notes.contains("warning"), "{notes}");
    }
}
