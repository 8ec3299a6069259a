//! Each check passes a sound core and catches a broken one.

use ferrotone_contract::{BOARDS, Board, CoreSpec, Identity, Register, voice};
use ferrotone_device::{Device, Result};
use ferrotone_model::Model;
use ferrotone_selftest::{Depth, Outcome};

/// The model with some wires cut: each mask holds the bits that are stuck at zero.
struct Broken {
    model: Model,
    cut: Cut,
}

#[derive(Clone, Copy, Default)]
struct Cut {
    register: u16,
    address: u32,
    data: i16,
    audio: i16,
}

impl Device for Broken {
    fn read_registers(&mut self, address: u16, words: &mut [u16]) -> Result<()> {
        self.model.read_registers(address, words)?;
        words.iter_mut().for_each(|word| *word &= !self.cut.register);
        Ok(())
    }

    fn write_memory(&mut self, address: u32, samples: &[i16]) -> Result<()> {
        (address..).zip(samples).try_for_each(|(at, sample)| {
            self.model.write_memory(at & !self.cut.address, &[sample & !self.cut.data])
        })
    }

    fn read_memory(&mut self, address: u32, samples: &mut [i16]) -> Result<()> {
        let mut words = (address..).zip(samples.chunks_mut(1));
        words.try_for_each(|(at, word)| self.model.read_memory(at & !self.cut.address, word))
    }

    fn take_audio(&mut self, audio: &mut Vec<i16>) -> Result<()> {
        self.model.take_audio(audio)?;
        audio.iter_mut().for_each(|sample| *sample &= !self.cut.audio);
        Ok(())
    }

    fn identity(&self) -> &Identity {
        self.model.identity()
    }

    fn is_persistent(&self) -> bool {
        false
    }

    fn write_registers(&mut self, address: u16, words: &[u16]) -> Result<()> {
        self.model.write_registers(address, words)
    }

    fn step(&mut self, frames: usize, buses: usize) -> Result<()> {
        self.model.step(frames, buses)
    }

    fn feed_input(&mut self, frames: &[[i16; 2]]) -> Result<()> {
        self.model.feed_input(frames)
    }

    fn wait_for_frame(&mut self, stamp: u16) -> Result<()> {
        self.model.wait_for_frame(stamp)
    }

    fn wait_until_zero(&mut self, register: Register) -> Result<()> {
        self.model.wait_until_zero(register)
    }

    fn send(&mut self) -> Result<()> {
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    fn cancel(&mut self) -> Result<()> {
        self.model.cancel()
    }
}

fn first_failure(device: &mut dyn Device, depth: Depth) -> Option<Outcome> {
    ferrotone_selftest::run(device, depth).map(Result::unwrap).find(|outcome| !outcome.passed)
}

#[test]
fn a_sound_core_passes_at_every_size() {
    let mut least = CoreSpec::for_board(&Board::ICEBREAKER);
    (least.voices, least.memory_words) = (1, 1024);
    for spec in BOARDS.map(CoreSpec::for_board).into_iter().chain([least, CoreSpec::software()]) {
        for depth in [Depth::Short, Depth::Full] {
            assert_eq!(first_failure(&mut Model::new(&spec), depth), None);
        }
    }
}

#[test]
fn even_the_short_test_finds_every_cut_wire() {
    for bit in 0..16 {
        let cuts = [
            ("link", Cut { register: 1 << bit, ..Cut::default() }),
            ("memory", Cut { address: 1 << bit, ..Cut::default() }),
            ("memory", Cut { data: 1 << bit, ..Cut::default() }),
            ("voices", Cut { audio: 1 << bit, ..Cut::default() }),
        ];
        for (check, cut) in cuts {
            let model = Model::new(&CoreSpec::for_board(&Board::ICEBREAKER));
            let failure = first_failure(&mut Broken { model, cut }, Depth::Short);
            assert_eq!(failure.map(|outcome| outcome.check), Some(check), "bit {bit}");
        }
    }
}

#[test]
fn uploads_survive_and_the_core_is_left_silent() {
    let mut device = Model::new(&CoreSpec::for_board(&Board::ICEBREAKER));
    let uploads: Vec<i16> = (i16::MIN..=i16::MAX).collect();
    device.write_memory(0, &uploads).unwrap();
    assert_eq!(first_failure(&mut device, Depth::Full), None);
    let mut after = vec![0; uploads.len()];
    device.read_memory(0, &mut after).unwrap();
    assert!(after == uploads);
    assert_eq!(device.get(voice::STATUS).unwrap(), 0);
}
