"""The core between cocotbext's models of its buses, under Icarus Verilog.

Run it in a folder that holds a generated core with both slaves and an AXI memory.
"""

import itertools
import json
import struct
import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiBus, AxiLiteBus, AxiLiteMaster, AxiRam, AxiResp
from cocotbext.wishbone.driver import WBOp, WishboneMaster

CORE = json.loads(Path("registers.json").read_text())
OFFSETS = {
    f"{page['name']}_{register['name']}": register["byte_offset"]
    for page in CORE["pages"]
    for register in page["registers"]
}
UNITY = 1 << 14


class Wishbone:
    def __init__(self, core):
        names = {name: name for name in ("cyc", "stb", "we", "adr", "ack")}
        names |= {"datwr": "dat_w", "datrd": "dat_r"}
        self.master = WishboneMaster(core, "wb", core.clock, width=32, signals_dict=names)

    async def write(self, offset, data):
        lane = offset % 4
        word = int.from_bytes(data, "little") << 8 * lane
        select = (1 << len(data)) - 1 << lane
        [result] = await self.master.send_cycle([WBOp(offset // 4, word, sel=select)])
        return result.ack == 1

    async def read(self, offset, length):
        [result] = await self.master.send_cycle([WBOp(offset // 4)])
        return int(result.datrd).to_bytes(4, "little")[offset % 4 :][:length]


class AxiLite:
    def __init__(self, core):
        self.master = AxiLiteMaster(AxiLiteBus.from_prefix(core, "s_axi"), core.clock, core.reset)
        dawdle(self.master)

    async def write(self, offset, data):
        return (await self.master.write(offset, data)).resp == AxiResp.OKAY

    async def read(self, offset, length):
        return (await self.master.read(offset, length)).data


def dawdle(model):
    """Each of the five channels pauses in a rhythm of its own."""
    writes, reads = model.write_if, model.read_if
    channels = [writes.aw_channel, writes.w_channel, writes.b_channel]
    for period, channel in enumerate([*channels, reads.ar_channel, reads.r_channel], start=1):
        channel.set_pause_generator(itertools.cycle([True] * period + [False] * 2))


async def start(core):
    for port in (core.frame, core.trigger, core.audio_in_left, core.audio_in_right):
        port.value = 0
    core.reset.value = 1
    Clock(core.clock, 20, "ns").start(start_high=False)
    await RisingEdge(core.clock)
    buses = {"wishbone": Wishbone(core), "axi_lite": AxiLite(core)}
    memory = AxiRam(AxiBus.from_prefix(core, "m_axi"), core.clock, core.reset, size=1 << 16)
    dawdle(memory)
    await ClockCycles(core.clock, 2)
    core.reset.value = 0
    return buses, memory


async def put(bus, name, value, length=2):
    assert await bus.write(OFFSETS[name], value.to_bytes(length, "little")), name


async def get(bus, name, length=2):
    return int.from_bytes(await bus.read(OFFSETS[name], length), "little")


on_each_bus = cocotb.parametrize(name=["wishbone", "axi_lite"])


@cocotb.test(timeout_time=1, timeout_unit="ms")
@on_each_bus
async def a_voice_plays_what_was_stored_and_interrupts_at_its_end(core, name):
    buses, memory = await start(core)
    bus, samples = buses[name], [1000 * step - 9000 for step in range(20)]
    assert await get(bus, "IDENTITY_SAMPLE_RATE", 4) == 48_000
    data = struct.pack("<20h", *samples)
    await put(bus, "BUS_MEMORY_ADDRESS", 251, 4)
    for first in range(0, len(data), 4):
        assert await bus.write(OFFSETS["BUS_MEMORY_STORE"], data[first : first + 4])

    wide = {"ADDRESS": 251, "START": 251, "END": 270, "FRACTION": 0, "PITCH": 1 << 24}
    for register, value in (wide | {"LEVEL": (1 << 28) - 1}).items():
        await put(bus, f"VOICE_{register}", value, 4)
    narrow = {"SUSTAIN": UNITY, "LEFT": UNITY, "LEFT_NOW": UNITY, "CONTROL": 1, "STATUS": 3}
    for register, value in narrow.items():
        await put(bus, f"VOICE_{register}", value)
    await put(bus, "CONTROL_VOICE_LIMIT", 1)
    await put(bus, "BUS_ENABLED", 2)
    await put(bus, "BUS_STEP", len(samples))
    for sample in samples:
        assert core.irq.value == 0
        await RisingEdge(core.output_valid)
        await RisingEdge(core.clock)
        assert core.outputs_0_left.value.to_signed() == sample
    assert core.irq.value == 1
    assert memory.read(2 * 251, len(data)) == data


@cocotb.test(timeout_time=1, timeout_unit="ms")
@on_each_bus
async def a_single_byte_is_refused_and_so_is_a_write_to_a_full_queue_that_waits(core, name):
    bus = (await start(core))[0][name]
    await put(bus, "VOICE_ATTACK", 0x1234)
    assert not await bus.write(OFFSETS["VOICE_ATTACK"], b"\xff")
    assert await get(bus, "VOICE_ATTACK") == 0x1234

    # No frame comes, so the stamp holds the queue.
    await put(bus, "CONTROL_MODE", 1)
    await put(bus, "BUS_STAMP", 100)
    for count in range(255):
        await put(bus, "VOICE_ATTACK", count)
    assert not await bus.write(OFFSETS["VOICE_ATTACK"], b"\0\0")
    assert await get(bus, "BUS_QUEUED") == 256
    assert await get(bus, "VOICE_ATTACK") == 0x1234


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def both_buses_work_at_once(core):
    async def count(bus, register):
        for value in range(0x10000, 0x10020):
            await put(bus, register, value * 255, 4)
            assert await get(bus, register, 4) == value * 255

    buses, _ = await start(core)
    pairs = zip(buses.values(), ["VOICE_PITCH", "VOICE_LEVEL"])
    for task in [cocotb.start_soon(count(*pair)) for pair in pairs]:
        await task


if __name__ == "__main__":
    runner, here = get_runner("icarus"), Path.cwd()
    runner.build(sources=[here / "ferrotone.v"], hdl_toplevel="ferrotone", timescale=("1ns", "1ns"))
    results = runner.test(Path(__file__).stem, "ferrotone", test_dir=here)
    sys.exit(0 if get_results(results) == (5, 0) else 1)
