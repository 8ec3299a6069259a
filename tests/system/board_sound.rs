//! A served board as the sound card, at its pins.

use std::time::Duration;

use ferrotone::Unwatched;
use ferrotone::core::{Board, CoreSpec};
use ferrotone::device::Handle;
use ferrotone::gateware::Top;
use ferrotone::record::Action;
use ferrotone::record::overdub::{BoardDuplex, OverdubOptions, record};
use ferrotone::sim::{BoardOptions, VirtualBoard};
use ferrotone::song::Project;
use ferrotone_audio::{Audio, Time};
use ferrotone_device::Driver;

use crate::record::{drum, load};
use crate::support::Scratch;

const RATE: u32 = 46_875;

/// A project `s` whose tracks have these channels and frames.
fn song(rate: u32, tracks: &[(usize, usize)]) -> Scratch {
    let scratch = Scratch::new();
    scratch.run("song new s");
    for (index, &(channels, frames)) in tracks.iter().enumerate() {
        let samples = drum(channels, 0, frames + index).split_off(index * channels);
        Audio::new(rate, channels, samples).save(scratch.path("in.wav")).unwrap();
        scratch.run("song import s in.wav");
    }
    scratch
}

/// One bus of a file that has two channels a bus, without the silence before and after.
fn bus(scratch: &Scratch, name: &str, bus: usize) -> Vec<i16> {
    let audio = Audio::<i16>::load(scratch.path(name)).unwrap();
    let frames = audio.samples.chunks(audio.info.channels).map(|frame| &frame[2 * bus..][..2]);
    let mut frames = Vec::from_iter(frames.skip_while(|&frame| frame == [0; 2]));
    frames.truncate(frames.iter().rposition(|&frame| frame != [0; 2]).map_or(0, |last| last + 1));
    frames.concat()
}

fn plays_as_it_exports(board: &str, frames: usize) {
    let scratch = song(48_000, &[(2, frames)]);
    scratch.run("song track s --track 1 --gain -6");
    scratch.run("song export s --rate 46875 -o mix.wav");
    let served =
        scratch.serve(&format!("--board {board} --usb-latency 1 --faults 0.001 -o pins.wav"));
    let report = scratch.json(&format!("--device {} song play s", served.port));
    drop(served);
    assert_eq!((&report["underruns"], &report["dropped"]), (&0.into(), &0.into()));
    assert!(bus(&scratch, "pins.wav", 0) == load(&scratch, "mix.wav"));
}

/// It is twice as long as the rings, so a link that is too slow runs dry.
#[test]
fn a_song_plays_over_a_bad_cable_as_it_exports() {
    plays_as_it_exports("icebreaker", 72_000);
}

#[test]
fn slow_a_minute_plays_through_the_icebreaker_as_it_exports() {
    plays_as_it_exports("icebreaker", 60 * 48_000);
}

#[test]
fn slow_a_song_plays_through_the_ulx3s_as_it_exports() {
    plays_as_it_exports("ulx3s", 4 * 48_000);
}

#[test]
fn an_underrun_is_counted_and_reported() {
    let scratch = song(RATE, &[(1, 14_000)]);
    let core = "memory_words = 8192\nvoices = 2\nlanes = 0\nrecorder = false\n";
    std::fs::write(scratch.path("core.toml"), core).unwrap();
    let served =
        scratch.serve("--board icebreaker --spec core.toml --usb-latency 16 --faults 0.005");
    let output = scratch.run(&format!("--json --device {} song play s", served.port));
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(report["underruns"].as_u64() > Some(0) && report["dropped"].as_u64() > Some(0));
    assert!(String::from_utf8(output.stderr).unwrap().contains("underrun"));
}

/// Records through a wire from the output to the input.
fn a_take_lands_on_its_sources_frames(scratch: &Scratch, port: &str) {
    scratch.run("song export s --track 1 -o source.wav");
    scratch.run("song new t");
    scratch.run("song import t source.wav");
    let words = "song record t --stereo --at 200smp --length 400smp --fade 0";
    scratch.run(&format!("--device {port} {words}"));
    scratch.run("song export t --track 2 -o take.wav");
    assert!(load(scratch, "take.wav")[400..] == load(scratch, "source.wav")[400..1200]);
}

fn a_take_equals_its_backing(scratch: &Scratch, board: &str, port: &str) {
    Audio::new(RATE, 1, drum(1, 0, 300)).save(scratch.path("note.wav")).unwrap();
    scratch.run(&format!("--device {port} play note.wav --take take.wav --stereo"));
    scratch.run(&format!("--board {board} play note.wav -o backing.wav"));
    assert!(load(scratch, "take.wav") == load(scratch, "backing.wav"));
}

/// Fills a gap in that take again, from the first track.
fn a_punch_lands_on_its_sources_frames(scratch: &Scratch, port: &str) {
    scratch.run("song clear t --track 2 --range 300smp..500smp --fade 0");
    scratch.run(&format!(
        "--device {port} song punch t --stereo --track 2 --range 300smp..500smp --fade 0"
    ));
    scratch.run("song export t --track 2 -o punched.wav");
    assert!(load(scratch, "punched.wav")[400..] == load(scratch, "source.wav")[400..1200]);
}

