//! The file as docs/project-format.md describes it, read without the library.

use std::ops::Range;

use ferrotone_audio::SampleFormat::{self, *};
use ferrotone_song::{Edit, Origin, Place, Project};
use rusqlite::Connection;
use rusqlite::types::FromSql;
use serde::{Deserialize, Serialize};

use crate::support::{Studio, fade, noise, on, track};

/// Address, frames, channels and format.
pub type Lane = (u64, u64, u64, u8);
/// Name, gain, pan, mute, solo, the playing lane, and all lanes.
pub type Track = (String, f32, f32, bool, bool, u64, Vec<Lane>);

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Body {
    Span(u64, u64),
    Join(u64, u64, u64),
    Cross(u64, u64, (u8, u64, u64)),
    Sum(u64, u64),
    Scale(u64, f64),
    Reverse(u64),
}

fn column<T: FromSql>(studio: &Studio, sql: &str) -> Vec<T> {
    let file = Connection::open(studio.file()).unwrap();
    let mut query = file.prepare(sql).unwrap();
    query.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

/// The first track's tree.
struct Tree {
    /// All packs, each at its address.
    nodes: Vec<u8>,
    root: u64,
}

impl Tree {
    fn of(studio: &Studio) -> Self {
        let sql = "SELECT tracks FROM history NATURAL JOIN songs";
        let tracks: Vec<Track> = postcard::from_bytes(&column::<Vec<u8>>(studio, sql)[0]).unwrap();
        let packs = column::<Vec<u8>>(studio, "SELECT nodes FROM packs ORDER BY address");
        Self { nodes: [vec![0], packs.concat()].concat(), root: tracks[0].6[0].0 }
    }

    /// Checks every node, and returns the height and the load.
    fn check(&self, address: u64) -> (u8, u8) {
        if address == 0 {
            return (0, 0);
        }
        let (height, load, _peak, body): (u8, u8, [u8; 4], Body) =
            postcard::from_bytes(&self.nodes[address as usize..]).unwrap();
        let child = |back| self.check(if back == 0 { 0 } else { address - back });
        let expected = match body {
            Body::Span(_take, _start) => (0, 1),
            Body::Join(left, right, _frames) => {
                let (left, right) = (child(left), child(right));
                assert!(left.0.abs_diff(right.0) <= 1, "{address} leans");
                (left.0.max(right.0) + 1, left.1.max(right.1))
            }
            Body::Cross(first, second, _ramp) => (0, child(first).1 + child(second).1 + 1),
            Body::Sum(first, second) => (0, child(first).1 + child(second).1 + 1),
            Body::Scale(only, _gain) => (0, child(only).1 + 1),
            Body::Reverse(only) => (0, child(only).1 + 1),
        };
        assert_eq!((height, load), expected, "{address}");
        expected
    }
}

fn load(studio: &Studio) -> u8 {
    let tree = Tree::of(studio);
    tree.check(tree.root).1
}

fn rendered(project: &Project) -> Vec<u64> {
    let takes = project.takes().unwrap().into_iter();
    takes.filter(|take| take.origin == Origin::Rendered).map(|take| take.frames).collect()
}

#[test]
fn joins_stay_balanced() {
    let (studio, mut random) = (Studio::with(&noise(1, 4000)), fastrand::Rng::with_seed(1));
    for round in 0..60 {
        let frames = studio.song().unwrap().frames();
        let start =
            [random.u64(..frames - 900), 60 - round, frames - 70 + round][round as usize % 3];
        let edit = match round % 15 {
            3 | 9 => Edit::Cut(start..start + random.u64(1..900)),
            4 | 8 | 10 => Edit::Insert(Place::Caret(start)),
            _ => Edit::Cut(start..start + 1),
        };
        if round % 15 > 6 {
            studio.edit(&Edit::Copy(0..random.u64(1..frames / 4)), &fade(0)).unwrap();
        }
        studio.edit(&edit, &fade(round % 2)).unwrap();
        load(&studio);
    }
    let tree = Tree::of(&studio);
    assert!((6..=9).contains(&tree.check(tree.root).0));
}

#[test]
fn an_edit_writes_only_the_path_to_its_place() {
    let studio = Studio::with(&noise(1, 2000));
    for start in (1..32).rev() {
        studio.edit(&Edit::Cut(start * 60..start * 60 + 10), &fade(0)).unwrap();
    }
    let mut bytes = 0;
    for start in (10..1500).step_by(250) {
        let before = Tree::of(&studio).nodes.len();
        studio.edit(&Edit::Clear(start + 15..start + 20), &fade(0)).unwrap();
        bytes += Tree::of(&studio).nodes.len() - before;
        studio.undo().unwrap();
    }
    // Two spans and the joins above them. Cutting the whole track apart would take more.
    assert!(bytes <= 6 * 100, "{bytes}");
}

#[test]
fn effects_that_cancel_or_meet_silence_make_no_node() {
    let studio = Studio::with(&[100i16, 200, 300]);
    let load_after = |edit| studio.edit(&edit, &fade(0)).map(|_| load(&studio)).unwrap();
    assert_eq!([Edit::Reverse(0..3), Edit::Reverse(0..3)].map(load_after), [2, 1]);
    assert_eq!([0.0, 20.0, 20.0].map(|decibels| load_after(Edit::Gain(0..3, decibels))), [1, 2, 2]);
    assert_eq!(track::<i16>(&studio, 0), [10_000, 20_000, 30_000]);
    let edits = [Edit::Copy(0..3), Edit::Clear(0..3), Edit::Reverse(0..3)];
    assert_eq!(edits.map(load_after), [2, 0, 0]);
    assert_eq!(load_after(Edit::Mix(Place::Caret(0))), 2);
}

/// A track of ones, to which ones are added over `area` until its load is 31.
fn piled(frames: usize, area: Range<u64>) -> Studio {
    let studio = Studio::with(&vec![1i16; frames]);
    studio.edit(&Edit::Copy(area.clone()), &fade(0)).unwrap();
    for _ in 0..15 {
        studio.edit(&Edit::Mix(Place::Caret(area.start)), &fade(0)).unwrap();
    }
    assert_eq!(load(&studio), 31);
    studio
}

#[test]
fn a_load_over_32_is_rendered_to_floats() {
    let studio = piled(6, 1..3);
    studio.edit(&Edit::Gain(0..4, 80.0), &fade(0)).unwrap();
    assert_eq!((load(&studio), rendered(&studio)), (32, vec![]));
    studio.edit(&Edit::Reverse(1..5), &fade(0)).unwrap();
    assert_eq!((load(&studio), rendered(&studio)), (2, vec![4]));
    let audio = track::<f64>(&studio, 0).into_iter().map(|sample| (sample * 32768.0).round());
    assert!(audio.eq([1e4, 1.0, 1e4, 16e4, 16e4, 1.0]));

    let studio = piled(6, 1..3);
    studio.edit(&Edit::Reverse(0..6), &fade(0)).unwrap();
    studio.edit(&Edit::Gain(0..6, 6.0), &fade(0)).unwrap();
    assert_eq!((load(&studio), rendered(&studio)), (1, vec![6]), "a short effect goes whole");
}

#[test]
fn of_a_long_effect_only_the_heavy_part_is_rendered() {
    const ALL: Range<u64> = 0..65_537;
    let studio = piled(ALL.end as usize, 100..110);
    studio.edit(&Edit::Copy(ALL), &fade(0)).unwrap();
    let entry = studio.song().unwrap().entry;
    // Each with the takes that it renders, the load that it leaves and its highest sample.
    let cases: [(&[Edit], &[u64], u8, i16); 5] = [
        (&[Edit::Gain(ALL, 20.0), Edit::Reverse(ALL)], &[10], 3, 160),
        (&[Edit::Reverse(ALL), Edit::Gain(ALL, 20.0)], &[10], 3, 160),
        (&[Edit::Mix(Place::Caret(0))], &[10, 10], 3, 32),
        (&[Edit::Reverse(ALL), Edit::FadeIn(ALL)], &[10], 3, 16),
        (&[Edit::Mix(Place::Area(0..65_536))], &[65_536], 1, 32),
    ];
    for (edits, takes, left, highest) in cases {
        studio.go_to(entry).unwrap();
        let before = rendered(&studio).len();
        edits.iter().for_each(|edit| drop(studio.edit(edit, &fade(0)).unwrap()));
        assert_eq!((&rendered(&studio)[before..], load(&studio)), (takes, left), "{edits:?}");
        assert_eq!(track::<i16>(&studio, 0).into_iter().max(), Some(highest), "{edits:?}");
    }
}

#[test]
fn each_side_of_a_long_sum_may_keep_half_of_the_load() {
    let studio = Studio::with(&vec![1i16; 65_537]);
    studio.edit(&Edit::Copy(0..10), &fade(0)).unwrap();
    for (at, layers) in [(100, 7), (200, 7), (300, 8)] {
        for _ in 0..layers {
            studio.edit(&Edit::Mix(Place::Caret(at)), &fade(0)).unwrap();
        }
    }
    // Their loads are now 15, 16 and 17.
    studio.edit(&Edit::Gain(200..210, 20.0), &fade(0)).unwrap();
    studio.edit(&Edit::Copy(0..65_537), &fade(0)).unwrap();
    studio.edit(&Edit::Mix(Place::Caret(0)), &fade(0)).unwrap();
    assert_eq!((rendered(&studio), load(&studio)), (vec![10; 4], 31));
}

#[test]
fn formats_have_their_numbers_and_widen_without_loss() {
    const FORMATS: [SampleFormat; 8] = [I8, I16, I24, I32, F32, F64, ALaw, MuLaw];
    let studio = Studio::new();
    for (index, format) in FORMATS.into_iter().enumerate() {
        studio.add_as(index, format, &[0.5, -0.25]);
    }
    assert_eq!(column::<u8>(&studio, "SELECT format FROM takes"), [0, 1, 2, 3, 4, 5, 6, 7]);
    assert!(studio.takes().unwrap().iter().map(|take| take.format).eq(FORMATS));
    for (a, b, both) in
        [(0, 2, I24), (1, 3, I32), (2, 4, F32), (3, 4, F64), (1, 5, F64), (6, 6, ALaw), (6, 7, I16)]
    {
        for (from, to) in [(a, b), (b, a)] {
            studio.edit(&Edit::Copy(0..1), &on(from, 0)).unwrap();
            studio.edit(&Edit::Paste(Place::Caret(1)), &on(to, 0)).unwrap();
            assert_eq!(studio.song().unwrap().tracks[to].format(), both, "{from} onto {to}");
            studio.undo().unwrap();
        }
    }
}

#[test]
fn a_take_has_the_summaries_that_it_can_use() {
    let sql = "SELECT level || ':' || page || ':' || (length(peaks) / 4) FROM summaries
               ORDER BY level, page";
    let cases: [(usize, &[&str]); 3] = [
        (3840, &["0:0:15"]),
        (3841, &["0:0:16", "1:0:1"]),
        (65_537, &["0:0:256", "0:1:1", "1:0:17", "2:0:2"]),
    ];
    for (frames, pages) in cases {
        assert_eq!(column::<String>(&Studio::with(&vec![0i16; frames]), sql), pages);
    }
    // 0.3 is 0x3e99999a, and -0.7 is 0xbf333333.
    let peaks = column::<Vec<u8>>(&Studio::with(&[0.3f32, -0.7]), "SELECT peaks FROM summaries");
    assert_eq!(peaks, [[0x33, 0xbf, 0x9a, 0x3e]]);
}
