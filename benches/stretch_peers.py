#!/usr/bin/env python3
"""Compares `ferrotone stretch` with Debian's time stretchers, and prints Markdown tables.

`quality` runs a scorer, whose path is given, on each recording by itself. `speed` repeats the
recordings to a length, and takes each command's least CPU time. `memory` stretches that length
and ten times as much.
"""

import argparse
import shlex
import sys
import tempfile
from pathlib import Path

from measure import FERROTONE, fastest, print_table, run, weigh

PEERS = {
    "sonic": "sonic -s {speed} {input} {output}",
    "soundstretch": "soundstretch {input} {output} -tempo={percent}",
    "sox": "sox -D {input} {output} tempo {speed}",
    "ffmpeg": "ffmpeg -y -i {input} -filter:a atempo={speed} {output}",
    "rubberband-r2": "rubberband -2 -T {speed} {input} {output}",
    "rubberband-r3": "rubberband -3 -T {speed} {input} {output}",
}
PLAIN_COPY = "dd if={input} of={output} bs=128k"
COLUMNS = ("length", "purity", "worst", "inverted", "treble")
RATE = 44_100
SPEED = 1.25


def convert(source: Path, target: Path, *options: str) -> None:
    run("ffmpeg", "-y", "-i", source, *options, target)


def quality(commands: dict[str, str], arguments: argparse.Namespace, folder: Path) -> None:
    """The recordings are made mono, as sonic writes nothing else."""
    sys.path.insert(0, str(arguments.scorer.parent))
    sys.dont_write_bytecode = True
    scorer = __import__(arguments.scorer.stem)
    recordings = []
    for index, recording in enumerate(arguments.recordings):
        convert(recording, folder / f"{index}.wav", "-ac", "1", "-t", "10")
        recordings.append(scorer.sf.read(folder / f"{index}.wav", always_2d=True))

    speeds = [float(speed) for speed in arguments.speeds.split(",")]
    rows = []
    for name, command in commands.items():
        scores = scorer.score(command, [], speeds)
        row = [name, str(scores["length"]), *(f"{scores[column]:.1f}" for column in COLUMNS[1:])]
        for audio, rate in recordings:
            results = ((scorer.stretch(command, audio, rate, speed), speed) for speed in speeds)
            errors = [scorer.spectral_error(audio, made, rate, speed) for made, speed in results]
            row.append(f"{sum(errors) / len(errors):.1f}")
        rows.append(row)
    print_table(["", *COLUMNS, *(recording.stem for recording in arguments.recordings)], rows)


def words(command: str, source: Path) -> list[str]:
    output, percent = source.with_name("out.wav"), (SPEED - 1) * 100
    fields = {"input": source, "output": output, "speed": SPEED, "percent": percent}
    return [word.format(**fields) for word in shlex.split(command)]


def repeated(recordings: list[Path], channels: int, minutes: int, folder: Path) -> Path:
    parts = [folder / f"{index}.wav" for index in range(len(recordings))]
    for recording, part in zip(recordings, parts):
        convert(recording, part, "-ar", str(RATE), "-ac", str(channels))
    run("sox", *parts, folder / "in.wav", "repeat", "-", "trim", 0, 60 * minutes)
    return folder / "in.wav"


def speed(commands: dict[str, str], arguments: argparse.Namespace, folder: Path) -> None:
    commands = {**commands, "plain copy": PLAIN_COPY}
    rows = [[name] for name in commands]
    for channels in (1, 2):
        source = repeated(arguments.recordings, channels, arguments.minutes, folder)
        times = {
            name: fastest(arguments.runs, *words(command, source)).seconds
            for name, command in commands.items()
        }
        fastest_peer = min(time for name, time in times.items() if name in PEERS)
        for row, time in zip(rows, times.values()):
            row += [f"{time:.3f}", f"{time / fastest_peer:.2f}"]
    print_table(["", "mono, s", "of fastest peer", "stereo, s", "of fastest peer"], rows)


def memory(commands: dict[str, str], arguments: argparse.Namespace, folder: Path) -> None:
    names, rows = ["ferrotone", "sonic"], []
    for minutes in (arguments.minutes, 10 * arguments.minutes):
        source = repeated(arguments.recordings, 2, minutes, folder)
        peaks = (weigh(*words((PEERS | commands)[name], source))[1] for name in names)
        rows.append([str(minutes), *(f"{megabytes:.1f}" for megabytes in peaks)])
    print_table(["Minutes of stereo", *(f"{name}, MB" for name in names)], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ferrotone", type=Path, default=FERROTONE)
    parser.add_argument("--peers", default=",".join(PEERS), metavar="NAME,...")
    modes = parser.add_subparsers(required=True)
    by_quality, by_speed, by_memory = map(modes.add_parser, ("quality", "speed", "memory"))
    by_quality.add_argument("scorer", type=Path)
    by_quality.add_argument("--speeds", default="0.8,1.25")
    by_speed.add_argument("--runs", type=int, default=5)
    for mode in (by_speed, by_memory):
        mode.add_argument("--minutes", type=int, default=10)
    for mode, compare in ((by_quality, quality), (by_speed, speed), (by_memory, memory)):
        mode.add_argument("recordings", type=Path, nargs="+")
        mode.set_defaults(compare=compare)
    arguments = parser.parse_args()

    ours = (
        shlex.quote(str(arguments.ferrotone.resolve()))
        + " stretch {input} {output} --speed {speed}"
    )
    commands = {"ferrotone": ours, "ferrotone --classic": f"{ours} --classic"}
    commands |= {name: PEERS[name] for name in filter(None, arguments.peers.split(","))}
    with tempfile.TemporaryDirectory() as folder:
        arguments.compare(commands, arguments, Path(folder))


if __name__ == "__main__":
    main()
