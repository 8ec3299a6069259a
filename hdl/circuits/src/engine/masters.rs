//! Shares one register bus among masters, who take turns.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::host::{RegisterMaster, RegisterSocket};
use crate::shorthand::{block, constant, several};
use crate::trimmed::Trimmed;

/// With one master it is only wires.
#[derive(LogicBlock)]
pub struct RegisterArbiter {
    pub clock: Signal<In, Clock>,
    pub masters: Vec<RegisterSocket>,
    pub bus: RegisterMaster,
    /// A read is under way, and will be granted in the next cycle.
    pub hold: Signal<In, Bit>,
    owner: Trimmed<2>,
    /// The owner has just changed, so its address has yet to settle.
    changed: DFF<Bit>,
    contested: Signal<Local, Bit>,
    numbers: Vec<Constant<Bits<2>>>,
    last: Constant<Bits<2>>,
}

impl RegisterArbiter {
    pub fn new(masters: usize) -> Self {
        block! {
            masters: several(masters),
            owner: Trimmed::new(masters.next_power_of_two().ilog2()),
            numbers: (0..masters).map(constant).collect(),
            last: constant(masters - 1);
            clock bus hold changed contested
        }
    }
}

impl Logic for RegisterArbiter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, owner, changed);
        self.bus.request.next = false;
        self.bus.write.next = false;
        self.bus.address.next = 0.into();
        self.bus.write_data.next = 0.into();
        self.bus.lock.next = false;
        self.contested.next = false;
        for i in 0..self.masters.len() {
            self.masters[i].read_data.next = self.bus.read_data.val();
            self.masters[i].grant.next =
                self.bus.grant.val() & (self.owner.q.val() == self.numbers[i].val());
            if self.masters[i].lock.val() {
                self.bus.lock.next = true;
            }
            if self.owner.q.val() == self.numbers[i].val() {
                self.bus.request.next = self.masters[i].request.val() & !self.changed.q.val();
                self.bus.write.next = self.masters[i].write.val();
                self.bus.address.next = self.masters[i].address.val();
                self.bus.write_data.next = self.masters[i].write_data.val();
            } else if self.masters[i].request.val() {
                self.contested.next = true;
            }
        }

        // A master that must wait for the sweep gives way too.
        self.changed.d.next = self.contested.val() & !self.changed.q.val() & !self.hold.val();
        if self.changed.d.val() {
            self.owner.d.next = self.owner.q.val() + 1;
            if self.owner.q.val() == self.last.val() {
                self.owner.d.next = 0.into();
            }
        }
    }
}
