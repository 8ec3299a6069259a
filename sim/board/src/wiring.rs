//! Joins the pins of a board's top to the stand-ins. What a board has follows from its ports.

use ferrotone_verilator::{Port, Simulation};

use crate::Violation;
use crate::parts::codec::{Codec, I2sPins};
use crate::parts::flash::{Flash, FlashPins};
use crate::parts::memory::junk;
use crate::parts::midi::MidiLine;
use crate::parts::sdram::{Command, Sdram, SdramPins};
use crate::time::Clock;

ports! {
    struct I2sPorts { dac_mclk, dac_lrck, dac_sclk, adc_mclk, adc_lrck, adc_sclk, adc_data, }
}

pub struct WiredCodec {
    pub chip: Codec,
    ports: I2sPorts,
    dac_data: Vec<Port>,
}

impl WiredCodec {
    pub fn new(top: &Simulation) -> Self {
        let dac_data: Vec<_> =
            (0..).map_while(|bus| top.find_port(&format!("dac_data_{bus}"))).collect();
        Self { chip: Codec::new(dac_data.len()), ports: I2sPorts::of(top, "pins_"), dac_data }
    }

    pub fn lines(&self) -> usize {
        self.dac_data.len()
    }

    #[inline(always)]
    pub fn cycle(&mut self, top: &mut Simulation) -> Result<(), Violation> {
        let ports = &self.ports;
        let clocks = [ports.dac_mclk, ports.dac_lrck, ports.dac_sclk].map(|pin| top.is_high(pin));
        let adc_clocks =
            [ports.adc_mclk, ports.adc_lrck, ports.adc_sclk].map(|pin| top.is_high(pin));
        Violation::unless(clocks == adc_clocks, "I2S converters", "their clocks differ")?;
        let [master_clock, word_clock, bit_clock] = clocks;
        let data = self.dac_data.iter().rfold(0, |bits, &pin| bits << 1 | top.get(pin) as u8);
        let level = self.chip.cycle(I2sPins { master_clock, word_clock, bit_clock, data })?;
        top.set(ports.adc_data, level.into());
        Ok(())
    }
}

ports! {
    struct SdramPorts {
        clk, cke, cs_n, ras_n, cas_n, we_n, ba, a, dqm, dq_in, dq_out, dq_driven,
    }
}

pub struct WiredSdram {
    pub chip: Sdram,
    ports: SdramPorts,
}

impl WiredSdram {
    pub fn new(top: &Simulation, clock: Clock) -> Option<Self> {
        top.find_port("sdram_clk")?;
        Some(Self { chip: Sdram::new(clock), ports: SdramPorts::of(top, "sdram_") })
    }

    /// The chip's rising edge, which comes half way through the cycle that has just begun.
    #[inline(always)]
    pub fn cycle(&mut self, top: &mut Simulation) -> Result<(), Violation> {
        let ports = &self.ports;
        Violation::unless(!top.is_high(ports.clk), "SDRAM", "pins change on its rising edge")?;
        let levels = [ports.cs_n, ports.ras_n, ports.cas_n, ports.we_n].map(|pin| top.is_high(pin));
        let answer = self.chip.edge(SdramPins {
            clock_enable: top.is_high(ports.cke),
            command: Command::decode(levels),
            bank: top.get(ports.ba) as usize,
            address: top.get(ports.a) as u16,
            masked: top.is_high(ports.dqm),
            data: top.is_high(ports.dq_driven).then(|| top.get(ports.dq_out) as u16),
        })?;
        top.set(ports.dq_in, answer.unwrap_or(junk(top.cycles())).into());
        Ok(())
    }
}

ports! {
    struct ModulePorts { midi, flash_select_n, flash_out, flash_in, }
}

/// What surrounds a module: its flash and its MIDI cable.
pub struct WiredModule {
    pub flash: Flash,
    pub line: MidiLine,
    ports: ModulePorts,
    flash_clock: Port,
    flash_spares: Port,
}

impl WiredModule {
    pub fn new(top: &Simulation, clock: Clock, flash: impl FnOnce() -> Flash) -> Option<Self> {
        Some(Self {
            flash_clock: top.find_port("flash_clock")?,
            flash_spares: top.port("flash_spares"),
            ports: ModulePorts::of(top, "standalone_"),
            flash: flash(),
            line: MidiLine::new(clock),
        })
    }

    #[inline(always)]
    pub fn cycle(&mut self, top: &mut Simulation) -> Result<(), Violation> {
        let (ports, now) = (&self.ports, top.cycles());
        Violation::unless(top.get(self.flash_spares) == 3, "flash", "it is held or protected")?;
        let pins = FlashPins {
            selected: !top.is_high(ports.flash_select_n),
            clock: top.is_high(self.flash_clock),
            data: top.is_high(ports.flash_out),
        };
        top.set(ports.flash_in, self.flash.cycle(now, pins)?.into());
        top.set(ports.midi, self.line.level(now).into());
        Ok(())
    }
}
