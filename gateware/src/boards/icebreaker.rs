//! The iCEBreaker's top.

use ferrotone_contract::{CoreSpec, MemoryBus};
use ferrotone_hdl::Optional;
use ferrotone_hdl::ports::{MemoryChip, MemoryPort};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::BoardTop;
use crate::Error;
use crate::blocks::chassis::{Chassis, CommonPins, MASTER_RATIOS, ModulePins};
use crate::blocks::delta_sigma::DeltaSigma;
use crate::vendor::ice40::{Pll, Spram};

const OSCILLATOR_HZ: u32 = 12_000_000;

#[derive(LogicBlock)]
pub struct IceBreaker {
    pub oscillator: Signal<In, Clock>,
    pub pins: CommonPins,
    pub dac_data: [Signal<Out, Bit>; 1],
    pub analog_left: Signal<Out, Bits<1>>,
    pub analog_right: Signal<Out, Bits<1>>,
    pub trigger_n: Signal<In, Bit>,
    pub green_n: Signal<Out, Bit>,
    pub red_n: Signal<Out, Bit>,
    pub standalone: Optional<ModulePins>,
    pub flash_clock: Optional<Signal<Out, Bit>>,
    /// The flash's write-protect and hold pins, which stay high.
    pub flash_spares: Optional<Signal<Out, Bits<2>>>,

    clock: Signal<Local, Clock>,
    pll: Pll,
    chassis: Chassis,
    memory: SpramBank,
    left: DeltaSigma<1>,
    right: DeltaSigma<1>,
    /// Divides the clock into the master clock, and dims the green LED.
    divider: DFF<Bits<3>>,
    master_clock_bit: Constant<Bits<3>>,
}

/// The bit of a counter of cycles that runs at a master clock's rate.
fn master_clock_bit(spec: &CoreSpec) -> Option<u32> {
    let frame_cycles = |bit| MASTER_RATIOS.map(|ratio| ratio * 2 * bit);
    [1, 2, 4].into_iter().find(|&bit| frame_cycles(bit).contains(&spec.frame_cycles()))
}

impl BoardTop for IceBreaker {
    const CONSTRAINTS: &str = ferrotone_constraints::ICEBREAKER;
    const MODULE_CONSTRAINTS: &str = ferrotone_constraints::ICEBREAKER_MODULE;
    const MEMORY: MemoryBus = MemoryBus::Fixed;

    fn can_clock(spec: &CoreSpec) -> bool {
        Pll::new(OSCILLATOR_HZ, spec.clock_hz).is_some() && master_clock_bit(spec).is_some()
    }

    fn new(spec: &CoreSpec) -> Result<Self, Error> {
        let master_clock_bit = u64::from(master_clock_bit(spec).expect("the spec can be clocked"));
        let chassis = Chassis::new(spec, 1)?;
        Ok(Self {
            standalone: chassis.standalone.beside(),
            flash_clock: chassis.standalone.beside(),
            flash_spares: chassis.standalone.beside(),
            oscillator: Signal::default(),
            pins: CommonPins::default(),
            dac_data: Default::default(),
            analog_left: Signal::default(),
            analog_right: Signal::default(),
            trigger_n: Signal::default(),
            green_n: Signal::default(),
            red_n: Signal::default(),
            clock: Signal::default(),
            pll: Pll::new(OSCILLATOR_HZ, spec.clock_hz).expect("the spec can be clocked"),
            chassis,
            memory: SpramBank::new(),
            left: DeltaSigma::default(),
            right: DeltaSigma::default(),
            divider: DFF::default(),
            master_clock_bit: Constant::new(master_clock_bit.into()),
        })
    }
}

impl Logic for IceBreaker {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.oscillator.next = self.oscillator.val();
        self.clock.next = self.pll.clock.val();
        clock!(self, clock, chassis, memory, left, right, divider);
        self.divider.d.next = self.divider.q.val() + 1;

        self.chassis.locked.next = self.pll.locked.val();
        self.chassis.master_clock.next = (self.divider.q.val() & self.master_clock_bit.val()).any();
        self.chassis.button.next = !self.trigger_n.val();
        CommonPins::link(&mut self.pins, &mut self.chassis.pins);
        MemoryPort::join(&mut self.chassis.memory, &mut self.memory.port);
        self.dac_data[0].next = self.chassis.dac_data[0].val();
        for _there in 0..self.standalone.count() {
            ModulePins::link(&mut self.standalone, &mut self.chassis.standalone);
            self.flash_clock.next = self.chassis.flash_clock.val();
            self.flash_spares.next = 3.into();
        }

        self.left.sample.next = self.chassis.main_bus.left.val();
        self.right.sample.next = self.chassis.main_bus.right.val();
        self.analog_left.next = self.left.level.val();
        self.analog_right.next = self.right.level.val();

        self.green_n.next = !(self.chassis.lights.running.val()
            | (self.chassis.lights.alive.val() & (self.divider.q.val() == 7)));
        self.red_n.next =
            !(self.chassis.lights.clipped.val() | self.chassis.lights.link_error.val());
    }
}

/// The four SPRAMs as one memory of 64 Ki words.
#[derive(LogicBlock)]
struct SpramBank {
    pub clock: Signal<In, Clock>,
    pub port: MemoryChip,
    rams: [Spram; 4],
    answering: DFF<Bits<2>>,
    numbers: [Constant<Bits<2>>; 4],
}

impl SpramBank {
    fn new() -> Self {
        Self {
            clock: Signal::default(),
            port: MemoryChip::default(),
            rams: Default::default(),
            answering: DFF::default(),
            numbers: [0, 1, 2, 3].map(|number| Constant::new(number.into())),
        }
    }
}

impl Logic for SpramBank {
    #[hdl_gen]
    fn update(&mut self) {
        self.answering.clock.next = self.clock.val();
        self.answering.d.next = self.port.address.val().get_bits::<2>(14);
        self.port.ready.next = true;
        self.port.read_data.next = self.rams[0].read_data.val();
        for ram in 0..4 {
            self.rams[ram].clock.next = self.clock.val();
            self.rams[ram].address.next = self.port.address.val().get_bits::<14>(0);
            self.rams[ram].write_data.next = self.port.write_data.val();
            self.rams[ram].write.next = (self.port.request.val() & self.port.write.val())
                & (self.port.address.val().get_bits::<2>(14) == self.numbers[ram].val());
            if self.answering.q.val() == self.numbers[ram].val() {
                self.port.read_data.next = self.rams[ram].read_data.val();
            }
        }
    }
}