#[test]
fn the_icebreakers_takes_line_up_and_what_it_cannot_do_is_refused() {
    let scratch = song(RATE, &[(2, 600), (1, 600)]);
    let served = scratch.serve("--board icebreaker --loopback");
    a_take_lands_on_its_sources_frames(&scratch, &served.port);
    a_punch_lands_on_its_sources_frames(&scratch, &served.port);
    a_take_equals_its_backing(&scratch, "icebreaker", &served.port);
    for (words, expected) in [
        ("song record s --stereo", "4 mono streams need 375 kB/s, and the link carries 282 kB/s"),
        ("song record s --track 3,4,5", "has 2 channels"),
        ("song record s --from in.wav", "--from does not go through"),
        ("song play s --bus each", "2 output buses, and this core has 1"),
        ("song play s --audio-out x", "--audio-out does not go through"),
        ("play note.wav --hold 2 --take long.wav", "has room for"),
    ] {
        let message = scratch.error(&format!("--device {} {words}", served.port));
        assert!(message.contains(expected), "{message}");
    }
    assert!(scratch.error("song play s --bus 1").contains("--device"));
    assert!(scratch.error("play in.wav --take take.wav").contains("--device"));
}

#[test]
fn the_ulx3ss_tracks_reach_their_own_pins_and_its_takes_line_up() {
    let scratch = song(RATE, &[(2, 600), (2, 600), (2, 600)]);
    let served = scratch.serve("--board ulx3s --loopback -o pins.wav");
    scratch.run(&format!("--device {} song play s --bus each", served.port));
    a_take_lands_on_its_sources_frames(&scratch, &served.port);
    drop(served);
    for track in 0..3 {
        scratch.run(&format!("song export s --track {} -o track.wav", track + 1));
        let (heard, own) = (bus(&scratch, "pins.wav", track), load(&scratch, "track.wav"));
        assert!(heard.starts_with(&own) && (track == 0 || heard == own), "track {track}");
    }
}

#[test]
fn a_take_with_the_mix_holds_the_backing_though_the_input_is_silent() {
    let scratch = Scratch::new();
    Audio::new(RATE, 1, drum(1, 0, 300)).save(scratch.path("note.wav")).unwrap();
    let served = scratch.serve("--board ulx3s");
    let play = format!("--device {} play note.wav", served.port);
    scratch.run(&format!("{play} --take take.wav --stereo --with-mix"));
    scratch.run("--board ulx3s play note.wav -o backing.wav");
    assert!(load(&scratch, "take.wav") == load(&scratch, "backing.wav"));
}

#[test]
fn slow_the_ulx3ss_voices_reach_a_further_bus_and_back_a_take() {
    let scratch = Scratch::new();
    let served = scratch.serve("--board ulx3s --loopback -o pins.wav");
    a_take_equals_its_backing(&scratch, "ulx3s", &served.port);
    scratch.run(&format!("--device {} play note.wav --bus 3", served.port));
    drop(served);
    assert!(bus(&scratch, "pins.wav", 3) == bus(&scratch, "backing.wav", 0));
}

/// Stereo goes out and mono comes back, for several laps of the rings, in simulated time.
#[test]
fn slow_a_take_streams_both_ways() {
    let small = "clock_hz = 24000000\nmemory = \"board\"\nmemory_words = 65536\nvoices = 4\nlanes = 0\n\
                 effects = false\nsplicer = false\nprogram_tracks = 0\n";
    for (board, core, queue) in [(&Board::ULX3S, small, 4), (&Board::ICEBREAKER, "", 0)] {
        let scratch = song(RATE, &[(1, 3 * RATE as usize)]);
        std::fs::write(scratch.path("core.toml"), core).unwrap();
        let spec = CoreSpec::load(&scratch.path("core.toml"), Some(board)).unwrap();
        let mut options = BoardOptions::default();
        (options.loopback, options.usb_latency) = (true, Some(Duration::from_millis(1)));
        let top = Top::new(&spec).unwrap();
        let board = VirtualBoard::open_with(&top, &options, &mut Unwatched).unwrap();
        let mut device = Handle::new(Box::new(Driver::connect(board).unwrap())).unwrap();

        let mut duplex = BoardDuplex::open(&mut device, queue, Some(RATE), 1).unwrap();
        let settings = OverdubOptions::starting(vec![1], Time::ZERO, Some("3s".parse().unwrap()));
        let project = Project::open(scratch.path("s")).unwrap();
        let overdub = record(&project, &mut duplex, &settings, |_| Action::Continue).unwrap();
        assert_eq!(overdub.dropped, 0);
        scratch.run("song export s --track 2 -o take.wav");
        assert!(load(&scratch, "take.wav") == load(&scratch, "in.wav"));
    }
}
