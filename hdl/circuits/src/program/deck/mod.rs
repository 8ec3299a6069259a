//! The deck: feeds the finder from waveform memory, and plays its rings into the voices' rings.
//!
//! For each input frame it plays none, one or two frames, as the read pointers will drift; then it
//! fetches the frame, runs the finder on it, and moves the heads of any group that jumps.

mod feeder;
mod heads;

use ferrotone_contract::CoreSpec;
use ferrotone_contract::program::{SLIP_FRACTION_BITS, deck as reg};
use ferrotone_contract::splicer::RING_BITS;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use self::feeder::Feeder;
use self::heads::Heads;
use super::rings::{RING_ADDRESS_BITS, RingAddress};
use super::{Track, TrackSet};
use crate::pacer::Pacer;
use crate::ports::{Address, MemoryClient, Word};
use crate::setting::{HostWrite, Setting};
use crate::shorthand::{block, constant};

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(SLIP_FRACTION_BITS == 32 && RING_BITS == 13);

/// After `Cueing` each track, an input frame starts in `Waiting`, until a frame is owed. `Counting`
/// works out how many it gives. For each of those, `Choosing` waits until it is owed, and each track
/// goes through `Playing` and `Writing` before `Advancing`. Then come `Feeding` and `Finding`, with `Jumping` for each
/// track of a group that jumps.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Duty {
    Idle,
    Cueing,
    Waiting,
    Counting,
    Choosing,
    Playing,
    Writing,
    Advancing,
    Feeding,
    Finding,
    Jumping,
}

#[derive(LogicBlock)]
pub struct Deck {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub host: Signal<In, HostWrite>,
    pub read_data: Signal<Out, Word>,
    pub memory: MemoryClient,
    pub frame: Signal<In, Bit>,
    /// It has not finished with the last frame.
    pub owing: Signal<Out, Bit>,
    /// The finder is the deck's, and takes the outputs below instead of its registers.
    pub live: Signal<Out, Bit>,
    pub slower: Signal<Out, Bit>,
    pub turns: Signal<Out, Bit>,
    pub slips: Signal<Out, Bit>,
    /// Writes a word of the finder's inbox.
    pub feeds: Signal<Out, Bit>,
    pub fed_track: Signal<Out, Track>,
    pub fed_sample: Signal<Out, Word>,
    /// The finder has a frame to run, until `found`.
    pub finding: Signal<Out, Bit>,
    pub found: Signal<In, Bit>,
    /// The group from `first_track` to `group_end` jumps. Hold it until `jumped`.
    pub jumps: Signal<In, Bit>,
    pub jumped: Signal<Out, Bit>,
    pub first_track: Signal<In, Track>,
    pub group_end: Signal<In, Track>,
    pub length: Signal<In, Word>,
    pub faded: Signal<In, TrackSet>,
    pub last_track: Signal<In, Track>,
    pub slots: Signal<In, Word>,
    /// The rings' port, while the finder is idle.
    pub ring_base: Signal<Out, RingAddress>,
    pub ring_position: Signal<Out, Word>,
    pub ring_level: Signal<In, Word>,
    pacer: Pacer,
    feeder: Feeder,
    heads: Heads,
    source: Setting<24>,
    source_frames: Setting<25>,
    target: Setting<24>,
    pace: Setting<29>,
    play: Setting<1>,
    duty: DFF<Duty>,
    running: DFF<Bit>,
    block_pace: DFF<Bits<29>>,
    /// Its top bit says that the read pointers drift in this frame.
    phase: DFF<Bits<33>>,
    is_slower: DFF<Bit>,
    is_turning: DFF<Bit>,
    due: DFF<Bits<2>>,
    track: DFF<Track>,
    base: DFF<RingAddress>,
    ring: DFF<Bits<11>>,
    /// Input frames so far.
    fed: DFF<Bits<25>>,
    ended: DFF<Bit>,
    origin: DFF<Address>,
    fades: DFF<Bit>,
    shown: DFF<Word>,
    is_last: Signal<Local, Bit>,
    fitted: Constant<Bit>,
    play_address: Constant<Word>,
    status_address: Constant<Word>,
}

