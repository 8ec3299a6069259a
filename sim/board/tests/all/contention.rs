//! Every pair of the waveform memory's users at once, at the pins of both boards.

use std::time::Duration;

use fastrand::Rng;
use ferrotone_contract::correlator::{self, Search};
use ferrotone_contract::splicer::{self, Rules, Speed};
use ferrotone_contract::{Board, Register, control, recorder};
use ferrotone_device::{Device, Driver, Splice, Transport, search_at, set_search};
use ferrotone_model::Model;

use crate::assert_same;
use crate::rig::{Rig, arm_recorder, assert_heard, load_voices, noise, read, release};

/// In the order in which they are started: the longest-lived first.
#[derive(Clone, Copy, Debug, PartialEq)]
enum User {
    Voices,
    Recorder,
    Correlator,
    Splicer,
    Upload,
    Download,
}

const USERS: [User; 6] =
    [User::Voices, User::Recorder, User::Correlator, User::Splicer, User::Upload, User::Download];

/// What the correlator, the splicer and downloads read.
const SOURCE: u32 = 1000;
const SOURCE_WORDS: usize = 160;
const SPLICED: u32 = 2000;
const SPLICED_WORDS: usize = 2 * SOURCE_WORDS;
const TAKE: u32 = 3000;
const TAKE_WORDS: usize = 120;
const UPLOADS: u32 = 4000;

const SEARCH: Search = Search { decimation: 2, min_lag: 9, max_lag: 20, refine: true };
/// The source counts as this many channels, which make a search last.
const SEARCH_CHANNELS: usize = 200;

/// A board running free, and the model that says what each user should get from it.
struct Trial {
    board: &'static Board,
    rig: Rig,
    core: Driver,
    model: Model,
    random: Rng,
    source: Vec<i16>,
    input: Vec<i16>,
    uploaded: Vec<i16>,
}

impl Trial {
    fn new(board: &'static Board, seed: u64) -> Self {
        let (rig, mut core) = Rig::new(board, |_| ());
        let mut model = Model::new(core.spec());
        let source = noise(SOURCE_WORDS, seed);
        core.write_memory(SOURCE, &source).unwrap();
        model.write_memory(SOURCE, &source).unwrap();
        core.set(control::MODE, control::FREE_RUNNING.mask()).unwrap();
        let input = noise(2000, !seed);
        let random = Rng::with_seed(seed);
        Self { board, rig, core, model, random, source, input, uploaded: Vec::new() }
    }

    fn on_both(&mut self, job: impl Fn(&mut dyn Device)) {
        job(&mut self.core);
        job(&mut self.model);
    }

    /// Sets a unit to work, or makes one transfer of a random length.
    fn start(&mut self, user: User) {
        let words = self.random.usize(4..16);
        match user {
            User::Voices => self.on_both(|device| {
                load_voices(device, 4);
                let voices = device.spec().voices;
                release(device, voices);
            }),
            User::Recorder => self.start_recorder(),
            User::Correlator => self.on_both(|device| {
                set_search(device, &SEARCH, SEARCH_CHANNELS, 0).unwrap();
                device.set(correlator::ADDRESS, SOURCE + SEARCH.history() as u32).unwrap();
                device.set(correlator::RUN, 1).unwrap();
            }),
            User::Splicer => self.on_both(|device| {
                let splice = Splice {
                    source: SOURCE,
                    source_frames: SOURCE_WORDS as u32,
                    target: SPLICED,
                    target_frames: SPLICED_WORDS as u32,
                    channels: 1,
                    search: SEARCH,
                    rules: Rules::new(&SEARCH, 1000),
                    speed: Speed::new(SOURCE_WORDS as f64 / SPLICED_WORDS as f64),
                };
                splice.start(device).unwrap();
            }),
            User::Upload => {
                let piece = noise(words, self.random.u64(..));
                self.core.write_memory(UPLOADS + self.uploaded.len() as u32, &piece).unwrap();
                self.uploaded.extend(piece);
            }
            User::Download => {
                let first = self.random.usize(..SOURCE_WORDS - words);
                let piece = read(&mut self.core, SOURCE + first as u32, words);
                assert_same(&piece, &self.source[first..][..words], self.board);
            }
        }
    }

