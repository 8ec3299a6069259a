//! The manual tells the truth: its commands run, its links lead somewhere, and help has examples.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::delivery::{measured, probed};
use crate::support::Scratch;

/// `tests/run` is what runs this, and `tests/package` installs from a path and from git.
const RUN_ELSEWHERE: [&str; 2] = ["tests/run", "cargo install --locked --path ."];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Runs `script` in bash, with the command on the path.
fn shell(scratch: &Scratch, script: &str) -> String {
    let folder = Path::new(env!("CARGO_BIN_EXE_ferrotone")).parent().unwrap().to_owned();
    let inherited = env::var_os("PATH").unwrap();
    let path = env::join_paths([folder].into_iter().chain(env::split_paths(&inherited))).unwrap();
    let mut bash = Command::new("bash");
    bash.args(["-euxo", "pipefail", "-c", script]).env("PATH", path).env("CHECKOUT", root());
    let output = bash.current_dir(scratch.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn run_page(page: &str) -> Scratch {
    let text = fs::read_to_string(root().join(page)).unwrap();
    let blocks = text.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let commands = blocks.flat_map(str::lines).map(|line| line.split(" #").next().unwrap().trim());
    let commands: Vec<_> = commands.filter(|command| !RUN_ELSEWHERE.contains(command)).collect();
    assert!(commands.len() > 3, "{page} has lost its commands");
    let scratch = Scratch::new();
    shell(&scratch, &commands.join("\n").replace("cargo run --release --", "ferrotone"));
    scratch
}

#[test]
fn the_readmes_commands_run() {
    assert!(run_page("README.md").path("demo.wav").exists());
}

#[test]
fn the_tutorials_commands_run() {
    let scratch = run_page("docs/tutorial.md");
    assert!(scratch.path("mix.flac").exists());
    let [loudness, _, peak] = measured(&scratch, "pilot.mp3");
    assert!((loudness + 16.0).abs() < 0.3 && peak <= -1.0, "{loudness}, {peak}");
    let (tags, chapters) = probed(&scratch, "pilot.mp3");
    assert_eq!(tags["title"], "Pilot");
    assert_eq!(Vec::from_iter(chapters.iter().map(|it| &it.1)), ["Opening", "Interview"]);
}

#[test]
fn the_core_works_inside_another_design() {
    let output = shell(&Scratch::new(), r#""$CHECKOUT/examples/embedded-core/run""#);
    assert!(output.contains("The doorbell rings at 440 Hz."), "{output}");
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    let Some((file, anchor)) = link.split_once('#') else {
        return page.with_file_name(link).exists();
    };
    let target = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    let text = fs::read_to_string(target).unwrap_or_default();
    let slug = |heading: &str| {
        let kept =
            heading.chars().filter(|&letter| letter.is_alphanumeric() || " -".contains(letter));
        String::from_iter(kept).trim().to_lowercase().replace(' ', "-")
    };
    text.lines().any(|line| line.starts_with('#') && slug(line) == anchor)
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|page| page.extension().is_some_and(|kind| kind == "md"));
    let pages: Vec<PathBuf> = pages.collect();
    let readme = root().join("README.md");
    for page in pages.iter().chain([&readme]) {
        for rest in fs::read_to_string(page).unwrap().split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            assert!(
                link.contains("://") || leads_somewhere(page, link),
                "{page:?} links to {link}"
            );
        }
    }
    let index = fs::read_to_string(readme).unwrap();
    for name in pages.iter().map(|page| page.file_name().unwrap().to_string_lossy()) {
        assert!(index.contains(&format!("(docs/{name})")), "the README does not list {name}");
    }
}

#[test]
fn every_command_has_an_example_a_completion_and_a_place_in_the_manual() {
    let scratch = Scratch::new();
    let text = |words: &str| String::from_utf8(scratch.run(words).stdout).unwrap();
    let (man_page, completions) = (text("man"), text("completions bash"));
    let listing = fs::read_to_string(root().join("docs/commands.md")).unwrap();
    let headings = man_page.lines().filter_map(|line| line.strip_prefix(".SH \"FERROTONE "));
    let commands: Vec<_> = headings.map(|name| name.trim_end_matches('"').to_lowercase()).collect();
    assert!(commands.len() > 30);
    for command in commands {
        let help = text(&format!("{command} --help"));
        let example = help.split_once("Example").map_or("", |(_, example)| example);
        assert!(
            command.split(' ').all(|word| example.contains(word)),
            "`{command}` has no example"
        );
        assert!(completions.contains(command.rsplit(' ').next().unwrap()));
        let listed = if command.starts_with("edit ") { "edit" } else { &command };
        assert!(listing.contains(&format!("`{listed}`")), "commands.md lacks `{listed}`");
    }
}
