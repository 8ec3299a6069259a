//! Voices that play from sample lines, so that the memory may be late.
//!
//! ```text
//! slots ─► mover ─► tickets ──────────────► sounder ─► mixer
//!            └────► jobs ─► filler ─► lines ───┘
//! ```
//!
//! Neither pipeline ever stops. The sounder takes a ticket once its samples have come, and the
//! mover takes a slot while there is room for its ticket, so it runs ahead of the memory.

use ferrotone_contract::voice::{CONTROL, LEVEL};
use ferrotone_contract::{CoreSpec, Interpolator};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::dirty::{BLOCKS, BlockNumber, DirtyBlocks};
use super::filler::{Filler, Job, Slot};
use super::line::{ROTA, SAMPLES};
use super::page::VoicePage;
use super::sinc_table::SincTable;
use super::staleness::Staleness;
use super::{Burst, BusIndex, Send, SendsOut, Slots, Stored, Sum, VoiceIndex};
use crate::fifo::Fifo;
use crate::hls::{Generated, Schedule};
use crate::optional::Optional;
use crate::ports::{Address, RegisterPort, Source, Word};
use crate::shorthand::{block, constant, several};
use crate::trimmed::Ring;

/// The mover runs up to `2^TICKET_BITS` slots ahead of the sounder.
const TICKET_BITS: usize = 5;
/// The lines' RAM is made of banks of `2^BANK_BITS` words.
const BANK_BITS: usize = 10;

type Amplitude = Bits<{ LEVEL.bits as usize + 1 }>;
type Control = Bits<{ CONTROL.bits as usize }>;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(TICKET_BITS == 5 && ROTA == 4);

#[derive(LogicBlock, Default)]
struct MoverPorts {
    clock: Signal<In, Clock>,
    start: Signal<In, Bit>,
    index: Signal<In, VoiceIndex>,
    last: Signal<In, Bit>,
    stop: Signal<In, Bit>,
    linear: Signal<In, Bit>,
    deep: Signal<In, Bit>,
    stale: Signal<In, Bit>,
    rota: Signal<In, Bit>,
    dirty_block: Vec<Signal<In, BlockNumber>>,
    dirty_used: Vec<Signal<In, Bit>>,
    done: Signal<Out, Bit>,
    ended: Signal<Out, Bit>,
    was_index: Signal<Out, VoiceIndex>,
    was_last: Signal<Out, Bit>,
    playing: Signal<Out, Bit>,
    control: Signal<Out, Control>,
    position: Signal<Out, Bits<14>>,
    amplitude: Signal<Out, Amplitude>,
    head: Signal<Out, Slot>,
    fills: Signal<Out, Bit>,
    first_slot: Signal<Out, Slot>,
    last_word: Signal<Out, Slot>,
    leads: Signal<Out, Bit>,
    lead_place: Signal<Out, Address>,
    first_place: Signal<Out, Address>,
    loop_start: Signal<Out, Address>,
    loop_end: Signal<Out, Address>,
    waveform_end: Signal<Out, Address>,
    loops: Signal<Out, Bit>,
    reverses: Signal<Out, Bit>,
    host_index: Signal<In, VoiceIndex>,
    host_word: Signal<In, Bits<6>>,
    host_write: Signal<In, Bit>,
    host_write_data: Signal<In, Word>,
    host_read_data: Signal<Out, Word>,
}

impl Logic for MoverPorts {
    fn update(&mut self) {}
}

#[derive(LogicInterface, Default)]
struct SounderPorts {
    clock: Signal<In, Clock>,
    start: Signal<In, Bit>,
    index: Signal<In, VoiceIndex>,
    last: Signal<In, Bit>,
    playing: Signal<In, Bit>,
    control: Signal<In, Control>,
    position: Signal<In, Bits<14>>,
    amplitude: Signal<In, Amplitude>,
    head: Signal<In, Slot>,
    linear: Signal<In, Bit>,
    deep: Signal<In, Bit>,
    done: Signal<Out, Bit>,
    was_last: Signal<Out, Bit>,
    sounding: Signal<Out, Bit>,
    bus: Signal<Out, BusIndex>,
    left: Signal<Out, Sum>,
    right: Signal<Out, Sum>,
    fetch: Signal<Out, Bit>,
    fetch_address: Signal<Out, Bits<32>>,
    fetch_data: Signal<In, Bits<48>>,
    reverb: Signal<Out, Send>,
    chorus: Signal<Out, Send>,
    host_index: Signal<In, VoiceIndex>,
    host_word: Signal<In, Bits<6>>,
    host_write: Signal<In, Bit>,
    host_write_data: Signal<In, Word>,
    host_read_data: Signal<Out, Word>,
}

