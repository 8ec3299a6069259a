//! The units that a spec may leave out. Each is a `Vec` of one item or none.

use std::ops::Range;

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::correlator::Correlator;
use crate::plan::Plan;
use crate::ports::{MemoryClient, RegisterPort, StereoIn, Word};
use crate::program::ProgramFinder;
use crate::recorder::{Recorder, Summer};
use crate::shorthand::{block, several};
use crate::splicer::Splicer;

#[derive(LogicBlock)]
pub struct Units {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub registers: RegisterPort,
    /// One for each unit that uses waveform memory, the most urgent first.
    pub memory: Vec<MemoryClient>,
    /// High for one cycle a frame, when `mix` is new.
    pub frame: Signal<In, Bit>,
    pub audio: StereoIn,
    pub mix: StereoIn,
    pub trigger: Signal<In, Bit>,
    /// A unit has not finished with the last frame.
    pub busy: Signal<Out, Bit>,
    /// A unit cannot take another frame yet.
    pub behind: Signal<Out, Bit>,
    pub recording: Signal<Out, Bit>,
    pub searching: Signal<Out, Bit>,
    pub splicing: Signal<Out, Bit>,
    recorder: Vec<Recorder>,
    _recorder_client: Range<usize>,
    /// The recorder hears the input through one for each side, or else directly.
    summer: Vec<Summer>,
    _summed_input: Range<usize>,
    _direct_input: Range<usize>,
    correlator: Vec<Correlator>,
    /// Its reads are folded for a splicer that can run live, or else go straight to the memory.
    _folded_client: Range<usize>,
    _straight_client: Range<usize>,
    splicer: Vec<Splicer>,
    _splicer_client: Range<usize>,
    program: Vec<ProgramFinder>,
    /// A finder has a memory port only if its deck can play.
    _deck_client: Range<usize>,
    _idle_deck: Range<usize>,
    /// A live run may owe frames. Without this register, its way to the voices is the longest path.
    owing: Vec<DFF<Bit>>,
    owes: Signal<Local, Bit>,
    answer: Signal<Local, Word>,
}

impl Units {
    pub fn new(plan: &Plan) -> Self {
        let spec = plan.spec();
        let recorder = Vec::from_iter(spec.recorder.then(|| Recorder::new(spec)));
        let recorder_client = 0..recorder.len();
        let correlator: Vec<_> =
            plan.correlator.iter().map(|paths| Correlator::scheduled(spec, paths)).collect();
        let correlator_client = recorder_client.end..recorder_client.end + correlator.len();
        let splicer: Vec<_> =
            plan.splicer.iter().map(|paths| Splicer::scheduled(spec, paths)).collect();
        let splicer_client = correlator_client.end..correlator_client.end + splicer.len();
        let finders = usize::from(spec.program_tracks > 0);
        let decks = if spec.live { finders } else { 0 };
        let deck_client = splicer_client.end..splicer_client.end + decks;
        let sums = usize::from(spec.live && spec.recorder);
        let folds = spec.live && spec.splicer;
        let correlator_if = |is_so: bool| if is_so { correlator_client.clone() } else { 0..0 };
        block! {
            summer: several(2 * sums),
            owing: several(spec.live.into()),
            _summed_input: 0..sums,
            _direct_input: 0..usize::from(!spec.live),
            _folded_client: correlator_if(folds),
            _straight_client: correlator_if(!folds),
            memory: several(deck_client.end),
            _deck_client: deck_client,
            _idle_deck: decks..finders,
            recorder,
            _recorder_client: recorder_client,
            correlator,
            splicer,
            _splicer_client: splicer_client,
            program: Vec::from_iter((spec.program_tracks > 0).then(|| ProgramFinder::new(spec)));
            clock reset registers frame audio mix trigger busy behind recording searching splicing
            answer owes
        }
    }
}

