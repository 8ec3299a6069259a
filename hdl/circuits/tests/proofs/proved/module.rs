//! Proofs about a module's loader and its note engine, with the engine's real program.

use ferrotone_contract::module::midi::controllers::ALL_NOTES_OFF;
use ferrotone_contract::module::{self, State};
use ferrotone_contract::{BOARDS, CoreSpec, protocol, voice};

use crate::design::{Design, Fault};
use crate::proof::{Proof, Reach};

const PATH: &str = "engine.notes";
/// What the engine reads from its own memory and its queue, and every product, may be anything.
const SCRIPT: &str =
    "cutpoint w:dut.processor.operand w:dut.parser.tokens_data t:$mul\nopt_clean -purge";
/// A search that is led is quick only if the memories hold known words.
const LED_SCRIPT: &str = "delete t:$anyseq\nmemory_map\nsetundef -zero -undriven -init";

/// The loader hardly pauses, and the engine resets only one channel.
const SHORT_CUTS: [Fault; 2] = [
    Fault { path: "engine.notes.loader", from: "address_q[32'hc]", to: "address_q[5]" },
    Fault { path: "engine.notes.processor", from: "round_d = 32'hf", to: "round_d = 0" },
];

/// Checks the proof on both boards' programs. Its covers and its fault are found in one
/// that has few voices, and takes short cuts.
fn check(name: &'static str, has_host: bool, witness_depth: usize, fault: impl Fn() -> Fault) {
    let mut small = CoreSpec::module_for(BOARDS[0]);
    small.voices = 18;
    for spec in BOARDS.map(CoreSpec::module_for).iter().chain([&small]) {
        let mut design =
            Design::generate(spec).following_one_word("engine.notes.processor.roster.entries");
        if spec == &small {
            design = SHORT_CUTS.iter().fold(design, |design, cut| design.with(cut));
        }
        let parts = ["processor", "processor.accumulator", "processor.roster", "loader"];
        let parts = parts.map(|part| format!("{PATH}.{part}"));
        let states = parts.iter().flat_map(|path| design.constants(path));
        let states = states.filter(|(name, _)| name.starts_with(char::is_uppercase));
        let mut constants = Vec::from_iter(states.map(|(name, value)| (name, value.to_owned())));

        let program = design.rom("engine.notes.processor.rom");
        let number = |name: &str| {
            constants.iter().find(|it| it.0 == name).unwrap().1.parse::<u32>().unwrap()
        };
        let find =
            |op, field| program.iter().position(|&word| word == number(op) << 18 | field).unwrap();
        let numbers = [
            ("LENGTH", program.len()),
            ("LISTEN", find("Op_Listen", 0)),
            ("LOOK", find("Op_Roster", LOOK)),
            ("Errand_Look", LOOK as usize),
            ("VOICES", spec.voices),
            ("CONTROL", voice::CONTROL.address.into()),
            ("ALL_NOTES_OFF", ALL_NOTES_OFF.into()),
            ("HAS_HOST", has_host.into()),
            ("ORDER", module::ORDER.address.into()),
            ("MIDI", module::MIDI.address.into()),
            ("LOADING", State::Loading as usize),
            ("PLAYING", State::Playing as usize),
        ];
        constants.extend(numbers.map(|(name, value)| (name, value.to_string())));
        let signature =
            module::bank::signature(spec).into_iter().rev().map(|word| format!("{word:04x}"));
        constants.push(("SIGNATURE", format!("128'h{}", String::from_iter(signature))));
        let crc =
            [("CRC_POLYNOMIAL", protocol::CRC_POLYNOMIAL), ("CRC_RESIDUE", protocol::CRC_RESIDUE)];
        constants.extend(crc.map(|(name, value)| (name, format!("32'd{value}"))));

        let (design, reach, fault) = (&design, Reach::QuickInduction(4), fault());
        let script = if spec == &small { LED_SCRIPT } else { SCRIPT };
        let proof =
            Proof { name, design, path: PATH, constants, script, reach, witness_depth, fault };
        if spec == &small { proof.is_not_empty() } else { proof.holds() }
    }
}

/// The roster's errand with which a visit begins. No logic names it, so the Verilog lacks it.
const LOOK: u32 = 5;

#[test]
fn no_midi_hangs_the_engine() {
    let path = "engine.notes.processor";
    check("engine_goes_on", true, 120, || Fault {
        path,
        from: "counter_q + 32'h1",
        to: "counter_q",
    });
}

#[test]
fn after_all_notes_off_no_voice_stays_held() {
    let path = "engine.notes.processor";
    check("all_notes_off", true, 250, || Fault { path, from: "32'hfffe", to: "32'hffff" });
}

#[test]
fn a_bank_with_a_wrong_checksum_never_sounds() {
    let path = "engine.notes.loader";
    check("bank_checksum", false, 480, || Fault { path, from: "crc_value == residue", to: "1" });
}
