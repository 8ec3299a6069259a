#!/usr/bin/env python3
"""Compares `ferrotone stretch` with Debian's time stretchers, and prints Markdown tables.

`quality` runs a scorer, whose path is given, on each recording by itself. `speed` repeats the
recordings to a length, and takes each command's least CPU time: user plus system, whole process.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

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


def print_table(head: list[str], rows: list[list[str]]) -> None:
    for row in (head, ["---"] * len(head), *rows):
        print("| " + " | ".join(row) + " |")
    print(flush=True)


def convert(source: Path, target: Path, *options: str) -> None:
    subprocess.run(["ffmpeg", "-v", "error", "-y", "-i", source, *options, target], check=True)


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
        row = [
            name,
            str(scores["length"]),
            *(f"{scores[column]:.1f}" for column in COLUMNS[1:]),
        ]
        for audio, rate in recordings:
            results = ((scorer.stretch(command, audio, rate, speed), speed) for speed in speeds)
            errors = [scorer.spectral_error(audio, made, rate, speed) for made, speed in results]
            row.append(f"{sum(errors) / len(errors):.1f}")
        rows.append(row)
    print_table(["", *COLUMNS, *(recording.stem for recording in arguments.recordings)], rows)


def cpu_seconds(command: str, source: Path) -> float:
    output = source.with_name("out.wav")
    fields = {
        "input": source,
        "output": output,
        "speed": SPEED,
        "percent": (SPEED - 1) * 100,
    }
    words = [word.format(**fields) for word in shlex.split(command)]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(words, stdin=quiet, stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{words[0]} failed")
    output.unlink()
    return usage.ru_utime + usage.ru_stime


def speed(commands: dict[str, str], arguments: argparse.Namespace, folder: Path) -> None:
    parts = [folder / f"{index}.wav" for index in range(len(arguments.recordings))]
    commands = {**commands, "plain copy": PLAIN_COPY}
    rows = [[name] for name in commands]
    for channels in (1, 2):
        for recording, part in zip(arguments.recordings, parts):
            convert(recording, part, "-ar", str(RATE), "-ac", str(channels))
        source, length = folder / "in.wav", str(60 * arguments.minutes)
        subprocess.run(["sox", *parts, source, "repeat", "-", "trim", "0", length], check=True)
        runs = range(arguments.runs)
        times = {name: min(cpu_seconds(it, source) for _ in runs) for name, it in commands.items()}
        fastest_peer = min(time for name, time in times.items() if name in PEERS)
        for row, time in zip(rows, times.values()):
            row += [f"{time:.3f}", f"{time / fastest_peer:.2f}"]
    print_table(["", "mono, s", "of fastest peer", "stereo, s", "of fastest peer"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ferrotone", type=Path, default=Path("target/release/ferrotone"))
    parser.add_argument("--peers", default=",".join(PEERS), metavar="NAME,...")
    modes = parser.add_subparsers(required=True)
    by_quality, by_speed = modes.add_parser("quality"), modes.add_parser("speed")
    by_quality.add_argument("scorer", type=Path)
    by_quality.add_argument("--speeds", default="0.8,1.25")
    by_speed.add_argument("--minutes", type=int, default=10)
    by_speed.add_argument("--runs", type=int, default=3)
    for mode, run in ((by_quality, quality), (by_speed, speed)):
        mode.add_argument("recordings", type=Path, nargs="+")
        mode.set_defaults(run=run)
    arguments = parser.parse_args()

    ours = (
        shlex.quote(str(arguments.ferrotone.resolve()))
        + " stretch {input} {output} --speed {speed}"
    )
    commands = {"ferrotone": ours, "ferrotone --classic": f"{ours} --classic"}
    commands |= {name: PEERS[name] for name in filter(None, arguments.peers.split(","))}
    with tempfile.TemporaryDirectory() as folder:
        arguments.run(commands, arguments, Path(folder))


if __name__ == "__main__":
    main()