/// What the sounder needs to know of a slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Ticket {
    index: VoiceIndex,
    last: Bit,
    playing: Bit,
    control: Control,
    position: Bits<14>,
    amplitude: Amplitude,
    head: Slot,
    /// The slot gave the filler a job.
    waits: Bit,
}

#[derive(LogicBlock)]
pub struct LinedVoices {
    pub clock: Signal<In, Clock>,
    /// Sweeps run on with no samples. It lasts until one has ended.
    pub reset: Signal<In, Bit>,
    /// Usable between sweeps, and for reading while `resting`. A read takes a cycle longer than usual.
    pub registers: RegisterPort,
    pub slots: Slots,
    /// High for one cycle before a sweep.
    pub starting: Signal<In, Bit>,
    pub linear: Signal<In, Bit>,
    pub deep: Signal<In, Bit>,
    pub sends: SendsOut,
    /// Empties every line.
    pub refetch: Signal<In, Bit>,
    pub bursts: Source<Burst>,
    /// There are more bursts to come.
    pub filling: Signal<Out, Bit>,
    pub word_valid: Signal<In, Bit>,
    pub word: Signal<In, Word>,
    pub stored: Signal<In, Stored>,
    /// More writes to memory before the next sweep would empty every line.
    pub crowded: Signal<Out, Bit>,
    /// Both pipelines are empty.
    pub resting: Signal<Out, Bit>,

    page: VoicePage,
    staleness: Staleness,
    dirty: DirtyBlocks,
    mover: Generated<MoverPorts>,
    tickets: Fifo<Ticket, TICKET_BITS>,
    jobs: Fifo<Job, TICKET_BITS>,
    filler: Filler,
    lines: Ring<BANK_BITS>,
    sinc: Optional<SincTable>,
    sounder: Generated<SounderPorts>,
    answer: DFF<Word>,
    /// The slot, a cycle after the sequencer gave it.
    moving: DFF<Bit>,
    index: DFF<VoiceIndex>,
    last: DFF<Bit>,
    sweeps: DFF<Bits<2>>,
    /// Slots whose tickets the sounder has yet to take.
    outstanding: DFF<Bits<6>>,
    /// Jobs that are done, and whose tickets wait.
    arrived: DFF<Bits<6>>,
    phase: DFF<Bits<4>>,
    sounding: DFF<Bit>,
    /// Cycles until both pipelines must be empty.
    draining: DFF<Bits<10>>,
    weights: Signal<Local, Bits<32>>,
    last_phase: Constant<Bits<4>>,
    drain_cycles: Constant<Bits<10>>,
}

impl LinedVoices {
    /// Cycles from the mover's end to the sounder's start, for a slot that needs a short burst
    /// from a memory like SDRAM.
    pub const FILL_CYCLES: usize = 32;

    pub fn new(spec: &CoreSpec, mover: &Schedule, sounder: &Schedule) -> Self {
        let ports = MoverPorts {
            dirty_block: several(BLOCKS),
            dirty_used: several(BLOCKS),
            ..MoverPorts::default()
        };
        block! {
            page: VoicePage::new(spec),
            mover: Generated::new(mover, ports),
            filler: Filler::new(spec),
            lines: Ring::new(Self::line_words(spec)),
            sinc: Optional::when(spec.interpolator() == Interpolator::Sinc),
            sounder: Generated::new(sounder, SounderPorts::default()),
            last_phase: constant(sounder.interval() - 1),
            drain_cycles: constant(mover.latency().max(sounder.latency()) + 2);
            clock reset registers slots starting linear deep sends refetch bursts filling word_valid word stored
            crowded resting staleness dirty tickets jobs moving index last sweeps outstanding arrived
            phase sounding draining answer weights
        }
    }

    /// Block RAMs that the lines take, with the sinc's table.
    pub fn line_rams(spec: &CoreSpec) -> usize {
        let table = if spec.interpolator() == Interpolator::Sinc {
            2 << super::sinc_table::ADDRESS_BITS
        } else {
            0_usize
        };
        Ring::<BANK_BITS>::block_rams(Self::line_words(spec), &spec.fabric())
            + table.div_ceil(spec.block_ram_words)
    }

