//! Playing in real time: a thread reads ahead, and the audio callback only copies.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use ferrotone_audio::AudioInfo;
use rtrb::{Consumer, Producer, RingBuffer};

use super::PREFETCH_FRAMES;
use crate::run::Renderer;
use crate::{Project, Result, Selection, Song, Stream};

/// How long the reader rests when it is far enough ahead.
const REST: Duration = Duration::from_millis(5);

/// A song being read ahead by a thread of its own. Dropping it ends the thread.
pub struct Playback {
    info: AudioInfo,
    ring: Consumer<f32>,
    reader: JoinHandle<Result<()>>,
    played: u64,
    underruns: u64,
}

impl Project {
    /// Starts reading `song`, and returns once the prefetch is full.
    ///
    /// Nothing is written until the song is being heard. Then another thread builds the bridges
    /// that the disk needs, which serve from the next playback on.
    pub fn start_playback(&self, song: &Song, selection: &Selection) -> Result<Playback> {
        let info = self.stream(song, selection)?.info().clone();
        let (producer, ring) = RingBuffer::new(PREFETCH_FRAMES as usize * info.channels);
        let project = self.reopen()?;
        let song = song.clone();
        let selection = selection.clone();
        let (filling, filled) = mpsc::channel();
        let reader = thread::spawn(move || {
            let playing = AtomicBool::new(true);
            thread::scope(|scope| {
                let build_bridges = || {
                    if let (true, Ok(builder)) = (selection.bridges, project.reopen()) {
                        let (song, playing) = (&song, &playing);
                        // Bridges are a cache: a song on a full or read-only disk plays without.
                        scope.spawn(move || {
                            _ = builder.build_needed_bridges(song, || playing.load(Relaxed))
                        });
                    }
                };
                let read =
                    prefetch(project.stream(&song, &selection)?, producer, filling, build_bridges);
                playing.store(false, Relaxed);
                read
            })
        });
        // Nothing is ever sent: the wait ends when the reader drops its end.
        let _ = filled.recv();
        Ok(Playback { info, ring, reader, played: 0, underruns: 0 })
    }
}

/// Keeps `ring` full. Drops `filling` when it first is, and calls `when_heard` when it next has room.
fn prefetch(
    mut stream: Stream,
    mut ring: Producer<f32>,
    filling: mpsc::Sender<()>,
    when_heard: impl FnOnce(),
) -> Result<()> {
    let mut when_heard = Some(when_heard);
    let channels = stream.info().channels;
    let mut block = vec![0.0; Renderer::BLOCK_FRAMES as usize * channels];
    let mut filling = Some(filling);
    while stream.remaining() > 0 && !ring.is_abandoned() {
        if ring.slots() < block.len() {
            drop(filling.take());
            thread::sleep(REST);
            continue;
        }
        if let Some(call) = when_heard.take_if(|_| filling.is_none()) {
            call();
        }
        let samples = stream.read(&mut block)? * channels;
        let room = ring.write_chunk_uninit(samples).expect("only this thread takes room");
        room.fill_from_iter(block.iter().copied());
    }
    Ok(())
}

impl Playback {
    /// The rate, channels and whole length.
    pub fn info(&self) -> &AudioInfo {
        &self.info
    }

    /// Fills `block` with interleaved frames and returns how many came from the song; the rest is
    /// silence. It never allocates, locks or touches the disk.
    pub fn read(&mut self, block: &mut [f32]) -> usize {
        let (channels, reading) = (self.info.channels, !self.ring.is_abandoned());
        let frames = self.ring.slots().min(block.len()) / channels;
        block.fill(0.0);
        if let Ok(ready) = self.ring.read_chunk(frames * channels) {
            block.iter_mut().zip(ready).for_each(|(sample, ready)| *sample = ready);
        }
        self.played += frames as u64;
        let starved = frames < block.len() / channels && Some(self.played) != self.info.frames;
        self.underruns += u64::from(starved && reading);
        frames
    }

    /// How many frames of the song have been played.
    pub fn played(&self) -> u64 {
        self.played
    }

    /// How many blocks the disk was too late for.
    pub fn underruns(&self) -> u64 {
        self.underruns
    }

    /// Whether all has been played, or reading has failed.
    pub fn is_finished(&self) -> bool {
        self.ring.is_abandoned() && self.ring.is_empty()
    }

    /// Stops, and returns the error that ended the reading early, if one did.
    pub fn finish(self) -> Result<()> {
        drop(self.ring);
        self.reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
