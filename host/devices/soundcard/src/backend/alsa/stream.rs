//! The audio thread, which moves a period at a time between a callback and the device.

use std::ffi::{c_int, c_long, c_ulong};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use ferrotone_audio::Sample;

use super::pcm::Pcm;
use crate::callback::{InputCallback, OutputCallback};
use crate::status::Status;
use crate::{Error, Format};

/// The file and null plug-ins have no clock, and would take silence as fast as it can be made. So
/// a stream is held to this many times its rate, which no card's clock comes near.
const FASTEST_CLOCK: f64 = 1.02;
/// Periods that it may be ahead of that, to fill the device's buffer.
const HEAD_START: f64 = 4.0;
const INTERRUPTED: c_long = -4;

/// Dropping it stops the sound.
pub struct Stream {
    starter: Option<Sender<()>>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Stream {
    pub fn play<S: Sample>(
        pcm: Pcm,
        format: Format,
        period: usize,
        mut callback: OutputCallback,
    ) -> Self {
        let mut buffer = vec![S::default(); period * format.channels];
        Self::spawn(pcm, format, period, callback.status.clone(), move |pcm, status| {
            callback.fill(&mut buffer, status.now() + pcm.delay(format), Sample::convert);
            pcm.transfer(period, status, |done| {
                let (rest, frames) = (buffer[done * format.channels..].as_ptr(), period - done);
                // SAFETY: the buffer holds that many more frames, in the device's format.
                unsafe { (pcm.alsa.snd_pcm_writei)(pcm.handle, rest.cast(), frames as c_ulong) }
            })
        })
    }

    pub fn capture<S: Sample>(
        pcm: Pcm,
        format: Format,
        period: usize,
        mut callback: InputCallback,
    ) -> Self {
        let mut buffer = vec![S::default(); period * format.channels];
        let seconds = period as f64 / f64::from(format.rate);
        Self::spawn(pcm, format, period, callback.status.clone(), move |pcm, status| {
            pcm.transfer(period, status, |done| {
                let (rest, frames) = (buffer[done * format.channels..].as_mut_ptr(), period - done);
                // SAFETY: the buffer has room for that many more frames, in the device's format.
                unsafe { (pcm.alsa.snd_pcm_readi)(pcm.handle, rest.cast(), frames as c_ulong) }
            })?;
            callback.take(&buffer, status.now() - pcm.delay(format) - seconds, Sample::convert);
            Some(())
        })
    }

    /// `exchange` moves one period, or fails for good.
    fn spawn(
        pcm: Pcm,
        format: Format,
        period: usize,
        status: Arc<Status>,
        mut exchange: impl FnMut(&Pcm, &Status) -> Option<()> + Send + 'static,
    ) -> Self {
        let ((starter, started), stop) = (mpsc::channel(), Arc::<AtomicBool>::default());
        let stopped = stop.clone();
        let shortest =
            Duration::from_secs_f64(period as f64 / f64::from(format.rate)).div_f64(FASTEST_CLOCK);
        let head_start = shortest.mul_f64(HEAD_START);
        let thread = thread::spawn(move || {
            pcm.alsa.hush();
            let Ok(()) = started.recv() else { return };
            let mut due = Instant::now();
            while !stopped.load(Relaxed) {
                if exchange(&pcm, &status).is_none() {
                    return status.failed.store(true, Relaxed);
                }
                due += shortest;
                thread::sleep(due.saturating_duration_since(Instant::now() + head_start));
            }
        });
        Self { starter: Some(starter), stop, thread: Some(thread) }
    }

    pub fn start(&self) -> Result<(), Error> {
        // A thread that has ended has said why in its status.
        self.starter.iter().for_each(|starter| _ = starter.send(()));
        Ok(())
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        self.starter = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

impl Pcm {
    /// Seconds of sound between the connector and this end of the device's buffer.
    fn delay(&self, format: Format) -> f64 {
        let mut frames = 0;
        // SAFETY: the handle is open. A failure leaves zero.
        unsafe { (self.alsa.snd_pcm_delay)(self.handle, &mut frames) };
        frames.max(0) as f64 / f64::from(format.rate)
    }

    /// Calls `more` with the frames done until all are, restarting after an overrun or underrun.
    fn transfer(
        &self,
        frames: usize,
        status: &Status,
        mut more: impl FnMut(usize) -> c_long,
    ) -> Option<()> {
        let mut done = 0;
        while done < frames {
            match more(done) {
                moved @ 0.. => done += moved as usize,
                INTERRUPTED => {}
                error => {
                    // SAFETY: the handle is open.
                    let code =
                        unsafe { (self.alsa.snd_pcm_recover)(self.handle, error as c_int, 1) };
                    (code >= 0).then(|| status.dropped.fetch_add(1, Relaxed))?;
                }
            }
        }
        Some(())
    }
}
