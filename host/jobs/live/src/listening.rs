//! A song sounding through the computer, while its caller does something else.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use ferrotone_song::Playback;
use ferrotone_soundcard::{Format, Pace, Speaker};

use crate::Error;

const BLOCK_FRAMES: usize = 1024;
const REST: Duration = Duration::from_millis(5);

/// A thread that carries a [`Playback`] to a speaker. Dropping this stops the sound.
pub struct Listening {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<Result<u64, Error>>>,
}

#[derive(Default)]
struct Shared {
    position: AtomicU64,
    stop: AtomicBool,
}

impl Listening {
    /// Starts to play on the output whose name contains `name`, or the system's default.
    pub fn start(playback: Playback, name: Option<&str>) -> Result<Self, Error> {
        let format = Format { rate: playback.info().rate, channels: playback.info().channels };
        let (name, shared) = (name.map(str::to_owned), Arc::<Shared>::default());
        let (announce, opened) = mpsc::channel();
        let theirs = shared.clone();
        // On some systems a stream must stay on the thread that opened it.
        let thread = thread::spawn(move || {
            let speaker = Speaker::open(name.as_deref(), format, Pace::Steady)?;
            let _ = announce.send(());
            carry(playback, speaker, &theirs)
        });
        let mut listening = Self { shared, thread: Some(thread) };
        if opened.recv().is_err() {
            listening.join()?;
        }
        Ok(listening)
    }

    /// Frames that have been played.
    pub fn position(&self) -> u64 {
        self.shared.position.load(Relaxed)
    }

    /// Whether all has been heard, or playing has failed.
    pub fn is_finished(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Stops, and returns how many frames of silence stood in for sound that came too late.
    pub fn stop(mut self) -> Result<u64, Error> {
        self.join()
    }

    fn join(&mut self) -> Result<u64, Error> {
        self.shared.stop.store(true, Relaxed);
        let ended = self.thread.take().map_or(Ok(Ok(0)), JoinHandle::join);
        ended.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for Listening {
    fn drop(&mut self) {
        // Whoever wants to hear of a failure calls `stop`.
        let _ = self.join();
    }
}

fn carry(mut playback: Playback, mut speaker: Speaker, shared: &Shared) -> Result<u64, Error> {
    let channels = playback.info().channels;
    let mut block = vec![0.0; BLOCK_FRAMES * channels];
    let go_on = |speaker: &Speaker| {
        shared.position.store(speaker.position(), Relaxed);
        !shared.stop.load(Relaxed)
    };
    while !playback.is_finished() && go_on(&speaker) {
        match playback.read(&mut block) {
            0 => thread::sleep(REST),
            frames => speaker.write(&block[..frames * channels])?,
        }
    }
    speaker.drain(go_on)?;
    playback.finish()?;
    Ok(speaker.dropped())
}
