//! Waveform memory, which takes host memory only as far as it was written.

#[derive(Default)]
pub struct Memory {
    words: Vec<i16>,
}

impl Memory {
    #[inline]
    pub fn get(&self, address: u32) -> i16 {
        self.words.get(address as usize).copied().unwrap_or(0)
    }

    pub fn read(&self, address: u32, samples: &mut [i16]) {
        samples.iter_mut().zip(address..).for_each(|(sample, address)| *sample = self.get(address));
    }

    pub fn write(&mut self, address: u32, samples: &[i16]) {
        let span = address as usize..address as usize + samples.len();
        if self.words.len() < span.end {
            self.words.resize(span.end, 0);
        }
        self.words[span].copy_from_slice(samples);
    }
}