impl Deck {
    /// Unless the spec is live, it never starts, and synthesis drops it.
    pub fn new(spec: &CoreSpec) -> Self {
        block! {
            pacer: Pacer::new(reg::VOICE, reg::BLOCK),
            source: Setting::place(reg::SOURCE, spec),
            source_frames: Setting::low(reg::SOURCE_FRAMES, spec.address_bits() + 1),
            target: Setting::place(reg::TARGET, spec),
            pace: Setting::whole(reg::PACE),
            play: Setting::whole(reg::PLAY),
            fitted: Constant::new(spec.live),
            play_address: constant(reg::PLAY.address.into()),
            status_address: constant(reg::STATUS.address.into());
            clock reset host read_data memory frame owing live slower turns slips feeds fed_track
            fed_sample finding found jumps jumped first_track group_end length faded last_track slots
            ring_base ring_position ring_level feeder heads duty running block_pace phase is_slower
            is_turning due track base ring fed ended origin fades shown is_last
        }
    }
}

impl Logic for Deck {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, duty, running, block_pace, phase, is_slower, is_turning, due);
        dff_setup!(self, clock, track, base, ring, fed, ended, origin, fades, shown);
        clock!(self, clock, pacer, feeder, heads, source, source_frames, target, pace, play);
        self.source.host.next = self.host.val();
        self.source_frames.host.next = self.host.val();
        self.target.host.next = self.host.val();
        self.pace.host.next = self.host.val();
        self.play.host.next = self.host.val();
        self.pacer.host.next = self.host.val();
        self.is_last.next = self.track.q.val() == self.last_track.val();

        self.live.next = self.fitted.val() & self.running.q.val();
        self.slower.next = self.is_slower.q.val();
        self.turns.next = self.live.val() & self.is_turning.q.val();
        self.slips.next = self.phase.q.val().get_bit(32);
        self.finding.next = self.live.val()
            & ((self.duty.q.val() == Duty::Finding) | (self.duty.q.val() == Duty::Jumping));
        self.jumped.next = self.heads.done.val() & (self.track.q.val() == self.group_end.val());
        self.owing.next = self.live.val()
            & (self.pacer.busy.val()
                | ((self.duty.q.val() != Duty::Waiting) & !self.due.q.val().any()));

        self.pacer.running.next = self.running.q.val();
        self.pacer.frame.next = self.frame.val();
        self.pacer.advance.next = false;
        if self.pacer.boundary.val() {
            self.block_pace.d.next = self.pace.value.val();
        }

        self.origin.d.next = self.source.value.val() + self.fed.q.val().get_bits::<24>(0);
        self.ended.d.next = self.fed.q.val() == self.source_frames.value.val();
        self.feeder.run.next = self.duty.q.val() == Duty::Feeding;
        self.feeder.origin.next = self.origin.q.val();
        self.feeder.stride.next = self.source_frames.value.val().get_bits::<24>(0);
        self.feeder.last_track.next = self.last_track.val();
        self.feeder.silent.next = self.ended.q.val();
        self.feeder.grant.next = self.memory.grant.val();
        self.feeder.read_valid.next = self.memory.read_valid.val();
        self.feeder.read_data.next = self.memory.read_data.val();
        self.feeds.next = self.feeder.valid.val();
        self.fed_track.next = self.feeder.track.val();
        self.fed_sample.next = self.feeder.sample.val();

        self.fades.d.next = self.faded.val().get_bit(self.track.q.val().index());
        self.heads.track.next = self.track.q.val();
        self.heads.cue.next = self.duty.q.val() == Duty::Cueing;
        self.heads.play.next = self.duty.q.val() == Duty::Playing;
        self.heads.jump.next = self.duty.q.val() == Duty::Jumping;
        self.heads.centre.next = self.slots.val() >> 1;
        self.heads.length.next = self.length.val();
        self.heads.backward.next = self.is_slower.q.val();
        self.heads.fades.next = self.fades.q.val();
        self.heads.level.next = self.ring_level.val();
        self.ring_base.next = self.base.q.val();
        self.ring_position.next = self.heads.position.val();

        self.memory.write.next = self.duty.q.val() == Duty::Writing;
        self.memory.request.next = self.memory.write.val() | self.feeder.request.val();
        self.memory.write_data.next = self.heads.sample.val();
        self.memory.address.next = self.feeder.address.val();
        if self.memory.write.val() {
            self.memory.address.next = (bit_cast::<24, 11>(self.ring.q.val()) << 13)
                | bit_cast::<24, 13>(self.pacer.place.val());
        }

        match self.duty.q.val() {
            Duty::Cueing => {
                if self.heads.done.val() {
                    self.track.d.next = self.track.q.val() + 1;
                    if self.is_last.val() {
                        self.duty.d.next = Duty::Waiting;
                    }
                }
            }
            Duty::Waiting => {
                if !self.play.value.val().any() {
                    self.duty.d.next = Duty::Idle;
                } else if self.pacer.owes.val() {
                    self.phase.d.next = bit_cast::<33, 32>(self.phase.q.val().get_bits::<32>(0))
                        + bit_cast::<33, 28>(self.block_pace.q.val().get_bits::<28>(0));
                    self.is_slower.d.next = self.block_pace.q.val().get_bit(28);
                    self.is_turning.d.next =
                        self.block_pace.q.val().get_bit(28) != self.is_slower.q.val();
                    self.duty.d.next = Duty::Counting;
                }
            }
            Duty::Counting => {
                self.due.d.next = 1.into();
                if self.slips.val() & self.is_slower.q.val() {
                    self.due.d.next = 2.into();
                } else if self.slips.val() {
                    self.due.d.next = 0.into();
                }
                self.duty.d.next = Duty::Choosing;
            }
            Duty::Choosing => {
                self.track.d.next = 0.into();
                self.base.d.next = 0.into();
                self.ring.d.next = self.target.value.val().get_bits::<11>(13);
                if !self.play.value.val().any() {
                    self.duty.d.next = Duty::Idle;
                } else if !self.due.q.val().any() {
                    self.duty.d.next = Duty::Feeding;
                } else if self.pacer.owes.val() {
                    self.duty.d.next = Duty::Playing;
                }
            }
            Duty::Playing => {
                if self.heads.done.val() {
                    self.duty.d.next = Duty::Writing;
                }
            }
            Duty::Writing => {
                if self.memory.grant.val() {
                    self.track.d.next = self.track.q.val() + 1;
                    self.ring.d.next = self.ring.q.val() + 1;
                    self.base.d.next =
                        self.base.q.val() + bit_cast::<RING_ADDRESS_BITS, 16>(self.slots.val());
                    self.duty.d.next = Duty::Playing;
                    if self.is_last.val() {
                        self.duty.d.next = Duty::Advancing;
                    }
                }
            }
            Duty::Advancing => {
                self.pacer.advance.next = true;
                self.due.d.next = self.due.q.val() - 1;
                self.duty.d.next = Duty::Choosing;
            }
            Duty::Feeding => {
                if self.feeder.done.val() {
                    self.duty.d.next = Duty::Finding;
                    if !self.ended.q.val() {
                        self.fed.d.next = self.fed.q.val() + 1;
                    }
                }
            }
            Duty::Finding => {
                self.track.d.next = self.first_track.val();
                if self.found.val() {
                    self.duty.d.next = Duty::Waiting;
                } else if self.jumps.val() {
                    self.duty.d.next = Duty::Jumping;
                }
            }
            Duty::Jumping => {
                if self.jumped.val() {
                    self.duty.d.next = Duty::Finding;
                } else if self.heads.done.val() {
                    self.track.d.next = self.track.q.val() + 1;
                }
            }
            _ => {
                self.track.d.next = 0.into();
                self.phase.d.next = 0.into();
                self.fed.d.next = 0.into();
                self.running.d.next = self.play.written.val() & self.play.value.val().any();
                if self.running.d.val() {
                    self.duty.d.next = Duty::Cueing;
                }
            }
        }
        if self.reset.val() {
            self.duty.d.next = Duty::Idle;
        }

        self.shown.d.next = 0.into();
        if self.live.val() & (self.host.val().address == self.play_address.val()) {
            self.shown.d.next = 1.into();
        } else if self.live.val() & (self.host.val().address == self.status_address.val()) {
            self.shown.d.next = bit_cast::<16, 1>(self.pacer.late.val().into())
                | (bit_cast::<16, 1>(self.ended.q.val().into()) << 1);
        }
        self.read_data.next = self.shown.q.val();
    }
}
