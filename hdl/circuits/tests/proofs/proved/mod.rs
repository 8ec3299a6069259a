//! Proofs about the generated Verilog, with SymbiYosys and z3. Each `.sv` file states one.

mod module;

use std::process::Command;
use std::sync::LazyLock;

use ferrotone_contract::program::Ring;
use ferrotone_contract::{Board, CoreSpec, Interpolation, MemoryBus, Register, protocol, voice};
use ferrotone_gateware::Top;
use ferrotone_hdl::Plan;

use crate::design::{Design, Fault};
use crate::proof::{Proof, Reach};

/// The signed width of what a voice adds to a bus.
const SHARE_BITS: u32 = 34 - voice::MAX_VOICES.ilog2();

static STANDARD: LazyLock<CoreSpec> = LazyLock::new(|| CoreSpec::for_board(&Board::ULX3S));
static CORE: LazyLock<Design> = LazyLock::new(|| Design::generate(&STANDARD));

/// Macros for the properties.
macro_rules! constants {
    ($($name:ident = $value:expr),* $(,)?) => { vec![$((stringify!($name), $value.to_string())),*] };
}

fn on_core(
    name: &'static str,
    path: &'static str,
    from: &'static str,
    to: &'static str,
) -> Proof<'static> {
    Proof {
        name,
        design: &CORE,
        path,
        constants: Vec::new(),
        script: "",
        reach: Reach::Induction(2),
        witness_depth: 20,
        fault: Fault { path, from, to },
    }
}

#[test]
fn the_mixer_saturates_and_never_wraps() {
    let constants = constants![
        SHARE_BITS = SHARE_BITS,
        GUARD_BITS = voice::DEEP_BITS,
        MAX_VOICES = voice::MAX_VOICES
    ];
    let mut proof = Proof { constants, ..on_core("mixer", "engine.mixer", "if (fits)", "if (1)") };
    proof.fault.path = "engine.mixer.lefts_0";
    proof.check();
}

#[test]
fn each_voice_gets_one_slot_a_frame() {
    let interval = Plan::new(&STANDARD).unwrap().cycles().slot;
    let constants = constants![VOICES = STANDARD.voices, INTERVAL = interval];
    let skips = on_core("sequencer", "engine.sequencer", "9'h1ff) + 32'h1", "9'h1ff) + 32'h2");
    Proof { constants, witness_depth: 4 * interval, ..skips }.check();
}

#[test]
fn the_command_queue_neither_loses_nor_repeats() {
    let constants = constants![
        QUEUE_BITS = protocol::QUEUE_BITS,
        OFFSET_BITS = protocol::OFFSET_BITS,
        CRC_WORDS = protocol::CRC_WORDS
    ];
    let repeats =
        on_core("command_queue", "front_ends.link.command_queue", "taken_q + 32'h1", "taken_q");
    Proof {
        constants,
        design: &CORE.following_one_word("front_ends.link.command_queue.ring"),
        ..repeats
    }
    .check();
}

#[test]
fn the_reply_queue_neither_loses_nor_repeats() {
    let constants =
        constants![REPLY_BITS = protocol::REPLY_BITS, OFFSET_BITS = protocol::OFFSET_BITS];
    let loses =
        on_core("reply_queue", "front_ends.link.reply_queue", "sent_q + 32'h1", "sent_q + 32'h2");
    Proof {
        constants,
        design: &CORE.following_one_word("front_ends.link.reply_queue.ring"),
        ..loses
    }
    .check();
}

#[test]
fn a_packet_with_a_bad_crc_changes_no_state() {
    let constants = constants![
        OFFSET_BITS = protocol::OFFSET_BITS,
        FLAG = protocol::FLAG,
        ESCAPE = protocol::ESCAPE,
        ESCAPE_FLIP = protocol::ESCAPE_FLIP,
        CRC_POLYNOMIAL = format!("32'd{}", protocol::CRC_POLYNOMIAL),
        CRC_RESIDUE = format!("32'd{}", protocol::CRC_RESIDUE),
    ];
    let mut proof = on_core("link", "front_ends.link", "ended & intact", "ended");
    proof.fault.path = "front_ends.link.inbox";
    // No property reads a queue, so their words may be anything.
    let design = &CORE
        .following_one_word("front_ends.link.command_queue.ring")
        .following_one_word("front_ends.link.reply_queue.ring");
    Proof { constants, design, reach: Reach::Induction(4), ..proof }.check();
}

#[test]
fn the_ring_pointers_never_collide() {
    let constants =
        constants![SMALLEST_RING = Ring::SMALLEST.slots(), LARGEST_SCALE = Ring::LARGEST.scale()];
    let leaps = on_core(
        "ring_pointers",
        "engine.units.program_0.pointers",
        "margin_d - 32'h1",
        "margin_d - 32'h100",
    );
    let design = &CORE.following_one_word("engine.units.program_0.pointers.margins");
    Proof { constants, design, reach: Reach::Induction(7), ..leaps }.check();
}

