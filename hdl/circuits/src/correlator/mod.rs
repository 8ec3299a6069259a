//! The pitch correlator.
//!
//! A search is a coarse [`Pass`] over each channel, then a fine one over each. It reads waveform
//! memory only when the voices leave it free, so it never disturbs them.

mod buffers;
mod datapaths;
mod decimator;
mod distance_store;
mod fetcher;
mod lag_selector;
mod lanes;
mod limits;
mod pass;
mod scanner;
#[cfg(test)]
mod tests;
mod wide_decimator;

use ferrotone_contract::CoreSpec;
use ferrotone_contract::correlator::{self as reg, FINE_REACH, Sizes};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

pub(crate) use self::datapaths::Datapaths;
use self::limits::Limits;
use self::pass::Pass;
use crate::ports::{ADDRESS_BITS, MemoryClient, RegisterPort, SearchServer, Word};
use crate::setting::{HostWrite, Setting};
use crate::shorthand::{block, constant, open_input};
use crate::trimmed::Trimmed;

// `hdl_gen` shifts only by literals.
const _: () = assert!(FINE_REACH == 2 && reg::FRACTION_BITS == 8);

/// Each stage of a search starts in `Restarting`, and takes each channel through `Aiming` (its
/// address settles), `Scanning` and `Draining`. After the coarse stage, `Scaling` turns the best lag
/// into frames, one doubling a cycle, and starts the fine stage. `Finishing` stores the period.
///
/// Settings that the correlator cannot hold start no search, and end one that is under way. So
/// `Restarting` waits for what is left of the last.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Idle,
    Restarting,
    Aiming,
    Scanning,
    Draining,
    Scaling,
    Finishing,
}

/// Finds the period of audio in waveform memory, for the host or for the splicer.
#[derive(LogicBlock)]
pub struct Correlator {
    /// The core's clock.
    pub clock: Signal<In, Clock>,
    /// Idles the unit. It lasts until no read is under way, and may be left open.
    pub reset: Signal<In, Bit>,
    /// The correlator's page.
    pub registers: RegisterPort,
    /// Where the audio is.
    pub memory: MemoryClient,
    /// For the splicer.
    pub search: SearchServer,
    pass: Pass,
    limits: Limits,
    address: Setting<ADDRESS_BITS>,
    stride: Setting<ADDRESS_BITS>,
    last_channel: Setting<10>,
    decimation: Setting<6>,
    min_lag: Setting<16>,
    max_lag: Setting<16>,
    refine: Setting<1>,
    run: Setting<1>,
    phase: DFF<Phase>,
    fine: DFF<Bit>,
    channel: DFF<Bits<10>>,
    origin: Trimmed<ADDRESS_BITS>,
    lag: Trimmed<16>,
    /// The coarse period in frames, less one; multiplied up by doubling.
    span: Trimmed<16>,
    doublings: DFF<Bits<6>>,
    /// The first fine lag, less one.
    gap: Trimmed<16>,
    frames: Trimmed<16>,
    cycles: Trimmed<32>,
    shown: DFF<Word>,
    host: Signal<Local, HostWrite>,
    busy: Signal<Local, Bit>,
    factor: Signal<Local, Word>,
    below: Signal<Local, Word>,
    period: Signal<Local, Bits<24>>,
    words: [Signal<Local, Word>; 7],
    chosen: Signal<Local, Word>,
    addresses: [Constant<Word>; 7],
}

impl Correlator {
    /// The correlator of a spec that has lanes.
    pub fn new(spec: &CoreSpec) -> Self {
        Self::scheduled(spec, &Datapaths::new(spec))
    }

    pub(crate) fn scheduled(spec: &CoreSpec, datapaths: &Datapaths) -> Self {
        let sizes = Sizes::of(spec);
        let frames = || Trimmed::new(sizes.period_bits());
        let shown = [
            (reg::RUN, 0),
            (reg::LAG, 0),
            (reg::VALID, 0),
            (reg::PERIOD, 0),
            (reg::PERIOD, 1),
            (reg::CYCLES, 0),
            (reg::CYCLES, 1),
        ];
        block!(
            reset: open_input(),
            pass: Pass::new(spec, &sizes, datapaths),
            limits: Limits::new(&sizes),
            address: Setting::place(reg::ADDRESS, spec),
            stride: Setting::place(reg::CHANNEL_STRIDE, spec),
            last_channel: Setting::whole(reg::LAST_CHANNEL),
            decimation: Setting::whole(reg::DECIMATION),
            min_lag: Setting::whole(reg::MIN_LAG),
            max_lag: Setting::whole(reg::MAX_LAG),
            refine: Setting::whole(reg::REFINE),
            run: Setting::whole(reg::RUN),
            origin: Trimmed::new(spec.address_bits()),
            lag: Trimmed::new(sizes.lag_bits()),
            span: frames(),
            gap: frames(),
            frames: frames(),
            cycles: Trimmed::new((spec.address_bits() + 8).clamp(24, 32)),
            addresses: shown.map(|(register, word)| constant(usize::from(register.address) + word));
            clock registers memory search phase fine channel doublings shown host busy factor below
            period words chosen
        )
    }
}