    fn line_words(spec: &CoreSpec) -> usize {
        spec.voices.next_power_of_two() * SAMPLES
    }
}

impl Logic for LinedVoices {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, moving, index, last, sweeps, outstanding, arrived, phase, sounding);
        dff_setup!(self, clock, draining, answer);
        clock!(self, clock, staleness, dirty, mover, tickets, jobs, filler, lines, sounder);

        // The host's registers.
        self.page.address.next = self.registers.address.val();
        self.mover.host_index.next = self.page.index.val();
        self.mover.host_word.next = self.page.word.val();
        self.mover.host_write.next = self.registers.write.val();
        self.mover.host_write_data.next = self.registers.write_data.val();
        self.sounder.host_index.next = self.page.index.val();
        self.sounder.host_word.next = self.page.word.val();
        self.sounder.host_write.next = self.registers.write.val();
        self.sounder.host_write_data.next = self.registers.write_data.val();
        self.answer.d.next = self.mover.host_read_data.val() | self.sounder.host_read_data.val();
        self.registers.read_data.next = self.answer.q.val();

        // What has made a line useless.
        self.dirty.stored.next = self.stored.val();
        self.dirty.starting.next = self.starting.val();
        self.crowded.next = self.dirty.crowded.val() & self.staleness.in_use.val();
        self.staleness.write.next = self.registers.write.val();
        self.staleness.written_index.next = self.page.index.val();
        self.staleness.written_word.next = self.page.word.val();
        self.staleness.forget.next = self.refetch.val() | self.reset.val();
        self.staleness.starting.next = self.starting.val();
        self.staleness.overflowed.next = self.dirty.overflowed.val();
        self.staleness.upcoming.next = self.slots.turn.index.val();
        self.staleness.slot.next = self.moving.q.val();

        // The mover.
        self.moving.d.next = self.slots.turn.start.val();
        self.index.d.next = self.slots.turn.index.val();
        self.last.d.next = self.slots.turn.last.val();
        if self.starting.val() {
            self.sweeps.d.next = self.sweeps.q.val() + 1;
        }
        self.mover.start.next = self.moving.q.val();
        self.mover.index.next = self.index.q.val();
        self.mover.last.next = self.last.q.val();
        self.mover.stop.next = self.slots.turn.stop.val();
        self.mover.linear.next = self.linear.val();
        self.mover.deep.next = self.deep.val();
        self.mover.stale.next = self.staleness.stale.val();
        self.mover.rota.next = self.index.q.val().get_bits::<2>(0) == self.sweeps.q.val();
        for i in 0..self.dirty.checked.len() {
            self.mover.dirty_block[i].next = self.dirty.checked[i].val();
            self.mover.dirty_used[i].next = self.dirty.checked_used[i].val();
        }
        self.slots.ended.next = self.mover.done.val() & self.mover.ended.val();

        self.tickets.clear.next = false;
        self.tickets.back.valid.next = self.mover.done.val();
        self.tickets.back.data.next.index = self.mover.was_index.val();
        self.tickets.back.data.next.last = self.mover.was_last.val();
        self.tickets.back.data.next.playing = self.mover.playing.val();
        self.tickets.back.data.next.control = self.mover.control.val();
        self.tickets.back.data.next.position = self.mover.position.val();
        self.tickets.back.data.next.amplitude = self.mover.amplitude.val();
        self.tickets.back.data.next.head = self.mover.head.val();
        self.tickets.back.data.next.waits = self.mover.fills.val();

        // The filler.
        self.jobs.clear.next = self.reset.val();
        self.jobs.back.valid.next = self.mover.done.val() & self.mover.fills.val();
        self.jobs.back.data.next.index = self.mover.was_index.val();
        self.jobs.back.data.next.first_slot = self.mover.first_slot.val();
        self.jobs.back.data.next.last_word = self.mover.last_word.val();
        self.jobs.back.data.next.leads = self.mover.leads.val();
        self.jobs.back.data.next.lead_place = self.mover.lead_place.val();
        self.jobs.back.data.next.first_place = self.mover.first_place.val();
        self.jobs.back.data.next.loop_start = self.mover.loop_start.val();
        self.jobs.back.data.next.loop_end = self.mover.loop_end.val();
        self.jobs.back.data.next.waveform_end = self.mover.waveform_end.val();
        self.jobs.back.data.next.loops = self.mover.loops.val();
        self.jobs.back.data.next.reverses = self.mover.reverses.val();
        Source::<Job>::join(&mut self.jobs.front, &mut self.filler.jobs);
        self.bursts.data.next = self.filler.bursts.data.val();
        self.bursts.valid.next = self.filler.bursts.valid.val();
        self.filler.bursts.ready.next = self.bursts.ready.val();
        self.filling.next = self.jobs.front.valid.val() | self.filler.bursts.valid.val();
        self.filler.reset.next = self.reset.val();
        self.filler.word_valid.next = self.word_valid.val();
        self.lines.write_address.next = self.filler.line_address.val();
        self.lines.write_data.next = self.word.val();
        self.lines.write_enable.next = self.word_valid.val();

        // The sounder, whose slots must start a multiple of its interval apart.
        self.phase.d.next = self.phase.q.val() + 1;
        self.sounding.d.next = false;
        if self.phase.q.val() == self.last_phase.val() {
            self.phase.d.next = 0.into();
            self.sounding.d.next = self.tickets.front.valid.val()
                & (!self.tickets.front.data.val().waits
                    | self.arrived.q.val().any()
                    | self.reset.val());
        }
        self.tickets.front.ready.next = self.sounding.q.val();
        self.sounder.start.next = self.sounding.q.val();
        self.sounder.index.next = self.tickets.front.data.val().index;
        self.sounder.last.next = self.tickets.front.data.val().last;
        self.sounder.playing.next = self.tickets.front.data.val().playing;
        self.sounder.control.next = self.tickets.front.data.val().control;
        self.sounder.position.next = self.tickets.front.data.val().position;
        self.sounder.amplitude.next = self.tickets.front.data.val().amplitude;
        self.sounder.head.next = self.tickets.front.data.val().head;
        self.sounder.linear.next = self.linear.val();
        self.sounder.deep.next = self.deep.val();
        self.lines.read_address.next = self.sounder.fetch_address.val().get_bits::<16>(0);
        self.sounder.fetch_data.next = bit_cast::<48, 16>(self.lines.read_data.val());
        self.weights.next = 0.into();
        for _there in 0..self.sinc.count() {
            clock!(self, clock, sinc);
            self.sinc.address.next = self.sounder.fetch_address.val().get_bits::<10>(16);
            self.weights.next = self.sinc.weights.val();
            self.sounder.fetch_data.next = (bit_cast::<48, 32>(self.weights.val()) << 16)
                | bit_cast::<48, 16>(self.lines.read_data.val());
        }
        self.sends.sounding.next = self.sounder.done.val() & self.sounder.sounding.val();
        self.sends.reverb.next = self.sounder.reverb.val();
        self.sends.chorus.next = self.sounder.chorus.val();
        self.slots.turn.swept.next = self.sounder.done.val() & self.sounder.was_last.val();
        self.slots.share.sounding.next = self.sounder.done.val() & self.sounder.sounding.val();
        self.slots.share.bus.next = self.sounder.bus.val();
        self.slots.share.left.next = self.sounder.left.val();
        self.slots.share.right.next = self.sounder.right.val();

        // Credit.
        self.slots.turn.stall.next = self.outstanding.q.val().get_bit(5);
        if self.moving.q.val() & !self.sounding.q.val() {
            self.outstanding.d.next = self.outstanding.q.val() + 1;
        } else if self.sounding.q.val() & !self.moving.q.val() {
            self.outstanding.d.next = self.outstanding.q.val() - 1;
        }
        if self.sounding.q.val() & self.tickets.front.data.val().waits {
            self.arrived.d.next = self.arrived.q.val() - 1;
        }
        if self.filler.filled.val() {
            self.arrived.d.next = self.arrived.d.val() + 1;
        }
        if self.reset.val() {
            self.arrived.d.next = 0.into();
        }
        self.resting.next = !self.draining.q.val().any();
        if self.slots.turn.start.val() | self.sounding.d.val() {
            self.draining.d.next = self.drain_cycles.val();
        } else if self.draining.q.val().any() {
            self.draining.d.next = self.draining.q.val() - 1;
        }
    }
}
