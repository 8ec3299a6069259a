//! The commands that shape a spoken programme: pauses, markers, automation and groups.

use ferrotone_audio::Audio;
use serde_json::json;

use crate::song::{RATE, project, samples, tone};
use crate::support::Scratch;

/// The project `p`: four seconds of tone, with two pauses of a second and a half between.
fn spoken() -> Scratch {
    let scratch = Scratch::new();
    let (word, pause) = (tone(205.0, 4 * RATE / 3), vec![0; 3 * RATE as usize / 2]);
    let all = [&word[..], &pause, &word, &pause, &word].concat();
    Audio::new(RATE, 1, all).save(scratch.path("in.wav")).unwrap();
    scratch.run("song new p");
    scratch.run("song import p in.wav");
    scratch
}

fn words(scratch: &Scratch) -> Vec<i16> {
    scratch.run("song export p -o out.wav");
    samples(scratch, "out.wav").into_iter().filter(|&sample| sample != 0).collect()
}

#[test]
fn tighten_lists_its_pauses_and_then_shortens_them_in_one_step() {
    let scratch = spoken();
    let (file, spoken) = (scratch.read("p"), words(&scratch));
    let listed = scratch.json("song tighten p --longest 0.5s --list");
    assert!(listed["pauses"].as_array().unwrap().len() == 2 && scratch.read("p") == file);
    let outcome = scratch.json("song tighten p --longest 0.5s");
    assert!(outcome["frames"].as_u64().unwrap().abs_diff(5 * u64::from(RATE)) < 1000);
    assert!(outcome["entry"] == 2 && words(&scratch) == spoken);
    assert!(scratch.warnings("song tighten p --longest 1").contains("--threshold"));
}

#[test]
fn a_fit_spares_speech_while_pauses_have_time_to_give() {
    let scratch = spoken();
    let spoken = words(&scratch);
    for (seconds, is_spared) in [(6.9, true), (5.0, true), (8.0, true), (4.4, false), (3.0, false)]
    {
        let outcome = scratch.json(&format!("song fit p --to {seconds}"));
        assert_eq!(outcome["frames"], (seconds * f64::from(RATE)).round() as u64);
        assert_eq!(
            (words(&scratch) == spoken, &outcome["pauses"]["count"]),
            (is_spared, &json!(2)),
            "{seconds}"
        );
        assert_eq!(scratch.json("song undo p")["entry"], 1);
    }
    assert!(scratch.json("song fit p --to 6.9 --method zero-cross")["pauses"].is_null());
}

#[test]
fn a_marker_serves_in_every_command_that_takes_a_time() {
    let scratch = project();
    scratch.run("song mark p --name a --at 0.5");
    scratch.run("song mark p --name part --range a..1");
    for (by_name, by_time) in [
        ("cut p --range part", "cut p --range 0.5..1"),
        ("insert p --at a --from a.wav", "insert p --at 0.5 --from a.wav"),
        ("move p --range ..a --to part", "move p --range ..0.5 --to 0.5"),
        ("stretch p --range 1..1.6 --to part", "stretch p --range 1..1.6 --to 0.5"),
        ("import p a.wav --at a", "import p a.wav --at 0.5"),
        ("automate p --range a.. --gain -6", "automate p --range 0.5.. --gain -6"),
        ("fit p --to a", "fit p --to 0.5"),
        (
            "punch p --track 1 --range part --from b.wav",
            "punch p --track 1 --range 0.5..1 --from b.wav",
        ),
        (
            "record p --at a --length part --from b.wav",
            "record p --at 0.5 --length 0.5 --from b.wav",
        ),
    ] {
        let [named, timed] = [by_name, by_time].map(|words| {
            scratch.run(&format!("song {words}"));
            let mix = scratch.run("song export p -o -").stdout;
            scratch.run("song undo p");
            mix
        });
        assert!(named == timed, "{by_name}");
    }
    scratch.run("song export p -o marked.wav");
    assert_eq!(scratch.json("edit marked.wav part.wav trim --range part")["frames"], RATE / 2);
    let misspelt = scratch.command("song cut p --range prat").output().unwrap();
    assert!(
        misspelt.status.code() == Some(2)
            && String::from_utf8_lossy(&misspelt.stderr).contains("\"part\"")
    );
}

