//! The model's speed in voice-samples a second of CPU time, with all 256 voices looping.

use cpu_time::ThreadTime;
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ferrotone_contract::voice::{self as reg, Image, LowPass};
use ferrotone_contract::{CoreSpec, Interpolation, control};
use ferrotone_device::Device;
use ferrotone_model::Model;

const FRAMES: usize = 4800;
const WAVEFORM_WORDS: u32 = 8192;

/// Each voice has its own waveform, loop length and pitch, from two octaves down to two up.
fn busy_model(interpolation: Interpolation, flags: u32) -> Model {
    let mut spec = CoreSpec::software();
    spec.interpolation = interpolation;
    let (mut model, mut random) = (Model::new(&spec), fastrand::Rng::with_seed(1));
    let low_pass = LowPass::new(0.1, 2.0);
    for voice in 0..spec.voices {
        let start = voice as u32 * WAVEFORM_WORDS;
        let end = start + WAVEFORM_WORDS - 1;
        let noise: Vec<i16> = (0..WAVEFORM_WORDS).map(|_| random.i16(..)).collect();
        model.write_memory(start, &noise).unwrap();
        let mut image = Image::default();
        for (register, value) in [
            (reg::FILTER_INPUT, reg::UNITY),
            (reg::FILTER_DAMPING, low_pass.damping),
            (reg::FILTER_DRIVE, low_pass.drive),
            (reg::FILTER_CUTOFF, low_pass.cutoff),
            (reg::ADDRESS, end - 1),
            (reg::START, start),
            (reg::END, end),
            (reg::LOOP_START, end - random.u32(32..WAVEFORM_WORDS)),
            (reg::LOOP_END, end),
            (reg::PITCH, reg::pitch((4.0 * random.f64() - 2.0).exp2())),
            (reg::ATTACK, reg::attack_rate(100.0)),
            (reg::SUSTAIN, reg::UNITY),
            (reg::LEFT, 100),
            (reg::RIGHT, 200),
            (reg::CONTROL, reg::GATE.mask() | reg::LOOP.mask() | flags),
            (reg::STATUS, reg::PLAYING.mask()),
        ] {
            image.set(register, value);
        }
        model.write_voice(voice, &image).unwrap();
    }
    model.set(control::VOICE_LIMIT, spec.voices as u32).unwrap();
    model
}

fn voices(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("256 voices");
    group.throughput(Throughput::Elements((reg::MAX_VOICES * FRAMES) as u64));
    for (name, interpolation, flags) in [
        ("linear", Interpolation::Linear, 0),
        ("cubic", Interpolation::Cubic, 0),
        ("cubic, filtered", Interpolation::Cubic, reg::FILTER.mask()),
        ("linear, reversed", Interpolation::Linear, reg::REVERSE.mask()),
    ] {
        let (mut model, mut audio) = (busy_model(interpolation, flags), Vec::new());
        group.bench_function(name, |bencher| {
            bencher.iter_custom(|iterations| {
                let start = ThreadTime::now();
                for _ in 0..iterations {
                    audio.clear();
                    model.step(FRAMES, 1).unwrap();
                    model.take_audio(&mut audio).unwrap();
                }
                start.elapsed()
            });
        });
    }
}

criterion_group!(benches, voices);
criterion_main!(benches);
