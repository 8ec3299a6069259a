//! Generated cores in other people's tools and designs.

use std::process::Command;
use std::{env, fs};

use ferrotone::audio::Audio;
use ferrotone::core::{CoreSpec, control, voice};
use ferrotone::device::DeviceOptions;

use crate::support::Scratch;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Runs a line of shell that must succeed, and returns what it printed. `$ROOT` is the source tree.
fn shell(scratch: &Scratch, line: &str) -> String {
    let command = std::path::Path::new(env!("CARGO_BIN_EXE_ferrotone")).parent().unwrap();
    let python = ferrotone_cache::Cache::from_environment().folder().join("yowasp/bin");
    let path = env::var_os("PATH").unwrap();
    let path =
        env::join_paths([command.to_owned(), python].into_iter().chain(env::split_paths(&path)));
    let mut shell = Command::new("bash");
    shell
        .args(["-euc", line])
        .env("ROOT", ROOT)
        .env("PATH", path.unwrap())
        .env("PYTHONDONTWRITEBYTECODE", "1");
    let output = shell.current_dir(scratch.path("")).output().unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{line}:\n{printed}");
    printed
}

fn generate(scratch: &Scratch, folder: &str, keys: &str) {
    fs::write(scratch.path("core.toml"), format!("board = 'generic'\n{keys}")).unwrap();
    scratch.run(&format!("gateware generate --spec core.toml -o {folder}"));
}