impl Logic for Correlator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, fine, channel, origin, lag, span, doublings, gap, frames);
        dff_setup!(self, clock, cycles, shown);
        clock!(self, clock, pass, address, stride, last_channel, decimation, min_lag, max_lag);
        clock!(self, clock, refine, run, limits);
        self.host.next.address = self.registers.address.val();
        self.host.next.data = self.registers.write_data.val();
        self.host.next.strobe = self.registers.write.val();
        self.address.host.next = self.host.val();
        self.stride.host.next = self.host.val();
        self.last_channel.host.next = self.host.val();
        self.decimation.host.next = self.host.val();
        self.min_lag.host.next = self.host.val();
        self.max_lag.host.next = self.host.val();
        self.refine.host.next = self.host.val();
        self.run.host.next = self.host.val();

        self.limits.asked_decimation.next = self.decimation.value.val();
        self.limits.asked_min_lag.next = self.min_lag.value.val();
        self.limits.asked_max_lag.next = self.max_lag.value.val();

        self.factor.next = bit_cast::<16, 6>(self.limits.decimation.val());
        self.gap.d.next = self.span.q.val() - (self.factor.val() << 1);
        MemoryClient::link(&mut self.memory, &mut self.pass.memory);
        self.pass.reset.next = self.reset.val();
        self.pass.running.next = self.phase.q.val() == Phase::Scanning;
        self.pass.restart.next = self.phase.q.val() == Phase::Restarting;
        self.pass.fine.next = self.fine.q.val();
        self.pass.origin.next = self.origin.q.val();
        self.pass.decimation.next = self.limits.decimation.val();
        self.pass.gap.next = self.gap.q.val();
        self.pass.span.next = self.span.q.val();
        self.pass.first_channel.next = !self.channel.q.val().any();
        self.pass.last_channel.next = self.channel.q.val() == self.last_channel.value.val();
        self.pass.first_lag.next = self.limits.min_lag.val();
        self.pass.last_lag.next = self.limits.max_lag.val();
        self.below.next = self.span.q.val();
        if self.fine.q.val() {
            self.pass.first_lag.next = 0.into();
            self.pass.last_lag.next = (self.factor.val() << 2) | 1;
            self.below.next = self.gap.q.val() + self.pass.best_lag.val();
        }

        self.busy.next = self.run.written.val() | (self.phase.q.val() != Phase::Idle);
        if self.busy.val() {
            self.cycles.d.next = self.cycles.q.val() + 1;
        }
        match self.phase.q.val() {
            Phase::Restarting => {
                self.channel.d.next = 0.into();
                self.origin.d.next = self.address.value.val();
                if self.search.claim.val() {
                    self.origin.d.next = self.search.address.val();
                }
                if self.pass.idle.val() {
                    self.phase.d.next = Phase::Aiming;
                }
            }
            Phase::Aiming => {
                self.phase.d.next = Phase::Scanning;
            }
            Phase::Scanning => {
                if self.pass.scanned.val() {
                    self.phase.d.next = Phase::Draining;
                }
            }
            Phase::Draining => {
                if self.pass.idle.val() {
                    self.channel.d.next = self.channel.q.val() + 1;
                    self.origin.d.next = self.origin.q.val() + self.stride.value.val();
                    if self.channel.q.val() != self.last_channel.value.val() {
                        self.phase.d.next = Phase::Aiming;
                    } else if self.fine.q.val() {
                        self.phase.d.next = Phase::Finishing;
                    } else {
                        self.lag.d.next = self.pass.best_lag.val();
                        self.span.d.next = self.pass.best_lag.val() - 1;
                        self.doublings.d.next = self.limits.decimation.val() >> 1;
                        self.phase.d.next = Phase::Scaling;
                    }
                }
            }
            Phase::Scaling => {
                self.doublings.d.next = self.doublings.q.val() >> 1;
                if self.doublings.q.val().any() {
                    self.span.d.next = (self.span.q.val() << 1) | 1;
                } else if self.refine.value.val().any() {
                    self.fine.d.next = true;
                    self.phase.d.next = Phase::Restarting;
                } else {
                    self.phase.d.next = Phase::Finishing;
                }
            }
            Phase::Finishing => {
                self.frames.d.next =
                    self.below.val() + (bit_cast::<16, 8>(self.pass.fraction.val()) >> 7);
                self.phase.d.next = Phase::Idle;
            }
            _ => {
                self.fine.d.next = false;
                if self.run.written.val() | self.search.start.val() {
                    self.cycles.d.next = 0.into();
                    self.phase.d.next = Phase::Restarting;
                }
            }
        }
        if self.reset.val() | !self.limits.held.val() {
            self.phase.d.next = Phase::Idle;
        }

        self.period.next = (bit_cast::<24, 16>(self.frames.q.val()) << 8)
            | bit_cast::<24, 8>(self.pass.fraction.val() ^ 0x80);
        self.search.busy.next = self.busy.val();
        self.search.period.next = self.period.val();
        self.search.valid.next = self.pass.valid.val();
        self.search.last_channel.next = self.last_channel.value.val();

        self.words[0].next = 0.into();
        if self.busy.val() {
            self.words[0].next = 1.into();
        }
        self.words[1].next = self.lag.q.val();
        self.words[2].next = 0.into();
        if self.pass.valid.val() {
            self.words[2].next = 1.into();
        }
        self.words[3].next = self.period.val().get_bits::<16>(0);
        self.words[4].next = bit_cast::<16, 8>(self.period.val().get_bits::<8>(16));
        self.words[5].next = self.cycles.q.val().get_bits::<16>(0);
        self.words[6].next = self.cycles.q.val().get_bits::<16>(16);
        self.chosen.next = 0.into();
        for i in 0..7 {
            if self.registers.address.val() == self.addresses[i].val() {
                self.chosen.next = self.chosen.val() | self.words[i].val();
            }
        }
        self.shown.d.next = self.chosen.val();
        self.registers.read_data.next = self.shown.q.val();
    }
}
