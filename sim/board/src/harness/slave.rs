//! A processor's end of the core's Wishbone or AXI4-Lite slave.

use std::collections::VecDeque;

use ferrotone_contract::Bus;
use ferrotone_verilator::{Port, Simulation};

use crate::Violation;
use crate::parts::lateness::Lateness;

ports! {
    struct WishbonePorts { cyc, stb, we, adr, sel, dat_w, dat_r, ack, err, }
}
ports! {
    struct AxiPorts {
        awvalid, awready, awaddr, wvalid, wready, wdata, wstrb, bvalid, bready, bresp,
        arvalid, arready, araddr, rvalid, rready, rdata,
    }
}

/// A load or a store of 32 bits.
#[derive(Clone, Copy)]
pub struct Access {
    /// Counts 32-bit words.
    pub address: u16,
    /// The data, and a bit for each byte that is stored.
    pub store: Option<(u32, u8)>,
}

enum Ports {
    Wishbone(WishbonePorts),
    Axi(AxiPorts),
}

/// How far each of an access's two channels has got: the address, and a store's data.
#[derive(Clone, Copy, Default, PartialEq)]
enum Channel {
    #[default]
    Idle,
    Offered,
    Taken,
}

pub struct WiredSlave {
    pub bus: Bus,
    ports: Ports,
    lateness: Lateness,
    channels: [Channel; 2],
    /// Accesses that have not ended, which are made in order.
    pub accesses: VecDeque<Access>,
    /// What the last load gave.
    pub loaded: u32,
}

impl WiredSlave {
    pub fn new(bus: Bus, core: &Simulation, lateness: Lateness) -> Self {
        let ports = match bus {
            Bus::Wishbone => Ports::Wishbone(WishbonePorts::of(core, "wb_")),
            _ => Ports::Axi(AxiPorts::of(core, "s_axi_")),
        };
        Self {
            bus,
            ports,
            lateness,
            channels: Default::default(),
            accesses: VecDeque::new(),
            loaded: 0,
        }
    }

    /// Forgets what is under way.
    pub fn reset(&mut self) {
        self.accesses.clear();
        self.channels = Default::default();
    }

    #[inline(always)]
    pub fn cycle(&mut self, core: &mut Simulation) -> Result<(), Violation> {
        let access = self.accesses.front().copied();
        let Access { address, store } = access.unwrap_or(Access { address: 0, store: None });
        let (data, select) = store.unwrap_or((0, 0b1111));
        let was_offered = self.channels[0] == Channel::Offered;
        for channel in &mut self.channels {
            if *channel == Channel::Idle && access.is_some() && self.lateness.is_willing() {
                *channel = Channel::Offered;
            }
        }
        let [offered, data_offered] = self.channels.map(|channel| channel == Channel::Offered);

        // The data of an access that ends in this cycle, and whether it was refused.
        let outcome = match &self.ports {
            Ports::Wishbone(ports) => {
                let (refused, loaded) = (core.is_high(ports.err), core.get(ports.dat_r));
                let ends = was_offered && (refused || core.is_high(ports.ack));
                core.set(ports.cyc, offered.into());
                core.set(ports.stb, offered.into());
                core.set(ports.we, store.is_some().into());
                core.set(ports.adr, address.into());
                core.set(ports.sel, select.into());
                core.set(ports.dat_w, data.into());
                ends.then_some((loaded, refused))
            }
            Ports::Axi(ports) => {
                let (stores, willing) = (store.is_some(), self.lateness.is_willing());
                let (address_ready, response) = match stores {
                    true => (ports.awready, ports.bvalid),
                    false => (ports.arready, ports.rvalid),
                };
                let ends = core.is_high(response);
                let early = ends && self.channels[0] != Channel::Taken;
                Violation::unless(
                    !early,
                    "AXI4-Lite master",
                    "a response came before its address",
                )?;
                for (channel, ready) in self.channels.iter_mut().zip([address_ready, ports.wready])
                {
                    if *channel == Channel::Offered && core.is_high(ready) {
                        *channel = Channel::Taken;
                    }
                }
                core.set(ports.awvalid, (offered && stores).into());
                core.set(ports.wvalid, (data_offered && stores).into());
                core.set(ports.arvalid, (offered && !stores).into());
                core.set(ports.awaddr, 4 * u64::from(address));
                core.set(ports.araddr, 4 * u64::from(address));
                core.set(ports.wdata, data.into());
                core.set(ports.wstrb, select.into());
                core.set(ports.bready, willing.into());
                core.set(ports.rready, willing.into());
                (ends && willing)
                    .then(|| (core.get(ports.rdata), stores && core.is_high(ports.bresp)))
            }
        };
        if let Some((loaded, refused)) = outcome {
            Violation::unless(!refused, "bus", "a write was refused though the queue had room")?;
            self.loaded = loaded as u32;
            self.accesses.pop_front();
            self.channels = Default::default();
        }
        Ok(())
    }
}
