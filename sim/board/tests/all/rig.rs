//! A virtual board that a driver talks to while the test watches its pins.

use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::time::Duration;

use ferrotone_contract::recorder::{self, Filter, table};
use ferrotone_contract::voice::{self, Image};
use ferrotone_contract::{BOARDS, Board, CoreSpec, control};
use ferrotone_device::{Device, Driver, Transport};
use ferrotone_gateware::Top;
use ferrotone_progress::Unwatched;
use ferrotone_selftest::Depth;
use ferrotone_sim::{BoardOptions, Harness, HarnessOptions, VirtualBoard};

/// A board's standard top, generated once for all the tests.
pub fn top(board: &'static Board) -> &'static Top {
    static TOPS: [OnceLock<Top>; BOARDS.len()] = [const { OnceLock::new() }; _];
    let index = BOARDS.iter().position(|&known| known == board).unwrap();
    TOPS[index].get_or_init(|| Top::new(&CoreSpec::for_board(board)).unwrap())
}

/// Generic cores that between them have every kind of port. The first has every unit and bus.
pub fn open_cores() -> [CoreSpec; 3] {
    [
        "bus = ['stream', 'wishbone', 'axi-lite']\nbuses = 2\nsplicer = true\nprogram_tracks = 2\n\
         depth = 24\neffects = true\nlive = true",
        "bus = 'wishbone'\nmemory = 'wishbone'\naudio = 'stream'\nmemory_base = 0x40040000\n\
         interpolation = 'linear'\nfilter = false\nlanes = 0",
        "bus = 'axi-lite'\nmemory = 'axi'\nmemory_base = 0x80000000\nlanes = 0\n\
         interpolation = 'sinc'\ndepth = 24\neffects = true",
    ]
    .map(|keys| {
        let text = format!("voices = 24\nmemory_words = 131072\n{keys}");
        CoreSpec::from_toml(&text, Some(&Board::GENERIC)).unwrap()
    })
}

pub fn harness(spec: &CoreSpec, adjust: impl FnOnce(&mut HarnessOptions)) -> Harness {
    let mut options = HarnessOptions::default();
    adjust(&mut options);
    Harness::open(spec, &options, &mut Unwatched).unwrap()
}

pub struct Rig<T = VirtualBoard>(Arc<Mutex<T>>);

impl<T> Clone for Rig<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl Rig {
    pub fn new(board: &'static Board, adjust: impl FnOnce(&mut BoardOptions)) -> (Self, Driver) {
        let mut options = BoardOptions::default();
        adjust(&mut options);
        let board = VirtualBoard::open(top(board), &options, |_| ()).unwrap();
        let rig = Self::around(board);
        (rig.clone(), Driver::connect(rig).unwrap())
    }
}

impl<T> Rig<T> {
    pub fn around(board: T) -> Self {
        Self(Arc::new(Mutex::new(board)))
    }

    pub fn board(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap()
    }
}

impl<T: Transport> Transport for Rig<T> {
    fn name(&self) -> &str {
        "the rig"
    }

    fn is_persistent(&self) -> bool {
        true
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.board().send(bytes)
    }

    fn receive(&mut self, bytes: &mut Vec<u8>, timeout: Duration) -> io::Result<()> {
        self.board().receive(bytes, timeout)
    }

    fn feed_input(&mut self, frames: &[[i16; 2]]) -> bool {
        self.board().feed_input(frames)
    }

    fn elapsed(&self) -> Duration {
        self.board().elapsed()
    }
}

pub fn noise(words: usize, seed: u64) -> Vec<i16> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..words).map(|_| random.i16(..)).collect()
}

