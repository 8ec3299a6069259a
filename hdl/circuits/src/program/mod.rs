//! Program play's finder. One datapath serves every track in turn.
//!
//! For each track of a frame, the [`Flagger`] writes a slot of its ring. After a group's last
//! track, the group's read pointer moves on, and if it has drifted, the [`Search`] looks for a
//! jump. Nothing here multiplies, and the rings have one read port, so most frames take a few
//! cycles a track and a search takes many thousands.

mod deck;
mod flagger;
mod geometry;
mod log;
mod matcher;
mod pointers;
mod rings;
mod search;
mod settings;
#[cfg(test)]
mod tests;

use ferrotone_contract::CoreSpec;
use ferrotone_contract::program::{self, INPUT_WORDS, MAX_CIRCUIT_TRACKS, SLIP_FRACTION_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use self::deck::Deck;
use self::flagger::Flagger;
use self::log::Log;
use self::pointers::ReadPointers;
use self::rings::{RING_ADDRESS_BITS, RingAddress, Rings};
use self::search::Search;
use self::settings::FinderRegisters;
use crate::ports::{MemoryClient, RegisterPort, Word};
use crate::shorthand::{block, constant, open_input};

const TRACK_BITS: usize = MAX_CIRCUIT_TRACKS.ilog2() as usize;
const SCALE_BITS: usize = program::RING_SCALE.bits as usize;
const INPUT_BITS: usize = INPUT_WORDS.ilog2() as usize;
const PHASE_BITS: usize = SLIP_FRACTION_BITS as usize;
/// The phase and its carry.
const SLIP_SUM_BITS: usize = PHASE_BITS + 1;

type Track = Bits<TRACK_BITS>;
/// A bit for each track.
type TrackSet = Bits<MAX_CIRCUIT_TRACKS>;
type Scale = Bits<SCALE_BITS>;

/// Each track of a frame goes through `Flag` and `Advance`. Between them, a group's last track also
/// has `Steer`, which moves the group's read pointer, and after a jump `Record`, which logs it.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Flag,
    Steer,
    Record,
    Advance,
}

/// The finder, as a unit of the core.
#[derive(LogicBlock)]
pub struct ProgramFinder {
    /// The core's clock.
    pub clock: Signal<In, Clock>,
    /// Idles the unit. It lasts until no read is under way, and may be left open.
    pub reset: Signal<In, Bit>,
    /// The registers of [`ferrotone_contract::program`].
    pub registers: RegisterPort,
    /// The deck's tracks and its result.
    pub memory: MemoryClient,
    /// High for one cycle a frame.
    pub tick: Signal<In, Bit>,
    /// The deck has not finished with the last frame.
    pub owing: Signal<Out, Bit>,

    deck: Deck,
    settings: FinderRegisters,
    inbox: RAM<Word, INPUT_BITS>,
    rings: Rings,
    flagger: Flagger,
    pointers: ReadPointers,
    search: Search,
    log: Log,

    state: DFF<State>,
    /// The next word of the inbox.
    cursor: DFF<Bits<INPUT_BITS>>,
    track: DFF<Track>,
    base: DFF<RingAddress>,
    first_track: DFF<Track>,
    first_base: DFF<RingAddress>,
    /// The number of the frame being written. It wraps.
    frame: DFF<Word>,
    begun: DFF<Bit>,
    filled: DFF<Bit>,
    /// Its top bit says that the read pointers drift in this frame.
    phase: DFF<Bits<SLIP_SUM_BITS>>,
    /// The slot that the group is about to read.
    from: DFF<Word>,
    slower: DFF<Bit>,
    recorded: Signal<Local, Bit>,
    ends_group: Signal<Local, Bit>,
    inbox_page: Constant<Word>,
    inbox_mask: Constant<Word>,
    carry_bit: Constant<Bits<8>>,
}

