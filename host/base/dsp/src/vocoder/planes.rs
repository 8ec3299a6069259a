//! The part of the input that the vocoder can still reach, one channel after another.

pub struct Planes {
    channels: Vec<Vec<f32>>,
    /// The number of the frame that each channel starts with.
    first: i64,
}

impl Planes {
    /// Starts with `silence` frames before frame zero.
    pub fn new(channels: usize, silence: usize) -> Self {
        Self { channels: vec![vec![0.0; silence]; channels], first: -(silence as i64) }
    }

    pub fn end(&self) -> i64 {
        self.first + self.channels[0].len() as i64
    }

    pub fn append(&mut self, interleaved: &[f32]) {
        let width = self.channels.len();
        for (index, channel) in self.channels.iter_mut().enumerate() {
            match width {
                1 => channel.extend_from_slice(interleaved),
                2 => {
                    channel.extend(interleaved.as_chunks::<2>().0.iter().map(|frame| frame[index]))
                }
                _ => channel.extend(interleaved.chunks_exact(width).map(|frame| frame[index])),
            }
        }
    }

    pub fn append_silence(&mut self, frames: usize) {
        self.channels.iter_mut().for_each(|channel| channel.resize(channel.len() + frames, 0.0));
    }

    /// Each channel from `frame` on.
    pub fn from(&self, frame: i64) -> impl Iterator<Item = &[f32]> {
        self.channels.iter().map(move |channel| &channel[(frame - self.first) as usize..])
    }

    /// Frames before `frame` will not be read again.
    pub fn release(&mut self, frame: i64) {
        let dead = (frame - self.first).max(0) as usize;
        // Waiting until half is dead keeps the cost of moving the rest small.
        if 2 * dead > self.channels[0].len() {
            self.channels.iter_mut().for_each(|channel| drop(channel.drain(..dead)));
            self.first = frame;
        }
    }
}
