//! The sampler: voices in every mode must sound, and end up, as the model's do.

use ferrotone_contract::voice::{self, Image, LowPass};
use ferrotone_contract::{CoreSpec, control};
use ferrotone_device::Device;

use crate::bench::{Bench, Failure, Verdict};

/// Short, so that voices meet their loops and ends within a few frames.
const WAVE_WORDS: u32 = 32;

pub(crate) fn check(bench: &mut Bench) -> Verdict {
    let count = bench.size(8, usize::MAX).min(bench.spec.voices);
    let (frames, buses) = (bench.size(8, 200), bench.spec.buses);
    // One waveform at each end of a board's memory, for the upper address bits.
    let places = [0, bench.spec.memory_words.min(1 << 24) - WAVE_WORDS];
    for place in places {
        let wave = bench.noise(WAVE_WORDS as usize);
        bench.load(place, &wave)?;
    }
    let note = |index| note(index, count, places[index / 2 % 2], &bench.spec, &mut bench.random);
    let images: Vec<_> = (0..count).map(note).collect();
    write(bench, &images)?;

    let play = |core: &mut dyn Device| {
        core.set(control::VOICE_LIMIT, count as u32)?;
        core.step(frames / 2, buses)?;
        for (index, image) in images.iter().enumerate().step_by(3) {
            let released = image.get(voice::CONTROL) & !voice::GATE.mask();
            core.set(voice::CONTROL.of_voice(index), released)?;
        }
        core.step(frames / 2, buses)?;
        let mut audio = Vec::new();
        core.take_audio(&mut audio).map(|()| audio)
    };
    let place = |at| format!("frame {}, channel {}", at / (2 * buses), at % (2 * buses));
    if bench.compare(play, place)?.iter().all(|&sample| sample == 0) {
        return Err(Failure::Differs("there is only silence".into()));
    }
    compare_registers(bench, count)?;
    Ok(format!("{count} voices played {frames} frames exactly as the model does"))
}

pub(crate) fn write(bench: &mut Bench, images: &[Image]) -> Verdict<()> {
    bench.both(|core| (0..).zip(images).try_for_each(|(at, image)| core.write_voice(at, image)))?;
    Ok(())
}

pub(crate) fn compare_registers(bench: &mut Bench, voices: usize) -> Verdict<()> {
    for index in 0..voices {
        let place = |word: usize| {
            let register = voice::PAGE.find(voice::PAGE.base + word as u16);
            format!("{} of voice {index}", register.map_or("a word", |(found, _)| found.name))
        };
        bench.compare(|core| Ok(core.read_voice(index)?.0.to_vec()), place)?;
    }
    Ok(())
}

/// A note on the waveform at `start`. The low bits of `index` choose how it plays.
fn note(
    index: usize,
    voices: usize,
    start: u32,
    spec: &CoreSpec,
    random: &mut fastrand::Rng,
) -> Image {
    let mode = index as u32;
    let control = voice::GATE.mask()
        | voice::REVERSE.with(mode)
        | voice::LOOP.with((mode % 4 != 3).into())
        | voice::FILTER.with(mode >> 2)
        | voice::LOOP_IN_RELEASE.with(mode >> 3)
        | voice::BUS.with(random.u32(..spec.buses as u32));
    let filter = LowPass::new(0.02 + 0.4 * random.f64(), 0.7 + 2.0 * random.f64());
    // Loud enough to use every bit, but seldom to clip, which would hide differences.
    let mut gain = || voice::gain(random.f64() / (voices as f64).sqrt());
    let gains =
        [voice::LEFT, voice::RIGHT, voice::LEFT_NOW, voice::RIGHT_NOW].map(|at| (at, gain()));
    let settings = [
        (voice::START, start),
        (voice::END, start + WAVE_WORDS - 1),
        (voice::LOOP_START, start + random.u32(10..14)),
        (voice::LOOP_END, start + random.u32(16..20)),
        (voice::ADDRESS, start + 15),
        (voice::PITCH, voice::pitch(0.1 + 4.0 * random.f64())),
        (voice::ATTACK, voice::attack_rate(16.0 + 16.0 * random.f64())),
        (voice::LEVEL, random.u32(voice::FULL_LEVEL / 4 * 3..voice::FULL_LEVEL)),
        (voice::DECAY, voice::decay_rate(0.1 * random.f64())),
        (voice::SUSTAIN, voice::gain(random.f64())),
        (voice::RELEASE, voice::decay_rate(0.1 * random.f64())),
        (voice::FILTER_INPUT, voice::gain(0.5)),
        (voice::FILTER_DAMPING, filter.damping),
        (voice::FILTER_DRIVE, filter.drive),
        (voice::FILTER_CUTOFF, filter.cutoff),
        (voice::CONTROL, control),
        (voice::STATUS, voice::PLAYING.mask()),
    ];
    let mut image = Image::default();
    for (register, value) in settings.into_iter().chain(gains) {
        image.set(register, value);
    }
    image
}
