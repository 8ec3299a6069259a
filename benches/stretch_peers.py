#!/usr/bin/env python3
"""Compares the cost of `ferrotone stretch` with other time stretchers', and prints Markdown tables.

`speed` repeats the recordings to a length, and takes each command's least CPU time. `memory`
stretches that length and ten times as much.
"""

import argparse
import tempfile
from pathlib import Path

from measure import fastest, print_table, run, weigh
from stretchers import PYTHON_PEER, add_arguments, chosen, words

PLAIN_COPY = "dd if={input} of={output} bs=128k"
RATE = 44_100
SPEED = 1.25


def repeated(recordings: list[Path], channels: int, minutes: int, folder: Path) -> Path:
    parts = [folder / f"{index}.wav" for index in range(len(recordings))]
    for recording, part in zip(recordings, parts):
        run("ffmpeg", "-y", "-i", recording, "-ar", RATE, "-ac", channels, part)
    run("sox", *parts, folder / "in.wav", "repeat", "-", "trim", 0, 60 * minutes)
    return folder / "in.wav"


def seconds(command: str, source: Path, runs: int) -> float:
    best = fastest(runs, *words(command, source, source.with_name("out.wav"), SPEED))
    return float(best.output) if command.startswith(PYTHON_PEER) else best.seconds


def speed(arguments: argparse.Namespace, folder: Path) -> None:
    flags = ["--method picola", "--method spectral", "--classic", "--pitch 3", "--pitch -7"]
    commands = chosen(arguments, *flags) | {"plain copy": PLAIN_COPY}
    rows = [[name] for name in commands]
    for channels in (1, 2):
        source = repeated(arguments.recordings, channels, arguments.minutes, folder)
        times = {name: seconds(line, source, arguments.runs) for name, line in commands.items()}
        for row, time in zip(rows, times.values()):
            row += [f"{time:.3f}", f"{time / times['sonic']:.2f}"]
    print_table(["", "mono, s", "of sonic", "stereo, s", "of sonic"], rows)


def memory(arguments: argparse.Namespace, folder: Path) -> None:
    arguments.peers = "sonic"
    commands = chosen(arguments, "--method picola", "--method spectral")
    rows = []
    for minutes in (arguments.minutes, 10 * arguments.minutes):
        source = repeated(arguments.recordings, 2, minutes, folder)
        runs = (words(line, source, folder / "out.wav", SPEED) for line in commands.values())
        rows.append([str(minutes), *(f"{weigh(*each)[1]:.1f}" for each in runs)])
    print_table(["Minutes of stereo", *(f"{name}, MB" for name in commands)], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--minutes", type=int, default=10)
    parser.add_argument("mode", choices=["speed", "memory"])
    parser.add_argument("recordings", type=Path, nargs="+")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        {"speed": speed, "memory": memory}[arguments.mode](arguments, Path(folder))


if __name__ == "__main__":
    main()
