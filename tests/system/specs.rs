//! `--spec` on the commands that run a core, the sweeps of `bench`, and parts of a trace.

use std::fs;

use crate::support::Scratch;

const SMALL: &str = "board = 'generic'\nclock_hz = 12_288_000\nvoices = 8\nbus = 'axi-lite'\n\
                     memory = 'axi'\nmemory_words = 65536\nrecorder = false\n";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    fs::write(scratch.path("core.toml"), SMALL).unwrap();
    fs::write(scratch.path("saw.sfz"), "<region> sample=*saw").unwrap();
    scratch
}

#[test]
fn a_48_khz_core_on_axi_plays_as_its_model_does_with_either_interpolation() {
    let scratch = scratch();
    let render = |device: &str, flags: &str| {
        let play = "play saw.sfz --note C4 --note G5 --hold 0.05 -o out.wav";
        scratch.run(&format!("--spec core.toml --device {device} {play} {flags}"));
        scratch.read("out.wav")
    };
    let [cubic, linear] = ["", "--interpolation linear"].map(|flags| render("model", flags));
    assert!(cubic != linear);
    assert!(render("sim", "") == cubic && render("sim", "--interpolation linear") == linear);
    assert_eq!(scratch.json("info out.wav")["rate"], 48_000);
}

#[test]
fn a_core_with_no_voices_says_so() {
    let scratch = scratch();
    fs::write(scratch.path("core.toml"), "voices = 0").unwrap();
    assert!(scratch.error("play saw.sfz --spec core.toml -o out.wav").contains("has no voices"));
    assert!(scratch.warnings("info saw.sfz --spec core.toml").contains("--spec has no effect"));
    assert!(scratch.error("--board generic flash").contains("leave out --board"));
    assert!(scratch.error("--board generic gateware build").contains("has no top"));
}

#[test]
fn bench_sweeps_every_combination_into_each_format() {
    let scratch = scratch();
    let sweep = "bench --lanes 1,2,4 --decimation 2,4 --pitch-range 50-1000,80..400";
    let rows = scratch.json(&format!("{sweep} --csv sweep.csv --plot sweep.svg"));
    let cycles = |row: usize| rows[row]["cycles_per_search"].as_u64().unwrap();
    assert_eq!(rows.as_array().unwrap().len(), 12);
    assert!([1, 2, 4].into_iter().all(|other| cycles(other) < cycles(0)));

    let text = |name| String::from_utf8(scratch.read(name)).unwrap();
    assert!(text("sweep.csv").contains(&format!("\n4,4,80,400,0,{},", cycles(11))));
    assert!(text("sweep.svg").contains("4 lanes, decimation 4, 80-400 Hz, 0 voices"));
    assert!(scratch.error("bench --voices 8").contains("add --device sim"));
    assert!(scratch.error("bench --lanes 1,17").contains("try lanes = 16"));
}

#[test]
fn bench_counts_what_voices_cost_a_search() {
    let rows = scratch().json("--spec core.toml --device sim bench --voices 0,8");
    let [idle, loaded] = [0, 1].map(|row| rows[row]["cycles_per_search"].as_u64().unwrap());
    assert!(idle < loaded && loaded < 2 * idle, "{idle} and {loaded}");
}

#[test]
fn a_trace_holds_only_its_window_and_scope() {
    let scratch = scratch();
    let traced = "--spec core.toml --device sim --trace out.vcd selftest --short";
    scratch.run(&format!("{traced} --trace-window 0.1ms..0.2ms --trace-scope engine.mixer"));
    let trace = String::from_utf8(scratch.read("out.vcd")).unwrap();
    assert!(trace.contains("module mixer") && !trace.contains("module sequencer"));
    let times = Vec::from_iter(
        trace.lines().filter_map(|line| line.strip_prefix('#')?.parse::<u64>().ok()),
    );
    assert!(
        times.len() > 1000 && times.iter().all(|time| (100_000_000..200_000_000).contains(time))
    );

    assert!(scratch.warnings(&format!("{traced} --trace-window 60s..")).contains("trace is empty"));
    assert!(scratch.error(&format!("{traced} --trace-scope engine.mixr")).contains("mixer"));
    assert!(scratch.error("selftest --trace-scope engine").contains("add --trace"));
}
