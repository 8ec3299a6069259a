//! The harness against a small circuit.

use std::ops::ControlFlow;

use ferrotone_cache::Cache;
use ferrotone_verilator::{BuildStep, Design, Error, Simulation, lint};

const ADDER: &str = "
module adder(input clock, input [39:0] term$value, input [11:0] offset,
             output reg [39:0] sum, output [11:0] negated, output [99:0] wide);
    assign negated = -offset;
    assign wide = 0;
    always @(posedge clock) if (term$value != 0) sum <= sum + term$value;
endmodule";

#[test]
fn ports_keep_their_width_and_sign() {
    let mut adder = Simulation::new(ADDER, "adder").unwrap();
    let other = Simulation::new(ADDER, "adder").unwrap();
    adder.set("offset", 0xf005);
    adder.eval();
    assert_eq!(adder.get_signed("negated"), -5);
    adder.set("term$value", 1 << 38);
    adder.run(3);
    assert_eq!((adder.get("sum"), adder.cycles()), (3 << 38, 3));
    assert_eq!(other.get("sum"), 0);
    assert_eq!(adder.find_port("wide"), None);
}

#[test]
fn a_cold_cache_with_spaces_in_its_path_builds_once_and_gives_trace_and_coverage() {
    let folder = tempfile::tempdir().unwrap();
    let trace = folder.path().join("adder.vcd");
    let cache = Cache::at(folder.path().join("my cache"));
    let design = Design::new(ADDER, "adder").cache(cache).trace(Some(&trace));
    let design = design.coverage(folder.path());
    let mut steps = Vec::new();
    design.start(|step| steps.push(step)).unwrap();
    assert_eq!(steps.last(), Some(&BuildStep::Compiling));

    let mut adder = design.start(|step| panic!("{step} again")).unwrap();
    adder.set("term$value", 5);
    adder.run(2);
    drop(adder);
    assert!(std::fs::read_to_string(&trace).unwrap().contains("0001010 "));
    let files = std::fs::read_dir(folder.path()).unwrap().map(|file| file.unwrap().path());
    let counts = files.filter(|file| file.extension().is_some_and(|ending| ending == "dat"));
    let counts: String = counts.map(|file| std::fs::read_to_string(file).unwrap()).collect();
    assert!(counts.contains("' 2\n"), "{counts}");
}

#[test]
fn a_build_can_be_cancelled() {
    let folder = tempfile::tempdir().unwrap();
    let design = Design::new(ADDER, "adder").cache(Cache::at(folder.path()));
    let cancelled = design.start_with(&mut |_, _| ControlFlow::Break(()));
    assert!(matches!(cancelled, Err(Error::Cancelled)));
}

#[test]
fn lint_names_a_latch() {
    lint(ADDER, "adder").unwrap();
    let latch = "module l(input a, input b, output reg c); always @(*) if (a) c = b; endmodule";
    assert!(lint(latch, "l").unwrap_err().to_string().contains("LATCH"));
}
