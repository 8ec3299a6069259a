//! I2S as master: 64 bit clocks a frame, each channel's 16 or 24 bits at the top of its 32.

use ferrotone_contract::CoreSpec;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::{StereoIn, StereoOut};
use crate::shorthand::{block, several};

/// Bit clocks in a frame.
pub const SLOTS: u32 = 64;

/// The pins that all of an I2S master's data lines share.
#[derive(LogicInterface, Default)]
pub struct I2sPins {
    /// 64 times the frame rate.
    pub bit_clock: Signal<Out, Bit>,
    /// Low for the left channel.
    pub word_clock: Signal<Out, Bit>,
    /// The line from the ADC.
    pub data_in: Signal<In, Bit>,
}

/// The clocks, a sender for each of some buses, and a receiver.
#[derive(LogicBlock)]
pub struct I2s {
    pub clock: Signal<In, Clock>,
    pub pins: I2sPins,
    pub data_out: Vec<Signal<Out, Bit>>,
    /// High in the last cycle of each frame, as `outputs` are taken.
    pub frame: Signal<Out, Bit>,
    pub outputs: Vec<StereoIn>,
    /// If the core is deep.
    pub fractions: Vec<StereoIn>,
    pub audio_in: StereoOut,
    clocks: I2sClocks,
    senders: Vec<I2sSender>,
    fraction_senders: Vec<FractionSender>,
    receiver: I2sReceiver,
}

impl I2s {
    /// The spec's frame has a multiple of 64 cycles, and at least 256.
    pub fn new(spec: &CoreSpec, buses: usize) -> Self {
        let deep_buses = if spec.is_deep() { buses } else { 0 };
        block! {
            fractions: several(deep_buses),
            fraction_senders: several(deep_buses),
            data_out: several(buses),
            outputs: several(buses),
            clocks: I2sClocks::new(spec.frame_cycles()),
            senders: several(buses);
            clock pins frame audio_in receiver
        }
    }
}

impl Logic for I2s {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, clocks, receiver);
        self.frame.next = self.clocks.beat.frame.val();
        self.pins.bit_clock.next = self.clocks.bit_clock.val();
        self.pins.word_clock.next = self.clocks.word_clock.val();
        for bus in 0..self.senders.len() {
            self.senders[bus].clock.next = self.clock.val();
            BeatOut::join(&mut self.clocks.beat, &mut self.senders[bus].beat);
            StereoIn::link(&mut self.outputs[bus], &mut self.senders[bus].sample);
            self.data_out[bus].next = self.senders[bus].data.val();
        }
        for bus in 0..self.fraction_senders.len() {
            self.fraction_senders[bus].clock.next = self.clock.val();
            BeatOut::join(&mut self.clocks.beat, &mut self.fraction_senders[bus].beat);
            StereoIn::link(&mut self.fractions[bus], &mut self.fraction_senders[bus].fraction);
            self.data_out[bus].next =
                self.senders[bus].data.val() | self.fraction_senders[bus].data.val();
        }
        BeatOut::join(&mut self.clocks.beat, &mut self.receiver.beat);
        self.receiver.data.next = self.pins.data_in.val();
        StereoOut::link(&mut self.audio_in, &mut self.receiver.sample);
    }
}

/// The moments of a frame at which the senders and the receiver act.
#[derive(LogicInterface, Default)]
#[join = "BeatIn"]
struct BeatOut {
    /// The bit clock falls at the end of this cycle.
    pub falling: Signal<Out, Bit>,
    /// It rose at the start of this cycle.
    pub risen: Signal<Out, Bit>,
    /// The frame ends with this cycle.
    pub frame: Signal<Out, Bit>,
    /// The next slot carries a bit of a sample.
    pub data_next: Signal<Out, Bit>,
    /// It carries one of the eight below those.
    pub fraction_next: Signal<Out, Bit>,
}

/// The other end of a [`BeatOut`].
#[derive(LogicInterface, Default)]
#[join = "BeatOut"]
struct BeatIn {
    pub falling: Signal<In, Bit>,
    pub risen: Signal<In, Bit>,
    pub frame: Signal<In, Bit>,
    pub data_next: Signal<In, Bit>,
    pub fraction_next: Signal<In, Bit>,
}

/// Divides the core's clock into the bit and word clocks, and so sets the audio rate.
#[derive(LogicBlock)]
struct I2sClocks {
    pub clock: Signal<In, Clock>,
    pub bit_clock: Signal<Out, Bit>,
    /// Low for the left channel.
    pub word_clock: Signal<Out, Bit>,
    pub beat: BeatOut,
    phase: DFF<Bits<9>>,
    slot: DFF<Bits<6>>,
    high: DFF<Bit>,
    falling: DFF<Bit>,
    risen: DFF<Bit>,
    frame: DFF<Bit>,
    last_low_phase: Constant<Bits<9>>,
    last_phase_but_one: Constant<Bits<9>>,
    phase_mask: Constant<Bits<9>>,
}

