"""A VexRiscv and a ferrotone core on one Wishbone bus, with one RAM. Writes system.v and cpu.v."""

import logging
import shutil

from ferrotone_litex import CORE, Ferrotone
from litex.build.generic_platform import Pins, Subsignal
from litex.build.sim import SimPlatform
from litex.soc.integration.common import get_mem_data
from litex.soc.integration.soc_core import SoCCore
from migen import Cat
from migen.genlib.io import CRG

PINS = [
    ("clock", 0, Pins(1)),
    (
        "audio",
        0,
        Subsignal("data", Pins(32)),
        Subsignal("valid", Pins(1)),
        Subsignal("ready", Pins(1)),
    ),
]

logging.disable(logging.INFO)
platform = SimPlatform("simulation", PINS)
soc = SoCCore(
    platform,
    CORE["clock_hz"],
    cpu_type="vexriscv",
    cpu_variant="lite",
    integrated_rom_size=4096,
    integrated_rom_init=get_mem_data("firmware.bin", endianness="little"),
    integrated_sram_size=0,
    integrated_main_ram_size=2 * CORE["memory_words"],
    with_uart=False,
    with_timer=False,
)
soc.crg = CRG(platform.request("clock"))

core = Ferrotone(soc, origin=0x9000_0000)
audio = platform.request("audio")
soc.comb += [
    audio.data.eq(Cat(core.outputs_0_left, core.outputs_0_right)),
    audio.valid.eq(core.output_valid),
    core.output_ready.eq(audio.ready),
]

soc.finalize()
platform.get_verilog(soc, name="system", regular_comb=False).write("system.v")
shutil.copy(next(path for path, *_ in platform.sources if "VexRiscv" in path), "cpu.v")