#[test]
fn labels_go_out_and_come_back_and_show_lists_everything() {
    let scratch = project();
    scratch.run("song mark p --name part --range 0.5..1");
    let markers = scratch.json("song markers p --export labels.txt");
    assert_eq!(scratch.read("labels.txt"), b"0.500000\t1.000000\tpart\n");
    scratch.run("song mark p --name part --delete");
    for words in [
        "markers p --import labels.txt",
        "master p --gain -2",
        "group p 1 2,5",
        "automate p --track 1 --at 1 --pan 50L",
        "duck p --track 2 --under 1 --db -20",
    ] {
        scratch.run(&format!("song {words}"));
    }
    let shown = scratch.json("song show p");
    assert_eq!((&shown["markers"], &shown["master_gain_db"]), (&markers, &json!(-2.0)));
    assert_eq!(shown["groups"], json!([[1], [2, 5]]));
    assert_eq!(shown["tracks"][0]["automation"]["pan"], json!([{ "frame": RATE, "value": -0.5 }]));
    let text = String::from_utf8(scratch.run("song show p").stdout).unwrap();
    assert!(text.contains("ducking: 0:00.000 -20.0 dB") && text.contains(" LUFS"), "{text}");
    let groups = &scratch.json("song fit p --to 1.98")["jumps"]["groups"];
    assert_eq!([&groups[0]["members"], &groups[1]["members"]], [&json!([1]), &json!([2])]);

    scratch.run("song new q");
    scratch.run("song duplicate p --to q");
    assert!(scratch.run("song export q -o -").stdout == scratch.run("song export p -o -").stdout);
    assert!(scratch.error("song undo p --track 2").contains("spanned track 1"));
}

#[test]
fn under_a_ducked_bed_the_voice_still_gives_its_pauses_and_keeps_its_markers() {
    let scratch = spoken();
    let spoken = words(&scratch);
    Audio::new(RATE, 1, tone(300.0, 6 * RATE)).save(scratch.path("bed.wav")).unwrap();
    scratch.run("song import p bed.wav");
    scratch.run("song duck p --track 2 --under 1 --attack 0.1 --release 0.1 --hold 0.2");
    scratch.run("song mark p --name second --at 2.84");
    let start = || scratch.json("song markers p")[0]["start"].as_u64().unwrap();
    for seconds in [6.8, 5.5] {
        let outcome = scratch.json(&format!("song fit p --to {seconds}"));
        assert_eq!(outcome["frames"], (seconds * f64::from(RATE)).round() as u64);
        scratch.run("song export p --track 1 -o voice.wav");
        assert!(
            samples(&scratch, "voice.wav").into_iter().filter(|&it| it != 0).eq(spoken.clone())
        );
        let expected = (2.84 - (7.0 - seconds) / 2.0) * f64::from(RATE);
        assert!(start().abs_diff(expected as u64) < 441);
        let bed = &scratch.json("song show p")["tracks"][1];
        assert!(
            bed["automation"]["ducking"][4]["frame"].as_u64().unwrap().abs_diff(start()) < 900,
            "{bed}"
        );
        assert!(bed["frames"].as_f64().unwrap() > 5.9 * seconds / 7.0 * f64::from(RATE));
        scratch.run("song undo p");
    }
    let before = start();
    assert!(
        scratch.warnings("song tighten p --longest 0.5 --track 1").contains("`song duck` again")
    );
    assert!(start().abs_diff(before - u64::from(RATE)) < 900);
    assert!(scratch.error("song markers p --export bed.wav").contains("labels are text"));
}
