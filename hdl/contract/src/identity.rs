//! How a core says what it is.

use crate::register::registers;
use crate::{Board, Bus, CoreSpec, Interpolation, MemoryBus, Register};

registers! {
    "Identity" at 0x0000;
    /// A CRC-32 of the engine's Verilog. Zero on the model.
    BUILD: 0, 32, ReadOnly;
    /// The board's number: 1 iCEBreaker, 2 ULX3S, 3 generic, 0 none.
    BOARD: 2, 16, ReadOnly;
    /// The number of voices.
    VOICES: 3, 16, ReadOnly;
    /// The core's clock, in hertz.
    CLOCK_HZ: 4, 32, ReadOnly;
    /// Frames a second when running free. It divides the clock exactly.
    SAMPLE_RATE: 6, 32, ReadOnly;
    /// Size of the waveform memory, in 16-bit words.
    MEMORY_WORDS: 8, 32, ReadOnly;
    /// The number of stereo output buses.
    BUSES: 10, 16, ReadOnly;
    /// The generator's options.
    FEATURES: 11, 16, ReadOnly {
        /// Interpolation is four-point cubic, not linear.
        HAS_CUBIC: 0, 1;
        /// Each voice has a low-pass filter.
        HAS_FILTER: 1, 1;
        /// The core has the splicer.
        HAS_SPLICER: 3, 1;
        /// The core has the recorder.
        HAS_RECORDER: 4, 1;
        /// Interpolation is by a sinc. [`HAS_CUBIC`] is then set too.
        HAS_SINC: 5, 1;
        /// The mix can have 24 bits.
        HAS_DEPTH: 6, 1;
        /// The core has the reverb and the chorus.
        HAS_EFFECTS: 7, 1;
        /// The core has the MIDI input, the note engine and the loader.
        HAS_MODULE: 8, 1;
        /// Its splicer and its program play can run live, and its recorder can add the mix to the input.
        HAS_LIVE: 9, 1;
    };
    /// The correlator's lanes; zero if the core has none.
    LANES: 12, 16, ReadOnly;
    /// The correlator's decimation at the core's sample rate.
    DECIMATION: 13, 16, ReadOnly;
    /// The lowest pitch that it can search, in hertz.
    MIN_PITCH: 14, 16, ReadOnly;
    /// The highest pitch that it can search at the same time.
    MAX_PITCH: 15, 16, ReadOnly;
    /// Tracks that program play's finder serves; zero if the core has none.
    PROGRAM_TRACKS: 25, 16, ReadOnly;
    /// Slots in each of their rings.
    PROGRAM_RING: 26, 16, ReadOnly;
}

/// Words in the identity page.
pub const WORDS: usize = 32;

/// What a core reports about itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Identity {
    /// What it was generated from.
    pub spec: CoreSpec,
    /// See [`BUILD`].
    pub build: u32,
}

impl Identity {
    /// The contents of the identity page.
    pub fn to_words(&self) -> [u16; WORDS] {
        let spec = &self.spec;
        let features = HAS_CUBIC.with((spec.interpolation == Interpolation::Cubic).into())
            | HAS_FILTER.with(spec.filter.into())
            | HAS_SPLICER.with(spec.splicer.into())
            | HAS_SINC.with(spec.sinc.into())
            | HAS_DEPTH.with(spec.is_deep().into())
            | HAS_EFFECTS.with(spec.effects.into())
            | HAS_MODULE.with(spec.module.into())
            | HAS_LIVE.with(spec.live.into())
            | HAS_RECORDER.with(spec.recorder.into());
        let mut words = [0; WORDS];
        let mut put = |register: Register, value: u32| {
            for (offset, word) in register.split(value).enumerate() {
                words[usize::from(register.address) + offset] = word;
            }
        };
        put(BUILD, self.build);
        put(BOARD, spec.board.map_or(0, |board| board.id.into()));
        put(VOICES, spec.voices as u32);
        put(CLOCK_HZ, spec.clock_hz);
        put(SAMPLE_RATE, spec.sample_rate);
        put(MEMORY_WORDS, spec.memory_words);
        put(BUSES, spec.buses as u32);
        put(FEATURES, features);
        put(LANES, spec.lanes as u32);
        put(DECIMATION, spec.decimation as u32);
        put(MIN_PITCH, spec.min_pitch);
        put(MAX_PITCH, spec.max_pitch);
        put(PROGRAM_TRACKS, spec.program_tracks as u32);
        put(PROGRAM_RING, spec.program_ring);
        words
    }

