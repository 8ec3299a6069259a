"""The ferrotone core in this folder, for a LiteX system.

SPDX-License-Identifier: MIT OR Apache-2.0
"""

import json
from pathlib import Path
from types import SimpleNamespace

from litex.soc.integration.soc import SoC, SoCRegion
from litex.soc.interconnect import wishbone
from migen import ClockSignal, Instance, Module, ResetSignal, Signal

HERE = Path(__file__).resolve().parent
CORE = json.loads((HERE / "registers.json").read_text())
SLAVE = {"i": ["cyc", "stb", "we", "adr", "sel", "dat_w"], "o": ["dat_r", "ack", "err"]}
MASTER = {"o": [*SLAVE["i"], "cti", "bte"], "i": SLAVE["o"]}


def audio_ports() -> dict[str, int]:
    """The width of each audio port, by its name behind Migen's `i_` or `o_`."""
    buses, sides = range(CORE["buses"]), ("left", "right")
    if CORE["audio"] == "i2s":
        lines = [f"o_i2s_data_out_{bus}" for bus in buses]
        return dict.fromkeys(["o_i2s_bit_clock", "o_i2s_word_clock", "i_i2s_data_in", *lines], 1)
    words = [f"o_outputs_{bus}_{side}" for bus in buses for side in sides]
    words += [f"i_audio_in_{side}" for side in sides]
    pacing = ["i_frame", "o_input_taken"]
    if CORE["audio"] == "stream":
        pacing = ["i_output_ready", "i_input_valid", "o_input_ready"]
    return dict.fromkeys(words, 16) | dict.fromkeys(["o_output_valid", *pacing], 1)


class Ferrotone(Module):
    """Adds the core to `soc`, with its registers at `origin`, and as a master of the main bus.

    Each audio port, and `trigger`, is an attribute of the same name.
    """

    def __init__(self, soc: SoC, origin: int, name: str = CORE["module"]) -> None:
        if soc.sys_clk_freq != CORE["clock_hz"]:
            raise ValueError(f"generate the core with clock_hz = {int(soc.sys_clk_freq)}")
        self.registers = wishbone.Interface(data_width=32, address_width=32, addressing="word")
        self.memory = wishbone.Interface(data_width=32, address_width=32, addressing="word")
        self.irq = Signal()
        # LiteX looks for the interrupt here. The core has its own registers for it.
        self.ev = SimpleNamespace(irq=self.irq)

        ports = {"i_clock": ClockSignal(), "i_reset": ResetSignal(), "o_irq": self.irq}
        for prefix, bus, signals in (("wb", self.registers, SLAVE), ("wbm", self.memory, MASTER)):
            for way, names in signals.items():
                ports |= {f"{way}_{prefix}_{wire}": getattr(bus, wire) for wire in names}
        ports["i_wb_adr"] = self.registers.adr[: (CORE["bus_bytes"] // 4).bit_length() - 1]
        for port, width in (audio_ports() | {"i_trigger": 1}).items():
            ports[port] = Signal(width, name=port[2:])
            setattr(self, port[2:], ports[port])
        for status in ("attached", "running", "clipped", "link_error"):
            ports[f"o_status_{status}"] = Signal()
        self.specials += Instance(CORE["module"], **ports)

        soc.add_module(name, self)
        soc.platform.add_source(str(HERE / "ferrotone.v"))
        region = SoCRegion(origin=origin, size=CORE["bus_bytes"], cached=False)
        soc.bus.add_slave(name, self.registers, region)
        soc.bus.add_master(name, self.memory)
        if soc.irq.enabled:
            soc.irq.add(name, use_loc_if_exists=True)