#[test]
fn the_sdram_controller_keeps_the_chips_rules_for_any_requests() {
    const PATH: &str = "memory";
    let cycles =
        |nanoseconds: u64| (nanoseconds * u64::from(STANDARD.clock_hz)).div_ceil(1_000_000_000);
    let design = &Design::parse(Top::MODULE, &Top::new(&STANDARD).unwrap().verilog);
    // Only the induction's lemmas use the controller's own figure.
    let text = design.text(design.module_at(PATH));
    let digits =
        text.split("refresh_interval = 14'b").nth(1).and_then(|rest| rest.split(';').next());
    let interval = u64::from_str_radix(digits.unwrap(), 2).unwrap();
    let constants = |power_up: u64| {
        constants![
            POWER_UP = power_up,
            T_RCD = cycles(20),
            T_RP = cycles(20),
            T_RAS = cycles(44),
            T_RC = cycles(66),
            T_RFC = cycles(70),
            T_WR = 2,
            T_MRD = 2,
            REFRESH_INTERVAL = interval,
            // 8192 refreshes in 64 ms.
            T_REFI = STANDARD.clock_hz / 128_000,
            LONGEST_WAIT = 20,
        ]
    };
    let never_turns_round = on_core("sdram", PATH, "~(writing_q & |", "~(1'b0 & |");
    let proof = Proof {
        design,
        constants: constants(cycles(200_000)),
        reach: Reach::Induction(7),
        witness_depth: 70,
        ..never_turns_round
    };
    proof.holds();

    // A search from power-up cannot wait 200 us, so here neither the chip nor the controller does.
    let design = &design.with(&Fault { path: PATH, from: "== power_up_cycles", to: "== 1" });
    let proof = Proof { design, constants: constants(1), reach: Reach::Bounded(70), ..proof };
    proof.check();
}

/// The ULX3S core with two voices that read the fixed port, and with addresses of one word.
fn small_core(interpolation: Interpolation, filter: bool) -> CoreSpec {
    let mut spec = STANDARD.clone();
    (spec.voices, spec.memory_words, spec.program_tracks) = (2, 1 << 16, 0);
    (spec.interpolation, spec.filter, spec.memory) = (interpolation, filter, MemoryBus::Fixed);
    (spec.depth, spec.effects) = (16, false);
    spec
}

/// A proof about one slot of voice 0.
fn on_voices(name: &'static str, spec: &CoreSpec, fault: Fault) {
    let latency = Plan::new(spec).unwrap().cycles().latency;
    let word = |value: u32| format!("16'd{value}");
    let at = |register: Register| word(register.address.into());
    let constants = constants![
        LATENCY = latency,
        SHARE_BITS = SHARE_BITS,
        ADDRESS = at(voice::ADDRESS),
        STATUS = at(voice::STATUS),
        START = at(voice::START),
        END = at(voice::END),
        LOOP_START = at(voice::LOOP_START),
        LOOP_END = at(voice::LOOP_END),
        CONTROL = at(voice::CONTROL),
        FRACTION = at(voice::FRACTION),
        LEVEL = at(voice::LEVEL),
        SUSTAIN = at(voice::SUSTAIN),
        LEFT_NOW = at(voice::LEFT_NOW),
        FULL_LEVEL_LOW = word(voice::FULL_LEVEL & 0xffff),
        FULL_LEVEL_HIGH = word(voice::FULL_LEVEL >> 16),
        UNITY = word(voice::UNITY),
        HELD = word(voice::GATE.mask()),
        AT_PEAK = word(voice::PLAYING.mask() | voice::PEAKED.mask()),
        GAIN_BITS = voice::GAIN_BITS,
        GUARD_BITS = voice::DEEP_BITS,
        LOOP = voice::LOOP.shift,
        LOOPED = voice::LOOPED.shift,
        REVERSE = voice::REVERSE.shift,
    ];
    let (design, depth) = (&Design::generate(spec), latency + 38);
    // The multipliers may give anything, unless the properties say more.
    let (reach, script) = (Reach::Bounded(depth), "cutpoint t:$mul");
    Proof {
        name,
        design,
        path: "engine.fixed.voices",
        constants,
        script,
        reach,
        witness_depth: depth,
        fault,
    }
    .check();
}

#[test]
fn a_voice_reads_only_inside_its_waveform() {
    let path = "engine.fixed.voices.datapath.loop_comparators";
    let runs_on = Fault { path, from: "in_waveform =", to: "in_waveform = 1 |" };
    on_voices("voice", &small_core(Interpolation::Cubic, true), runs_on);
}

#[test]
fn linear_interpolation_lies_between_its_samples() {
    let identities = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/proofs/products.smt2");
    let verdicts = Command::new("z3").arg(identities).output().expect("z3 is installed").stdout;
    let verdicts = String::from_utf8_lossy(&verdicts);
    assert_eq!(
        Vec::from_iter(verdicts.lines()),
        ["sat", "unsat"],
        "the premises, then the identities"
    );

    let path = "engine.fixed.voices.datapath.interpolator";
    let doubles = Fault { path, from: "[(8'he)+:(17)]", to: "[(8'hd)+:(17)]" };
    on_voices("interpolator", &small_core(Interpolation::Linear, false), doubles);
}
