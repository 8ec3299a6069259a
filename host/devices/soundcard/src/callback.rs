//! All that runs on the audio threads. It never allocates, locks or waits.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rtrb::{Consumer, Producer};

use crate::Format;
use crate::status::Status;

pub struct OutputCallback {
    ring: Consumer<f32>,
    format: Format,
    pub status: Arc<Status>,
    /// Frames that came too late are skipped, so that the rest still play on time.
    keeps_time: bool,
    late: usize,
}

impl OutputCallback {
    pub fn new(ring: Consumer<f32>, format: Format, status: Arc<Status>, keeps_time: bool) -> Self {
        Self { ring, format, status, keeps_time, late: 0 }
    }

    /// Fills a buffer whose first frame will be heard at `time`.
    pub fn fill<T>(&mut self, buffer: &mut [T], time: f64, convert: impl Fn(f32) -> T) {
        let channels = self.format.channels;
        let ended = self.status.ended.load(Relaxed);
        let skipped = self.late.min(self.ring.slots() / channels);
        if let Ok(chunk) = self.ring.read_chunk(skipped * channels) {
            chunk.commit_all();
            self.late -= skipped;
        }

        let wanted = buffer.len() / channels;
        let ready = if self.late > 0 { 0 } else { wanted.min(self.ring.slots() / channels) };
        let (sound, silence) = buffer.split_at_mut(ready * channels);
        sound.fill_with(|| convert(self.ring.pop().unwrap_or(0.0)));
        silence.fill_with(|| convert(0.0));
        if !ended {
            self.status.dropped.fetch_add((wanted - ready) as u64, Relaxed);
            self.late += if self.keeps_time { wanted - ready } else { 0 };
        }
        self.status.advance(wanted, self.format.rate, time);
    }
}

pub struct InputCallback {
    ring: Producer<f32>,
    format: Format,
    pub status: Arc<Status>,
    /// Frames that found the ring full. Silence takes their place, so that the rest keep theirs.
    lost: usize,
}

impl InputCallback {
    pub fn new(ring: Producer<f32>, format: Format, status: Arc<Status>) -> Self {
        Self { ring, format, status, lost: 0 }
    }

    /// Takes a buffer whose first frame was captured at `time`.
    pub fn take<T: Copy>(&mut self, buffer: &[T], time: f64, convert: impl Fn(T) -> f32) {
        let channels = self.format.channels;
        let (room, frames) = (self.ring.slots() / channels, buffer.len() / channels);
        let filled = self.lost.min(room);
        let kept = frames.min(room - filled);
        let silence = std::iter::repeat_n(0.0, filled * channels);
        if let Ok(chunk) = self.ring.write_chunk_uninit((filled + kept) * channels) {
            chunk.fill_from_iter(silence.chain(buffer.iter().map(|&sample| convert(sample))));
        }
        self.lost = self.lost - filled + (frames - kept);
        self.status.dropped.fetch_add((frames - kept) as u64, Relaxed);
        self.status.advance(frames, self.format.rate, time);
    }
}

#[cfg(test)]
mod tests {
    use std::convert::identity;

    use rtrb::RingBuffer;

    use super::*;
    use crate::Direction;

    const MONO: Format = Format { rate: 48_000, channels: 1 };

    fn output(capacity: usize, keeps_time: bool) -> (Producer<f32>, OutputCallback) {
        let (producer, consumer) = RingBuffer::new(capacity);
        (producer, OutputCallback::new(consumer, MONO, Status::new(Direction::Output), keeps_time))
    }

    fn input(capacity: usize) -> (InputCallback, Consumer<f32>) {
        let (producer, consumer) = RingBuffer::new(capacity);
        (InputCallback::new(producer, MONO, Status::new(Direction::Input)), consumer)
    }

    #[test]
    fn callbacks_never_touch_the_heap_whether_fed_starved_or_flooded() {
        let ((mut feed, mut output), (mut input, mut drain)) = (output(64, true), input(64));
        let control = allocation_counter::measure(|| drop(std::hint::black_box(Box::new(0))));
        assert!(control.count_total > 0, "the allocator counts");
        let mut buffer = [0.0; 48];
        let heap = allocation_counter::measure(|| {
            for round in 0..200 {
                let _ = feed.push_partial_slice(&[0.5; 100][..round % 100]);
                output.fill(&mut buffer, output.status.now(), identity);
                input.take(&buffer, input.status.now(), identity);
                let _ = drain.pop_partial_slice(&mut [0.0; 100][..round % 100]);
            }
        });
        assert_eq!(heap, allocation_counter::AllocationInfo::default());
        assert!(output.status.dropped.load(Relaxed) > 0 && input.status.dropped.load(Relaxed) > 0);
    }

    #[test]
    fn a_starved_output_either_waits_or_keeps_time() {
        for (keeps_time, expected) in [(false, [2.0, 3.0, 4.0]), (true, [4.0, 5.0, 6.0])] {
            let ((mut feed, mut output), mut buffer) = (output(8, keeps_time), [9.0; 3]);
            feed.push(1.0).unwrap();
            output.fill(&mut buffer, 0.0, identity);
            assert_eq!(buffer, [1.0, 0.0, 0.0]);
            feed.push_entire_slice(&[2.0, 3.0, 4.0, 5.0, 6.0]).unwrap();
            output.fill(&mut buffer, 0.0, identity);
            assert_eq!((buffer, output.status.dropped.load(Relaxed)), (expected, 2));
        }
    }

    #[test]
    fn a_flooded_input_keeps_later_frames_in_their_place() {
        let (mut input, mut drain) = input(4);
        let mut heard = Vec::new();
        for buffer in [&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0][..], &[7.0, 8.0]] {
            input.take(buffer, 0.0, identity);
            heard.extend(std::iter::from_fn(|| drain.pop().ok()));
        }
        assert_eq!(heard, [1.0, 2.0, 3.0, 4.0, 0.0, 0.0, 7.0, 8.0]);
    }

    /// A cable from output to input, with streams that start apart and differ in buffer size.
    #[test]
    fn the_origins_place_a_looped_back_click_on_its_own_frame() {
        let ((mut feed, mut output), (mut input, mut drain)) = (output(4096, true), input(8192));
        let (played, output_start, input_start) = (777, 1500, 123);
        let seconds = |frame: usize| 1000.0 + frame as f64 / 48_000.0;
        (0..4096).for_each(|frame| feed.push(f32::from(frame == played)).unwrap());

        let mut cable = [0.0; 6000];
        for start in (output_start..5000).step_by(256) {
            output.fill(&mut cable[start..start + 256], seconds(start), identity);
        }
        for start in (input_start..5000).step_by(441) {
            input.take(&cable[start..start + 441], seconds(start), identity);
        }

        let heard = std::iter::from_fn(|| drain.pop().ok()).position(|sample| sample == 1.0);
        let lead = output.status.origin().unwrap() - input.status.origin().unwrap();
        assert_eq!(heard, Some(played + (lead * 48_000.0).round() as usize));
    }
}
