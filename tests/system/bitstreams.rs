//! Both boards' standard cores, through synthesis, place and route. `tests/run` knows the tests that
//! wait for routing by `routed_` in their names.

use crate::support::Scratch;

fn meets_timing(core: &str, voices: usize, clock_mhz: f64, preamble: &[u8]) {
    let scratch = Scratch::new();
    let report = scratch.json(&format!("gateware build --board {core} -o out"));
    println!("{report:#}");
    assert_eq!(report["voices"], voices);
    assert_eq!(report["sample_rate"], 46_875);
    assert_eq!(report["clock_mhz"], clock_mhz);
    assert!(report["fmax_mhz"].as_f64().unwrap() >= report["clock_mhz"].as_f64().unwrap());
    for resource in ["luts", "rams", "dsps"] {
        let [used, available] =
            ["used", "available"].map(|key| report[resource][key].as_u64().unwrap());
        assert!((1..=available).contains(&used), "{resource}");
    }
    let bitstream = scratch.read(report["bitstream"].as_str().unwrap());
    assert!(bitstream[..256].windows(preamble.len()).any(|bytes| bytes == preamble));
}

#[test]
fn routed_the_icebreaker_meets_timing() {
    meets_timing("icebreaker", 128, 24.0, &[0x7e, 0xaa, 0x99, 0x7e]);
}

#[test]
fn routed_the_ulx3s_meets_timing() {
    meets_timing("ulx3s", 256, 60.0, &[0xff, 0xff, 0xbd, 0xb3]);
}

#[test]
fn routed_the_icebreakers_module_meets_timing() {
    meets_timing("icebreaker --core module", 72, 24.0, &[0x7e, 0xaa, 0x99, 0x7e]);
}

#[test]
fn routed_the_ulx3ss_module_meets_timing() {
    meets_timing("ulx3s --core module", 144, 60.0, &[0xff, 0xff, 0xbd, 0xb3]);
}

#[test]
fn an_unknown_chip_and_a_missing_tool_name_their_remedies() {
    let scratch = Scratch::new();
    assert!(scratch.error("gateware build --chip 99f").contains("12f, 25f, 45f, 85f"));
    let mut build = scratch.command("gateware build --board icebreaker");
    let output = build.env("FERROTONE_CACHE", "cache").env("PATH", "").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("apt install yosys"));
    assert_eq!(output.status.code(), Some(1));
}
