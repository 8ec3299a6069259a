#!/usr/bin/env python3
"""Compares zero-cross jumps and PICOLA with SoX and Rubber Band on small changes of speed.

`quality` stretches each recording and prints three measures of the result:

  error      each 46 ms spectrum against the nearest of the input's within 30 ms of its place, as
             error over signal in dB. Lower is better.
  splatter   the same with 12 ms spectra in dB: what a frame has that the input lacks, at the 99.5th
             percentile of frames. It shows clicks. Lower is better.
  untouched  the share of 1 ms pieces of the output that stand in the input, sample for sample.

`cost` loops the recordings into a long 12-track file, and prints the CPU time and memory of
fitting it beside those of SoX copying it. It ends with the worst case, a minute of white noise.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile  # type: ignore[import-untyped]
from measure import FERROTONE, print_table, run, weigh
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Signal = NDArray[np.float64]

SPEEDS = (0.95, 0.98, 1.02, 1.05)
REACH_SECONDS = 0.03
TRACKS, TRACK_RATE = 12, 48_000
GROUPINGS = {
    "one group": [],
    "stereo, 5.1 and the rest": ["1,2", "3-8"],
    "twelve groups": [str(track + 1) for track in range(TRACKS)],
}


def stretchers(ferrotone: str, source: str, result: str, speed: str) -> dict[str, list[str]]:
    ours = [ferrotone, "stretch", source, result, "--speed", speed, "--method"]
    return {
        "zero-cross": [*ours, "zero-cross"],
        "picola": [*ours, "picola"],
        "SoX": ["sox", "-D", source, result, "tempo", speed],
        "Rubber Band R3": ["rubberband", "-3", "-T", speed, source, result],
    }


def spectra(signal: Signal, size: int, hop: int) -> Signal:
    frames = sliding_window_view(np.pad(signal, size // 2), size)[::hop]
    return np.asarray(np.abs(np.fft.rfft(frames * np.hanning(size))))


def neighbours(
    source: Signal, result: Signal, rate: int, seconds: float, hops: int
) -> list[tuple[Signal, Signal]]:
    """Each spectrum of `result`, with those of `source` near its place, `hops` to a frame."""
    size = 2 * round(seconds * rate / 2)
    hop, speed = size // hops, len(source) / len(result)
    wanted, reach = spectra(source, size, hop), round(REACH_SECONDS * rate / hop)
    pairs = []
    for index, found in enumerate(spectra(result, size, size // 2)):
        centre = min(round(index * (size // 2) * speed / hop), len(wanted) - 1)
        pairs.append((found, wanted[max(0, centre - reach) : centre + reach + 1]))
    return pairs


def error(source: Signal, result: Signal, rate: int) -> float:
    pairs = neighbours(source, result, rate, 0.046, 16)
    wrong = sum(((near - found) ** 2).sum(axis=1).min() for found, near in pairs)
    return float(10 * np.log10(wrong / sum((found**2).sum() for found, _ in pairs)))


def splatter(source: Signal, result: Signal, rate: int) -> float:
    pairs = neighbours(source, result, rate, 0.012, 4)
    floor = 1e-4 * max(near.max() for _, near in pairs)
    excess = (20 * np.log10((found + floor) / (near + floor)) for found, near in pairs)
    least = [np.sqrt((np.maximum(decibels, 0) ** 2).mean(axis=1).min()) for decibels in excess]
    return float(np.percentile(least, 99.5))


def untouched(source: Signal, result: Signal, rate: int) -> float:
    size = rate // 1000
    known = {hash(piece.tobytes()) for piece in sliding_window_view(source, size)}
    pieces = sliding_window_view(result, size)[::size]
    return 100 * sum(hash(piece.tobytes()) in known for piece in pieces) / len(pieces)


def quality_rows(arguments: argparse.Namespace, folder: Path) -> Iterator[list[str]]:
    source, result = str(folder / "in.wav"), str(folder / "out.wav")
    for recording in arguments.recordings:
        run("sox", "-D", recording, "-b", 16, source, "remix", 1, "trim", 0, 30)
        before, rate = soundfile.read(source)
        for method in stretchers("", "", "", ""):
            cells, shares = [], []
            for speed in SPEEDS:
                run(*stretchers(str(arguments.ferrotone), source, result, str(speed))[method])
                after, _ = soundfile.read(result)
                cells.append(
                    f"{error(before, after, rate):.1f} / {splatter(before, after, rate):.1f}"
                )
                shares.append(untouched(before, after, rate))
            yield [recording.stem, method, *cells, f"{np.mean(shares):.0f} %"]


def quality(arguments: argparse.Namespace, folder: Path) -> None:
    head = ["Recording", "Method", *map(str, SPEEDS), "Untouched"]
    print_table(head, quality_rows(arguments, folder))


def write_programme(path: Path, recordings: list[Path], minutes: int) -> None:
    """Each track is one of the recordings, looped from a place of its own."""
    tracks = []
    for track in range(TRACKS):
        recording = recordings[track % len(recordings)]
        run("sox", "-D", recording, path, "remix", 1, "gain", -1, "rate", TRACK_RATE)
        samples, _ = soundfile.read(path, dtype="int16")
        tracks.append(np.roll(np.resize(samples, 60 * TRACK_RATE), track * 77_777))
    minute = np.stack(tracks, axis=1)
    with soundfile.SoundFile(path, "w", TRACK_RATE, TRACKS, "PCM_16") as programme:
        for _ in range(minutes):
            programme.write(minute)


def cost_rows(ferrotone: Path, source: Path) -> Iterator[list[str]]:
    result = str(source.with_name("out.wav"))
    fit = stretchers(str(ferrotone), str(source), result, str(61 / 60))["zero-cross"]
    commands = {"SoX, copying": ["sox", str(source), result]}
    for name, groups in GROUPINGS.items():
        commands[name] = fit + [f"--group={group}" for group in groups]
    copying = 0.0
    for name, command in commands.items():
        done, megabytes = weigh(*command)
        Path(result).unlink()
        copying = copying or done.seconds
        yield [name, f"{done.seconds:.1f}", f"{done.seconds / copying:.2f}", f"{megabytes:.1f}"]


def cost(arguments: argparse.Namespace, folder: Path) -> None:
    source, columns = folder / "in.wav", ["CPU, s", "Of SoX's", "Memory, MB"]
    write_programme(source, arguments.recordings, arguments.minutes)
    print_table(["Recordings", *columns], cost_rows(arguments.ferrotone, source))
    noise = np.random.default_rng(1).uniform(-0.5, 0.5, (60 * TRACK_RATE, TRACKS))
    soundfile.write(source, noise, TRACK_RATE, "PCM_16")
    print_table(["White noise", *columns], cost_rows(arguments.ferrotone, source))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--ferrotone", type=Path, default=FERROTONE)
    parser.add_argument(
        "--minutes",
        type=int,
        default=60,
        help="for `cost`; needs 140 MB of disk a minute",
    )
    parser.add_argument("measure", choices=["quality", "cost"])
    parser.add_argument("recordings", type=Path, nargs="+")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        (quality if arguments.measure == "quality" else cost)(arguments, Path(folder))


if __name__ == "__main__":
    main()