impl ProgramFinder {
    /// A finder with the spec's tracks and rings.
    pub fn new(spec: &CoreSpec) -> Self {
        block! {
            reset: open_input(),
            deck: Deck::new(spec),
            rings: Rings::new(spec.program_tracks * spec.program_ring as usize),
            log: Log::new(spec.program_tracks),
            inbox_page: constant(program::INPUT.address.into()),
            inbox_mask: constant(0x1_0000 - INPUT_WORDS),
            carry_bit: constant(PHASE_BITS);
            clock registers settings inbox flagger pointers search state cursor track base
            first_track first_base frame begun filled phase from ends_group memory tick owing slower recorded
        }
    }
}

impl Logic for ProgramFinder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, cursor, track, base, first_track, first_base);
        dff_setup!(self, clock, frame, begun, filled, phase, from, slower);
        clock!(self, clock, deck, settings, rings, flagger, pointers, search, log);

        self.settings.host.next.address = self.registers.address.val();
        self.settings.host.next.strobe = self.registers.write.val();
        self.settings.host.next.data = self.registers.write_data.val();
        self.settings.frame_done.next = false;
        self.settings.abandon.next = self.reset.val();
        self.registers.read_data.next =
            self.settings.read_data.val() | self.log.read_data.val() | self.deck.read_data.val();

        self.inbox.write_clock.next = self.clock.val();
        self.inbox.write_address.next = self.registers.address.val().get_bits::<INPUT_BITS>(0);
        self.inbox.write_data.next = self.registers.write_data.val();
        self.inbox.write_enable.next = self.registers.write.val()
            & ((self.registers.address.val() & self.inbox_mask.val()) == self.inbox_page.val());
        self.inbox.read_clock.next = self.clock.val();
        self.inbox.read_address.next = self.cursor.q.val();

        self.flagger.run.next = self.state.q.val() == State::Flag;
        self.flagger.ring.next = self.pointers.ring.val();
        self.flagger.low_level.next = self.settings.low_level.val();
        self.flagger.begun.next = self.begun.q.val();
        self.flagger.filled.next = self.filled.q.val();
        self.flagger.track.next = self.track.q.val();
        self.flagger.sample.next = self.inbox.read_data.val();
        self.flagger.leaving.next = self.rings.slot.val();

        self.rings.slots.next = self.pointers.ring.val().slots;
        self.rings.write.next = self.flagger.done.val();
        self.rings.write_base.next = self.base.q.val();
        self.rings.write_position.next = self.frame.q.val() - 1;
        self.rings.write_slot.next = self.flagger.finished.val();
        self.rings.base.next = self.search.base.val();
        self.rings.position.next = self.search.position.val();
        if self.state.q.val() == State::Flag {
            self.rings.base.next = self.base.q.val();
            self.rings.position.next = self.frame.q.val();
        }

        self.pointers.run.next = self.state.q.val() == State::Steer;
        self.pointers.scale.next = self.settings.scale.val();
        self.pointers.slower.next = self.slower.q.val();
        self.pointers.begun.next = self.begun.q.val();
        self.pointers.slips.next = self.phase.q.val().get_bit(self.carry_bit.val().index());
        self.pointers.group.next = self.first_track.q.val();
        self.from.d.next = (self.frame.q.val() + 1) - self.pointers.delay.val();

        pointers::Offer::join(&mut self.pointers.offer, &mut self.search.offer);
        self.search.ring.next = self.pointers.ring.val();
        self.search.slower.next = self.slower.q.val();
        self.search.low_level.next = self.settings.low_level.val();
        self.search.share.next = self.settings.share.val();
        self.search.place.next.first_track = self.first_track.q.val();
        self.search.place.next.last_track = self.track.q.val();
        self.search.place.next.first_base = self.first_base.q.val();
        self.search.place.next.from = self.from.q.val();
        self.search.slot.next = self.rings.slot.val();

        self.log.address.next = self.registers.address.val();
        self.log.write.next = self.registers.write.val();
        self.log.restart.next = self.settings.restart.val();
        self.log.run.next = (self.state.q.val() == State::Record) & !self.deck.live.val();
        self.log.from.next = self.from.q.val();
        self.log.length.next = self.pointers.chosen.val();
        self.log.first_track.next = self.first_track.q.val();
        self.log.forced.next = self.pointers.offer.forced.val();
        self.log.faded.next = self.search.faded.val();

        MemoryClient::link(&mut self.memory, &mut self.deck.memory);
        self.deck.reset.next = self.reset.val();
        self.deck.host.next.address = self.registers.address.val();
        self.deck.host.next.strobe = self.registers.write.val();
        self.deck.host.next.data = self.registers.write_data.val();
        self.deck.frame.next = self.tick.val();
        self.owing.next = self.deck.owing.val();
        self.deck.found.next = false;
        self.deck.jumps.next = self.state.q.val() == State::Record;
        self.deck.first_track.next = self.first_track.q.val();
        self.deck.group_end.next = self.track.q.val();
        self.deck.length.next = self.pointers.chosen.val();
        self.deck.faded.next = self.search.faded.val();
        self.deck.last_track.next = self.settings.last_track.val();
        self.deck.slots.next = self.pointers.ring.val().slots;
        self.deck.ring_level.next = self.rings.slot.val().level;
        self.pointers.turns.next = self.deck.turns.val();
        self.slower.d.next = self.settings.slower.val();
        self.recorded.next = self.log.done.val();
        if self.deck.live.val() {
            self.slower.d.next = self.deck.slower.val();
            self.recorded.next = self.deck.jumped.val();
            self.pointers.slips.next = self.deck.slips.val();
            self.inbox.write_enable.next = self.deck.feeds.val();
            self.inbox.write_address.next =
                bit_cast::<INPUT_BITS, TRACK_BITS>(self.deck.fed_track.val());
            self.inbox.write_data.next = self.deck.fed_sample.val();
            if self.state.q.val() == State::Idle {
                self.rings.base.next = self.deck.ring_base.val();
                self.rings.position.next = self.deck.ring_position.val();
            }
        }

        self.ends_group.next = (self.track.q.val() == self.settings.last_track.val())
            | self.settings.splits.val().get_bit(self.track.q.val().index());
        match self.state.q.val() {
            State::Idle => {
                self.track.d.next = 0.into();
                self.base.d.next = 0.into();
                self.first_track.d.next = 0.into();
                self.first_base.d.next = 0.into();
                if self.settings.has_frames.val() | self.deck.finding.val() {
                    self.phase.d.next =
                        (bit_cast::<SLIP_SUM_BITS, PHASE_BITS>(
                            self.phase.q.val().get_bits::<PHASE_BITS>(0),
                        )) + (bit_cast::<SLIP_SUM_BITS, PHASE_BITS>(self.settings.slip.val()));
                    self.state.d.next = State::Flag;
                } else {
                    self.cursor.d.next = 0.into();
                }
            }
            State::Flag => {
                if self.flagger.done.val() {
                    self.state.d.next = State::Advance;
                    if self.ends_group.val() {
                        self.state.d.next = State::Steer;
                    }
                }
            }
            State::Steer => {
                if self.pointers.done.val() {
                    self.state.d.next = State::Advance;
                    if self.pointers.jumps.val() {
                        self.state.d.next = State::Record;
                    }
                }
            }
            State::Record => {
                if self.recorded.val() {
                    self.state.d.next = State::Advance;
                }
            }
            _ => {
                self.state.d.next = State::Flag;
                self.cursor.d.next = self.cursor.q.val() + 1;
                self.track.d.next = self.track.q.val() + 1;
                self.base.d.next = self.base.q.val()
                    + (bit_cast::<RING_ADDRESS_BITS, 16>(self.pointers.ring.val().slots));
                if self.ends_group.val() {
                    self.first_track.d.next = self.track.d.val();
                    self.first_base.d.next = self.base.d.val();
                }
                if self.track.q.val() == self.settings.last_track.val() {
                    self.state.d.next = State::Idle;
                    self.settings.frame_done.next = true;
                    self.deck.found.next = true;
                    self.begun.d.next = true;
                    self.frame.d.next = self.frame.q.val() + 1;
                    if self.frame.d.val() == self.pointers.ring.val().slots {
                        self.filled.d.next = true;
                    }
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = State::Idle;
        }
        if self.settings.restart.val() {
            self.frame.d.next = 0.into();
            self.phase.d.next = 0.into();
            self.begun.d.next = false;
            self.filled.d.next = false;
        }
    }
}
