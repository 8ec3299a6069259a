#!/usr/bin/env python3
"""Sends a click to ferrotone's reverb and to FluidSynth's, and prints what comes back as a table.

Ours is measured as it comes, and with the decay of FluidSynth's and no damping, as that has none.
"""

import argparse
import math
import struct
import tempfile
from pathlib import Path

import numpy as np
from measure import FERROTONE, print_table, run
from numpy.typing import NDArray

Signal = NDArray[np.float64]

RATE = 48_000
# The click itself is over by this frame.
FIRST_WET = 256


def chunk(name: bytes, *parts: bytes) -> bytes:
    return name + struct.pack("<I", sum(map(len, parts))) + b"".join(parts)


def words(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}H", *values)


def click_bank() -> bytes:
    """One sample, after the envelope's shortest attack, with all of it sent to the reverb."""
    reverb_send, instrument, sample = 16, 41, 53
    header = struct.Struct("<20s5IBbHH")
    tables = {
        b"phdr": b"".join(struct.pack("<20s3H12x", b"Click", 0, 0, bag) for bag in (0, 1)),
        b"pbag": words(0, 0, 1, 0),
        b"pmod": bytes(10),
        b"pgen": words(instrument, 0, 0, 0),
        b"inst": b"".join(struct.pack("<20sH", b"Click", bag) for bag in (0, 1)),
        b"ibag": words(0, 0, 2, 0),
        b"imod": bytes(10),
        b"igen": words(reverb_send, 1000, sample, 0, 0, 0),
        b"shdr": header.pack(b"Click", 0, 200, 8, 16, RATE, 60, 0, 0, 1) + bytes(header.size),
    }
    return chunk(
        b"RIFF",
        b"sfbk",
        chunk(b"LIST", b"INFO", chunk(b"ifil", words(2, 1)), chunk(b"INAM", b"Click\0")),
        chunk(b"LIST", b"sdta", chunk(b"smpl", words(*[0] * 150, 30_000, *[0] * 95))),
        chunk(b"LIST", b"pdta", *(chunk(name, table) for name, table in tables.items())),
    )


def one_note() -> bytes:
    """Middle C, in a song of four seconds."""
    track = bytes([0, 0x90, 60, 127, 0x81, 0, 0x80, 60, 0, 0x9E, 0, 0xFF, 0x2F, 0])
    return b"MThd" + struct.pack(">I3H4sI", 6, 0, 1, 500, b"MTrk", len(track)) + track


def wet_sides(path: Path) -> Signal:
    """A stereo WAV file of floats, from just after its first loud frame."""
    data = path.read_bytes()
    frames = np.frombuffer(data, "<f4", offset=data.index(b"data") + 8).reshape(-1, 2)
    click = int(np.abs(frames[:, 0]).argmax())
    return frames[click + FIRST_WET :].T.astype(np.float64)


def decay(side: Signal) -> float:
    """Seconds to fall by 60 dB, from Schroeder's curve between -5 and -35 dB."""
    left = np.cumsum(side[::-1] ** 2)[::-1]
    return 2 * float(np.sum((left < left[0] / 10**0.5) & (left > left[0] / 10**3.5))) / RATE


def echo_density(side: Signal, start: float, end: float) -> float:
    """Abel and Huang's measure in windows of 20 ms, which is one for Gaussian noise."""
    windows = side[round(start * RATE) : round(end * RATE)].reshape(-1, RATE // 50)
    outliers = np.abs(windows) > windows.std(axis=1, keepdims=True)
    return float(outliers.mean()) / math.erfc(math.sqrt(0.5))


def flatness(side: Signal) -> float:
    """The geometric over the plain mean of the power from 100 Hz to 10 kHz; 0.56 for noise."""
    power = np.abs(np.fft.rfft(side, 4 * RATE)[400:40_000]) ** 2
    return float(np.exp(np.log(power).mean()) / power.mean())


def row(name: str, sides: Signal) -> list[str]:
    left = sides[0]
    densities = (echo_density(left, 0.04, 0.1), echo_density(left, 0.1, 0.5))
    figures = (decay(left), *densities, flatness(left), np.corrcoef(sides).min())
    return [name, *(f"{figure:.2f}" for figure in figures)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ferrotone", type=Path, default=FERROTONE)
    ferrotone = parser.parse_args().ferrotone
    with tempfile.TemporaryDirectory() as folder:
        bank, song, output = (Path(folder) / name for name in ("a.sf2", "a.mid", "a.wav"))
        bank.write_bytes(click_bank())
        song.write_bytes(one_note())

        def ours(*flags: object) -> Signal:
            play = f"--rate {RATE} --gain 0 --depth float --effects".split()
            run(ferrotone, "play", bank, "--midi", song, *play, *flags, "-o", output)
            return wet_sides(output)

        run("fluidsynth", *f"-niq -R 1 -C 0 -r {RATE} -O float -F".split(), output, bank, song)
        theirs = wet_sides(output)
        alike = ours("--reverb-time", f"{decay(theirs[0]):.2f}", "--reverb-damping", 0)
        rows = [row("FluidSynth", theirs), row("ferrotone, alike", alike), row("ferrotone", ours())]
    head = ["Reverb", "Decay, s", "Echo density, 40 to 100 ms", "100 to 500 ms", "Flatness"]
    print_table([*head, "Correlation of the sides"], rows)


if __name__ == "__main__":
    main()
