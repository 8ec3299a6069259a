//! The registers that the host sets.

use ferrotone_contract::program::{self, MAX_CIRCUIT_TRACKS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::{PHASE_BITS, SCALE_BITS, Scale, TRACK_BITS, Track, TrackSet};
use crate::ports::Word;
use crate::setting::{HostWrite, Setting};
use crate::shorthand::{block, constant};

const FRAMES_BITS: usize = program::FRAMES.bits as usize;

#[derive(LogicBlock)]
pub struct FinderRegisters {
    pub clock: Signal<In, Clock>,
    pub host: Signal<In, HostWrite>,
    pub read_data: Signal<Out, Word>,
    /// Counts `FRAMES` down.
    pub frame_done: Signal<In, Bit>,
    /// Clears it.
    pub abandon: Signal<In, Bit>,
    pub has_frames: Signal<Out, Bit>,
    /// The host has just begun a new programme.
    pub restart: Signal<Out, Bit>,
    pub last_track: Signal<Out, Track>,
    pub scale: Signal<Out, Scale>,
    pub slower: Signal<Out, Bit>,
    pub low_level: Signal<Out, Word>,
    pub share: Signal<Out, Word>,
    pub slip: Signal<Out, Bits<PHASE_BITS>>,
    pub splits: Signal<Out, TrackSet>,

    track_count: Setting<TRACK_BITS>,
    ring_size: Setting<SCALE_BITS>,
    direction: Setting<1>,
    level: Setting<16>,
    percentage: Setting<16>,
    rate: Setting<PHASE_BITS>,
    ends: Setting<MAX_CIRCUIT_TRACKS>,
    frames: DFF<Bits<FRAMES_BITS>>,
    frames_addressed: DFF<Bit>,
    frames_address: Constant<Word>,
}

impl Default for FinderRegisters {
    fn default() -> Self {
        block! {
            track_count: Setting::flag(program::LAYOUT, program::LAST_TRACK),
            ring_size: Setting::flag(program::LAYOUT, program::RING_SCALE),
            direction: Setting::flag(program::LAYOUT, program::SLOWER),
            level: Setting::whole(program::LOW_LEVEL),
            percentage: Setting::whole(program::SHARE),
            rate: Setting::whole(program::SLIP),
            ends: Setting::whole(program::SPLITS_LOW),
            frames_address: constant(program::FRAMES.address.into());
            clock host read_data frame_done abandon has_frames restart last_track scale slower
            low_level share slip splits frames frames_addressed
        }
    }
}

impl Logic for FinderRegisters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, frames, frames_addressed);
        clock!(self, clock, track_count, ring_size, direction, level, percentage, rate, ends);
        self.track_count.host.next = self.host.val();
        self.ring_size.host.next = self.host.val();
        self.direction.host.next = self.host.val();
        self.level.host.next = self.host.val();
        self.percentage.host.next = self.host.val();
        self.rate.host.next = self.host.val();
        self.ends.host.next = self.host.val();

        self.restart.next = self.track_count.written.val();
        self.last_track.next = self.track_count.value.val();
        self.scale.next = self.ring_size.value.val();
        self.slower.next = self.direction.value.val().any();
        self.low_level.next = self.level.value.val();
        self.share.next = self.percentage.value.val();
        self.slip.next = self.rate.value.val();
        self.splits.next = self.ends.value.val();

        self.frames_addressed.d.next = self.host.val().address == self.frames_address.val();
        if self.frame_done.val() & self.frames.q.val().any() {
            self.frames.d.next = self.frames.q.val() - 1;
        }
        if self.host.val().strobe & self.frames_addressed.q.val() {
            self.frames.d.next = bit_cast::<FRAMES_BITS, 16>(self.host.val().data);
        }
        if self.abandon.val() {
            self.frames.d.next = 0.into();
        }
        self.has_frames.next = self.frames.q.val().any();
        self.read_data.next = 0.into();
        if self.frames_addressed.q.val() {
            self.read_data.next = bit_cast::<16, FRAMES_BITS>(self.frames.q.val());
        }
    }
}
