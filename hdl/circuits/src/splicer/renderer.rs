//! Makes one frame of the result: for each channel a copy, or a step of a cross-fade.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::datapaths::{BlendPorts, Datapaths, Frames, Place};
use super::reader::Reader;
use crate::hls::Generated;
use crate::ports::{Address, MemoryClient, Word};
use crate::shorthand::block;

/// For each channel: `Starting` and `Leaving` read the source at the position, `Landing` reads it a
/// jump away if a fade is under way, `Blending` mixes the two, and `Writing` stores the sample.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Making {
    Idle,
    Starting,
    Leaving,
    Landing,
    Blending,
    Writing,
}

#[derive(LogicBlock)]
pub struct Renderer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub memory: MemoryClient,
    /// The other inputs must hold until `done`.
    pub start: Signal<In, Bit>,
    pub done: Signal<Out, Bit>,
    pub source: Signal<In, Address>,
    pub source_frames: Signal<In, Frames>,
    /// Where the first channel's sample goes.
    pub target: Signal<In, Address>,
    pub target_frames: Signal<In, Frames>,
    pub last_channel: Signal<In, Bits<10>>,
    pub position: Signal<In, Place>,
    pub jump: Signal<In, Place>,
    /// The share of the audio a jump away. With none, that audio is not read.
    pub gain: Signal<In, Word>,
    reader: Reader,
    blender: Generated<BlendPorts>,
    state: DFF<Making>,
    channel: DFF<Bits<10>>,
    plane: DFF<Address>,
    place: DFF<Address>,
    landing: DFF<Place>,
    share: DFF<Word>,
    leaving_sum: DFF<Bits<32>>,
    sample: DFF<Word>,
}

impl Renderer {
    pub fn new(datapaths: &Datapaths) -> Self {
        block!(
            reader: Reader::new(&datapaths.tap),
            blender: Generated::new(&datapaths.blend, BlendPorts::default());
            clock reset memory start done source source_frames target target_frames last_channel position
            jump gain state channel plane place landing share leaving_sum sample
        )
    }
}

impl Logic for Renderer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, channel, plane, place, landing, share, leaving_sum, sample);
        clock!(self, clock, reader, blender);
        self.landing.d.next = self.position.val() + self.jump.val();
        self.share.d.next = self.gain.val();
        self.reader.plane.next = self.plane.q.val();
        self.reader.frames.next = self.source_frames.val();
        self.reader.grant.next = self.memory.grant.val();
        self.reader.read_valid.next = self.memory.read_valid.val();
        self.reader.read_data.next = self.memory.read_data.val();
        self.blender.leaving.next = self.leaving_sum.q.val();
        self.blender.landing.next = self.reader.sum.val();
        self.blender.gain.next = self.share.q.val();

        self.memory.request.next = self.reader.request.val();
        self.memory.address.next = self.reader.address.val();
        self.memory.write.next = false;
        self.memory.write_data.next = self.sample.q.val();
        if self.state.q.val() == Making::Writing {
            self.memory.request.next = true;
            self.memory.address.next = self.place.q.val();
            self.memory.write.next = true;
        }

        self.reader.start.next = false;
        self.reader.position.next = self.landing.q.val();
        self.blender.start.next = false;
        self.done.next = false;
        match self.state.q.val() {
            Making::Starting => {
                self.reader.start.next = true;
                self.reader.position.next = self.position.val();
                self.state.d.next = Making::Leaving;
            }
            Making::Leaving => {
                if self.reader.idle.val() {
                    self.leaving_sum.d.next = self.reader.sum.val();
                    self.reader.start.next = self.share.q.val().any();
                    self.state.d.next = Making::Landing;
                }
            }
            Making::Landing => {
                if self.reader.idle.val() {
                    self.blender.start.next = true;
                    self.state.d.next = Making::Blending;
                }
            }
            Making::Blending => {
                self.sample.d.next = self.blender.sample.val();
                if self.blender.done.val() {
                    self.state.d.next = Making::Writing;
                }
            }
            Making::Writing => {
                if self.memory.grant.val() {
                    self.channel.d.next = self.channel.q.val() + 1;
                    self.plane.d.next =
                        self.plane.q.val() + self.source_frames.val().get_bits::<24>(0);
                    self.place.d.next =
                        self.place.q.val() + self.target_frames.val().get_bits::<24>(0);
                    self.state.d.next = Making::Starting;
                    if self.channel.q.val() == self.last_channel.val() {
                        self.done.next = true;
                        self.state.d.next = Making::Idle;
                    }
                }
            }
            _ => {
                self.channel.d.next = 0.into();
                self.plane.d.next = self.source.val();
                self.place.d.next = self.target.val();
                if self.start.val() {
                    self.state.d.next = Making::Starting;
                }
            }
        }
        self.reader.reset.next = self.reset.val();
        if self.reset.val() {
            self.state.d.next = Making::Idle;
        }
    }
}
