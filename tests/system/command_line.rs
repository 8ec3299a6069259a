//! Flags, completions and the man page.

use crate::song::project;
use crate::support::Scratch;

#[test]
fn a_flag_with_an_optional_value_leaves_a_needed_argument_alone() {
    let scratch = project();
    for (words, mute, solo) in [
        ("--mute p", true, false),
        ("--mute off p", false, false),
        ("--mute --solo p", true, true),
        ("--solo=off --mute=off p", false, false),
        ("--mute p --solo", true, true),
        ("--mute no --solo p", false, true),
        ("p --solo off --mute", true, false),
        ("--solo --mute false -- p", false, true),
    ] {
        scratch.run(&format!("song track --track 1 {words}"));
        let track = &scratch.json("song show p")["tracks"][0];
        assert!(track["mute"] == mute && track["solo"] == solo, "{words}: {track}");
    }
    assert!(scratch.error("song track p --mute maybe").contains("'maybe' for '--mute"));
    assert!(scratch.error("song track --mute p --gain loud").contains("'loud' for '--gain"));
    assert!(scratch.error("song track p --name --mute x").contains("required for '--name"));
    assert!(scratch.error("play --midi-in a.wav --root X").contains("'X' for '--root"));
    assert!(scratch.error("play --midi-in none.wav").contains("none.wav: no such file"));
}

#[test]
fn every_command_that_takes_a_spec_names_one_that_does_not_fit() {
    let scratch = Scratch::new();
    std::fs::write(scratch.path("core.toml"), "board = 'icebreaker'\nlanes = 16").unwrap();
    let serve = cfg!(unix).then_some("sim serve");
    for command in ["gateware generate -o out", "gateware build -o out"].into_iter().chain(serve) {
        let message = scratch.error(&format!("{command} --spec core.toml"));
        assert!(message.contains("core.toml") && message.contains("nearest spec"), "{message}");
    }
}

#[test]
fn the_man_page_has_each_commands_whole_usage_and_description() {
    let page = String::from_utf8(Scratch::new().run("man").stdout).unwrap();
    for text in [
        ".SH \"FERROTONE SONG\"",
        "\\-\\-root <NOTE>  Set the root note",
        "Usage: ferrotone edit <INPUT> <OUTPUT> cut",
        "Usage: ferrotone song fade\\-in",
        "It prints CSV",
        "then normalise then loop",
    ] {
        assert!(page.contains(text), "the man page lacks {text}");
    }
}

#[cfg(unix)]
#[test]
fn bash_completes_commands_flags_and_values() {
    let scratch = Scratch::new();
    std::fs::write(scratch.path("script"), scratch.run("completions bash").stdout).unwrap();
    let complete = r#"source ./script; COMP_WORDS=(ferrotone "$@"); COMP_CWORD=$#
        _ferrotone ferrotone "${COMP_WORDS[$#]}" "${COMP_WORDS[$# - 1]}"; echo "${COMPREPLY[@]}""#;
    for (typed, offered) in [
        ("st", "stretch"),
        ("song fa", "fade-in fade-out"),
        ("song fade-in p --ra", "--range"),
        ("edit a b lo", "loop"),
        ("stretch --method z", "zero-cross"),
        ("play x --board i", "icebreaker"),
        ("gateware build --chip 8", "85f"),
    ] {
        let mut bash = std::process::Command::new("bash");
        bash.args(["-c", complete, "bash"]).args(typed.split(' ')).current_dir(scratch.path(""));
        assert_eq!(String::from_utf8(bash.output().unwrap().stdout).unwrap().trim(), offered);
    }
}