impl Logic for Units {
    #[hdl_gen]
    fn update(&mut self) {
        self.answer.next = 0.into();
        self.busy.next = false;
        self.owes.next = self.frame.val();
        self.behind.next = false;
        self.recording.next = false;
        self.searching.next = false;
        self.splicing.next = false;
        for client in self._recorder_client.start..self._recorder_client.end {
            self.recorder[0].clock.next = self.clock.val();
            self.recorder[0].reset.next = self.reset.val();
            self.recorder[0].registers.address.next = self.registers.address.val();
            self.recorder[0].registers.write.next = self.registers.write.val();
            self.recorder[0].registers.write_data.next = self.registers.write_data.val();
            self.answer.next = self.answer.val() | self.recorder[0].registers.read_data.val();
            MemoryClient::link(&mut self.memory[client], &mut self.recorder[0].memory);
            self.recorder[0].frame.next = self.frame.val();
            for _direct in self._direct_input.start..self._direct_input.end {
                StereoIn::link(&mut self.audio, &mut self.recorder[0].audio);
            }
            StereoIn::link(&mut self.mix, &mut self.recorder[0].mix);
            self.recorder[0].trigger.next = self.trigger.val();
            self.busy.next = self.recorder[0].busy.val();
            self.behind.next = self.recorder[0].behind.val();
            self.recording.next = self.recorder[0].running.val();
        }
        for unit in 0..self.summer.len() {
            self.summer[unit].clock.next = self.clock.val();
            self.summer[unit].address.next = self.registers.address.val();
            self.summer[unit].write.next = self.registers.write.val();
            self.summer[unit].write_data.next = self.registers.write_data.val();
        }
        for _there in self._summed_input.start..self._summed_input.end {
            self.summer[0].audio.next = self.audio.left.val();
            self.summer[1].audio.next = self.audio.right.val();
            self.summer[0].mix.next = self.mix.left.val();
            self.summer[1].mix.next = self.mix.right.val();
            self.recorder[0].audio.left.next = self.summer[0].heard.val();
            self.recorder[0].audio.right.next = self.summer[1].heard.val();
        }
        for _there in 0..self.correlator.len() {
            self.correlator[0].clock.next = self.clock.val();
            self.correlator[0].reset.next = self.reset.val();
            self.correlator[0].registers.address.next = self.registers.address.val();
            self.correlator[0].registers.write.next = self.registers.write.val();
            self.correlator[0].registers.write_data.next = self.registers.write_data.val();
            self.answer.next = self.answer.val() | self.correlator[0].registers.read_data.val();
            for client in self._straight_client.start..self._straight_client.end {
                MemoryClient::link(&mut self.memory[client], &mut self.correlator[0].memory);
            }
            self.correlator[0].search.claim.next = false;
            self.correlator[0].search.address.next = 0.into();
            self.correlator[0].search.start.next = false;
            self.searching.next = self.correlator[0].search.busy.val();
        }
        for client in self._splicer_client.start..self._splicer_client.end {
            self.splicer[0].clock.next = self.clock.val();
            self.splicer[0].reset.next = self.reset.val();
            self.splicer[0].registers.address.next = self.registers.address.val();
            self.splicer[0].registers.write.next = self.registers.write.val();
            self.splicer[0].registers.write_data.next = self.registers.write_data.val();
            self.answer.next = self.answer.val() | self.splicer[0].registers.read_data.val();
            MemoryClient::link(&mut self.memory[client], &mut self.splicer[0].memory);
            self.correlator[0].search.claim.next = self.splicer[0].search.claim.val();
            self.correlator[0].search.address.next = self.splicer[0].search.address.val();
            self.correlator[0].search.start.next = self.splicer[0].search.start.val();
            self.splicer[0].search.busy.next = self.correlator[0].search.busy.val();
            self.splicer[0].search.period.next = self.correlator[0].search.period.val();
            self.splicer[0].search.valid.next = self.correlator[0].search.valid.val();
            self.splicer[0].search.last_channel.next = self.correlator[0].search.last_channel.val();
            self.splicing.next = self.splicer[0].busy.val();
            self.splicer[0].frame.next = self.frame.val();
            self.owes.next = self.owes.val() | self.splicer[0].owing.val();
        }
        for client in self._folded_client.start..self._folded_client.end {
            self.memory[client].request.next = self.correlator[0].memory.request.val();
            self.memory[client].write.next = self.correlator[0].memory.write.val();
            self.memory[client].write_data.next = self.correlator[0].memory.write_data.val();
            self.memory[client].address.next = self.correlator[0].memory.address.val();
            if self.splicer[0].folding.val() {
                self.memory[client].address.next =
                    (self.correlator[0].memory.address.val() & 0xff_9fff) | 0x2000;
            }
            self.correlator[0].memory.grant.next = self.memory[client].grant.val();
            self.correlator[0].memory.read_valid.next = self.memory[client].read_valid.val();
            self.correlator[0].memory.read_data.next = self.memory[client].read_data.val();
        }
        for unit in 0..self.program.len() {
            self.program[unit].clock.next = self.clock.val();
            self.program[unit].reset.next = self.reset.val();
            self.program[unit].registers.address.next = self.registers.address.val();
            self.program[unit].registers.write.next = self.registers.write.val();
            self.program[unit].registers.write_data.next = self.registers.write_data.val();
            self.answer.next = self.answer.val() | self.program[unit].registers.read_data.val();
            self.program[unit].tick.next = self.frame.val();
            self.owes.next = self.owes.val() | self.program[unit].owing.val();
        }
        for live in 0..self.owing.len() {
            self.owing[live].clock.next = self.clock.val();
            self.owing[live].d.next = self.owes.val();
            self.busy.next = self.busy.val() | self.owing[live].q.val();
        }
        for client in self._deck_client.start..self._deck_client.end {
            MemoryClient::link(&mut self.memory[client], &mut self.program[0].memory);
        }
        for unit in self._idle_deck.start..self._idle_deck.end {
            self.program[unit].memory.grant.next = false;
            self.program[unit].memory.read_valid.next = false;
            self.program[unit].memory.read_data.next = 0.into();
        }
        self.registers.read_data.next = self.answer.val();
    }
}
