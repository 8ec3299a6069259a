//! One stage's work on one channel: from waveform memory to the lanes' sums.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::correlator::Sizes;
use rust_hdl_core::prelude::*;

use super::buffers::Buffers;
use super::datapaths::Datapaths;
use super::decimator::Decimator;
use super::fetcher::Fetcher;
use super::lag_selector::LagSelector;
use super::lanes::Lanes;
use super::scanner::Scanner;
use crate::ports::{Address, MemoryClient, Word};
use crate::shorthand::block;

/// The parts run side by side, each as far as the one before has fed it.
#[derive(LogicBlock)]
pub struct Pass {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub memory: MemoryClient,
    /// The other inputs must be steady from the cycle before this rises until `idle`.
    pub running: Signal<In, Bit>,
    pub fine: Signal<In, Bit>,
    pub origin: Signal<In, Address>,
    pub decimation: Signal<In, Bits<6>>,
    pub first_lag: Signal<In, Word>,
    pub last_lag: Signal<In, Word>,
    /// The first fine lag and the fine window, each less one.
    pub gap: Signal<In, Word>,
    pub span: Signal<In, Word>,
    pub first_channel: Signal<In, Bit>,
    pub last_channel: Signal<In, Bit>,
    /// Forgets the stage before.
    pub restart: Signal<In, Bit>,
    /// `running` may fall.
    pub scanned: Signal<Out, Bit>,
    pub idle: Signal<Out, Bit>,
    /// The lag selector's results, once the last channel is idle.
    pub best_lag: Signal<Out, Word>,
    pub valid: Signal<Out, Bit>,
    pub fraction: Signal<Out, Bits<8>>,
    fetcher: Fetcher,
    decimator: Decimator,
    buffers: Buffers,
    scanner: Scanner,
    lanes: Lanes,
    selector: LagSelector,
}

impl Pass {
    pub fn new(spec: &CoreSpec, sizes: &Sizes, datapaths: &Datapaths) -> Self {
        block!(
            fetcher: Fetcher::new(spec),
            decimator: Decimator::new(spec, &datapaths.filter),
            buffers: Buffers::new(sizes),
            scanner: Scanner::new(sizes, spec.lanes),
            lanes: Lanes::new(sizes, spec.lanes, &datapaths.lanes),
            selector: LagSelector::new(sizes, spec.lanes, &datapaths.weighing);
            clock reset memory running fine origin decimation first_lag last_lag gap span
            first_channel last_channel restart scanned idle best_lag valid fraction
        )
    }
}

impl Logic for Pass {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, fetcher, decimator, buffers, scanner, lanes, selector);
        MemoryClient::link(&mut self.memory, &mut self.fetcher.memory);
        self.fetcher.reset.next = self.reset.val();
        self.fetcher.running.next = self.running.val();
        self.fetcher.fine.next = self.fine.val();
        self.fetcher.origin.next = self.origin.val();
        self.fetcher.decimation.next = bit_cast::<16, 6>(self.decimation.val());
        self.fetcher.gap.next = self.gap.val();
        self.fetcher.room.next = self.buffers.room.val();
        self.fetcher.consumed.next = self.decimator.io.consumed.val();

        self.decimator.io.clear.next = !self.running.val();
        self.decimator.io.decimation.next = self.decimation.val();
        if self.fine.val() {
            self.decimator.io.decimation.next = 1.into();
        }
        self.decimator.io.take.next = self.memory.read_valid.val();
        self.decimator.io.sample.next = self.memory.read_data.val();

        self.buffers.clear.next = !self.running.val();
        self.buffers.fine.next = self.fine.val();
        self.buffers.put.next = self.decimator.io.ready.val();
        self.buffers.sample.next = self.decimator.io.result.val();
        self.buffers.oldest.next = self.scanner.oldest.val();
        self.buffers.earlier_index.next = self.scanner.earlier_index.val();
        self.buffers.later_index.next = self.scanner.later_index.val();

        self.scanner.running.next = self.running.val();
        self.scanner.fine.next = self.fine.val();
        self.scanner.first_lag.next = self.first_lag.val();
        self.scanner.last_lag.next = self.last_lag.val();
        self.scanner.span.next = self.span.val();
        self.scanner.present.next = self.buffers.present.val();
        self.scanner.may_end.next = self.selector.idle.val();

        self.lanes.clear.next = self.restart.val();
        self.lanes.fine.next = self.fine.val();
        self.lanes.step.next = self.scanner.step.val();
        self.lanes.active.next = self.scanner.active.val();
        self.lanes.last.next = self.scanner.last.val();
        self.lanes.earlier.next = self.buffers.earlier.val();
        self.lanes.later.next = self.buffers.later.val();
        self.lanes.next_limb.next = self.selector.next_limb.val();

        self.selector.restart.next = self.restart.val();
        self.selector.fine.next = self.fine.val();
        self.selector.first_lag.next = self.first_lag.val();
        self.selector.last_lag.next = self.last_lag.val();
        self.selector.announce.next = self.scanner.step.val() & self.scanner.last.val();
        self.selector.first.next = self.first_channel.val() & self.scanner.first_chunk.val();
        self.selector.last.next = self.last_channel.val() & self.scanner.last_chunk.val();
        self.selector.summed.next = self.lanes.summed.val();
        self.selector.lane_limb.next = self.lanes.limb.val();

        self.scanned.next = self.scanner.finished.val();
        self.idle.next = self.fetcher.idle.val() & self.selector.idle.val();
        self.best_lag.next = self.selector.best_lag.val();
        self.valid.next = self.selector.valid.val();
        self.fraction.next = self.selector.fraction.val();
    }
}
