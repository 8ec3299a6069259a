//! The recorder's address generator: round the ring, then through the take.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::recorder::{CONTROL, END, LAPS, RIGHT_OFFSET, RING, STREAM, TAKE};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::{ADDRESS_BITS, Address, MemoryClient, Word};
use crate::setting::{HostWrite, Setting};
use crate::shorthand::block;

pub const LAP_BITS: usize = LAPS.bits as usize;

/// Holds one sample until the memory is free, so that the filter can go on meanwhile. The address
/// moves only once all of a frame is in memory.
#[derive(LogicBlock)]
pub struct Writer {
    pub clock: Signal<In, Clock>,
    pub host: Signal<In, HostWrite>,
    pub memory: MemoryClient,
    pub stereo: Signal<In, Bit>,
    pub arm: Signal<In, Bit>,
    pub stop: Signal<In, Bit>,
    /// Hands over `sample`; not while `busy`. In stereo, left and right alternate.
    pub put: Signal<In, Bit>,
    pub sample: Signal<In, Word>,
    /// The sample belongs to the take, not the ring.
    pub in_take: Signal<In, Bit>,
    pub busy: Signal<Out, Bit>,
    pub address: Signal<Out, Address>,
    pub mark: Signal<Out, Address>,
    pub running: Signal<Out, Bit>,
    pub triggered: Signal<Out, Bit>,
    pub filled: Signal<Out, Bit>,
    pub laps: Signal<Out, Bits<LAP_BITS>>,
    ring: Setting<ADDRESS_BITS>,
    take: Setting<ADDRESS_BITS>,
    take_end: Setting<ADDRESS_BITS>,
    right_offset: Setting<ADDRESS_BITS>,
    stream: Setting<1>,
    place: DFF<Address>,
    left_ring_at: DFF<Address>,
    held: DFF<Word>,
    waiting: DFF<Bit>,
    right: DFF<Bit>,
    is_running: DFF<Bit>,
    is_triggered: DFF<Bit>,
    is_filled: DFF<Bit>,
    lap_count: DFF<Bits<LAP_BITS>>,
    /// Whether the next address is the end of the ring or take.
    wraps: DFF<Bit>,
    /// The frame's last sample was written in the cycle before.
    written: DFF<Bit>,
    following: Signal<Local, Address>,
    /// Where a jump goes.
    target: Signal<Local, Address>,
    moving: Signal<Local, Bit>,
    leaving: Signal<Local, Bit>,
    address_mask: Constant<Address>,
}

impl Writer {
    pub fn new(spec: &CoreSpec) -> Self {
        block! {
            ring: Setting::place(RING, spec),
            take: Setting::place(TAKE, spec),
            take_end: Setting::place(END, spec),
            right_offset: Setting::place(RIGHT_OFFSET, spec),
            stream: Setting::flag(CONTROL, STREAM),
            address_mask: Constant::new(bits(
                (1 << ADDRESS_BITS.min(spec.address_bits() as usize)) - 1,
            ));
            clock host memory stereo arm stop put sample in_take busy address mark running triggered
            filled laps place left_ring_at held waiting right is_running is_triggered is_filled
            lap_count wraps written target moving leaving following
        }
    }
}

impl Logic for Writer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, place, left_ring_at, held, waiting, right, wraps, written);
        dff_setup!(self, clock, is_running, is_triggered, is_filled, lap_count);
        clock!(self, clock, ring, take, take_end, right_offset, stream);
        self.ring.host.next = self.host.val();
        self.take.host.next = self.host.val();
        self.take_end.host.next = self.host.val();
        self.right_offset.host.next = self.host.val();
        self.stream.host.next = self.host.val();

        self.address.next = self.place.q.val() & self.address_mask.val();
        self.memory.request.next = self.waiting.q.val();
        self.memory.write.next = true;
        self.memory.write_data.next = self.held.q.val();
        self.memory.address.next = self.address.val();
        if self.right.q.val() {
            self.memory.address.next =
                (self.address.val() + self.right_offset.value.val()) & self.address_mask.val();
        }
        self.written.d.next = false;
        if self.memory.grant.val() {
            self.waiting.d.next = false;
            self.right.d.next = self.stereo.val() & !self.right.q.val();
            self.written.d.next = self.right.q.val() | !self.stereo.val();
        }

        self.following.next = (self.address.val() + 1) & self.address_mask.val();
        self.wraps.d.next = self.following.val() == self.take.value.val();
        if self.is_triggered.q.val() {
            self.wraps.d.next = self.following.val() == self.take_end.value.val();
        }
        self.moving.next = self.written.q.val() & self.is_running.q.val();
        if self.moving.val() & self.wraps.q.val() {
            if self.is_triggered.q.val() {
                self.lap_count.d.next = self.lap_count.q.val() + 1;
                self.is_running.d.next = self.stream.value.val().any();
            } else {
                self.is_filled.d.next = true;
            }
        }

        self.leaving.next = false;
        if self.put.val() {
            self.held.d.next = self.sample.val();
            self.waiting.d.next = self.is_running.q.val();
            self.leaving.next =
                self.is_running.q.val() & self.in_take.val() & !self.is_triggered.q.val();
        }
        if self.leaving.val() {
            self.left_ring_at.d.next = self.address.val();
            self.is_triggered.d.next = true;
        }

        self.target.next = self.ring.value.val();
        if (self.is_triggered.q.val() | self.leaving.val()) & !self.arm.val() {
            self.target.next = self.take.value.val();
        }
        if self.moving.val() | self.leaving.val() | self.arm.val() {
            self.place.d.next = self.following.val();
            if self.wraps.q.val() | self.leaving.val() | self.arm.val() {
                self.place.d.next = self.target.val();
            }
        }
        if self.arm.val() {
            self.is_running.d.next = true;
            self.is_triggered.d.next = false;
            self.is_filled.d.next = false;
            self.lap_count.d.next = 0.into();
            self.waiting.d.next = false;
            self.written.d.next = false;
            self.right.d.next = false;
        }
        if self.stop.val() {
            self.is_running.d.next = false;
        }

        self.busy.next = self.waiting.q.val() | self.written.q.val();
        self.mark.next = self.left_ring_at.q.val() & self.address_mask.val();
        self.running.next = self.is_running.q.val();
        self.triggered.next = self.is_triggered.q.val();
        self.filled.next = self.is_filled.q.val();
        self.laps.next = self.lap_count.q.val();
    }
}