    fn start_recorder(&mut self) {
        self.rig.board().feed_input(&Vec::from_iter(self.input.iter().map(|&left| [left, 0])));
        arm_recorder(&mut self.core, TAKE..TAKE + TAKE_WORDS as u32);
    }

    /// Whether a unit that works by itself is still at it.
    fn is_at_work(&mut self, user: User) -> bool {
        let mut is_set = |register: Register| self.core.get(register).unwrap() != 0;
        match user {
            User::Correlator => is_set(correlator::RUN),
            User::Splicer => is_set(splicer::RUN),
            User::Recorder => recorder::RUNNING.is_set(self.core.get(recorder::STATUS).unwrap()),
            User::Voices | User::Upload | User::Download => true,
        }
    }

    /// Lets `user` finish, and checks all that it made.
    fn check(&mut self, user: User) {
        match user {
            User::Voices => {
                self.rig.board().run(Duration::from_micros(500)).unwrap();
                assert!(assert_heard(&self.rig.board().take_audio(), &mut self.model) > 20);
            }
            User::Recorder => {
                while self.is_at_work(user) {}
                let take = read(&mut self.core, TAKE, TAKE_WORDS);
                assert!(self.input.windows(TAKE_WORDS).any(|heard| heard == take), "{take:?}");
            }
            User::Correlator => {
                self.core.wait_until_zero(correlator::RUN).unwrap();
                let expected =
                    search_at(&mut self.model, SOURCE + SEARCH.history() as u32).unwrap();
                assert_eq!(self.core.get(correlator::PERIOD).unwrap(), expected.period);
            }
            User::Splicer => {
                self.core.wait_until_zero(splicer::RUN).unwrap();
                let expected = read(&mut self.model, SPLICED, SPLICED_WORDS);
                assert_same(&read(&mut self.core, SPLICED, SPLICED_WORDS), &expected, self.board);
            }
            User::Upload => {
                let stored = read(&mut self.core, UPLOADS, self.uploaded.len());
                assert_same(&stored, &self.uploaded, self.board);
            }
            // Each piece was checked as it came.
            User::Download => {}
        }
    }

    fn run(&mut self, pair: [User; 2]) {
        pair.into_iter().for_each(|user| self.start(user));
        // Until now the recorder has gone round its ring, so that its take meets the other user.
        if pair.contains(&User::Recorder) {
            self.core.set(recorder::COMMAND, recorder::TRIGGER.mask()).unwrap();
        }
        for round in 0..8 {
            let transfers =
                pair.into_iter().filter(|user| [User::Upload, User::Download].contains(user));
            transfers.for_each(|user| self.start(user));
            if round == 0 {
                assert!(pair.into_iter().all(|user| self.is_at_work(user)), "they never overlap");
            }
        }
        // The voices are checked last, as they play through the other's checks too.
        pair.into_iter().rev().for_each(|user| self.check(user));
    }
}

fn run_every_pair(board: &'static Board, users: &[User]) {
    let seeds = std::env::var("FERROTONE_FUZZ_CASES").map_or(1, |count| count.parse().unwrap());
    let pairs = users
        .iter()
        .enumerate()
        .flat_map(|(index, &first)| users[index + 1..].iter().map(move |&second| [first, second]));
    // The host cannot search while the splicer runs, which does so itself in each of its pairs.
    let pairs = Vec::from_iter(pairs.filter(|&pair| pair != [User::Correlator, User::Splicer]));
    for (seed, &pair) in pairs.repeat(seeds).iter().enumerate() {
        println!("{pair:?}, seed {seed}");
        Trial::new(board, seed as u64).run(pair);
    }
}

#[test]
fn every_pair_of_memory_users_works_at_once_on_the_ulx3s() {
    run_every_pair(&Board::ULX3S, &USERS);
}

#[test]
fn every_pair_of_memory_users_works_at_once_on_the_icebreaker() {
    let users = Vec::from_iter(USERS.into_iter().filter(|&user| user != User::Splicer));
    run_every_pair(&Board::ICEBREAKER, &users);
}
