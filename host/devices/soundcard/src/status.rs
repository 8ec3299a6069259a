//! What an audio callback tells the thread that feeds it, through atomics alone.

use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use crate::{Direction, Error};

/// The clock that input and output are both placed on, since each stream's own starts elsewhere.
static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

/// A device that calls back less often than this has gone away.
const PATIENCE: Duration = Duration::from_secs(5);
const POLL: Duration = Duration::from_millis(1);
const UNKNOWN: i64 = i64::MIN;

pub struct Status {
    direction: Direction,
    epoch: Instant,
    /// Frames that the device has taken or given, silence included.
    pub frames: AtomicU64,
    /// Frames that were replaced by silence, or that the driver lost (counted as one).
    pub dropped: AtomicU64,
    /// The stream has no more to play, so that an empty ring is no fault.
    pub ended: AtomicBool,
    pub failed: AtomicBool,
    /// When the stream's first frame passed the connector, in nanoseconds after [`EPOCH`].
    origin: AtomicI64,
}

impl Status {
    pub fn new(direction: Direction) -> Arc<Self> {
        Arc::new(Self {
            direction,
            epoch: *EPOCH,
            frames: AtomicU64::new(0),
            dropped: AtomicU64::new(0),
            ended: AtomicBool::new(false),
            failed: AtomicBool::new(false),
            origin: AtomicI64::new(UNKNOWN),
        })
    }

    /// Seconds on the shared clock.
    pub fn now(&self) -> f64 {
        self.epoch.elapsed().as_secs_f64()
    }

    /// Counts `frames` more, the first of which passes the connector at `time`.
    pub fn advance(&self, frames: usize, rate: u32, time: f64) {
        let before = self.frames.fetch_add(frames as u64, Relaxed);
        let origin = time - before as f64 / f64::from(rate);
        self.origin.store((origin * 1e9).round() as i64, Relaxed);
    }

    /// When the first frame passed the connector, by the latest callback's reckoning.
    pub fn origin(&self) -> Option<f64> {
        let nanoseconds = self.origin.load(Relaxed);
        (nanoseconds != UNKNOWN).then(|| nanoseconds as f64 / 1e9)
    }

    /// Sleeps until `ready`, for as long as the device keeps calling back.
    pub fn wait(&self, mut ready: impl FnMut() -> bool) -> Result<(), Error> {
        let (mut seen, mut idle) = (self.frames.load(Relaxed), Duration::ZERO);
        while !ready() {
            let frames = self.frames.load(Relaxed);
            // Sleeps are counted, not time, so that a suspended process does not blame the device.
            idle = if frames == seen { idle + POLL } else { Duration::ZERO };
            seen = frames;
            if self.failed.load(Relaxed) || idle > PATIENCE {
                return Err(Error::Stopped { kind: self.direction.name() });
            }
            std::thread::sleep(POLL);
        }
        Ok(())
    }
}