/// A held note that loops `samples` words from `start`, at full level from its first frame.
pub fn looping(start: u32, samples: u32, pitch: u32, gains: [u32; 2], bus: usize) -> Image {
    let mut image = Image::default();
    for (registers, value) in [
        (&[voice::ADDRESS, voice::START, voice::LOOP_START][..], start),
        (&[voice::END, voice::LOOP_END], start + samples - 1),
        (&[voice::PITCH], pitch),
        (&[voice::LEVEL], voice::FULL_LEVEL),
        (&[voice::SUSTAIN], voice::UNITY),
        (&[voice::LEFT, voice::LEFT_NOW], gains[0]),
        (&[voice::RIGHT, voice::RIGHT_NOW], gains[1]),
        (&[voice::CONTROL], voice::GATE.mask() | voice::LOOP.mask() | voice::BUS.with(bus as u32)),
        (&[voice::STATUS], voice::PLAYING.mask() | voice::PEAKED.mask()),
    ] {
        for &register in registers {
            image.set(register, value);
        }
    }
    image
}

/// Sets `voices` voices up in the worst case for an SDRAM, each in its own row of one bank and at
/// any pitch. They stand still until [`release`].
pub fn load_voices(device: &mut dyn Device, voices: usize) {
    let (spec, mut random) = (device.spec().clone(), fastrand::Rng::with_seed(4));
    for index in 0..voices {
        // Every fourth waveform straddles the end of its row.
        let column = if index % 4 == 0 { 510 } else { 8 };
        let start = index as u32 * (spec.memory_words / voices as u32) + column;
        device.write_memory(start, &noise(5, index as u64)).unwrap();
        let pitch = random.u32(..) >> random.u32(0..10);
        let gains = [random.u32(500..1500), random.u32(500..1500)];
        device.write_voice(index, &looping(start, 5, pitch, gains, index % spec.buses)).unwrap();
    }
}

pub fn release(device: &mut dyn Device, voices: usize) {
    device.set(control::VOICE_LIMIT, voices as u32).unwrap();
}

/// Returns the checks that were made.
pub fn pass_selftest(device: &mut dyn Device) -> Vec<&'static str> {
    let outcomes = ferrotone_selftest::run(device, Depth::Short).map(Result::unwrap);
    let passed = outcomes.inspect(|it| assert!(it.passed, "{}: {}", it.check, it.detail));
    passed.map(|outcome| outcome.check).collect()
}

pub fn run_free(device: &mut dyn Device) {
    device.set(control::MODE, control::FREE_RUNNING.mask()).unwrap();
    device.flush().unwrap();
}

/// Checks that `heard`, after its leading silence, is what `model` renders. Returns its frames.
#[track_caller]
pub fn assert_heard(heard: &[i16], model: &mut dyn Device) -> usize {
    let channels = 2 * model.spec().buses;
    let silence =
        heard.chunks(channels).take_while(|frame| frame.iter().all(|&sample| sample == 0));
    let heard = &heard[silence.count() * channels..];
    assert_same(heard, &render(model, heard.len() / channels), model.spec().hardware());
    heard.len() / channels
}

pub fn read(device: &mut dyn Device, address: u32, words: usize) -> Vec<i16> {
    let mut samples = vec![0; words];
    device.read_memory(address, &mut samples).unwrap();
    samples
}

/// Arms the recorder to store its left input as it is, in `take`, once it is triggered.
pub fn arm_recorder(device: &mut dyn Device, take: Range<u32>) {
    let rate = device.spec().sample_rate;
    let filter = Filter::design(device.spec(), 1, rate, rate).unwrap();
    let taps = Vec::from_iter(filter.coefficients.iter().map(|tap| tap.cast_unsigned()));
    device.write_registers(table::PAGE.base, &taps).unwrap();
    for (register, value) in [
        (recorder::RING, take.start - 1),
        (recorder::TAKE, take.start),
        (recorder::END, take.end),
        (recorder::PITCH, filter.pitch),
        (recorder::CONTROL, filter.shape()),
        (recorder::COMMAND, recorder::ARM.mask()),
    ] {
        device.set(register, value).unwrap();
    }
}

pub fn render(device: &mut dyn Device, frames: usize) -> Vec<i16> {
    let mut audio = Vec::new();
    device.step(frames, device.spec().buses).unwrap();
    device.take_audio(&mut audio).unwrap();
    audio
}

#[track_caller]
pub fn assert_same(found: &[i16], expected: &[i16], board: &ferrotone_contract::Board) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert_eq!(found, expected, "sample {index} on the {}", board.title);
    }
}