impl I2sClocks {
    /// `frame_cycles` is a multiple of [`SLOTS`], and at least four times that.
    fn new(frame_cycles: u32) -> Self {
        assert!(frame_cycles.is_multiple_of(SLOTS) && frame_cycles >= 4 * SLOTS);
        let bit_cycles = u64::from(frame_cycles / SLOTS);
        block! {
            last_low_phase: Constant::new((bit_cycles.div_ceil(2) - 1).into()),
            last_phase_but_one: Constant::new((bit_cycles - 2).into()),
            // Lets synthesis drop the counter's unused bits.
            phase_mask: Constant::new((bit_cycles.next_power_of_two() - 1).into());
            clock bit_clock word_clock beat phase slot high falling risen frame
        }
    }
}

impl Logic for I2sClocks {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, slot, high, falling, risen, frame);
        self.phase.d.next = (self.phase.q.val() + 1) & self.phase_mask.val();
        self.risen.d.next = self.phase.q.val() == self.last_low_phase.val();
        self.falling.d.next = self.phase.q.val() == self.last_phase_but_one.val();
        self.frame.d.next =
            (self.phase.q.val() == self.last_phase_but_one.val()) & self.slot.q.val().all();
        if self.phase.q.val() == self.last_low_phase.val() {
            self.high.d.next = true;
        }
        if self.falling.q.val() {
            self.phase.d.next = 0.into();
            self.high.d.next = false;
            self.slot.d.next = self.slot.q.val() + 1;
        }
        self.bit_clock.next = self.high.q.val();
        self.word_clock.next = self.slot.q.val().get_bit(5);
        self.beat.falling.next = self.falling.q.val();
        self.beat.risen.next = self.risen.q.val();
        self.beat.frame.next = self.frame.q.val();
        self.beat.data_next.next = !self.slot.q.val().get_bit(4);
        self.beat.fraction_next.next = self.slot.q.val().get_bit(4) & !self.slot.q.val().get_bit(3);
    }
}

/// Sends, during each frame, the sample that it was shown as the frame before ended.
#[derive(LogicBlock, Default)]
struct I2sSender {
    pub clock: Signal<In, Clock>,
    pub beat: BeatIn,
    pub sample: StereoIn,
    pub data: Signal<Out, Bit>,
    bits: DFF<Bits<32>>,
    line: DFF<Bit>,
}

impl Logic for I2sSender {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, bits, line);
        if self.beat.falling.val() {
            self.line.d.next = self.beat.data_next.val() & self.bits.q.val().get_bit(31);
            if self.beat.data_next.val() {
                self.bits.d.next = self.bits.q.val() << 1;
            }
        }
        if self.beat.frame.val() {
            self.bits.d.next = (bit_cast::<32, 16>(self.sample.left.val()) << 16)
                | bit_cast::<32, 16>(self.sample.right.val());
        }
        self.data.next = self.line.q.val();
    }
}

/// As [`I2sSender`], for the top bytes of the fractions.
#[derive(LogicBlock, Default)]
struct FractionSender {
    pub clock: Signal<In, Clock>,
    pub beat: BeatIn,
    pub fraction: StereoIn,
    pub data: Signal<Out, Bit>,
    bits: DFF<Bits<16>>,
    line: DFF<Bit>,
}

impl Logic for FractionSender {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, bits, line);
        if self.beat.falling.val() {
            self.line.d.next = self.beat.fraction_next.val() & self.bits.q.val().get_bit(15);
            if self.beat.fraction_next.val() {
                self.bits.d.next = self.bits.q.val() << 1;
            }
        }
        if self.beat.frame.val() {
            self.bits.d.next =
                (self.fraction.left.val() & 0xff00) | (self.fraction.right.val() >> 8);
        }
        self.data.next = self.line.q.val();
    }
}

/// Shows, during each frame, the top 16 bits of the sample received in the frame before.
///
/// The CS5343 promises a bit from 10 ns before the bit clock rises at its pin until 40 ns after.
/// The edge that raises the bit clock comes too soon, by the pins' delays, so the next one takes it.
#[derive(LogicBlock, Default)]
struct I2sReceiver {
    pub clock: Signal<In, Clock>,
    pub beat: BeatIn,
    pub data: Signal<In, Bit>,
    pub sample: StereoOut,
    in_sample: DFF<Bit>,
    bits: DFF<Bits<32>>,
    held: DFF<Bits<32>>,
}

impl Logic for I2sReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_sample, bits, held);
        if self.beat.falling.val() {
            self.in_sample.d.next = self.beat.data_next.val();
        }
        if self.beat.risen.val() & self.in_sample.q.val() {
            self.bits.d.next = self.bits.q.val() << 1;
            if self.data.val() {
                self.bits.d.next = (self.bits.q.val() << 1) | 1;
            }
        }
        if self.beat.frame.val() {
            self.held.d.next = self.bits.q.val();
        }
        self.sample.left.next = self.held.q.val().get_bits::<16>(16);
        self.sample.right.next = self.held.q.val().get_bits::<16>(0);
    }
}
