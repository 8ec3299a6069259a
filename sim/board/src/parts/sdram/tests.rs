//! The stand-in must itself be able to fail. At 100 MHz each rule spans several cycles.

use super::*;

/// Plays one letter a cycle: Activate, Read, Write, Precharge, reFresh, Mode; `B` activates
/// another bank, `u` writes without data, `d` only drives data, and `.` waits.
fn play(chip: &mut Sdram, script: &str) -> Result<Vec<Option<u16>>, Violation> {
    let edge = |letter| {
        let (command, address) = match letter {
            'A' | 'B' => (Command::Activate, 5),
            'R' => (Command::Read, 9),
            'W' | 'u' => (Command::Write, 9),
            'P' => (Command::Precharge, A10),
            'F' => (Command::Refresh, 0),
            'M' => (Command::LoadMode, 0x20),
            _ => (Command::Nothing, 0),
        };
        let (bank, data) = (usize::from(letter == 'B'), "Wd".contains(letter).then_some(0x1234));
        chip.edge(SdramPins { clock_enable: true, command, bank, address, masked: false, data })
    };
    script.chars().map(edge).collect()
}

fn run(parts: &[&str]) -> Result<Vec<Option<u16>>, Violation> {
    play(&mut Sdram::new(Clock { hertz: 100_000_000 }), &parts.concat())
}

#[test]
fn each_rule_is_enforced() {
    let (wait, refreshes) = (".".repeat(20_000), "F......".repeat(8));
    let start = [&wait, "P.", &refreshes, "M."].concat();
    let answers = run(&[&start, "A.W..P.A.R.."]).unwrap();
    assert_eq!(answers[answers.len() - 2..], [None, Some(0x1234)]);
    run(&[&start, &format!("F{}", ".".repeat(780)).repeat(100)]).unwrap();

    let late_refreshes = format!("F{}", ".".repeat(860)).repeat(100);
    for (script, rule) in [
        (&["P"][..], "200 us"),
        (&[&wait, "F"], "precharging"),
        (&[&wait, "P.M"], "eight refreshes"),
        (&[&wait, "P.A"], "before the mode"),
        (&[&start, "AR"], "tRCD"),
        (&[&start, "A...P"], "tRAS"),
        (&[&start, "A....WP"], "tWR"),
        (&[&start, "A......PA"], "tRP"),
        (&[&start, "AB"], "tRRD"),
        (&[&start, "A.......A"], "second row"),
        (&[&start, "F.....A"], "tRFC"),
        (&[&start, "MA"], "tMRD"),
        (&[&start, "A......F"], "bank open"),
        (&[&start, "R"], "no open row"),
        (&[&start, "A.u"], "undriven"),
        (&[&start, "A.R..d"], "both sides"),
        (&[&start, &late_refreshes], "fallen behind"),
    ] {
        let message = run(script).expect_err(rule).to_string();
        assert!(message.contains(rule), "{message}, not {rule}");
    }
}
