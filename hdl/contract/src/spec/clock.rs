//! Which clocks suit a sample rate, the UART and I2S.

use std::ops::RangeInclusive;

use super::{AudioPort, Bus, CoreSpec, SpecError, within};
use crate::protocol::BAUD;

const CLOCKS: RangeInclusive<u32> = 1_000_000..=400_000_000;
/// I2S has 64 bits in a frame, and a bit takes at least four cycles.
const I2S_BITS: u32 = 64;

impl CoreSpec {
    /// Clock cycles in a frame.
    pub fn frame_cycles(&self) -> u32 {
        self.clock_hz / self.sample_rate
    }

    /// Clock cycles in a bit on the serial line.
    pub fn cycles_per_bit(&self) -> u32 {
        (self.clock_hz + BAUD / 2) / BAUD
    }

    /// Of the clocks from `least_hz` up that suit the sample rate and the ports, the nearest to
    /// this spec's. Multiples of 64 times the rate come first, as audio clocks are such.
    pub fn nearest_clock(&self, least_hz: u32) -> Option<u32> {
        [I2S_BITS, 1].into_iter().find_map(|cycles| {
            let multiples = (0..=*CLOCKS.end()).step_by((cycles * self.sample_rate) as usize);
            let suits = |&clock_hz: &u32| {
                clock_hz >= least_hz.max(*CLOCKS.start())
                    && Self { clock_hz, ..self.clone() }.clock_fault().is_none()
            };
            multiples.filter(suits).min_by_key(|clock_hz| clock_hz.abs_diff(self.clock_hz))
        })
    }

    /// Whether a bit on the serial line is four cycles or more, and within 2 % of a whole number.
    pub(crate) fn suits_uart(&self) -> bool {
        let cycles = self.clock_hz.saturating_add(BAUD / 2) / BAUD;
        cycles >= 4 && cycles.saturating_mul(BAUD).abs_diff(self.clock_hz) <= self.clock_hz / 50
    }

    pub(super) fn validate_clock(&self) -> Result<(), SpecError> {
        within("clock_hz", self.clock_hz.into(), (*CLOCKS.start()).into(), (*CLOCKS.end()).into())?;
        within("sample_rate", self.sample_rate.into(), 8_000, 192_000)?;
        let Some(fault) = self.clock_fault() else { return Ok(()) };
        let streamed = Self { bus: vec![Bus::Stream], ..self.clone() };
        let other_clock = self.nearest_clock(0).map(|clock_hz| format!("clock_hz = {clock_hz}"));
        let no_uart = streamed.clock_fault().is_none().then(|| {
            "bus = \"stream\", \"wishbone\" or \"axi-lite\", which have no UART".to_owned()
        });
        let remedies = Vec::from_iter(other_clock.into_iter().chain(no_uart));
        Err(SpecError::new(format!("{fault}; try {}", remedies.join(", or "))))
    }

    fn clock_fault(&self) -> Option<String> {
        let (clock_hz, rate, cycles) = (self.clock_hz, self.sample_rate, self.frame_cycles());
        let on_hardware = self.board.is_some();
        if !clock_hz.is_multiple_of(rate) {
            Some(format!("sample_rate = {rate} does not divide the {clock_hz} Hz clock"))
        } else if self.audio == AudioPort::I2s
            && !(cycles.is_multiple_of(I2S_BITS) && cycles >= 4 * I2S_BITS)
        {
            Some(format!(
                "I2S needs a frame of {} cycles or more, in multiples of {I2S_BITS}, and it has {cycles}",
                4 * I2S_BITS
            ))
        } else if on_hardware && self.bus.contains(&Bus::Uart) && !self.suits_uart() {
            Some(format!("clock_hz = {clock_hz} misses the link's {BAUD} baud by over 2 %"))
        } else {
            None
        }
    }
}
