//! The link and the register file: what is written must come back.

use ferrotone_contract::voice::{ADDRESS, Image, WORDS};

use crate::bench::{Bench, Verdict};
use crate::voices;

pub(crate) fn check(bench: &mut Bench) -> Verdict {
    let faults = bench.device.link_faults();
    let voices = bench.size(2, usize::MAX).min(bench.spec.voices);
    let noise = |_| Image(std::array::from_fn(|_| bench.random.u16(..)));
    let mut images: Vec<_> = (0..voices).map(noise).collect();
    // Runs of zeros and of ones are what a UART and the framing find hardest.
    images[0].0[ADDRESS.voice_offset()..][..4].copy_from_slice(&[0, 0, 0xFFFF, 0xFFFF]);
    voices::write(bench, &images)?;
    voices::compare_registers(bench, voices)?;
    let faults = bench.device.link_faults() - faults;
    Ok(format!("{} register words came back; {faults} packets were lost", voices * WORDS))
}