#[test]
fn firmware_on_a_vexriscv_in_litex_plays_the_models_chord() {
    let scratch = Scratch::new();
    shell(&scratch, r#""$ROOT/examples/litex/run""#);

    let mut options = DeviceOptions::default();
    options.core = Some(CoreSpec::load(&scratch.path("litex-chord/spec.toml"), None).unwrap());
    let mut model = options.open(&mut ferrotone::Unwatched).unwrap();
    let half = (0..128).map(|at| 7 * at * (128 - at));
    model.write_memory(0, &Vec::from_iter(half.clone().chain(half.map(|it| -it)))).unwrap();
    model.set(control::VOICE_LIMIT, 3).unwrap();
    for (index, hertz) in [261.63, 329.63, 392.0].into_iter().enumerate() {
        let mut note = voice::Image::default();
        for (register, value) in [
            (voice::END, 255),
            (voice::LOOP_END, 255),
            (voice::PITCH, (hertz * 256.0 / 48_000.0 * f64::from(1 << 24)) as u32),
            (voice::ATTACK, 4000),
            (voice::DECAY, 1000),
            (voice::SUSTAIN, 10_000),
            (voice::RELEASE, 10_000),
            (voice::LEFT, 7000 - 2000 * index as u32),
            (voice::RIGHT, 3000 + 2000 * index as u32),
            (voice::CONTROL, voice::GATE.mask() | voice::LOOP.mask()),
            (voice::STATUS, voice::PLAYING.mask()),
        ] {
            note.set(register, value);
        }
        model.step(480, 1).unwrap();
        model.write_voice(index, &note).unwrap();
    }
    model.step(3600 - 3 * 480, 1).unwrap();
    for control in (0..3).map(|index| voice::CONTROL.of_voice(index)) {
        model.set(control, voice::LOOP.mask() | voice::LOOP_IN_RELEASE.mask()).unwrap();
    }
    model.step(1200, 1).unwrap();
    let mut expected = Vec::new();
    model.take_audio(&mut expected).unwrap();

    assert!(expected.iter().any(|&sample| sample > 10_000));
    let heard = Audio::<i16>::load(scratch.path("litex-chord/chord.wav")).unwrap().samples;
    assert_eq!(heard.len(), expected.len());
    assert_eq!(heard.iter().zip(&expected).enumerate().find(|(_, (a, b))| a != b), None);
}

#[test]
fn outside_models_of_the_buses_agree_with_the_core() {
    let scratch = Scratch::new();
    let keys = "bus = ['wishbone', 'axi-lite']\nmemory = 'axi'\nmemory_words = 32768\n\
                voices = 2\nlanes = 0\nrecorder = false";
    generate(&scratch, ".", keys);
    shell(&scratch, r#"python3 "$ROOT/tests/buses/outside_models.py""#);
}

#[test]
fn every_kind_of_core_passes_verilators_strictest_lint() {
    let scratch = Scratch::new();
    scratch.run("gateware generate --board icebreaker -o icebreaker");
    scratch.run("gateware generate --board ulx3s -o ulx3s");
    generate(
        &scratch,
        "wishbone",
        "bus = 'wishbone'\nmemory = 'wishbone'\naudio = 'i2s'\nbuses = 2",
    );
    generate(
        &scratch,
        "axi",
        "bus = ['uart', 'axi-lite']\nmemory = 'axi'\naudio = 'stream'\nclock_hz = 48000000",
    );
    generate(&scratch, "bare", "voices = 0\nmemory = 'fixed'");
    shell(&scratch, "for core in */; do verilator --lint-only -Wall $core/ferrotone.{vlt,v}; done");
}

#[test]
fn two_cores_share_a_design_and_a_program_and_each_lists_only_its_own_registers() {
    let scratch = Scratch::new();
    generate(&scratch, "keys", "prefix = 'keys'\nbus = 'wishbone'\nlanes = 0\nfilter = false");
    generate(&scratch, "tuner", "prefix = 'tuner'\nbus = 'axi-lite'\nvoices = 0");
    let design = "module both; keys first(); tuner second(); endmodule";
    let program = "#include \"keys/ferrotone.h\"\n#include \"tuner/ferrotone.h\"\n\
                   _Static_assert(KEYS_VOICE_PITCH(1) == 0x100a8 && TUNER_CORRELATOR_RUN, \"\");";
    fs::write(scratch.path("both.v"), design).unwrap();
    fs::write(scratch.path("both.c"), program).unwrap();
    shell(&scratch, "iverilog both.v */ferrotone.v; cc -Wall -Wextra -Werror -pedantic -c both.c");
    shell(&scratch, "fusesoc --cores-root . run --target lint ferrotone:audio:tuner");

    let parse = "import sys, cmsis_svd
for page in cmsis_svd.SVDParser.for_xml_file(sys.argv[1]).get_device(xml_validation=True).peripherals:
    print(page.name, *(register.name for register in page.get_registers()))";
    fs::write(scratch.path("parse.py"), parse).unwrap();
    for (core, has, lacks) in [
        ("keys", "LOOP_END", ["MIN_LAG", "FILTER_BAND"]),
        ("tuner", "MIN_LAG", ["LOOP_END", "RIGHT_OFFSET"]),
    ] {
        let text = |name| String::from_utf8(scratch.read(&format!("{core}/{name}"))).unwrap();
        let svd = shell(&scratch, &format!("python3 parse.py {core}/ferrotone.svd"));
        for listing in [svd, text("ferrotone.h"), text("registers.json")] {
            assert!(
                listing.contains(has) && !lacks.iter().any(|name| listing.contains(name)),
                "{core}"
            );
        }
    }
}

/// `cells` must be among those that the netlist has.
fn synthesise(command: &str, cells: [&str; 2]) {
    let scratch = Scratch::new();
    generate(&scratch, ".", "bus = 'wishbone'\nmemory = 'wishbone'\naudio = 'i2s'");
    let script = format!(
        "read_verilog ferrotone.v; hierarchy -top ferrotone; proc; flatten; opt_clean -purge; \
         {command} -top ferrotone; check -assert; tee -o cells stat"
    );
    shell(&scratch, &format!("yosys -q -p '{script}'"));
    let report = String::from_utf8(scratch.read("cells")).unwrap();
    println!("{report}");
    assert!(cells.iter().all(|cell| report.contains(cell)) && !report.contains(" $"));
}

#[test]
fn a_generic_core_is_synthesised_for_xilinx_7() {
    synthesise("synth_xilinx -family xc7 -noiopad", ["DSP48E1", "RAMB18E1"]);
}

#[test]
fn a_generic_core_is_synthesised_for_gowin() {
    synthesise("synth_gowin -no-rw-check -nowidelut -noiopads", ["LUT4", "DP"]);
}
