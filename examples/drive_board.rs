//! Uploads one cycle of a sine to a core and plays it at 440 Hz for a tenth of a second.
//!
//! `cargo run --example drive_board [DEVICE]`, where the device is `model`, `sim`, `usb` or a
//! serial port.

use std::f64::consts::TAU;

use ferrotone::core::{control, voice};

const LENGTH: u32 = 256;

fn main() -> anyhow::Result<()> {
    let mut device = ferrotone::open(std::env::args().nth(1).as_deref().unwrap_or("model"))?;
    let rate = device.spec().sample_rate;
    let (device, directory) = device.parts();
    let start = directory.reserve(LENGTH.into())?.start;
    let sine = |index| (30_000.0 * (TAU * f64::from(index) / f64::from(LENGTH)).sin()) as i16;
    device.silence()?;
    device.write_memory(start, &(0..LENGTH).map(sine).collect::<Vec<_>>())?;

    let mut note = voice::Image::default();
    for register in [voice::ADDRESS, voice::START, voice::LOOP_START] {
        note.set(register, start);
    }
    for register in [voice::END, voice::LOOP_END] {
        note.set(register, start + LENGTH - 1);
    }
    for register in [voice::LEFT, voice::RIGHT, voice::SUSTAIN] {
        note.set(register, voice::UNITY);
    }
    note.set(voice::PITCH, voice::pitch(440.0 * f64::from(LENGTH) / f64::from(rate)))
        .set(voice::ATTACK, voice::attack_rate(100.0))
        .set(voice::CONTROL, voice::GATE.mask() | voice::LOOP.mask())
        .set(voice::STATUS, voice::PLAYING.mask());
    device.write_voice(0, &note)?;
    device.set(control::VOICE_LIMIT, 1)?;

    let mut audio = Vec::new();
    device.step(rate as usize / 10, 1)?;
    device.take_audio(&mut audio)?;
    device.silence()?;
    device.flush()?;

    let left: Vec<i16> = audio.into_iter().step_by(2).collect();
    let periods = left.windows(2).filter(|pair| pair[0] > 0 && pair[1] <= 0).count();
    anyhow::ensure!(periods == 44, "heard {periods} periods, not 44");
    println!("{periods} periods in {} frames at {rate} Hz", left.len());
    Ok(())
}
