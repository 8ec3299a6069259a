//! The masters of the engine's registers that a spec asks for: a link, and a slave on each bus.

use std::ops::Range;

use ferrotone_contract::{Bus, CoreSpec};
use rust_hdl_core::prelude::*;

use crate::bus::{
    Access, Alerts, AxiLiteSlave, AxiLiteSlavePort, Mailbox, WishboneSlave, WishboneSlavePort,
};
use crate::engine::{Activity, ChannelIndex, Host};
use crate::link::{Executor, Link};
use crate::optional::Optional;
use crate::ports::{Byte, Sink, Source, Word};
use crate::shorthand::{block, several};

#[derive(LogicBlock)]
pub struct FrontEnds {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Those of the mailboxes, then the link's.
    pub hosts: Vec<Host>,

    pub rx: Optional<Sink<Byte>>,
    pub tx: Optional<Source<Byte>>,
    pub attached: Signal<Out, Bit>,
    pub link_error: Signal<Out, Bit>,
    /// The output that a step sends over the link.
    pub channel: Signal<Out, ChannelIndex>,
    pub channel_data: Signal<In, Word>,

    pub wb: Optional<WishboneSlavePort>,
    pub s_axi: Optional<AxiLiteSlavePort>,
    pub activity: Signal<In, Activity>,
    pub alerts: Signal<In, Alerts>,
    pub irq: Signal<Out, Bit>,

    link: Optional<Link>,
    executor: Optional<Executor>,
    wishbone: Optional<WishboneSlave>,
    axi_lite: Optional<AxiLiteSlave>,
    mailboxes: Vec<Mailbox>,
    /// Where each is among the hosts: one place, or none.
    _wishbone: Range<usize>,
    _axi_lite: Range<usize>,
    _link: Range<usize>,
}

impl FrontEnds {
    pub fn new(spec: &CoreSpec) -> Self {
        let [wishbone, axi_lite] = [Bus::Wishbone, Bus::AxiLite].map(|bus| spec.bus.contains(&bus));
        let link = spec.bus.iter().copied().any(Bus::is_link);
        let mailboxes = usize::from(wishbone) + usize::from(axi_lite);
        block! {
            hosts: several(spec.bus.len()),
            rx: Optional::when(link),
            tx: Optional::when(link),
            wb: Optional::when(wishbone),
            s_axi: Optional::when(axi_lite),
            link: Optional::when(link),
            executor: Optional::made(link, || Executor::new(spec.is_deep())),
            wishbone: Optional::when(wishbone),
            axi_lite: Optional::when(axi_lite),
            mailboxes: several(mailboxes),
            _wishbone: 0..wishbone.into(),
            _axi_lite: wishbone.into()..mailboxes,
            _link: mailboxes..spec.bus.len();
            clock reset attached link_error channel channel_data activity alerts irq
        }
    }
}

impl Logic for FrontEnds {
    #[hdl_gen]
    fn update(&mut self) {
        self.attached.next = false;
        self.link_error.next = false;
        self.channel.next = 0.into();
        for i in self._link.start..self._link.end {
            clock!(self, clock, link, executor);
            self.link.reset.next = self.reset.val();
            Sink::<Byte>::link(&mut self.rx, &mut self.link.rx);
            Source::<Byte>::link(&mut self.tx, &mut self.link.tx);
            Source::<Word>::join(&mut self.link.commands, &mut self.executor.commands);
            Source::<Word>::join(&mut self.executor.replies, &mut self.link.replies);
            Host::link(&mut self.hosts[i], &mut self.executor.host);
            self.executor.reset.next = self.alerts.val().resetting;
            self.executor.restart.next = self.link.restart.val();
            self.executor.channel_data.next = self.channel_data.val();
            self.channel.next = self.executor.channel.val();
            self.attached.next = self.link.attached.val();
            self.link_error.next = self.link.damaged.val();
        }

        self.irq.next = false;
        for i in 0..self.mailboxes.len() {
            self.mailboxes[i].clock.next = self.clock.val();
            self.mailboxes[i].reset.next = self.reset.val();
            self.mailboxes[i].activity.next = self.activity.val();
            self.mailboxes[i].alerts.next = self.alerts.val();
            Host::link(&mut self.hosts[i], &mut self.mailboxes[i].host);
            if self.mailboxes[i].irq.val() {
                self.irq.next = true;
            }
        }
        for i in self._wishbone.start..self._wishbone.end {
            WishboneSlavePort::link(&mut self.wb, &mut self.wishbone.bus);
            Access::join(&mut self.wishbone.access, &mut self.mailboxes[i].access);
        }
        for i in self._axi_lite.start..self._axi_lite.end {
            clock!(self, clock, axi_lite);
            self.axi_lite.reset.next = self.reset.val();
            AxiLiteSlavePort::link(&mut self.s_axi, &mut self.axi_lite.bus);
            Access::join(&mut self.axi_lite.access, &mut self.mailboxes[i].access);
        }
    }
}