    /// Reads an identity page. A board that this release does not know becomes `None`. The page
    /// says nothing of the core's ports or its fabric, so those are the ones that its spec would
    /// take by default.
    pub fn from_words(words: &[u16; WORDS]) -> Self {
        let get = |register: Register| register.join(&words[usize::from(register.address)..]);
        let features = get(FEATURES);
        let board = Board::targets().find(|board| u32::from(board.id) == get(BOARD));
        let standard = CoreSpec::for_board(board.unwrap_or(&Board::ULX3S));
        let own_timing =
            (get(CLOCK_HZ), get(SAMPLE_RATE)) != (standard.clock_hz, standard.sample_rate);
        let mut spec = CoreSpec {
            board,
            voices: get(VOICES) as usize,
            buses: get(BUSES) as usize,
            clock_hz: get(CLOCK_HZ),
            sample_rate: get(SAMPLE_RATE),
            memory_words: get(MEMORY_WORDS),
            interpolation: match HAS_CUBIC.is_set(features) {
                true => Interpolation::Cubic,
                false => Interpolation::Linear,
            },
            sinc: HAS_SINC.is_set(features),
            depth: if HAS_DEPTH.is_set(features) { 24 } else { 16 },
            effects: HAS_EFFECTS.is_set(features),
            filter: HAS_FILTER.is_set(features),
            lanes: get(LANES) as usize,
            decimation: get(DECIMATION) as usize,
            min_pitch: get(MIN_PITCH),
            max_pitch: get(MAX_PITCH),
            splicer: HAS_SPLICER.is_set(features),
            program_tracks: get(PROGRAM_TRACKS) as usize,
            program_ring: get(PROGRAM_RING),
            module: HAS_MODULE.is_set(features),
            live: HAS_LIVE.is_set(features),
            recorder: HAS_RECORDER.is_set(features),
            ..standard
        };
        let needs_lines = spec.sinc || spec.is_deep() || spec.effects;
        let is_later = needs_lines || spec.live || spec.module;
        if needs_lines && !spec.has_lines() {
            spec.memory = MemoryBus::Burst;
        } else if board == Some(&Board::ULX3S) && own_timing && !is_later {
            // Release 0.1's core, or one whose spec was fitted to it.
            spec.memory = MemoryBus::Fixed;
        }
        if !spec.suits_uart() {
            spec.bus = vec![Bus::Stream];
        }
        Self { spec, build: get(BUILD) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_standard_spec_survives_the_identity_page() {
        let cores = |board| [CoreSpec::for_board(board), CoreSpec::module_for(board)];
        for spec in Board::targets().flat_map(cores).chain([CoreSpec::software()]) {
            let identity = Identity { spec, build: 0xfeed_f00d };
            assert_eq!(Identity::from_words(&identity.to_words()), identity);
        }
    }

    #[test]
    fn so_does_a_spec_of_the_first_release() {
        let texts = [
            "clock_hz = 45000000",
            "voices = 256\nbuses = 8\nsample_rate = 25000",
            "lanes = 16",
            "voices = 37",
            "board = 'icebreaker'\nsample_rate = 25000",
        ];
        for text in texts {
            let identity = Identity { spec: CoreSpec::from_toml(text, None).unwrap(), build: 1 };
            assert_eq!(Identity::from_words(&identity.to_words()), identity, "{text}");
        }
    }
}
