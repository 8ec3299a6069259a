//! A Reaper project, played by the rules of its format, is the song.

use std::path::Path;

use ferrotone_audio::Audio;
use ferrotone_song::{Edit, Selection};

use crate::support::{RATE, Studio, fade, mix, noise};
use crate::transfer::edited;

/// A line, and if it opens a block, those in it.
struct Node {
    line: String,
    inner: Vec<Node>,
}

impl Node {
    fn parse(lines: &mut std::str::Lines) -> Option<Self> {
        let line = lines.next().unwrap().trim().to_owned();
        let inner =
            std::iter::from_fn(|| line.starts_with('<').then(|| Self::parse(lines))?).collect();
        (line != ">").then_some(Self { line, inner })
    }

    fn all<'a>(&'a self, word: &'a str) -> impl Iterator<Item = &'a Self> {
        self.inner.iter().filter(move |node| node.line.split(' ').next() == Some(word))
    }

    fn number(&self, index: usize) -> f64 {
        self.line.split(' ').nth(index).unwrap().parse().unwrap()
    }

    fn get(&self, word: &str, index: usize) -> f64 {
        self.all(word).next().unwrap().number(index)
    }

    /// An envelope's value at a time in frames.
    fn envelope(&self, word: &str) -> impl Fn(f64) -> f64 + use<> {
        let points = self.all(word).flat_map(|block| block.all("PT"));
        let points =
            Vec::from_iter(points.map(|it| (it.number(1) * f64::from(RATE), it.number(2))));
        move |at| match points.split_at(points.partition_point(|point| point.0 <= at)) {
            ([.., a], [b, ..]) => a.1 + (b.1 - a.1) * (at - a.0) / (b.0 - a.0),
            ([.., only], []) | ([], [only, ..]) => only.1,
            ([], []) => 1.0,
        }
    }
}

fn export(studio: &Studio) -> Node {
    studio.export_reaper(&studio.song().unwrap(), studio.path("a b.rpp")).unwrap();
    Node::parse(&mut std::fs::read_to_string(studio.path("a b.rpp")).unwrap().lines()).unwrap()
}

fn play(project: &Node, folder: &Path, frames: usize) -> Vec<f64> {
    let mut mix = vec![0.0; 2 * frames];
    for track in project.all("<TRACK") {
        let level = project.get("MASTER_VOLUME", 1) * track.get("VOLPAN", 1);
        let automation = track.envelope("<VOLENV2");
        for item in track.all("<ITEM") {
            let file = &item.all("<SOURCE").next().unwrap().inner[0].line;
            let audio = Audio::<f64>::load(folder.join(file.split('"').nth(1).unwrap())).unwrap();
            let frames = |word, index| (item.get(word, index) * f64::from(RATE)).round() as usize;
            let [start, length, offset] =
                ["POSITION", "LENGTH", "SOFFS"].map(|word| frames(word, 1));
            let [rise, fall] = ["FADEIN", "FADEOUT"].map(|word| frames(word, 2) as f64);
            let (own, level, width) =
                (item.envelope("<VOLENV"), level * item.get("VOLPAN", 1), audio.info.channels);
            for frame in 0..length {
                let at = frame as f64 + 0.5;
                let faded = (at / rise).min(1.0) * ((length as f64 - at) / fall).min(1.0);
                let gain = level * faded * own(at) * automation((start + frame) as f64);
                for side in 0..2 {
                    mix[2 * (start + frame) + side] +=
                        gain * audio.samples[(offset + frame) * width + side % width];
                }
            }
        }
    }
    mix
}

#[test]
fn random_songs_play_the_same_from_their_items() {
    for seed in 0..4 {
        let studio = edited(seed, 25);
        let (project, ours) = (export(&studio), mix::<f64>(&studio, &Selection::default()));
        let theirs = play(&project, &studio.path(""), ours.len() / 2);
        let worst = ours.iter().zip(theirs).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        assert!(worst < 2e-3, "seed {seed}: {worst}");
        let markers = Vec::from_iter(project.all("MARKER").map(|marker| &marker.line));
        assert_eq!(markers, ["MARKER 1 0.01 `it's \"here\"` 1", "MARKER 1 0.1 \"\" 1"]);
    }
}

#[test]
fn a_cut_is_two_items_whose_fades_overlap() {
    let studio = Studio::with(&noise(1, 44_100));
    studio.edit(&Edit::Cut(4410..8820), &fade(441)).unwrap();
    let project = export(&studio);
    let fields = [("POSITION", 1), ("LENGTH", 1), ("SOFFS", 1), ("FADEIN", 2), ("FADEOUT", 2)];
    let items = project.all("<TRACK").flat_map(|track| track.all("<ITEM"));
    let items = Vec::from_iter(items.map(|item| fields.map(|(word, index)| item.get(word, index))));
    assert_eq!(items, [[0.0, 0.1, 0.0, 0.0, 0.01], [0.09, 0.8, 0.2, 0.01, 0.0]]);
}
