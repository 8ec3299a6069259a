//! Joins the core's memory port, of whichever kind, to a stand-in.

use ferrotone_contract::{CoreSpec, MemoryBus};
use ferrotone_verilator::{Port, Simulation};

use crate::Violation;
use crate::parts::axi::{AxiMemory, Offers};
use crate::parts::burst::{Burst, BurstMemory};
use crate::parts::lateness::Lateness;
use crate::parts::memory::{Access, PortMemory, junk};
use crate::parts::wishbone::{Strobe, WishboneMemory};

ports! {
    struct FixedPorts { request, write, address, write_data, read_data, }
}
ports! {
    struct BurstPorts { valid, ready, write, address, length, write_data, read_valid, read_data, }
}
ports! {
    struct WishbonePorts { cyc, stb, we, adr, sel, dat_w, cti, dat_r, ack, }
}
ports! {
    struct AxiPorts {
        awvalid, awready, awaddr, wvalid, wready, wdata, wstrb, bvalid, bready,
        arvalid, arready, araddr, arlen, rvalid, rready, rdata, rlast,
    }
}

pub struct WiredMemory(Kind);

enum Kind {
    Fixed(FixedPorts, PortMemory),
    Burst(BurstPorts, BurstMemory),
    Wishbone(WishbonePorts, WishboneMemory),
    Axi(AxiPorts, AxiMemory),
}

impl WiredMemory {
    pub fn new(spec: &CoreSpec, core: &mut Simulation, lateness: Lateness) -> Self {
        Self(match spec.memory {
            MemoryBus::Burst => {
                Kind::Burst(BurstPorts::of(core, "burst_"), BurstMemory::new(spec, lateness))
            }
            MemoryBus::Wishbone => {
                Kind::Wishbone(WishbonePorts::of(core, "wbm_"), WishboneMemory::new(spec, lateness))
            }
            MemoryBus::Axi => {
                Kind::Axi(AxiPorts::of(core, "m_axi_"), AxiMemory::new(spec, lateness))
            }
            _ => {
                core.set("memory_ready", 1);
                Kind::Fixed(FixedPorts::of(core, "memory_"), PortMemory::new(spec))
            }
        })
    }

    pub fn reset(&mut self) {
        match &mut self.0 {
            Kind::Fixed(..) => {}
            Kind::Burst(_, memory) => memory.reset(),
            Kind::Wishbone(_, memory) => memory.reset(),
            Kind::Axi(_, memory) => memory.reset(),
        }
    }

    #[inline(always)]
    pub fn cycle(&mut self, core: &mut Simulation) -> Result<(), Violation> {
        let undriven = junk(core.cycles());
        let when = |valid: Port, port: Port| core.is_high(valid).then(|| core.get(port));
        match &mut self.0 {
            Kind::Fixed(ports, memory) => {
                let access = when(ports.request, ports.address).map(|address| Access {
                    address: address as usize,
                    write: when(ports.write, ports.write_data).map(|word| word as u16),
                });
                core.set(ports.read_data, memory.cycle(access)?.into());
            }
            Kind::Burst(ports, memory) => {
                let (ready, word) =
                    memory.cycle(when(ports.valid, ports.address).map(|address| Burst {
                        address: address as usize,
                        length: core.get(ports.length) as usize,
                        write: when(ports.write, ports.write_data).map(|word| word as u16),
                    }))?;
                core.set(ports.ready, ready.into());
                core.set(ports.read_valid, word.is_some().into());
                core.set(ports.read_data, word.unwrap_or(undriven).into());
            }
            Kind::Wishbone(ports, memory) => {
                let address = when(ports.stb, ports.adr).filter(|_| core.is_high(ports.cyc));
                let pair = memory.cycle(address.map(|address| Strobe {
                    address,
                    select: core.get(ports.sel) as u8,
                    write: when(ports.we, ports.dat_w).map(|pair| pair as u32),
                    continues: core.get(ports.cti) == 0b010,
                }))?;
                core.set(ports.ack, pair.is_some().into());
                core.set(ports.dat_r, pair.unwrap_or(undriven.into()).into());
            }
            Kind::Axi(ports, memory) => {
                let (beats, strobes) = (core.get(ports.arlen) + 1, core.get(ports.wstrb) as u8);
                let answers = memory.cycle(Offers {
                    read: when(ports.arvalid, ports.araddr).map(|address| (address, beats)),
                    write_address: when(ports.awvalid, ports.awaddr),
                    write_data: when(ports.wvalid, ports.wdata).map(|pair| (pair as u32, strobes)),
                    read_ready: core.is_high(ports.rready),
                    response_ready: core.is_high(ports.bready),
                })?;
                let (pair, last) = answers.beat.unwrap_or((undriven.into(), false));
                core.set(ports.arready, answers.read_ready.into());
                core.set(ports.awready, answers.write_address_ready.into());
                core.set(ports.wready, answers.write_data_ready.into());
                core.set(ports.bvalid, answers.response.into());
                core.set(ports.rvalid, answers.beat.is_some().into());
                core.set(ports.rdata, pair.into());
                core.set(ports.rlast, last.into());
            }
        }
        Ok(())
    }
}
