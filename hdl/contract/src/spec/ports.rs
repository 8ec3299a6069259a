//! How a core meets the design around it.

use serde::{Deserialize, Serialize};

use super::{CoreSpec, SpecError, within};
use crate::{Board, Family};

/// A master of the core's registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Bus {
    /// The packet link, on serial pins.
    Uart,
    /// The packet link, on two streams of bytes.
    Stream,
    /// A Wishbone B4 slave.
    Wishbone,
    /// An AXI4-Lite slave.
    AxiLite,
}

impl Bus {
    /// Whether it carries the [protocol](crate::protocol)'s packets.
    pub fn is_link(self) -> bool {
        matches!(self, Self::Uart | Self::Stream)
    }

    /// Whether it maps the registers into a processor's addresses.
    pub fn is_addressed(self) -> bool {
        !self.is_link()
    }
}

/// The port to waveform memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MemoryBus {
    /// The board's own memory. Outside the board's top it is reached through the fixed port.
    Board,
    /// One word at a time, with a fixed latency. The voices then need no sample lines.
    Fixed,
    /// Valid and ready, with bursts and any latency.
    Burst,
    /// A Wishbone B4 master.
    Wishbone,
    /// An AXI4 master.
    Axi,
}

impl MemoryBus {
    /// Whether the core is a master on a bus with byte addresses and errors.
    pub fn is_shared_bus(self) -> bool {
        matches!(self, Self::Wishbone | Self::Axi)
    }
}

/// How audio leaves and enters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AudioPort {
    /// Words that are held between two rising edges of `frame`.
    Held,
    /// Streams with valid and ready, whose consumer sets the pace.
    Stream,
    /// I2S, with the core as its master.
    I2s,
}

/// The reserved words of Verilog and SystemVerilog, none of which can name a module.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert \
    assign assume automatic before begin bind bins binsof bit break buf bufif0 bufif1 byte case \
    casex casez cell chandle checker class clocking cmos config const constraint context continue \
    cover covergroup coverpoint cross deassign default defparam design disable dist do edge else \
    end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup \
    endinterface endmodule endpackage endprimitive endprogram endproperty endsequence endspecify \
    endtable endtask enum event eventually expect export extends extern final first_match for \
    force foreach forever fork forkjoin function generate genvar global highz0 highz1 if iff \
    ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input \
    inside instance int integer interconnect interface intersect join join_any join_none large \
    let liblist library local localparam logic longint macromodule matches medium modport module \
    nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output \
    package packed parameter pmos posedge primitive priority program property protected pull0 \
    pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase \
    randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos \
    rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared \
    sequence shortint shortreal showcancelled signed small soft solve specify specparam static \
    string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on \
    table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 \
    tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped \
    use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire \
    with within wor xnor xor";
const LONGEST_PREFIX: usize = 32;
/// The most cycles that the fixed port's memory may take.
const LONGEST_FIXED_LATENCY: u64 = 14;

impl CoreSpec {
    /// Whether each voice keeps a line of samples, so that the memory may be late.
    pub fn has_lines(&self) -> bool {
        match self.memory {
            MemoryBus::Board => self.hardware().fabric.family == Family::Ecp5,
            MemoryBus::Fixed => false,
            MemoryBus::Burst | MemoryBus::Wishbone | MemoryBus::Axi => true,
        }
    }

    pub(super) fn validate_ports(&self) -> Result<(), SpecError> {
        let refuse = |message: String| Err(SpecError::new(message));
        let links = self.bus.iter().filter(|bus| bus.is_link()).count();
        let repeats = (1..self.bus.len()).any(|index| self.bus[..index].contains(&self.bus[index]));
        if self.bus.is_empty() || links > 1 || repeats {
            return refuse(
                "bus takes any of wishbone, axi-lite and one of uart and stream, each once; \
                 try bus = [\"uart\", \"wishbone\"]"
                    .into(),
            );
        }
        if self.memory == MemoryBus::Board && self.board == Some(&Board::GENERIC) {
            return refuse(
                "a generic FPGA has no memory of its own; set memory to fixed, burst, wishbone or axi"
                    .into(),
            );
        }
        within("memory_latency", self.memory_latency as u64, 1, LONGEST_FIXED_LATENCY)?;
        if self.memory != MemoryBus::Fixed
            && self.memory_latency != self.hardware().memory.read_latency
        {
            return refuse(
                "only memory = \"fixed\" has a memory_latency; set that, or drop the key".into(),
            );
        }
        if !self.memory.is_shared_bus() && self.memory_base != 0 {
            return refuse(
                "only a wishbone or axi memory has a memory_base; set memory to one, or drop the key"
                    .into(),
            );
        }
        let bytes = 2 * self.memory_words;
        if !self.memory_base.is_multiple_of(bytes) {
            return refuse(format!(
                "memory_base = {:#x} is not a multiple of the memory's {bytes:#x} bytes; \
                 try memory_base = {:#x}, or fewer memory_words",
                self.memory_base,
                self.memory_base / bytes * bytes
            ));
        }
        self.validate_prefix()
    }

    fn validate_prefix(&self) -> Result<(), SpecError> {
        let prefix = self.prefix.as_str();
        let is_name = prefix.starts_with(|first: char| first.is_ascii_alphabetic())
            && prefix.chars().all(|next| next.is_ascii_alphanumeric() || next == '_')
            && prefix.len() <= LONGEST_PREFIX
            && KEYWORDS.split(' ').all(|keyword| keyword != prefix);
        is_name.then_some(()).ok_or_else(|| {
            SpecError::new(format!(
                "prefix = {prefix:?} cannot name a Verilog module; give up to {LONGEST_PREFIX} \
                 letters, digits and underscores that start with a letter and are no keyword"
            ))
        })
    }
}
