//! Output that cannot be delivered.

use crate::song::project;

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let scratch = project();
    for words in [
        "demo -o -",
        "play a.wav -o -",
        "play a.wav --record take -o -",
        "record --from a.wav -o -",
        "record --from a.wav --length 20ms -o -",
        "edit a.wav - reverse",
        "song export p -o -",
        "stretch a.wav - --speed 2",
        "stretch a.wav - --speed 2 --in-core",
        "stretch a.wav - --speed 1.02 --method zero-cross",
        "pitch a.wav",
        "pitch a.wav --json",
        "info a.wav",
        "song show p",
        "man",
    ] {
        let (_, closed) = std::io::pipe().unwrap();
        let output = scratch.command(words).stdout(closed).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && !message.contains("error"),
            "{words}: {message}"
        );
    }
}

#[test]
fn a_set_of_files_appears_whole_or_not_at_all() {
    let scratch = project();
    for (words, first, later) in [
        ("song export p --stems out", "out/01-a.wav", "out/02-b.wav"),
        ("stretch a.wav b.wav out --speed 2", "out/a.wav", "out/b.wav"),
    ] {
        std::fs::create_dir_all(scratch.path(later)).unwrap();
        std::fs::write(scratch.path(first), "older").unwrap();
        assert!(scratch.error(words).contains("that is a folder"), "{words}");
        assert_eq!(scratch.read(first), b"older", "{words}");
    }
    assert!(scratch.error("song export p --stems new --track 1,3").contains("no audio"));
    assert!(!scratch.path("new").exists());

    std::fs::create_dir_all(scratch.path("core/registers.md")).unwrap();
    scratch.error("gateware generate --board icebreaker -o core");
    assert_eq!(std::fs::read_dir(scratch.path("core")).unwrap().count(), 1);
}
